"""From a scenario to a power system on its time axis."""

from dataclasses import dataclass
from functools import cache
from typing import cast

import numpy as np
import pandas as pd

from sunworth import notes
from sunworth.components.market.fleet import FUELS, Fuel, PlantTable, Tranches, in_tranches, operate
from sunworth.components.market.monthly import monthly_on
from sunworth.components.market.scenario import SystemScenario
from sunworth.components.market.system import HydroStorage, Renewable, Summed, System, Trade
from sunworth.components.rules import keyed
from sunworth.data import annual, market
from sunworth.data.align import common_axis
from sunworth.data.inputs import Inputs
from sunworth.data.reading import Quantity, Reading
from sunworth.data.timeaxis import HOUR, Floats, TimeAxis
from sunworth.errors import InputError, suggestion

_STORAGE_COLUMNS = ["power_mw", "charge_mw", "usable_mwh"]
_EFFICIENCIES = ["charge_efficiency", "discharge_efficiency"]


@dataclass(frozen=True, eq=False)
class PowerSystem:
    """A system on its time axis, with the scenario's changes made."""

    axis: TimeAxis
    demand_mw: Floats
    renewable_mw: pd.DataFrame
    """Available output, a column per renewable."""
    renewable_capacity_mw: pd.Series
    tranches: Tranches
    storage: pd.DataFrame
    """By name: `power_mw`, `charge_mw`, `usable_mwh`, and the two efficiencies."""
    inflow_mw: pd.DataFrame
    """Into each store, before its discharge losses."""
    trade: Trade


@cache
def _bundled() -> System:
    return System.model_validate(market.system_2018(), context={"folder": market.FOLDER})


def described(case: SystemScenario) -> System:
    return _bundled() if case.system == 2018 else case.system


def time_axis(case: SystemScenario, inputs: Inputs) -> TimeAxis:
    """The period that demand and all renewables cover."""
    system = described(case)
    readings = _readings(system.demand, "load", "system.demand", case, inputs)
    for name, renewable in system.renewables.items():
        if renewable.series:
            key = f"system.renewables.{name}.series"
            readings += _readings(renewable.series, "pv", key, case, inputs)
    axis = common_axis(readings, case.step_length or HOUR, case.timezone)
    if not axis.is_year:
        notes.warn(f"The system covers {axis}. Totals are for that period, not for a year.")
    return axis


def power_system(case: SystemScenario, inputs: Inputs) -> PowerSystem:
    system, axis = described(case), time_axis(case, inputs)
    if case.system == 2018:
        notes.assume(
            "In the bundled year, total generation stands for demand plus net export, so that "
            "export does not answer to prices."
        )
    renewables = {name: per_unit(case, name, axis, inputs) for name in system.renewables}
    profiles = pd.DataFrame({name: pu for name, (pu, _) in renewables.items()}, axis.naive)
    capacity_mw = pd.Series({name: mw.mean() for name, (_, mw) in renewables.items()}, dtype=float)
    output_mw = pd.DataFrame({name: pu * mw for name, (pu, mw) in renewables.items()}, axis.naive)
    storage, inflow_mw = _storage(case, axis, profiles)
    known = [*FUELS, *renewables, *_hydro(system)]
    for name, gw in case.capacity_gw.items():
        key = f"capacity_gw.{name}"
        if name not in known:
            raise InputError(f"the system has nothing of this name. {suggestion(name, known)}", key)
        if name in renewables:
            if system.renewables[name].capacity_mw is None:
                raise InputError(f"cannot be scaled: {name} has no capacity_mw.", key)
            capacity_mw[name], output_mw[name] = 1e3 * gw, 1e3 * gw * profiles[name]
    tranches = _tranches(case, axis, inputs)
    if tranches.table.empty and (case.trade.import_gw or case.trade.export_gw):
        raise InputError("is priced by the thermal fleet, and there is none. Remove it.", "trade")
    demand_mw = _demand_mw(case, axis, inputs)
    return PowerSystem(
        axis, demand_mw, output_mw, capacity_mw, tranches, storage, inflow_mw, case.trade
    )


def per_unit(
    case: SystemScenario, name: str, axis: TimeAxis, inputs: Inputs
) -> tuple[Floats, Floats]:
    """A renewable's output per unit of capacity, and that capacity in MW, in each step."""
    renewable: Renewable = described(case).renewables[name]
    key, first_mw = f"system.renewables.{name}", renewable.capacity_mw
    capacity_mw = np.linspace(
        first_mw or 1, renewable.capacity_at_end_mw or first_mw or 1, axis.size
    )
    if renewable.series is None:
        return np.full(axis.size, renewable.availability), capacity_mw
    output_mw = np.zeros(axis.size)
    for place, series in keyed(renewable.series, f"{key}.series"):
        is_power = series.read(inputs, "pv", place, case.timezone).unit == "kW"
        if not is_power and first_mw is None:
            raise InputError("is needed with a series per unit of capacity.", f"{key}.capacity_mw")
        output_mw += series.on(axis, inputs, "pv", place) * (1e-3 if is_power else capacity_mw)
    if output_mw.min() < 0:
        notes.assume(f"Negative output of {name}, down to {output_mw.min():.3g} MW, is set to 0.")
        output_mw = output_mw.clip(0)
    if first_mw is None:
        capacity_mw *= output_mw.max() or 1
    elif (output_mw > 1.2 * capacity_mw).any():
        raise InputError(
            f"is {first_mw:,.0f}, but the series reaches {output_mw.max():,.0f} MW. "
            "Check the capacity and the series' unit.",
            f"{key}.capacity_mw",
        )
    return output_mw / capacity_mw, capacity_mw


def observed_price(case: SystemScenario, axis: TimeAxis, inputs: Inputs) -> Floats | None:
    series = described(case).observed_price
    return series.on(axis, inputs, "price", "system.observed_price") if series else None


def _readings(
    summed: Summed, quantity: Quantity, key: str, case: SystemScenario, inputs: Inputs
) -> list[Reading]:
    return [s.read(inputs, quantity, place, case.timezone) for place, s in keyed(summed, key)]


def _demand_mw(case: SystemScenario, axis: TimeAxis, inputs: Inputs) -> Floats:
    series = keyed(described(case).demand, "system.demand")
    demand_mw = np.sum([s.on(axis, inputs, "load", key) for key, s in series], axis=0) / 1e3
    if demand_mw.min() < 0 or not demand_mw.any():
        stamp = axis.local[demand_mw.argmin()]
        found = f"is {demand_mw.min():,.0f} MW at {stamp:%Y-%m-%d %H:%M}"
        raise InputError(f"{found}. Demand must be positive; check the signs.", "system.demand")
    if case.demand_twh is None:
        return demand_mw
    return demand_mw * (
        case.demand_twh * 1e6 * annual.years(axis) / (demand_mw.mean() * axis.hours)
    )


def _tranches(case: SystemScenario, axis: TimeAxis, inputs: Inputs) -> Tranches:
    system = described(case)
    plants = cast(PlantTable, _bundled().plants) if system.plants == 2018 else system.plants
    table = inputs.memo(
        ("tranches", plants),
        lambda: in_tranches(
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

    fuel_prices: dict[Fuel, Floats] = {}
    for fuel in table["fuel"].unique():
        price = (system.fuel_eur_per_mwh | case.fuel_eur_per_mwh).get(fuel)
        key = f"{'' if fuel in case.fuel_eur_per_mwh else 'system.'}fuel_eur_per_mwh.{fuel}"
        if price is None:
            raise InputError(f"is missing, and the fleet has {fuel} plants. Add it.", key)
        fuel_prices[fuel] = monthly_on(price, axis, inputs, key)
    if case.co2_eur_per_t is None:
        co2_price = monthly_on(system.co2_eur_per_t, axis, inputs, "system.co2_eur_per_t")
    else:
        co2_price = monthly_on(case.co2_eur_per_t, axis, inputs, "co2_eur_per_t")
    return operate(table, case.operation, fuel_prices, co2_price, axis)


def _hydro(system: System) -> dict[str, HydroStorage]:
    return cast(dict, _bundled().storage) if system.storage == 2018 else system.storage


def _storage(
    case: SystemScenario, axis: TimeAxis, profiles: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    rivers = profiles["run_of_river"] if "run_of_river" in profiles else pd.Series(0, axis.naive)
    season = rivers / rivers.mean() if rivers.any() else rivers + 1
    rows, inflow_mw = {}, {}
    for name, unit in _hydro(described(case)).items():
        scale = 1.0
        if name in case.capacity_gw:
            if not unit.power_mw:
                raise InputError(f"cannot be scaled: {name} has no power.", f"capacity_gw.{name}")
            scale = 1e3 * case.capacity_gw[name] / unit.power_mw
        flexible = scale * case.operation.hydro_flexibility
        charge_mw = unit.power_mw if unit.charge_mw is None else unit.charge_mw
        sizes = flexible * unit.power_mw, flexible * charge_mw, scale * unit.usable_mwh
        rows[name] = *sizes, unit.charge_efficiency, unit.discharge_efficiency
        mean_mw = unit.inflow_twh * 1e6 * annual.years(axis) / axis.hours
        if scale and mean_mw > flexible * unit.power_mw:
            notes.warn(
                f"Inflow of {name} is spilled: its mean exceeds the turbine power times "
                "operation.hydro_flexibility. Raise either, or move inflow to run_of_river."
            )
        inflow_mw[name] = season * mean_mw / unit.discharge_efficiency
    if battery := case.grid_battery:
        power_mw = 1e3 * battery.rating_gw(axis.step_hours)
        sizes = power_mw, power_mw, 1e3 * battery.usable_gwh
        rows["battery"] = *sizes, battery.charge_efficiency, battery.discharge_efficiency
    table = pd.DataFrame.from_dict(rows, "index", float, _STORAGE_COLUMNS + _EFFICIENCIES)
    table = table[table["power_mw"] > 0]
    return table, pd.DataFrame(inflow_mw, axis.naive).reindex(columns=table.index, fill_value=0.0)
