"""What one run of a page works on: the view, its table and the fit. Each raises ``InputError`` when it can't be had."""

from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from lsviz.data.cycles import Derived, cycle_share, derivable, with_derived, worth_deriving
from lsviz.data.examples import EXAMPLES
from lsviz.data.simulated import Simulation
from lsviz.data.tables import Question, Table
from lsviz.data.tables.loaded import ReadingNote
from lsviz.engine.inputs.options import Options
from lsviz.engine.lazy import cached_property
from lsviz.engine.selection.profile import ImseProfile
from lsviz.engine.words import listing
from lsviz.errors import InputError
from lsviz.narrative.results import Contrast, Fit, Result
from lsviz.plots.section import Truth
from lsviz.settings.design import Design
from lsviz.settings.seen import Rows
from lsviz.settings.variables import Columns, columns_of, missing_columns
from lsviz.settings.view import NO_COLUMNS, View
from lsviz.ui.session import choices, compared, echoes, state
from lsviz.ui.session.memo import Memo, Value
from lsviz.ui.session.uploaded import Upload, current_upload
from lsviz.ui.session.workspace import Workspace

MAX_SIMULATED_ROWS = 1_000_000
_SHARED = Memo()  # simulated and example data, which are the same for everyone
_STRONG_SEASON = 0.25  # of the residuals' variance
_SEASONS = {
    "day of the year": "Adjust for the season",
    "day of the week": "Adjust for the day of the week",
    "time of day": "Adjust for the time of day",
}


class NoUploadError(InputError):
    """The view is of an upload, and there is none yet."""


class Session:
    def __init__(self, view: View, upload: Upload | None) -> None:
        self.view, self.upload = view, upload
        self._fit: Fit | InputError | None = None

    @property
    def simulation(self) -> Simulation | None:
        return self.view.simulation if self.view.source == "simulated" else None

    @property
    def truth(self) -> Truth | None:
        """The simulated mean, unless something else is fitted."""
        return self._known.mean if self._known and self.view.options.quantile is None else None

    @property
    def _known(self) -> Simulation | None:
        """The simulation, unless rows are picked by something other than x, which changes its mean."""
        if self.simulation is None:
            return None
        picked_by = {each.column for each in self.columns.design.active_filters}
        return self.simulation if picked_by <= set(self.columns.x) else None

    @property
    def file(self) -> Table:
        """The upload as it was read."""
        if self.upload is None:
            names = [*self.view.x, self.view.y, *self.view.design.names] if self.view.x and self.view.y else []
            sources = dict.fromkeys(each.source if (each := Derived.named(name)) else name for name in names)
            wanted = f" with the columns {', '.join(sources)}" if names else ""
            raise NoUploadError(f"Add a file{wanted} in the sidebar, or paste cells from a spreadsheet.")
        return self.upload.read(self.view.reading)

    @cached_property
    def table(self) -> pd.DataFrame:
        """With the columns in use that are derived from its dates."""
        derived = derivable(self._own_table, [*self.view.x, *self.view.design.names])
        return self.remembered(derived, lambda: with_derived(self._own_table, derived)) if derived else self._own_table

    @property
    def table_key(self) -> object:
        """Differs whenever the table does."""
        if self.view.source == "upload":
            return self.upload.digest if self.upload else None, self.view.reading
        return self.simulation or self.view.example

    @property
    def cycles(self) -> list[Derived]:
        """The columns that could be derived."""
        return self.remembered("cycles", lambda: worth_deriving(self._own_table))

    @cached_property
    def _own_table(self) -> pd.DataFrame:
        if self.view.source == "upload":
            return self.file.frame
        if self.simulation and self.simulation.n > MAX_SIMULATED_ROWS:
            raise InputError(f"The app simulates up to {MAX_SIMULATED_ROWS:,} rows. Ask for fewer.")
        load = self.simulation.draw if self.simulation else EXAMPLES[self.view.example].load
        return _SHARED.get(self.table_key, load)

    @cached_property
    def columns(self) -> Columns:
        return columns_of(self.view, self._own_table, self.file.titles if self.view.source == "upload" else {})

    @property
    def has_columns(self) -> bool:
        with suppress(InputError):
            return bool(self.columns)
        return False

    @property
    def readable_file(self) -> Table | None:
        with suppress(InputError):
            return self.file if self.view.source == "upload" else None
        return None

    @property
    def open_questions(self) -> tuple[Question, ...]:
        return file.questions if (file := self.readable_file) else ()

    @property
    def d(self) -> int:
        return len(self.columns.x)

    @cached_property
    def whole(self) -> Workspace:
        """All the rows that pass the filter."""
        key = (self.table_key, self.columns)
        known = self._known
        return self._memo.get(key, lambda: Workspace(key, self.columns.design.rows(self.table), self.columns, known))

    @property
    def tuning(self) -> Workspace:
        """The rows that guide the choice of knots."""
        return self.whole.halves[0] if self.view.split else self.whole

    @property
    def inference(self) -> Workspace:
        """The rows that are fitted."""
        return self.whole.halves[1] if self.view.split else self.whole

    @cached_property
    def options(self) -> Options:
        """The view's options, with what it leaves to the data filled in where the engine would choose otherwise."""
        return choices.fit_options(self.view, self.whole)

    @property
    def fit(self) -> Fit:
        if self._fit is None:
            try:
                self._fit = self.inference.fit(self.options)
            except InputError as error:
                self._fit = error.with_traceback(None)
        if isinstance(self._fit, InputError):
            raise type(self._fit)(*self._fit.args)
        return self._fit

    @property
    def shown(self) -> Fit:
        """The fit, or its comparison with the reference value."""
        at = self.view.reference
        if at is None or not self.view.allows("reference"):
            return self.fit
        return self.inference.relative_fit(self.options, at)

    @property
    def rows(self) -> Rows:
        """Two uploads may share rows, and so may two simulations with one seed."""
        data = {"simulated": f"seed {self.view.simulation.seed}", "example": self.view.example, "upload": "upload"}
        return Rows(data[self.view.source], self.tuning.digest if self.view.split else None)

    @property
    def knots_saw_y(self) -> bool:
        """Whether the partition was set by hand in sight of rows that are fitted, which voids the guarantee."""
        return self.view.by_hand and self.rows.fitted_among(self.view.sights)

    @property
    def found_breaks(self) -> tuple[float, ...]:
        """The jumps and kinks that were found by looking at rows that are fitted."""
        found = tuple(at for at in self.view.found if at in self.view.breaks)
        return found if found and self.rows.fitted_among(self.view.found_on) else ()

    def seasons(self) -> dict[str, View]:
        """The view adjusted for each cycle of the dates in use, by the label of its button."""
        if self.simulation:
            return {}
        design, x = self.columns.design, self.columns.x
        cycles = [each for each in self.cycles if each.source in (*x, design.time) and each.name not in x]
        return {
            _SEASONS[each.cycle]: self.view.with_design(controls=(*design.controls, each.name))
            for each in reversed(cycles)
            if each.name not in design.controls
        }

    def missed_season(self) -> tuple[str, str, float] | None:
        """The cycle of x's dates that the fit leaves most of in its residuals, its button's label, and that share."""
        offered, table = self.seasons(), self.inference.table
        cycles = [each for each in self.cycles if each.source in self.columns.x and _SEASONS[each.cycle] in offered]

        def share(each: Derived) -> float:
            return cycle_share(table[each.source], each.cycle, self.fit.residuals)

        shares = {each.cycle: self.fit.cached(("season", each), partial(share, each)) for each in cycles}
        cycle = max(shares, key=shares.__getitem__, default=None)
        return (cycle, _SEASONS[cycle], shares[cycle]) if cycle and shares[cycle] > _STRONG_SEASON else None

    def group_weights(self, column: str) -> tuple[float, ...]:
        """One for each label of ``inference.groups(column)``."""
        return compared.weights(self.view, self.inference, column)

    def absent_groups(self, column: str) -> list[str]:
        """The chosen groups that have no rows here, so that the usual pair stands in."""
        return compared.absent(self.view, self.inference, column)

    def contrast(self, column: str, weights: Sequence[float]) -> Contrast:
        """The groups' weighted sum, with one weight for each label of ``inference.groups(column)``."""
        return choices.contrast(self.view, self.whole, column, weights)

    @property
    def imse_profile(self) -> ImseProfile:
        return self.tuning.imse_profile(self.options, self.fit.order)

    @property
    def zoom_key(self) -> tuple[object, ...]:
        """A chart keeps its zoom while this stays the same."""
        data = (self.simulation.process, self.simulation.formula) if self.simulation else self.table_key
        return data, self.columns, self.view.options.deriv

    def reading_notes(self, group: str | None = None) -> list[ReadingNote]:
        """What the reader says of the columns in use."""
        return self.file.notes_on([*self.columns.names, group]) if self.view.source == "upload" else []

    @property
    def data_notes(self) -> list[str]:
        """What the row filter and the log scales left out."""
        notes = []
        if condition := self.columns.design.condition:
            notes.append(f"Kept {len(self.whole.table):,} of {len(self.table):,} rows, where {condition}.")
        return [*notes, *self.whole.notes]

    @property
    def origin(self) -> str:
        """Where the rows came from."""
        if self.simulation:
            return f"Simulated data: {self.simulation.description}."
        if self.view.source == "example":
            return f"{EXAMPLES[self.view.example].title}. {EXAMPLES[self.view.example].credit}"
        return f"Data from {self.upload.name if self.upload else 'a file'}. {self.file.description}"

    def remembered(self, key: Hashable, make: Callable[[], Value]) -> Value:
        """Something small that depends on the table alone."""
        return self._memo.get((self.table_key, key), make)

    def design_of(self, result: Result) -> Design:
        """The study design as this result used it."""
        return (
            self.columns.design.for_groups(result.group_name) if isinstance(result, Contrast) else self.columns.design
        )

    def headline(self, result: Result) -> str:
        """What was fitted, and the rest of the design. The result itself names its weights and controls."""
        rest = self.columns.design.changed(sample_weight=None, controls=(), exposure=None)
        return f"{result.description} {rest.description}".strip()

    @property
    def _memo(self) -> Memo:
        return self.upload.memo if self.upload and self.view.source == "upload" else _SHARED


def begin(address: str) -> Session:
    """For the page at this address."""
    if last := st.session_state.get("session"):
        echoes.resolve(accounted_for=(last.view, last.upload) != (state.view(), current_upload()))
    state.change(address=address)
    if last and _renumbered(last, Session(state.view(), current_upload())):
        state.show(state.view().with_design(left_out=()))
    view = state.view()
    if view.source == "example" and (missing := missing_columns(view, Session(view, None).table)):
        state.notify(f"This example has no column {listing(missing, 'or')}, so it opens with its usual ones.")
        state.show(view.with_data(**NO_COLUMNS))
    session = Session(state.view(), current_upload())
    with suppress(InputError):
        if (spelled := _spelled_out(session)) != session.view:
            state.show(spelled)
            session = Session(spelled, session.upload)
    st.session_state["session"] = session
    return session


def _renumbered(last: Session, now: Session) -> bool:
    """Whether the rows that are left out were picked in another table, where their numbers meant other rows."""
    left_out, had_table = now.view.design.left_out, last.view.source != "upload" or last.upload is not None
    return bool(left_out) and left_out == last.view.design.left_out and had_table and last.table_key != now.table_key


def _spelled_out(session: Session) -> View:
    """The view with names for what it gives only as the rows of the moment, or by position, before those change."""
    view = session.view
    if view.sights or view.found_on:
        view = replace(view, seen=session.rows.named(view.sights), found_on=session.rows.named(view.found_on))
    if view.weights and view.group in session.table:
        labels = session.inference.groups(str(view.group)).labels
        view = view.with_groups(str(view.group), labels, view.weights) if len(labels) == len(view.weights) else view
    return view


def current() -> Session:
    return st.session_state["session"]
