"""A seasonal storage scenario as arrays, checked."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from sunworth import notes
from sunworth.components.profile_year import ProfileYear
from sunworth.data.inputs import Inputs
from sunworth.dispatch.seasonal import Island, Ratios, reserve_levels
from sunworth.errors import InputError
from sunworth.networks.seasonal import SeasonalPlant
from sunworth.studies.common.profiled import own_loads
from sunworth.studies.seasonal_storage.schema import SeasonalStorageScenario

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class SeasonalProblem:
    case: SeasonalStorageScenario
    inputs: Inputs
    year: ProfileYear
    island: Island
    kwh_per_kwp: float

    def shared(self, key: Hashable, compute: Callable[[], T]) -> T:
        """`compute()`, once for all cases with the same load, PV and losses."""
        return self.inputs.memo((self.island, key), compute)

    def cheapest(self) -> Ratios:
        return self.shared(self.case.costs, lambda: self.island.cheapest(self.case.costs))

    def kwp(self, pv_ratio: float) -> float:
        return pv_ratio * self.case.annual_kwh / self.kwh_per_kwp

    def plant(self) -> SeasonalPlant:
        case, island, hours = self.case, self.island, self.year.axis.step_hours
        return SeasonalPlant(
            self.year.axis,
            island.load * case.annual_kwh / hours,
            island.pv * self.kwh_per_kwp / hours,
            None if case.pv_ratio == "optimize" else self.kwp(case.pv_ratio),
            island.reserve * case.annual_kwh,
            island.charge_efficiency,
            island.discharge_efficiency,
            *case.costs,
        )


def prepare(case: SeasonalStorageScenario, inputs: Inputs) -> SeasonalProblem:
    own = own_loads(case.portfolio, case.own_profiles, "portfolio")
    year, per_kwp = case.solar_year(own, inputs)
    losses = case.storage.charge_efficiency, case.storage.discharge_efficiency

    def island() -> Island:
        total = sum(case.portfolio.values())
        if not math.isclose(total, 1):
            notes.assume(f"The portfolio's shares add up to {total:g}, and are scaled to 1.")
        shapes = [year.load_shape(n, case.own_profiles, case.hours, inputs) for n in case.portfolio]
        load = np.average(shapes, axis=0, weights=list(case.portfolio.values()))
        ahead = reserve_levels(load, year.day_ends(case.hours), case.reserve_days)
        return Island(load, per_kwp / per_kwp.sum(), ahead / losses[1], *losses)

    loads = (tuple(case.portfolio.items()), tuple(own.items()), case.hours, case.reserve_days)
    made = inputs.memo(("island", year, loads, case.pv.plant(), case.site, losses), island)
    if case.pv_ratio != "optimize":
        _require_enough_pv(case.pv_ratio, made, "pv_ratio")
    if case.fit.pv_ratios:
        _require_enough_pv(min(case.fit.pv_ratios), made, "fit.pv_ratios")
    if case.costs.storage > 0 and not case.has_optimum:
        notes.warn(
            "No pair of PV and store is cheapest, since PV costs no more than its export earns. "
            "Check pv.lcoe_eur_per_kwh."
        )
    return SeasonalProblem(case, inputs, year, made, per_kwp.sum() * year.axis.step_hours)


def _require_enough_pv(pv_ratio: float, island: Island, key: str) -> None:
    least = island.least_pv_ratio - 1e-12
    if pv_ratio < least:
        raise InputError(
            f"{pv_ratio:g} is too little PV to cover the load and the store's losses. "
            f"The smallest ratio that works is {math.ceil(least * 1e4) / 1e4:g}.",
            key,
        )
