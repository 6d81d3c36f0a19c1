"""A result as HTML, for notebooks."""

from html import escape

from lsviz.export.table import readable
from lsviz.narrative.results import Result
from lsviz.narrative.table import round_points, table

_ROWS = 8
_QUIET = "opacity:.75;font-size:.9em"
_DOUBT = "border-left:3px solid #d99000;padding-left:.6em"


def as_html(result: Result) -> str:
    """What was fitted, what it shows, its numbers at round values, and the notes. Users' names stay text."""
    numbers = readable(result, table(result, round_points(result, most=_ROWS)))
    parts = [
        _paragraph(result.description, "font-weight:600"),
        _paragraph(" ".join(result.findings)),
        f'<div style="white-space:nowrap;overflow-x:auto">{numbers.to_html(index=False, border=0)}</div>',
        *(_paragraph(note, _DOUBT if note.doubt else _QUIET) for note in result.notes),
        _paragraph(result.assumption, _QUIET),
    ]
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _paragraph(words: str, style: str = "") -> str:
    return f'<p style="max-width:50em;{style}">{escape(words)}</p>'
