"""Public holidays and kinds of day, on the local clock."""

from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sunworth.data.timeaxis import TimeAxis
from sunworth.errors import InputError, suggestion

WORKDAY, SATURDAY, SUNDAY = range(3)


@lru_cache
def _holidays(year: int, country: str, subdivision: str | None) -> tuple[np.datetime64, ...]:
    import holidays

    place = f"{country}-{subdivision}" if subdivision else country
    try:
        dates = holidays.country_holidays(country, subdiv=subdivision, years=year)
    except NotImplementedError:
        known = holidays.list_supported_countries(include_aliases=False)
        if country in known:
            mend = suggestion(subdivision or "", known[country])
        else:
            mend = "Name the country by its ISO 3166 code, such as DE or AT."
        raise InputError(f"no public holidays are known for {place}. {mend}") from None
    return tuple(np.datetime64(date) for date in dates)


def is_holiday(axis: TimeAxis, country: str, subdivision: str | None = None) -> NDArray[np.bool_]:
    """Whether each interval starts on a public holiday; nationwide ones without `subdivision`."""
    years = range(axis.local[0].year, axis.local[-1].year + 1)
    dates = [date for year in years for date in _holidays(year, country, subdivision)]
    days = axis.local.tz_localize(None).to_numpy().astype("datetime64[D]")
    return np.isin(days, np.array(dates, dtype=days.dtype))


def weekday_types(local: pd.DatetimeIndex) -> NDArray[np.int64]:
    """WORKDAY, SATURDAY or SUNDAY, by the day of the week alone."""
    return np.maximum(local.day_of_week.to_numpy(np.int64) - 4, WORKDAY)


def day_types(axis: TimeAxis, country: str) -> NDArray[np.int64]:
    """BDEW's kinds of day: a holiday is a Sunday; 24 and 31 December are at least Saturdays."""
    local = axis.local
    eve = (local.month == 12) & np.isin(local.day, (24, 31))
    types = np.maximum(weekday_types(local), np.where(eve, SATURDAY, WORKDAY))
    return np.where(is_holiday(axis, country), SUNDAY, types)
