"""The caps on a file's size. Each is checked before the memory it guards is spent."""

from lsviz.errors import InputError

MEGABYTE = 2**20
MAX_FILE_BYTES = 200 * MEGABYTE
MAX_UNPACKED_BYTES = 500 * MEGABYTE
MAX_LINE_BYTES = MEGABYTE
MAX_COLUMNS = 2_000
MAX_CELLS = 50_000_000

WAY_OUT = "Save a copy with only the rows and columns you need."


def allowance(size: int) -> tuple[int, float]:
    """The bytes of memory and the seconds of CPU in which a file of `size` bytes, once unpacked, must open."""
    return min(200 * MEGABYTE + 60 * size, 2_000 * MEGABYTE), min(20 + 3 * size / MEGABYTE, 300)


def check_file_size(size: int) -> None:
    """Refuse a file of `size` bytes if that is too many."""
    if size > MAX_FILE_BYTES:
        raise InputError(f"The file is larger than the limit of {MAX_FILE_BYTES // MEGABYTE} MB. {WAY_OUT}")


def check_unpacked_size(size: int) -> None:
    """Refuse a compressed file that holds `size` bytes if that is too many."""
    if size > MAX_UNPACKED_BYTES:
        raise InputError(f"The file unpacks to more than the limit of {MAX_UNPACKED_BYTES // MEGABYTE} MB. {WAY_OUT}")


def check_shape(rows: int, columns: int) -> None:
    """Refuse a table with too many columns or cells."""
    if columns > MAX_COLUMNS:
        raise InputError(f"The table has {columns:,} columns and the limit is {MAX_COLUMNS:,}. {WAY_OUT}")
    if rows * columns > MAX_CELLS:
        raise InputError(f"The table spans more than the limit of {MAX_CELLS:,} cells. {WAY_OUT}")
