"""Made-up values in the shape of the services' replies.

Fields follow Energy-Charts' OpenAPI description 1.5. That names no series, so the names, their
nulls and the refusals follow public clients of the two services and their bug reports.
"""

from functools import cache

import numpy as np
import pandas as pd

from tests.data.made_up import pvgis_json, sunshine

SPLIT = pd.Timestamp("2018-10-01", tz="Europe/Berlin")
NUCLEAR_END = pd.Timestamp("2023-04-16", tz="Europe/Berlin")
QUARTER_HOUR_PRICES = pd.Timestamp("2025-10-01", tz="Europe/Berlin")
PRICES = {"DE-AT-LU": 40, "DE-LU": 50, "AT": 60}
STEADY_MW = {
    "Hydro pumped storage consumption": -1400,
    "Cross border electricity trading": -2000,
    "Nuclear": 4000,
    "Hydro Run-of-River": 1800,
    "Biomass": 4200,
    "Fossil brown coal / lignite": 9000,
    "Fossil hard coal": 4000,
    "Fossil oil": 350,
    "Fossil coal-derived gas": 400,
    "Fossil gas": 6000,
    "Geothermal": 20,
    "Hydro water reservoir": 150,
    "Hydro pumped storage": 1100,
    "Others": 280,
    "Waste": 1000,
    "Wind offshore": 2800,
    "Wind onshore": 13000,
    "Load": 55000,
    "Residual load": 33000,
    "Renewable share of load": 55,
    "Renewable share of generation": 57,
}


def listed(types):
    """Each column as the service lists it, with null for what is missing."""
    cells = types.astype(object).where(types.notna(), None)
    return [{"name": name, "data": cells[name].tolist()} for name in cells]


def seconds(times):
    return times.as_unit("s").asi8.tolist()


@cache
def _power_mw(start, end):
    times = pd.date_range(start, end, freq="15min")
    types = pd.DataFrame(STEADY_MW, times, dtype=float)
    types["Solar"] = (35e3 * np.asarray(sunshine(times + pd.Timedelta("7.5min")))).round(1)
    types.loc[times >= NUCLEAR_END, "Nuclear"] = np.nan
    return types.dropna(axis=1, how="all")


def public_power(query, change=lambda types: types):
    types = _power_mw(query["start"], query["end"]).copy()
    if query["country"] == "de":
        types = change(types)
    else:
        types = 0.1 * types.filter(regex="^(?!Nuclear|Wind offshore|Fossil brown)")
    body = {"unix_seconds": seconds(types.index), "production_types": listed(types)}
    return 200, body | {"deprecated": False}


def price(query):
    times = pd.date_range(query["start"], query["end"], freq="15min")
    times = times[(times.minute == 0) | (times >= QUARTER_HOUR_PRICES)]
    times = times[(times < SPLIT) == (query["bzn"] == "DE-AT-LU")]
    if times.empty:
        return 404, "no content available"
    return 200, {
        "license_info": "CC BY 4.0 from Bundesnetzagentur | SMARD.de",
        "unix_seconds": seconds(times),
        "price": (PRICES[query["bzn"]] + times.hour % 2 - 4.0 * times.minute).tolist(),
        "unit": "EUR / MWh",
        "deprecated": False,
    }


def installed_power(query, change=lambda gw: gw):
    """The years run on to the legal targets, where all that is built is null."""
    years = pd.RangeIndex(2002, 2027)
    if query["country"] == "de":
        built = {"Solar DC": years - 1960.0, "Solar AC": 0.9 * (years - 1960), "Hydro": 5.5}
        gw = pd.DataFrame(built | {"Wind onshore": 50, "Wind offshore": 8}, years)
        gw = gw.reindex(range(2002, 2031))
        gw.loc[2030, "Solar planned (EEG 2023)"] = 215
        gw = change(gw)
    else:
        gw = pd.DataFrame({"Solar AC": 3, "Solar DC": np.nan, "Wind onshore": 3}, years)
    return 200, {
        "time": list(map(str, gw.index)),
        "production_types": listed(gw),
        "last_update": 1_800_000_000,
        "deprecated": False,
    }


def seriescalc(query):
    year = int(query.get("startyear", 0)) or None
    if year and year > 2023:
        text = "startyear: Incorrect value. Please, enter an integer between 2005 and 2023."
        return 400, {"message": text, "status": 400}
    return 200, cached_pvgis(float(query["lat"]), float(query["lon"]), year)


cached_pvgis = cache(pvgis_json)
ANSWERS = {f.__name__: f for f in (public_power, price, installed_power, seriescalc)}
ANSWERS["tmy"] = seriescalc
