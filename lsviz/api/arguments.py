"""From the arguments of a public function to what the engine takes."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from lsviz.engine.inputs.interchange import as_pandas
from lsviz.engine.inputs.options import Options
from lsviz.errors import InputError

DESIGN = ("sample_weight", "cluster", "time", "controls", "smooth_controls", "control_periods", "exposure")
_OPTIONS = frozenset(field.name for field in fields(Options))
_ELSEWHERE = {
    "weights": "sample_weight",
    "clusters": "cluster",
    "control": "controls",
    "sample_weights": "sample_weight",
}


def options_in(arguments: Mapping[str, Any]) -> Options:
    """The options among a function's ``locals()``, with those that it collected in ``**options``."""
    for name in arguments["options"]:
        if name in _ELSEWHERE:
            raise InputError(f"There is no option {name!r}. Did you mean {_ELSEWHERE[name]}?")
    given = {name: value for name, value in arguments.items() if name in _OPTIONS} | arguments["options"]
    return Options.named({name: as_lists(value) for name, value in given.items()})


def design_in(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The parts of the study design among a function's ``locals()`` that were given."""
    return {name: arguments[name] for name in DESIGN if arguments.get(name) is not None}


def as_lists(value: Any) -> Any:
    """Knots and counts may come in another library's columns, alone or one for each axis."""
    if isinstance(value, list | tuple):
        return [as_lists(item) for item in value]
    return value if isinstance(value, Mapping) else as_pandas(value)
