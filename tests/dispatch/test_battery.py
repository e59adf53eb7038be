import numpy as np
import pytest
from hypothesis import given, settings

from sunworth.analysis.energy import routes, totals
from sunworth.components.home import Home, Storage
from sunworth.dispatch import battery
from sunworth.dispatch.flows import scheduled_flows
from sunworth.errors import SolveError
from tests.homes import assert_physical, cost_eur, homes, least_cost_eur, premises_of


def hourly(load, pv, buy, sell, storage=None, **limits):
    arrays = np.array(np.broadcast_arrays(load, pv, buy, sell))
    return Home(1, *arrays, storage or Storage(2, 2, 2), **limits)


@settings(max_examples=300)
@given(homes())
def test_optimal_is_physical_and_costs_the_least(home):
    least = least_cost_eur(home)
    if least is None:
        with pytest.raises(SolveError, match="import limit"):
            battery.optimal(home)
        return
    schedule = battery.optimal(home)
    assert_physical(home, schedule)
    assert cost_eur(home, schedule) == pytest.approx(least, abs=1e-7)


@settings(max_examples=100)
@given(homes())
def test_early_is_physical_and_never_trades_with_the_grid(home):
    home = home._replace(import_limit_kw=np.inf)
    schedule = battery.early(home)
    assert_physical(home, schedule)
    split = routes(home, scheduled_flows(premises_of(home), schedule))
    assert not split.grid_to_battery.any()
    assert not split.battery_to_grid.any()
    assert cost_eur(home, schedule) >= cost_eur(home, battery.optimal(home)) - 1e-7


@settings(max_examples=100)
@given(homes())
def test_the_seven_flows_add_up_and_obey_the_switches(home):
    home = home._replace(import_limit_kw=np.inf)
    schedule = battery.optimal(home)
    f = routes(home, scheduled_flows(premises_of(home), schedule))
    for parts, whole in (
        (f.pv_to_load + f.battery_to_load + f.grid_to_load, home.load_kw),
        (f.pv_to_battery + f.grid_to_battery, schedule.charge_kw),
        (f.grid_to_load + f.grid_to_battery, schedule.import_kw),
        (f.pv_to_grid + f.battery_to_grid, schedule.export_kw),
    ):
        np.testing.assert_allclose(parts, whole, atol=1e-8)
    assert home.storage.grid_charging or not f.grid_to_battery.any()
    assert home.storage.grid_export or not f.battery_to_grid.any()
    sums = totals(home, scheduled_flows(premises_of(home), schedule))
    np.testing.assert_allclose(sums[:8], home.step_hours * np.sum(f, axis=1), atol=1e-8)


@given(homes(convex=False))
def test_without_a_battery_settling_is_optimal_at_any_prices(home):
    home = home._replace(storage=Storage(), import_limit_kw=np.inf)
    schedule = battery.settle(home, np.zeros(24), by_price=True)
    assert cost_eur(home, schedule) == pytest.approx(least_cost_eur(home, one_way=True), abs=1e-6)


def test_a_lossless_battery_rests_under_a_flat_tariff():
    assert not battery.optimal(hourly([1, 2, 1], 0, 0.3, 0.3)).charge_kw.any()


def test_unpaid_export_is_neither_curtailed_nor_stored_for_nothing():
    schedule = battery.optimal(hourly([0, 0, 1], [3, 3, 0], 0.3, 0))
    assert schedule.charge_kw.tolist() == [1, 0, 0]
    assert schedule.export_kw.tolist() == [2, 3, 0]


def test_of_equal_schedules_it_stores_what_would_be_curtailed():
    schedule = battery.optimal(hourly([0, 0, 1], [1, 3, 0], 0.3, 0, export_limit_kw=2))
    assert schedule.charge_kw.tolist() == [0, 1, 0]
    assert not schedule.curtailed_kw.any()


def test_of_equal_schedules_it_acts_earliest():
    home = hourly([0, 0, 2, 2], [3, 3, 0, 0], 0.3, 0.1)
    np.testing.assert_allclose(battery.optimal(home), battery.early(home))


def test_it_charges_ahead_for_a_load_above_the_import_limit():
    schedule = battery.optimal(hourly([1, 4], 0, [0.4, 0.1], 0, import_limit_kw=3))
    assert schedule.import_kw.tolist() == [2, 3]


def test_the_kernel_refuses_a_peak_fee():
    with pytest.raises(ValueError, match="peak fee"):
        battery.optimal(hourly([1], 0, 0.3, 0, peak_eur_per_kw=1))


def test_a_negative_price_does_not_get_around_the_ban_on_grid_charging():
    storage = Storage(capacity_kwh=2, charge_kw=2, discharge_kw=2, grid_charging=False)
    schedule = battery.settle(hourly([1], 4, -0.1, -0.2, storage), np.array([2.0]), by_price=True)
    assert schedule.import_kw.tolist() == [1]
    assert schedule.curtailed_kw.tolist() == [2]


def test_pv_behind_a_small_inverter_cannot_excuse_an_import_above_the_limit():
    with pytest.raises(SolveError, match="import limit"):
        battery.optimal(hourly([4], 9, 0.3, 0, import_limit_kw=1, inverter_kw=2))
