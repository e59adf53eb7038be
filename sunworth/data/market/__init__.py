"""The bundled systems, the 23 regions, and the borders for maps."""

import json
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
from ruamel.yaml import YAML

FOLDER = Path(__file__).parent
AUSTRIAN_REGIONS = ("vienna", "upper_austria", "salzburg", "tyrol", "styria", "carinthia")


def system(name: int | str) -> dict[str, Any]:
    """A system as a user would describe their own, with paths relative to `FOLDER`."""
    return YAML(typ="safe").load(FOLDER / f"system_{name}.yaml")


@cache
def regions() -> pd.DataFrame:
    """By name: `latitude`, `longitude`, `area_1000_km2` and `irradiation_kwh_per_m2`."""
    return pd.read_csv(FOLDER / "regions.csv", index_col="name")


def borders() -> dict[str, list[list[float]]]:
    """By country, an outline of longitudes and latitudes."""
    return json.loads((FOLDER / "borders.json").read_text())
