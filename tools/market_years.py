"""Real German years as scenarios, from a folder of series that cannot ship with the project.

The folder holds `market/de_YEAR.csv.gz` (SMARD, ENTSO-E) and `market/fuels_monthly.csv`.
"""

from pathlib import Path
from typing import Any

# GW of lignite and of hard coal in the market, and of PV at the year's start and end.
CAPACITY_GW = {
    2019: (19, 20, 45.4, 49.4),
    2021: (18.5, 17, 54.5, 60.2),
    2023: (17.5, 16, 67.8, 83.3),
    2024: (15.5, 12, 83.3, 100.7),
}


def year_file(folder: Path, year: int) -> Path:
    return folder / "market" / f"de_{year}.csv.gz"


def real_year(folder: Path, year: int) -> dict[str, Any]:
    """Years differ in their series, fuel prices and these capacities, and in nothing else."""
    lignite_gw, hard_coal_gw, first_pv_gw, last_pv_gw = CAPACITY_GW[year]

    def series(column: str) -> dict[str, Any]:
        return {"file": year_file(folder, year), "column": column}

    def monthly(column: str, factor: float = 1) -> dict[str, Any]:
        return {"file": folder / "market" / "fuels_monthly.csv", "column": column, "factor": factor}

    own = ("wind_onshore", "wind_offshore", "run_of_river", "biomass")
    others = ("other_renewable", "other_conventional", "nuclear")
    renewables = {
        "pv": {
            "series": series("solar_mw"),
            "capacity_mw": 1e3 * first_pv_gw,
            "capacity_at_end_mw": 1e3 * last_pv_gw,
        },
        **{name: {"series": series(f"{name}_mw")} for name in own},
        "other": {"series": [series(f"{name}_mw") for name in others]},
    }
    return {
        "study": "market",
        "system": {
            "based_on": "de_2025",
            "demand": series("load_mw"),
            "renewables": renewables,
            "observed_price": series("price_eur_per_mwh"),
        },
        "fuel_eur_per_mwh": {
            "gas": monthly("gas_eur_per_mwh", 1.11),
            "hard_coal": monthly("coal_eur_per_mwh"),
        },
        "co2_eur_per_t": monthly("co2_eur_per_t"),
        "capacity_gw": {"lignite": lignite_gw, "hard_coal": hard_coal_gw},
    }
