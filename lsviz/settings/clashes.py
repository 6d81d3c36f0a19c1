"""Which settings can't stand together. The app offers only those that can, and a new choice displaces the old."""

from typing import Any

from lsviz.engine.bases import FAMILIES
from lsviz.engine.inputs.options import Options, usual_order

GRID_COVARIATES = 3  # more need a tree
TREE_COVARIATES = 10
# Each feature, and those that it doesn't go with. "several" is more than one covariate, and "many" more than a grid
# takes; "dyadic" is a basis with equal cells, and "broken" any basis that isn't a spline.
_RULES_OUT = {
    "penalty": ("tree", "quantile", "broken"),
    "jumps": ("several", "tree", "dyadic"),
    "kinks": ("several", "tree", "broken"),
    "period": ("tree", "broken"),
    "tree": ("time", "groups", "deriv", "family", "quantile", "any_count"),
    "reference": ("several", "groups", "deriv", "tree"),
    "family": ("time", "deriv", "quantile", "broken", "plug_in", "outcome"),
    "quantile": ("several", "time", "dyadic", "plug_in", "outcome"),
    "any_count": ("knots", "groups"),
    "many": ("time", "groups", "deriv", "family", "period", "penalty", "any_count"),
}
# What to call a feature that has had to give way.
NAMES = {
    "jumps": "the jumps",
    "kinks": "the kinks",
    "period": "the cycle",
    "tree": "the tree",
    "time": "the time order",
    "deriv": "the derivative",
    "family": "odds and rates",
    "quantile": "quantiles",
    "reference": "the reference value",
    "any_count": "the band for any number of knots",
}


def against(feature: str) -> set[str]:
    """The features that don't go with this one."""
    return {*_RULES_OUT.get(feature, ()), *(other for other, ruled in _RULES_OUT.items() if feature in ruled)}


def features_in(values: dict[str, Any]) -> set[str]:
    """The features that these options turn on."""
    basis, deriv = values.get("basis", Options.basis), values.get("deriv", 0)
    on = {
        "broken": basis != "spline",
        "dyadic": FAMILIES[basis].dyadic,
        "deriv": any(deriv) if isinstance(deriv, tuple | list) else bool(deriv),
        "plug_in": values.get("correction") == "plug_in",
        "outcome": values.get("outcome", Options.outcome) != Options.outcome,
        "family": values.get("family", Options.family) != Options.family,
        **{name: values.get(name) is not None for name in ("penalty", "tree", "quantile", "any_count", "knots")},
        **{name: bool(values.get(name)) for name in ("jumps", "kinks", "period")},
    }
    return {name for name, is_on in on.items() if is_on}


def turning_off(features: set[str]) -> dict[str, Any]:
    """The options at which these features are off."""
    names = {{"broken": "basis", "dyadic": "basis", "plug_in": "correction"}.get(name, name) for name in features}
    return {name: getattr(Options, name) for name in names if hasattr(Options, name)}


def misfits(values: dict[str, Any], d: int) -> list[str]:
    """The options that the basis, the order or the correction leaves no room for, with d covariates."""
    family, order, deriv = FAMILIES[values.get("basis", Options.basis)], values.get("order"), values.get("deriv", 0)
    deriv = 0 if family.dyadic else deriv
    if (
        order is not None
        and not sum(deriv if isinstance(deriv, tuple) else [deriv] * d) < order <= family.highest_order
    ):
        order = None
    used = order or usual_order(deriv, d)
    on_grid = values.get("tree") is None
    smooth = family.has_smoothness and on_grid
    clashes = {
        "order": order is None,
        "bias_order": not used < (values.get("bias_order") or used + 1) <= family.highest_order + 1,
        "smoothness": not smooth or (values.get("smoothness") or 0) > used - 2,
        "bias_smoothness": not smooth or (values.get("bias_smoothness") or 0) > used - 1,
        "correction": values.get("correction", Options.correction) not in family.corrections,
        "bias_n_knots": values.get("correction") != "plug_in" or "plug_in" not in family.corrections or not on_grid,
        "kinks": used == 1,
        "resolution": not family.dyadic,
        "placement": family.dyadic and values.get("placement") == "quantile",
        **dict.fromkeys(("deriv", "knots", "n_knots", "tree"), family.dyadic),
    }
    return [name for name, clash in clashes.items() if clash]
