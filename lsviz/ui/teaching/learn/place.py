"""Where the student is, and what they have moved there.

It is all kept among the view's page settings, so that a link opens the same slide and the student's own data and
options are never touched.
"""

from dataclasses import dataclass, replace

from lsviz.settings.view import View
from lsviz.ui.session import state
from lsviz.ui.teaching.learn.lessons import Lesson, Step, lessons
from lsviz.ui.widgets import controls

MOST_ORDER, SAMPLES = 4, 50
_MOVED = "moved_"  # begins the names of the page settings that hold a step's controls


@dataclass(frozen=True)
class Place:
    """``number`` counts the lesson's steps from 1."""

    name: str
    number: int = 1

    @classmethod
    def current(cls) -> "Place":
        name = controls.stored("lesson", str, "")
        name = name if name in lessons() else next(iter(lessons()))
        return cls(name, min(max(controls.stored("step", int, 1), 1), len(lessons()[name].steps)))

    @property
    def lesson(self) -> Lesson:
        return lessons()[self.name]

    @property
    def step(self) -> Step:
        return self.lesson.steps[self.number - 1]

    def neighbour(self, direction: int) -> "Place | None":
        """The next step or the one before, in this lesson or beyond it."""
        course = [Place(name, k) for name, lesson in lessons().items() for k in range(1, len(lesson.steps) + 1)]
        position = course.index(self) + direction
        return course[position] if 0 <= position < len(course) else None

    def go(self) -> None:
        """Open this step with its controls where it wants them."""
        view = state.view()
        view = replace(view, page=tuple(item for item in view.page if not item[0].startswith(_MOVED)))
        state.show(view.with_page("lesson", self.name).with_page("step", str(self.number) if self.number > 1 else None))

    @property
    def chosen(self) -> int:
        """The position of the option in use."""
        choice = self.step.choice
        moved = self._moved("choice", 0, len(choice.options) - 1) if choice else None
        return self.step.chosen if moved is None else moved

    @property
    def view(self) -> View:
        """The step's own settings, with its controls where the student has put them."""
        view = self.step.view(self.chosen)
        if (order := self._moved("order", 1, MOST_ORDER)) is not None:
            view = view.with_options(order=order)
        if (n_knots := self._moved("knots", 0, self.step.most_knots)) is not None:
            view = view.with_options(n_knots=n_knots)
        if (seed := self._moved("sample", 0, SAMPLES - 1)) is not None:
            view = replace(view, simulation=replace(view.simulation, seed=seed))
        return view

    def _moved(self, control: str, low: int, high: int) -> int | None:
        movable = (*self.step.controls, "sample") if "tally" in self.step.show else self.step.controls
        value = controls.stored(_MOVED + control, int, None) if control in movable else None
        return None if value is None else min(max(value, low), high)


def move(control: str, value: object) -> None:
    state.show(state.view().with_page(_MOVED + control, None if value is None else str(value)))
