"""All parts together, on days of de_2025: balances, limits, and the plain PyPSA solve."""

import numpy as np
import pypsa
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import sunworth as sw
from sunworth.dispatch.highs import optimize
from sunworth.networks.base import quiet
from tests.markets import days_of_de_2025, summer_days

pytestmark = pytest.mark.filterwarnings("ignore:The system covers", "error:PV supplies over")


@pytest.mark.filterwarnings(
    "ignore:Load is shed", "ignore:The fleet is short", "ignore:At negative prices the battery"
)
@settings(max_examples=6, phases=[Phase.generate])
@given(
    start=st.sampled_from(["2025-01-10", "2025-03-29", "2025-05-09", "2025-10-25"]),
    gas=st.sampled_from([10, 40, 200]),
    co2=st.sampled_from([0, 75, 200]),
    added_pv_gw=st.sampled_from([0, 100]),
    wind_gw=st.sampled_from([30, 115]),
    lignite_gw=st.sampled_from([0, 15]),
    battery_gwh=st.sampled_from([0, 80]),
    step=st.sampled_from(["1h", "15min"]),
)
def test_energy_and_money_balance(
    start, gas, co2, added_pv_gw, wind_gw, lignite_gw, battery_gwh, step
):
    keys = {
        "fuel_eur_per_mwh": {"gas": gas},
        "co2_eur_per_t": co2,
        "capacity_gw": {"wind_onshore": wind_gw, "lignite": lignite_gw},
        "grid_battery": {"usable_gwh": battery_gwh, "power_gw": 20, "charge_efficiency": 0.9},
    }
    result = sw.run(days_of_de_2025(start, 2, added_pv_gw=added_pv_gw, step=step, **keys))
    data, network, row = result.dataset, result.network, result.summary.iloc[0]
    hours, price = 1 if step == "1h" else 0.25, data.price_eur_per_mwh.values
    assert data.generation_mw.sum("carrier").values == pytest.approx(data.demand_mw.values)
    assert ("battery" in network.storage_units.index) == (battery_gwh > 0)
    assert -500 <= price.min() <= price.max() <= 3000 + 1e-6
    assert not data.curtailed_mw.values[price > 0.01].round(2).any()
    assert not data.added_pv_mw.values[price < -0.01].round(2).any()
    traded_mw = data.generation_mw.sel(carrier=["import", "export"])
    assert abs(traded_mw.sum("carrier")).max() <= 14_000.01
    assert abs(traded_mw).min("carrier").max() < 0.01
    assert 1e6 * row.net_import_twh == pytest.approx(traded_mw.sum().item() * hours)

    # The cost apart from bids, added up from its parts.
    paid = network.generators_t.p * network.get_switchable_as_dense("Generator", "marginal_cost")
    others = network.generators.carrier.isin(["import", "export", "demand_response", "shedding"])
    stored_eur = 0.5 * network.storage_units_t.p_dispatch.sum().sum()
    expected_eur = row.fuel_cost_eur + hours * (paid.loc[:, others].sum().sum() + stored_eur)
    assert row.operating_cost_eur == pytest.approx(expected_eur, rel=1e-6)


def test_a_plain_optimize_and_a_saved_network_give_the_same_prices(tmp_path):
    scenario = days_of_de_2025(added_pv_gw=20)
    result, network = sw.run(scenario), sw.build_network(scenario)
    assert result.summary.negative_price_hours.item() > 0
    assert network.generators.carrier.isin(network.carriers.index).all()
    with quiet():
        network.export_to_netcdf(tmp_path / "built.nc")
        saved = pypsa.Network(tmp_path / "built.nc")
    optimize(network)
    sw.solve(saved)
    figures = ["system_cost_eur", "operating_cost_eur", "fuel_cost_eur", "co2_mt", "value_factor"]
    for solved in (network, saved):
        again = sw.evaluate(scenario, solved)
        assert again.summary[figures].values == pytest.approx(result.summary[figures].values)
        apart = again.dataset.price_eur_per_mwh - result.dataset.price_eur_per_mwh
        assert abs(apart).max() < 0.01


def test_quarter_hours_of_hourly_series_cost_the_same():
    figures = ["operating_cost_eur", "co2_mt", "mean_price_eur_per_mwh", "value_factor"]
    rows = sw.run(days_of_de_2025(sweep={"step": ["1h", "15min"]})).summary[figures].values
    assert rows[1] == pytest.approx(rows[0], rel=0.02)


@pytest.mark.filterwarnings("ignore:The fleet is short")  # One tight evening is much in four days.
def test_more_pv_is_worth_less_and_least_if_the_neighbours_build_too():
    variants = {
        "little": {"added_pv_gw": 1},
        "alone": {"added_pv_gw": 100, "system.neighbours.build_alongside": False},
        "together": {"added_pv_gw": 100},
    }
    value = sw.run(
        days_of_de_2025("2025-09-15", variants=variants)
    ).summary.market_value_eur_per_mwh
    assert (np.diff([*value, 0]) < 0).all()


def test_a_battery_that_burns_surplus_is_reported():
    battery = {"usable_gwh": 60, "charge_efficiency": 0.8}
    with pytest.warns(sw.SunworthWarning, match="charges and discharges at once"):
        sw.run(days_of_de_2025(grid_battery=battery, step="15min", days=2))


def test_the_merit_order_warns_where_pv_is_a_large_share():
    sw.run(summer_days(days=1, added_pv_gw=0))
    with pytest.warns(sw.SunworthWarning, match="overstate its value.*`system: de_2025`"):
        sw.run(summer_days(days=1, added_pv_gw=0.5))
