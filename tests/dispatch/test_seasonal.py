import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sunworth.data.timeaxis import TimeAxis
from sunworth.dispatch.highs import optimize
from sunworth.dispatch.seasonal import Island, Ratios, UnitCosts, reserve_levels
from sunworth.networks import seasonal

STEPS = 48
AXIS = TimeAxis(pd.Timestamp("2025-01-01", tz="UTC"), pd.Timedelta("30min"), STEPS, "UTC")
seeds = st.integers(0, 10_000)


def random_island(seed):
    rng = np.random.default_rng(seed)
    load, pv = rng.random((2, STEPS)) * (rng.random((2, STEPS)) < 0.7)
    load, pv = load / load.sum(), pv / pv.sum()
    reserve = reserve_levels(load, np.arange(STEPS) % 6 == 4, rng.choice([0, 1, 2.5]))
    return Island(load, pv, reserve, *rng.choice([0.5, 0.9, 1.0], 2))


def highs(island, pv_ratio, costs):
    """With 1 kWh of load and 1 kWh per kWp, the network's sizes are the ratios."""
    plant = seasonal.SeasonalPlant(
        AXIS,
        island.load / AXIS.step_hours,
        island.pv / AXIS.step_hours,
        pv_ratio,
        island.reserve,
        island.charge_efficiency,
        island.discharge_efficiency,
        *costs,
    )
    network = seasonal.build(plant)
    optimize(network)
    found = seasonal.read(network)
    energies = (power.sum() * AXIS.step_hours for power in (found.discharge_kw, found.export_kw))
    return Ratios(found.pv_kwp, found.storage_kwh, *energies)


def test_a_day_and_a_night_by_hand():
    island = Island(np.array([0.5, 0.5]), np.array([1.0, 0]), np.array([0, 0.1]), 0.8, 0.5)
    # The night's 0.5 takes 1 from the store, which takes 1.25 to put in.
    assert island.least_pv_ratio == pytest.approx(1.75)
    assert island.ratios(2) == pytest.approx((2, 1.1, 0.5, 0.25))


def test_a_winter_across_new_year_counts_as_one():
    island = Island(np.full(4, 0.25), np.array([0, 0.5, 0.5, 0]), np.zeros(4), 1, 1)
    assert island.ratios(3).storage == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("days", "expected"),
    [(0, [0, 0, 0]), (1, [5, 9, 7]), (1.5, [9.5, 12.5, 9.5]), (4, [26, 30, 28])],
)
def test_the_reserve_is_the_load_ahead(days, expected):
    levels = reserve_levels(np.arange(1.0, 7), np.arange(6) % 2 == 0, days)
    assert levels[::2] == pytest.approx(expected)
    assert not levels[1::2].any()


@given(seeds, st.sampled_from([1, 1.01, 1.5, 4]))
def test_the_schedule_balances_and_needs_all_of_the_store(seed, margin):
    island = random_island(seed)
    ratios = island.ratios(island.least_pv_ratio * margin)
    flows = island.flows(ratios)
    gained = flows.charge * island.charge_efficiency - flows.discharge / island.discharge_efficiency
    assert flows.level - np.roll(flows.level, 1) == pytest.approx(gained, abs=1e-12)
    assert flows.pv + flows.discharge - flows.charge - flows.export == pytest.approx(island.load)
    assert min(part.min() for part in flows) >= 0
    assert not (flows.charge * flows.discharge).any()
    assert flows.level.max() == pytest.approx(ratios.storage)
    assert (flows.level - island.reserve).min() == pytest.approx(0, abs=1e-12)
    assert flows.export.sum() == pytest.approx(ratios.export, abs=1e-12)


@settings(max_examples=4)
@given(seeds, st.sampled_from([1.001, 1.3, 3]))
def test_the_least_store_is_the_networks(seed, margin):
    island = random_island(seed)
    pv_ratio = island.least_pv_ratio * margin
    assert island.ratios(pv_ratio) == pytest.approx(highs(island, pv_ratio, [0] * 4), abs=1e-7)


@settings(max_examples=4)
@given(seeds, st.sampled_from([0.05, 1, 20]))
def test_the_cheapest_pair_costs_what_the_networks_does(seed, capacity_cost):
    island, costs = random_island(seed), UnitCosts(0.1, capacity_cost, 0.05, 0.07)
    expected = costs.per_kwh(highs(island, None, costs))
    assert costs.per_kwh(island.cheapest(costs)) == pytest.approx(expected, rel=1e-7)
