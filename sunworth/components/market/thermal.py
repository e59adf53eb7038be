"""From a scenario to its thermal fleet and its fuel prices."""

from collections.abc import Iterable
from typing import cast

from sunworth.components.market.commitment import Clusters, commit, in_clusters
from sunworth.components.market.fleet import FUELS, Fuel, PlantTable, Tranches, in_tranches, operate
from sunworth.components.market.monthly import monthly_on
from sunworth.components.market.scenario import SystemScenario
from sunworth.components.market.system import System, bundled
from sunworth.data.inputs import Inputs
from sunworth.data.timeaxis import Floats, TimeAxis
from sunworth.errors import InputError


def fleet_of(
    case: SystemScenario, system: System, axis: TimeAxis, inputs: Inputs
) -> tuple[Tranches, Clusters | None]:
    """The fleet at the scenario's capacities. A merit order has no clusters."""
    plants = cast(PlantTable, bundled(2018).plants) if system.plants == 2018 else system.plants
    grouped = in_clusters if system.commitment else in_tranches
    table = inputs.memo(
        (grouped.__name__, plants),
        lambda: grouped(
            plants.read(inputs, "system.plants") if isinstance(plants, PlantTable) else plants
        ),
    ).copy()
    for fuel in FUELS.keys() & case.capacity_gw.keys():
        own, wanted_mw = table["fuel"] == fuel, 1e3 * case.capacity_gw[fuel]
        if wanted_mw and not own.any():
            mend = "Add one to system.plants."
            raise InputError(
                f"the fleet has no {fuel} plant to scale. {mend}", f"capacity_gw.{fuel}"
            )
        table.loc[own, "capacity_mw"] *= wanted_mw / (table.loc[own, "capacity_mw"].sum() or 1)
    table = table[table["capacity_mw"] > 0]
    prices = fuel_prices(case, system, table["fuel"].unique(), axis, inputs, "the fleet has")
    if system.commitment:
        return commit(table, system.commitment, system.scarcity, *prices, axis)
    return operate(table, case.operation, *prices, axis), None


def fuel_prices(
    case: SystemScenario,
    system: System,
    fuels: Iterable[Fuel],
    axis: TimeAxis,
    inputs: Inputs,
    who_has: str,
) -> tuple[dict[Fuel, Floats], Floats]:
    """In each step, EUR per MWh of each fuel, and EUR per tonne of CO2."""
    prices: dict[Fuel, Floats] = {}
    for fuel in fuels:
        price = (system.fuel_eur_per_mwh | case.fuel_eur_per_mwh).get(fuel)
        key = f"{'' if fuel in case.fuel_eur_per_mwh else 'system.'}fuel_eur_per_mwh.{fuel}"
        if price is None:
            raise InputError(f"is missing, and {who_has} {fuel} plants. Add it.", key)
        prices[fuel] = monthly_on(price, axis, inputs, key)
    if case.co2_eur_per_t is None:
        return prices, monthly_on(system.co2_eur_per_t, axis, inputs, "system.co2_eur_per_t")
    return prices, monthly_on(case.co2_eur_per_t, axis, inputs, "co2_eur_per_t")
