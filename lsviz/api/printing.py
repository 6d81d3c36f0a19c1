"""Text that prints on any terminal, such as one on a Windows code page."""

import codecs
import sys
import unicodedata

_PLAIN = {"−": "-", "–": "-", "×": "x", "±": "+/-", "≤": "<=", "≥": ">=", "…": "...", "’": "'", "“": '"', "”": '"'}
PLAINLY = "lsviz.plainly"  # the name of the error handler below, for ``encode`` and for streams


def printable(text: str) -> str:
    """The text, with a plain stand-in for each character that standard output can't encode."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, PLAINLY).decode(encoding)


def _plainly(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_stand_in, error.object[error.start : error.end])), error.end


def _stand_in(character: str) -> str:
    """'-' for a minus sign, 'c' for 'č', 'Delta' for 'Δ', and otherwise Python's escape."""
    match unicodedata.name(character, "").split():
        case ["GREEK", case, "LETTER", name]:
            return name.title() if case == "CAPITAL" else name.lower()
    unaccented = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _PLAIN.get(character) or unaccented or character.encode("ascii", "backslashreplace").decode()


codecs.register_error(PLAINLY, _plainly)
