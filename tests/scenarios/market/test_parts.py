"""Commitment, scarcity, neighbours and renewable bids, each on a case worked by hand."""

import numpy as np
import pandas as pd
import pytest

import sunworth as sw
from sunworth.analysis.prices import daily_spread
from sunworth.components.market.power_system import power_system
from sunworth.data.inputs import Inputs
from sunworth.data.timeaxis import HOUR, TimeAxis
from sunworth.scenarios.source import plain
from sunworth.schema import MarketScenario
from tests.markets import ONE_PLANE, series

pytestmark = pytest.mark.filterwarnings("ignore:The system covers")

# Gas at 18.75 and no CO2 price: a plant of 50 % costs 37.5 + 2.5 = 40 EUR/MWh at full load.
PLANT = {"fuel": "gas", "capacity_mw": 100, "efficiency": 0.5}
ALWAYS_THERE = {
    "availability": {"gas": 1},
    "must_run": {"gas": 0},
    "minimum_load": {"gas": 0.5},
    "no_load_share": 0,
    "start_fuel_mwh_per_mw": {"gas": 0},
    "start_wear_eur_per_mw": 0,
}
# Their plants cost 40 too: the price is 4 EUR/MWh for each GW of residual load.
NEIGHBOURS = {
    **dict.fromkeys(("peak_weight", "river_weight", "coal_share", "surplus_below_gw"), 0),
    **dict.fromkeys(("trade_weight", "congestion_gw"), 0),
    "pv_weight": 0.5,
    "wind_weight": 1,
    "price_step_gw": 10,
    "price_factors": [1, 2],
    "surplus_eur_per_mwh_per_gw": 3,
    "import_gw": 100,
    "export_gw": 100,
}


def case(demand_mw, pv_mw=0, wind_mw=0, minutes=60, pv_capacity_mw=100, **system):
    """Each value holds for an hour."""

    def steps(values, name):
        hourly = np.broadcast_to(values, len(demand_mw))
        return series(hourly.repeat(60 // minutes), name, f"{minutes}min", "2018-06-01 09:00")

    renewables = {
        "pv": {"series": steps(pv_mw, "pv_mw"), "capacity_mw": pv_capacity_mw},
        "wind": {"series": steps(wind_mw, "wind_mw")},
    }
    own = {"demand": steps(demand_mw, "demand_mw"), "renewables": renewables, "plants": [PLANT]}
    system = own | {"fuel_eur_per_mwh": {"gas": 18.75}} | system
    return {"study": "market", "system": system, "step": f"{minutes}min", **ONE_PLANE}


def run(scenario):
    result = sw.run(scenario)
    return result.dataset.price_eur_per_mwh.values, result.summary.iloc[0]


@pytest.mark.parametrize("minutes", [60, 15])
def test_a_peak_pays_for_its_start_and_the_valley_before_it_is_cheaper(minutes):
    # 20 MW keep at most 40 on line, so 40 more start for the peak. One more MW in the valley
    # keeps 2 on line, and saves their start.
    commitment = ALWAYS_THERE | {
        "start_wear_eur_per_mw": 22,
        "start_fuel_mwh_per_mw": {"gas": 0.16},
    }
    price, row = run(case([20, 80], minutes=minutes, commitment=commitment))
    start = 22 + 0.16 * 18.75
    assert price.reshape(2, -1).mean(axis=1) == pytest.approx([40 - 2 * start, 40 + start])
    assert row.fuel_cost_eur == pytest.approx(100 * 40 + 40 * start)
    assert row.operating_cost_eur == pytest.approx(row.fuel_cost_eur)
    assert row.system_cost_eur == pytest.approx(row.fuel_cost_eur)
    assert 1e6 * row.co2_mt == pytest.approx((100 / 0.5 + 40 * 0.16) * 0.201)


def test_a_plant_stays_on_line_at_part_load_and_pays_for_it():
    # Being on line costs 4 EUR per MW and hour, and output 36: cheaper than a start at 100.
    commitment = ALWAYS_THERE | {"start_wear_eur_per_mw": 100, "no_load_share": 0.1}
    price, row = run(case([80, 60, 70], minutes=15, commitment=commitment))
    assert price.reshape(3, -1).mean(axis=1) == pytest.approx([40, 36, 44])
    assert row.fuel_cost_eur == pytest.approx(210 * 36 + 220 * 4)
    assert 1e6 * row.co2_mt == pytest.approx((0.9 * 210 + 0.1 * 220) / 0.5 * 0.201)


def test_must_run_output_curtails_wind_and_gives_way_to_demand():
    commitment = ALWAYS_THERE | {"must_run": {"gas": 0.3}, "heat_swing": 0}
    data = sw.run(case([50, 10], wind_mw=40, commitment=commitment)).dataset
    assert data.generation_mw.sel(carrier="gas").values == pytest.approx([30, 9.9])
    assert data.curtailed_mw.values == pytest.approx([20, 39.9])


def test_prices_rise_through_peakers_and_demand_response():
    # Peakers of 37.5 and 25 % cost 52.5 and 77.5, and stand at 1/4 and 3/4 of the way.
    peakers = [PLANT | {"efficiency": efficiency} for efficiency in (0.375, 0.25)]
    scarcity = {
        "markup": 1.6,
        "demand_response_gw": 0.02,
        "demand_response_eur_per_mwh": [500, 900],
    }
    keys = {"plants": [PLANT, *peakers], "commitment": ALWAYS_THERE, "scarcity": scarcity}
    with pytest.warns(sw.SunworthWarning, match="short of capacity"):
        price, row = run(case([50, 150, 250, 305, 315], **keys))
    assert row.demand_response_hours == 2
    assert price == pytest.approx([40, 52.5 * 1.1, 77.5 * 1.9, 500, 900])
    assert row.fuel_cost_eur == pytest.approx(450 * 40 + 350 * 52.5 + 250 * 77.5)
    assert row.operating_cost_eur == pytest.approx(row.fuel_cost_eur + 15 * 500 + 5 * 900)
    assert row.system_cost_eur - row.operating_cost_eur == pytest.approx(350 * 5.25 + 250 * 69.75)


def test_the_price_falls_below_zero_as_more_is_curtailed():
    # Of 100 MW, 10 bid -5, 30 bid -25 and 60 bid -70.
    keys = {"renewable_bids": {"pv_eur_per_mwh": -100}, "minutes": 15}
    price, row = run(
        case([120, 95, 80, 40], pv_mw=100, **keys) | {"operation": {"bid_at_cost": True}}
    )
    assert price[::4] == pytest.approx([40, -5, -25, -70])
    assert row.market_value_eur_per_mwh == pytest.approx((4000 - 475 - 2000 - 2800) / 400)
    assert (row.negative_price_hours, row.zero_price_hours, row.surplus_hours) == (3, 0, 3)
    assert (row.pv_share_at_negative_prices, 1e6 * row.curtailed_twh) == pytest.approx((0.75, 85))
    assert row.operating_cost_eur == pytest.approx(20 * 40)
    assert np.isnan(row.net_import_twh)


def test_capacity_without_support_stops_at_zero_and_before_the_rest():
    bids = {"pv_eur_per_mwh": -100, "supported_gw": {"pv": 0.05}}
    price, row = run(case([70, 48], pv_mw=100, renewable_bids=bids))
    assert price == pytest.approx([0, -5], abs=1e-6)
    assert (row.zero_price_hours, row.negative_price_hours) == (1, 1)


def test_added_pv_never_sells_at_a_negative_price():
    scenario = case([200, 40], pv_mw=50, renewable_bids={}) | {"added_pv_gw": 0.1}
    data = sw.run(
        scenario | {"operation": {"bid_at_cost": True, "availability": {"gas": 1}}}
    ).dataset
    assert data.price_eur_per_mwh.values[1] < 0
    assert data.added_pv_mw.values[0] > 50
    assert data.added_pv_mw.values[1] == pytest.approx(0, abs=1e-6)
    assert data.market_value_eur_per_mwh.item() > 0 > data.price_eur_per_mwh.values[1]


def first_import_price(scenario):
    """Read from the system, since without congestion no dispatch can change it."""
    case = MarketScenario.model_validate(plain(scenario))
    neighbours = power_system(case, Inputs()).neighbours.with_added_pv(1e3 * case.added_pv_gw)
    return neighbours.blocks().eur_per_mwh["import_1"].values


def traded(demand_gw, pv_gw=0, wind_gw=0, **keys):
    system = {
        "plants": [],
        "fuel_eur_per_mwh": {"gas": 37.5 * 0.55, "hard_coal": 75 * 0.42},
        "neighbours": NEIGHBOURS | keys,
        "renewable_bids": {"pv_eur_per_mwh": -500, "wind_eur_per_mwh": -500},
    }
    return case(*(1e3 * np.array(gw) for gw in (demand_gw, pv_gw, wind_gw)), 60, 60e3, **system)


def test_the_neighbours_price_follows_our_sun_and_wind():
    # Residual loads of 15, 30, 10, 7 and -5 GW; the last at half of the 30 GW of bright sun.
    price, row = run(traded([15, 30, 20, 15, 10], [0, 0, 20, 0, 15], [0, 0, 0, 8, 7.5]))
    assert price == pytest.approx([60, 120, 40, 28, -7.5], abs=0.002)
    assert 1e3 * row.net_import_twh == pytest.approx(15 + 30 + 0 + 7 - 12.5)


def test_trade_and_congestion_move_their_price():
    # 6 of 10 GW lie in the block from 50 to 65 % of the limit.
    keys = {"import_gw": 10, "export_gw": 10, "trade_weight": 0.5, "congestion_gw": 8}
    price, _ = run(traded([6, 20], [0, 26], **keys))
    shift_gw = 0.5 * 5.75 + 8 * 0.575**3
    assert price == pytest.approx([4 * (6 + shift_gw), 4 * (7 - shift_gw)], abs=0.002)


def test_their_price_scales_with_gas_and_coal():
    # Their coal plants cost 75 + 5.
    price = first_import_price(traded([10, 10], coal_share=0.25))
    assert price == pytest.approx([50, 50], abs=0.002)


def test_a_short_peak_costs_more_than_a_long_one():
    price = first_import_price(traded([10] * 15 + [15] + [10] * 15 + [15] * 30, peak_weight=1))
    # A bell of 3 hours' width gives its middle hour a weight of 1 / (3 √(2π)).
    assert price[15] == pytest.approx(4 * (15 + 5 * (1 - 0.133)), abs=0.01)
    assert price[[14, -1]] == pytest.approx([40, 60], abs=0.002)


@pytest.mark.parametrize(("alongside", "expected"), [(True, 4 * (30 - 10)), (False, 4 * (30 - 5))])
@pytest.mark.parametrize("growth", [{"added_pv_gw": 60}, {"capacity_gw": {"pv": 120}}])
def test_the_neighbours_build_alongside_if_told_to(alongside, expected, growth):
    price = first_import_price(traded([30, 30], 10, build_alongside=alongside) | growth)
    assert price == pytest.approx([expected] * 2, abs=0.002)


def test_what_the_neighbours_add_takes_their_price_to_zero_and_no_further():
    price, row = run(traded([10, 10], 12) | {"added_pv_gw": 120})
    assert price == pytest.approx([0, 0], abs=0.002)
    assert (row.negative_price_hours, row.net_import_twh) == pytest.approx((0, -0.004))


def test_the_spread_is_of_whole_local_days():
    # The series starts at 11:00 local time, so its first 13 hours are no whole day.
    price = [30] + [10] * 12 + [10, 12] * 12 + [10, 15] * 12
    axis = TimeAxis(pd.Timestamp("2018-06-01 09:00Z"), HOUR, len(price), "Europe/Berlin")
    assert daily_spread(np.array(price), axis) == pytest.approx((2 + 5) / 2)
