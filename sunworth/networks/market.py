"""The market network: one price zone, in which demand is met at least cost."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from sunworth.components.market.fleet import FUELS, Tranches
from sunworth.components.market.power_system import PowerSystem
from sunworth.components.market.system import Trade
from sunworth.data.timeaxis import Floats
from sunworth.errors import InputError
from sunworth.networks.base import new_network, quiet

if TYPE_CHECKING:
    import pypsa

BUS, ADDED_PV, SHEDDING = "market", "added_pv", "shedding"
SHEDDING_EUR_PER_MWH = 3000.0
# Without any cost, storage could burn surplus by pumping and generating at once.
STORAGE_EUR_PER_MWH = 0.5
ZERO_EUR_PER_MWH = 1e-6
_TRADE_BLOCKS = 5


def build_network(system: PowerSystem, added_mw: float, added_output_mw: Floats) -> "pypsa.Network":
    """The dispatch problem. All added PV is one generator, whose orientations are given."""
    network = new_network("market", system.axis)
    capacity_mw = system.renewable_capacity_mw.copy()
    capacity_mw[ADDED_PV] = added_mw
    available_mw = system.renewable_mw.assign(**{ADDED_PV: added_output_mw})
    with quiet():
        network.add("Carrier", ["AC", SHEDDING, *capacity_mw.index, *system.storage.index])
        network.add("Bus", BUS)
        network.add("Load", "demand", bus=BUS, p_set=system.demand_mw)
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
            network.add("Carrier", carrier)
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


def prices_of(network: "pypsa.Network") -> Floats:
    """EUR/MWh in each step of a solved network."""
    if network.generators["committable"].any() and not network.buses_t.marginal_price.any(
        axis=None
    ):
        raise InputError("the network has no prices, since it was solved with integer variables.")
    # A saved network leaves out a series that is zero throughout.
    return network.buses_t.marginal_price.reindex(columns=[BUS], fill_value=0.0)[BUS].to_numpy() + 0


def free_generators(network: "pypsa.Network") -> pd.Index:
    """The market's generators that burn nothing, cost nothing and need not run: the curtailable."""
    generators = network.generators
    costs = network.get_switchable_as_dense("Generator", "marginal_cost")
    floors = network.get_switchable_as_dense("Generator", "p_min_pu")
    free = (costs == 0).all() & (floors == 0).all() & ~generators["carrier"].isin(FUELS)
    return generators.index[free & generators["active"] & (generators["bus"] == BUS)]


def available_mw(network: "pypsa.Network", names: Sequence[str]) -> pd.DataFrame:
    limits = network.get_switchable_as_dense("Generator", "p_max_pu")[names]
    return limits * network.generators["p_nom_opt"][names]


def shared_output_mw(network: "pypsa.Network") -> pd.DataFrame:
    """By generator, with all free ones curtailed by the same share.

    Where the price is zero, the solver's own split is arbitrary. Elsewhere it has a reason.
    """
    output = network.generators_t.p.reindex(columns=network.generators.index, fill_value=0.0)
    names, tied = free_generators(network), abs(prices_of(network)) < ZERO_EUR_PER_MWH
    available = available_mw(network, names)
    used = output[names].sum(axis="columns") / available.sum(axis="columns")
    output.loc[tied, names] = available.mul(used.fillna(0).clip(0, 1), axis="index")[tied]
    return output


def branch_draw_mw(network: "pypsa.Network") -> Floats:
    """What links and lines that a user added take from the market, less what they bring."""
    draw_mw = np.zeros(len(network.snapshots))
    for name in network.branch_components:
        branches = network.components[name]
        for port, buses in branches.static.filter(regex=r"^bus\d+$").items():
            flows = branches.dynamic[port.replace("bus", "p")]
            draw_mw += flows.filter(buses.index[buses == BUS]).to_numpy(float).sum(axis=1)
    return draw_mw
