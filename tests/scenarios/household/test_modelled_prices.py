"""A household at the modelled prices of de_2025."""

import numpy as np
import pandas as pd
import pytest

import sunworth as sw
from sunworth import notes
from sunworth.data import market
from sunworth.data.inputs import Inputs
from sunworth.schema import HouseholdScenario
from sunworth.studies.household.prepare import prepare

HOME = {
    "study": "household",
    "step": "1h",
    "site": "Hamburg",
    "load": {"profile": "G1", "annual_kwh": 4000},
    "pv": {"kwp": 5, "tilt": 30, "azimuth": 180},
    "tariff": {"buy": {"eur_per_kwh": 0.2, "spot": "de_2025"}, "sell": {"spot": "de_2025"}},
}


def bundled(name):
    return pd.read_csv(market.FOLDER / f"{name}_de_2025.csv.gz", index_col=0, parse_dates=True)


def test_sun_and_weekdays_are_those_of_the_prices():
    data, system = sw.run(HOME).dataset, bundled("hourly")
    assert (data.indexes["time"] == system.index.tz_localize(None)).all()
    price = bundled("prices").price_eur_per_mwh.values
    assert data.sell_eur_per_kwh.values == pytest.approx(price / 1e3)

    def day_to_day(values):
        return np.diff(np.reshape(values, (365, 24)).sum(axis=1))

    for ours, theirs in ((data.pv_kw, system.pv_mw), (data.load_kw, system.demand_mw)):
        assert np.corrcoef(day_to_day(ours.values), day_to_day(theirs.values))[0, 1] > 0.85
    typical = sw.run(HOME | {"tariff": None}).dataset
    assert data.pv_kw.sum().item() == pytest.approx(typical.pv_kw.sum().item(), rel=0.002)


def test_an_own_pv_series_is_warned_of():
    pv = {"kwp": 5, "series": (bundled("hourly").pv_mw / 7e4).rename("pv_kw_per_kwp")}
    with notes.collect() as made:
        prepare(HouseholdScenario(**HOME | {"pv": pv, "site": None}), Inputs())
    assert any(note.level == "warning" and "out of step" in note.text for note in made)


def test_a_site_far_from_germany_is_refused():
    with pytest.raises(sw.InputError, match="site: is too far from Germany"):
        sw.run(HOME | {"site": {"latitude": 40, "longitude": -3}})
