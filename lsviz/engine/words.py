"""Small helpers for the sentences in notes and errors."""

from collections.abc import Sequence


def count(number: int, noun: str) -> str:
    """'1 row', '2,000 rows'."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def by_axis(numbers: Sequence[int], noun: str) -> str:
    """'4 knots' for one covariate, '4 × 3 knots' for several."""
    return count(numbers[0], noun) if len(numbers) == 1 else f"{' × '.join(map(str, numbers))} {noun}s"


def listing(items: Sequence[object], last: str = "and") -> str:
    """'a, b and c'."""
    words = [str(item) for item in items]
    return words[0] if len(words) == 1 else f"{', '.join(words[:-1])} {last} {words[-1]}"
