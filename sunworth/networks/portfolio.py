"""A PV plant that supplies a mix of customers. Deutsch (2014), eqs. 3.1 and 3.6 to 3.9."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from sunworth.components.asset import Flow, solved
from sunworth.data.timeaxis import Floats, TimeAxis
from sunworth.networks.base import add_carriers, new_network, quiet

if TYPE_CHECKING:
    import pypsa


@dataclass(frozen=True, eq=False)
class Supply:
    """One portfolio problem. Prices are in EUR/kWh."""

    axis: TimeAxis
    pv_kw: Floats
    names: Sequence[str]
    loads: Floats
    """By step and profile, the share of the profile's yearly energy."""
    load_kwh: float
    lower: Floats
    """The least share of each profile."""
    upper: Floats
    pv_cost: float
    retail: float
    buy: float
    sell: float

    def load_kw(self, shares: Floats) -> Floats:
        return self.loads @ shares * self.load_kwh / self.axis.step_hours


def build(supply: Supply) -> "pypsa.Network":
    """In kW, kWh and EUR. A profile is a generator of sign −1, sized by its mean load."""
    axis = supply.axis
    network = new_network("portfolio", axis)
    mean_kw = supply.load_kwh / axis.hours
    shapes = pd.DataFrame(supply.loads * axis.size, network.snapshots, _customers(supply))
    pv = pd.Series(supply.pv_kw / supply.pv_kw.max(), network.snapshots)
    with quiet():
        network.add("Bus", ["plant", "customers"], carrier="AC")
        network.add(
            "Generator",
            "pv",
            bus="plant",
            carrier="pv",
            p_nom=supply.pv_kw.max(),
            p_min_pu=pv,
            p_max_pu=pv,
            marginal_cost=supply.pv_cost,
        )
        network.add(
            "Generator",
            ["import", "export"],
            bus=["customers", "plant"],
            carrier="grid",
            sign=[1, -1],
            p_nom=[mean_kw * shapes.to_numpy().max(), supply.pv_kw.max()],
            marginal_cost=[supply.buy, -supply.sell],
        )
        network.add(
            "Link",
            "supply",
            bus0="plant",
            bus1="customers",
            carrier="AC",
            p_nom=supply.pv_kw.max(),
            marginal_cost=-supply.retail,
        )
        network.add(
            "Generator",
            shapes.columns,
            bus="customers",
            carrier="customers",
            sign=-1,
            p_nom_extendable=True,
            p_nom_min=supply.lower * mean_kw,
            p_nom_max=supply.upper * mean_kw,
            p_min_pu=shapes,
            p_max_pu=shapes,
        )
        network.add(
            "GlobalConstraint",
            "total load",
            type="tech_capacity_expansion_limit",
            carrier_attribute="customers",
            sense="==",
            constant=mean_kw,
        )
        add_carriers(network)
    return network


def read(network: "pypsa.Network", supply: Supply) -> tuple[Floats, Flow]:
    """The shares, and the meter's import and export, in a solved network."""
    mean_kw = network.generators.p_nom_opt[_customers(supply)].to_numpy()
    shares = mean_kw * supply.axis.hours / supply.load_kwh
    bought_kw, sold_kw = (solved(network, "Generator", "p", name) for name in ("import", "export"))
    return shares.clip(0) + 0.0, Flow(supply_kw=bought_kw, draw_kw=sold_kw)


def holding(supply: Supply, shares: Floats) -> "pypsa.Network":
    """The network with the flows of this mix written in."""
    network, customers = build(supply), _customers(supply)
    load_kw = supply.load_kw(shares)
    supplied_kw = np.minimum(load_kw, supply.pv_kw)
    each_kw = supply.loads * shares * supply.load_kwh / supply.axis.step_hours
    power_kw = {
        "pv": supply.pv_kw,
        "import": load_kw - supplied_kw,
        "export": supply.pv_kw - supplied_kw,
        **dict(zip(customers, each_kw.T, strict=True)),
    }
    with quiet():
        network.generators_t["p"] = pd.DataFrame(power_kw, network.snapshots)
        network.links_t["p0"] = pd.DataFrame({"supply": supplied_kw}, network.snapshots)
        network.links_t["p1"] = -network.links_t.p0
        for table in (network.generators, network.links):
            table["p_nom_opt"] = table.p_nom
        network.generators.loc[customers, "p_nom_opt"] = each_kw.mean(axis=0)
    return network


def _customers(supply: Supply) -> list[str]:
    return [f"load {name}" for name in supply.names]
