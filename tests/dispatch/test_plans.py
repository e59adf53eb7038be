import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sunworth.components.home import Storage
from sunworth.dispatch.plan_programmes import LimitPlanner
from sunworth.dispatch.plans import limit_plan, lowest_level

LOSSLESS = Storage(4.0, 10.0, 10.0)
DAY = [1, 2, 4, 5, 3, 1]


def outlook(surplus, limit, night=0.0):
    return np.array(np.broadcast_arrays(surplus, limit, night), dtype=float)


def test_fixed_limit_keeps_back_what_the_peak_needs_and_fills_the_rest_early():
    # 0.5 + 1.5 kWh lie above the limit, so the other 2 kWh go in first thing.
    plan = limit_plan(outlook(DAY, 3.5), 0.0, LOSSLESS, 1.0, False)
    assert plan == pytest.approx([1, 1, 0.5, 1.5, 0, 0])


def test_dynamic_limit_is_the_level_above_which_the_surplus_fills_the_battery():
    level = (4 + 5 + 3 - 4) / 3
    assert lowest_level(outlook(DAY, 3.5), 0.0, LOSSLESS, 1.0) == pytest.approx(level)
    plan = limit_plan(outlook(DAY, 3.5), 0.0, LOSSLESS, 1.0, True)
    assert plan == pytest.approx(np.maximum(np.array(DAY) - level, 0))


def test_a_weak_charger_sets_the_level_and_the_battery_still_fills():
    plan = limit_plan(outlook(DAY, np.inf), 0.0, Storage(3.0, 1.0, 1.0), 1.0, True)
    assert plan == pytest.approx([1, 1, 0, 1, 0, 0])


def test_a_deficit_before_the_peak_is_charged_for():
    plan = limit_plan(outlook([1, -1, 6], 2), 0.0, LOSSLESS, 1.0, True)
    assert plan == pytest.approx([1, -1, 4])


def test_night_export_makes_just_enough_room_as_late_as_it_can():
    ahead = outlook([0, 0, 0, 5], 2, [2, 2, 2, 0])
    assert limit_plan(ahead, 4.0, LOSSLESS, 1.0, False) == pytest.approx([0, -1, -2, 3])


@pytest.mark.parametrize("dynamic", [False, True])
@settings(max_examples=8)
@given(seed=st.integers(0, 2**32))
def test_closed_form_equals_the_linear_programme(dynamic, seed):
    rng = np.random.default_rng(seed)
    storage = Storage(*rng.uniform(0.3, 8, 3), *rng.choice([0.6, 0.9, 1.0], 2))
    leads, hours = int(rng.integers(1, 61)), float(rng.choice([1 / 60, 0.25, 1]))
    planner = LimitPlanner(storage, leads, hours, dynamic)
    for _ in range(60):
        # Whole numbers make ties, where a closed form and a solver most easily part.
        surplus = rng.normal(rng.uniform(-1, 2), 2, leads).round(rng.choice([0, 6]))
        limit = np.minimum(rng.choice([0, 1, 2.5, np.inf]), rng.choice([9, 1]) + rng.random(leads))
        limit = limit if rng.random() < 0.8 else np.full(leads, np.inf)
        is_night = (surplus <= 0) & (rng.random(leads) < rng.choice([0, 0.7]))
        ahead = outlook(surplus, limit, np.where(is_night, limit, 0))
        stored = storage.capacity_kwh * float(rng.choice([0, 1, rng.random()]))
        expected = planner(ahead, stored)
        assert limit_plan(ahead, stored, storage, hours, dynamic) == pytest.approx(
            expected, abs=1e-6
        )
