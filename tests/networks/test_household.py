import numpy as np
import pytest
from hypothesis import given, settings

from sunworth import notes
from sunworth.components.control import Control
from sunworth.components.home import Home, Storage
from sunworth.data.inputs import Inputs
from sunworth.dispatch import battery, operator
from sunworth.dispatch.flows import holding, scheduled_flows
from sunworth.dispatch.highs import optimize
from sunworth.errors import SolveError
from sunworth.networks.household import build_network
from tests.dispatch.ties import LOSSES_PER_HOUR, assert_same_flows, with_ties
from tests.homes import (
    assert_physical,
    cost_eur,
    homes,
    least_cost_eur,
    premises_of,
    random_home,
    schedule_of,
)

INPUTS = Inputs()


def solved(home, engine="highs"):
    return operator.Operator(Control(), INPUTS).on_network(premises_of(home), engine).network()


def many_days(seed, loss_per_hour):
    """One battery and connection under 60 random tariffs in a row, so that one solve tests all."""
    days = [random_home(60 * seed + day, 24) for day in range(60)]
    names = ("load_kw", "pv_kw", "buy_eur_per_kwh", "sell_eur_per_kwh")
    home = days[0]._replace(**{n: np.concatenate([getattr(d, n) for d in days]) for n in names})
    served_kw = home.import_limit_kw + np.minimum(home.pv_kw, home.inverter_kw)
    return with_ties(home._replace(load_kw=np.minimum(home.load_kw, served_kw)), loss_per_hour)


@pytest.mark.parametrize("seed", range(8))
def test_the_kernel_equals_highs_in_every_flow(seed):
    home = many_days(seed, LOSSES_PER_HOUR[seed % len(LOSSES_PER_HOUR)])
    fast = battery.optimal(home)
    for engine in ("highs", "auto"):
        network = solved(home, engine)
        schedule = schedule_of(home, network)
        assert_physical(home, schedule)
        assert_same_flows(schedule, fast)
        assert network.objective == pytest.approx(cost_eur(home, fast), abs=1e-5)
        assert network.links_t.p0[["import", "export"]].min(axis=1).max() < 1e-7


def test_a_load_above_the_import_limit_is_refused():
    home = random_home(0, 24)._replace(load_kw=np.full(24, 20.0), import_limit_kw=1)
    with pytest.raises(SolveError, match="import_limit_kw"):
        solved(home)


@settings(max_examples=8)
@given(homes(size=10, convex=False))
def test_binaries_on_the_offending_steps_do_as_well_as_on_all(home):
    home = home._replace(import_limit_kw=np.inf)
    schedule = schedule_of(home, solved(home))
    assert_physical(home, schedule)
    assert cost_eur(home, schedule) == pytest.approx(least_cost_eur(home, one_way=True), abs=1e-5)


def test_a_battery_cannot_waste_its_charge_to_make_room_for_a_negative_price():
    nothing, buy = np.zeros(2), np.array([0.2, -0.2])
    home = Home(1, nothing, nothing, buy, buy - 1, Storage(1, 5, 5, 0.8, 0.8, initial_kwh=1), 0)
    assert not np.any(schedule_of(home, solved(home))[:5])


def test_a_battery_cannot_waste_its_charge_behind_a_small_shared_inverter():
    storage = Storage(4, 5, 5, 0.8, 0.8, initial_kwh=4, grid_export=False)
    load, buy = np.array([5.0, 0, 0]), np.array([0.2, -0.2, -0.2])
    home = Home(1, load, 0 * load, buy, buy - 1, storage, inverter_kw=1)
    assert solved(home).objective == pytest.approx(least_cost_eur(home, one_way=True), abs=1e-6)


def test_a_plain_optimize_includes_the_peak_fee():
    load = np.array([0.0, 0, 0, 6, 6, 6])
    home = Home(
        1 / 12, load, 0 * load, np.full(6, 0.2), 0 * load, Storage(5, 9, 9), peak_eur_per_kw=10
    )
    network = build_network(premises_of(home))
    optimize(network)
    # 1.5 kWh at 0.20, spread evenly over both quarter-hours.
    assert network.objective == pytest.approx(0.3 + 10 * 3)


def test_a_search_that_runs_out_of_time_without_a_schedule_fails(monkeypatch):
    monkeypatch.setattr(operator, "SEARCH_SECONDS", 1e-9)
    home = random_home(3, 200)._replace(sell_eur_per_kwh=np.full(200, 0.25), export_limit_kw=9)
    with notes.collect(), pytest.raises(SolveError, match="time limit"):
        solved(home)


def test_a_kernel_schedule_is_held_as_a_solve_would_hold_it():
    load, pv, buy = np.array([[1, 1, 2.0], [4, 0, 0], [0.3, 0.1, 0.4]])
    home = Home(0.25, load, pv, buy, buy / 9, Storage(0.6, 2, 2, 0.9, 0.8), 0.5, inverter_kw=3)
    premises, expected = premises_of(home), solved(home)
    held = holding(premises, scheduled_flows(premises, battery.optimal(home)))
    for table, name in (
        ("links_t", "p0"),
        ("links_t", "p1"),
        ("generators_t", "p"),
        ("stores_t", "p"),
        ("stores_t", "e"),
    ):
        ours, theirs = (getattr(network, table)[name] for network in (held, expected))
        np.testing.assert_allclose(ours, theirs[ours.columns], atol=1e-7)
