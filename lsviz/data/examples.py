"""The real data sets that ship with the app. `assets/examples/CREDITS.md` gives their sources."""

from dataclasses import dataclass

import pandas as pd

from lsviz.paths import ASSETS


@dataclass(frozen=True)
class Example:
    """A data set, with the columns to show first. ``logs`` puts x and y on log scales."""

    file: str
    title: str
    credit: str
    x: str
    y: str
    group: str | None = None
    cluster: str | None = None
    logs: bool = False

    def load(self) -> pd.DataFrame:
        """A fresh copy of the data."""
        return pd.read_csv(ASSETS / "examples" / self.file)


EXAMPLES: dict[str, Example] = {
    "engel": Example(
        file="engel.csv",
        title="Engel's food expenditure",
        credit="Budgets of 235 Belgian households from Engel (1857), via Koenker and Bassett (1982); public domain.",
        x="income",
        y="food_expenditure",
    ),
    "nile": Example(
        file="nile.csv",
        title="Flow of the Nile",
        credit="Annual flow at Aswan, 1871–1970, in 10⁸ m³, from Cobb (1978); public domain.",
        x="year",
        y="flow",
    ),
    "penguins": Example(
        file="penguins.csv",
        title="Palmer penguins",
        credit="Collected by Kristen Gorman and the Palmer Station LTER, packaged by Horst, Hill and Gorman; CC0.",
        x="flipper_length_mm",
        y="body_mass_g",
        group="sex",
    ),
    "grunfeld": Example(
        file="grunfeld.csv",
        title="Firms' investment (a panel)",
        credit="Eleven US firms, 1935–1954, from Grunfeld's thesis via Kleiber and Zeileis; public domain.",
        x="market_value",
        y="investment",
        cluster="firm",
        logs=True,
    ),
    "election": Example(
        file="election.csv",
        title="The 1996 US vote (yes or no)",
        credit="Expected vote, Dole (1) or Clinton (0), from the American National Election Studies; public domain.",
        x="income_bracket",
        y="votes_for_dole",
    ),
}
