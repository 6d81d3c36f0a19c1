"""The real data sets that ship with the app. `assets/examples/CREDITS.md` gives their sources."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from lsviz.paths import ASSETS


@dataclass(frozen=True)
class Example:
    """A data set, and how the app opens it.

    ``logs`` puts x and y on log scales, and ``more_x`` are the covariates after the first. ``cluster``, ``time`` and
    ``exposure`` name the columns of the study design, and ``options`` are keywords of ``lsviz.fit``.
    """

    file: str
    title: str
    credit: str
    x: str
    y: str
    group: str | None = None
    cluster: str | None = None
    logs: bool = False
    more_x: tuple[str, ...] = ()
    time: str | None = None
    exposure: str | None = None
    options: Mapping[str, Any] = field(default_factory=dict, hash=False)

    @property
    def covariates(self) -> tuple[str, ...]:
        return (self.x, *self.more_x)

    @property
    def design(self) -> dict[str, str]:
        """The column of each role in the study design that is filled."""
        roles = {"cluster": self.cluster, "time": self.time, "exposure": self.exposure}
        return {role: name for role, name in roles.items() if name}

    def load(self) -> pd.DataFrame:
        """A fresh copy of the data."""
        return pd.read_csv(ASSETS / "examples" / self.file, parse_dates=[self.time] if self.time else None)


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
        options={"jumps": (1899.0,)},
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
    "elnino": Example(
        file="elnino.csv",
        title="Pacific temperature (a cycle)",
        credit="Monthly sea surface temperature off Peru and Ecuador, 1950–2010, from NOAA; public domain.",
        x="month",
        y="sea_temperature_c",
        time="date",
        options={"period": 12.0},
    ),
    "traffic": Example(
        file="traffic.csv",
        title="Road deaths (counts)",
        credit="48 US states, 1982–1988, from federal statistics via Ruhm (1996); public domain.",
        x="income_per_person",
        y="deaths",
        cluster="state",
        exposure="billion_miles",
        options={"family": "poisson"},
    ),
    "airports": Example(
        file="airports.csv",
        title="Height of US airports (a map)",
        credit="Airports of the contiguous United States, from OurAirports; public domain.",
        x="longitude",
        more_x=("latitude",),
        y="elevation_ft",
    ),
    "health": Example(
        file="health.csv",
        title="Smokers' health (many columns)",
        credit="1,629 US smokers seen in 1971 and 1982, from the NHANES I follow-up study; public domain.",
        x="age",
        y="systolic_pressure",
        group="sex",
    ),
}
