"""A table of text as LaTeX that pdflatex compiles with booktabs alone, and that fits the page of an article."""

import textwrap
import unicodedata
from collections.abc import Iterator

import pandas as pd

_TOGETHER = 3  # the last columns are a centre and its limits, which share a block
_LINE = 81  # digits of \footnotesize across an article's text, with two for the space beside each column
_PROSE = 34  # digits across a column of long text
_HEADING = 11  # characters in a line of a heading, unless its column is wider anyway
_TEXT = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},  # which a line break before them would swallow
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", '"': "''"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"},
    **{character: character for character in "ßæÆøØåÅœŒłŁı£€¥§©®¡¿–—‘’“”…"},  # which LaTeX reads from UTF-8
}
_SYMBOLS = {
    **{"−": "-", "×": r"\times", "±": r"\pm", "÷": r"\div", "·": r"\cdot", "°": r"^\circ", "′": "'", "∞": r"\infty"},
    **{"≤": r"\leq", "≥": r"\geq", "≠": r"\neq", "≈": r"\approx", "√": r"\surd", "∂": r"\partial", "∑": r"\sum"},
    **{"→": r"\rightarrow", "←": r"\leftarrow", "↑": r"\uparrow", "↓": r"\downarrow", "∆": r"\Delta", "⁄": "/"},
    **{"λ": r"\lambda", "Λ": r"\Lambda", "ο": "o", "ς": r"\varsigma"},
    **{greek: rf"\mathrm{{{latin}}}" for greek, latin in zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)},
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327", "`'^~=u.\"rHvdc", strict=True)
)
_ELSEWHERE = r"\ifdefined\Umathcode"  # true in XeLaTeX and LuaLaTeX


def latex_table(shown: pd.DataFrame, leading: int, caption: str) -> str:
    """Columns that don't fit go in another block below, which repeats the ``leading`` ones."""
    blocks = [
        line for columns in _blocks(shown, leading) for line in [*_tabular(shown.iloc[:, columns]), r"  \par\medskip"]
    ]
    lines = [
        r"\begin{table}",
        r"  \centering",
        f"  \\caption{{{latex_text(caption)}}}",
        r"  \medskip\footnotesize\setlength{\tabcolsep}{4pt}",
        *blocks[:-1],
        r"\end{table}",
    ]
    needs = [r"% Needs \usepackage{booktabs}"]
    if any(_ELSEWHERE in line for line in lines):
        needs.append("% Some letters need XeLaTeX or LuaLaTeX and a font that has them. pdflatex prints ? for those.")
    return "\n".join([*needs, *lines]) + "\n"


def latex_text(text: object) -> str:
    return "".join(map(_character, unicodedata.normalize("NFC", str(text))))


def _character(character: str) -> str:
    if character in _TEXT:
        return _TEXT[character]
    if character in _SYMBOLS:
        return f"${_SYMBOLS[character]}$"
    if character.isspace() or not character.isprintable():
        return " "
    if character.isascii():
        return character
    kind, (base, *rest) = unicodedata.decomposition(character), list(unicodedata.normalize("NFKD", character))
    if kind.startswith(("<sub>", "<super>")):
        return f"\\text{'sub' if kind.startswith('<sub>') else 'super'}script{{{latex_text(base + ''.join(rest))}}}"
    if base.isascii() and len(rest) == 1 and rest[0] in _ACCENTS:
        return f"\\{_ACCENTS[rest[0]]}{{{base}}}"
    if base != character and unicodedata.name(base, "").startswith(("LATIN", "GREEK", "DIGIT", "DEGREE")):
        return latex_text("".join(part for part in [base, *rest] if not unicodedata.combining(part)))
    match unicodedata.name(character, "").split():
        case ["GREEK", case, "LETTER", name] if "Α" <= character <= "ω":
            return f"$\\{name.title() if case == 'CAPITAL' else name.lower()}$"
    return f"{{{_ELSEWHERE} {character}\\else?\\fi}}"


def _blocks(shown: pd.DataFrame, leading: int) -> Iterator[list[int]]:
    """The positions of the columns in each block."""
    widths = [
        2 + (_PROSE if _is_prose(column) else max(map(_width, [*_heading(column), *column])))
        for _, column in shown.items()
    ]
    block = list(range(leading))
    for position in range(leading, len(widths)):
        together = widths[position:] if position == len(widths) - _TOGETHER else [widths[position]]
        if len(block) > leading and sum(widths[i] for i in block) + sum(together) > _LINE:
            yield block
            block = block[:leading]
        block.append(position)
    yield block


def _is_prose(column: pd.Series) -> bool:
    """Whether its entries are so long that they are set as paragraphs."""
    return max(map(_width, column), default=0) > _PROSE


def _width(text: str) -> float:
    """In digits, erring on the wide side."""
    return sum(
        0.75 if c in " .,:()-fijlrt_" else 1.1 if c.islower() and c not in "mw" else 1 if c.isdigit() else 1.7
        for c in text
    )


def _heading(column: pd.Series) -> list[str]:
    """Its lines."""
    width, name = max([_HEADING, *map(len, column)]), str(column.name)
    return [
        part for line in textwrap.wrap(name, width, break_long_words=False) for part in textwrap.wrap(line, 2 * width)
    ] or [""]


def _tabular(shown: pd.DataFrame) -> Iterator[str]:
    headings = [[latex_text(line) for line in _heading(column)] for _, column in shown.items()]
    stacked = [
        lines[0] if len(lines) == 1 else "\\shortstack[r]{{{}}}".format("\\\\ ".join(lines)) for lines in headings
    ]
    paragraph = f"p{{{_PROSE / _LINE:.2f}\\linewidth}}"
    yield f"  \\begin{{tabular}}{{{''.join(paragraph if _is_prose(column) else 'r' for _, column in shown.items())}}}"
    yield r"    \toprule"
    yield f"    {' & '.join(stacked)} \\\\"
    yield r"    \midrule"
    ragged = [r"\raggedright " if _is_prose(column) else "" for _, column in shown.items()]
    for row in shown.to_numpy():
        yield f"    {' & '.join(start + latex_text(text) for start, text in zip(ragged, row, strict=True))} \\\\"
    yield r"    \bottomrule"
    yield r"  \end{tabular}"
