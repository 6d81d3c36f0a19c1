"""Everything that decides what the app shows, apart from the contents of an upload."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from lsviz.data.cycles import Derived
from lsviz.data.examples import EXAMPLES
from lsviz.data.simulated import Simulation
from lsviz.data.tables import ReadOptions
from lsviz.engine.inputs.options import Options
from lsviz.engine.inputs.tree import Tree
from lsviz.errors import InputError
from lsviz.settings import clashes
from lsviz.settings.design import Design, is_names, is_number, is_pairs, level_text
from lsviz.settings.seen import Sights, with_sight

SOURCES = ("simulated", "example", "upload")
AUTOMATIC: dict[str, Any] = dict.fromkeys(("n_knots", "resolution", "knots", "tree"))
NO_COLUMNS: dict[str, Any] = {
    "x": (),
    "y": None,
    "group": None,
    "weights": (),
    "compared": (),
    "log_x": False,
    "log_y": False,
    "design": Design(),
}
_FLAGS = ("log_y", "split", "smooth", "prefer_logit", "prefer_quadratic")
_PAGE_IN_UNITS_OF_X = ("hold", "at.")
_PLAIN_PAGES = ("tune", "bias")  # they are about the plain fit, so they have a Smooth switch of their own
_FOR_ALL_DATA = ("level", "vce", "band", "draws", "seed")  # the options that stay when other data is opened
_OF_THE_RESPONSE = ("family", "quantile", "outcome")
_OF_THE_PIN = ("deriv", "support", "period", "family", "quantile")  # fits that differ in these can't be compared
_OF_THE_AXES = ("n_knots", "resolution", "bias_n_knots", "deriv", "any_count")
_IN_UNITS_OF_X = ("knots", "support", "tree", "jumps", "kinks", "period")


@dataclass(frozen=True)
class View:
    """Columns left as None or empty take the data's defaults. docs/sharing.md describes each field.

    ``options`` holds what was asked for, and ``Session.options`` adds what ``preset``, ``smooth``, ``prefer_logit``
    and ``prefer_quadratic`` leave to the data. ``address`` is the page on show, and ``page`` holds the pages' own
    controls, as text. With ``split``, half of the rows guide the choice of knots and the other half are fitted.
    ``seen`` says which rows were in sight when the partition was set by hand, and ``found_on`` the same of the jumps
    and kinks at ``found``.
    """

    source: str = "simulated"
    example: str = "engel"
    address: str = "explore"
    x: tuple[str, ...] = ()
    y: str | None = None
    log_x: bool | tuple[str, ...] = False
    log_y: bool = False
    group: str | None = None
    weights: tuple[float, ...] = ()
    compared: tuple[tuple[str, float], ...] = ()
    split: bool = False
    seen: Sights = ()
    found: tuple[float, ...] = ()
    found_on: Sights = ()
    preset: str | None = None
    smooth: bool = False
    prefer_logit: bool = False
    prefer_quadratic: bool = False
    reference: float | None = None
    fan: tuple[float, ...] = (0.1, 0.25, 0.5, 0.75, 0.9)
    pin: Options | None = None
    design: Design = field(default_factory=Design)
    simulation: Simulation = field(default_factory=Simulation)
    reading: ReadOptions = field(default_factory=ReadOptions)
    options: Options = field(default_factory=Options)
    page: tuple[tuple[str, str], ...] = ()

    def __post_init__(self) -> None:
        valid = {
            "source": self.source in SOURCES,
            "example": self.example in tuple(EXAMPLES),
            "address": isinstance(self.address, str),
            "x": is_names(self.x) and len(self.x) <= clashes.TREE_COVARIATES,
            "y": isinstance(self.y, str | None),
            "log_x": isinstance(self.log_x, bool) or is_names(self.log_x),
            "group": isinstance(self.group, str | None),
            "weights": _within(self.weights, -1e20, 1e20),
            "compared": is_pairs(self.compared, -1e20, 1e20),
            "seen": is_names(self.seen),
            "found": _within(self.found, -1e200, 1e200),
            "found_on": is_names(self.found_on),
            "preset": self.preset in (None, "recommended"),
            "reference": self.reference is None or is_number(self.reference),
            "fan": _within(self.fan, 0, 1) and 0 < len(self.fan) <= 9,
            "pin": isinstance(self.pin, Options | None),
            **{name: isinstance(getattr(self, name), bool) for name in _FLAGS},
        }
        if wrong := next((name for name, fine in valid.items() if not fine), None):
            raise InputError(f"{wrong} can't be {getattr(self, wrong)!r}.")

    @classmethod
    def opening(cls, source: str, example: str = "engel") -> "View":
        """The settings that a source opens with: the preset for real data, and an example's own design and options."""
        if source == "simulated":
            return cls(example=example)
        options = Options(placement="balanced")
        view = cls(source, example, preset="recommended", smooth=True, prefer_logit=True, options=options)
        if source == "upload":
            return view
        own = EXAMPLES[example]
        design = replace(Design(), **own.design)  # type: ignore[arg-type]
        return replace(view, log_x=own.logs, log_y=own.logs, design=design, options=replace(options, **own.options))

    @property
    def d(self) -> int:
        if self.source == "simulated":
            return self.simulation.d
        return len(self.x) or (len(EXAMPLES[self.example].covariates) if self.source == "example" else 1)

    @property
    def by_hand(self) -> bool:
        """Whether the knots or the tree are given, and not left to a rule."""
        return self.options.knots is not None or isinstance(self.options.tree, Tree)

    @property
    def sights(self) -> Sights:
        """``seen``. A partition that comes with no record was set on the rows that it opens with."""
        return (self.seen or with_sight((), self.split)) if self.by_hand else ()

    def allows(self, feature: str) -> bool:
        """Whether this feature goes with those in use. ``clashes`` names them."""
        return not self.in_the_way(feature)

    def in_the_way(self, feature: str) -> set[str]:
        """The features in use that this one doesn't go with. Smoothing and a reference value give way to any."""
        features = self.features - {"tree", "penalty", "reference"} | ({"tree"} if self.on_tree else set())
        return clashes.against(feature) & features

    @property
    def features(self) -> set[str]:
        """Those in use, as ``clashes`` names them."""
        on = {
            "several": self.d > 1,
            "many": self.d > clashes.GRID_COVARIATES,
            "time": self.design.time is not None,
            "groups": self.address == "groups",
            "reference": self.reference is not None,
        }
        return clashes.features_in(self.options.changed()) | {name for name, is_on in on.items() if is_on}

    @property
    def on_tree(self) -> bool:
        """Whether this page's cells come from a tree. Groups are compared on a grid."""
        return "many" in self.features or (self.options.tree is not None and self.address != "groups")

    @property
    def can_smooth(self) -> bool:
        return self.allows("penalty")

    @property
    def smoothing(self) -> bool:
        """Whether the estimate is penalised on this page."""
        if self.address in _PLAIN_PAGES:
            return self.can_smooth and ("smooth", "True") in self.page
        return self.can_smooth and (self.smooth or self.options.penalty is not None)

    def with_smooth(self, on: bool) -> "View":
        if self.address in _PLAIN_PAGES:
            return self.with_page("smooth", "True" if on else None)
        return replace(self, smooth=on, options=self.options if on else replace(self.options, penalty=None))

    def with_options(self, **changes: Any) -> "View":
        """Change some options, and drop the settings that no longer go with them."""
        values = self.options.changed()
        if changes.keys() & AUTOMATIC.keys():
            values |= AUTOMATIC
        displaced = {other for feature in clashes.features_in(changes) for other in clashes.against(feature)}
        values |= clashes.turning_off(displaced & clashes.features_in(values)) | changes
        values |= {name: getattr(Options, name) for name in clashes.misfits(values, self.d) if name not in changes}
        view = replace(
            self,
            options=Options(**values),
            smooth=self.smooth and changes.get("penalty", "auto") is not None,
            prefer_logit=self.prefer_logit and "family" not in changes,
            reference=None if "reference" in displaced else self.reference,
            design=replace(self.design, time=None) if "time" in displaced else self.design,
        )._tidied()
        if any(getattr(view.options, name) != getattr(self.options, name) for name in _OF_THE_PIN):
            view = replace(view, pin=None)
        placed = view.by_hand and changes.keys() & {"knots", "tree"}
        return replace(view, seen=with_sight(self.sights, self.split)) if placed else view

    def with_found(self, **breaks: Sequence[float] | None) -> "View":
        """Set ``jumps`` or ``kinks``, the new ones of which were found by looking at y."""
        view = self.with_options(**breaks)
        new = set(view.breaks) - set(self.breaks)
        found = tuple(sorted({*view.found, *new}))
        return replace(view, found=found, found_on=with_sight(view.found_on, self.split)) if new else view

    @property
    def breaks(self) -> tuple[float, ...]:
        return (*(self.options.jumps or ()), *(self.options.kinks or ()))

    def with_reference(self, at: float | None) -> "View":
        return replace(self, reference=None if at is None else float(at))

    def with_pin(self, options: Options | None) -> "View":
        return replace(self, pin=options)

    def with_groups(self, column: str, labels: Sequence[object] = (), weights: Sequence[float] = ()) -> "View":
        """Each weight is kept with its group's label, so it stays with that group when others come and go."""
        pairs = zip(labels, weights, strict=True)
        compared = tuple((level_text(label), float(weight)) for label, weight in pairs)
        if any(weights):
            compared = tuple(pair for pair in compared if pair[1])
        return replace(self, group=column, weights=(), compared=compared)

    def with_split(self, split: bool) -> "View":
        return replace(self, split=split, seen=self.sights)

    def with_design(self, **changes: Any) -> "View":
        """Change the study design. Time order displaces the options that don't go with it."""
        view = replace(self, design=self.design.changed(**changes))
        if changes.get("time") is not None:
            view = replace(view, options=replace(view.options, **clashes.turning_off(clashes.against("time"))))
        return view._tidied()

    def with_curved(self, control: str) -> "View":
        """Adjust for this column by a curve."""
        design = self.design
        return self.with_design(
            controls=tuple(dict.fromkeys([*design.controls, control])),
            factors=tuple(name for name in design.factors if name != control),
            smooth_controls=tuple(dict.fromkeys([*design.smooth_controls, control])),
        )

    def with_log(self, covariate: str) -> "View":
        """Put one more covariate on a log scale."""
        logged = self.log_x if isinstance(self.log_x, tuple) else ()
        every = self.d == 1 or self.log_x is True
        return self.with_log_x(every or tuple(dict.fromkeys([*logged, covariate])))

    def with_log_x(self, log_x: bool | tuple[str, ...]) -> "View":
        """Jumps and kinks stay at the same values of the column."""

        def moved(places: Sequence[float] | None) -> tuple[float, ...]:
            if bool(log_x) == bool(self.log_x):
                return tuple(places or ())
            if log_x:
                return tuple(float(np.log(at)) for at in places or () if at > 0)
            return tuple(float(f"{np.exp(at):.12g}") for at in places or () if at < 700)

        view = self.with_data(same_axes=True, log_x=log_x)
        options = replace(view.options, jumps=moved(self.options.jumps), kinks=moved(self.options.kinks))
        return replace(view, options=options, found=moved(self.found), found_on=self.found_on)

    def with_other_range(self) -> "View":
        """For other rows of the same x. What is known of its shape stays, and what was set for the old range goes."""
        shape = {name: getattr(self.options, name) for name in ("jumps", "kinks", "period")}
        view = self.with_data(same_axes=True)
        return replace(view, options=replace(view.options, **shape), found=self.found, found_on=self.found_on)

    def with_automatic_knots(self) -> "View":
        return replace(self, options=replace(self.options, **AUTOMATIC), seen=())

    def with_data(self, same_axes: bool = False, **changes: Any) -> "View":
        """Switch to other data, and drop the settings that were made for the old."""
        stale = [*_IN_UNITS_OF_X, *(() if same_axes else _OF_THE_AXES), *(_OF_THE_RESPONSE if "y" in changes else ())]
        fresh: dict[str, Any] = {
            "options": replace(self.options, **{name: getattr(Options, name) for name in stale}),
            "page": tuple(item for item in self.page if not item[0].startswith(_PAGE_IN_UNITS_OF_X)),
            "split": self.split and same_axes,
            "reference": None,
            "pin": None,
        }
        if "y" in changes:
            fresh["prefer_logit"] = self.preset is not None
        return replace(self, **fresh | changes)._tidied()

    def with_other_rows(self) -> "View":
        """Another file with the same columns, whose range and row numbers may differ."""
        return replace(self, options=replace(self.options, support=None)).with_design(left_out=())

    def with_columns(self, x: tuple[str, ...], y: str, same_x: bool) -> "View":
        """A column that becomes x or y stops being a control, and a new one starts on its own scale."""
        view = self if same_x else self._with_covariates(x)
        if self.y != y:
            options = replace(view.options, **{name: getattr(Options, name) for name in _OF_THE_RESPONSE})
            view = replace(view, log_y=False, pin=None, options=options, prefer_logit=self.preset is not None)
            view = view.with_design(left_out=())
        controls = tuple(name for name in self.design.controls if name not in (*x, y))
        return replace(view, x=x, y=y).with_design(controls=controls)

    def with_source(self, source: str, example: str | None = None) -> "View":
        """Other data on its opening settings. The level and the kind of inference stay."""
        kept = {name: getattr(self.with_data(), name) for name in ("address", "simulation", "reading", "page")}
        return replace(View.opening(source, example or self.example), **kept).with_inference_of(self)

    def with_example(self, name: str) -> "View":
        """An example, with the design that it was collected under."""
        return self.with_source("example", name)

    def with_inference_of(self, other: "View") -> "View":
        """This view with another's level and kind of inference."""
        shared = {name: getattr(other.options, name) for name in _FOR_ALL_DATA}
        return replace(self, options=replace(self.options, **shared))

    def with_opening_options(self) -> "View":
        """Without an example's own options, which are for its usual columns."""
        fresh = View.opening("simulated" if self.source == "simulated" else "upload")
        names = ("options", "preset", "smooth", "prefer_logit", "prefer_quadratic", "reference", "pin")
        return replace(self, **{name: getattr(fresh, name) for name in names})._tidied()

    def with_page(self, name: str, value: str | None) -> "View":
        others = {key: text for key, text in self.page if key != name}
        return replace(self, page=tuple(sorted((others if value is None else others | {name: value}).items())))

    def _with_covariates(self, x: tuple[str, ...]) -> "View":
        """A time of day or a day of the year comes with its cycle."""
        logged = self.log_x if isinstance(self.log_x, tuple) else self.x if self.log_x else ()
        kept = tuple(name for name in x if name in logged)
        view = self.with_data(x=x, split=self.split, log_x=kept if 0 < len(kept) < len(x) else bool(kept))
        ruled_out = {other for feature in view.features & {"several", "many"} for other in clashes.against(feature)}
        view = replace(view, options=replace(view.options, **clashes.turning_off(ruled_out)))
        view = view.with_design(time=None) if "time" in ruled_out else view
        periods = tuple(each.period if each else None for each in map(Derived.named, x))
        return view.with_options(period=periods) if any(periods) and "period" not in ruled_out else view

    def _tidied(self) -> "View":
        """Without what only went with an option that is gone."""
        found = tuple(at for at in self.found if at in self.breaks)
        return replace(
            self,
            seen=self.seen if self.by_hand else (),
            found=found,
            found_on=self.found_on if found else (),
            design=self.design if self.options.family == "poisson" else replace(self.design, exposure=None),
        )


def _within(values: Any, low: float, high: float) -> bool:
    return isinstance(values, tuple) and all(is_number(value) and low < value < high for value in values)


FIRST_VISIT = View(simulation=Simulation("model1", 500, 0.25))  # a plainly good fit, and a clean valley in the IMSE
