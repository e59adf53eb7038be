"""The summaries that the first release gave. A figure may move only where it was wrong."""

from pathlib import Path

import pandas as pd
import pytest

import sunworth as sw
from sunworth import notes

FOLDER = Path(__file__).parent
EXAMPLES = [path.stem.removeprefix("example-") for path in sorted(FOLDER.glob("example-*.csv"))]
# By pinned file, the columns that were wrong in it. Other tests hold their present values.
# A changed system was scored against observed prices, and a gap was a literal 0.
SCORES = ["price_correlation", "price_mae_eur_per_mwh"]
CORRECTED = {
    "orientation": SCORES,
    "example-orientation": SCORES,
    "example-prosumer-market": [*SCORES, "optimality_gap"],
}


def measured_home(real_data, **keys):
    file = real_data / "household" / "htw_pvprog_2013_1min.csv.gz"
    pv = {"kwp": 5, "series": {"file": file, "column": "pv_kw_per_kwp"}} | keys.pop("pv", {})
    load = {"file": file, "column": "load_w"}
    return {"study": "household", "step": "15min", "load": load, "pv": pv} | keys


def assert_as_released(name, scenario):
    pinned = pd.read_csv(FOLDER / f"{name}.csv")
    pinned = pinned.drop(columns=["engine", *CORRECTED.get(name, [])])
    with notes.collect():
        summary = sw.run(scenario, overrides={"keep": "summary"}).summary
    if "convergence_gap" in pinned:
        # A search that ends within a tolerance takes another path after any change of rounding.
        searched = pinned["convergence_gap"] > 0
        totals = ["system_cost_eur", "mean_price_eur_per_mwh", "value_factor", "npv_eur"]
        expected = pytest.approx(pinned.loc[searched, totals].to_numpy(), rel=2e-3)
        assert summary.loc[searched, totals].to_numpy() == expected
        pinned, summary = pinned[~searched], summary[~searched]
    for column, values in pinned.items():
        if values.dtype.kind not in "fi":
            assert list(summary[column].astype(str)) == list(values.astype(str)), column
        else:
            expected = pytest.approx(list(values), rel=1e-6, abs=1e-6, nan_ok=True)
            assert list(summary[column]) == expected, column


@pytest.mark.parametrize("name", EXAMPLES)
def test_example(name):
    assert_as_released(f"example-{name}", name)


def test_orientation():
    scenario = {"study": "market", "added_pv_gw": 70, "orientation": "system_optimal"}
    assert_as_released("orientation", scenario)


def test_seasonal_storage():
    scenario = {
        "study": "seasonal_storage",
        "portfolio": {"H0": 0.332, "G0": 0.323, "G6": 0.344},
        "hours": "08:00-20:00",
        "storage": {"charge_efficiency": 0.95, "discharge_efficiency": 0.95},
        "sweep": {"pv_ratio": [1.1, 1.25, 1.5, 2.0]},
    }
    assert_as_released("seasonal-storage", scenario)


def test_measured_home_under_a_two_level_tariff(real_data):
    battery = {"usable_kwh": 5, "power_kw": 2.5, "cost_eur_per_kwh": 500}
    buy = {"eur_per_kwh": 0.2, "periods": [{"hours": "06:00-22:00", "add_eur_per_kwh": 0.12}]}
    scenario = measured_home(
        real_data,
        pv={"cost_eur_per_kwp": 1400},
        battery=battery | {"charge_efficiency": 0.95, "discharge_efficiency": 0.95},
        tariff={"buy": buy, "sell": {"eur_per_kwh": 0.08}},
        finance={"years": 20, "discount_rate": 0.03},
    )
    assert_as_released("household", scenario)


def test_measured_home_under_a_feed_in_limit(real_data):
    battery = {"usable_kwh": 5, "power_kw": 2.5}
    scenario = measured_home(
        real_data,
        battery=battery | {"charge_efficiency": 0.893, "discharge_efficiency": 0.94},
        grid={"feed_in_limit_kw_per_kwp": 0.5},
        tariff={"buy": {"eur_per_kwh": 0.3}, "sell": {"eur_per_kwh": 0.08}},
        strategy="early",
        forecast="history",
    )
    assert_as_released("feed-in-limit", scenario)
