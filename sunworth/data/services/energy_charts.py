"""Load, generation, capacity and day-ahead prices from Fraunhofer ISE's Energy-Charts."""

import json
import os
from collections.abc import Callable, Iterable
from typing import Any

import pandas as pd

from sunworth.data.services.client import Client
from sunworth.data.timeaxis import HOUR, TimeAxis

URL = "https://api.energy-charts.info"
CREDIT = (
    "Load, generation and capacity: Energy-Charts, Fraunhofer ISE (CC BY 4.0).\n"
    "Day-ahead prices: Bundesnetzagentur | SMARD.de, through Energy-Charts (CC BY 4.0)."
)
FIRST_YEAR = 2015
ZONE_SPLIT = pd.Timestamp("2018-10-01", tz="Europe/Berlin")

# Our columns, and the service's production types that add up to each.
TYPES = {
    "pv": ("Solar",),
    "wind_onshore": ("Wind onshore",),
    "wind_offshore": ("Wind offshore",),
    "run_of_river": ("Hydro Run-of-River",),
    "biomass": ("Biomass",),
    "other": ("Waste", "Geothermal", "Others", "Other renewables", "Fossil coal-derived gas"),
    "nuclear": ("Nuclear",),
    "lignite": ("Fossil brown coal / lignite",),
    "hard_coal": ("Fossil hard coal",),
    "gas": ("Fossil gas",),
    "oil": ("Fossil oil",),
    "reservoirs": ("Hydro water reservoir",),
    "pumped_hydro": ("Hydro pumped storage",),
}
_ALWAYS_REPORTED = ("pv", "wind_onshore")


def client(refresh: bool, say: Callable[[str], None]) -> Client:
    url = os.environ.get("SUNWORTH_ENERGY_CHARTS_URL", URL)
    return Client("Energy-Charts", url, 2, 60, refresh, say)


def power_mw(service: Client, country: str, axis: TimeAxis) -> pd.DataFrame:
    """Hourly `load`, `net_export` and `TYPES` of public supply; NaN marks a gap."""

    def parse(content: bytes) -> pd.DataFrame:
        reply = json.loads(content)
        found = _hourly(reply["unix_seconds"], _by_type(reply), axis)
        load = found["Load" if "Load" in found else "Load (incl. self-consumption)"]
        # The service counts imports as positive.
        columns = {"load": load, "net_export": -found["Cross border electricity trading"]}
        for name, types in TYPES.items():
            if name in _ALWAYS_REPORTED:
                parts = found[list(types)]
            else:
                # A type is null before its first plant reports and after its last has closed.
                parts = found.filter(types)
                parts = parts.where(parts.ffill().notna() & parts.bfill().notna(), 0)
            columns[name] = parts.sum(axis=1, skipna=False)
        return _mostly_there(pd.DataFrame(columns), ("load", "net_export", *_ALWAYS_REPORTED))

    return service.get("public_power", {"country": country, **_period(axis)}, parse)


def prices_eur_per_mwh(service: Client, axis: TimeAxis) -> pd.DataFrame:
    """Hourly, for `de` and `at`, which were one bidding zone until October 2018."""

    def zone(name: str, start: pd.Timestamp, end: pd.Timestamp) -> pd.Series:
        part = TimeAxis.between(start, end, HOUR, axis.timezone)

        def parse(content: bytes) -> pd.Series:
            reply = json.loads(content)
            if reply["unit"].replace(" ", "").upper() != "EUR/MWH":
                raise ValueError(f"prices in {reply['unit']}")
            hourly = _hourly(reply["unix_seconds"], {"price": reply["price"]}, part)
            return _mostly_there(hourly, ["price"])["price"]

        return service.get("price", {"bzn": name, **_period(part)}, parse)

    parts = []
    if axis.start < ZONE_SPLIT:
        joint = zone("DE-AT-LU", axis.start, min(axis.end, ZONE_SPLIT))
        parts.append(pd.DataFrame({"de": joint, "at": joint}))
    if axis.end > ZONE_SPLIT:
        period = max(axis.start, ZONE_SPLIT), axis.end
        parts.append(pd.DataFrame({"de": zone("DE-LU", *period), "at": zone("AT", *period)}))
    return pd.concat(parts)


def capacity_mw(service: Client, country: str, year: int) -> pd.DataFrame:
    """Installed capacity of `TYPES` at the end of each year, at least up to `year`."""

    def parse(content: bytes) -> pd.DataFrame:
        reply = json.loads(content)
        gw = pd.DataFrame(_by_type(reply), [int(time) for time in reply["time"]], dtype=float)
        if "Solar DC" in gw:
            gw["Solar"] = gw["Solar DC"]
        if not gw["Solar"].get(year, 0) > 0:
            raise ValueError(f"no solar capacity for {year}")
        sums = {name: gw.filter(types).sum(axis=1) for name, types in TYPES.items()}
        return 1e3 * pd.DataFrame(sums)

    query = {"country": country, "time_step": "yearly", "installation_decommission": "false"}
    return service.get("installed_power", query, parse)


def _period(axis: TimeAxis) -> dict[str, str]:
    """The service includes its `end`, so that lies just before the next period."""
    last = axis.end - pd.Timedelta(minutes=1)
    return {"start": f"{axis.start:%Y-%m-%dT%H:%MZ}", "end": f"{last:%Y-%m-%dT%H:%MZ}"}


def _by_type(reply: dict[str, Any]) -> dict[str, list[float | None]]:
    return {entry["name"]: entry["data"] for entry in reply["production_types"]}


def _hourly(seconds: list[int], columns: dict[str, Any], axis: TimeAxis) -> pd.DataFrame:
    """Hourly means of hourly or finer values. An hour with a null in it is a gap."""
    if not seconds:
        raise ValueError("no values")
    rows = pd.DataFrame(columns, pd.to_datetime(seconds, unit="s", utc=True), dtype=float)
    rows = rows[~rows.index.duplicated()]
    return rows.groupby(rows.index.floor("h")).mean(skipna=False).reindex(axis.utc)


def _mostly_there(rows: pd.DataFrame, names: Iterable[str]) -> pd.DataFrame:
    for name in names:
        if (share := rows[name].isna().mean()) > 0.05:
            raise ValueError(f"{share:.0%} of {name} is missing")
    return rows
