"""Solving a PyPSA network in place."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from sunworth.dispatch.solver import diagnosis
from sunworth.dispatch.solver.clock import Clock
from sunworth.dispatch.solver.engines import TIME_LIMIT_SECONDS, optimum
from sunworth.dispatch.solver.matrices import Matrices
from sunworth.dispatch.solver.programme import Engine, NoOptimum, Programme
from sunworth.dispatch.solver.tie_rule import least_and_earliest
from sunworth.dispatch.solver.ties import TieCost
from sunworth.errors import InputError, SolveError
from sunworth.networks.base import quiet

if TYPE_CHECKING:
    import pypsa


class Solved(NamedTuple):
    """Which engine solved a network, and why."""

    engine: Literal["banded", "highs"]
    reason: str


def solve(
    network: "pypsa.Network",
    *,
    engine: Engine = "auto",
    extra_functionality: Callable[["pypsa.Network", Any], object] | None = None,
    time_limit_seconds: float = TIME_LIMIT_SECONDS,
    mip_gap: float | None = None,
    **options: Any,
) -> Solved:
    """Solve any PyPSA network in place, with prices, as `network.optimize` would.

    Of several equally cheap solutions, it keeps the one with the least throughput of links and
    stores, and then the earliest. A solve that takes over two seconds reports its progress to the
    logger `sunworth`, or to standard error if that logger has no level.

    Parameters
    ----------
    network : pypsa.Network
        In any consistent units. It receives the flows, sizes, prices and objective. With integer
        variables there are no prices.
    engine : {"auto", "highs"}, default "auto"
        "auto" uses the banded interior-point method where it can prove the optimum within a
        relative gap of 1e-7, and HiGHS otherwise. "highs" always uses HiGHS.
    extra_functionality : callable, default None
        Called with the network and its snapshots once `network.model` is built, to add variables,
        constraints or costs.
    time_limit_seconds : float, default 600
        Limit on the clock, in seconds. It counts from the call, but building the model and writing
        the solution back are not interrupted. `math.inf` sets no limit.
    mip_gap : float, default None
        With integer variables, stop once the cost is within this amount of the best, in the
        network's currency. None means HiGHS's own rule, 0.01 % of the cost.
    **options : optional
        Passed to PyPSA's `create_model`, such as `linearized_unit_commitment=True` or `snapshots`.
        `assign_all_duals` works too. `include_objective_constant` is False unless given.

    Returns
    -------
    Solved
        `engine` is "banded" or "highs", and `reason` says why. Both are also stored in
        `network.meta["solver"]`.

    Raises
    ------
    SolveError
        If the network is infeasible or unbounded, with the constraints or variables at fault, or
        if the time limit comes before any solution.

    Warns
    -----
    SunworthWarning
        If a search with integers stops at the time limit, with the gap that remains.
    """
    all_duals = options.pop("assign_all_duals", False)
    with clock_for(network, time_limit_seconds) as clock:
        matrices = build(network, options, extra_functionality)
        return finish(network, matrices, matrices.programme, engine, clock, mip_gap, all_duals)


def clock_for(network: "pypsa.Network", time_limit_seconds: float) -> Clock:
    name = network.name
    subject = f"the {name} network" if name and name != "Unnamed Network" else "the network"
    clock = Clock(time_limit_seconds, subject)
    clock.activity = "building the model"
    return clock


def build(
    network: "pypsa.Network",
    options: dict[str, Any],
    extra_functionality: Callable[["pypsa.Network", Any], object] | None = None,
) -> Matrices:
    from sunworth.networks.model import create_model

    with quiet():
        if options.get("consistency_check", True):
            # As in `network.optimize`. Without `strict`, a link to an unknown bus only logs.
            network.consistency_check(strict=["unknown_buses", "maintenance", "phase_shift_bounds"])
        model = create_model(network, **options | {"consistency_check": False})
        if extra_functionality:
            extra_functionality(network, network.optimize._window.model_index)
    return Matrices(model)


def finish(
    network: "pypsa.Network",
    matrices: Matrices,
    programme: Programme,
    engine: Engine,
    clock: Clock,
    mip_gap: float | None,
    all_duals: bool = False,
) -> Solved:
    """Solve a programme that has the columns and rows of `matrices`, and fill the network."""
    from sunworth.networks.model import tie_costs

    if mip_gap is not None and not mip_gap >= 0:
        raise InputError("must be zero or more.", "mip_gap")
    network.meta = {key: value for key, value in network.meta.items() if key != "solver"}
    with quiet():
        costs = [TieCost(matrices.by_column(cost)) for cost in tie_costs(network)]
    try:
        found = optimum(programme, engine, [*costs, least_and_earliest(matrices)], clock, mip_gap)
    except SolveError as error:
        # Marks the results of an earlier solve as out of date.
        matrices.model.status, matrices.model.termination_condition = "warning", "other"
        if isinstance(error, NoOptimum):
            raise SolveError(diagnosis.explained(matrices, programme, error, clock)) from None
        raise
    clock.activity = "writing the solution back"
    matrices.write_back(network, found.primal, found.dual, found.objective, all_duals)
    solved = Solved(found.engine, found.reason)
    network.meta["solver"] = solved._asdict()
    return solved
