"""A short Python script that reproduces the numbers on screen. Users' text enters it only through ``repr``."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

import pandas as pd

from lsviz.engine.inputs.options import Options
from lsviz.settings.variables import Columns
from lsviz.settings.view import View


def script(
    view: View,
    table: pd.DataFrame,
    columns: Columns,
    options: Options,
    file_name: str = "",
    groups: tuple[str, Sequence[float]] | None = None,
) -> str:
    """``groups`` is a grouping column and its weights, for a contrast."""
    arguments = [f"x, y, table[{groups[0]!r}], {list(groups[1])!r}" if groups else "x, y"]
    arguments += [f"{name}={_listed(value)!r}" for name, value in options.changed().items()]
    logged = columns.logged(table)
    lines = [
        '"""Reproduces a view of the lsviz app. Prints the estimates as CSV."""',
        "",
        "import sys",
        "",
        *(["import numpy as np", ""] if logged or view.split else []),
        "import lsviz",
        *_loading(view, file_name),
        *(
            ["table = table[np.random.default_rng(0).permutation(len(table)) % 2 == 0]  # the half not tuned on"]
            * view.split
        ),
        f"x, y = table[{list(columns.x)!r}], table[{columns.y!r}]",
        *_logarithms(columns, logged),
        "",
        f"result = lsviz.{'contrast' if groups else 'fit'}({', '.join(arguments)})",
        "print(result.summary(), file=sys.stderr)",
        "result.predict().to_csv(sys.stdout, index=False)",
        "# result.plot().show()",
    ]
    return "\n".join(lines) + "\n"


def _loading(view: View, file_name: str) -> list[str]:
    if view.source == "simulated":
        return ["from lsviz.data.simulated import Simulation", "", f"table = {view.simulation!r}.draw()"]
    if view.source == "example":
        return ["from lsviz.data.examples import EXAMPLES", "", f"table = EXAMPLES[{view.example!r}].load()"]
    overrides = ", ".join(f"{name}={value!r}" for name, value in asdict(view.reading).items() if value is not None)
    return [
        "from lsviz.data.tables import ReadOptions, load_table",
        "",
        f"table = load_table({file_name!r}, ReadOptions({overrides})).frame",
    ]


def _logarithms(columns: Columns, logged: list[str]) -> Iterator[str]:
    for name in logged:
        values, renamed = f"np.log(table[{name!r}].where(table[{name!r}] > 0))", f"log({name})"
        if name == columns.y:
            yield f"y = {values}.rename({renamed!r})"
        else:
            yield f"x[{name!r}] = {values}"
            yield f"x = x.rename(columns={{{name!r}: {renamed!r}}})"


def _listed(value: Any) -> Any:
    return [_listed(item) for item in value] if isinstance(value, tuple) else value
