"""The market of today.

Germany with no PV added: `based_on: de_2025` with each year's load, renewables, fuel prices and
coal capacity (SMARD, ENTSO-E, World Bank). One set of parameters is fitted on 2023 and 2024; 2019
and 2021 were first run after form and fit were fixed. No observed price or trade enters a run.
The value factor here weights the price by all feed-in, before the model's curtailment. The spread
is the mean of each day's highest less lowest price. `system: de_2025` has the weather of 2018, so
it can match only the totals of the real 2025.
"""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import sunworth as sw
from sunworth.analysis import prices
from sunworth.data import market
from sunworth.data.timeaxis import HOUR, TimeAxis
from tests.markets import ONE_PLANE
from tools.market_years import real_year, year_file

pytestmark = pytest.mark.validation

FITTED = (2023, 2024)
MOST_ERROR_EUR_PER_MWH = {2019: 6.0, 2021: 15.5, 2023: 13.5, 2024: 14.0}


@pytest.fixture(scope="module")
def solved(real_data):
    return cache(lambda year: sw.run(real_year(real_data, year) | ONE_PLANE).dataset)


@pytest.fixture(scope="module")
def today():
    return sw.run({"study": "market", "system": "de_2025"} | ONE_PLANE).dataset


@pytest.fixture
def row(figure):
    def record(name, published, ours, accept, met, format=".1f", why=""):
        figure(name, published=published, ours=ours, accept=accept, met=met, format=format, why=why)

    return record


def capture_price(price, pv_mw):
    return np.average(price, weights=pv_mw)


def twh(data, carrier):
    return data.generation_mw.sel(carrier=carrier).sum().item() / 1e6


@pytest.mark.parametrize("year", MOST_ERROR_EUR_PER_MWH)
def test_a_real_year(year, solved, real_data, row):
    data, table = solved(year), pd.read_csv(year_file(real_data, year))
    axis, is_fitted = TimeAxis.year(year, HOUR, "Europe/Berlin"), year in FITTED
    both = table.price_eur_per_mwh.values, data.price_eur_per_mwh.values
    error, most = data.price_mae_eur_per_mwh.item(), MOST_ERROR_EUR_PER_MWH[year]
    row(
        f"{year}: mean absolute error, EUR/MWh",
        "",
        error,
        f"at most {most}",
        error <= most,
        why=f"{'Fitted' if is_fitted else 'Held out'}. Correlation {data.price_correlation:.2f}.",
    )
    seen, ours = (price.mean() for price in both)
    row(f"{year}: mean price, EUR/MWh", seen, ours, "6 %", abs(ours / seen - 1) <= 0.06)
    seen, ours = (capture_price(price, table.solar_mw) / price.mean() for price in both)
    row(f"{year}: value factor of PV", seen, ours, "0.06", abs(ours - seen) <= 0.06, ".3f")
    seen, ours = (capture_price(price, table.solar_mw) for price in both)
    row(f"{year}: capture price of PV, EUR/MWh", seen, ours, "", None)
    seen, ours = prices.daily_spread(both[0], axis), data.daily_spread_eur_per_mwh.item()
    row(f"{year}: daily spread, EUR/MWh", seen, ours, "at least 75 %", ours >= 0.75 * seen)

    def where_fitted(accept, met):
        return (accept, met) if is_fitted else ("", None)

    seen, ours = prices.is_negative(both[0]).sum(), data.negative_price_hours.item()
    verdict = where_fitted("40 %", abs(ours / seen - 1) <= 0.4)
    row(f"{year}: negative hours", seen, ours, *verdict, ".0f")
    seen = np.average(prices.is_negative(both[0]), weights=table.solar_mw)
    ours = data.pv_share_at_negative_prices.item()
    row(f"{year}: PV output at negative prices", seen, ours, "", None, ".1%")
    for fuel in ("lignite", "hard_coal", "gas"):
        seen, ours = table[f"{fuel}_mw"].sum() / 1e6, twh(data, fuel)
        verdict = where_fitted("20 % or 8 TWh", abs(ours - seen) <= max(0.2 * seen, 8))
        row(f"{year}: output of `{fuel}`, TWh", seen, ours, *verdict)
    seen, ours = -table.net_export_mw.sum() / 1e6, data.net_import_twh.item()
    row(f"{year}: net import, TWh", seen, ours, "", None)


@pytest.mark.parametrize(("year", "published"), [(2023, 72.0), (2024, 46.24)])
def test_the_observed_value_of_pv(year, published, solved, row):
    data = solved(year)
    ours = (data.observed_value_factor * data.observed_mean_price_eur_per_mwh).item()
    name = f"{year}: national feed-in at observed prices, EUR/MWh"
    row(name, published, ours, "0.5 %", abs(ours / published - 1) <= 0.005, ".2f")


def test_austria_at_the_german_price(solved, real_data, row):
    """These are the figures that a run's note on Austria quotes."""
    table = pd.read_csv(real_data / "market" / "neighbours_2024.csv.gz")
    both = table.at_price_eur_per_mwh.values, solved(2024).price_eur_per_mwh.values
    error = np.abs(both[1] - both[0]).mean()
    name = "Austria 2024 at the modelled German price"
    row(f"{name}: mean absolute error, EUR/MWh", "", error, "as noted", round(error) == 17)
    seen, ours = (capture_price(price, table.at_solar_mw) for price in both)
    met = round(100 * (ours / seen - 1)) == 4
    row(f"{name}: capture price of its PV, EUR/MWh", seen, ours, "as noted", met)


def test_de_2025(today, row):
    for name, column, published, low, high, format in (
        ("mean price, EUR/MWh", "mean_price_eur_per_mwh", 89.3, 80, 98, ".1f"),
        ("value factor after the model's curtailment", "value_factor", 0.516, 0.46, 0.58, ".3f"),
        ("negative hours", "negative_price_hours", 573, 400, 750, ".0f"),
    ):
        ours = today[column].item()
        row(f"`de_2025`: {name}", published, ours, f"{low} to {high}", low <= ours <= high, format)
    price = today.price_eur_per_mwh.values
    feed_in_mw = pd.read_csv(market.FOLDER / "hourly_de_2025.csv.gz").pv_mw
    ours = capture_price(price, feed_in_mw) / price.mean()
    row("`de_2025`: value factor before the model's curtailment", 0.516, ours, "", None, ".3f")
    ours = today.daily_spread_eur_per_mwh.item()
    row("`de_2025`: daily spread, EUR/MWh", 124, ours, "at least 90", ours >= 90)
    for fuel, published in {"lignite": 67, "hard_coal": 28, "gas": 61}.items():
        row(f"`de_2025`: output of `{fuel}`, TWh", published, twh(today, fuel), "", None)
    why = "Published generation and net import fall 16 TWh short of the load. Import fills the gap."
    row("`de_2025`: net import, TWh", 22, today.net_import_twh.item(), "", None, why=why)


def test_the_stored_prices_are_the_models(today):
    stored = pd.read_csv(market.FOLDER / "prices_de_2025.csv.gz", index_col=0, parse_dates=True)
    assert (stored.index.tz_localize(None) == today.indexes["time"]).all()
    apart = np.abs(stored.price_eur_per_mwh.values - today.price_eur_per_mwh.values)
    # In a few hours a range of prices is optimal, and another machine may pick another of them.
    assert np.quantile(apart, 0.995) < 0.011, "run: python -m tools.market_prices"
    assert apart.mean() < 0.02
