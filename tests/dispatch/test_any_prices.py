"""The battery kernel at negative buy prices and at sell prices above them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sunworth import notes
from sunworth.components.home import Home, Storage
from sunworth.dispatch import any_prices, battery
from sunworth.errors import SolveError
from tests.dispatch.ties import LOSSES_PER_HOUR, assert_same_flows, with_ties
from tests.homes import assert_physical, cost_eur, homes, least_cost_eur, random_home

SEEDS = st.integers(0, 2**32)
SIZES = ("capacity_kwh", "charge_kw", "discharge_kw", "initial_kwh")


def hourly(buy, sell, storage, load=0, pv=0, **limits):
    load, pv, buy, sell = np.array(np.broadcast_arrays(load, pv, buy, sell), dtype=float)
    return Home(
        step_hours=1,
        load_kw=load,
        pv_kw=pv,
        buy_eur_per_kwh=buy,
        sell_eur_per_kwh=sell,
        storage=storage,
        **limits,
    )


def rough_home(seed, size):
    """Half of these have uneven numbers, and most have some size or limit at zero."""
    rng, home = np.random.default_rng(seed), random_home(seed, size, convex=False)
    if rng.random() < 0.5:
        home = home._replace(
            load_kw=rng.exponential(0.7, size).clip(max=4),
            pv_kw=rng.normal(1, 3, size).clip(0, 8),
            buy_eur_per_kwh=rng.normal(0.05, 0.2, size),
            sell_eur_per_kwh=rng.normal(0.05, 0.2, size),
        )
    of_home = ("load_kw", "pv_kw", "sell_eur_per_kwh")
    home = home._replace(**{n: 0 * getattr(home, n) for n in of_home if rng.random() < 0.1})
    home = home._replace(
        **{n: 0 for n in ("import_limit_kw", "inverter_kw") if rng.random() < 0.04}
    )
    storage = home.storage._replace(**{name: 0 for name in SIZES if rng.random() < 0.07})
    initial_kwh = min(storage.initial_kwh, storage.capacity_kwh)
    return home._replace(storage=storage._replace(initial_kwh=initial_kwh))


def scaled(home, factor):
    powers = ("load_kw", "pv_kw", "export_limit_kw", "import_limit_kw", "inverter_kw")
    storage = home.storage._replace(**{n: factor * getattr(home.storage, n) for n in SIZES})
    return home._replace(storage=storage, **{n: factor * getattr(home, n) for n in powers})


@settings(max_examples=250)
@given(SEEDS, st.sampled_from([1, 2, 4, 8]))
def test_it_costs_what_the_oracle_finds_from_watts_to_gigawatts(seed, size):
    home = rough_home(seed, size)
    least_eur = least_cost_eur(home, one_way=True)
    if least_eur is None:
        with pytest.raises(SolveError, match="import limit"):
            battery.optimal(home)
        return
    assert_physical(home, battery.optimal(home))
    for factor in (1e-3, 1, 1e6):
        other = scaled(home, factor)
        assert cost_eur(other, battery.optimal(other)) / factor == pytest.approx(
            least_eur, abs=2e-6
        )


@settings(max_examples=100)
@given(SEEDS)
def test_long_runs_are_physical_and_meet_their_lower_bound(seed):
    home = battery.typed(rough_home(seed, 500)._replace(import_limit_kw=np.inf))
    schedule = battery.optimal(home)
    assert_physical(home, schedule)
    bound_eur = any_prices.optimum(home).lower_bound_eur
    assert cost_eur(home, schedule) == pytest.approx(bound_eur, abs=1e-6)


@settings(max_examples=200)
@given(homes(size=96), st.sampled_from(LOSSES_PER_HOUR))
def test_at_convex_prices_it_gives_the_flows_of_the_convex_kernel(home, loss_per_hour):
    home = battery.typed(with_ties(home, loss_per_hour)._replace(import_limit_kw=np.inf))
    schedule = battery.settle(home, any_prices.optimum(home).battery_kw, by_price=True)
    assert_same_flows(schedule, battery.optimal(home))


def test_it_empties_the_battery_in_place_of_pv_to_make_room_for_a_negative_price():
    full = Storage(capacity_kwh=1, charge_kw=1, discharge_kw=1, initial_kwh=1)
    home = hourly([0.3, -0.2], 0, full, load=[1, 0], pv=[1, 0], export_limit_kw=0)
    schedule = battery.optimal(home)
    assert schedule.curtailed_kw == pytest.approx([1, 0])
    assert schedule.import_kw == pytest.approx([0, 1])


def test_of_equal_trades_it_takes_the_earliest():
    schedule = battery.optimal(
        hourly([0.1] * 5, 0.2, Storage(capacity_kwh=1, charge_kw=1, discharge_kw=1))
    )
    assert schedule.charge_kw == pytest.approx([1, 0, 1, 0, 0])
    assert schedule.discharge_kw == pytest.approx([0, 1, 0, 1, 0])


def test_it_does_not_trade_for_nothing():
    storage = Storage(capacity_kwh=1, charge_kw=1, discharge_kw=1, wear_eur_per_kwh=0.125)
    assert not battery.optimal(hourly([0.125] * 5, 0.25, storage)).charge_kw.any()


def many_trades(size):
    """Trades of uneven size at similar prices, which give the curve many breakpoints."""
    rng = np.random.default_rng(0)
    return hourly(
        rng.uniform(0.09, 0.1, size),
        0.3,
        Storage(capacity_kwh=size / 4, charge_kw=1, discharge_kw=1, charge_efficiency=0.9),
        load=rng.uniform(0, 0.5, size),
        import_limit_kw=1.2,
    )


def test_recording_in_blocks_changes_nothing(monkeypatch):
    home = many_trades(400)
    whole = battery.optimal(home)
    monkeypatch.setattr(any_prices, "RECORD_ROWS", 0)
    monkeypatch.setattr(any_prices, "FINE_BLOCKS", 400)
    assert_same_flows(battery.optimal(home), whole, tolerance=0)


@pytest.mark.parametrize(
    "limits",
    [{"MOST_BREAKPOINTS": 16}, {"MOST_BREAKPOINTS": 256, "RECORD_ROWS": 0, "FINE_BLOCKS": 2}],
)
def test_a_thinned_curve_gives_a_feasible_schedule_and_a_true_bound(monkeypatch, limits):
    home = battery.typed(many_trades(100))
    least_eur = cost_eur(home, battery.optimal(home))
    for name, limit in limits.items():
        monkeypatch.setattr(any_prices, name, limit)
    with notes.collect() as noted:
        schedule = battery.optimal(home)
    assert_physical(home, schedule)
    assert any_prices.optimum(home).lower_bound_eur < least_eur < cost_eur(home, schedule) - 1e-6
    assert ["more than the best" in note.text for note in noted] == [True]
