"""The household network, in kW, kWh and EUR: building it, and moving schedules in and out.

    grid ═ import/export ═ home ═ (inverter ═ dc) ═ charge/discharge ═ battery

The load is at `home`. PV and the battery's links are there too, or at `dc` if they share an
inverter. The model is that of Auer, Leberer and Fleischhacker (2016).
"""

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from sunworth.components.home import Home, Schedule
from sunworth.data.timeaxis import Floats, TimeAxis
from sunworth.networks.base import new_network, quiet

if TYPE_CHECKING:
    import pypsa

_NEXT_TO_NOTHING_EUR = 1e-15
# Below HiGHS's feasibility tolerance.
_NOISE_KW = 1e-8


class Extendable(NamedTuple):
    """A size that the solver chooses, from zero up to the size in the Home."""

    eur_per_unit: float
    """Cost per kWp or kWh over the span of the axis."""
    links: tuple[str, ...] = ()
    """The links whose rating grows in proportion: `export`, `inverter`, `charge`, `discharge`."""


def build_network(
    axis: TimeAxis,
    home: Home,
    kwp: float,
    *,
    pv: Extendable | None = None,
    battery: Extendable | None = None,
) -> "pypsa.Network":
    """The unsolved network of a home whose `pv_kw` comes from `kwp`.

    Its `optimize` adds what PyPSA's components cannot express: see `household_model`.
    """
    from sunworth.networks.household_model import HouseholdOptimizer

    network = new_network("household", axis)
    network.meta["units"] = "kW, kWh, EUR"
    storage = home.storage
    ties: dict[str, tuple[str, float]] = {}
    for variable, size, extendable in (
        ("Generator-p_nom", kwp, pv),
        ("Store-e_nom", storage.capacity_kwh, battery),
    ):
        ties |= dict.fromkeys(extendable.links if extendable else (), (variable, size))

    def link(name: str, source: str, sink: str, limit_kw: float, **attributes: Any) -> None:
        rating = _size("p_nom", limit_kw, 0.0 if name in ties else None)
        network.add("Link", name, bus0=source, bus1=sink, carrier="AC", **rating, **attributes)

    # PyPSA refuses a problem in which nothing has a cost.
    buy = home.buy_eur_per_kwh if home.buy_eur_per_kwh.any() else _NEXT_TO_NOTHING_EUR
    with quiet():
        network.add("Carrier", "AC")
        network.add("Bus", ["grid", "home"])
        network.add("Load", "load", bus="home", p_set=home.load_kw)
        network.add("Generator", "grid", bus="grid", p_nom=math.inf, p_min_pu=-1)
        link("import", "grid", "home", home.import_limit_kw, marginal_cost=buy)
        link("export", "home", "grid", home.export_limit_kw, marginal_cost=-home.sell_eur_per_kwh)
        plant = "dc" if math.isfinite(home.inverter_kw) else "home"
        if plant == "dc":
            network.add("Bus", "dc")
            link("inverter", "dc", "home", home.inverter_kw, p_min_pu=-1)
        rating = _size("p_nom", kwp, pv.eur_per_unit if pv else None)
        network.add("Generator", "pv", bus=plant, p_max_pu=_per_unit(home.pv_kw, kwp), **rating)
        if storage.capacity_kwh > 0:
            network.add("Bus", "battery")
            network.add(
                "Store",
                "battery",
                bus="battery",
                standing_loss=storage.loss_per_hour,
                # PyPSA spares the initial energy the first step's loss.
                e_initial=storage.initial_kwh * (1 - storage.loss_per_hour) ** axis.step_hours,
                **_size("e_nom", storage.capacity_kwh, battery.eur_per_unit if battery else None),
            )
            may_charge, may_discharge = _switches(home)
            efficiency = storage.charge_efficiency
            link("charge", plant, "battery", storage.charge_kw, efficiency=efficiency, **may_charge)
            # A link is rated and priced at its input, which here is the cells' side.
            efficiency = storage.discharge_efficiency
            link(
                "discharge",
                "battery",
                plant,
                storage.discharge_kw / efficiency,
                efficiency=efficiency,
                marginal_cost=storage.wear_eur_per_kwh * efficiency,
                **may_discharge,
            )
    network.optimize = HouseholdOptimizer(network, axis, home, ties)
    return network


def _size(attribute: str, size: float, eur_per_unit: float | None) -> dict[str, Any]:
    if eur_per_unit is None:
        return {attribute: size}
    return {f"{attribute}_extendable": True, f"{attribute}_max": size, "capital_cost": eur_per_unit}


def _per_unit(power_kw: Floats, rating_kw: float) -> Floats:
    return power_kw / rating_kw if rating_kw > 0 else np.zeros_like(power_kw)


def _switches(home: Home) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """Limits that hold charging to the surplus and discharging to the deficit, where asked."""

    def held_to(power_kw: Floats, rating_kw: float) -> dict[str, Floats]:
        return {"p_max_pu": np.minimum(_per_unit(power_kw, rating_kw), 1)}

    storage = home.storage
    return (
        {} if storage.grid_charging else held_to(home.surplus_kw, storage.charge_kw),
        {} if storage.grid_export else held_to(home.deficit_kw, storage.discharge_kw),
    )


def sizes(network: "pypsa.Network") -> tuple[float, float]:
    """The kWp of PV and the kWh of the charge window in a solved network."""
    window_kwh = network.stores["e_nom_opt"].get("battery", 0.0)
    return max(0.0, float(network.generators.at["pv", "p_nom_opt"])), max(0.0, float(window_kwh))


def read_schedule(network: "pypsa.Network") -> Schedule:
    """The solution that a network holds."""

    def series(table: pd.DataFrame, name: str) -> Floats:
        return table[name].to_numpy(float) if name in table else np.zeros(len(network.snapshots))

    links = network.links_t
    per_kwp = network.get_switchable_as_dense("Generator", "p_max_pu")["pv"].to_numpy()
    # The two grid links are lossless, so the meter sees their difference.
    grid_kw = series(links.p0, "import") - series(links.p0, "export")
    flows = (
        series(links.p0, "charge"),
        -series(links.p1, "discharge"),
        grid_kw,
        -grid_kw,
        per_kwp * sizes(network)[0] - series(network.generators_t.p, "pv"),
        series(network.stores_t.e, "battery"),
    )
    return Schedule(*(np.where(flow > _NOISE_KW, flow, 0.0) for flow in flows))


def hold_schedule(network: "pypsa.Network", home: Home, schedule: Schedule) -> None:
    """Write a schedule into a network of fixed sizes, as a solve would, but without prices."""

    def table(columns: dict[str, Floats], names: pd.Index) -> pd.DataFrame:
        return pd.DataFrame(columns, network.snapshots).reindex(columns=names)

    pv_kw = home.pv_kw - schedule.curtailed_kw
    grid_kw = schedule.import_kw - schedule.export_kw
    drawn_kw = schedule.discharge_kw / home.storage.discharge_efficiency
    inputs = {
        "import": schedule.import_kw,
        "export": schedule.export_kw,
        "inverter": pv_kw + schedule.discharge_kw - schedule.charge_kw,
        "charge": schedule.charge_kw,
        "discharge": drawn_kw,
    }
    with quiet():
        links, stores, generators = network.links, network.stores, network.generators
        network.links_t["p0"] = network.links_t["p"] = table(inputs, links.index)
        network.links_t["p1"] = -network.links_t.p0 * links["efficiency"]
        network.generators_t["p"] = table({"grid": grid_kw, "pv": pv_kw}, generators.index)
        network.loads_t["p"] = table({"load": home.load_kw}, network.loads.index)
        network.stores_t["e"] = table({"battery": schedule.stored_kwh}, stores.index)
        net_kw = drawn_kw - schedule.charge_kw * home.storage.charge_efficiency
        network.stores_t["p"] = table({"battery": net_kw}, stores.index)
        for static, size in ((links, "p_nom"), (generators, "p_nom"), (stores, "e_nom")):
            static[f"{size}_opt"] = static[size]
