"""BDEW's standard load profiles, from the tables that demandlib ships.

The eleven profiles of 1999 have a day for each of three seasons and three kinds of day; the five
of 2025 have one for each month and kind of day. All follow the local clock.
"""

from functools import cache, lru_cache
from importlib.metadata import distribution

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sunworth.data.calendar import day_types
from sunworth.data.timeaxis import HOUR, Floats, TimeAxis
from sunworth.errors import InputError

PROFILES_1999 = ("H0", "G0", "G1", "G2", "G3", "G4", "G5", "G6", "L0", "L1", "L2")
PROFILES_2025 = ("H25", "G25", "L25", "P25", "S25")
PROFILE_NAMES = PROFILES_1999 + PROFILES_2025
DYNAMISED = ("H0", "H25", "P25", "S25")
ANNUAL_KWH = 1000.0
QUARTER_HOUR = pd.Timedelta(minutes=15)

_SEASONS = ("winter", "transition", "summer")
# As month × 100 + day: the first days of spring, summer, autumn and winter.
_SEASON_STARTS = (321, 515, 915, 1101)
_SEASON_ORDER = np.array([0, 1, 2, 1, 0])


def known_profile(name: str) -> str:
    """`name`, if it is a standard profile."""
    if name not in PROFILE_NAMES:
        raise InputError(f"unknown profile {name}. Choose from: {', '.join(PROFILE_NAMES)}.")
    return name


def standard_profile(name: str, axis: TimeAxis, country: str = "DE") -> Floats:
    """Mean power in kW in each interval, for 1,000 kWh in every calendar year.

    The nationwide holidays of `country` count as Sundays. Household profiles are dynamised.
    """
    last = (axis.end - pd.Timedelta(1)).tz_convert(axis.timezone)
    years = range(axis.local[0].year, last.year + 1)
    power_kw = np.concatenate([_year(name, year, axis.timezone, country) for year in years])
    origin = TimeAxis.year(years[0], QUARTER_HOUR, axis.timezone).start
    # Interpolating the energy conserves it at any step and any offset.
    step = axis.step / QUARTER_HOUR
    edges = (axis.start - origin) / QUARTER_HOUR + step * np.arange(axis.size + 1)
    energy = np.concatenate([[0], power_kw.cumsum()])
    return np.diff(np.interp(edges, np.arange(energy.size), energy)) / step


def tabulated(
    name: str, month: NDArray, day: NDArray, day_type: NDArray, quarter_hour: NDArray
) -> Floats:
    """The table's entries for these dates and clock times, neither dynamised nor scaled."""
    if known_profile(name) in PROFILES_2025:
        return _table_2025(name)[month - 1, day_type, quarter_hour]
    season = _SEASON_ORDER[np.searchsorted(_SEASON_STARTS, month * 100 + day, side="right")]
    return _table_1999(name)[season, day_type, quarter_hour]


def dynamisation(day_of_year: NDArray) -> Floats:
    """BDEW's factor on household profiles, from 1.26 in January to 0.78 in July."""
    return np.polyval([-3.92e-10, 3.2e-7, -7.02e-5, 2.1e-3, 1.24], day_of_year.astype(float))


@lru_cache(maxsize=64)
def _year(name: str, year: int, timezone: str, country: str) -> Floats:
    axis, dates = _dates(year, timezone, country)
    values = tabulated(name, *dates)
    if name in DYNAMISED:
        values = values * dynamisation(axis.local.day_of_year.to_numpy())
    return values * ANNUAL_KWH / (values.sum() * (QUARTER_HOUR / HOUR))


@lru_cache(maxsize=4)
def _dates(year: int, timezone: str, country: str) -> tuple[TimeAxis, list[NDArray]]:
    axis = TimeAxis.year(year, QUARTER_HOUR, timezone)
    local = axis.local
    parts = (local.month, local.day, day_types(axis, country), local.hour * 4 + local.minute // 15)
    return axis, [np.asarray(part) for part in parts]


@cache
def _csv(name: str, header_rows: int) -> pd.DataFrame:
    # Located, not imported: demandlib's own classes change the process' warning filters.
    path = distribution("demandlib").locate_file(f"demandlib/bdew/bdew_data/{name}.csv")
    return pd.read_csv(str(path), header=list(range(header_rows)), index_col=0)


@cache
def _table_1999(name: str) -> Floats:
    """By season, kind of day and quarter hour."""
    days = _csv("selp_series", 1).groupby(["period", "weekday"])[name.lower()]
    return np.array([[days.get_group((season, day)) for day in (1, 6, 7)] for season in _SEASONS])


@cache
def _table_2025(name: str) -> Floats:
    """By month, kind of day and quarter hour."""
    table = _csv(name.lower(), 2)
    return np.stack([table.xs(day, axis=1, level=1).T for day in ("WT", "SA", "FT")], axis=1)
