"""Sizing the seasonal store. Deutsch (2014), chapter 4."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, Literal

import xarray as xr

from sunworth import notes
from sunworth.data.inputs import Inputs
from sunworth.dispatch.highs import optimize
from sunworth.dispatch.seasonal import Ratios
from sunworth.networks import seasonal
from sunworth.networks.base import cost_of, require_solved
from sunworth.networks.changes import Changes
from sunworth.networks.seasonal import SeasonalSolution
from sunworth.studies.common.profiled import series
from sunworth.studies.common.study import Outcome
from sunworth.studies.seasonal_storage import trade_off
from sunworth.studies.seasonal_storage.problem import SeasonalProblem, prepare
from sunworth.studies.seasonal_storage.schema import SeasonalStorageScenario

if TYPE_CHECKING:
    import pypsa


def build_network(case: SeasonalStorageScenario, inputs: Inputs) -> "pypsa.Network":
    return seasonal.build(prepare(case, inputs).plant())


def solve(case: SeasonalStorageScenario, inputs: Inputs, many: bool) -> Outcome:
    problem = prepare(case, inputs)
    if case.engine == "highs":
        import pypsa  # noqa: F401  (not part of the solve time)

        start = time.perf_counter()
        network = seasonal.build(problem.plant())
        optimize(network)
        return _read(problem, network, time.perf_counter() - start)
    start = time.perf_counter()
    island = problem.island
    ratios = problem.cheapest() if case.pv_ratio == "optimize" else island.ratios(case.pv_ratio)
    seconds = time.perf_counter() - start

    @cache
    def operation() -> SeasonalSolution:
        *energies, level = (case.annual_kwh * part for part in island.flows(ratios))
        pv_kw, charge_kw, discharge_kw, export_kw = (
            e / problem.year.axis.step_hours for e in energies
        )
        sizes = problem.kwp(ratios.pv), case.annual_kwh * ratios.storage
        return SeasonalSolution(*sizes, pv_kw, charge_kw, discharge_kw, export_kw, level)

    def holding() -> "pypsa.Network":
        return seasonal.holding(problem.plant(), operation())

    return _outcome(problem, ratios, operation, "kernel", seconds, holding)


def evaluate(case: SeasonalStorageScenario, inputs: Inputs, network: "pypsa.Network") -> Outcome:
    problem = prepare(case, inputs)
    require_solved(network, problem.year.axis)
    changes = Changes.between(seasonal.build(problem.plant()), network)
    if changes.is_empty and not inputs.extension:
        return _read(problem, network, 0.0)
    notes.assume(
        "Added components are part of the load and the cost. The curves are those of the scenario "
        "without them, and the figures that rest on these curves are missing."
    )
    found = _read(problem, network, 0.0)
    summary = {
        name: math.nan if name.startswith(("best_", "fit_", "least_")) else value
        for name, value in found.summary.items()
    }
    if added_eur := cost_of(network, changes.added):
        summary["cost_eur"] = float(summary.get("cost_eur", 0)) + added_eur
    if changes.altered:
        notes.warn(
            "cost_eur is at the scenario's prices, whatever the network's own components cost."
        )
    reserve = series(problem.year.axis, reserve_kwh=problem.plant().reserve_kwh)
    return replace(found, summary=summary, details=lambda: found.details().assign(reserve))


def _read(problem: SeasonalProblem, network: "pypsa.Network", seconds: float) -> Outcome:
    found, hours = seasonal.read(network), problem.year.axis.step_hours
    load_kwh, stored_kwh, export_kwh = (
        power_kw.sum() * hours for power_kw in (found.load_kw, found.discharge_kw, found.export_kw)
    )
    energies = found.pv_kwp * problem.kwh_per_kwp, found.storage_kwh, stored_kwh, export_kwh
    ratios = Ratios(*(kwh / load_kwh for kwh in energies))
    # What a user has added is part of the load that the ratios are over.
    problem = replace(problem, case=problem.case.model_copy(update={"annual_kwh": load_kwh}))
    return _outcome(problem, ratios, lambda: found, "highs", seconds, lambda: network)


def _outcome(
    problem: SeasonalProblem,
    ratios: Ratios,
    operation: Callable[[], SeasonalSolution],
    engine: Literal["highs", "kernel"],
    seconds: float,
    network: Callable[[], "pypsa.Network"],
) -> Outcome:
    case = problem.case
    figures = {f"{name}_ratio": ratio for name, ratio in ratios._asdict().items()}
    figures["least_pv_ratio"] = problem.island.least_pv_ratio
    figures["pv_kwp"] = problem.kwp(ratios.pv)
    figures["storage_kwh"] = case.annual_kwh * ratios.storage
    if any(case.costs):
        figures["cost_eur"] = case.annual_kwh * case.costs.per_kwh(ratios)
    if case.has_optimum:
        figures |= trade_off.optima(problem)
    if case.certificate_eur_per_kwh:
        figures |= trade_off.certificates(problem, ratios)

    def details() -> xr.Dataset:
        found, plant = operation(), problem.plant()
        return series(
            plant.axis,
            load_kw=found.load_kw,
            pv_kw=found.pv_kw,
            charge_kw=found.charge_kw,
            discharge_kw=found.discharge_kw,
            grid_export_kw=found.export_kw,
            stored_kwh=found.level_kwh,
            reserve_kwh=plant.reserve_kwh,
        ).assign(trade_off.curves(problem))

    summary: dict[str, float | str] = {**figures, "calendar": problem.year.calendar}
    return Outcome(engine, seconds, summary, details, network)
