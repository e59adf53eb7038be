import numpy as np
import pandas as pd
import pytest

from sunworth.dispatch import forecasts

FROM_THE_PAST = [
    forecasts.pv_from_history,
    forecasts.load_from_history,
    forecasts.load_from_weekdays,
]
SUN = np.maximum(-np.cos(np.arange(24) / 24 * 2 * np.pi), 0)


@pytest.mark.parametrize(("minutes", "steps"), [(1, 15), (5, 3), (6, 2), (15, 1), (60, 1)])
def test_plans_come_every_quarter_hour_where_the_step_allows(minutes, steps):
    assert forecasts.planning_steps(minutes / 60) == steps


def test_a_short_last_interval_is_a_mean_too():
    assert forecasts.interval_means(np.array([1.0, 3, 5, 7, 9]), 2).tolist() == [2, 6, 9]


@pytest.mark.parametrize("make", FROM_THE_PAST)
@pytest.mark.parametrize("now", [0, 1, 23, 30, 170, 410, 599])
def test_no_forecast_rests_on_its_own_interval_or_later(make, now):
    rng = np.random.default_rng(now)
    values, other = rng.random((2, 600))
    other[:now] = values[:now]
    clock = [] if make is forecasts.pv_from_history else [np.repeat([2.0, 1, 2], 200)]
    first, second = (make(kw, 48, 1.0, *clock) for kw in (values, other))
    assert np.array_equal(first[: now + 1], second[: now + 1])
    assert np.isfinite(first).all()


def test_days_that_repeat_are_foreseen_from_the_second():
    pv = np.tile(SUN, 5)
    table = forecasts.pv_from_history(pv, 15, 1.0)
    assert not table[:9].any()
    assert table[48:100] == pytest.approx(forecasts.perfect(pv, 15)[48:100])


def test_a_dull_morning_lowers_the_afternoon():
    pv = np.append(np.tile(SUN, 14), 0.2 * SUN)
    clearness = forecasts.pv_from_history(pv, 6, 1.0)[14 * 24 + 11] / SUN[11:17]
    assert 0.2 < clearness[0] < 0.25
    assert (np.diff(clearness) > 0).all()


def test_load_is_the_mean_of_the_last_three_same_weekdays():
    load = np.repeat(np.arange(30.0), 24)
    by_day = forecasts.load_from_weekdays(load, 15, 1.0)[::24, 12]
    assert by_day[[3, 8, 16, 29]] == pytest.approx([1, 1, (9 + 2) / 2, (22 + 15 + 8) / 3])


def test_habits_follow_the_clock_into_summer_time():
    local = pd.date_range("2024-03-01", "2024-04-05", freq="h", tz="Europe/Berlin")
    load = (local.hour == 7).astype(float)
    clock = np.array([stamp.utcoffset().seconds / 3600 for stamp in local])
    assert forecasts.load_from_weekdays(load, 1, 1.0, clock)[-96:, 0] == pytest.approx(load[-96:])


def test_synthetic_error_has_its_size_no_bias_and_a_seed():
    def made(seed):
        return forecasts.with_error(np.ones(100_000), 2, 1.0, 0.3, np.random.default_rng(seed))

    assert made(1)[:, 0].mean() == pytest.approx(1, abs=0.01)
    assert made(1)[:, 0].std() == pytest.approx(0.3, abs=0.01)
    assert np.array_equal(made(1), made(1))
    assert not np.array_equal(made(1), made(2))


def test_error_is_measured_against_the_interval_forecast():
    table = np.array([[1.0, 1], [3, 5], [2, 99]])
    absolute, bias = forecasts.forecast_error(table, np.array([1.0, 3, 2]))
    assert absolute == pytest.approx([0, (2 + 3) / 2 / 2])
    assert bias == pytest.approx([0, (-2 + 3) / 2 / 2])


def test_tables_that_do_not_fit_the_series_are_refused():
    table = np.ones((4, 3))
    with pytest.raises(ValueError, match="5 rows"):
        forecasts.packed(forecasts.Tables(table, table), 5)
    with pytest.raises(ValueError, match="hole"):
        forecasts.packed(forecasts.Tables(table * np.nan, table), 4)
