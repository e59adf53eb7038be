"""Folders that are ready to run, built from the public services."""

import gzip
from collections.abc import Callable
from datetime import date
from pathlib import Path

import pandas as pd
from jinja2 import Environment, StrictUndefined

from sunworth import notes
from sunworth.data import market
from sunworth.data.services import energy_charts, pvgis
from sunworth.data.services.client import Refused
from sunworth.data.timeaxis import HOUR, TimeAxis
from sunworth.errors import InputError

SCENARIO = "scenario.yaml"

_COUNTRIES = ("de", "at")
_RENEWABLES = ("pv", "wind_onshore", "wind_offshore", "run_of_river", "biomass", "other")
_SIZED = ("pv", "wind_onshore", "wind_offshore")
_BUNDLED_YEAR = 2018

Say = Callable[[str], None]


def market_year(year: int, folder: Path, refresh: bool, say: Say) -> str:
    """Write Germany's and Austria's year with its scenario, and give the credit for the data."""
    last = date.today().year - 1
    if not energy_charts.FIRST_YEAR <= year <= last:
        whole = f"{energy_charts.FIRST_YEAR} to {last}"
        raise InputError(f"Energy-Charts has no whole year {year}. Choose from {whole}.")
    _prepare(folder)
    axis = TimeAxis.year(year, HOUR, "Europe/Berlin")
    service = energy_charts.client(refresh, say)
    power = {country: energy_charts.power_mw(service, country, axis) for country in _COUNTRIES}
    prices = energy_charts.prices_eur_per_mwh(service, axis)
    capacities = [energy_charts.capacity_mw(service, country, year) for country in _COUNTRIES]
    hourly = pd.concat(
        [
            *(rows.add_prefix(f"{country}_").add_suffix("_mw") for country, rows in power.items()),
            prices.add_suffix("_price_eur_per_mwh"),
        ],
        axis=1,
    )
    weather = _regional_weather(year, refresh, say)

    def series(column: str) -> str:
        missing = hourly[column].isna().sum()
        if missing:
            notes.warn(f"{column} lacks {missing} hours. Check its fill_gaps in {SCENARIO}.")
        rule = ", fill_gaps: previous_day" if missing else ""
        return f"{{file: hourly.csv.gz, column: {column}{rule}}}"

    def both(name: str) -> list[str]:
        columns = [f"{country}_{name}_mw" for country in _COUNTRIES]
        return [series(column) for column in columns if hourly[column].any()]

    def installed_mw(at_end_of: int) -> pd.Series:
        """Both countries' capacity; a record that starts later stands in with its first year."""
        known = [rows[rows["pv"] > 0] for rows in capacities]
        return sum(rows.reindex([at_end_of], method="nearest").iloc[0] for rows in known)

    first, final = installed_mw(year - 1), installed_mw(year)
    bundled = installed_mw(_BUNDLED_YEAR - 1) + installed_mw(_BUNDLED_YEAR)
    fleet_gw = pd.read_csv(market.FOLDER / "plants_2018.csv").groupby("fuel")["capacity_mw"].sum()
    fleet_gw = (fleet_gw / 1e3 * (first + final) / bundled).dropna()
    credit = energy_charts.CREDIT + (f"\n{pvgis.CREDIT}" if weather else "")
    scenario = _render(
        "market",
        year=year,
        credit=credit,
        demand=both("load") + both("net_export"),
        renewables={name: parts for name in _RENEWABLES if (parts := both(name))},
        capacities={name: (first[name], final[name]) for name in _SIZED if first[name] > 0},
        price=series("de_price_eur_per_mwh"),
        fleet_gw=fleet_gw.round(2).to_dict() if year != _BUNDLED_YEAR else {},
        regions=market.regions() if weather else None,
    )
    fuel = (market.FOLDER / "fuel_prices_2018.csv").read_text()
    if year != _BUNDLED_YEAR:
        notes.warn(
            f"Neither service gives fuel and CO2 prices, so fuel_prices.csv holds those of "
            f"{_BUNDLED_YEAR}. Enter those of {year}: modelled prices follow them."
        )
    table = hourly.round(2).to_csv(index_label="start", date_format="%Y-%m-%dT%H:%MZ")
    files = {f"weather/{name}.json.gz": content for name, content in weather.items()}
    files["hourly.csv.gz"] = table.encode()
    files["fuel_prices.csv"] = fuel.replace(f"\n{_BUNDLED_YEAR}-", f"\n{year}-").encode()
    _write(folder, files | {SCENARIO: scenario.encode()})
    return credit


def site_weather(
    latitude: float, longitude: float, year: int | None, folder: Path, refresh: bool, say: Say
) -> str:
    """Write one site's weather with a household scenario, and give the credit for the data."""
    if not (abs(latitude) <= 90 and abs(longitude) <= 180):
        raise InputError("--latitude must lie within ±90 degrees, and --longitude within ±180.")
    _prepare(folder)
    content = pvgis.weather(pvgis.client(refresh, say), latitude, longitude, year, horizon=True)
    scenario = _render("weather", latitude=latitude, longitude=longitude, credit=pvgis.CREDIT)
    _write(folder, {"weather.json.gz": content, SCENARIO: scenario.encode()})
    return pvgis.CREDIT


def _regional_weather(year: int, refresh: bool, say: Say) -> dict[str, bytes]:
    """By region; none if PVGIS does not have the year, which it gets a year or two late."""
    service = pvgis.client(refresh, say)
    try:
        # One point stands for a whole region, so the hills around that point must not count.
        return {
            str(name): pvgis.weather(service, at.latitude, at.longitude, year, horizon=False)
            for name, at in market.regions().iterrows()
        }
    except Refused as refusal:
        if "year" not in str(refusal).partition("HTTP 400:")[2]:
            raise
        notes.warn(f"{refusal} The scenario derives irradiance from the solar feed-in instead.")
        return {}


def _render(name: str, **values: object) -> str:
    template = Path(__file__).with_name(f"download_{name}.yaml.jinja").read_text(encoding="utf-8")
    environment = Environment(
        undefined=StrictUndefined, trim_blocks=True, keep_trailing_newline=True
    )
    return environment.from_string(template).render(**values)


def _prepare(folder: Path) -> None:
    """Fail before the first request, and never overwrite what a user may have edited."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if any(folder.iterdir()):
            raise InputError(f"{folder} is not empty. Name another folder with --out.")
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}. Set --out.") from None


def _write(folder: Path, files: dict[str, bytes]) -> None:
    try:
        for name, content in files.items():
            (folder / name).parent.mkdir(exist_ok=True)
            packed = name.endswith(".gz")
            (folder / name).write_bytes(gzip.compress(content, 6, mtime=0) if packed else content)
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}. Set --out.") from None
