"""Sizing PV without storage. Deutsch (2014), chapter 2, on the household network."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np
import xarray as xr

from sunworth.analysis.finance import mean_price
from sunworth.components.home import Home, Schedule
from sunworth.components.profile_year import ProfileYear
from sunworth.data.inputs import Inputs
from sunworth.data.timeaxis import Floats
from sunworth.dispatch.pv_size import cheapest_kwp
from sunworth.errors import InputError
from sunworth.networks import household
from sunworth.networks.base import require_solved
from sunworth.studies.common.profiled import series
from sunworth.studies.common.study import Outcome
from sunworth.studies.self_consumption.schema import SelfConsumptionScenario

if TYPE_CHECKING:
    import pypsa

_CURVE_PV_RATIOS = np.arange(76) / 50


@dataclass(frozen=True, eq=False)
class SizingProblem:
    """Prices are lifetime means in EUR/kWh."""

    year: ProfileYear
    load_kw: Floats
    pv_kw_per_kwp: Floats
    max_kwp: float | None
    lcoe: float
    buy: float
    sell: float

    def kwh(self, power_kw: Floats) -> float:
        return float(power_kw.sum()) * self.year.axis.step_hours

    def home(self, kwp: float) -> Home:
        buy, sell = (np.full(self.load_kw.size, price) for price in (self.buy, self.sell))
        return Home(self.year.axis.step_hours, self.load_kw, kwp * self.pv_kw_per_kwp, buy, sell)

    def schedule(self, kwp: float) -> Schedule:
        net_kw, none = self.load_kw - kwp * self.pv_kw_per_kwp, np.zeros(self.load_kw.size)
        import_kw = np.maximum(net_kw, 0)
        return Schedule(none, none, import_kw, import_kw - net_kw, none, none)

    def cost_eur(self, kwp: float, schedule: Schedule) -> float:
        """A mean year's cost. Eq. 2.1."""
        bill = self.buy * self.kwh(schedule.import_kw) - self.sell * self.kwh(schedule.export_kw)
        return bill + self.lcoe * kwp * self.kwh(self.pv_kw_per_kwp)

    def saving(self, cost_eur: float) -> float:
        """Eq. 2.19."""
        return 1 - cost_eur / (self.buy * self.kwh(self.load_kw))


def prepare(case: SelfConsumptionScenario, inputs: Inputs) -> SizingProblem:
    finance, lcoe = case.finance, case.pv.lcoe_eur_per_kwh
    buy = mean_price(case.tariff.buy.eur_per_kwh, finance.buy_price_growth, finance.years)
    sell = mean_price(case.tariff.sell.eur_per_kwh, finance.sell_price_growth, finance.years)
    if buy <= sell:
        raise InputError(
            f"must be above the sell price, but their lifetime means are {buy:.4g} and {sell:.4g}. "
            "For such tariffs, use the household study.",
            "tariff.buy.eur_per_kwh",
        )
    if lcoe <= sell and case.pv.max_kwp is None:
        raise InputError(
            f"{lcoe:g} is no more than the mean sell price, {sell:.4g}, so no plant is too large. "
            "Raise it, or set pv.max_kwp.",
            "pv.lcoe_eur_per_kwh",
        )
    if isinstance(case.load, tuple):
        loads = {f"load.{at}": load for at, load in enumerate(case.load)}
    else:
        loads = {"load": case.load}
    year, pv_kw_per_kwp = case.solar_year(loads, inputs)
    load_kw = np.sum([year.load_kw(load, inputs, key) for key, load in loads.items()], axis=0)
    if not load_kw.any():
        raise InputError("is zero all year, so there is nothing to save. Check it.", "load")
    return SizingProblem(year, load_kw, pv_kw_per_kwp, case.pv.max_kwp, lcoe, buy, sell)


def build_network(case: SelfConsumptionScenario, inputs: Inputs) -> "pypsa.Network":
    return _network(prepare(case, inputs))


def solve(case: SelfConsumptionScenario, inputs: Inputs, many: bool) -> Outcome:
    problem = prepare(case, inputs)
    if case.engine == "highs":
        from sunworth.networks import household_model

        start = time.perf_counter()
        network = _network(problem)
        household_model.solve(network)
        return _read(problem, network, time.perf_counter() - start)
    start = time.perf_counter()
    prices = {"cost": problem.lcoe, "buy": problem.buy, "sell": problem.sell}
    kwp = cheapest_kwp(problem.load_kw, problem.pv_kw_per_kwp, **prices)
    kwp = min(kwp, problem.max_kwp or np.inf)
    schedule = problem.schedule(kwp)

    def holding() -> "pypsa.Network":
        network = _network(problem)
        household.hold_schedule(network, problem.home(kwp), schedule)
        network.generators.loc["pv", "p_nom_opt"] = kwp
        return network

    return _outcome(problem, kwp, schedule, "kernel", time.perf_counter() - start, holding)


def evaluate(case: SelfConsumptionScenario, inputs: Inputs, network: "pypsa.Network") -> Outcome:
    problem = prepare(case, inputs)
    require_solved(network, problem.year.axis)
    return _read(problem, network, 0.0)


def _network(problem: SizingProblem) -> "pypsa.Network":
    sunny = problem.pv_kw_per_kwp > 0
    # Beyond this size, all further output is exported.
    covers_all_kwp = (problem.load_kw[sunny] / problem.pv_kw_per_kwp[sunny]).max()
    most_kwp = problem.max_kwp or covers_all_kwp + 1
    pv = household.Extendable(problem.lcoe * problem.kwh(problem.pv_kw_per_kwp))
    return household.build_network(problem.year.axis, problem.home(most_kwp), most_kwp, pv=pv)


def _read(problem: SizingProblem, network: "pypsa.Network", seconds: float) -> Outcome:
    kwp, schedule = household.sizes(network)[0], household.read_schedule(network)
    return _outcome(problem, kwp, schedule, "highs", seconds, lambda: network)


def _outcome(
    problem: SizingProblem,
    kwp: float,
    schedule: Schedule,
    engine: Literal["highs", "kernel"],
    seconds: float,
    network: Callable[[], "pypsa.Network"],
) -> Outcome:
    load_kwh, kwh_per_kwp = problem.kwh(problem.load_kw), problem.kwh(problem.pv_kw_per_kwp)
    pv_kwh, cost_eur = kwp * kwh_per_kwp, problem.cost_eur(kwp, schedule)
    unused_kwh = problem.kwh(schedule.export_kw) + problem.kwh(schedule.curtailed_kw)
    summary: dict[str, float | str] = {
        "pv_ratio": pv_kwh / load_kwh,
        "saving": problem.saving(cost_eur),
        "pv_kwp": kwp,
        "load_kwh": load_kwh,
        "pv_kwh": pv_kwh,
        "self_consumption": 1 - unused_kwh / pv_kwh if pv_kwh else np.nan,
        "autarky": 1 - problem.kwh(schedule.import_kw) / load_kwh,
        "cost_eur": cost_eur,
        "mean_buy_eur_per_kwh": problem.buy,
        "mean_sell_eur_per_kwh": problem.sell,
        "calendar": problem.year.calendar,
    }

    def details() -> xr.Dataset:
        sizes_kwp = _CURVE_PV_RATIOS * load_kwh / kwh_per_kwp
        savings = [problem.saving(problem.cost_eur(s, problem.schedule(s))) for s in sizes_kwp]
        ratios = ("curve_pv_ratio", _CURVE_PV_RATIOS, {"units": "1"})
        return series(
            problem.year.axis,
            load_kw=problem.load_kw,
            pv_kw=kwp * problem.pv_kw_per_kwp,
            grid_import_kw=schedule.import_kw,
            grid_export_kw=schedule.export_kw,
        ).assign(curve_saving=xr.DataArray(savings, [ratios], attrs={"units": "1"}))

    return Outcome(engine, seconds, summary, details, network)
