"""Which rows were in sight when knots were placed by hand. The band's guarantee needs the fitted rows to be others.

A sight is text, so that a link can carry it: ``<data>/all``, or ``<data>/<digest>`` for the half that guides the knots.
A view doesn't know its rows, so it notes ``ALL`` or ``HALF`` for the rows of the moment, and the session names them.
"""

from typing import NamedTuple

ALL, HALF = "all", "half"
Sights = tuple[str, ...]


class Rows(NamedTuple):
    """``data`` is the same for tables that may share rows. ``half`` names the rows that aren't fitted, if any."""

    data: str
    half: str | None

    def named(self, sights: Sights) -> Sights:
        """With the rows of the moment spelled out."""
        parts = {ALL: ALL, HALF: self.half or ALL}
        spelled = [f"{self.data}/{parts[sight]}" if sight in parts else sight for sight in sights]
        return tuple(dict.fromkeys(spelled))

    def fitted_among(self, sights: Sights) -> bool:
        """Whether any of the fitted rows was in sight."""
        seen = (sight.rpartition("/") for sight in self.named(sights))
        return any(data == self.data and part != self.half for data, _, part in seen)


def with_sight(sights: Sights, split: bool) -> Sights:
    """These, and the rows of the moment."""
    return tuple(dict.fromkeys([*sights, HALF if split else ALL]))
