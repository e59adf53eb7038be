"""The market network with a population of homes, whose draw changes from solve to solve."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from sunworth.components.market.power_system import PowerSystem
from sunworth.data.timeaxis import Floats
from sunworth.networks import market
from sunworth.networks.base import add_carriers, quiet
from sunworth.networks.market import BUS

if TYPE_CHECKING:
    import pypsa

IMPORTS, EXPORTS = "households", market.ROOFTOP_PV


def build_network(
    system: PowerSystem, load_mw: Floats, import_mw: Floats, export_mw: Floats
) -> "pypsa.Network":
    """The homes' load leaves the demand; their import is a load, their export a generator."""
    others = replace(system, demand_mw=system.demand_mw - load_mw)
    network = market.build_network(others, 0, np.zeros(system.axis.size))
    with quiet():
        network.remove("Generator", market.ADDED_PV)
        network.add("Load", IMPORTS, bus=BUS, carrier="load")
        network.add("Generator", EXPORTS, bus=BUS, carrier=EXPORTS)
        add_carriers(network)
    set_flows(network, import_mw, export_mw)
    return network


def set_flows(network: "pypsa.Network", import_mw: Floats, export_mw: Floats) -> None:
    peak_mw = export_mw.max()
    network.loads_t.p_set[IMPORTS] = import_mw
    network.generators.loc[EXPORTS, "p_nom"] = peak_mw
    network.generators_t.p_max_pu[EXPORTS] = export_mw / (peak_mw or 1)
