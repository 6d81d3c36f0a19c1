"""Columns of words that stand for numbers: a survey's labelled scale, and yes or no.

Their words name groups, and their numbers are what gets fitted.
"""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

_NO_AND_YES = [
    *(("no", yes) for yes in ("yes", "sí", "si", "sì")),
    *[("false", "true"), ("n", "y"), ("f", "t"), ("nein", "ja"), ("nee", "ja"), ("non", "oui"), ("não", "sim")],
    *[("falsch", "wahr"), ("faux", "vrai"), ("falso", "verdadero")],
]
_GLANCE = 100


class Label(str):
    """A value label that keeps the number stored for it, which `float` returns."""

    number: float

    def __new__(cls, words: str, number: float = np.nan) -> "Label":
        label = super().__new__(cls, words)
        label.number = float(number)
        return label

    def __float__(self) -> float:
        return self.number


def labelled(numbers: np.ndarray, labels: Mapping[float, str]) -> pd.Categorical:
    """The numbers shown as their labels, which must differ. Labels sort as text, and other numbers are missing."""
    ordered = sorted(Label(words, number) for number, words in labels.items())
    positions = pd.Index([label.number for label in ordered], dtype=float).get_indexer(numbers.astype(float))
    return pd.Categorical.from_codes(positions, pd.Index(ordered, dtype=object))


def coding(column: pd.Series) -> dict[str, float]:
    """The number behind each word of a labelled scale or a yes/no column. Empty for any other column."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        words = column.cat.categories
        if all(isinstance(word, Label) for word in words):
            return {str(word): word.number for word in words}
        return yes_no(words)
    if column.dtype.kind != "O":
        return {}
    first = column.iloc[:_GLANCE].dropna()
    if not all(isinstance(word, str) and _is_answer(word) for word in first):
        return {}
    present = column.dropna()
    return yes_no(present.unique()) if pd.api.types.is_string_dtype(present) else {}


def as_numbers(column: pd.Series) -> pd.Series:
    """A labelled scale as its stored numbers, and yes and no as 1 and 0. Any other column is returned as it is."""
    numbers = coding(column)
    if not numbers:
        return column
    positions, words = pd.factorize(column)
    values = np.array([*(numbers[word] for word in words), np.nan])[positions]
    return pd.Series(values, column.index, name=column.name)


def yes_no(words: Iterable[object]) -> dict[str, float]:
    """1 for each yes and 0 for each no, if the words are nothing else. A lone letter such as F says too little."""
    spelled = {str(word): word.strip().lower() if isinstance(word, str) else "" for word in words}
    found = set(spelled.values())
    for no, yes in _NO_AND_YES:
        if found == {no, yes} or (found <= {no, yes} and len(no) > 1):
            return {word: float(plain == yes) for word, plain in spelled.items()}
    return {}


def _is_answer(word: str) -> bool:
    return any(word.strip().lower() in pair for pair in _NO_AND_YES)
