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
FORCED_CURTAILMENT = "forced_curtailment"
# The lowest price that the day-ahead auction allows.
_FLOOR_EUR_PER_MWH = -500.0


def build_network(
    system: PowerSystem, load_mw: Floats, import_mw: Floats, export_mw: Floats
) -> "pypsa.Network":
    """The homes' load leaves the demand; their import is a load, their export a generator.

    A merit order may curtail that export at no cost. Any other market must take it at any price
    down to the floor, since only the homes themselves decide what they feed in.
    """
    others = replace(system, demand_mw=system.demand_mw - load_mw)
    network = market.build_network(others, 0, np.zeros(system.axis.size))
    with quiet():
        network.remove("Generator", market.ADDED_PV)
        network.add("Load", IMPORTS, bus=BUS, carrier="load")
        network.add("Generator", EXPORTS, bus=BUS, carrier=EXPORTS)
        if not system.is_merit_order:
            network.add(
                "Generator",
                FORCED_CURTAILMENT,
                bus=BUS,
                carrier=FORCED_CURTAILMENT,
                p_nom=10 * system.demand_mw.max(),
                p_min_pu=-1,
                p_max_pu=0,
                marginal_cost=_FLOOR_EUR_PER_MWH,
            )
        add_carriers(network)
    set_flows(network, import_mw, export_mw)
    return network


def set_flows(network: "pypsa.Network", import_mw: Floats, export_mw: Floats) -> None:
    peak_mw = export_mw.max()
    network.loads_t.p_set[IMPORTS] = import_mw
    network.generators.loc[EXPORTS, "p_nom"] = peak_mw
    network.generators_t.p_max_pu[EXPORTS] = export_mw / (peak_mw or 1)
    if FORCED_CURTAILMENT in network.generators.index:
        network.generators_t.p_min_pu[EXPORTS] = network.generators_t.p_max_pu[EXPORTS]
