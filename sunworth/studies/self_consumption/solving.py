"""Sizing PV without storage, on the household network."""

from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from sunworth import notes
from sunworth.analysis.accounts import Accounts
from sunworth.analysis.energy import total_load_kw
from sunworth.analysis.finance import mean_price
from sunworth.components.control import Control
from sunworth.components.profile_year import ProfileYear
from sunworth.data.inputs import Inputs
from sunworth.dispatch.operator import Dispatch, Operator
from sunworth.errors import InputError
from sunworth.networks import household
from sunworth.planning.levelised import LevelisedPlant, status_quo_eur
from sunworth.planning.user_network import as_solved, read_user_network
from sunworth.studies.common.profiled import series
from sunworth.studies.common.study import Outcome
from sunworth.studies.self_consumption.schema import SelfConsumptionScenario

if TYPE_CHECKING:
    import pypsa

_CURVE_PV_RATIOS = np.arange(76) / 50


def prepare(case: SelfConsumptionScenario, inputs: Inputs) -> tuple[ProfileYear, LevelisedPlant]:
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
    return year, LevelisedPlant(year.axis, load_kw, pv_kw_per_kwp, case.pv.max_kwp, lcoe, buy, sell)


def build_network(case: SelfConsumptionScenario, inputs: Inputs) -> "pypsa.Network":
    return household.build_network(prepare(case, inputs)[1].expansion())


def solve(case: SelfConsumptionScenario, inputs: Inputs, many: bool) -> Outcome:
    (year, plant), operator = prepare(case, inputs), Operator(Control(), inputs)
    if case.engine == "highs":
        found = operator.on_network(plant.expansion(), "highs")
        dispatch = found._replace(premises=as_solved(found.premises, found.network()))
    else:
        with operator.timing():
            kwp = plant.cheapest_kwp()
        dispatch = operator.dispatch(plant.premises(kwp))
    return _outcome(year, plant, dispatch, inputs, operator.seconds)


def evaluate(case: SelfConsumptionScenario, inputs: Inputs, network: "pypsa.Network") -> Outcome:
    year, plant = prepare(case, inputs)
    dispatch, _ = read_user_network(plant.expansion(), Control(), inputs, network)
    if case.pv.max_kwp is None and np.isclose(
        dispatch.premises.size("pv"), plant.expansion().size("pv")
    ):
        notes.warn("The PV is at the bound that suits the scenario's own load. Set pv.max_kwp.")
    return _outcome(year, plant, dispatch, inputs, 0.0)


def _outcome(
    year: ProfileYear, plant: LevelisedPlant, dispatch: Dispatch, inputs: Inputs, seconds: float
) -> Outcome:
    premises, flows, accounts = dispatch.premises, dispatch.flows, Accounts.of(dispatch)
    kwp, energy = premises.size("pv"), accounts.energy
    summary: dict[str, float | str] = {
        "pv_ratio": energy.pv_kwh / energy.load_kwh,
        "saving": plant.saving(kwp, accounts.cost_eur, status_quo_eur(premises, inputs)),
        "pv_kwp": kwp,
        "load_kwh": energy.load_kwh,
        "pv_kwh": energy.pv_kwh,
        "self_consumption": energy.self_consumption,
        "autarky": energy.autarky,
        "cost_eur": plant.cost_eur(kwp, accounts.cost_eur),
        "mean_buy_eur_per_kwh": plant.buy,
        "mean_sell_eur_per_kwh": plant.sell,
        "calendar": year.calendar,
    }

    def details() -> xr.Dataset:
        dataset = series(
            year.axis,
            load_kw=total_load_kw(flows),
            pv_kw=kwp * plant.pv_kw_per_kwp,
            grid_import_kw=flows["grid"].supply_kw,
            grid_export_kw=flows["grid"].draw_kw,
        )
        if premises.other_assets:
            return dataset
        sizes_kwp = _CURVE_PV_RATIOS * energy.load_kwh / plant.kwh_per_kwp
        savings = plant.savings(sizes_kwp)
        ratios = ("curve_pv_ratio", _CURVE_PV_RATIOS, {"units": "1"})
        return dataset.assign(curve_saving=xr.DataArray(savings, [ratios], attrs={"units": "1"}))

    return Outcome(dispatch.engine, seconds, summary, details, dispatch.network)
