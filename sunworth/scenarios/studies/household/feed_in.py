"""The further figures of a case that has a feed-in limit, a forecast or a strategy for either."""

import math

import numpy as np

from sunworth.analysis.energy import totals
from sunworth.analysis.feed_in import feed_in_figures, saving_kept
from sunworth.components.home import Home, Schedule, Storage
from sunworth.dispatch import battery
from sunworth.scenarios.studies.household.operate import Dispatch, Operator


def feed_in_summary(operator: Operator, kwp: float, dispatch: Dispatch) -> dict[str, float]:
    household, home, schedule = operator.household, dispatch.home, dispatch.schedule
    case, axis = household.case, household.series.axis
    figures = feed_in_figures(schedule.export_kw, home.step_hours, kwp)
    if not home.storage.capacity_kwh:
        return figures
    # The yardsticks may overrun an import limit that only foresight can keep.
    free = home._replace(import_limit_kw=math.inf)
    early, own = totals(free, battery.early(free), axis), totals(home, schedule, axis)
    figures["autarky_lost"] = early.autarky - own.autarky
    if case.has_foresight:
        best = schedule
    elif case.strategy == "optimal" or not battery.why_inexact(home):
        best = Operator(household, "auto").with_foresight(home, kwp).schedule
    else:
        # Not worth a run of HiGHS for a strategy that ignores prices.
        best = None
    if best is not None:

        def cost_eur(home: Home, schedule: Schedule) -> float:
            year = totals(home, schedule, axis)
            wear_eur = year.discharge_kwh * home.storage.wear_eur_per_kwh
            return year.import_eur + year.peak_fee_eur - year.export_eur + wear_eur

        bare = free._replace(storage=Storage())
        idle = battery.settle(bare, np.zeros(axis.size), by_price=True)
        costs = cost_eur(home, schedule), cost_eur(home, best), cost_eur(bare, idle)
        figures["saving_kept"] = saving_kept(*costs)
    if operator.controller:
        figures |= operator.controller.forecast_errors(home)
    return figures
