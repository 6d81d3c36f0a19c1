"""Text that must be rewritten, line for line, before it can be split: fixed widths and ARFF."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from lsviz.data.tables.cells import is_value
from lsviz.errors import InputError

_LINES_LOOKED_AT = 2_000
_LONGEST_LINE = 5_000
_ARFF = re.compile(rb"(?i)(?:\s*+%.*+)*+\s*+@relation\b(?s:.*?)\n[ \t]*+@data\b.*")
_ATTRIBUTE = re.compile(rb"""(?im)^\s*@attribute\s+('[^']*'|"[^"]*"|[^\s{]+)""")
_ARFF_CELL = re.compile(rb"""(?m)"[^"\n]*"|'((?:\\.|[^'\\\n])*+)'|(?<![^,\s])\?(?![^,\s])""")


def from_arff(data: bytes) -> bytes | None:
    """An ARFF file as CSV, with the attributes' names in place of the @data line."""
    if not (top := _ARFF.match(data)):
        return None
    body = re.sub(rb"(?m)^[ \t]*+%.*", b"", data[top.end() :])
    if body.lstrip().startswith(b"{"):
        raise InputError("The ARFF file is sparse, which can't be read. Save it with every value, or as CSV.")

    def in_csv(cell: re.Match[bytes]) -> bytes:
        if cell[1] is None:
            return cell[0].strip(b"?")
        return b'"%b"' % re.sub(rb"\\(.)", rb"\1", cell[1]).replace(b'"', b'""')

    return b"\n" * top[0].count(b"\n") + _ARFF_CELL.sub(in_csv, b",".join(_ATTRIBUTE.findall(top[0])) + body)


def from_fixed_widths(data: bytes, widths: Sequence[int] | None) -> bytes | None:
    """With tabs between the columns, or None if the lines don't line up.

    A line that has a word across a column's edge, as a title may, is split at its spaces instead.
    """
    lines = [line.rstrip() for line in data.decode().expandtabs().split("\n")]
    edges = np.cumsum(widths).tolist() if widths else _edges(lines)
    if not edges:
        return None
    spans = list(pairwise([0, *edges] if widths else [0, *edges, None]))

    def cells(line: str) -> list[str]:
        is_across = any(re.fullmatch("[^ ][^ -]", line[edge - 1 : edge + 1]) for edge in edges)
        words = line.split()
        if is_across and (not widths or (len(words) == len(spans) and not any(map(is_value, words)))):
            return words
        return [line[start:end].strip() for start, end in spans]

    return "\n".join(line if line.lstrip().startswith("#") else "\t".join(cells(line)) for line in lines).encode()


def _edges(lines: list[str]) -> list[int]:
    """Where each column but the first starts: at a position that holds only spaces and minus signs, in all the data."""
    sample = [line for line in lines[:: 1 + len(lines) // _LINES_LOOKED_AT] if "#" not in line[:2]]
    counts = np.array([sum(map(is_value, line.split())) for line in sample])
    if not counts.any() or (length := max(map(len, sample))) > _LONGEST_LINE:
        return []
    first, *_, last = np.flatnonzero(counts > np.median(counts[counts > 0]) / 2).repeat(2)
    body = [line.ljust(length) for line, count in zip(sample[first : last + 1], counts[first:], strict=False) if count]
    if not any("  " in line.rstrip() for line in body):
        return []
    letters = np.array(body).view("U1").reshape(len(body), length)
    is_blank = letters == " "
    is_gap = (is_blank | (letters == "-")).all(axis=0) & is_blank.any(axis=0)
    starts = np.flatnonzero(is_gap[1:] & ~is_gap[:-1]) + 1
    header = next((line for line in lines[: lines.index(sample[first])][::-1] if re.search("[A-Za-z]", line)), "")
    edges: list[int] = []
    had_values = False
    for start, end in pairwise([0, *starts.tolist(), length]):
        cells = [line[start:end].strip() for line in body]
        if (
            sum(" " in cell and all(map(is_value, cell.split())) and not is_value(cell) for cell in cells)
            > len(body) / 10
        ):
            return []  # two numbers in one column
        has_values = 2 * sum(map(is_value, cells)) > sum(map(bool, cells))
        are_named = header[max([0, *edges]) : start].strip() and header[start:end].strip() and header[start] == " "
        gaps = {
            line[start - 1 : start + 2]
            for line, cell in zip(body, cells, strict=True)
            if cell and line[start - 1] != " "
        }
        is_next_word = bool(gaps) and not any(gap.endswith(" ") for gap in gaps)  # of labels such as "New York"
        if start and (has_values or had_values or are_named or not is_next_word):
            edges.append(start)
        had_values = has_values
    return edges
