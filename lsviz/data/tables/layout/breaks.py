"""Where one table ends and another begins."""

from itertools import pairwise, takewhile

from lsviz.data.tables.cell_grid import Row
from lsviz.data.tables.cells import is_value, is_word
from lsviz.data.tables.layout.rows import filled, has_values, is_comment

REACH = 8  # the rows on each side of a header that decide whether it starts a table
_FEWEST_ROWS = 3


def find_break(rows: list[Row], index: int) -> tuple[int, int] | None:
    """If a table starts here, where the one before it ends and where its own header is.

    A table starts with names, after a gap or a title, and above rows of values.
    """
    if index == 0 or (filled(rows[index - 1]) > 1 and not is_comment(rows[index - 1])) or not _is_names(rows[index]):
        return None
    following = rows[index : index + REACH]
    headings = list(takewhile(lambda row: any(row) and not has_values(row), following))
    data = following[len(headings) :][:2]
    if len(data) < 2 or not all(map(has_values, data)) or has_values(rows[index - 1]):
        return None
    if any(rows[index][0] and row[:1] == rows[index][:1] for row in rows if has_values(row)):
        return None  # a group's label, in a row without numbers
    header = max(range(len(headings)), key=lambda i: min(filled(headings[i]), filled(data[0])))
    if filled(headings[header]) < filled(data[0]) - 1:
        return None
    above = takewhile(lambda i: not has_values(rows[i]), range(index - 1, max(-1, index - REACH), -1))
    return min((i for i in above if not any(rows[i])), default=index - 1), index + header


def first_table(head: list[Row], skip_details: bool) -> range:
    """The rows of the first table, and perhaps not of a short block of details above it, such as "Latitude,52"."""
    first_value = next((index for index, row in enumerate(head) if has_values(row)), len(head))
    ends = [found[0] for index in range(first_value, len(head)) if (found := find_break(head, index))]
    blocks = [range(*pair) for pair in pairwise([0, *dict.fromkeys(ends), len(head)])]
    for block, following in pairwise(blocks):
        rows, next_rows = ([head[i] for i in part if has_values(head[i])] for part in (block, following))
        if not skip_details or sum(map(_is_mostly_values, rows)) >= _FEWEST_ROWS or len(rows) >= len(next_rows):
            return block
    return blocks[-1]


def _is_names(row: Row) -> bool:
    cells = [cell for cell in row if cell]
    return len(set(cells)) > min(2, len(cells) - 1) > 0 and all(map(is_word, cells)) and not is_comment(row)


def _is_mostly_values(row: Row) -> bool:
    return sum(map(is_value, row)) > min(1, sum(map(is_word, row)))
