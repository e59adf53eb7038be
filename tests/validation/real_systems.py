"""The years 2012 and 2023, described as a user would describe their own."""

import pandas as pd

from sunworth.data import market
from tools.market_2018 import FUELS

# The series are loads without exports. This is about the range of German net export.
TRADE = {"import_gw": 12, "export_gw": 12}


def _prices(folder):
    def column(name, **keys):
        return {"file": folder / "fuel_co2_prices_monthly_2012_2023.csv", "column": name, **keys}

    fuels = {
        "nuclear": 3,
        "lignite": 3,
        "hard_coal": column("coal_eur_mwh"),
        "gas": column("gas_eur_mwh_gcv", factor=1.11),
        "oil": column("oil_eur_mwh"),
    }
    return {"fuel_eur_per_mwh": fuels, "co2_eur_per_t": column("co2_eur_t")}


def _german_plants(folder, year):
    listed = pd.read_csv(folder / "plants_de_opsd.csv")
    # The list dates from 2018: what was mothballed or in reserve by then still ran in 2012.
    retired = listed.status != "operating" if year >= 2018 else listed.shutdown <= year
    running = listed[
        (listed.country_code == "DE")
        & listed.fuel.isin(FUELS)
        & ~(listed.commissioned > year)
        & ~retired
    ]
    columns = {
        "fuel": running.fuel.map(FUELS),
        "capacity_mw": running.capacity_net_mw,
        "efficiency": running.efficiency_estimate,
        "chp": running.chp == "yes",
    }
    return pd.DataFrame(columns).dropna()


def year_2012(folder):
    """German series stand for both countries; Austria adds its plants, rivers and storage."""
    folder = folder / "system"

    def series(column):
        return {"file": folder / "system_2012.csv", "column": column}

    austrian = pd.DataFrame(
        [("gas", 2700, 0.56, True), ("gas", 1800, 0.42, True), ("hard_coal", 1200, 0.41, True)],
        columns=["fuel", "capacity_mw", "efficiency", "chp"],
    )
    storage = market.system(2018)["storage"]
    storage["alpine_pumped_hydro"]["inflow_twh"] = 6.7
    storage["reservoirs"]["inflow_twh"] = 2.2
    system = {
        "demand": series("de_load_mw"),
        "renewables": {
            "pv": {"series": series("de_solar_cf"), "capacity_mw": 34077 + 363},
            "wind": {"series": series("de_wind_cf"), "capacity_mw": 30979 + 1373},
            "run_of_river": {"availability": 0.55, "capacity_mw": 4518 + 5519},
            "biomass": {"availability": 0.7, "capacity_mw": 7000},
            # Waste, industrial gases, and the small CHP plants that the list leaves out.
            "other": {"availability": 1, "capacity_mw": 5000},
        },
        "plants": {"file": pd.concat([_german_plants(folder, 2012), austrian], ignore_index=True)},
        "storage": storage,
        "observed_price": series("price_de_at_eur_mwh"),
        **_prices(folder),
    }
    return {"study": "market", "system": system, "demand_twh": 610, "trade": TRADE}


def year_2023(folder):
    """Germany alone, which is its own price zone by then. Nuclear ran out its fuel by April."""
    folder = folder / "system"

    def series(*columns):
        return [{"file": folder / "system_2023.csv.gz", "column": f"de_{c}_mw"} for c in columns]

    system = {
        "demand": series("load"),
        "renewables": {
            "pv": {"series": series("solar"), "capacity_mw": 67600, "capacity_at_end_mw": 82700},
            "wind": {"series": series("wind_onshore", "wind_offshore")},
            "run_of_river": {"series": series("hydro")},
            "biomass": {"series": series("biomass")},
            "other": {"series": series("other_renewable", "other_conventional", "nuclear")},
        },
        "plants": {"file": _german_plants(folder, 2023).query("fuel != 'nuclear'")},
        "storage": {"pumped_hydro": market.system(2018)["storage"]["pumped_hydro"]},
        "observed_price": {"file": folder / "system_2023.csv.gz", "column": "price_de_lu_eur_mwh"},
        **_prices(folder),
    }
    return {
        "study": "market",
        "system": system,
        "capacity_gw": {"lignite": 17.7, "hard_coal": 18.1},
        "trade": TRADE,
    }


def sites_2023(folder, names, measured):
    """Regions at the sites of the weather file, with their measured irradiance or without."""
    meta = pd.read_csv(folder / "system" / "weather_2023_sites_meta.csv", index_col="site")
    regions = {}
    for name in names:
        site = meta.loc[name]
        regions[name] = {"latitude": site.lat, "longitude": site.lon}
        if measured:
            regions[name]["weather"] = {
                "file": folder / "system" / "weather_2023_sites.csv.gz",
                "where": {"site": name},
                "sample_minute": site.sample_minute,
            }
    return regions
