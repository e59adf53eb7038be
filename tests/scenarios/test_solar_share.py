import numpy as np
import pandas as pd
import pytest

import sunworth as sw
from sunworth.dispatch.highs import optimize

TIME = pd.date_range("2024-06-01", periods=4, freq="h", tz="UTC")
PV = {"series": pd.Series([1000.0, 500, 0, 0], TIME, name="pv_mw"), "capacity_mw": 1000}
DEMAND = pd.Series(np.full(4, 10_000.0), TIME, name="load_mw")
COUNTRY = {
    "study": "solar_share",
    "system": {"demand": DEMAND, "renewables": {"pv": PV}, "plants": []},
    "pv_gw": 20,
    "grid_battery": {"usable_gwh": 4, "power_gw": 20, "charge_efficiency": 0.8},
}
pytestmark = pytest.mark.filterwarnings("ignore:The system covers")


@pytest.mark.parametrize("engine", ["highs", "kernel"])
def test_four_hours_by_hand(engine):
    # Of 30 GWh, 20 are used at once, 5 put 4 into storage, and 5 are curtailed.
    row = sw.run(COUNTRY | {"engine": engine}).summary.iloc[0]
    assert row["engine"] == engine
    assert [row["solar_share"], row["curtailed_share"]] == pytest.approx([24 / 40, 5 / 30])


def test_a_changed_network_gives_the_same_metrics():
    network = sw.build_network(COUNTRY)
    network.stores.loc["battery", "e_nom"] = 8
    optimize(network)
    assert sw.evaluate(COUNTRY, network).summary["solar_share"][0] == pytest.approx(28 / 40)


def test_a_system_without_pv_is_refused():
    with pytest.raises(sw.InputError, match=r"system\.renewables\.pv"):
        sw.run(COUNTRY, overrides={"system.renewables": {}})


def test_a_sweep_over_both_sizes_is_mapped():
    result = sw.run(COUNTRY | {"sweep": {"pv_gw": [0, 20], "grid_battery.usable_gwh": [0, 4]}})
    cells = result.figures()["solar_share"].axes[0].texts
    assert [cell.get_text() for cell in cells] == ["0.0 %", "50.0 %", "0.0 %", "60.0 %"]
