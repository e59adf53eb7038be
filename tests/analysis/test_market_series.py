"""Curves from a market result's series."""

import numpy as np
import pandas as pd
import xarray as xr

from sunworth.analysis.market_series import SEASONS, duration_curve, mean_day


def test_the_mean_day_is_on_the_local_clock_and_of_its_season_alone():
    local = pd.date_range("2025-01-01", periods=2 * 8760, freq="30min", tz="Europe/Berlin")
    values = np.where((local.hour == 13) & (local.minute == 30), local.month, 0)
    summer, winter = (mean_day(values, local, months) for months in SEASONS.values())
    assert summer[summer > 0].to_dict() == {13.75: (6 * 30 + 7 * 31 + 8 * 31) / 92}
    assert winter[winter > 0].to_dict() == {13.75: (12 * 31 + 31 + 2 * 28) / 90}


def test_a_duration_curve_counts_hours_not_steps():
    price = xr.DataArray([5, -20, 80], {"time": pd.date_range("2025", periods=3, freq="15min")})
    assert duration_curve(price).to_dict() == {0: 80, 0.25: 5, 0.5: -20}
