"""The same household at other sizes and with other inputs: maps, and the NPV's sensitivity."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np
import xarray as xr

from sunworth.components.report import Maps
from sunworth.dispatch.operator import Operator
from sunworth.errors import SolveError
from sunworth.planning.lifetime import Lifetime, scaled
from sunworth.studies.household.prepare import Household

_MAPPED = {
    "self_consumption": ("Self-consumption", "1"),
    "autarky": ("Autarky", "1"),
    "npv_eur": ("NPV", "EUR"),
}


def _quick(lifetime: Lifetime) -> Lifetime:
    """Many side cases go to the kernel wherever it is exact, even under `engine: highs`."""
    if lifetime.operator.engine != "highs":
        return lifetime
    return Lifetime(Operator(lifetime.household, "auto"))


def _figures(lifetime: Lifetime, kwp: float, kwh: float) -> tuple[float, float, float]:
    """The `_MAPPED` figures; NaN where the import limit rules the size out."""
    try:
        year = lifetime.first_year(kwp, kwh)
        npv_eur = lifetime.npv_eur(kwp, kwh) if lifetime.household.is_appraised else math.nan
    except SolveError:
        return math.nan, math.nan, math.nan
    return year.self_consumption, year.autarky, npv_eur


def recommended_kwh(lifetime: Lifetime, kwp: float, maps: Maps) -> float:
    """The largest listed size up to which every further kWh adds `min_autarky_gain`."""
    lifetime, sizes = _quick(lifetime), sorted({0.0, *maps.battery_kwh})
    for smaller, larger in pairwise(sizes):
        try:
            before, after = (lifetime.first_year(kwp, kwh).autarky for kwh in (smaller, larger))
        except SolveError:
            continue
        if not after - before >= maps.min_autarky_gain * (larger - smaller):
            return float(smaller)
    return float(sizes[-1])


def size_maps(lifetime: Lifetime, kwp: float, maps: Maps) -> xr.Dataset:
    """The figures over both sizes, and over battery size at the case's own PV."""
    household = lifetime.household
    # A fresh one, so that the maps do not depend on which case of a sweep asks first.
    lifetime = Lifetime(_quick(lifetime).operator)

    def row(kwp: float) -> list[tuple[float, float, float]]:
        return [_figures(lifetime, kwp, kwh) for kwh in maps.battery_kwh]

    # Cases that differ in size alone share their maps.
    others = household.case.model_dump_json(
        exclude={"name": True, "pv": {"kwp"}, "battery": {"usable_kwh", "gross_kwh"}}
    )
    # The sums tell apart series that depend on the size, or on a user's own network.
    sums = (household.series.load_kw.sum(), household.series.pv_kw_per_kwp.sum())
    grid = household.inputs.memo(
        ("maps", others, sums), lambda: np.array([row(size) for size in maps.pv_kwp])
    )
    dataset = xr.Dataset(
        coords={
            "map_kwp": ("map_kwp", np.array(maps.pv_kwp, float), {"units": "kWp"}),
            "map_kwh": ("map_kwh", np.array(maps.battery_kwh, float), {"units": "kWh"}),
        }
    )
    own = np.array(row(kwp))
    for at, (name, (label, units)) in enumerate(_MAPPED.items()):
        attrs = {"long_name": label, "units": units}
        dataset[f"map_{name}"] = ("map_kwp", "map_kwh"), grid[..., at], attrs
        dataset[f"by_battery_{name}"] = "map_kwh", own[:, at], attrs
    rule = {"long_name": "Least autarky that a further kWh must add", "units": "1/kWh"}
    return dataset.assign(min_autarky_gain=((), maps.min_autarky_gain, rule))


def _variations(household: Household) -> dict[str, Callable[[float], Household]]:
    """For each input that the case has, the household with that input times a factor."""
    series, finance, battery = household.series, household.finance, household.case.battery

    def prices(side: str) -> Callable[[float], Household]:
        def vary(factor: float) -> Household:
            names = ("prices", "status_quo_prices")
            new = {name: scaled(getattr(series, name), **{side: factor}) for name in names}
            return replace(household, series=series._replace(**new))  # type: ignore[arg-type]

        return vary

    def fields(part: str, *names: str) -> Callable[[float], Household]:
        def vary(factor: float) -> Household:
            old = getattr(household, part)
            new = {name: getattr(old, name) * factor for name in names}
            changed = old.model_copy(update=new) if part == "finance" else old._replace(**new)
            return replace(household, **{part: changed})

        return vary

    def life(factor: float) -> Household:
        assert battery is not None
        lives = {name: getattr(battery, name) for name in ("life_years", "cycle_life")}
        longer = battery.model_copy(update={k: v * factor for k, v in lives.items() if v})
        return replace(household, case=household.case.model_copy(update={"battery": longer}))

    price_names = household.price_list._fields
    variations = {
        "Buy price": prices("buy_factor"),
        "Feed-in pay": prices("sell_factor"),
        "Load": fields("series", "load_kw"),
        "PV yield": fields("series", "pv_kw_per_kwp"),
        "PV price": fields("price_list", *(n for n in price_names if n.startswith("pv"))),
        "Battery price": fields("price_list", *(n for n in price_names if n.startswith("battery"))),
    }
    for label, name in {
        "Discount rate": "discount_rate",
        "Buy price growth": "buy_price_growth",
        "Maintenance": "maintenance_share",
    }.items():
        if getattr(finance, name):
            variations[label] = fields("finance", name)
    if battery and (battery.life_years or battery.cycle_life):
        variations["Battery life"] = life
    return variations


def sensitivity(household: Household, kwp: float, kwh: float, change: float) -> xr.Dataset:
    """The NPV at the same sizes, with one input at a time lower and higher by `change`."""
    variations = _variations(household)

    def npv_eur(varied: Household) -> float:
        return _figures(Lifetime(Operator(varied, "auto")), kwp, kwh)[-1]

    values = [
        [npv_eur(vary(1 + sign * change)) for sign in (-1, 1)] for vary in variations.values()
    ]
    return xr.Dataset(
        {
            "sensitivity_npv_eur": (("input", "direction"), values, {"units": "EUR"}),
            "sensitivity_change": ((), change, {"units": "1"}),
        },
        {"input": list(variations), "direction": ["lower", "higher"]},
    )
