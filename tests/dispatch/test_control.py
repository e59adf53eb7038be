import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sunworth.components.home import Home, Storage
from sunworth.dispatch import battery, forecasts
from sunworth.dispatch.control import limit_feed_in
from sunworth.dispatch.forecasts import Tables, interval_means, perfect
from sunworth.dispatch.plan_programmes import CostPlanner, LimitPlanner
from sunworth.dispatch.rolling import least_cost

SEEDS = st.integers(0, 2**32)
CONTROLLERS = {
    "fixed": lambda home, tables: limit_feed_in(home, tables, dynamic=False, night_export=True),
    "dynamic": lambda home, tables: limit_feed_in(home, tables, dynamic=True),
    "rolling": least_cost,
}


def random_home(seed, days=4, per_hour=2):
    rng, size = np.random.default_rng(seed), days * 24 * per_hour
    sun = np.maximum(-np.cos(np.arange(size) / per_hour / 24 * 2 * np.pi), 0)
    buy = np.repeat(rng.choice([0.1, 0.3, 0.4], days * 8), 3 * per_hour)
    storage = Storage(
        *rng.uniform(1, 8, 3),
        *rng.uniform(0.8, 1, 2),
        loss_per_hour=rng.choice([0, 0.002]),
        initial_kwh=rng.random(),
        wear_eur_per_kwh=rng.choice([0, 0.02]),
        grid_charging=rng.random() < 0.5,
        grid_export=rng.random() < 0.5,
    )
    return Home(
        1 / per_hour,
        rng.exponential(0.4, size),
        6 * sun * rng.uniform(0.3, 1, size),
        buy,
        np.full(size, 0.08) if rng.random() < 0.5 else buy - 0.15,
        storage,
        export_limit_kw=rng.choice([1.5, 3, np.inf]),
        inverter_kw=rng.choice([3, np.inf]),
    )


def from_history(home, steps=2):
    hours = home.step_hours * steps
    pv, load = (interval_means(kw, steps) for kw in (home.pv_kw, home.load_kw))
    leads = round(15 / hours)
    return Tables(
        forecasts.pv_from_history(pv, leads, hours),
        forecasts.load_from_history(load, leads, hours),
        steps,
        steps,
    )


def foreseen(home, leads):
    return Tables(perfect(home.pv_kw, leads), perfect(home.load_kw, leads))


def bill(home, schedule):
    wear = home.storage.wear_eur_per_kwh * schedule.discharge_kw.sum()
    paid = schedule.import_kw @ home.buy_eur_per_kwh - schedule.export_kw @ home.sell_eur_per_kwh
    return (paid + wear) * home.step_hours


def test_equation_1_moves_the_forecast_error_into_the_battery():
    # Planned: 3 kW of surplus for two hours, of which 1 kW is charged and 2 kW are fed in.
    pv, prices = np.array([3.5, 2.5, 1.0, 3.0]), np.zeros(4)
    home = Home(0.25, np.array([0, 0, 0, 3.2]), pv, prices, prices, Storage(2, 5, 5))
    tables = Tables(np.full((1, 2), 3.0), np.zeros((1, 2)), 4, 4)
    schedule = limit_feed_in(home, tables, dynamic=True)
    assert schedule.charge_kw == pytest.approx([1.5, 0.5, 0, 0])
    assert schedule.export_kw == pytest.approx([2, 2, 1, 0])
    assert schedule.discharge_kw == pytest.approx([0, 0, 0, 0.2])


@pytest.mark.parametrize("name", CONTROLLERS)
@given(seed=SEEDS, now=st.integers(1, 190))
def test_changing_the_future_never_changes_a_past_decision(name, seed, now):
    home, other = random_home(seed), random_home(seed + 1)
    changed = home._replace(
        pv_kw=np.append(home.pv_kw[:now], other.pv_kw[now:]),
        load_kw=np.append(home.load_kw[:now], other.load_kw[now:]),
    )
    first, second = (np.array(CONTROLLERS[name](h, from_history(h))) for h in (home, changed))
    assert np.array_equal(first[:, :now], second[:, :now])
    assert not np.array_equal(first, second)


def test_that_check_would_catch_a_controller_that_peeks():
    home = random_home(0)
    dark = home._replace(pv_kw=np.where(np.arange(192) < 20, home.pv_kw, 0))
    first, second = (limit_feed_in(h, foreseen(h, 30), dynamic=True) for h in (home, dark))
    assert not np.array_equal(first.charge_kw[:20], second.charge_kw[:20])


@pytest.mark.parametrize("name", CONTROLLERS)
@given(seed=SEEDS)
def test_energy_is_conserved_and_every_bound_holds(name, seed):
    home = random_home(seed)
    storage, done = home.storage, CONTROLLERS[name](home, from_history(home))
    output = home.pv_kw - done.curtailed_kw + done.discharge_kw - done.charge_kw
    assert output + done.import_kw - done.export_kw == pytest.approx(home.load_kw, abs=1e-7)
    assert np.abs(output).max() <= home.inverter_kw + 1e-7
    assert done.export_kw.max() <= home.export_limit_kw + 1e-7
    assert done.charge_kw.max() <= storage.charge_kw
    assert done.discharge_kw.max() <= storage.discharge_kw
    assert not (done.discharge_kw * done.curtailed_kw).any()
    if name != "rolling" or not storage.grid_charging:
        assert (done.charge_kw <= home.surplus_kw + 1e-7).all()
    if name == "dynamic" or (name == "rolling" and not storage.grid_export):
        assert (done.discharge_kw <= home.deficit_kw + 1e-7).all()
    if name == "fixed":
        assert not (done.discharge_kw * done.export_kw)[home.pv_kw > 2].any()
    assert bill(home, done) >= bill(home, battery.optimal(home)) - 1e-7


@given(seed=SEEDS, dynamic=st.booleans())
def test_with_full_foresight_a_limit_costs_no_autarky_and_curtails_the_least(seed, dynamic):
    home = random_home(seed)
    storage = home.storage._replace(loss_per_hour=0, grid_charging=False, grid_export=False)
    home = home._replace(storage=storage._replace(wear_eur_per_kwh=0))
    done = limit_feed_in(home, foreseen(home, 192), dynamic=dynamic)
    # At flat prices the least bill has the least import and, given that, the most export.
    flat = home._replace(buy_eur_per_kwh=np.ones(192), sell_eur_per_kwh=np.full(192, 0.01))
    best = battery.optimal(flat)
    assert done.import_kw.sum() == pytest.approx(battery.early(home).import_kw.sum(), abs=1e-6)
    assert done.curtailed_kw.sum() <= best.curtailed_kw.sum() + 1e-6


@given(seed=SEEDS)
def test_rolling_with_full_foresight_is_the_optimum(seed):
    home = random_home(seed, days=2)
    home = home._replace(storage=home.storage._replace(loss_per_hour=0))
    rolled = least_cost(home, foreseen(home, 97))
    assert bill(home, rolled) == pytest.approx(bill(home, battery.optimal(home)), abs=1e-6)


def test_rolling_control_loses_what_its_forecast_misses():
    # The load of 2 kWh is forecast as 1.5 kWh. So 1.5 kWh are bought at 0.10 and the rest at 0.40:
    # 0.35 EUR, against 0.20 with foresight and 0.80 with no battery. It keeps 75 % of the saving.
    nothing = np.zeros(2)
    home = Home(
        step_hours=1,
        load_kw=np.array([0, 2.0]),
        pv_kw=nothing,
        buy_eur_per_kwh=np.array([0.1, 0.4]),
        sell_eur_per_kwh=nothing,
        storage=Storage(capacity_kwh=3, charge_kw=3, discharge_kw=3),
    )
    tables = Tables(pv_kw=perfect(nothing, 2), load_kw=perfect(0.75 * home.load_kw, 2))
    assert least_cost(home, tables).import_kw == pytest.approx([1.5, 0.5])
    assert battery.optimal(home).import_kw == pytest.approx([2, 0])


@given(seed=SEEDS)
def test_stored_energy_carries_over_the_edges_of_rolling_windows(seed):
    home = random_home(seed)
    storage, done = home.storage, least_cost(home, from_history(home))
    before = np.append(storage.initial_kwh, done.stored_kwh[:-1])
    gain = done.charge_kw * storage.charge_efficiency
    gain -= done.discharge_kw / storage.discharge_efficiency
    kept = before * (1 - storage.loss_per_hour) ** 0.5
    assert done.stored_kwh == pytest.approx(kept + gain / 2, abs=1e-7)


@settings(max_examples=6)
@given(seed=SEEDS, dynamic=st.booleans(), night_export=st.booleans())
def test_limits_run_alike_on_highs(seed, dynamic, night_export):
    home = random_home(seed)
    options = {"forecasts": from_history(home), "dynamic": dynamic, "night_export": night_export}
    solved = limit_feed_in(home, planner=LimitPlanner(home.storage, 15, 1.0, dynamic), **options)
    assert np.array(limit_feed_in(home, **options)) == pytest.approx(np.array(solved), abs=1e-6)


@settings(max_examples=10)
@given(seed=SEEDS)
def test_rolling_control_runs_alike_on_highs(seed):
    home = random_home(seed)
    solved = least_cost(home, from_history(home), planner=CostPlanner(home, 15, 1.0))
    assert bill(home, least_cost(home, from_history(home))) == pytest.approx(bill(home, solved))
