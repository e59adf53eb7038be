"""Four synthetic households (synPRO, Fraunhofer ISE), laid on any calendar. See README.md."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from sunworth.data.timeaxis import Floats, TimeAxis

HOUSEHOLD_NAMES = ("single", "couple", "retired_couple", "family")

_STEP = pd.Timedelta(minutes=15)
_SOURCE = TimeAxis.year(2021, _STEP, "Europe/Berlin")


@cache
def _days_kw() -> pd.DataFrame:
    """96 rows for each day of the source year, on its wall clock."""
    table = pd.read_csv(Path(__file__).with_name("load_w.csv.gz")) / 1000
    by_clock = table.groupby(_SOURCE.local.tz_localize(None)).mean()
    return by_clock.asfreq(_STEP).ffill()


def household_kw(name: str, axis: TimeAxis, annual_kwh: float | None = None) -> Floats:
    """A household's load, with `annual_kwh` in each calendar year, or else its own demand."""
    source = _days_kw()[name].to_numpy()
    annual_kwh = source.sum() / 4 if annual_kwh is None else annual_kwh
    fine = pd.Timedelta(np.gcd(_STEP.value, axis.step.value))
    stamps = pd.date_range(axis.start, periods=axis.size * (axis.step // fine), freq=fine)
    local = stamps.tz_convert(axis.timezone)
    values = source[_rows(local)]
    for year in local.year.unique():
        whole = TimeAxis.year(year, _STEP, axis.timezone)
        values[local.year == year] *= annual_kwh / (source[_rows(whole.local)].sum() / 4)
    return values.reshape(axis.size, -1).mean(axis=1)


def _rows(local: pd.DatetimeIndex) -> np.ndarray:
    """The same time of day, on the nearest source day that is the same day of the week."""
    day = local.day_of_year.to_numpy() - 1
    source_weekday = (_SOURCE.local[0].day_of_week + day) % 7
    day = day + (local.day_of_week.to_numpy() - source_weekday + 3) % 7 - 3
    day = day + 7 * (day < 0) - 7 * (day > 364)
    return 96 * day + 4 * local.hour.to_numpy() + local.minute.to_numpy() // 15
