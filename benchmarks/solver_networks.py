"""The networks that the solver's benchmark times, on made-up but seasonal series."""

from typing import Any

import numpy as np
import pandas as pd
import pypsa

from sunworth.data.timeaxis import Floats

YEAR = 35_040


def _weather(hours: Floats, seed: int) -> tuple[Floats, Floats, Floats]:
    """Sun and wind per unit, and a winter index from 0 to 1."""
    random = np.random.default_rng(seed)
    days = np.arange(hours[-1] // 24 + 2)
    clear, windy = (np.interp(hours / 24, days, random.random(len(days))) for _ in range(2))
    winter = 0.5 + 0.5 * np.cos(2 * np.pi * hours / 8760)
    height = -np.cos(2 * np.pi * hours / 24) + 0.35 - 0.7 * winter
    sun = np.maximum(height, 0) / 1.35 * (0.2 + 0.8 * clear)
    return sun, windy**2 * (0.5 + 0.4 * winter), winter


def home(steps: int = YEAR, *, battery_kwh: float | None = 8, kwp: float = 9) -> pypsa.Network:
    """A home with a battery, a car and a heat store. Without a size, the battery's is chosen."""
    hours = np.arange(steps) / 4
    hour = hours % 24
    sun, wind, winter = _weather(hours, seed=1)
    random = np.random.default_rng(2)
    noise = np.repeat(random.normal(0, 0.01, steps // 4 + 1), 4)[:steps]
    spot = 0.12 - 0.08 * sun - 0.08 * wind + 0.03 * np.sin(np.pi * hour / 12 - 3) ** 2 + noise
    away = (hour >= 8) & (hour < 17) & (hours // 24 % 7 < 5)
    size: dict[str, Any] = {"e_nom": battery_kwh}
    if battery_kwh is None:
        size = {"e_nom_extendable": True, "e_nom_max": 40, "capital_cost": 25 * steps / YEAR}

    network = pypsa.Network(name="home")
    network.set_snapshots(pd.date_range("2025-01-01", periods=steps, freq="15min"))
    network.snapshot_weightings *= 0.25
    network.add("Carrier", "AC")
    network.add("Bus", ["grid", "home", "battery", "car", "heat"])
    network.add("Generator", "grid", bus="grid", p_nom=np.inf, p_min_pu=-1)
    network.add("Generator", "pv", bus="home", p_nom=kwp, p_max_pu=sun)
    network.add("Load", "load", bus="home", p_set=random.gamma(2, 0.2, steps) + 0.3 * (hour > 17))
    network.add("Load", "driving", bus="car", p_set=1.1 * away)
    network.add("Load", "heating", bus="heat", p_set=0.3 + 4 * winter**2 * (1 - sun))
    links: dict[str, tuple[str, str, dict[str, Any]]] = {
        "import": ("grid", "home", {"p_nom": 30, "marginal_cost": spot + 0.18}),
        "export": ("home", "grid", {"p_nom": 30, "marginal_cost": -0.07}),
        "charge": ("home", "battery", {"p_nom": 4, "efficiency": 0.95}),
        "discharge": ("battery", "home", {"p_nom": 4, "efficiency": 0.95}),
        "wallbox": ("home", "car", {"p_nom": 11, "efficiency": 0.9, "p_max_pu": 1.0 - away}),
        "heat pump": ("home", "heat", {"p_nom": 3, "efficiency": 4.2 - 1.6 * winter + sun}),
    }
    for name, (source, sink, attributes) in links.items():
        network.add("Link", name, bus0=source, bus1=sink, **attributes)
    network.add("Store", "battery", bus="battery", **size)
    network.add("Store", "car", bus="car", e_nom=50, e_initial=30)
    network.add("Store", "heat", bus="heat", e_nom=15, standing_loss=0.01)
    return network


def peak_fee(network: pypsa.Network, snapshots: pd.Index) -> None:
    """Add a fee of 3 EUR per kW on each month's highest import."""
    model = network.model
    month = pd.Series(pd.factorize(snapshots.to_period("M"))[0], snapshots).to_xarray()
    peak = model.add_variables(0, coords=[pd.RangeIndex(int(month.max()) + 1, name="month")])
    imported = model["Link-p"].sel(name="import", drop=True)
    model.add_constraints(imported - peak.isel(month=month) <= 0, name="peak-fee")
    model.objective = model.objective.expression + 3 * peak.sum()


def market(steps: int = 8760) -> pypsa.Network:
    """One zone with six committable clusters, 54 more generators and two cyclic storage units."""
    hours = np.arange(steps, dtype=float)
    sun, wind, winter = _weather(hours, seed=3)
    load_mw = 52e3 + 8e3 * winter - 9e3 * np.cos(2 * np.pi * (hours - 2) / 24)
    network = pypsa.Network(name="market")
    network.set_snapshots(pd.date_range("2025-01-01", periods=steps, freq="h"))
    network.add("Carrier", "AC")
    network.add("Bus", "zone")
    network.add("Load", "load", bus="zone", p_set=load_mw)

    def add(name: Any, **attributes: Any) -> None:
        network.add("Generator", name, bus="zone", **attributes)

    add(
        [f"cluster {number}" for number in range(6)],
        p_nom=7e3,
        committable=True,
        p_min_pu=0.35,
        marginal_cost=[70, 80, 88, 97, 105, 118],
        stand_by_cost=3e4,
        start_up_cost=7e3 * np.linspace(130, 85, 6),
    )
    border = 85 + 2.5e-3 * (load_mw - 54e3) - 150 * sun - 110 * wind
    for block in range(14):
        add(f"import {block}", p_nom=1e3, marginal_cost=border + 3 * block + 2)
        add(f"export {block}", p_nom=1e3, p_min_pu=-1, p_max_pu=0, marginal_cost=border - 3 * block)
    for block in range(8):
        add(f"solar {block}", p_nom=11e3, p_max_pu=0.8 * sun, marginal_cost=-10 * block)
        add(f"wind {block}", p_nom=9e3, p_max_pu=wind, marginal_cost=-10 * block - 5)
    for block in range(10):
        add(f"peaker {block}", p_nom=2e3, marginal_cost=150 + 30 * block)
    network.add(
        "StorageUnit",
        ["pumped hydro", "batteries"],
        bus="zone",
        p_nom=[5e3, 8e3],
        max_hours=[9, 2],
        efficiency_store=[0.87, 0.95],
        efficiency_dispatch=[0.87, 0.95],
        cyclic_state_of_charge=True,
    )
    return network
