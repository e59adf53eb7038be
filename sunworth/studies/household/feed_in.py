"""What a feed-in limit, a forecast or a strategy for either adds to a household's result."""

import math

import numpy as np
import xarray as xr

from sunworth import notes
from sunworth.analysis.energy import totals
from sunworth.analysis.feed_in import feed_in_figures, saving_kept
from sunworth.components.home import Home, Schedule, Storage
from sunworth.data.inputs import Inputs
from sunworth.data.timeaxis import TimeAxis
from sunworth.dispatch import battery
from sunworth.dispatch.controller import Controller
from sunworth.dispatch.operator import Dispatch, Operator
from sunworth.studies.household import prepare
from sunworth.studies.household.schema import HouseholdScenario
from sunworth.studies.household.summary import check_sizes_differ


def check(case: HouseholdScenario, inputs: Inputs) -> None:
    """The household's own checks, then those of its forecasts."""
    household = prepare.check(case, inputs)
    if case.plans_ahead and case.kwh:
        Controller(household).check()
    if case.strategy == "fixed_limit" and case.kwh and not case.has_feed_in_limit:
        notes.assume("Without a feed-in limit under `grid`, `fixed_limit` charges as `early` does.")
    if case.battery and case.battery.night_export and case.strategy in ("early", "optimal"):
        notes.assume("battery.night_export acts under `fixed_limit` and `dynamic_limit` alone.")


def summary(operator: Operator, kwp: float, dispatch: Dispatch) -> dict[str, float]:
    household, home, schedule = operator.household, dispatch.home, dispatch.schedule
    case, axis = household.case, household.series.axis
    if not (case.has_feed_in_limit or case.forecast or case.plans_ahead):
        return {}
    figures = feed_in_figures(schedule.export_kw, home.step_hours, kwp)
    if not home.storage.capacity_kwh:
        return figures
    # The yardsticks may overrun an import limit that only foresight can keep.
    free = home._replace(import_limit_kw=math.inf)
    early, own = totals(free, battery.early(free), axis), totals(home, schedule, axis)
    figures["autarky_lost"] = early.autarky - own.autarky
    if case.has_foresight:
        figures["saving_kept"] = _saving_kept(home, schedule, schedule, axis)
    # A strategy that ignores prices is not worth a run of HiGHS.
    elif case.strategy == "optimal" or not battery.why_inexact(home):
        best = Operator(household, "auto").with_foresight(home, kwp).schedule
        figures["saving_kept"] = _saving_kept(home, schedule, best, axis)
    if operator.controller:
        figures |= operator.controller.forecast_errors(home)
    return figures


def _saving_kept(home: Home, schedule: Schedule, best: Schedule, axis: TimeAxis) -> float:
    bare = home._replace(storage=Storage(), import_limit_kw=math.inf)
    idle = battery.settle(bare, np.zeros(axis.size), by_price=True)
    costs_eur = []
    for system in ((home, schedule), (home, best), (bare, idle)):
        year = totals(*system, axis)
        wear_eur = year.discharge_kwh * home.storage.wear_eur_per_kwh
        costs_eur.append(year.import_eur + year.peak_fee_eur - year.export_eur + wear_eur)
    return saving_kept(*costs_eur)


def details(operator: Operator, kwh: float, dispatch: Dispatch) -> xr.Dataset:
    part = operator.household.case.battery
    if not (operator.controller and part and kwh):
        return xr.Dataset()
    return operator.controller.details(dispatch.home, dispatch.schedule, kwh * part.min_soc)


def finish(dataset: xr.Dataset, first: HouseholdScenario) -> xr.Dataset:
    """Bring what a sweep over limits or forecasts is about into the terminal's table."""
    check_sizes_differ(dataset, first)
    if "peak_feed_in_kw" in dataset:
        dataset["curtailed_share"].attrs["headline"] = 1
    if "saving_kept" in dataset and first.strategy == "optimal" and "pv_forecast_error" in dataset:
        dataset["saving_kept"].attrs["headline"] = 1
    return dataset
