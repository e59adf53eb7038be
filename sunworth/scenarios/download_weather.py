"""One site's weather from PVGIS, with a household scenario."""

from collections.abc import Callable
from pathlib import Path

from sunworth.data.services import pvgis
from sunworth.errors import InputError
from sunworth.scenarios.download_folder import SCENARIO, prepare, render, write


def site_weather(
    latitude: float,
    longitude: float,
    year: int | None,
    folder: Path,
    refresh: bool,
    say: Callable[[str], None],
) -> str:
    """Write the folder, and give the credit for the data."""
    if not (abs(latitude) <= 90 and abs(longitude) <= 180):
        raise InputError("--latitude must lie within ±90 degrees, and --longitude within ±180.")
    service = pvgis.client(refresh, say)
    if year is not None and pvgis.lacks(service, year):
        mend = "Choose one of those years, or leave out --year for a typical year."
        raise InputError(f"{pvgis.COVERAGE}, so it has no {year}. {mend}")
    prepare(folder)
    content = pvgis.weather(service, latitude, longitude, year, horizon=True)
    scenario = render("weather", latitude=latitude, longitude=longitude, credit=pvgis.CREDIT)
    write(folder, {"weather.json.gz": content, SCENARIO: scenario})
    return pvgis.CREDIT
