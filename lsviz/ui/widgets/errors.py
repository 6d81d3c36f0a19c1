"""What stands where the chart would be when there can't be one."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace

import streamlit as st

from lsviz.engine.inputs.options import Options
from lsviz.errors import InputError
from lsviz.settings.clashes import GRID_COVARIATES
from lsviz.settings.design import Design, NoRowsError
from lsviz.settings.variables import MissingColumnsError
from lsviz.settings.view import NO_COLUMNS, View
from lsviz.ui.session import state
from lsviz.ui.session.session import NoUploadError, Session
from lsviz.ui.widgets import text


class NeedsError(Exception):
    """A page needs other data or settings. ``offers`` maps each button's label to the view that it opens."""

    def __init__(self, message: str, offers: Mapping[str, View]) -> None:
        super().__init__(message)
        self.offers = offers


def simulated(process: str) -> View:
    """The current view with a simulated process for its data."""
    view = state.view()
    view = view.with_data() if view.source == "simulated" else view.with_source("simulated")
    return replace(view, simulation=replace(view.simulation, process=process, formula=None))


def example(name: str) -> View:
    """The current view with an example for its data."""
    return state.view().with_example(name)


@contextmanager
def explained(session: Session) -> Iterator[None]:
    """Turn an error into a message and a way out. The upload and the settings stay."""
    try:
        yield
    except NeedsError as need:
        text.info(str(need))
        _offer(need.offers)
    except NoUploadError as error:
        text.info(f"{error} CSV, Excel, Stata, SPSS, R and many other files work, and nothing is written to disk.")
    except InputError as error:
        _explain(error, session)
    except Exception:
        logging.getLogger("lsviz").exception("A page failed")
        text.error(
            "lsviz failed on this view, which is its own fault. Your data and settings are kept: try other settings."
        )
        _offer(_ways_out(session))


def _explain(error: InputError, session: Session) -> None:
    if session.open_questions and not session.has_columns:
        text.info("Answer the question above, and the fit will appear here.")
    elif isinstance(error, MissingColumnsError):
        text.error(f"{error} The settings are kept, in case you meant another file.")
        _offer({"Start afresh with this table": session.view.with_data(**NO_COLUMNS)})
    elif isinstance(error, NoRowsError):
        text.error(str(error))
        _offer({"Remove the row filter": session.view.with_design(filters=())})
    else:
        text.error(str(error))
        _offer(_ways_out(session))


def _ways_out(session: Session) -> dict[str, View]:
    """The narrowest first. Each offer changes something that the ones before it don't."""
    view, options = session.view, session.view.options
    with suppress(Exception):  # this may be what failed
        options = session.options  # the preset may have chosen a logit
    offers = {}
    if "many" in view.features and view.source != "simulated" and view.y:
        offers["Keep three covariates"] = view.with_columns(view.x[:GRID_COVARIATES], view.y, same_x=False)
    if view.reference is not None:
        offers["Remove the reference value"] = view.with_reference(None)
    if options.family != Options.family or options.quantile:
        offers["Fit the mean"] = view.with_options(family=Options.family, quantile=None)
    if view.breaks:
        offers["Remove the jumps and kinks"] = view.with_options(jumps=None, kinks=None)
    if options.period:
        offers["Remove the cycle"] = view.with_options(period=None)
    if (automatic := view.with_automatic_knots()) != view:
        to_grid = view.on_tree and "many" not in view.features
        offers["Use a grid" if to_grid else "Choose the knots automatically"] = automatic
    fresh = view.with_opening_options()
    if fresh.options not in [each.options for each in (view, *offers.values())] and automatic.options != Options():
        offers["Reset the fit's settings"] = fresh
    if view.log_x or view.log_y:
        offers["Turn off the log scales"] = replace(view.with_log_x(False) if view.log_x else view, log_y=False)
    if view.design != Design():
        offers["Clear the study design"] = replace(view, design=Design())
    return offers


def _offer(offers: Mapping[str, View]) -> None:
    with st.container(horizontal=True):
        for position, (label, view) in enumerate(offers.items()):
            st.button(label, on_click=state.show, args=(view,), type="secondary" if position else "primary")
