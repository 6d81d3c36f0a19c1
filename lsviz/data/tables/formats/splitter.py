"""A text file's rows as columns. Arrow splits regular files; Python's `csv` takes those with uneven rows."""

import csv
import io
import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from lsviz.data.tables import limits
from lsviz.data.tables.cells import PADDING, Cells, characters, flags, is_value, is_word, trim
from lsviz.data.tables.layout.cut import FOOTER
from lsviz.data.tables.layout.header import Layout
from lsviz.data.tables.layout.rows import REACH, is_comment, pick
from lsviz.data.tables.loaded import ReadingError, ReadingNote, Repair, Row
from lsviz.data.tables.phrases import counted, named_rows, quoted
from lsviz.errors import InputError

_CELLS_AT_A_TIME = 200_000
_MOST_UNEVEN = 10_000
_SPACED_COMMENT = re.compile(r"(#+|//) ")


class UnevenError(ReadingError):
    """A row whose values could land in the wrong columns."""


def split_rows(stream: io.BytesIO, delimiter: str, count: int = 0) -> Iterator[Row]:
    """Rows of trimmed cells, as a spreadsheet would number them. `count` rows came before the stream's position.

    The stream is read no further than each row.
    """
    csv.field_size_limit(max(csv.field_size_limit(), limits.MAX_LINE_BYTES))
    try:
        for row in csv.reader(_lines(stream, delimiter), delimiter=delimiter, skipinitialspace=True):
            count += 1
            yield [cell.strip(PADDING) for cell in row]
    except csv.Error as error:
        raise InputError(
            f"A quote in row {count + 1} is never closed, or its cell is longer than the limit of 1 MB. "
            "Close the quote, or shorten the cell."
        ) from error


def unclosed_quote(row: int) -> InputError:
    """The refusal for a quoted cell without an end."""
    words = f"A quote in row {row} is never closed. Close it, or save the file again if it was cut short."
    return ReadingError(words, [_stop_before(row)])


def _stop_before(row: int) -> Repair:
    return Repair(f"Stop before row {row}", {"last_row": max(1, row - 1)})


def _lines(stream: io.BytesIO, delimiter: str) -> Iterator[str]:
    while raw := stream.readline(limits.MAX_LINE_BYTES + 1):
        if len(raw) > limits.MAX_LINE_BYTES:
            raise InputError("The file has a line longer than the limit of 1 MB. Save it with one row on each line.")
        line = raw.decode()
        if delimiter == " ":
            line = line.replace("\t", " ").strip()
            if _SPACED_COMMENT.match(line):
                line = '"' + line.replace('"', '""') + '"'
        yield line


class Splitter:
    """Splits the rows of data into `width` columns, keeping blank rows so that positions stay row numbers.

    A fault may lie past the table's end, so nothing is refused or noted until `notes` is told where that is.
    """

    def __init__(self, data: bytes, delimiter: str, layout: Layout, width: int, skip_uneven: bool) -> None:
        stream = io.BytesIO(data)
        for _ in islice(split_rows(stream, delimiter), layout.start):
            pass
        self.data, self.offset, self.length = data, stream.tell(), len(data)
        self.delimiter, self.start, self.width = delimiter, layout.start, width
        self.shape, self.skip_uneven = layout.shape, skip_uneven
        self.skipped: list[int] = []
        self.ends_mid_line = not data.endswith(b"\n")
        self.has_quotes = self._has(b'"')
        self.short_rows: list[int] = []
        self.bare_labels: list[int] = []
        self.hiding: list[int] = []
        self.remarked: list[int] = []
        self.first_remark = ""
        self.uneven: dict[int, Row] = {}
        self.refusal: tuple[int, InputError] | None = None
        if self.has_quotes:
            self.data += b"\n" * (1 + self.ends_mid_line)  # a blank last row, unless an open quote swallows it

    def columns(self) -> list[Cells]:
        if len(self.data) > limits.MAX_CELLS / self.width:
            lines = np.frombuffer(self.data, np.uint8, offset=self.offset)
            blocks = np.array_split(lines, 1 + len(lines) // limits.MEGABYTE)  # several times quicker than bytes.count
            limits.check_shape(sum(int(np.count_nonzero(block == ord("\n"))) for block in blocks), self.width)
        columns = self._split_regular() or self._split_uneven()
        if self.has_quotes and not self.refusal and any(column[-1].as_py() for column in columns):
            self.refusal = self.start + len(columns[0]), unclosed_quote(self.start + len(columns[0]))
        self.hiding = self._hiding_rows(columns) if self.has_quotes else []
        return [Cells(trim(column)) for column in columns]

    def notes(self, count: int) -> list[ReadingNote]:
        """What there is to say of the first `count` rows. Refuses them if one can't be read."""
        last = self.start + count
        if self.refusal and self.refusal[0] <= last:
            raise self.refusal[1]
        notes = []
        if short := sorted(row for row in self.short_rows + self.bare_labels if row <= last):
            notes.append(ReadingNote(f"Too few cells in {named_rows(short)}: the last columns were left missing."))
        if skipped := [row for row in self.skipped if row <= last]:
            notes.append(ReadingNote(f"Left out {named_rows(skipped)}, with too many or too few cells."))
        if remarked := [row for row in self.remarked if row <= last]:
            remark = quoted(self.first_remark)
            notes.append(ReadingNote(f"Left out the words after the last column in {named_rows(remarked)} ({remark})."))
        if hiding := [row for row in self.hiding if row <= last]:
            words = f"A quoted cell spans several lines in {named_rows(hiding)}."
            notes.append(ReadingNote(f"{words} If the quote is a stray one, it hides rows of data.", doubt=True))
        return notes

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
        with ThreadPoolExecutor(min(self.width, pa.cpu_count())) as pool:
            return list(pool.map(pa.ChunkedArray.combine_chunks, table.columns))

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
        """They stop soon after a row that is refused, which leaves enough to tell if it starts another table."""
        stream = io.BytesIO(self.data)
        stream.seek(self.offset)
        number = self.start
        try:
            for number, row in enumerate(split_rows(stream, self.delimiter, self.start), self.start + 1):
                is_cut = self.ends_mid_line and stream.tell() >= self.length
                if self.has_quotes and stream.tell() == len(self.data) and any(row):
                    self._refuse(number, unclosed_quote(number))
                yield row if len(row) == self.width else pick(self._fit(row, number, is_cut), range(self.width))
                if self.refusal and number > self.refusal[0] + REACH:
                    return
        except InputError as error:
            self._refuse(number + 1, error)
            yield [""] * self.width

    def _fit(self, row: Row, number: int, is_cut: bool) -> Row:
        """A row of the wrong length. It is refused if its values could land in the wrong columns."""
        if not any(row) or (len(row) > self.width and not any(row[self.width :])):
            return row
        if is_comment(row) or FOOTER.match(row[0]) or sum(map(is_value, row)) <= self.shape.is_alien(row):
            if len(row) < self.width and re.fullmatch(r"\w+", row[0]) and not FOOTER.match(row[0]):
                self.bare_labels.append(number)  # a heading, or a row cut off before its values
            if len(self.uneven) < _MOST_UNEVEN and len(row) <= limits.MAX_COLUMNS:
                self.uneven[number - self.start - 1] = row
            return row if len(row) < self.width and self.delimiter != " " else [self.delimiter.join(row)]
        if len(row) > self.width and self._ends_in_remark(row):
            self.first_remark = self.first_remark or " ".join(row[self.width :])
            self.remarked.append(number)
        elif self.skip_uneven:
            self.skipped.append(number)
            return []
        elif is_cut and len(row) < self.width and number > self.start + 1 and not self.short_rows:
            words = f"The file stops in the middle of row {number}, so it looks cut short. Save or download it again."
            self._refuse(number, ReadingError(words, [_stop_before(number)]))
        elif len(row) > self.width or self.delimiter == " ":
            words = f"Row {number} has {counted(len(row), 'cell')} but the table has {counted(self.width, 'column')}."
            repairs = [Repair("Leave out such rows", {"skip_uneven": True}), _stop_before(number)]
            self._refuse(number, UnevenError(f"{words} Give each row one cell for each column.", repairs))
        else:
            self.short_rows.append(number)
        return row

    def _ends_in_remark(self, row: Row) -> bool:
        """Whether only words follow the last column, and every value is in its place."""
        in_place = self.width - 1 in self.shape.value_columns and not any(
            map(is_word, pick(row, self.shape.value_columns))
        )
        return in_place and is_word(row[self.width])

    def _refuse(self, number: int, error: InputError) -> None:
        self.refusal = self.refusal or (number, error)

    def _hiding_rows(self, columns: list[pa.Array]) -> list[int]:
        """A stray quote hides the rows up to the next one."""
        hiding: set[int] = set()
        for text in columns:
            if (characters(text) == ord("\n")).any():
                wide = pc.count_substring(text, self.delimiter).to_numpy() >= self.width - 1
                hiding.update((np.flatnonzero(wide & flags(pc.match_substring(text, "\n"))) + self.start + 1).tolist())
        return sorted(hiding)
