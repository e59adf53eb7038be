"""Solving one portfolio case."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import xarray as xr

from sunworth import notes
from sunworth.components.asset import Flow
from sunworth.data.inputs import Inputs
from sunworth.data.timeaxis import Floats
from sunworth.dispatch.highs import optimize
from sunworth.dispatch.portfolio import Steps
from sunworth.networks import portfolio
from sunworth.networks.base import require_solved
from sunworth.networks.changes import Changes
from sunworth.networks.portfolio import Supply
from sunworth.planning.portfolio import Portfolio
from sunworth.studies.common.profiled import own_loads, series
from sunworth.studies.common.study import Outcome
from sunworth.studies.portfolio.schema import PortfolioScenario

if TYPE_CHECKING:
    import pypsa

_NOTHING = 1e-8


class PreparedPortfolio(NamedTuple):
    portfolio: Portfolio
    calendar: str
    pv_kwp: float


def prepare(case: PortfolioScenario, inputs: Inputs) -> PreparedPortfolio:
    names, own = case.candidates, own_loads(case.candidates, case.own_profiles, "profiles")
    year, per_kwp = case.solar_year(own, inputs)
    key = (year, names, tuple(own.items()), case.hours)
    shapes = (year.load_shape(name, case.own_profiles, case.hours, inputs) for name in names)
    loads = inputs.memo(("candidates", key), lambda: np.column_stack(list(shapes)))
    kwh_per_kwp = per_kwp.sum() * year.axis.step_hours
    lower, upper = case.limits()
    supply = Supply(
        year.axis,
        per_kwp * (case.pv.annual_kwh / kwh_per_kwp),
        names,
        loads,
        case.load_ratio * case.pv.annual_kwh,
        np.array(lower, float),
        np.array(upper, float),
        pv_cost=case.pv.lcoe_eur_per_kwh,
        retail=case.tariff.retail.eur_per_kwh,
        buy=case.tariff.buy.eur_per_kwh,
        sell=case.tariff.sell.eur_per_kwh,
    )
    steps = Steps(per_kwp / per_kwp.sum(), loads)
    merged = partial(inputs.memo, ("merged", key, case.pv.plant(), case.site), steps.merged)
    kwp = case.pv.annual_kwh / kwh_per_kwp
    return PreparedPortfolio(Portfolio(supply, merged), year.calendar, kwp)


def build_network(case: PortfolioScenario, inputs: Inputs) -> "pypsa.Network":
    return portfolio.build(prepare(case, inputs).portfolio.supply)


def solve(case: PortfolioScenario, inputs: Inputs, many: bool) -> Outcome:
    prepared = prepare(case, inputs)
    mix, supply = prepared.portfolio, prepared.portfolio.supply
    if case.engine == "highs":
        import pypsa  # noqa: F401  (not part of the solve time)

        start = time.perf_counter()
        network = portfolio.build(supply)
        optimize(network)
        found = _outcome(case, prepared, *portfolio.read(network, supply), lambda: network)
        return replace(found, solve_seconds=time.perf_counter() - start)
    start = time.perf_counter()
    shares = mix.search(case.load_ratio).best()
    meter, seconds = mix.meter(shares), time.perf_counter() - start
    found = _outcome(case, prepared, shares, meter, partial(portfolio.holding, supply, shares))
    return replace(found, engine="kernel", solve_seconds=seconds)


def evaluate(case: PortfolioScenario, inputs: Inputs, network: "pypsa.Network") -> Outcome:
    prepared = prepare(case, inputs)
    supply = prepared.portfolio.supply
    require_solved(network, supply.axis)
    found = _outcome(case, prepared, *portfolio.read(network, supply), lambda: network)
    if Changes.between(portfolio.build(supply), network).is_empty and not inputs.extension:
        return found
    notes.assume(
        "Added components are part of the load and the cost. The shares' ranges and their curve "
        "are those of the scenario without them."
    )
    return replace(found, summary={**found.summary, "cost_eur": float(network.objective)})


def _outcome(
    case: PortfolioScenario,
    prepared: PreparedPortfolio,
    shares: Floats,
    meter: Flow,
    network: Callable[[], "pypsa.Network"],
) -> Outcome:
    mix = prepared.portfolio
    supply, energy = mix.supply, mix.energy(meter)
    if min(energy.import_kwh, energy.export_kwh) < _NOTHING * energy.pv_kwh:
        notes.warn(
            "The best mix leaves no surplus, or needs no import, so other mixes may do as well. "
            "Read the shares' ranges, or bring load_ratio nearer to 1."
        )
    summary: dict[str, float | str] = {
        **{f"share_{name}": share for name, share in zip(supply.names, shares, strict=True)},
        "cost_eur": mix.cost_eur(meter),
        "self_consumption": energy.self_consumption,
        "autarky": energy.autarky,
        "pv_kwp": prepared.pv_kwp,
        "calendar": prepared.calendar,
    }

    def details() -> xr.Dataset:
        attrs = {"units": "kW", "long_name": "Each profile's part of the load"}
        parts = {"profile_load_kw": (("time", "profile"), supply.load_kw(np.diag(shares)), attrs)}
        return series(
            supply.axis,
            load_kw=supply.pv_kw + meter.supply_kw - meter.draw_kw,
            pv_kw=supply.pv_kw,
            grid_import_kw=meter.supply_kw,
            grid_export_kw=meter.draw_kw,
        ).assign({**mix.ranges(case.load_ratio, case.cost_tolerance), **parts})

    return Outcome("highs", 0.0, summary, details, network)
