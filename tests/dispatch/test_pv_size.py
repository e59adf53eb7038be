import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sunworth.data.timeaxis import TimeAxis
from sunworth.dispatch.highs import optimize
from sunworth.dispatch.pv_size import cheapest_kwp
from sunworth.networks import household
from sunworth.planning.levelised import LevelisedPlant

AXIS = TimeAxis(pd.Timestamp("2025-06-01", tz="UTC"), pd.Timedelta("15min"), 96, "UTC")


@pytest.mark.parametrize(
    ("cost", "kwp"), [(0.31, 0), (0.29, 1), (0.16, 1), (0.14, 8), (0.10, 8), (0.09, np.inf)]
)
def test_by_hand(cost, kwp):
    # Past 1 kWp, three quarters of the yield earn 0.10 and the rest 0.30: 0.15 on average.
    load_kw, pv = np.array([0.6, 1.6, 5]), np.array([0.6, 0.2, 0])
    assert cheapest_kwp(load_kw, pv, cost=cost, buy=0.3, sell=0.1) == pytest.approx(kwp)


@settings(max_examples=4)
@given(st.integers(0, 10_000), st.sampled_from([0.113, 0.2, 0.27]))
def test_the_size_is_the_household_networks(seed, cost):
    rng = np.random.default_rng(seed)
    load_kw, pv = rng.random(96), rng.uniform(0.05, 1, 96) * (rng.random(96) < 0.6)
    plant = LevelisedPlant(AXIS, load_kw, pv, max_kwp=100, lcoe=cost, buy=0.3, sell=0.08)
    network = household.build_network(plant.expansion())
    optimize(network)
    found = cheapest_kwp(load_kw, pv, cost=cost, buy=0.3, sell=0.08)
    assert found == pytest.approx(network.generators.p_nom_opt["pv"], abs=1e-7)
