"""Everything that decides what the app shows, apart from the contents of an upload."""

from dataclasses import dataclass, field, replace
from typing import Any

from lsviz.data.examples import EXAMPLES
from lsviz.data.simulated import Simulation
from lsviz.data.tables import ReadOptions
from lsviz.engine.bases import FAMILIES
from lsviz.engine.inputs.options import Options, usual_order
from lsviz.errors import InputError
from lsviz.settings.design import Design, is_names

SOURCES = ("simulated", "example", "upload")
AUTOMATIC: dict[str, Any] = dict.fromkeys(("n_knots", "resolution", "knots"))
NO_COLUMNS: dict[str, Any] = {
    "x": (),
    "y": None,
    "group": None,
    "weights": (),
    "log_x": False,
    "log_y": False,
    "design": Design(),
}
_FLAGS = ("log_x", "log_y", "split", "knots_saw_all_rows", "prefer_quadratic")
_PAGE_IN_UNITS_OF_X = ("hold", "at.")
_FOR_ALL_DATA = ("level", "vce", "band", "draws", "seed")  # the options that stay when other data is opened


@dataclass(frozen=True)
class View:
    """Columns left as None or empty take the data's defaults. ``page`` holds the pages' own controls, as text.

    With ``split``, half of the rows guide the choice of knots and the other half are fitted. ``knots_saw_all_rows``
    marks knots that were placed by hand before the rows were split as they are now. With ``prefer_quadratic``, an order
    left to the data is 3 for one covariate where the rows allow.
    """

    source: str = "simulated"
    example: str = "engel"
    x: tuple[str, ...] = ()
    y: str | None = None
    log_x: bool = False
    log_y: bool = False
    group: str | None = None
    weights: tuple[float, ...] = ()
    split: bool = False
    knots_saw_all_rows: bool = False
    prefer_quadratic: bool = False
    design: Design = field(default_factory=Design)
    simulation: Simulation = field(default_factory=Simulation)
    reading: ReadOptions = field(default_factory=ReadOptions)
    options: Options = field(default_factory=Options)
    page: tuple[tuple[str, str], ...] = ()

    def __post_init__(self) -> None:
        valid = {
            "source": self.source in SOURCES,
            "example": self.example in tuple(EXAMPLES),
            "x": is_names(self.x) and len(self.x) <= 3,
            "y": isinstance(self.y, str | None),
            "group": isinstance(self.group, str | None),
            "weights": _all(self.weights, int | float) and all(abs(weight) < 1e20 for weight in self.weights),
            **{name: isinstance(getattr(self, name), bool) for name in _FLAGS},
        }
        if wrong := next((name for name, fine in valid.items() if not fine), None):
            raise InputError(f"{wrong} can't be {getattr(self, wrong)!r}.")

    @classmethod
    def opening(cls, source: str) -> "View":
        """The settings that a source opens with. Real data gets knots and an order that suit an uneven x."""
        if source == "simulated":
            return cls()
        return cls(source=source, prefer_quadratic=True, options=Options(placement="balanced"))

    @property
    def knots_saw_y(self) -> bool:
        """Whether the knots were placed by hand in sight of the rows that are fitted, which voids the guarantee."""
        return self.options.knots is not None and (self.knots_saw_all_rows or not self.split)

    def with_options(self, **changes: Any) -> "View":
        """Change some options, and drop the others that no longer go with them."""
        values = self.options.changed()
        if changes.keys() & AUTOMATIC.keys():
            values |= AUTOMATIC
        values |= changes
        d = self.simulation.d if self.source == "simulated" else len(self.x) or 1
        values |= {name: getattr(Options, name) for name in _clashes(values, d) if name not in changes}
        started_afresh = self.options.knots is None and changes.get("knots") is not None
        return replace(
            self, options=Options(**values), knots_saw_all_rows=self.knots_saw_all_rows and not started_afresh
        )

    def with_split(self, split: bool) -> "View":
        return replace(self, split=split, knots_saw_all_rows=split and self.options.knots is not None)

    def with_design(self, **changes: Any) -> "View":
        """Other clusters, times or rows make other halves, which knots already placed have seen."""
        view = replace(self, design=replace(self.design, **changes))
        return view.with_split(self.split) if changes.keys() & {"cluster", "time", "filters"} else view

    def with_automatic_knots(self) -> "View":
        return replace(self, options=replace(self.options, **AUTOMATIC))

    def with_data(self, same_axes: bool = False, **changes: Any) -> "View":
        """Switch to other data, and drop the settings that were made for the old."""
        options = self.options
        stale = ["knots", "support"]
        if not same_axes:
            stale += ["n_knots", "resolution", "bias_n_knots", "deriv"]
        fresh = replace(options, **{name: getattr(Options, name) for name in stale})
        page = tuple(item for item in self.page if not item[0].startswith(_PAGE_IN_UNITS_OF_X))
        return replace(self, **{"options": fresh, "page": page, **changes})

    def with_columns(self, x: tuple[str, ...], y: str, same_x: bool) -> "View":
        """A column that becomes x or y stops being a control."""
        view = replace(self, x=x, y=y) if same_x else self.with_data(x=x, y=y)
        return view.with_design(controls=tuple(name for name in self.design.controls if name not in (*x, y)))

    def with_source(self, source: str) -> "View":
        """Other data on its opening settings. The level and the kind of inference stay."""
        fresh = View.opening(source)
        kept = replace(self.with_data(), source=source, prefer_quadratic=fresh.prefer_quadratic, **NO_COLUMNS)
        return replace(kept, options=fresh.options).with_inference_of(self)

    def with_example(self, name: str) -> "View":
        """An example, with the design that it was collected under."""
        example = EXAMPLES[name]
        view = replace(self.with_source("example"), example=name, log_x=example.logs, log_y=example.logs)
        return view.with_design(cluster=example.cluster)

    def with_inference_of(self, other: "View") -> "View":
        """This view with another's level and kind of inference."""
        shared = {name: getattr(other.options, name) for name in _FOR_ALL_DATA}
        return replace(self, options=replace(self.options, **shared))

    def with_opening_options(self) -> "View":
        fresh = View.opening(self.source)
        return replace(self, options=fresh.options, prefer_quadratic=fresh.prefer_quadratic)

    def with_page(self, name: str, value: str | None) -> "View":
        others = {key: text for key, text in self.page if key != name}
        return replace(self, page=tuple(sorted((others if value is None else others | {name: value}).items())))


def _all(values: Any, kind: Any) -> bool:
    return isinstance(values, tuple) and all(isinstance(value, kind) for value in values)


def _clashes(values: dict[str, Any], d: int) -> list[str]:
    """The options that can't stand beside the others, with d covariates."""
    family, order, deriv = FAMILIES[values.get("basis", Options.basis)], values.get("order"), values.get("deriv", 0)
    deriv = 0 if family.dyadic else deriv
    if (
        order is not None
        and not sum(deriv if isinstance(deriv, tuple) else [deriv] * d) < order <= family.highest_order
    ):
        order = None
    used = order or usual_order(deriv, d)
    clashes = {
        "order": order is None,
        "bias_order": not used < (values.get("bias_order") or used + 1) <= family.highest_order + 1,
        "smoothness": not family.has_smoothness or (values.get("smoothness") or 0) > used - 2,
        "bias_smoothness": not family.has_smoothness or (values.get("bias_smoothness") or 0) > used - 1,
        "correction": values.get("correction", Options.correction) not in family.corrections,
        "bias_n_knots": values.get("correction") != "plug_in" or "plug_in" not in family.corrections,
        "resolution": not family.dyadic,
        "placement": family.dyadic and values.get("placement") == "quantile",
        **dict.fromkeys(("deriv", "knots", "n_knots"), family.dyadic),
    }
    return [name for name, clash in clashes.items() if clash]


FIRST_VISIT = View(simulation=Simulation("model1", 500, 0.25))  # a plainly good fit, and a clean valley in the IMSE
