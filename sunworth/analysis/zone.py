"""What a solved network holds for the market's own zone, selected by carrier and bus."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from sunworth import notes
from sunworth.components.market.fleet import FUELS
from sunworth.components.market.power_system import PowerSystem
from sunworth.data.timeaxis import Floats
from sunworth.errors import InputError
from sunworth.networks.base import cost_of
from sunworth.networks.market import ADDED_PV, BUS, ROOFTOP_PV, TRADE

if TYPE_CHECKING:
    import pypsa

ZERO_EUR_PER_MWH = 1e-6


def prices_of(network: "pypsa.Network", bus: str = BUS) -> Floats:
    """EUR/MWh in each step of a solved network."""
    prices = network.buses_t.marginal_price
    if network.generators["committable"].any() and not prices.any(axis=None):
        raise InputError("the network has no prices, since it was solved with integer variables.")
    # A saved network leaves out a series that is zero throughout.
    return prices.reindex(columns=[bus], fill_value=0.0)[bus].to_numpy() + 0


def co2_t_per_mwh_fuel(network: "pypsa.Network") -> pd.Series:
    """By generator."""
    return network.generators["carrier"].map(network.carriers["co2_emissions"]).fillna(0)


def burns_fuel(network: "pypsa.Network") -> pd.Series:
    return network.generators["carrier"].isin(FUELS) | (co2_t_per_mwh_fuel(network) > 0)


def renewables(network: "pypsa.Network", system: PowerSystem) -> pd.Index:
    """The market's generators of a renewable carrier, and added ones that follow a series."""
    generators = network.generators
    by_carrier = generators["carrier"].isin([*system.renewable_mw, ADDED_PV, ROOFTOP_PV])
    varies = generators.index.isin(network.generators_t.p_max_pu.columns)
    is_trade = generators["carrier"].isin(TRADE)
    chosen = by_carrier | (varies & ~burns_fuel(network) & ~is_trade & (generators["sign"] > 0))
    return generators.index[chosen & generators["active"] & (generators["bus"] == BUS)]


def available_mw(
    network: "pypsa.Network", names: Sequence[str], limit: str = "p_max_pu"
) -> pd.DataFrame:
    limits = network.get_switchable_as_dense("Generator", limit)[names]
    return limits * network.generators["p_nom_opt"][names]


def shared_output_mw(network: "pypsa.Network", system: PowerSystem) -> pd.DataFrame:
    """By generator. Renewables that bid exactly the price are curtailed by the same share.

    Among those, the solver's own split is arbitrary. Elsewhere it has a reason.
    """
    output = network.generators_t.p.reindex(columns=network.generators.index, fill_value=0.0)
    names = renewables(network, system)
    bids = network.get_switchable_as_dense("Generator", "marginal_cost")[names]
    tied = bids.sub(prices_of(network), axis="index").abs() < ZERO_EUR_PER_MWH
    least = available_mw(network, names, "p_min_pu")
    room = available_mw(network, names) - least
    used = ((output[names] - least) * tied).sum(axis="columns") / (room * tied).sum(axis="columns")
    shared = least + room.mul(used.fillna(0).clip(0, 1), axis="index")
    output[names] = output[names].mask(tied, shared)
    return output


def _ports(network: "pypsa.Network") -> Iterator[tuple[pd.Series, pd.DataFrame]]:
    """For each link and line: its buses by port, and the MW that each port takes from its bus."""
    for component in network.branch_components:
        branches = network.components[component]
        for name, buses in branches.static.filter(regex=r"^bus\d+$").iterrows():
            flows = {port: branches.dynamic[port.replace("bus", "p")] for port in buses.index}
            drawn = {port: table.get(name, 0.0) for port, table in flows.items()}
            yield buses[buses != ""], pd.DataFrame(drawn, network.snapshots)


def branch_draw_mw(network: "pypsa.Network") -> Floats:
    """What links and lines that a user added take from the market, less what they bring."""
    draws = (mw[buses.index[buses == BUS]].sum(axis="columns") for buses, mw in _ports(network))
    return sum((mw.to_numpy(float) for mw in draws), np.zeros(len(network.snapshots)))


def own_buses(network: "pypsa.Network") -> set[str]:
    """The market's bus and those linked to it, but for electric buses with a generator."""
    electric = network.buses.index[network.buses["carrier"].isin(["", "AC", "DC"])]
    zones = {*electric} & {*network.generators["bus"]}
    own, links = {BUS}, [set(buses) for buses, _ in _ports(network)]
    for _ in links:
        own |= {bus for buses in links if buses & own for bus in buses - zones}
    if others := network.buses.index.difference(own).tolist():
        notes.warn(
            f"The buses {', '.join(others)} count as other zones, whose CO2 and cost are not this "
            "market's. To make a linked bus part of it, give it a carrier other than AC or DC."
        )
    return own


def cost_eur(network: "pypsa.Network", own: set[str]) -> float:
    """The objective without other zones' components, plus net imports at those zones' prices."""
    cost, hours = float(network.objective), network.snapshot_weightings["objective"].to_numpy()
    if len(own) == len(network.buses):
        return cost
    cost -= cost_of(
        network,
        {
            (part.name, name)
            for part in network.components
            for name, buses in part.static.filter(regex=r"^bus\d*$").iterrows()
            if not own & set(buses)
        },
    )
    for buses, mw in _ports(network):
        for port, bus in buses.items():
            if own & set(buses) and bus not in own:
                cost += float(mw[port].to_numpy() * prices_of(network, bus) @ hours)
    return cost
