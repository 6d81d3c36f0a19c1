"""A short Python script that reproduces the numbers on screen. Users' text enters it only through ``repr``."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields
from typing import Any

import pandas as pd

from lsviz.engine.inputs.options import Options
from lsviz.settings.design import Design, RowFilter
from lsviz.settings.variables import Columns
from lsviz.settings.view import View

_WIDTH = 100
_PRINTING = [
    'if hasattr(sys.stdout, "reconfigure"):  # a Windows code page lacks many letters',
    '    sys.stdout.reconfigure(encoding="utf-8")',
    "print(result.summary(), file=sys.stderr)",
    'print(estimates.to_csv(index=False, lineterminator="\\n"), end="")',
]


def script(
    view: View,
    table: pd.DataFrame,
    columns: Columns,
    options: Options,
    file_name: str,
    groups: tuple[str, Sequence[float]] | None,
    figure: Mapping[str, Any],
) -> str:
    """``groups`` is a grouping column and its weights, for a contrast. ``figure`` is for ``result.figure``."""
    logged = columns.logged(table)
    arguments = ["x", "y", *([f"table[{groups[0]!r}]", repr(list(groups[1]))] if groups else [])]
    design = columns.design.for_groups(groups[0]) if groups else columns.design
    arguments += [*_design_arguments(design), *_keywords(options.changed())]
    lines = [
        '"""Reproduces a view of the lsviz app. Prints the estimates as CSV, and saves the figure."""',
        "",
        "import sys",
        "",
        *(["import numpy as np", ""] if logged else []),
        "import lsviz",
        "",
        _loading(view, file_name, list(dict.fromkeys([*columns.names, *(groups[:1] if groups else ())]))),
        *(f"table = table[{_condition(each)}]" for each in columns.design.active_filters),
        *([_splitting(columns.design)] if view.split else []),
        f"x, y = table[{list(columns.x)!r}], table[{columns.y!r}]",
        *_logarithms(columns, logged),
        *_renaming(columns, columns.shown_as(table)),
        "",
        _call(f"result = lsviz.{'contrast' if groups else 'fit'}", arguments),
        "estimates = result.predict()",
        *(
            [f"estimates = result.table(estimates.iloc[:, :{len(columns.x)}])  # with each group's curve"]
            if groups
            else []
        ),
        "",
        *_PRINTING,
        "",
        _call("figure = result.figure", _keywords(figure)),
        'figure.savefig("lsviz-figure.pdf")',
    ]
    return "\n".join(lines) + "\n"


def _loading(view: View, file_name: str, names: list[str]) -> str:
    if view.source == "simulated":
        return _call("table = lsviz.Simulation", _keywords(_changed(view.simulation))) + ".draw()"
    if view.source == "example":
        return f"table = lsviz.EXAMPLES[{view.example!r}].load()"
    return _call("table = lsviz.read_table", [repr(file_name), *_keywords({"columns": names} | view.reading.changed())])


def _condition(kept: RowFilter) -> str:
    column = f"table[{kept.column!r}]"
    if kept.levels:
        return f"{column}.astype(str).isin({list(kept.levels)!r})"
    if kept.low is None or kept.high is None:
        return f"{column} <= {kept.high!r}" if kept.low is None else f"{column} >= {kept.low!r}"
    return f"{column}.between({kept.low!r}, {kept.high!r})"


def _splitting(design: Design) -> str:
    units = [f"{role}=table[{name!r}]" for role, name in design.roles.items() if role != "sample_weight"]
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
    if design.controls:
        categories = f".astype({dict.fromkeys(design.categories, 'category')!r})" if design.categories else ""
        yield f"controls=table[{list(design.controls)!r}]{categories}"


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
    return [_listed(item) for item in value] if isinstance(value, tuple) else value
