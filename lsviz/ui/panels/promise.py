"""What a caption may promise of the band, given the notes and how the knots were chosen."""

from lsviz.engine.words import listing
from lsviz.narrative.results import Result
from lsviz.ui.panels import notes_panel
from lsviz.ui.panels.remedies import Remedy, opening
from lsviz.ui.session.session import Session

_USUAL_SEARCH = 25  # knots
_SEARCH_TIP = "Trying counts gives the band many chances to miss. This widens it to hold at all of them at once."


def promise(session: Session, result: Result) -> str:
    """The level is promised only while no note doubts it, and with what it assumes of a count that was set by hand."""
    what, options = "curve" if session.d == 1 else "surface", session.view.options
    if notes_panel.band_in_doubt(session, result):
        return f"The band may miss the true {what} more often than its level says."
    holds = f"The band holds the whole true {what} in {100 * options.level:g}% of samples"
    if options.any_count:
        holds += f", at every count from {min(options.any_count)} to {max(options.any_count)} knots at once"
    assumed = {
        "the number of knots was chosen before looking": count_by_hand(session) and not options.any_count,
        "the break is where it was found": bool(session.found_breaks),
    }
    conditions = [words for words, applies in assumed.items() if applies]
    return f"{holds}, if {listing(conditions)}." if conditions else f"{holds}."


def count_by_hand(session: Session) -> bool:
    options = session.view.options
    return options.n_knots is not None or options.resolution is not None


def offers(session: Session) -> list[Remedy]:
    """A band for every count, once the visitor has set one, and the way back."""
    view = session.view
    if view.options.any_count:
        return [opening("Band for this count only", view.with_options(any_count=None))]
    if view.options.n_knots is None or session.d > 1 or not view.allows("any_count"):
        return []
    most = min(max(_USUAL_SEARCH, *session.fit.asked), session.fit.most_knots)
    counts = tuple(range(session.fit.fewest_knots, most + 1))
    return [opening("Allow for trying counts", view.with_options(any_count=counts), _SEARCH_TIP)]
