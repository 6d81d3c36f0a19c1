"""Compressed files, and zips that hold a table."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import IO, Any

from lsviz.data.tables import limits
from lsviz.data.tables.formats.source import wrong_kind
from lsviz.data.tables.phrases import damaged, no_such
from lsviz.errors import InputError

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
