"""Solving a household network on HiGHS, with ties settled as the kernel settles them."""

from collections.abc import Callable
from typing import Any

import highspy
import numpy as np
import pypsa
from numpy.typing import NDArray

from sunworth import notes
from sunworth.data.timeaxis import Floats
from sunworth.dispatch.highs import muted
from sunworth.errors import SolveError
from sunworth.networks.base import quiet
from sunworth.networks.household_model import HouseholdModel
from sunworth.networks.model import create_model, tie_costs

SEARCH_SECONDS = 120
# Self-discharge makes one step dearer than the next by 1e-9 EUR/kWh or less, which HiGHS would take
# for a tie. So costs are magnified, and a dual counts from ten times HiGHS's tolerance.
_MAGNIFIED = 1e6
_LEAST_DUAL = 1e-6
_FEASIBLE = int(highspy.SolutionStatus.kSolutionStatusFeasible)


def solve(
    network: pypsa.Network, extra_functionality: Callable[[Any, Any], object] | None = None
) -> None:
    """Solve on HiGHS. Of the cheapest schedules, keep the one that the kernel would choose."""
    with quiet():
        model = create_model(network)
        if extra_functionality:
            extra_functionality(network, network.snapshots)
        binaries = sum(model[name].size for name in model.binaries)
        limits = (
            {
                "mip_rel_gap": 0,
                "mip_abs_gap": HouseholdModel(network).gap_eur(),
                "time_limit": SEARCH_SECONDS,
            }
            if binaries
            else {}
        )
        with muted():
            _, condition = model.solve(
                solver_name="highs", io_api="direct", log_to_console=False, **limits
            )
        info = model.solver_model.getInfo()
        if condition == "time_limit" and info.primal_solution_status == _FEASIBLE:
            notes.warn(
                f"HiGHS stopped after {SEARCH_SECONDS} s. The schedule is feasible, but may cost "
                f"up to {info.objective_function_value - info.mip_dual_bound:,.2f} EUR more than "
                "the best. A longer step, or battery.grid_export: false, makes the search easier."
            )
        elif condition != "optimal":
            hint = " Raise grid.import_limit_kw." if "infeasible" in condition else ""
            raise SolveError(f"HiGHS found no optimum for the household: {condition}.{hint}")
        if binaries:
            notes.assume("Binaries keep the meter and the battery from flowing both ways at once.")
        _settle_ties(network)
        network.optimize.assign_solution()
        if not binaries:
            network.optimize.assign_duals()
        network.optimize.post_processing()


def _settle_ties(network: pypsa.Network) -> None:
    """Among the optima, keep the best by `tie_costs`.

    The optima are the feasible points that leave whatever has a non-zero dual where it is.
    """
    model, step_hours = network.model, network.snapshot_weightings["objective"].iloc[0]
    highs, labels = model.solver_model, model.matrices.vlabels
    column = np.zeros(labels.max() + 1, dtype=np.int32)
    column[labels] = np.arange(len(labels))

    def fix(at: NDArray[np.integer], values: Floats) -> None:
        highs.changeColsBounds(len(at), at.astype(np.int32), values, values)

    def run(costs: Floats) -> highspy.HighsSolution:
        highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise SolveError(f"HiGHS lost the household's optimum: {highs.getModelStatus().name}.")
        return highs.getSolution()

    highs.setOptionValue("time_limit", np.inf)
    if len(model.binaries):
        binary = column[np.concatenate([model[name].labels.values for name in model.binaries])]
        fix(binary, np.round(np.asarray(highs.getSolution().col_value)[binary]))
        highs.changeColsIntegrality(len(binary), binary, np.zeros(len(binary), dtype=np.uint8))
    solution = run(model.matrices.c * _MAGNIFIED / step_hours)
    for costs in tie_costs(network):
        held = np.flatnonzero(np.abs(solution.col_dual) > _LEAST_DUAL)
        fix(held, np.asarray(solution.col_value)[held])
        held = np.flatnonzero(np.abs(solution.row_dual) > _LEAST_DUAL)
        activity = np.asarray(solution.row_value)[held]
        highs.changeRowsBounds(len(held), held.astype(np.int32), activity, activity)
        # From scratch, presolve strips all that is fixed, which beats a warm start.
        highs.clearSolver()
        solution = run(costs[labels])
    values = np.asarray(solution.col_value)
    for name in model.variables:
        variable = model[name]
        variable.solution = variable.labels.copy(data=values[column[variable.labels.values]])
