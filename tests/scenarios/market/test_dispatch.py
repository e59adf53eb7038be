"""The dispatch against hand calculations and against the plain PyPSA solve."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sunworth as sw
from sunworth.dispatch.highs import optimize
from sunworth.networks.base import quiet
from sunworth.schema import MarketScenario
from tests.markets import PLAIN_MERIT_ORDER, series, summer_days

pytestmark = pytest.mark.filterwarnings("ignore:The system covers")

# Lignite: (4 + 20 × 0.399) / 0.4 + 4. Gas: (30 + 20 × 0.201) / 0.5 + 2.5.
LIGNITE, GAS = 33.95, 70.54


def small(demand_mw, step="h", wind_mw=None, **keys):
    system = {
        "demand": series(demand_mw, "demand_mw", step),
        "renewables": {
            "pv": {"series": series(np.zeros(len(demand_mw)), "pv_mw", step)},
            "wind": {"series": series(wind_mw or np.zeros(len(demand_mw)), "wind_mw", step)},
        },
        "plants": [
            {"fuel": "lignite", "capacity_mw": 100, "efficiency": 0.4},
            {"fuel": "gas", "capacity_mw": 100, "efficiency": 0.5},
        ],
        "fuel_eur_per_mwh": {"lignite": 4, "gas": 30},
        "co2_eur_per_t": 20,
    }
    base = {"study": "market", "system": system, "operation": PLAIN_MERIT_ORDER}
    return base | {"regions": {"vienna": {}}, "tilts": [30], "azimuths": [180]} | keys


def test_prices_cost_and_emissions_follow_the_merit_order():
    with pytest.warns(sw.SunworthWarning, match="Load is shed"):
        result = sw.run(small([50, 150, 210, 40], wind_mw=[0, 0, 0, 100]))
    row = result.summary.iloc[0]
    assert result.dataset.price_eur_per_mwh.values == pytest.approx([LIGNITE, GAS, 3000, 0])
    assert row.fuel_cost_eur == pytest.approx(250 * LIGNITE + 150 * GAS)
    assert row.system_cost_eur == pytest.approx(row.fuel_cost_eur + 10 * 3000)
    assert row.co2_mt * 1e6 == pytest.approx(250 / 0.4 * 0.399 + 150 / 0.5 * 0.201)
    assert (row.curtailed_twh * 1e6, row.surplus_hours) == pytest.approx((60, 1))


def test_quarter_hours_are_weighted_by_their_length():
    scenario = small([0.5] * 4, step="15min", fuel_eur_per_mwh={"lignite": 14.4}, co2_eur_per_t=0)
    result = sw.run(scenario | {"step": "15min"})
    assert result.summary.system_cost_eur.item() == pytest.approx(20)
    assert result.dataset.price_eur_per_mwh.values == pytest.approx([40] * 4)


def test_a_battery_moves_surplus_into_the_dear_hour():
    battery = {"power_gw": 0.02, "usable_gwh": 1, "charge_efficiency": 0.9}
    row = sw.run(small([50, 150], wind_mw=[80, 0], grid_battery=battery)).summary.iloc[0]
    assert row.fuel_cost_eur == pytest.approx(100 * LIGNITE + (50 - 18) * GAS)
    assert row.curtailed_twh * 1e6 == pytest.approx(10)


def test_minimum_output_curtails_wind_but_never_exceeds_demand():
    operation = PLAIN_MERIT_ORDER | {"minimum_output": {"lignite": 0.4}}
    result = sw.run(small([60, 10], wind_mw=[50, 50], operation=operation))
    assert result.dataset.generation_mw.sel(carrier="lignite").values == pytest.approx([40, 9.9])
    assert result.dataset.price_eur_per_mwh.values == pytest.approx([0, 0])


def test_neighbours_buy_surplus_and_sell_when_it_is_dear():
    result = sw.run(small([50, 130], wind_mw=[75, 0], trade={"import_gw": 0.1, "export_gw": 0.1}))
    mean = (LIGNITE + GAS) / 2
    flows = result.dataset.generation_mw.sel(carrier=["import", "export"])
    # Two export blocks of 20 MW bid more than lignite costs; two import blocks undercut gas.
    assert flows.values == pytest.approx(np.array([[0, 30], [-40, 0]]))
    assert result.dataset.price_eur_per_mwh.values == pytest.approx([LIGNITE, 1.3 * mean])


def test_bids_fall_to_the_foot_of_the_merit_order_and_rise_to_its_top():
    keys = {"bid_at_cost": False, "inflexible_share": 1, "scarcity_eur_per_mwh": 40}
    network = sw.build_network(small([1, 1], operation=PLAIN_MERIT_ORDER | keys))
    bids = network.generators_t.marginal_cost.iloc[0]
    assert list(bids[["lignite_1", "gas_1"]]) == pytest.approx([LIGNITE * (1 - 0.5**2), GAS + 20])


def test_demand_and_capacity_are_scaled():
    scenario = small([1, 2], demand_twh=8760 * 150 / 1e6, capacity_gw={"lignite": 0, "gas": 0.3})
    result = sw.run(scenario)
    assert result.dataset.demand_mw.values == pytest.approx([100, 200])
    assert result.summary.system_cost_eur.item() == pytest.approx(300 * GAS)


@settings(max_examples=4)
@given(seed=st.integers(0, 999), added_gw=st.floats(0.1, 3), caps=st.booleans())
def test_the_solution_balances_and_equals_the_plain_solve(seed, added_gw, caps):
    scenario = summer_days(3, seed, added_pv_gw=added_gw, orientation="system_optimal")
    result = sw.run(scenario | ({"region_caps_gw": 0.7 * added_gw} if caps else {}))
    data, row = result.dataset, result.summary.iloc[0]
    assert data.generation_mw.sum("carrier").values == pytest.approx(data.demand_mw.values)
    assert data.capacity_mw.sum() == pytest.approx(1e3 * added_gw)
    assert data.added_pv_mw.min() >= 0
    assert data.price_eur_per_mwh.min() >= -1e-9
    revenue, energy = (
        (data.capacity_mw * data[name]).sum()
        for name in ("revenue_eur_per_kwp", "yield_kwh_per_kwp")
    )
    assert row.market_value_eur_per_mwh == pytest.approx(1e3 * revenue / energy)
    network = result.network
    stored = network.storage_units_t
    assert (stored.p_store * stored.p_dispatch).abs().max().max() < 1e-6
    optimize(network)
    assert network.objective == pytest.approx(row.system_cost_eur, rel=1e-9)


def test_an_extended_network_gives_the_same_metrics_and_survives_saving(tmp_path):
    scenario = summer_days(orientation="system_optimal")
    usual = sw.run(scenario)
    usual.save(tmp_path)
    again = sw.evaluate(scenario, sw.open_result(tmp_path).network).summary
    columns = ["system_cost_eur", "co2_mt", "value_factor", "curtailed_twh", "mean_tilt"]
    assert again[columns].values == pytest.approx(usual.summary[columns].values)

    network = sw.build_network(scenario)
    with quiet():
        network.add("Generator", "tidal", bus="market", p_nom=50)
    optimize(network)
    extended = sw.evaluate(scenario, network)
    assert extended.summary.co2_mt.item() < usual.summary.co2_mt.item()
    assert extended.dataset.generation_mw.sel(carrier="tidal").max() == pytest.approx(50)
    with pytest.raises(sw.InputError, match="not this scenario's"):
        sw.evaluate(scenario | {"added_pv_gw": 2}, network)


def test_added_plants_links_and_buses_are_counted_where_they_stand():
    scenario = small([150, 20], wind_mw=[0, 100])
    network = sw.build_network(scenario)
    with quiet():
        plant = {"carrier": "gas", "efficiency": 0.6, "marginal_cost": 50}
        network.add("Generator", "new", bus="market", p_nom=100, **plant)
        network.add("Generator", "tidal", bus="market", p_nom=100, p_max_pu=[0, 1])
        network.add("Bus", "hydrogen", carrier="hydrogen")
        network.add("Load", "steel", bus="hydrogen", p_set=15)
        network.add("Generator", "well", bus="hydrogen", p_nom=5)
        network.add("Link", "cell", bus0="market", bus1="hydrogen", p_nom=20, efficiency=0.5)
    optimize(network)
    data = sw.evaluate(scenario, network).dataset
    assert data.demand_mw.values == pytest.approx([170, 40])
    assert data.generation_mw.sum("carrier").values == pytest.approx([170, 40])
    assert data.curtailed_mw.values == pytest.approx([0, 160])
    assert data.generation_mw.sel(carrier=["wind", "tidal"]).values[:, 1] == pytest.approx(20)
    assert data.fuel_cost_eur.item() == pytest.approx(100 * LIGNITE + 70 * 50)
    assert data.co2_mt.item() * 1e6 == pytest.approx(100 / 0.4 * 0.399 + 70 / 0.6 * 0.201)


def evaluated(scenario, extend):
    network = sw.build_network(scenario)
    with quiet():
        extend(network)
    optimize(network)
    return sw.evaluate(scenario, network).summary.iloc[0]


def test_renewables_are_told_by_their_carrier_and_not_by_their_bid():
    def bid(network):
        network.generators.loc["wind", "marginal_cost"] = -20
        network.add("Generator", "idle", bus="market", carrier="hydrogen", p_nom=30)

    row = evaluated(small([150, 40], wind_mw=[100, 100]), bid)
    assert (1e6 * row.curtailed_twh, 1e3 * row.peak_residual_load_gw) == pytest.approx((60, 50))


@pytest.mark.parametrize("link_mw", [0, 20])
def test_another_zone_adds_only_what_we_buy_from_it(link_mw):
    def add_zone(network):
        network.add("Bus", "abroad")
        network.add("Load", "abroad", bus="abroad", p_set=500)
        network.add("Generator", "far", bus="abroad", carrier="gas", p_nom=600, marginal_cost=3)
        network.add("Link", "border", bus0="abroad", bus1="market", p_nom=link_mw)

    with pytest.warns(sw.SunworthWarning, match="abroad count as other zones"):
        row, home_mwh = evaluated(small([60, 60]), add_zone), 2 * (60 - link_mw)
    assert 1e6 * row.co2_mt == pytest.approx(home_mwh / 0.4 * 0.399)
    assert row.fuel_cost_eur == pytest.approx(home_mwh * LIGNITE)
    assert row.system_cost_eur == pytest.approx(home_mwh * LIGNITE + 2 * link_mw * 3)


def test_fuel_and_stores_behind_links_are_ours():
    def add_plant(network):
        network.add("Bus", "gas", carrier="gas")
        network.add("Generator", "well", bus="gas", carrier="gas", p_nom=600, marginal_cost=1)
        network.add("Link", "turbine", bus0="gas", bus1="market", p_nom=600, efficiency=0.5)
        network.add("Bus", "cells")
        network.add("Link", "cells", bus0="market", bus1="cells", p_nom=30, p_min_pu=-1)
        network.add("Store", "cells", bus="cells", e_nom=30, e_initial=20)

    row = evaluated(small([60, 60]), add_plant)
    assert (1e6 * row.co2_mt, row.system_cost_eur) == pytest.approx((200 * 0.201, 200))


def test_only_an_unchanged_system_is_scored_against_observed_prices():
    scenario = summer_days(added_pv_gw=0)
    scenario["system"]["observed_price"] = series(np.arange(96), "price_eur_per_mwh")
    scores = ["price_correlation", "price_mae_eur_per_mwh"]
    swept = sw.run(scenario | {"sweep": {"added_pv_gw": [0, 1]}}).summary
    assert swept[scores].notna().values.tolist() == [[True, True], [False, False]]
    assert evaluated(scenario, lambda network: None)[scores].notna().all()
    more = evaluated(scenario, lambda network: network.add("Load", "more", bus="market", p_set=9))
    assert more[scores].isna().all()
    assert not MarketScenario().changes_system
    assert MarketScenario(co2_eur_per_t=80).changes_system
