"""CSV and its relatives. Arrow splits regular files; Python's `csv` takes those with uneven rows."""

import io
import re
from collections.abc import Iterator
from itertools import islice
from statistics import median_high

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from lsviz.data.tables import limits
from lsviz.data.tables.cells import Cells, characters, flags, is_value, trim
from lsviz.data.tables.formats.encoding import decode
from lsviz.data.tables.formats.records import DELIMITERS, detect_delimiter, split_rows, unclosed_quote
from lsviz.data.tables.layout.cut import FOOTER, Found, Grid, make_grid
from lsviz.data.tables.layout.header import Layout, Row, find_layout, is_comment, later_rows, take_head
from lsviz.data.tables.phrases import counted, named_rows, quoted
from lsviz.data.tables.read_options import ReadOptions
from lsviz.errors import InputError

_CELLS_AT_A_TIME = 200_000


def read_delimited(data: bytes, options: ReadOptions) -> Found:
    """The table in a text file."""
    text = decode(data, options.encoding)
    delimiter = options.delimiter or detect_delimiter(text.data)
    grid, header_row = _read_grid(text.data, delimiter, options.header_row)
    used = ReadOptions(encoding=text.encoding, delimiter=delimiter, header_row=header_row)
    separated = f"{DELIMITERS.get(delimiter, quoted(delimiter))}-separated " if len(grid.names) > 1 else ""
    return Found(grid, used, f"{separated}text ({text.encoding or 'mixed encodings'})", notes=text.notes)


def _read_grid(data: bytes, delimiter: str, header_row: int | None) -> tuple[Grid, int]:
    head = take_head(split_rows(io.BytesIO(data), delimiter), header_row)
    limits.check_shape(0, max(map(len, head)))
    if delimiter == " ":
        head = [_spaced_names(row) for row in head]
    layout = find_layout(head, header_row)
    body = later_rows(head[layout.start :])
    names, notes = _names(head, layout, body, delimiter)
    splitter = _Splitter(data, delimiter, layout.start, len(names))
    columns = [Cells(column) for column in splitter.columns()]
    return make_grid(names, columns, layout, notes + splitter.notes), 0 if layout.header is None else layout.header + 1


def _spaced_names(row: Row) -> Row:
    """Between spaces, "# x y" and "x (m) y (kg)" are both two names."""
    if len(row) == 1 and row[0].startswith("# ") and not any(map(is_value, words := row[0][2:].split())):
        row = [f"# {words[0]}", *words[1:]]
    names: Row = []
    for cell in row:
        if names and re.fullmatch(r"[(\[]\D.*[)\]]", cell) and not is_value(names[-1]):
            names[-1] += f" {cell}"
        else:
            names.append(cell)
    return names


def _names(head: list[Row], layout: Layout, body: list[Row], delimiter: str) -> tuple[Row, list[str]]:
    """One name for each cell of a row, blank where the file gives none."""
    width = median_high(map(len, body))
    if layout.header is None:
        return [""] * width, []
    names = list(head[layout.header])
    names[0] = re.sub(r"^#(?:\s+(?!of )|(?=[A-Za-z]))", "", names[0])
    if delimiter == " " and len(names) > width:
        return [""] * width, [f"Row {layout.header + 1} has more words than there are columns, so they were numbered."]
    if delimiter != "," and len(names) == width - 1 and all(row[-1] for row in body):
        return ["", *names], ["The header is one name short, so the first column was taken as row names, as R writes."]
    return names, []


class _Splitter:
    """Splits the rows from `start` on into `width` columns, keeping blank rows so that positions stay row numbers."""

    def __init__(self, data: bytes, delimiter: str, start: int, width: int) -> None:
        stream = io.BytesIO(data)
        for _ in islice(split_rows(stream, delimiter), start):
            pass
        self.data, self.offset = data, stream.tell()
        self.delimiter, self.start, self.width = delimiter, start, width
        self.ends_mid_line = not data.endswith(b"\n")
        self.has_quotes = self._has(b'"')
        self.short_rows: list[int] = []
        self.bare_labels: list[int] = []
        self.notes: list[str] = []
        if self.has_quotes:
            self.data += b"\n" * (1 + self.ends_mid_line)  # a blank last row, unless an open quote swallows it

    def columns(self) -> list[pa.Array]:
        if len(self.data) > limits.MAX_CELLS / self.width:
            lines = np.frombuffer(self.data, np.uint8, offset=self.offset)
            blocks = np.array_split(lines, 1 + len(lines) // limits.MEGABYTE)  # several times quicker than bytes.count
            limits.check_shape(sum(int(np.count_nonzero(block == ord("\n"))) for block in blocks), self.width)
        columns = self._split_regular() or self._split_uneven()
        if self.has_quotes:
            self._check_quotes(columns)
        self._check_short_rows(len(columns[0]) - self.has_quotes)
        return [trim(column) for column in columns]

    def _split_regular(self) -> list[pa.Array] | None:
        if not self._suits_arrow():
            return None
        names = [str(index) for index in range(self.width)]
        try:
            table = pyarrow.csv.read_csv(
                pa.BufferReader(pa.py_buffer(self.data)[self.offset :]),
                pyarrow.csv.ReadOptions(column_names=names),
                pyarrow.csv.ParseOptions(
                    delimiter=self.delimiter, newlines_in_values=self.has_quotes, ignore_empty_lines=False
                ),
                pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
            )
        except pa.ArrowInvalid:
            return None
        return [column.combine_chunks() for column in table.columns]

    def _suits_arrow(self) -> bool:
        """Arrow knows neither runs of white space nor a space before an opening quote."""
        if self.delimiter == " ":
            marks = (b"  ", b"\t", b" \n", b"\n ", b"#", b"//")
            return not (
                self.data.startswith(b" ", self.offset) or self.data.endswith(b" ") or any(map(self._has, marks))
            )
        return self.delimiter.isascii() and not (self.has_quotes and self._has(f'{self.delimiter} "'.encode()))

    def _has(self, mark: bytes) -> bool:
        return self.data.find(mark, self.offset) >= 0

    def _split_uneven(self) -> list[pa.Array]:
        rows = self._even_rows()
        chunks: list[list[pa.Array]] = []
        while batch := list(islice(rows, _CELLS_AT_A_TIME // self.width)):
            chunks.append([pa.array(column, pa.string()) for column in zip(*batch, strict=True)])
        return [pa.concat_arrays(column) for column in zip(*chunks, strict=True)]

    def _even_rows(self) -> Iterator[Row]:
        stream = io.BytesIO(self.data)
        stream.seek(self.offset)
        for number, row in enumerate(split_rows(stream, self.delimiter), self.start + 1):
            if self.has_quotes and stream.tell() == len(self.data) and any(row):
                raise unclosed_quote(number)
            yield row if len(row) == self.width else (self._fit(row, number) + [""] * self.width)[: self.width]

    def _fit(self, row: Row, number: int) -> Row:
        """A row of the wrong length. It is refused if its values could land in the wrong columns."""
        if not any(row) or (len(row) > self.width and not any(row[self.width :])):
            return row
        if is_comment(row) or FOOTER.match(row[0]) or not any(map(is_value, row)):
            if len(row) < self.width and re.fullmatch(r"\w+", row[0]) and not FOOTER.match(row[0]):
                self.bare_labels.append(number)  # a heading, or a row cut off before its values
            return row if len(row) < self.width and self.delimiter != " " else [self.delimiter.join(row)]
        if len(row) > self.width or self.delimiter == " ":
            raise InputError(
                f"Row {number} has {counted(len(row), 'cell')} but the table has {counted(self.width, 'column')}. "
                "Give each row one cell for each column, or choose another delimiter or header row."
            )
        self.short_rows.append(number)
        return row

    def _check_short_rows(self, count: int) -> None:
        if self.ends_mid_line and count > 1 and self.short_rows == [self.start + count]:
            raise InputError(
                f"The file stops in the middle of row {self.start + count}, so it looks cut short. "
                "Save or download it again, or complete that row."
            )
        if short := sorted(self.short_rows + self.bare_labels):
            self.notes.append(f"Too few cells in {named_rows(short)}: the last columns were left missing.")

    def _check_quotes(self, columns: list[pa.Array]) -> None:
        """A stray quote runs to the end of the file, or hides the rows up to the next one."""
        if any(column[-1].as_py() for column in columns):
            raise unclosed_quote(self.start + len(columns[0]))
        for column in columns:
            if not (characters(column) == ord("\n")).any():
                continue
            wide = pc.count_substring(column, self.delimiter).to_numpy() >= self.width - 1
            hiding = np.flatnonzero(wide & flags(pc.match_substring(column, "\n"))) + self.start + 1
            if hiding.size:
                self.notes.append(
                    f"A quoted cell spans several lines in {named_rows(hiding.tolist())}. "
                    "If the quote is a stray one, it hides rows of data."
                )
