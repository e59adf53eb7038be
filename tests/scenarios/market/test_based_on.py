"""Laying keys on de_2025, and refusing what does not fit it."""

import json

import numpy as np
import pandas as pd
import pytest

import sunworth as sw
from sunworth import notes
from sunworth.components.market.power_system import power_system
from sunworth.components.market.system import bundled
from sunworth.data import market
from sunworth.data.inputs import Inputs
from sunworth.scenarios.source import Source
from sunworth.scenarios.sweep import Sweep
from sunworth.studies.market.problem import problem_of
from tests.markets import days_of_de_2025, series

pytestmark = pytest.mark.filterwarnings("ignore:The system covers")

TODAY, INPUTS = {"study": "market", "system": "de_2025"}, Inputs()


def case_of(scenario, **overrides):
    overrides = {key.replace("__", "."): value for key, value in overrides.items()}
    return Sweep.of(Source.of(scenario, overrides)).case(())


def warnings_of(scenario, **overrides):
    with notes.collect() as made:
        power_system(case_of(scenario, **overrides), INPUTS)
    return " ".join(note.text for note in made if note.level == "warning")


def test_de_2025_holds_the_published_totals_on_the_calendar_of_2025():
    system = power_system(case_of(TODAY), INPUTS)
    demand_mw = pd.Series(system.demand_mw, system.axis.local)
    assert str(system.axis) == "2025-01-01 00:00 to 2026-01-01 00:00"
    assert (demand_mw.sum() / 1e6, demand_mw.max()) == pytest.approx((466, 75_600), rel=1e-4)
    twh = system.renewable_mw.sum() / 1e6
    assert list(twh) == pytest.approx([73.8, 106.8, 26.2, 14.2, 35.9, 15.4], rel=1e-4)
    assert list(demand_mw.groupby(demand_mw.index.day_name()).mean().nsmallest(2).index) == [
        "Sunday",
        "Saturday",
    ]
    assert demand_mw["2025-04-21"].mean() < 0.85 * demand_mw["2025-04-14"].mean(), "Easter Monday"
    # In the bundled generation of 2018, exports make this about 0.3.
    wind_mw = system.renewable_mw["wind_onshore"].to_numpy()
    weekly = [(mw[168:] - mw[:-168]) for mw in (wind_mw, system.demand_mw)]
    assert abs(np.polyfit(*weekly, 1)[0]) < 0.05


def test_a_dotted_key_changes_one_thing_and_keeps_the_rest():
    base = bundled("de_2025")
    system = case_of(
        TODAY,
        system__commitment__availability__gas=0.9,
        system__storage__pumped_hydro__power_mw=5000,
        system__fuel_eur_per_mwh__gas=99,
        system__renewable_bids__supported_gw__pv=150,
    ).system
    assert system.commitment.availability == base.commitment.availability | {"gas": 0.9}
    assert system.storage["pumped_hydro"].usable_mwh == base.storage["pumped_hydro"].usable_mwh
    assert system.fuel_eur_per_mwh == base.fuel_eur_per_mwh | {"gas": 99}
    assert system.renewable_bids.supported_gw["wind_onshore"] == 70


def test_an_own_series_inherits_no_capacity():
    own = {"series": series(np.ones(48), "wind_mw")}
    renewables = case_of(TODAY, system__renewables__wind_onshore=own).system.renewables
    assert renewables["wind_onshore"].capacity_mw is None
    assert renewables["pv"] == bundled("de_2025").renewables["pv"]


@pytest.mark.parametrize(
    "own",
    [
        {},
        {"neighbours": None, "renewables": {"biomass": None}, "storage": {"pumped_hydro": None}},
        {"neighbours": {"import_gw": 3}, "storage": 2018, "co2_eur_per_t": 0},
        {"renewables": {"tidal": {"availability": 0.5, "capacity_mw": 9}}},
    ],
)
def test_a_stored_system_is_the_same_system_and_names_no_bundled_file(own):
    case = case_of(TODAY | {"system": {"based_on": "de_2025", **own}})
    stored = case.model_dump_json()
    assert case_of(json.loads(stored)) == case == case_of(case)
    assert "csv" not in stored


def test_a_sweep_reruns_from_its_result_to_the_same_numbers(tmp_path):
    scenario = days_of_de_2025(days=2, sweep={"capacity_gw.lignite": [0, 15]})
    system = scenario["system"]
    for part, key in [(system, "demand"), *((r, "series") for r in system["renewables"].values())]:
        file = tmp_path / f"{part[key].name}.csv"
        part[key].to_csv(file)
        part[key] = {"file": file}
    result = sw.run(scenario)
    assert np.diff(result.summary.mean_price_eur_per_mwh) < 0 < np.diff(result.summary.co2_mt)
    pd.testing.assert_frame_equal(
        *(r.summary.drop(columns="solve_seconds") for r in (result, sw.run(result.scenario)))
    )


def own(name, factor=1, **keys):
    mw = days_of_de_2025(days=7)["system"]["renewables"][name]["series"]
    return {f"system.renewables.{name}": {"series": factor * mw, **keys}}


DEMAND_MW = days_of_de_2025(days=7)["system"]["demand"]


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"system": "de_2024"}, "system: de_2024 is not a bundled system.*de_2025"),
        ({"system.based_on": "de_2024"}, "system.based_on: de_2024 is not.*Choose from: de_2025"),
        ({"system.demand": DEMAND_MW.shift(-365, "D")}, "demand: covers 2024-05-09.*renewables.pv"),
        ({"system.demand": DEMAND_MW / 1e3}, "system.demand: averages .* `unit`"),
        ({"system.demand": DEMAND_MW * 4}, "system.demand: averages .* `unit`"),
        (own("wind_onshore", 1e-3), "wind_onshore: peaks at .* `unit`"),
        (own("biomass", 1e3), "biomass: peaks at .* `unit`"),
        (own("pv"), "pv.capacity_mw: is missing"),
        (own("pv", capacity_mw=109), "pv.capacity_mw: is 109, but the series reaches"),
        (own("pv", capacity_mw=109e6), "pv.capacity_mw: is 109,000,000, but the series peaks"),
        ({"system.renewables.pv.capacity_mw": 2e5}, "scale the bundled one with capacity_gw.pv"),
        ({"system.renewables.biomas": None}, "removes nothing. Did you mean biomass"),
        ({"system.renewables.run_of_river": None}, "neighbours.river_weight: needs a renewable"),
        ({"system.renewable_bids.supported_gw.solar": 1}, "supported_gw.solar: is no renewable"),
        ({"system.renewables.pv_1": {"availability": 1, "capacity_mw": 1}}, "name is taken"),
        ({"system.neighbours.price_factors": [1, 0.5]}, "must not fall"),
        ({"system.commitment": None}, "system.scarcity: needs commitment"),
        ({"trade.import_gw": 5}, "trade: has no use.*system.neighbours.import_gw"),
        ({"operation.availability.gas": 1}, "operation.availability: .*system.commitment"),
    ],
)
def test_what_does_not_fit_is_refused_by_name(overrides, message):
    with pytest.raises(sw.InputError, match=message), notes.collect():
        power_system(Sweep.of(Source.of(TODAY, overrides)).case(()), INPUTS)


def test_a_real_series_beside_the_bundled_weather_is_warned_of():
    assert not warnings_of(TODAY)
    assert "out of step with its renewables.pv" in warnings_of(TODAY, system__demand=DEMAND_MW)


def test_another_year_at_the_prices_of_2025_is_warned_of():
    scenario = days_of_de_2025(co2_eur_per_t=60, capacity_gw={"lignite": 16})
    system = scenario["system"]
    for part, key in [(system, "demand"), *((r, "series") for r in system["renewables"].values())]:
        part[key] = part[key].shift(-364, "D")
    stale = "fuel_eur_per_mwh.gas, fuel_eur_per_mwh.hard_coal, capacity_gw.hard_coal."
    assert f"still are: {stale}" in warnings_of(scenario)


@pytest.mark.parametrize("keys", [{}, {"region_caps_gw": 2}])
def test_added_pv_goes_to_germany_and_austria_keeps_its_surfaces(keys):
    case = case_of(days_of_de_2025(days=1, regions=None, added_pv_gw=30, **keys))
    with notes.collect() as made:
        problem = problem_of(case, INPUTS)
    mw = pd.Series(problem.fixed_mw.sum(axis=1), problem.places)
    assert (mw.sum(), mw[list(market.AUSTRIAN_REGIONS)].sum()) == pytest.approx((30e3, 0))
    assert any("Austrian regions sell at the German price" in note.text for note in made)


def test_solar_share_takes_de_2025():
    with pytest.warns(sw.SunworthWarning, match="scales the published feed-in, 677 kWh per kWp"):
        row = sw.run({"study": "solar_share", "system": "de_2025", "pv_gw": 10}).summary.iloc[0]
    # 73.8 TWh from about 109 GW, none of it curtailed.
    assert row.solar_share == pytest.approx(10 * 73.8 / 109 / 466, rel=0.01)


@pytest.mark.parametrize(
    "more", [{}, {"capacity_gw__gas": 56.6}, {"system__commitment__availability__gas": 0.9}]
)
def test_more_gas_plants_bring_no_more_must_run_output(more):
    fleet = power_system(case_of(TODAY, **more), INPUTS).tranches
    must_run_mw = fleet.minimum_pu["gas_must_run"] * fleet.table.at["gas_must_run", "capacity_mw"]
    assert must_run_mw.mean() == pytest.approx(0.24 * 0.46 * 36_600, rel=0.005)


def test_what_would_count_twice_is_warned_of():
    pumps = {"power_mw": 9000, "usable_mwh": 45_000}
    assert "on top of the inherited pumped_hydro" in warnings_of(
        TODAY, system__storage__pumps=pumps
    )
    days = days_of_de_2025()
    load_mw = days["system"]["demand"]
    with_trade = warnings_of(days, system__demand=[load_mw, (load_mw - 45_000).rename("more_mw")])
    assert "it would count twice" in with_trade


@pytest.mark.parametrize("key", ["storage", "renewable_bids__supported_gw"])
def test_an_empty_mapping_that_would_change_nothing_is_refused(key):
    with pytest.raises(sw.InputError, match="is empty, which keeps"):
        case_of(TODAY | {"system": {"based_on": "de_2025"}}, **{f"system__{key}": {}})
