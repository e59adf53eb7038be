"""What no download service gives: a German year's fuel and CO2 prices, and its coal fleet."""

from typing import NamedTuple

import pandas as pd

from sunworth.data.market import FOLDER

CREDIT = "Fuel and CO2 prices: yearly means of World Bank commodity prices and of futures."
GAS_GROSS_OVER_NET = 1.11
"""Gas is traded per MWh of gross calorific value, but efficiencies refer to the net one."""


class PublishedYear(NamedTuple):
    """A row of `published_years.csv`, whose head gives the meaning and source of each figure."""

    year: int
    gas_gross_eur_per_mwh: float
    hard_coal_eur_per_mwh: float
    co2_eur_per_t: float
    sunny_cost_ratio: float
    lignite_gw: float
    hard_coal_gw: float
    capacity_source: str


def nearest(year: int) -> PublishedYear:
    table = pd.read_csv(FOLDER / "published_years.csv", comment="#")
    rows = [PublishedYear(**row) for row in table.to_dict("records")]
    return min(rows, key=lambda row: abs(row.year - year))
