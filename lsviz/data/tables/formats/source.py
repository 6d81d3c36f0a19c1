"""Getting a file's bytes into memory and out of any archive, and telling its kind from them."""

import bz2
import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any

from lsviz.data.tables import limits
from lsviz.data.tables.phrases import damaged, no_such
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
    "an SPSS or SAS file with a password": rb".{8}ENCRYPTED",
    "a rich text document": rb"\{\\rtf",
}
_STREAMS: dict[str, tuple[bytes, Callable[[IO[bytes]], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh\d1AY", bz2.open),
    "xz": (rb"\xfd7zXZ", lzma.open),
}
_TABLE_NAME = re.compile(
    r"(?i)[^.]*|.*\.(?:[ct]sv|tab|txt|dat|data|asc|prn|xls[xmb]?|ods|parquet|dta|z?sav|por|sas7bdat|xpt|rds|rda|rdata"
    r"|jsonl?|ndjson)(?:\.(?:gz|bz2|xz))?"
)
_ABOUT = re.compile(r"(?i)read.?me|licen[cs]e|metadata|codebook|citation")
_KEPT_UNCOUNTED = 32 * limits.MEGABYTE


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


def decompress(data: bytes) -> tuple[bytes, str | None]:
    """The data out of its gzip, bzip2 or xz stream, and which of those it was in, if any."""
    for name, (signature, opener) in _STREAMS.items():
        if re.match(signature, data):
            with _refusing(f"{name} file"), opener(io.BytesIO(data)) as stream:
                return _read_counted(stream), name
    return data, None


def is_zip_of_files(data: bytes) -> bool:
    """As against a workbook, which is a zip too."""
    if not data.startswith(b"PK\x03\x04"):
        return False
    with _refusing("workbook or ZIP archive"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        return not any(name.startswith("xl/") or name == "content.xml" for name in archive.namelist())


def unpacked_size(data: bytes) -> int:
    """The size that a zip declares, which must be within the limit."""
    with _refusing("workbook"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
    limits.check_unpacked_size(size)
    return size


def unzip(data: bytes, wanted: str | None) -> tuple[bytes, str, tuple[str, ...]]:
    """A file's contents and name, and the names of all the zip's tables. Unless one is wanted, it is the largest."""
    with _refusing("ZIP archive"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        tables = {member.filename: member for member in archive.infolist() if _may_be_table(member)}
        tables = {name: m for name, m in tables.items() if not _ABOUT.search(PurePosixPath(name).name)} or tables
        if not tables:
            raise wrong_kind("a document, or a ZIP archive without a table")
        if wanted is None or len(tables) == 1:
            wanted = max(tables, key=lambda name: tables[name].file_size)
        if wanted not in tables:
            raise no_such("The ZIP archive has no file", wanted, list(tables))
        if tables[wanted].flag_bits & 1:
            raise InputError("The ZIP archive is protected by a password. Unpack it, and use the file inside.")
        if tables[wanted].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            # Python unpacks the other kinds without heeding the size that is asked for.
            raise InputError("The ZIP archive is compressed in an unusual way. Unpack it, and use the file inside.")
        limits.check_unpacked_size(tables[wanted].file_size)
        with archive.open(wanted) as stream:
            return _read_counted(stream), wanted, tuple(tables)


def _may_be_table(member: zipfile.ZipInfo) -> bool:
    path = PurePosixPath(member.filename)
    is_hidden = any(part.startswith((".", "__MACOSX")) for part in path.parts)
    return member.file_size > 0 and not is_hidden and _TABLE_NAME.fullmatch(path.name) is not None


def _read_counted(stream: IO[bytes]) -> bytes:
    """A large stream is read twice, so that none is kept before it is known to be within the limit."""
    start = stream.read(_KEPT_UNCOUNTED)
    size = len(start)
    limits.check_unpacked_size(size)
    while chunk := stream.read(limits.MEGABYTE):
        size += len(chunk)
        limits.check_unpacked_size(size)
    if size == len(start):
        return start
    stream.seek(0)
    return stream.read(size)


@contextmanager
def _refusing(kind: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (EOFError, OSError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
        raise damaged(kind) from error
