"""Everything that decides what the app shows, apart from the contents of an upload."""

from dataclasses import dataclass, field, replace
from typing import Any

from lsviz.data.examples import EXAMPLES
from lsviz.data.simulated import Simulation
from lsviz.data.tables import ReadOptions
from lsviz.engine.inputs.options import Options
from lsviz.errors import InputError

SOURCES = ("simulated", "example", "upload")
AUTOMATIC: dict[str, Any] = dict.fromkeys(("n_knots", "resolution", "knots"))
NO_COLUMNS: dict[str, Any] = {"x": (), "y": None, "group": None, "weights": (), "log_x": False, "log_y": False}


@dataclass(frozen=True)
class View:
    """Columns left as None or empty take the data's defaults. ``page`` holds the pages' own controls, as text.

    With ``split``, half of the rows guide the choice of knots and the other half are fitted.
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
    simulation: Simulation = field(default_factory=Simulation)
    reading: ReadOptions = field(default_factory=ReadOptions)
    options: Options = field(default_factory=Options)
    page: tuple[tuple[str, str], ...] = ()

    def __post_init__(self) -> None:
        valid = {
            "source": self.source in SOURCES,
            "example": self.example in tuple(EXAMPLES),
            "x": _all(self.x, str) and len(set(self.x)) == len(self.x) <= 3,
            "y": isinstance(self.y, str | None),
            "group": isinstance(self.group, str | None),
            "weights": _all(self.weights, int | float) and all(abs(weight) < 1e20 for weight in self.weights),
            **{name: isinstance(getattr(self, name), bool) for name in ("log_x", "log_y", "split")},
        }
        for name in (name for name, fine in valid.items() if not fine):
            raise InputError(f"{name} can't be {getattr(self, name)!r}.")

    def with_options(self, **changes: Any) -> "View":
        """Change some options, and drop the others that no longer go with them."""
        values = self.options.changed()
        if changes.keys() & AUTOMATIC.keys():
            values |= AUTOMATIC
        values |= changes
        values |= {name: default for name, default in _clashes(values).items() if name not in changes}
        return replace(self, options=Options(**values))

    def with_automatic_knots(self) -> "View":
        return replace(self, options=replace(self.options, **AUTOMATIC))

    def with_data(self, same_axes: bool = False, **changes: Any) -> "View":
        """Switch to other data, and drop the settings that were made for the old."""
        options = self.options
        stale = ["knots", "support"]
        if not same_axes:
            stale += ["n_knots", "resolution", "bias_n_knots", "deriv"]
        fresh = replace(options, **{name: getattr(Options, name) for name in stale})
        page = tuple(item for item in self.page if not item[0].startswith("hold"))
        return replace(self, **{"options": fresh, "page": page, **changes})

    def with_data_of(self, other: "View") -> "View":
        """Another view's columns, with the knots and the range that were set for them."""
        view = replace(self, **{name: getattr(other, name) for name in NO_COLUMNS})
        names = [
            "support",
            *(AUTOMATIC if (self.options.basis == "wavelet") == (other.options.basis == "wavelet") else ()),
        ]
        return replace(view, options=replace(view.options, **{name: getattr(other.options, name) for name in names}))

    def with_page(self, name: str, value: str | None) -> "View":
        others = {key: text for key, text in self.page if key != name}
        return replace(self, page=tuple(sorted((others if value is None else others | {name: value}).items())))


def _all(values: Any, kind: Any) -> bool:
    return isinstance(values, tuple) and all(isinstance(value, kind) for value in values)


def _clashes(values: dict[str, Any]) -> dict[str, Any]:
    """The defaults of the options that can't stand beside the others."""
    basis, order, deriv = values.get("basis", "spline"), values.get("order"), values.get("deriv", 0)
    total = sum(deriv) if isinstance(deriv, tuple) else deriv
    if order is not None and (order <= total or (basis == "wavelet" and order > 4)):
        order = None
    used = order or total + 2
    bias_order = values.get("bias_order") or used + 1
    clashes = {
        "order": order is None,
        "bias_order": bias_order <= used or (basis == "wavelet" and bias_order > 5),
        "smoothness": basis != "spline" or (values.get("smoothness") or 0) > used - 2,
        "bias_smoothness": basis != "spline" or (values.get("bias_smoothness") or 0) > used - 1,
        "bias_n_knots": basis == "wavelet" or values.get("correction") != "plug_in",
        "resolution": basis != "wavelet",
        **dict.fromkeys(("deriv", "placement", "knots", "n_knots"), basis == "wavelet"),
        "correction": basis == "wavelet" and values.get("correction") == "plug_in",
    }
    return {name: getattr(Options, name) for name, clash in clashes.items() if clash}
