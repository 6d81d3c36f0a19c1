"""Getting a file's bytes into memory, and telling its kind from them."""

import io
import os
import re
from pathlib import Path
from typing import IO

from lsviz.data.tables import limits
from lsviz.errors import InputError

Source = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[bytes] | IO[str]

_KINDS = {
    "workbook": rb"PK\x03\x04|\xd0\xcf\x11\xe0",
    "parquet": rb"PAR1[\x00-\x08\x15-\x1f]",
    "stata": rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01",
    "sav": rb"\$FL[23]@",
    "por": rb".{40}ASCII SPSS PORT FILE",
    "sas7bdat": rb"\x00{12}\xc2\xea\x81\x60",
    "xport": rb"HEADER RECORD\*{7}LIB",
    "r": rb"RD[XAB][23]\r?\n|[XB]\n[\x00-\x03]\x00\x00|A\r?\n[23]\r?\n[0-9]{6}\r?\n[0-9]{6}\r?\n",
}
_OTHER_KINDS = {
    "a PDF": rb"%PDF-",
    "an image": rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*|RIFF....WEBP",
    "an archive": rb"BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|\x1f\x8b|PK\x05\x06|.{257}ustar[\x00 ]",
    "an SQLite database": rb"SQLite format 3",
    "an Arrow or Feather file": rb"ARROW1\x00",
    "a rich text document": rb"\{\\rtf",
}


def read_bytes(source: Source) -> bytes:
    """The contents of a path, a buffer or an open file. Text is encoded as UTF-8."""
    if isinstance(source, str | os.PathLike):
        data = _read_path(Path(source))
    elif isinstance(source, bytes | bytearray | memoryview):
        data = bytes(source)
    elif hasattr(source, "read"):
        data = _read_open_file(source)
    else:
        raise InputError(f"Can't read a table from a {type(source).__name__}. Pass a path, bytes or an open file.")
    limits.check_file_size(len(data))
    return data


def detect_kind(data: bytes) -> str:
    """The format that the first bytes announce, or else text."""
    for kind, signature in _KINDS.items():
        if re.match(signature, data, re.DOTALL):
            return kind
    for other, signature in _OTHER_KINDS.items():
        if re.match(signature, data, re.DOTALL):
            raise wrong_kind(other)
    return "text"


def wrong_kind(what: str) -> InputError:
    """The refusal for a file in a format that isn't read."""
    return InputError(f"The file looks like {what}, which can't be read. Save the table as CSV, Excel or Parquet.")


def _read_path(path: Path) -> bytes:
    try:
        with path.expanduser().open("rb") as file:
            limits.check_file_size(os.fstat(file.fileno()).st_size)
            return file.read(limits.MAX_FILE_BYTES + 1)
    except (OSError, ValueError, RuntimeError) as error:
        if isinstance(error, InputError):
            raise
        cause = getattr(error, "strerror", None) or "not a valid path"
        raise InputError(f"The file can't be opened ({cause.lower()}). Check the path.") from error


def _read_open_file(file: IO[bytes] | IO[str]) -> bytes:
    """Read from the current position, and return to it so that the file can be read again with other options."""
    try:
        position = file.tell() if isinstance(file, io.IOBase) and file.seekable() else None
        data = file.read(limits.MAX_FILE_BYTES + 1)
        if position is not None:
            file.seek(position)
        return data.encode() if isinstance(data, str) else data
    except UnicodeError as error:
        raise InputError("The file was opened with the wrong encoding. Pass its path, or open it as binary.") from error
    except (OSError, ValueError) as error:
        raise InputError("The file is closed or not open for reading. Pass its path instead.") from error
