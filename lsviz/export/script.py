"""A short Python script that reproduces the numbers on screen. Users' text enters it only through ``repr``."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lsviz.engine.arrays import Floats
from lsviz.engine.inputs.axis import Axis
from lsviz.engine.inputs.options import Options
from lsviz.engine.inputs.tree import Tree
from lsviz.narrative.results import Result
from lsviz.settings.design import Design, RowFilter
from lsviz.settings.variables import Columns
from lsviz.settings.view import View

_WIDTH = 100
_ENCODING = [
    'if hasattr(sys.stdout, "reconfigure"):  # a Windows code page lacks many letters',
    '    sys.stdout.reconfigure(encoding="utf-8")',
]


class Shown(NamedTuple):
    """What a page shows of a result: the table's ``values`` along each covariate, and the ends of the difference."""

    result: Result
    values: Sequence[Floats]
    ends: tuple[Floats, Floats] | None = None


def script(
    view: View,
    table: pd.DataFrame,
    columns: Columns,
    options: Options,
    file_name: str,
    groups: tuple[str, Sequence[float]] | None,
    figure: Mapping[str, Any],
    shown: Shown | None = None,
) -> str:
    """``groups`` is a grouping column and its weights, for a contrast. ``figure`` is for ``result.figure``.

    ``options`` are spelled out, so that a later preset can't change what the script gives.
    """
    logged = columns.logged(table)
    arguments = ["x", "y", *([f"table[{groups[0]!r}]", repr(list(groups[1]))] if groups else [])]
    design = columns.design.for_groups(groups[0]) if groups else columns.design
    arguments += [*_design_arguments(design), *_keywords(options.changed())]
    d = len(columns.x)
    lines = [
        '"""Reproduces a view of the lsviz app: prints its findings and its table, and saves its curve and figure."""',
        "",
        "import sys",
        *(["from itertools import product"] if shown and not options.tree and d > 1 else []),
        "",
        *(["import numpy as np", ""] if logged else []),
        "import lsviz",
        "",
        _loading(view, file_name, list(dict.fromkeys([*columns.names, *(groups[:1] if groups else ())]))),
        *(f"table[{name!r}] = lsviz.cycle_position(table[{of!r}], {cycle!r})" for name, of, cycle in columns.derived),
        *([f'table = table.drop(index={list(design.left_out)}, errors="ignore")'] if design.left_out else []),
        *(f"table = table[{_condition(each, table)}]" for each in design.active_filters),
        *([_splitting(columns.design)] if view.split else []),
        f"x, y = table[{list(columns.x)!r}], table[{columns.y!r}]",
        *_logarithms(columns, logged),
        *_renaming(columns, columns.shown_as(table)),
        "",
        _call(f"result = lsviz.{'contrast' if groups else 'fit'}", arguments),
        *(_reading(shown) if shown else ["numbers = result.table()"]),
        "estimates = result.predict()  # on the fine grid that is drawn",
        *([f"estimates = result.table(estimates.iloc[:, :{d}])  # with each group's curve"] if groups else []),
        "",
        *_ENCODING,
        'print(result.summary(), *result.findings, sep="\\n", file=sys.stderr)',
        *(["print(difference, file=sys.stderr)"] if shown and shown.ends else []),
        'print(numbers.to_csv(index=False, lineterminator="\\n"), end="")',
        'estimates.to_csv("lsviz-estimates.csv", index=False)',
        "",
        _call("figure = result.figure", _keywords(figure)),
        'figure.savefig("lsviz-figure.pdf")',
    ]
    return "\n".join(lines) + "\n"


def _reading(shown: Shown) -> Iterator[str]:
    axes, reference = shown.result.axes, shown.result.reference
    if reference is not None:
        yield f"result = result.relative_to({_positions(axes[0], np.array([reference]))[0]!r})"
    if shown.result.options.tree:
        yield "numbers = result.cells"
        return
    values = [repr(_positions(axis, each)) for axis, each in zip(axes, shown.values, strict=False)]
    if len(values) > 1:
        yield _call("points = product", values)
    yield f"numbers = result.table({'list(points)' if len(values) > 1 else ''.join(values)})"
    if shown.ends:
        ends = [[_positions(axis, end[i : i + 1])[0] for i, axis in enumerate(axes)] for end in shown.ends]
        yield _call("difference = result.difference", list(map(repr, ends)))


def _positions(axis: Axis, values: Floats) -> list[Any]:
    """As ``predict`` reads them: numbers, seconds, or dates in ISO 8601."""
    if axis.kind != "date":
        return [int(value) if value.is_integer() and abs(value) < 1e15 else value for value in values.tolist()]
    moments = axis.restore(values)
    return [str(moment).removesuffix(" 00:00:00") for moment in (moments.tz_convert("UTC") if moments.tz else moments)]


def _loading(view: View, file_name: str, names: list[str]) -> str:
    if view.source == "simulated":
        return _call("table = lsviz.Simulation", _keywords(_changed(view.simulation))) + ".draw()"
    if view.source == "example":
        return f"table = lsviz.EXAMPLES[{view.example!r}].load()"
    return _call("table = lsviz.read_table", [repr(file_name), *_keywords({"columns": names} | view.reading.changed())])


def _condition(kept: RowFilter, table: pd.DataFrame) -> str:
    column = f"table[{kept.column!r}]"
    if kept.levels and (numbers := kept.numbers(table[kept.column])) is not None:
        return f"{column}.isin({numbers!r})"
    if kept.levels:
        return f"{column}.astype(str).isin({list(kept.levels)!r})"
    if kept.low is None or kept.high is None:
        return f"{column} <= {kept.high!r}" if kept.low is None else f"{column} >= {kept.low!r}"
    return f"{column}.between({kept.low!r}, {kept.high!r})"


def _splitting(design: Design) -> str:
    units = [f"{role}=table[{name!r}]" for role, name in design.units.items()]
    return f"table = table[lsviz.inference_half({', '.join(['len(table)', *units])})]  # the half not tuned on"


def _logarithms(columns: Columns, logged: list[str]) -> Iterator[str]:
    for name in logged:
        target = "y" if name == columns.y else f"x[{name!r}]"
        yield f"{target} = np.log({target}.where({target} > 0))"


def _renaming(columns: Columns, shown: dict[str, str]) -> Iterator[str]:
    if renamed := {name: shown[name] for name in columns.x if shown[name] != name}:
        yield f"x = x.rename(columns={renamed!r})"
    if shown[columns.y] != columns.y:
        yield f"y = y.rename({shown[columns.y]!r})"


def _design_arguments(design: Design) -> Iterator[str]:
    for role, name in design.roles.items():
        yield f"{role}=table[{name!r}]"
    if design.straight:
        categories = f".astype({dict.fromkeys(design.categories, 'category')!r})" if design.categories else ""
        yield f"controls=table[{design.straight!r}]{categories}"
    if design.smooth_controls:
        yield f"smooth_controls=table[{list(design.smooth_controls)!r}]"
    if design.control_periods:
        yield f"control_periods={dict(design.control_periods)!r}"


def _call(start: str, arguments: Sequence[str]) -> str:
    """On one line if that fits, and else with a line for each argument."""
    line = f"{start}({', '.join(arguments)})"
    return line if len(line) <= _WIDTH else "\n".join([f"{start}(", *(f"    {each}," for each in arguments), ")"])


def _changed(settings: Any) -> dict[str, Any]:
    """The fields of a dataclass that differ from their defaults."""
    return {f.name: getattr(settings, f.name) for f in fields(settings) if getattr(settings, f.name) != f.default}


def _keywords(values: Mapping[str, Any]) -> list[str]:
    return [f"{name}={_listed(value)!r}" for name, value in values.items()]


def _listed(value: Any) -> Any:
    if isinstance(value, Tree):
        return value.to_list()
    return [_listed(item) for item in value] if isinstance(value, tuple) else value
