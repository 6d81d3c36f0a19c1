"""Text in a print figure: its fonts, and lines that fit their space."""

from functools import cache

from matplotlib import font_manager
from matplotlib.font_manager import FontProperties
from matplotlib.ft2font import FT2Font
from matplotlib.textpath import text_to_path

_FALLBACKS = (  # for scripts that Matplotlib's own font lacks
    "Noto Sans CJK JP",
    "Noto Sans CJK SC",
    "Noto Sans Devanagari",
    "Noto Sans Thai",
    "Arial Unicode MS",
    "Hiragino Sans",
    "Microsoft YaHei",
    "Malgun Gothic",
    "WenQuanYi Zen Hei",
)
_MOST_LINES = 3


@cache
def families() -> list[str]:
    """The font that comes with Matplotlib, so that a figure looks the same everywhere, and any fallbacks at hand."""
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return ["DejaVu Sans", *(name for name in _FALLBACKS if name in installed), "sans-serif"]


def missing_characters(text: str) -> list[str]:
    """Those that none of the fonts can draw."""
    fonts = _fonts()
    return sorted(c for c in set(text) if not c.isspace() and not any(font.get_char_index(ord(c)) for font in fonts))


def needs_outlines(text: str) -> bool:
    """Whether a character comes from a font with PostScript outlines, which a PDF can't embed as TrueType."""
    fonts = _fonts()
    used = (next((font for font in fonts if font.get_char_index(ord(c))), fonts[0]) for c in set(text))
    return any(font.get_sfnt_table("maxp")["version"] != (1, 0) for font in used)  # type: ignore[index]


def _fonts() -> list[FT2Font]:
    return [font_manager.get_font(font_manager.findfont(FontProperties(family=[name]))) for name in families()]


def inches(text: str, size: float) -> float:
    """The width of the widest line at this font size."""
    font = FontProperties(family=families(), size=size)
    return max(text_to_path.get_text_width_height_descent(line, font, False)[0] for line in text.split("\n")) / 72


def wrapped(text: str, width: float, size: float, most_lines: int = _MOST_LINES) -> str:
    """Broken into lines of at most so many inches, between words where it can be."""
    rest = " ".join("".join(c if c.isprintable() else " " for c in text).split())
    lines: list[str] = []
    while rest and len(lines) < most_lines:
        end = len(rest)
        while end > 1 and (taken := inches(rest[:end], size)) > width:
            end = max(min(end - 1, int(end * width / taken) + 1), 1)
        if end < len(rest):
            end = rest.rfind(" ", 0, end + 1) + 1 or rest.rfind("_", 0, end) + 1 or end
        lines.append(rest[:end].strip())
        rest = rest[end:].strip()
    return "\n".join(lines) + ("…" if rest else "")
