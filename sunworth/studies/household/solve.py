"""Solving one household case, or judging a network that the user solved."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from sunworth import notes
from sunworth.analysis.energy import totals
from sunworth.components.home import Home, Schedule
from sunworth.data.inputs import Inputs
from sunworth.dispatch.operator import Dispatch, Operator
from sunworth.errors import InputError
from sunworth.networks import household as networks
from sunworth.networks.base import quiet, require_solved
from sunworth.planning import sizing
from sunworth.planning.lifetime import Lifetime
from sunworth.studies.common.study import Outcome
from sunworth.studies.household import feed_in
from sunworth.studies.household.details import details
from sunworth.studies.household.prepare import prepare
from sunworth.studies.household.schema import HouseholdScenario
from sunworth.studies.household.summary import summary

if TYPE_CHECKING:
    import pypsa

_NOISE_KW = 1e-5


def solve(case: HouseholdScenario, inputs: Inputs, many: bool) -> Outcome:
    household = prepare(case, inputs)
    lifetime = Lifetime(Operator(household, case.engine))
    kwp, kwh = sizing.best_sizes(lifetime) if case.is_sizing else household.largest
    home = household.home(kwp, kwh, household.series.prices)
    return _outcome(lifetime, kwp, kwh, lifetime.operator.reported(home, kwp, alone=not many))


def _outcome(lifetime: Lifetime, kwp: float, kwh: float, dispatch: Dispatch) -> Outcome:
    axis = lifetime.household.series.axis
    lifetime.remember(kwp, kwh, totals(dispatch.home, dispatch.schedule, axis))
    figures = summary(lifetime, kwp, kwh) | feed_in.summary(lifetime.operator, kwp, dispatch)

    def network() -> "pypsa.Network":
        if dispatch.network is not None:
            return dispatch.network
        built = networks.build_network(axis, dispatch.home, kwp)
        networks.hold_schedule(built, dispatch.home, dispatch.schedule)
        return built

    def more() -> xr.Dataset:
        plans = feed_in.details(lifetime.operator, kwh, dispatch)
        return details(lifetime, kwp, kwh, dispatch).assign(plans)

    return Outcome(dispatch.engine, lifetime.operator.seconds, figures, more, network)


def build_network(case: HouseholdScenario, inputs: Inputs) -> "pypsa.Network":
    household = prepare(case, inputs)
    if not case.has_foresight:
        asked = "rolling control" if case.strategy == "optimal" else f"`{case.strategy}`"
        notes.warn(f"Solving the network gives the optimal dispatch, not {asked}.")
    if case.is_sizing:
        obstacle = sizing.why_not_linear(household)
        if obstacle:
            mend = "Remove it, or give the sizes in place of `optimize`."
            raise InputError(f"keeps the sizing from being one network. {mend}", obstacle)
        if household.price_list.pv_eur or household.price_list.battery_eur:
            notes.warn("The network's sizes leave out fixed costs; the NPV counts them.")
    return sizing.expansion_network(household, *household.largest)


def evaluate(case: HouseholdScenario, inputs: Inputs, network: "pypsa.Network") -> Outcome:
    """Whatever the user has added to the network counts as part of the load."""
    household = prepare(case, inputs)
    series = household.series
    require_solved(network, series.axis)
    if "pv" not in network.generators.index or not {"import", "export"} <= {*network.links.index}:
        raise InputError("the network lacks `pv`, `import` or `export`. Start from build_network.")
    with quiet():
        kwp, kwh = sizing.solved_sizes(household, network)
        schedule = networks.read_schedule(network)
        pv_kw = kwp * network.get_switchable_as_dense("Generator", "p_max_pu")["pv"].to_numpy()
    home = household.home(kwp, kwh, series.prices)
    _check_constraints_held(network, home, schedule)
    charge, discharge, imported, exported, curtailed, _ = schedule
    # A plain solve may cycle energy that is worth nothing; only the net flow has meaning.
    idle_kw = np.minimum(charge, discharge)
    schedule = schedule._replace(charge_kw=charge - idle_kw, discharge_kw=discharge - idle_kw)
    load_kw = pv_kw - curtailed + discharge - charge + imported - exported
    if load_kw.min() < -_NOISE_KW:
        raise InputError(
            "the added components feed in more than the load takes, so the household's flows "
            "do not apply. Read the results from the network itself."
        )
    home = home._replace(load_kw=np.maximum(load_kw, 0), pv_kw=pv_kw)
    household = replace(household, series=series._replace(load_kw=home.load_kw))
    lifetime = Lifetime(Operator(household, "auto"))
    if household.is_appraised:
        notes.assume("Later years and comparisons keep the solved load, but no added constraint.")
    outcome = _outcome(lifetime, kwp, kwh, Dispatch(home, schedule, "highs", network))
    return replace(outcome, solve_seconds=0.0)


def _check_constraints_held(network: "pypsa.Network", home: Home, schedule: Schedule) -> None:
    """A copied or reloaded network has lost the constraints that its `optimize` adds."""
    from sunworth.networks.household_model import HouseholdOptimizer

    if isinstance(network.optimize, HouseholdOptimizer):
        return
    both_ways = np.minimum(schedule.charge_kw, schedule.discharge_kw).max() > _NOISE_KW
    tied = network.links["p_nom_extendable"].reindex(["export", "charge", "inverter"]).eq(True)
    lossy = not math.isclose(home.storage.charge_efficiency * home.storage.discharge_efficiency, 1)
    if (both_ways and lossy) or home.peak_eur_per_kw or home.sells_above_buy.any() or tied.any():
        notes.warn(
            "This is a copy of the network. If it was solved as a copy, it lacked the peak fee, "
            "the one-way flows and the tied ratings. Solve what build_network returns."
        )
