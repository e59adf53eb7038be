"""The one time convention: equal intervals, stamped at their start, in UTC."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sunworth.errors import InputError, suggestion

Floats = NDArray[np.float64]

HOUR = pd.Timedelta(hours=1)


def iana_zone(name: str) -> str:
    """The name, if it is a zone such as Europe/Vienna."""
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        european = sorted(zone for zone in available_timezones() if zone.startswith("Europe/"))
        raise InputError(f"unknown time zone. {suggestion(name, ['UTC', *european])}") from None
    return name


@dataclass(frozen=True)
class TimeAxis:
    """`size` intervals of length `step` from `start` (UTC); `timezone` is the local clock."""

    start: pd.Timestamp
    step: pd.Timedelta
    size: int
    timezone: str

    @classmethod
    def between(
        cls, start: pd.Timestamp, end: pd.Timestamp, step: pd.Timedelta, timezone: str
    ) -> Self:
        """The whole steps from `start` up to `end`, both zone-aware."""
        return cls(start.tz_convert("UTC"), step, int((end - start) // step), timezone)

    @classmethod
    def year(cls, year: int, step: pd.Timedelta, timezone: str) -> Self:
        """A calendar year on the local clock."""
        start, end = (pd.Timestamp(f"{y}-01-01", tz=timezone) for y in (year, year + 1))
        return cls.between(start, end, step, timezone)

    @property
    def end(self) -> pd.Timestamp:
        """The end of the last interval."""
        return self.start + self.size * self.step

    @cached_property
    def step_hours(self) -> float:
        return float(self.step / HOUR)

    @property
    def hours(self) -> float:
        return self.size * self.step_hours

    @property
    def is_year(self) -> bool:
        return self.hours in (8760, 8784)

    @cached_property
    def utc(self) -> pd.DatetimeIndex:
        return pd.date_range(self.start, periods=self.size, freq=self.step, name="time", unit="ns")

    @cached_property
    def naive(self) -> pd.DatetimeIndex:
        """UTC without a zone, as PyPSA and netCDF need it."""
        return self.utc.tz_localize(None)

    @cached_property
    def local(self) -> pd.DatetimeIndex:
        return self.utc.tz_convert(self.timezone)

    def __str__(self) -> str:
        start, end = (stamp.tz_convert(self.timezone) for stamp in (self.start, self.end))
        return f"{start:%Y-%m-%d %H:%M} to {end:%Y-%m-%d %H:%M}"
