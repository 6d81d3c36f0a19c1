"""A parsed formula as mathematics, in the order in which it was typed."""

from lsviz.data.formula import COMPARISONS, Term

_SUM, _PRODUCT, _POWER, _ATOM = range(4)  # how tightly a term holds together
_NAMES = {"pi": r"\pi", "x1": "x_1", "x2": "x_2", "x3": "x_3", "<=": r"\le", ">=": r"\ge"}
_AROUND = {"sqrt": r"\sqrt{{{}}}", "abs": r"\left|{}\right|", "floor": r"\left\lfloor {}\right\rfloor"}


def latex(term: Term) -> str:
    return _typeset(term)[0]


def _within(term: Term, least: int) -> str:
    text, hold = _typeset(term)
    return text if hold >= least else rf"\left({text}\right)"


def _typeset(term: Term) -> tuple[str, int]:
    head, parts = term
    if isinstance(head, float):
        digits, _, exponent = f"{head:.10g}".partition("e")
        return (rf"{digits} \cdot 10^{{{int(exponent)}}}", _PRODUCT) if exponent else (digits, _ATOM)
    if not parts:
        return _NAMES.get(head, head), _ATOM
    if head in COMPARISONS:
        return rf"\mathbf{{1}}\{{{latex(parts[0])} {_NAMES.get(head, head)} {latex(parts[1])}\}}", _ATOM
    match head:
        case "+" | "-":
            return f"{latex(parts[0])} {head} {_within(parts[1], _PRODUCT)}", _SUM
        case "negative":
            return f"-{_within(parts[0], _PRODUCT)}", _SUM
        case "*":
            first = latex(parts[0]) if parts[0].head == "negative" else _within(parts[0], _PRODUCT)
            second = _within(parts[1], _PRODUCT)
            sign = r" \cdot " if second[0].isdigit() or second.startswith((r"\mathbf", r"\dfrac")) else r"\,"
            return first + sign + second, _SUM if first.startswith("-") else _PRODUCT
        case "/":
            return rf"\dfrac{{{latex(parts[0])}}}{{{latex(parts[1])}}}", _POWER
        case "^":
            return f"{_within(parts[0], _ATOM)}^{{{latex(parts[1])}}}", _POWER
    inside = ", ".join(map(latex, parts))
    if head in _AROUND:
        return _AROUND[head].format(inside), _ATOM
    return rf"\operatorname{{{head}}}\left({inside}\right)", _ATOM
