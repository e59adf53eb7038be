"""Solving one case of the market study."""

import time
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from sunworth.analysis import zone
from sunworth.data.inputs import Inputs
from sunworth.data.timeaxis import Floats
from sunworth.dispatch import solver
from sunworth.dispatch.market_start import start_from_merit_order
from sunworth.dispatch.warm import WarmProgramme
from sunworth.errors import InputError
from sunworth.networks import market
from sunworth.networks.base import quiet, require_solved
from sunworth.networks.changes import Changes
from sunworth.planning.orientation import GAP_TOLERANCE, optimise
from sunworth.studies.common.study import Outcome
from sunworth.studies.market.outcome import Decision, outcome
from sunworth.studies.market.problem import OrientationProblem, problem_of
from sunworth.studies.market.schema import MarketScenario

if TYPE_CHECKING:
    import pypsa

_CAPACITY = "added_pv_mw_by_region_and_plane"


def solve(case: MarketScenario, inputs: Inputs, many: bool) -> Outcome:
    problem = problem_of(case, inputs)
    # Entering imports PyPSA, which must not be timed.
    with quiet():
        start = time.perf_counter()
        if problem.system.is_merit_order:
            network, decision = _solved(problem)
            return outcome(case, problem, network, decision, time.perf_counter() - start)
        # The search for the optimum takes curtailment to be free, which negative prices undo.
        network = _network(problem, problem.start_mw)
        solved = solver.solve(network, engine="highs" if case.engine == "highs" else "auto")
        network.generators_t.p = zone.shared_output_mw(network, problem.system)
        _remember(network, problem.start_mw)
        decision = Decision(problem.start_mw, 0.0, np.nan if case.added_pv_gw else 0.0)
        found = outcome(case, problem, network, decision, time.perf_counter() - start)
        return replace(found, engine=solved.engine)


def _solved(problem: OrientationProblem) -> tuple["pypsa.Network", Decision]:
    """A fixed policy is carried on to the optimum too, to tell what it costs against it."""
    start_mw = problem.start_mw
    network = _network(problem, start_mw)
    programme = WarmProgramme(network)
    start_from_merit_order(programme, problem.system.demand_mw)
    programme.solve()
    solution = programme.solution
    best = optimise(programme, problem.candidates, start_mw)
    if problem.fixed_mw is None:
        solution, decision = best.solution, Decision(best.capacity_mw, best.gap, 0.0)
        if total_mw := problem.candidates.limits.total_mw:
            output_mw = problem.candidates.yields.total_output(best.capacity_mw)
            network.generators_t.p_max_pu[market.ADDED_PV] = output_mw / total_mw
    else:
        decision = Decision(start_mw, 0.0, max(solution.objective - best.solution.objective, 0))
    programme.write_back(solution)
    network.generators_t.p = zone.shared_output_mw(network, problem.system)
    _remember(network, decision.capacity_mw)
    return network, decision


def build_network(case: MarketScenario, inputs: Inputs) -> "pypsa.Network":
    """Under `system_optimal`, the orientations are those that are best for the unchanged system."""
    problem = problem_of(case, inputs)
    is_chosen = problem.fixed_mw is None and problem.system.is_merit_order
    capacity_mw = _solved(problem)[1].capacity_mw if is_chosen else problem.start_mw
    network = _network(problem, capacity_mw)
    _remember(network, capacity_mw)
    return network


def evaluate(case: MarketScenario, inputs: Inputs, network: "pypsa.Network") -> Outcome:
    problem = problem_of(case, inputs)
    require_solved(network, problem.system.axis)
    candidates = problem.candidates
    capacity_mw = np.zeros_like(candidates.yields.full_load_hours)
    for position, mw in network.meta.get(_CAPACITY, []):
        if position < capacity_mw.size:
            capacity_mw.flat[position] = mw
    expected_mw = candidates.yields.total_output(capacity_mw)
    if market.ADDED_PV not in network.generators.index or not (
        np.isclose(capacity_mw.sum(), candidates.limits.total_mw)
        and np.allclose(zone.available_mw(network, [market.ADDED_PV]).squeeze(), expected_mw)
    ):
        raise InputError(
            "the network's added_pv is not this scenario's. Leave that generator as build_network "
            "made it, and change added_pv_gw or orientation in the scenario."
        )
    decision = Decision(capacity_mw, 0.0, np.nan)
    if problem.fixed_mw is None:
        prices = zone.prices_of(network).clip(0)
        gap = candidates.gap(capacity_mw, candidates.yields.earnings(prices), network.objective)
        decision = Decision(capacity_mw, gap, 0.0 if gap <= GAP_TOLERANCE else np.nan)
    changes = Changes.between(_network(problem, capacity_mw), network)
    is_extended = not changes.is_empty or inputs.extension is not None
    return outcome(case, problem, network, decision, 0.0, is_extended)


def _network(problem: OrientationProblem, capacity_mw: Floats) -> "pypsa.Network":
    output_mw = problem.candidates.yields.total_output(capacity_mw)
    return market.build_network(problem.system, problem.candidates.limits.total_mw, output_mw)


def _remember(network: "pypsa.Network", capacity_mw: Floats) -> None:
    built = np.flatnonzero(capacity_mw)
    network.meta[_CAPACITY] = [[int(at), float(capacity_mw.flat[at])] for at in built]
