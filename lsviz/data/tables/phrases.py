"""Pieces of the reader's sentences. Text from the file is shortened and kept on one line."""

from collections.abc import Sequence

from lsviz.errors import InputError

SHOWN = 5


def quoted(text: str, limit: int = 40) -> str:
    """Text from the file, in quotes."""
    line = " ".join("".join(c if c.isprintable() else " " for c in text[: 4 * limit]).split())
    return f'"{line}"' if len(line) <= limit else f'"{line[: limit - 3]}..."'


def counted(count: int, noun: str) -> str:
    """As in "1 row" or "1,200 rows"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[str], total: int | None = None, most: int = SHOWN) -> str:
    """The first few of `total` items, as in "a, b and c" or "a, b, c, d, e and 7 more"."""
    parts = list(items[:most])
    rest = (len(items) if total is None else total) - len(parts)
    if rest:
        parts.append(f"{rest:,} more")
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def named_rows(rows: Sequence[int]) -> str:
    """As in "row 4" or "rows 4, 7 and 9"."""
    return f"row{'' if len(rows) == 1 else 's'} {listed([str(row) for row in rows[:SHOWN]], len(rows))}"


def damaged(kind: str) -> InputError:
    """The refusal for a file that its format's library can't open."""
    return InputError(f"The {kind} is cut short or damaged. Save or download it again.")


def no_such(start: str, wanted: str, names: Sequence[str]) -> InputError:
    """The refusal for a part that the file lacks. `start` is as in "The workbook has no sheet"."""
    return InputError(f"{start} {quoted(wanted)}. Choose from {listed([*map(quoted, names)])}.")


def no_data() -> InputError:
    """The refusal for a table without rows."""
    return InputError("The file has no rows of data. Check that it was saved in full, or choose another file.")
