"""The row filter: some levels, or a range, of any columns."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from lsviz.data.labels import as_numbers
from lsviz.errors import InputError
from lsviz.settings.design import End, RowFilter
from lsviz.ui.session import state
from lsviz.ui.session.session import Session
from lsviz.ui.widgets import controls, text

_FEW_NUMBERS = 12  # a column with more is filtered by a range
_MOST_LEVELS = 1000  # that are listed; others can be typed


def draw(session: Session) -> None:
    filters = {each.column: each for each in session.columns.design.filters}
    controls.bound(
        st.multiselect,
        "Filter rows by",
        "filters",
        list(filters),
        lambda names: _keep(session, [filters.get(name, RowFilter(name)) for name in names]),
        options=list(session.table),
        select_all=False,
        placeholder="All rows are kept",
        help="Pick a column, and then the levels or the range of it to keep.",
    )
    for kept in filters.values():
        column = session.table[kept.column]
        values = session.remembered(("values", kept.column), partial(_values, column))
        by_range = column.dtype.kind in "iufmM" and len(values) > _FEW_NUMBERS
        if kept.levels or not (by_range or kept.active):
            _levels(session, kept, values)
        else:
            _range(session, kept, column)


def _values(column: pd.Series) -> list[str]:
    """The commonest values, in order, written as the filter compares them."""
    commonest = column.value_counts().iloc[: _MOST_LEVELS + 1].loc[lambda rows: rows > 0].index
    values = pd.Series(commonest)
    ranks = as_numbers(values.map(str) if values.dtype == object else values)
    return values[ranks.sort_values().index].astype(str).tolist()


def _levels(session: Session, kept: RowFilter, values: list[str]) -> None:
    controls.bound(
        st.multiselect,
        f"Keep {text.code(kept.column)}",
        f"filter-{kept.column}",
        list(kept.levels),
        lambda levels: _change(session, RowFilter(kept.column, tuple(levels))),
        options=list(dict.fromkeys([*values, *kept.levels])),
        format_func=lambda level: level.removesuffix(".0"),
        accept_new_options=len(values) > _MOST_LEVELS,
        placeholder="Every level",
    )


def _range(session: Session, kept: RowFilter, column: pd.Series) -> None:
    def changed(side: str, typed: str) -> None:
        now = next(each for each in state.view().design.filters if each.column == kept.column)
        _change(session, replace(now, **{side: _read_end(typed.strip(), column, side == "high")}))  # type: ignore[arg-type]

    ordered = column.dtype.kind in "iufmM"
    sides = {"low": (f"{text.code(kept.column)} from", column.min), "high": ("to", column.max)}
    with st.container(horizontal=True, wrap=False, vertical_alignment="bottom"):
        for side, (label, extreme) in sides.items():
            controls.bound(
                st.text_input,
                label,
                f"filter-{side}-{kept.column}",
                _show_end(getattr(kept, side)),
                partial(changed, side),
                placeholder=_show_end(extreme()) if ordered else None,
            )


def _show_end(end: object) -> str:
    if isinstance(end, float | np.floating):
        return f"{end:.12g}"
    return "" if end is None else str(end).removesuffix(" 00:00:00").removeprefix("0 days ")


def _read_end(typed: str, column: pd.Series, is_high: bool) -> End:
    """A day given as the high end takes in all of its hours."""
    if not typed:
        return None
    try:
        if column.dtype.kind == "m":
            return str(pd.Timedelta(typed if typed.count(":") != 1 else f"{typed}:00"))
        if column.dtype.kind != "M":
            return float(typed.replace("−", "-"))
        moment = pd.Period(typed).end_time.floor("s") if is_high else pd.Timestamp(typed)
    except (ValueError, OverflowError):
        example = _show_end(column.min()) if column.dtype.kind in "iufmM" else 1
        raise InputError(f"Couldn't read {typed!r} as a value of {column.name}. Write it like {example}.") from None
    whole_days = (column.dropna() == column.dropna().dt.normalize()).all()
    return _show_end(moment.normalize() if is_high and whole_days else moment)


def _change(session: Session, new: RowFilter) -> None:
    _keep(session, [new if each.column == new.column else each for each in state.view().design.filters])


def _keep(session: Session, filters: list[RowFilter]) -> None:
    """Knots and a support that were set for another range of x may lie outside the new one."""
    view = state.view()
    changed = {each.column for each in {*filters} ^ {*view.design.filters} if each.active}
    if changed & set(session.columns.x):
        view = view.with_other_range()
    state.show(view.with_design(filters=tuple(filters)))
