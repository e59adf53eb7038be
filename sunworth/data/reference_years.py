"""The test reference years (TRY) of the Deutscher Wetterdienst, editions 2010 and 2015."""

import io
import re
from functools import cache
from importlib.metadata import distribution
from pathlib import Path

import numpy as np
import pandas as pd

from sunworth import notes
from sunworth.data import sun
from sunworth.data.timeaxis import HOUR
from sunworth.data.weather import Weather
from sunworth.errors import InputError

REGIONS = range(1, 16)

_YEAR = 2015
_MOUNTAIN_REGIONS = (8, 11)
_FAR_KM = 150
_HEADER = re.compile(r"^\s*((?:RG|RW)\s.*\bMM\s+DD\s+HH\b.*)\n\*\*\*.*\n", re.MULTILINE)
_DEGREES = re.compile(r"Lage:\s*(\d+)\D+(\d+)'N\D+(\d+)\D+(\d+)'O")
_STATION = re.compile(r"Station:\s*(.+?)\s+WMO")


@cache
def reference_year(region: int) -> Weather:
    """The mean TRY 2010 of a climate region, 1 to 15, from the files that demandlib ships."""
    if region not in REGIONS:
        raise InputError(f"there is no test reference year {region}. Choose from 1 to 15.")
    text = _text(region)
    station = _STATION.findall(text)[0]
    return parse_reference_year(text, f"DWD test reference year {region} ({station})")


def nearest_reference_year(latitude: float, longitude: float) -> Weather:
    """The year of the nearest station, which is named in a note. Summit stations are left out."""
    distances = {
        region: _distance_km(latitude, longitude, *_station_position(region))
        for region in REGIONS
        if region not in _MOUNTAIN_REGIONS
    }
    region = min(distances, key=distances.__getitem__)
    weather = reference_year(region)
    say = notes.warn if distances[region] > _FAR_KM else notes.assume
    say(f"{weather.name}, {distances[region]:.0f} km away, stands in for the site's weather.")
    return weather


def is_reference_year(text: str) -> bool:
    return _HEADER.search(text, 0, 10_000) is not None


def parse_reference_year(text: str, name: str) -> Weather:
    """A TRY file. Its `B` is direct horizontal irradiance, so global is `B + D`.

    The header says "hour ending, CET". In the 2010 edition that does not hold for radiation:
    measured rows run on true solar time, and computed rows (`IK` = 9) are centred on the full hour.
    """
    header = _HEADER.search(text)
    assert header is not None
    try:
        rows = pd.read_csv(io.StringIO(text[header.end() :]), sep=r"\s+", names=header[1].split())
        rows = rows[rows["MM"].notna()].astype(float)
        days = pd.to_datetime({"year": _YEAR, "month": rows["MM"], "day": rows["DD"]}, utc=True)
        starts = pd.DatetimeIndex(days + (rows["HH"] - 2) * HOUR)
        values = pd.DataFrame(
            {"ghi": rows.B + rows.D, "dhi": rows.D, "temp_air": rows.t, "wind_speed": rows.WG}
        ).set_axis(starts)
        if "IK" in rows:
            latitude, longitude = _position(text)
            solar = 3600 - sun.solar_time_offset_s(sun.epoch_seconds(starts), longitude)
            # One clock for each whole day: a change in daylight would squeeze an hour's energy.
            computed = (rows["IK"] == 9).groupby(days).transform("mean") > 0.5
            values["late_s"] = np.where(computed, 1800, solar)
        else:
            latitude, longitude = _from_lambert(rows["RW"].iloc[0], rows["HW"].iloc[0])
            values["late_s"] = 0.0
        values = values.asfreq(HOUR)
    except (ValueError, AttributeError, IndexError) as error:
        reason = str(error).partition("\n")[0]
        mend = "Use the file as the DWD delivers it."
        raise InputError(f"{name} is a damaged test reference year ({reason}). {mend}") from None
    return Weather(name, latitude, longitude, values, HOUR, is_typical=True)


def _text(region: int) -> str:
    # Found without importing demandlib, which is slow to load.
    name = f"demandlib/vdi/resources_weather/TRY2010_{region:02}_Jahr.dat"
    return Path(str(distribution("demandlib").locate_file(name))).read_text(encoding="utf-8")


@cache
def _station_position(region: int) -> tuple[float, float]:
    return _position(_text(region))


def _position(text: str) -> tuple[float, float]:
    north, north_minutes, east, east_minutes = map(int, _DEGREES.findall(text, 0, 1000)[0])
    return north + north_minutes / 60, east + east_minutes / 60


def _distance_km(north: float, east: float, other_north: float, other_east: float) -> float:
    a, b, apart = np.radians([north, other_north, east - other_east])
    cosine = np.sin(a) * np.sin(b) + np.cos(a) * np.cos(b) * np.cos(apart)
    return float(6371 * np.arccos(min(cosine, 1)))


def _from_lambert(easting_m: float, northing_m: float) -> tuple[float, float]:
    """Latitude and longitude of a point in EPSG:3034 (Snyder, Map Projections, 1987, ch. 15)."""
    radius_m, eccentricity = 6_378_137, 0.0818191910428

    def flattened(north: float) -> float:
        sine = eccentricity * np.sin(north)
        return ((1 - sine) / (1 + sine)) ** (eccentricity / 2)

    def t(north: float) -> float:
        return np.tan(np.pi / 4 - north / 2) / flattened(north)

    def m(north: float) -> float:
        return np.cos(north) / np.sqrt(1 - (eccentricity * np.sin(north)) ** 2)

    south, north, origin = np.radians([35, 65, 52])
    cone = np.log(m(south) / m(north)) / np.log(t(south) / t(north))
    scale = radius_m * m(south) / (cone * t(south) ** cone)
    x, y = easting_m - 4e6, scale * t(origin) ** cone - (northing_m - 2.8e6)
    latitude = origin
    for _ in range(5):
        latitude = np.pi / 2 - 2 * np.arctan(
            (np.hypot(x, y) / scale) ** (1 / cone) * flattened(latitude)
        )
    return float(np.degrees(latitude)), float(10 + np.degrees(np.arctan2(x, y) / cone))
