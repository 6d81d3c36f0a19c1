"""From text in any encoding, with any line ends, to UTF-8 with line feeds."""

import codecs
import io
import re
from dataclasses import dataclass
from itertools import islice

from charset_normalizer import from_bytes

from lsviz.data.tables.formats.source import wrong_kind
from lsviz.errors import InputError

_HEAD = 4096
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark starts the same way
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = [*(f"cp{page}" for page in (*range(1250, 1258), 874, 932, 949, 950)), "gb18030", "mac_roman"]
# What other code pages look like when read as Western: runs of accents, or a symbol inside a word.
_NOT_WESTERN = re.compile(r"[À-ÿ]{3}|[^\x00-\x7f]{4}|[A-Za-z][¡-³¶¸-¿†‡ˆ‰‹›ƒ˜][a-z]|\ufffd")
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c\x1d]")
_MARKUP = re.compile(rb"(?i)\s*<(\?xml|!doctype|!--|html|table|head|body|meta|div|svg)\b")
# Pages with accented letters where Western has them: their languages' letters, and spellings that Western lacks.
_NEAR_WESTERN = {
    "cp1250": (
        "áčďéěíňóřšťúůýžąćęłńśźżäôľőűöüăâîşţđ",
        r"(?i)[ěů]\w|ř[aeiíáo]|\bč\w|č[aeiouíá]|ňk|eň|ł[aeouyóę]|[a-z][ąż][a-z]|ś[cćlmnrw]",
    ),
    "cp1254": ("çğıİöşüâîû", r"[ğşĞŞİ]|ı\w"),
}


@dataclass(frozen=True)
class Text:
    """UTF-8 bytes, and the encoding they came from: None if the file mixes two."""

    data: bytes
    encoding: str | None
    notes: tuple[str, ...] = ()


def decode(data: bytes, encoding: str | None) -> Text:
    """Decode with `encoding`, or the one detected. Refuses what is empty, binary or not a table."""
    encoding = encoding or _marked_encoding(data)
    text = Text(_recode(data, encoding), encoding) if encoding else _detect(data)
    body = text.data.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")  # DOS ends a file with Ctrl-Z
    if b"\r" in body:
        body = body.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    _refuse_other_content(body)
    return Text(body, text.encoding, text.notes)


def _marked_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, known by a byte-order mark or by a zero in every other byte."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:_HEAD]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _recode(data: bytes, encoding: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except UnicodeError as error:
        raise InputError(
            f"The file isn't valid {encoding} text. Choose another encoding, or save it again if it was cut short."
        ) from error


def _detect(data: bytes) -> Text:
    if data.isascii():
        return Text(data, "utf-8")
    _refuse_binary(data)
    valid = data.decode(errors="ignore")
    valid_bytes = len(valid.encode())
    if valid_bytes == len(data):
        return Text(data, "utf-8")
    if valid_bytes - len(valid) >= len(data) - valid_bytes:
        note = "The file is UTF-8 with some invalid bytes, which were read as Western (cp1252) letters."
        return Text(_mend(data), None, (note,))
    encoding = _code_page(data)
    note = f"The file doesn't state its encoding and was read as {encoding}. If letters look wrong, choose another."
    return Text(_recode(data, encoding), encoding, (note,))


def _mend(data: bytes) -> bytes:
    """UTF-8 in which the invalid bytes are taken as cp1252."""
    western = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
    return data.decode(errors="surrogateescape").translate(western).encode()


def _code_page(data: bytes) -> str:
    """Western unless the letters speak against it: detectors are unreliable on the few words that a table has."""
    lines = (line[:10_000] for line in io.BytesIO(data) if not line.isascii())
    sample = b"".join(islice(lines, 500))
    candidates = ["cp1252", "latin-1"]
    if _NOT_WESTERN.search(sample.decode("cp1252", "replace")):
        candidates[:0] = [match.encoding for match in from_bytes(sample, cp_isolation=_CODE_PAGES)]
    candidates[:0] = [page for page in _NEAR_WESTERN if _is_spelled_in(sample, page)]
    return next(encoding for encoding in candidates if _decodes(data, encoding))


def _is_spelled_in(sample: bytes, page: str) -> bool:
    alphabet, telling = _NEAR_WESTERN[page]
    text = sample.decode(page, "replace")
    letters = {letter for letter in text if letter.isalpha() and not letter.isascii()} - set("µ")
    is_other_script = re.search(r"[^\x00-\x7f]{5}", text) is not None
    return letters <= set(alphabet + alphabet.upper()) and not is_other_script and re.search(telling, text) is not None


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True


def _refuse_binary(data: bytes) -> None:
    head = data[:_HEAD]
    if len(_CONTROL.findall(head)) > max(2, len(head) / 25):
        raise wrong_kind("binary data")


def _refuse_other_content(data: bytes) -> None:
    if re.fullmatch(rb"[\s,;]*", data):
        raise InputError("The file is empty. Check that it was saved in full, or choose another file.")
    _refuse_binary(data)
    if _MARKUP.match(data[:_HEAD]):
        raise wrong_kind("a web page or XML")
