"""Where the sun stands, to a fraction of a minute: enough to set and check the clock of a series.

The Astronomical Almanac's short formulas (Michalsky, 1988). They take a hundredth of the time of
pvlib's full algorithm, which the PV model uses. Times are seconds since 1970, UTC.
"""

import numpy as np
import pandas as pd

from sunworth.data.timeaxis import Floats

DAY_S = 86_400
_SECONDS_PER_DEGREE = DAY_S / 360
_J2000_S = 946_728_000


def epoch_seconds(times: pd.DatetimeIndex) -> Floats:
    return times.as_unit("ms").asi8 / 1e3


def _declination_and_equation_of_time(seconds: Floats) -> tuple[Floats, Floats]:
    days = (seconds - _J2000_S) / DAY_S
    mean = np.radians(280.460 + 0.9856474 * days)
    anomaly = np.radians(357.528 + 0.9856003 * days)
    ecliptic = mean + np.radians(1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly))
    obliquity = np.radians(23.439)
    ascension = np.arctan2(np.cos(obliquity) * np.sin(ecliptic), np.cos(ecliptic))
    ahead_degrees = (np.degrees(mean - ascension) + 180) % 360 - 180
    return np.arcsin(np.sin(obliquity) * np.sin(ecliptic)), ahead_degrees * _SECONDS_PER_DEGREE


def solar_time_offset_s(seconds: Floats, longitude: float) -> Floats:
    """True solar time less UTC."""
    return longitude * _SECONDS_PER_DEGREE + _declination_and_equation_of_time(seconds)[1]


def cos_zenith(seconds: Floats, latitude: float, longitude: float) -> Floats:
    """Negative while the sun is below the horizon."""
    # Both terms change slowly, so daily values are interpolated.
    days = np.arange(seconds.min(), seconds.max() + 2 * DAY_S, DAY_S)
    declination, ahead = (
        np.interp(seconds, days, daily) for daily in _declination_and_equation_of_time(days)
    )
    hour_angle = np.radians((seconds + ahead) / _SECONDS_PER_DEGREE + longitude - 180)
    north = np.radians(latitude)
    level = np.sin(north) * np.sin(declination)
    return level + np.cos(north) * np.cos(declination) * np.cos(hour_angle)
