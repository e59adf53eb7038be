import numpy as np
import pandas as pd
import pytest

from sunworth.data.calendar import day_types
from sunworth.data.standard_profiles import standard_profile
from sunworth.data.standard_year import StandardYear
from sunworth.data.timeaxis import TimeAxis

STEP, ZONE = pd.Timedelta("15min"), "Europe/Berlin"
STANDARD, REAL = StandardYear.of(STEP, ZONE), TimeAxis.year(2024, STEP, ZONE)


def test_every_month_has_four_whole_weeks():
    local = STANDARD.local
    assert STANDARD.size == len(local) == 32_256
    assert set(pd.crosstab(local.month, local.day_of_week).to_numpy().ravel()) == {4 * 96}
    assert local.is_monotonic_increasing


def test_march_has_three_weeks_of_winter_and_may_two_of_summer():
    weekly = STANDARD.profile("G0").reshape(48, -1).sum(axis=1).round(6)
    winter, spring, summer = weekly[[0, 12, 24]]
    assert len({winter, spring, summer}) == 3
    expected = np.repeat([winter, spring, summer, spring, winter], [11, 7, 16, 6, 8])
    assert weekly == pytest.approx(expected)


def test_hourly_steps_are_means_of_quarter_hours():
    hourly = StandardYear.of(pd.Timedelta("1h"), ZONE).profile("H0")
    assert hourly == pytest.approx(STANDARD.profile("H0").reshape(-1, 4).mean(axis=1))


def test_a_household_of_2025_keeps_its_seasonal_trend():
    def july_over_january(values, axis):
        monthly = pd.Series(values).groupby(axis.local.month).mean()
        return monthly[7] / monthly[1]

    expected = july_over_january(standard_profile("H25", REAL), REAL)
    assert july_over_january(STANDARD.profile("H25"), STANDARD) == pytest.approx(expected, rel=0.02)


def test_mean_days_follow_summer_time():
    at_eleven_utc = (REAL.utc.hour == 11).astype(float)
    means = pd.Series(STANDARD.mean_days(at_eleven_utc, REAL), STANDARD.local)
    assert (means["2025-01-10 12:00"], means["2025-07-10 13:00"]) == (1, 1)
    assert means["2025-03-10 13:00"] == pytest.approx(1 / 31)


def test_mean_weeks_keep_holidays_out_of_the_workdays():
    means = STANDARD.mean_weeks(day_types(REAL, "DE").astype(float), REAL, "DE")
    assert means == pytest.approx(np.array([0, 0, 0, 0, 0, 1, 2])[STANDARD.local.day_of_week])
