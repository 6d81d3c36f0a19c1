"""From the arguments of a public function to what the engine takes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from functools import wraps
from typing import Any, ParamSpec

from lsviz.engine.inputs.axis import Axis
from lsviz.engine.inputs.given import DESIGN, read_options
from lsviz.engine.inputs.interchange import as_pandas, warn_if_misaligned
from lsviz.engine.inputs.options import Options
from lsviz.engine.inputs.points import warn_of_bare_years
from lsviz.engine.inputs.sample import Sample, Value
from lsviz.engine.results.preset import recommended
from lsviz.errors import InputError

_OPTIONS = frozenset(field.name for field in fields(Options))
_SPELT_OUT = "spelt out"
Arguments = ParamSpec("Arguments")
_ELSEWHERE = {
    "weights": "sample_weight",
    "clusters": "cluster",
    "control": "controls",
    "sample_weights": "sample_weight",
}


def options_in(arguments: Mapping[str, Any], axes: Sequence[Axis] = ()) -> Options:
    """The options among a function's ``locals()``, with those that it collected in ``**options``."""
    for name in arguments["options"]:
        if name in _ELSEWHERE:
            raise InputError(f"There is no option {name!r}. Did you mean {_ELSEWHERE[name]}?")
    given = {name: value for name, value in arguments.items() if name in _OPTIONS} | arguments["options"]
    return read_options({name: as_lists(value) for name, value in given.items() if name != _SPELT_OUT}, axes)


def noting_keywords(function: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
    """Tells a function which keywords were spelt out, since even a default, once given, overrides a preset."""

    @wraps(function)
    def noted(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Value:
        if keywords.get("preset") is not None:
            keywords[_SPELT_OUT] = frozenset(keywords)
        return function(*arguments, **keywords)

    return noted


def options_for(samples: Callable[[], Sequence[Sample]], arguments: Mapping[str, Any], axes: Sequence[Axis]) -> Options:
    """``options_in``, with any preset resolved against the samples."""
    options = options_in(arguments, axes)
    if arguments["preset"] is None:
        return options
    if not (isinstance(arguments["preset"], str) and arguments["preset"] == "recommended"):
        raise InputError(f"preset can't be {arguments['preset']!r}. Use 'recommended', or leave it out.")
    return recommended(
        samples(), {name: getattr(options, name) for name in arguments["options"][_SPELT_OUT] & _OPTIONS}
    )


def design_in(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The parts of the study design among a function's ``locals()`` that were given."""
    depth = 4 if "preset" in arguments else 3  # functions that take a preset are wrapped
    warn_if_misaligned({name: arguments.get(name) for name in ("x", "y", "group", *DESIGN)}, stacklevel=depth)
    positions = {name: arguments.get(name) for name in ("knots", "support", "jumps", "kinks")}
    warn_of_bare_years(arguments["x"], positions, stacklevel=depth)
    return {name: arguments[name] for name in DESIGN if arguments.get(name) is not None}


def as_lists(value: Any) -> Any:
    """Knots and counts may come in another library's columns, alone or one for each axis."""
    if isinstance(value, list | tuple):
        return [as_lists(item) for item in value]
    return value if isinstance(value, Mapping) else as_pandas(value)
