"""Finding the best mix of customers, and how far it can stray. Deutsch (2014), chapter 3."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Literal

import numpy as np
import xarray as xr

from sunworth import notes
from sunworth.components.profile_year import ProfileYear
from sunworth.data.inputs import Inputs
from sunworth.data.timeaxis import Floats
from sunworth.dispatch.highs import optimize
from sunworth.dispatch.portfolio import MixSearch, Steps
from sunworth.networks import portfolio
from sunworth.networks.base import require_solved
from sunworth.networks.portfolio import Supply
from sunworth.studies.common.profiled import own_loads, series
from sunworth.studies.common.study import Outcome
from sunworth.studies.portfolio.schema import PortfolioScenario

if TYPE_CHECKING:
    import pypsa

_NOTHING = 1e-8
_CURVE_LOAD_RATIOS = np.arange(2, 31) / 10


@dataclass(frozen=True, eq=False)
class PortfolioProblem:
    case: PortfolioScenario
    year: ProfileYear
    supply: Supply
    merged: Callable[[], Steps]
    kwh_per_kwp: float

    def search(self, load_ratio: float) -> MixSearch:
        return MixSearch(self.merged(), load_ratio, self.supply.lower, self.supply.upper)

    def cost_eur(self, import_kwh: float, export_kwh: float) -> float:
        """Eq. 3.1."""
        supply, pv_kwh = self.supply, self.case.pv.annual_kwh
        earned = supply.retail * (pv_kwh - export_kwh) + supply.sell * export_kwh
        return supply.pv_cost * pv_kwh + supply.buy * import_kwh - earned


def prepare(case: PortfolioScenario, inputs: Inputs) -> PortfolioProblem:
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
    return PortfolioProblem(case, year, supply, merged, kwh_per_kwp)


def build_network(case: PortfolioScenario, inputs: Inputs) -> "pypsa.Network":
    return portfolio.build(prepare(case, inputs).supply)


def solve(case: PortfolioScenario, inputs: Inputs, many: bool) -> Outcome:
    problem = prepare(case, inputs)
    supply = problem.supply
    if case.engine == "highs":
        import pypsa  # noqa: F401  (not part of the solve time)

        start = time.perf_counter()
        network = portfolio.build(supply)
        optimize(network)
        found = portfolio.read(network, supply)
        return _outcome(problem, *found, "highs", time.perf_counter() - start, lambda: network)
    start = time.perf_counter()
    shares = problem.search(case.load_ratio).best()
    net_kw = supply.load_kw(shares) - supply.pv_kw
    flows = np.maximum(net_kw, 0), np.maximum(-net_kw, 0)
    holding = partial(portfolio.holding, supply, shares)
    return _outcome(problem, shares, *flows, "kernel", time.perf_counter() - start, holding)


def evaluate(case: PortfolioScenario, inputs: Inputs, network: "pypsa.Network") -> Outcome:
    problem = prepare(case, inputs)
    require_solved(network, problem.year.axis)
    found = portfolio.read(network, problem.supply)
    return _outcome(problem, *found, "highs", 0.0, lambda: network)


def _outcome(
    problem: PortfolioProblem,
    shares: Floats,
    import_kw: Floats,
    export_kw: Floats,
    engine: Literal["highs", "kernel"],
    seconds: float,
    network: Callable[[], "pypsa.Network"],
) -> Outcome:
    supply, pv_kwh = problem.supply, problem.case.pv.annual_kwh
    import_kwh, export_kwh = (kw.sum() * supply.axis.step_hours for kw in (import_kw, export_kw))
    if min(import_kwh, export_kwh) < _NOTHING * pv_kwh:
        notes.warn(
            "The best mix leaves no surplus, or needs no import, so other mixes may do as well. "
            "Read the shares' ranges, or bring load_ratio nearer to 1."
        )
    summary: dict[str, float | str] = {
        **{f"share_{name}": share for name, share in zip(supply.names, shares, strict=True)},
        "cost_eur": problem.cost_eur(import_kwh, export_kwh),
        "self_consumption": 1 - export_kwh / pv_kwh,
        "autarky": 1 - import_kwh / supply.load_kwh,
        "pv_kwp": pv_kwh / problem.kwh_per_kwp,
        "calendar": problem.year.calendar,
    }

    def details() -> xr.Dataset:
        attrs = {"units": "kW", "long_name": "Each profile's part of the load"}
        parts = {"profile_load_kw": (("time", "profile"), supply.load_kw(np.diag(shares)), attrs)}
        return series(
            supply.axis,
            load_kw=supply.load_kw(shares),
            pv_kw=supply.pv_kw,
            grid_import_kw=import_kw,
            grid_export_kw=export_kw,
        ).assign({**_sensitivity(problem), **parts})

    return Outcome(engine, seconds, summary, details, network)


def _sensitivity(problem: PortfolioProblem) -> xr.Dataset:
    """Each share's range among the mixes that are nearly best, and the best mix by load ratio."""
    case, supply = problem.case, problem.supply
    search, pv_kwh = problem.search(case.load_ratio), case.pv.annual_kwh
    export_kwh = pv_kwh * problem.merged().surplus(case.load_ratio, search.best())
    least_eur = problem.cost_eur(supply.load_kwh - pv_kwh + export_kwh, export_kwh)
    # Each further kWh of export loses its retail price and has to be imported at another time.
    slack_kwh = case.cost_tolerance * abs(least_eur) / (supply.retail + supply.buy - supply.sell)
    least, most = search.ranges((export_kwh + slack_kwh) / pv_kwh)
    curve = [problem.search(ratio).best() for ratio in _CURVE_LOAD_RATIOS]

    def share(long_name: str) -> dict[str, str]:
        return {"units": "1", "long_name": long_name}

    return xr.Dataset(
        {
            "least_share": ("profile", least, share("Least share within the cost tolerance")),
            "most_share": ("profile", most, share("Greatest share within the cost tolerance")),
            "curve_share": (("curve_load_ratio", "profile"), curve, share("Best share")),
        },
        {
            "profile": list(supply.names),
            "curve_load_ratio": ("curve_load_ratio", _CURVE_LOAD_RATIOS, share("Load over PV")),
        },
    )
