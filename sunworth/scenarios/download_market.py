"""A real German year from the public services, as a scenario based on `de_2025`."""

from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sunworth import notes
from sunworth.data import market
from sunworth.data.market import published_years
from sunworth.data.market.published_years import PublishedYear
from sunworth.data.services import energy_charts, pvgis
from sunworth.data.services.client import Client, Refused
from sunworth.data.timeaxis import HOUR, TimeAxis
from sunworth.errors import InputError
from sunworth.scenarios.download_folder import SCENARIO, prepare, render, write

# The renewables of de_2025, and what adds up to each. The model is fitted with this grouping.
# Nuclear enters as its output, since a yearly capacity cannot close a reactor in April.
_RENEWABLES = {
    "pv": ("pv",),
    "wind_onshore": ("wind_onshore",),
    "wind_offshore": ("wind_offshore",),
    "run_of_river": ("run_of_river", "reservoirs"),
    "biomass": ("biomass",),
    "other": ("other", "nuclear"),
}
# A run refuses a fleet whose peak output per unit of capacity lies outside these.
_LEAST_PEAK_PU, _MOST_PEAK_PU = 0.2, 1.2
_FIRST_CHECKED_YEAR, _CRISIS_YEAR = 2019, 2022


def market_year(year: int, folder: Path, refresh: bool, say: Callable[[str], None]) -> str:
    """Write the folder, and give the credit for the data."""
    last = date.today().year - 1
    if not energy_charts.FIRST_YEAR <= year <= last:
        whole = f"{energy_charts.FIRST_YEAR} to {last}"
        raise InputError(f"Energy-Charts has no whole year {year}. Choose from {whole}.")
    prepare(folder)
    service, published = energy_charts.client(refresh, say), published_years.nearest(year)
    made: list[notes.Note] = []
    try:
        with notes.collect() as made:
            hourly = _with_both_ends(_hourly(service, year))
            system = _system(hourly, energy_charts.capacity_mw(service, "de", year))
            weather = _regional_weather(pvgis.client(refresh, say), year)
            _note_limits(year, published)
    finally:
        notes.replay(made)
    credits = [energy_charts.CREDIT, published_years.CREDIT] + [pvgis.CREDIT] * bool(weather)
    credit = "\n".join(credits)
    files = {f"weather/{name}.json.gz": content for name, content in weather.items()}
    table = hourly.round(2).to_csv(index_label="start", date_format="%Y-%m-%dT%H:%MZ")
    files["hourly.csv.gz"] = table.encode()
    files["fuel_prices.csv"] = _monthly_prices(year, published).to_csv().encode()
    files[SCENARIO] = render(
        "market",
        year=year,
        credit=credit,
        notes=made,
        published=published,
        gas_factor=published_years.GAS_GROSS_OVER_NET,
        regions=list(weather),
        **system,
    )
    write(folder, files)
    return credit


def _hourly(service: Client, year: int) -> pd.DataFrame:
    axis = TimeAxis.year(year, HOUR, "Europe/Berlin")

    def columns(country: str) -> pd.DataFrame:
        rows = energy_charts.power_mw(service, country, axis).add_suffix("_mw")
        rows["price_eur_per_mwh"] = energy_charts.price_eur_per_mwh(service, country, axis)
        return rows.add_prefix(f"{country}_")

    german = columns("de")
    try:
        return german.join(columns("at"))
    except Refused as refusal:
        notes.warn(f"The file has no Austrian columns; the scenario does not need them. {refusal}")
        return german


def _with_both_ends(hourly: pd.DataFrame) -> pd.DataFrame:
    """A run reads a series from its first value to its last, so a gap there would cut the year."""
    ends = hourly.index[[0, -1]]
    by_hour = hourly.groupby(hourly.index.hour)
    nearest = by_hour.ffill().fillna(by_hour.bfill()).loc[ends]
    is_filled = (hourly.loc[ends].isna() & nearest.notna()).any()
    if is_filled.any():
        notes.assume(
            "The year's first or last hour is missing, and is taken from the nearest day, in: "
            f"{', '.join(hourly.columns[is_filled])}."
        )
    return hourly.fillna(nearest)


def _system(hourly: pd.DataFrame, capacity_mw: dict[str, tuple[float, float]]) -> dict[str, Any]:
    """The template's values for the key `system`."""

    def series(column: str) -> str:
        missing = hourly[column].isna().sum()
        if missing:
            notes.warn(f"{column} lacks {missing:,} hours. Check its fill_gaps in {SCENARIO}.")
        rule = ", fill_gaps: previous_day" if missing else ""
        return f"{{file: hourly.csv.gz, column: {column}{rule}}}"

    renewables, lacking = {}, []
    for name, parts in _RENEWABLES.items():
        used = [part for part in parts if hourly[f"de_{part}_mw"].any()]
        renewables[name] = [series(f"de_{part}_mw") for part in used]
        # Reservoirs are small, and nuclear is rightly zero after its last day.
        closed = hourly.index[0] >= energy_charts.GERMAN_NUCLEAR_END
        spare = ("reservoirs", "nuclear") if closed else ("reservoirs",)
        lacking += [part for part in parts if part not in (*used, *spare)]
    if lacking:
        notes.warn(
            f"Energy-Charts has no German output of {', '.join(lacking)}. The scenario runs "
            "without it, so its prices are too high. Add the series, or try --refresh later."
        )
    return {
        "demand": series("de_load_mw"),
        "renewables": renewables,
        "lacking": lacking,
        "capacities": _fitting(capacity_mw, hourly),
        "price": series("de_price_eur_per_mwh"),
    }


def _fitting(
    capacity_mw: dict[str, tuple[float, float]], hourly: pd.DataFrame
) -> dict[str, tuple[float, float]]:
    """The capacities that fit their output. Only that of PV is needed to run."""
    fitting = {}
    for name, (first_mw, last_mw) in capacity_mw.items():
        output_mw = hourly[f"de_{name}_mw"]
        peak_pu = (output_mw / np.linspace(first_mw, last_mw, len(output_mw))).max()
        found = (
            f"Energy-Charts gives {name} {first_mw:,.0f} to {last_mw:,.0f} MW of capacity, which "
            f"does not fit its peak output of {output_mw.max():,.0f} MW."
        )
        if _LEAST_PEAK_PU <= peak_pu <= _MOST_PEAK_PU:
            fitting[name] = first_mw, last_mw
        elif name == "pv":
            raise InputError(f"{found} Try --refresh, or update sunworth: a unit may have changed.")
        elif output_mw.any():
            notes.warn(f"{found} The scenario has the output alone; add capacity_mw to scale it.")
    return fitting


def _regional_weather(service: Client, year: int) -> dict[str, bytes]:
    """By region; none if PVGIS does not have the year."""
    reason = f"{pvgis.COVERAGE}."
    if not pvgis.lacks(service, year):
        try:
            # One point stands for a whole region, so the hills around that point must not count.
            return {
                str(name): pvgis.weather(service, at.latitude, at.longitude, year, horizon=False)
                for name, at in market.regions().iterrows()
            }
        except Refused as refusal:
            if "year" not in str(refusal).partition("HTTP 400:")[2]:
                raise
            reason = str(refusal)
    notes.warn(f"{reason} The scenario derives irradiance from the solar feed-in instead.")
    return {}


def _monthly_prices(year: int, published: PublishedYear) -> pd.DataFrame:
    """The yearly means in a row for each month, for a user to refine."""
    names = ("gas_gross_eur_per_mwh", "hard_coal_eur_per_mwh", "co2_eur_per_t")
    months = pd.period_range(f"{year}-01", periods=12, freq="M", name="month")
    return pd.DataFrame({name: getattr(published, name) for name in names}, months)


def _note_limits(year: int, published: PublishedYear) -> None:
    notes.assume(
        "The scenario is Germany alone. Its demand is the load; trade with Austria and all other "
        "neighbours is modelled, so the file's net export and Austrian columns are not used."
    )
    notes.assume(
        "Gas and oil plants, storage, border capacity, and the prices of lignite and oil are "
        "those of de_2025."
    )
    if published.year != year:
        notes.warn(
            f"sunworth has no fuel and CO2 prices or coal capacities of {year}, so these are "
            f"those of {published.year}. Enter your own in fuel_prices.csv and capacity_gw: "
            "modelled prices follow them."
        )
        return
    flat = f"fuel_prices.csv has the mean of {year} in every month."
    if abs(off := published.sunny_cost_ratio - 1) > 0.025:
        notes.warn(
            f"{flat} In its sunny months, power from gas cost {100 * abs(off):.0f} % "
            f"{'more' if off > 0 else 'less'} than that mean, so the value of PV comes out too "
            f"{'low' if off > 0 else 'high'} by about as much. Enter monthly prices."
        )
    else:
        notes.assume(flat)
    if published.capacity_source == "memory":
        notes.warn(f"The coal capacities of {year} are from memory. Check capacity_gw.")
    if year < _FIRST_CHECKED_YEAR:
        why = "Germany and Austria were one price zone until October 2018"
    elif year == _CRISIS_YEAR:
        why = "it lacks that year's outages of French reactors"
    else:
        return
    notes.warn(f"The model is not checked on {year}, and {why}. Compare with the observed price.")
