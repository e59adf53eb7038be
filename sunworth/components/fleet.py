"""Thermal plants: what they cost to run, when they are there, and how they bid."""

from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple

import numpy as np
import pandas as pd
from pydantic import Field, ValidationError
from pydantic_core import ErrorDetails

from sunworth import notes
from sunworth.components.base import Component, Efficiency, File, NonNegative, Number, Share
from sunworth.data.inputs import Inputs
from sunworth.data.records import read_records
from sunworth.data.timeaxis import Floats, TimeAxis
from sunworth.errors import Fault, InputError, suggestion

Fuel = Literal["nuclear", "lignite", "hard_coal", "gas", "oil"]


class FuelTraits(NamedTuple):
    co2_t_per_mwh_fuel: float
    running_eur_per_mwh: float
    """Maintenance, consumables and freight, per MWh of electricity."""
    availability: float
    minimum_output: float
    tranches: int


FUELS: dict[Fuel, FuelTraits] = {
    "nuclear": FuelTraits(0.0, 1.0, 0.87, 0.55, 1),
    "lignite": FuelTraits(0.399, 4.0, 0.85, 0.25, 6),
    "hard_coal": FuelTraits(0.337, 5.0, 0.75, 0.0, 10),
    "gas": FuelTraits(0.201, 2.5, 0.75, 0.0, 12),
    "oil": FuelTraits(0.266, 3.0, 0.75, 0.0, 2),
}
# Plants are serviced in summer: availability swings by this share about its mean.
_SEASONAL_SWING = 0.08
_COLDEST_DAY = 20


class Plant(Component):
    """A thermal plant, or a group of like ones."""

    fuel: Fuel
    """What it burns."""
    capacity_mw: NonNegative
    """Net electrical capacity."""
    efficiency: Efficiency
    """Net electricity over the fuel's net calorific value."""
    chp: bool = False
    """Whether it also supplies heat, and so must partly run in the cold season."""


class PlantTable(Component):
    """A table with the columns `fuel`, `capacity_mw`, `efficiency` and, if wanted, `chp`."""

    file: File
    """Path, relative to the scenario file."""

    def read(self, inputs: Inputs, key: str) -> tuple[Plant, ...]:
        table = read_records(self.file, inputs, key)
        for name in ("fuel", "capacity_mw", "efficiency"):
            if name not in table:
                mend = f"It has {', '.join(map(str, table))}. Add or rename one."
                raise InputError(f"{self.file.name} has no column {name}. {mend}", key)
        if unused := [str(name) for name in table if name not in Plant.model_fields]:
            notes.assume(f"{self.file.name}: not used are the columns {', '.join(unused)}.")
        plants, faults = [], []
        for line, row in table.filter(Plant.model_fields).iterrows():
            try:
                plants.append(Plant.model_validate(row.dropna().to_dict()))
            except ValidationError as error:
                place = f"{self.file.name}:{line}"
                faults += [Fault(_cell_fault(e), str(e["loc"][0]), place) for e in error.errors()]
        if faults:
            raise InputError.of(faults[:10])
        return tuple(plants)


def _cell_fault(error: ErrorDetails) -> str:
    if error["type"] == "missing":
        return "is empty. Fill it in."
    if error["loc"] == ("fuel",):
        return f"unknown fuel {error['input']}. {suggestion(str(error['input']), FUELS)}"
    if error["type"] == "value_error":
        return str(error["ctx"]["error"])
    return f"{error['msg'].replace('Input should', 'must')}, not {error['input']}."


class Operation(Component):
    """How the fleet departs from a plain merit order. Three defaults are fitted on 2018."""

    availability: dict[Fuel, Share] = Field(default_factory=dict)
    """By fuel, the yearly mean share of capacity that can run."""
    minimum_output: dict[Fuel, Share] = Field(default_factory=dict)
    """By fuel, the share of available capacity that always runs."""
    heat_led_share: Share = 0.15
    """The share of available CHP capacity that must run on the coldest day."""
    baseload_discount: Share = 1.0
    """How far below cost the foot of the merit order bids, to avoid a stop. Fitted."""
    scarcity_markup: NonNegative = 0.71
    """How far above cost the top of the merit order bids, to pay for a start. Fitted."""
    bid_at_cost_share: Annotated[Number, Field(gt=0, lt=1)] = 0.57
    """The point along the merit order, as a share of the fleet, where bids equal cost. Fitted."""
    hydro_flexibility: Share = 0.5
    """The share of hydro storage power that follows the price; the rest is reserve or off line."""


@dataclass(frozen=True)
class Tranches:
    """The fleet in blocks of like efficiency. Each frame has a column per block."""

    table: pd.DataFrame
    """By block: `fuel`, `capacity_mw`, `efficiency` and `chp_share`."""
    available_pu: pd.DataFrame
    minimum_pu: pd.DataFrame
    cost_eur_per_mwh: pd.DataFrame
    """Fuel, CO2 and running cost."""
    bid_eur_per_mwh: pd.DataFrame


def in_tranches(plants: tuple[Plant, ...]) -> pd.DataFrame:
    """Each fuel's plants, best first, in blocks of about equal capacity."""
    table = pd.DataFrame([dict(plant) for plant in plants], columns=list(Plant.model_fields))
    table = table[table["capacity_mw"] > 0].sort_values(
        "efficiency", ascending=False, kind="stable"
    )
    blocks = {}
    for fuel, traits in FUELS.items():
        own = table[table["fuel"] == fuel]
        mw = own["capacity_mw"]
        block = ((mw.cumsum() - mw / 2) / mw.sum() * traits.tranches).astype(int)
        # A short list is the user's own choice of blocks.
        groups = own.groupby(block if len(own) > traits.tranches else own.index, sort=False)
        for number, (_, group) in enumerate(groups, 1):
            total_mw = group["capacity_mw"].sum()
            fuel_mw = (group["capacity_mw"] / group["efficiency"]).sum()
            chp_mw = (group["capacity_mw"] * group["chp"]).sum()
            blocks[f"{fuel}_{number}"] = fuel, total_mw, total_mw / fuel_mw, chp_mw / total_mw
    columns = ["fuel", "capacity_mw", "efficiency", "chp_share"]
    frame = pd.DataFrame.from_dict(blocks, orient="index", columns=columns)
    return frame.astype(dict.fromkeys(columns[1:], float))


def operate(
    table: pd.DataFrame,
    operation: Operation,
    fuel_eur_per_mwh: dict[Fuel, Floats],
    co2_eur_per_t: Floats,
    axis: TimeAxis,
) -> Tranches:
    """Give the blocks of `in_tranches` their limits, costs and bids in every step."""
    winter = np.cos(2 * np.pi * (axis.local.day_of_year.to_numpy() - _COLDEST_DAY) / 365.25)
    available, minimum, cost = {}, {}, {}
    for name, fuel, _, efficiency, chp_share in table.itertuples():
        traits = FUELS[fuel]
        mean = operation.availability.get(fuel, traits.availability)
        available[name] = mean + min(mean * _SEASONAL_SWING, 1 - mean) * winter
        heat_led = operation.heat_led_share * chp_share * (1 + winter) / 2
        lowest = operation.minimum_output.get(fuel, traits.minimum_output)
        minimum[name] = available[name] * np.maximum(lowest, heat_led)
        burnt = fuel_eur_per_mwh[fuel] + co2_eur_per_t * traits.co2_t_per_mwh_fuel
        cost[name] = burnt / efficiency + traits.running_eur_per_mwh
    available_pu, minimum_pu, costs = (
        pd.DataFrame(columns, axis.naive, dtype=float) for columns in (available, minimum, cost)
    )
    offered_mw = (available_pu.mean() * table["capacity_mw"]).to_numpy()
    factor = _bid_factor(_merit_position(costs.to_numpy(), offered_mw), operation)
    return Tranches(table, available_pu, minimum_pu, costs, costs * factor)


def _merit_position(cost: Floats, offered_mw: Floats) -> Floats:
    """For each step and block, the share of the fleet that is cheaper than the block's middle."""
    order = cost.argsort(axis=1, kind="stable")
    stacked = offered_mw[order]
    position = (stacked.cumsum(axis=1) - stacked / 2) / (offered_mw.sum() or 1)
    return np.take_along_axis(position, order.argsort(axis=1), axis=1)


def _bid_factor(position: Floats, operation: Operation) -> Floats:
    """Bid over cost. It rises along the merit order, and so never changes that order."""
    pivot = operation.bid_at_cost_share
    below = np.maximum(1 - position / pivot, 0)
    above = np.maximum((position - pivot) / (1 - pivot), 0)
    return 1 - operation.baseload_discount * below + operation.scarcity_markup * above
