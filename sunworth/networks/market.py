"""The market network: one price zone, in which demand is met at least cost."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from sunworth.components.market.fleet import FUELS, Tranches
from sunworth.components.market.power_system import PowerSystem
from sunworth.components.market.system import Trade
from sunworth.data.timeaxis import Floats
from sunworth.networks.base import add_carriers, new_network, quiet

if TYPE_CHECKING:
    import pypsa

BUS, ADDED_PV, ROOFTOP_PV, SHEDDING = "market", "added_pv", "rooftop_pv", "shedding"
SHEDDING_EUR_PER_MWH = 3000.0
# Without any cost, storage could burn surplus by pumping and generating at once.
STORAGE_EUR_PER_MWH = 0.5
_TRADE_BLOCKS = 5


def build_network(system: PowerSystem, added_mw: float, added_output_mw: Floats) -> "pypsa.Network":
    """The dispatch problem. All added PV is one generator, whose orientations are given."""
    network = new_network("market", system.axis)
    capacity_mw = system.renewable_capacity_mw.copy()
    capacity_mw[ADDED_PV] = added_mw
    available_mw = system.renewable_mw.assign(**{ADDED_PV: added_output_mw})
    with quiet():
        network.add("Bus", BUS)
        network.add("Load", "demand", bus=BUS, carrier="load", p_set=system.demand_mw)
        network.add(
            "Generator",
            capacity_mw.index,
            bus=BUS,
            carrier=capacity_mw.index,
            p_nom=capacity_mw,
            p_max_pu=(available_mw / capacity_mw).fillna(0),
        )
        _add_thermal(network, system.tranches, system.demand_mw)
        network.add(
            "Generator",
            SHEDDING,
            bus=BUS,
            carrier=SHEDDING,
            p_nom=2 * system.demand_mw.max(),
            marginal_cost=SHEDDING_EUR_PER_MWH,
        )
        _add_trade(network, system.trade, system.tranches)
        _add_storage(network, system.storage, system.inflow_mw)
        add_carriers(network)
    return network


def _add_thermal(network: "pypsa.Network", tranches: Tranches, demand_mw: Floats) -> None:
    table = tranches.table
    emissions = [traits.co2_t_per_mwh_fuel for traits in FUELS.values()]
    network.add("Carrier", list(FUELS), co2_emissions=emissions)
    must_run_mw = tranches.minimum_pu.to_numpy() @ table["capacity_mw"].to_numpy()
    # Minimum output gives way to stay below demand. At demand itself, no price would be defined.
    room = np.minimum(1, 0.99 * demand_mw / must_run_mw.clip(1e-9))
    network.add(
        "Generator",
        table.index,
        bus=BUS,
        carrier=table["fuel"],
        p_nom=table["capacity_mw"],
        efficiency=table["efficiency"],
        p_max_pu=tranches.available_pu,
        p_min_pu=tranches.minimum_pu.mul(room, axis="index"),
        marginal_cost=tranches.bid_eur_per_mwh,
    )


def _add_trade(network: "pypsa.Network", trade: Trade, tranches: Tranches) -> None:
    """Blocks priced evenly from the fleet's mean cost up to twice that, and down to zero."""
    capacity_mw = tranches.table["capacity_mw"]
    mean_cost = tranches.cost_eur_per_mwh @ (capacity_mw / capacity_mw.sum())
    for carrier, gw, sign in (("import", trade.import_gw, 1), ("export", trade.export_gw, -1)):
        if gw:
            costs = {
                f"{carrier}_{block + 1}": mean_cost * (1 + sign * (block + 0.5) / _TRADE_BLOCKS)
                for block in range(_TRADE_BLOCKS)
            }
            network.add(
                "Generator",
                list(costs),
                bus=BUS,
                carrier=carrier,
                p_nom=1e3 * gw / _TRADE_BLOCKS,
                p_min_pu=float(min(sign, 0)),
                p_max_pu=float(max(sign, 0)),
                marginal_cost=pd.DataFrame(costs),
            )


def _add_storage(network: "pypsa.Network", storage: pd.DataFrame, inflow_mw: pd.DataFrame) -> None:
    rating_mw = storage[["power_mw", "charge_mw"]].max(axis="columns")
    network.add(
        "StorageUnit",
        storage.index,
        bus=BUS,
        carrier=storage.index,
        p_nom=rating_mw,
        p_max_pu=storage["power_mw"] / rating_mw,
        p_min_pu=-storage["charge_mw"] / rating_mw,
        max_hours=storage["usable_mwh"] / rating_mw,
        efficiency_store=storage["charge_efficiency"],
        efficiency_dispatch=storage["discharge_efficiency"],
        inflow=inflow_mw,
        marginal_cost=STORAGE_EUR_PER_MWH,
        cyclic_state_of_charge=True,
    )
