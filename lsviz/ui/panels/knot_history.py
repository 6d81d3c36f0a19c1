"""The partitions that a visitor has been through, for undo and redo."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from lsviz.settings.view import AUTOMATIC, View

_DEPTH = 200


class Step(NamedTuple):
    """The options that set a partition, and whether its knots were placed in sight of all the rows."""

    setting: dict[str, Any]
    saw_y: bool = False

    @classmethod
    def of(cls, view: View) -> "Step":
        return cls({name: getattr(view.options, name) for name in AUTOMATIC}, view.knots_saw_y)

    def applied_to(self, view: View) -> View:
        """Knots that have seen y still have when they come back under sample splitting."""
        return replace(view.with_options(**self.setting), knots_saw_all_rows=view.split and self.saw_y)


@dataclass
class History:
    """The partitions seen on one table and choice of columns, however they were set.

    ``start`` is the last one not placed by hand. ``gesture`` names the drag, if any, that led to ``now``.
    """

    key: object
    now: Step
    start: Step = field(default_factory=lambda: Step(dict(AUTOMATIC)))
    past: list[Step] = field(default_factory=list)
    future: list[Step] = field(default_factory=list)
    gesture: object = None

    def record(self, step: Step, gesture: object = None) -> None:
        """One drag is one step to undo, however many updates it sends."""
        if step.setting != self.now.setting:
            if gesture is None or gesture != self.gesture:
                self.past = [*self.past[-_DEPTH:], self.now]
            self.future, self.gesture = [], gesture
        self.now = step
        if step.setting["knots"] is None:
            self.start = step

    def undo(self) -> Step:
        return self._move(self.past, self.future)

    def redo(self) -> Step:
        return self._move(self.future, self.past)

    def _move(self, source: list[Step], target: list[Step]) -> Step:
        if source:
            target.append(self.now)
            self.now, self.gesture = source.pop(), None
        return self.now
