"""Curves and excerpts from the series of a stored market result."""

import numpy as np
import pandas as pd
import xarray as xr

from sunworth.data.timeaxis import Floats

SEASONS = {"Summer (June to August)": (6, 7, 8), "Winter (December to February)": (12, 1, 2)}
_WEEK_HOURS = 168


def step_hours(time: pd.Index) -> float:
    return (time[1] - time[0]) / pd.Timedelta(hours=1) if len(time) > 1 else 1.0


def duration_curve(series: xr.DataArray) -> pd.Series:
    """The values from highest to lowest, by the hours before each."""
    hours = np.arange(series.size) * step_hours(series.indexes["time"])
    return pd.Series(-np.sort(-series.values), hours)


def usual_range(curves: list[pd.Series], tail_share: float) -> tuple[float, float]:
    """What holds every curve but for this share of it at each end."""
    ends = np.array([curve.quantile([tail_share, 1 - tail_share]) for curve in curves])
    return ends.min(), ends.max()


def mean_day(values: Floats, local: pd.DatetimeIndex, months: tuple[int, ...] = ()) -> pd.Series:
    """By the local hour at the middle of a step. Without `months`, over all of them."""
    hour = (local.hour + local.minute / 60).to_numpy() + step_hours(local) / 2
    chosen = local.month.isin(months) if months else slice(None)
    return pd.Series(values[chosen]).groupby(hour[chosen]).mean()


def sunniest_week(generation_mw: xr.DataArray, local: pd.DatetimeIndex) -> slice:
    """The steps of the seven days with the most solar output, from midnight."""
    steps = min(round(_WEEK_HOURS / step_hours(local)), len(local))
    is_solar = generation_mw["carrier"].str.endswith("pv")
    solar_mw = generation_mw.sel(carrier=is_solar).sum("carrier").values
    best = np.convolve(solar_mw, np.ones(steps), "valid").argmax()
    first = local.searchsorted(local[best].normalize())
    return slice(first, first + steps)
