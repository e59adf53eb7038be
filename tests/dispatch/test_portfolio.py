import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from sunworth.data.timeaxis import TimeAxis
from sunworth.dispatch.highs import optimize
from sunworth.dispatch.portfolio import MixSearch, Steps
from sunworth.networks import portfolio

STEPS, PROFILES = 60, 4
AXIS = TimeAxis(pd.Timestamp("2025-01-01", tz="UTC"), pd.Timedelta("15min"), STEPS, "UTC")
LOWER, UPPER = np.array([0, 0.1, 0, 0]), np.array([1, 1, 0.2, 1])
seeds, ratios = st.integers(0, 10_000), st.sampled_from([0.5, 1, 1.5, 3])


def random_steps(seed):
    rng = np.random.default_rng(seed)
    kinds = rng.random((25, PROFILES + 1))
    kinds[:5, 0] = 0
    table = kinds[rng.integers(0, 25, STEPS)]
    table /= table.sum(axis=0)
    return Steps(table[:, 0], table[:, 1:])


def test_two_shifts_by_hand():
    steps = Steps(np.array([0.3, 0.7]), np.eye(2))
    search = MixSearch(steps, 1, np.zeros(2), np.ones(2))
    assert search.best() == pytest.approx([0.3, 0.7])
    low, high = search.ranges(most_surplus=0.1)
    assert low == pytest.approx([0.2, 0.6])
    assert high == pytest.approx([0.4, 0.8])


@given(seeds, ratios)
def test_merging_keeps_the_surplus_of_any_mix(seed, ratio):
    steps, shares = random_steps(seed), np.random.default_rng(seed).dirichlet(np.ones(PROFILES))
    assert steps.merged().pv.size <= 20
    assert steps.merged().surplus(ratio, shares) == pytest.approx(steps.surplus(ratio, shares))


@settings(max_examples=4)
@given(seeds, ratios)
def test_the_best_mix_costs_what_the_networks_does(seed, ratio):
    steps = random_steps(seed)
    pv_kw = 1000 * steps.pv / AXIS.step_hours
    prices = {"pv_cost": 0.2, "retail": 0.22, "buy": 0.13, "sell": 0.07}
    supply = portfolio.Supply(
        AXIS, pv_kw, "abcd", steps.loads, 1000 * ratio, LOWER, UPPER, **prices
    )
    network = portfolio.build(supply)
    optimize(network)

    shares = MixSearch(steps.merged(), ratio, LOWER, UPPER).best()
    sold = steps.surplus(ratio, shares)
    cost = 1000 * (0.2 - 0.22 * (1 - sold) + 0.13 * (ratio - 1 + sold) - 0.07 * sold)
    assert cost == pytest.approx(network.objective, abs=1e-5)
    assert shares.sum() == pytest.approx(1)
    assert (shares >= LOWER - 1e-9).all() and (shares <= UPPER + 1e-9).all()


@settings(max_examples=8)
@given(seeds, ratios)
def test_ranges_are_those_of_the_plain_programme(seed, ratio):
    steps = random_steps(seed)
    search = MixSearch(steps.merged(), ratio, LOWER, UPPER)
    most = steps.surplus(ratio, search.best()) + 0.005
    is_share = np.arange(PROFILES + STEPS) < PROFILES
    plain = {
        "A_ub": np.vstack([np.hstack([-ratio * steps.loads, -np.eye(STEPS)]), ~is_share]),
        "b_ub": [*-steps.pv, most],
        "A_eq": [is_share],
        "b_eq": [1],
        "bounds": [*zip(LOWER, UPPER, strict=True), *[(0, None)] * STEPS],
    }
    for sign, found in zip((1, -1), search.ranges(most), strict=True):
        objectives = sign * np.eye(PROFILES, PROFILES + STEPS)
        assert found == pytest.approx(
            [sign * linprog(c, **plain).fun for c in objectives], abs=1e-5
        )
