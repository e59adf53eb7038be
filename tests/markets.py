"""Small made-up power systems for the tests."""

import numpy as np
import pandas as pd

from sunworth.data import market

PLAIN_MERIT_ORDER = {
    "availability": dict.fromkeys(["nuclear", "lignite", "hard_coal", "gas", "oil"], 1),
    "minimum_output": {"nuclear": 0, "lignite": 0},
    "bid_at_cost": True,
    "hydro_flexibility": 1,
}


def series(values, name, step="h", start="2018-06-01"):
    index = pd.date_range(start, periods=len(values), freq=step, tz="UTC")
    return pd.Series(np.asarray(values, dtype=float), index, name=name)


def summer_days(days=4, seed=0, **keys):
    """A system of about 1 GW in two regions, with changing clouds and a long merit order."""
    random = np.random.default_rng(seed)
    hour = np.arange(24 * days) % 24 + 0.5
    sun = np.sin((hour - 3.3) / 16 * np.pi).clip(0) ** 1.5
    clouds = random.uniform(0.5, 1, days).repeat(24)
    demand = 800 + 200 * np.sin((hour - 9) / 12 * np.pi) + random.normal(0, 30, len(hour))
    system = {
        "demand": series(demand, "demand_mw"),
        "renewables": {
            "pv": {"series": series(0.65 * sun * clouds, "pv_kw_per_kwp"), "capacity_mw": 300},
            "biomass": {"availability": 0.5, "capacity_mw": 100},
        },
        "plants": [
            {"fuel": "lignite", "capacity_mw": 200, "efficiency": 0.4},
            *({"fuel": "gas", "capacity_mw": 160, "efficiency": e / 100} for e in range(25, 61, 4)),
        ],
        "storage": {
            "pumps": {"power_mw": 100, "usable_mwh": 300, "charge_efficiency": 0.8},
            "lake": {"power_mw": 80, "charge_mw": 0, "usable_mwh": 2000, "inflow_twh": 0.1},
        },
        "fuel_eur_per_mwh": {"lignite": 4, "gas": 30},
        "co2_eur_per_t": 20,
    }
    return {
        "study": "market",
        "system": system,
        "regions": {"vienna": {}, "rhineland": {}},
        "tilts": [10, 30, 50, 70],
        "azimuths": [90, 135, 180, 225, 270],
        "added_pv_gw": 1.2,
        **keys,
    }


# One region and one plane, for tests that do not look at added PV.
ONE_PLANE = {"regions": {"hesse": {}}, "tilts": [30], "azimuths": [180]}


def days_of_de_2025(start="2025-05-09", days=4, **keys):
    """Some days of the bundled series, given as a user's own. The first holds a sunny weekend."""
    table = pd.read_csv(market.FOLDER / "hourly_de_2025.csv.gz", index_col=0, parse_dates=True)
    table = table[pd.Timestamp(start, tz="Europe/Berlin") :].iloc[: 24 * days]
    renewables = {name[:-3]: {"series": table[name]} for name in table.columns.drop("demand_mw")}
    for name, mw in {"pv": 109_000, "wind_onshore": 63_200, "wind_offshore": 9_200}.items():
        renewables[name]["capacity_mw"] = mw
    system = {"based_on": "de_2025", "demand": table["demand_mw"], "renewables": renewables}
    return {"study": "market", "system": system, **ONE_PLANE, **keys}
