"""Column generation for a market whose prices may fall below zero.

A shortlist of layouts enters the rows that limit the output of added PV, and each round solves that
programme afresh. The gap is certified as in `orientation`, against all layouts on offer.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from sunworth.components.market.power_system import PowerSystem
from sunworth.data.timeaxis import Floats
from sunworth.dispatch.solver import Matrices, Programme, Solution
from sunworth.dispatch.solver.clock import Clock
from sunworth.dispatch.solver.engines import optimum
from sunworth.dispatch.solver.programme import Engine, Mask
from sunworth.dispatch.solver.tie_rule import least_and_earliest
from sunworth.errors import SolveError
from sunworth.networks.market import ADDED_PV, BUS
from sunworth.planning.orientation import GAP_TOLERANCE, Candidates, gap_scale_eur
from sunworth.planning.orientation_shortlist import Shortlist

_MOST_ROUNDS = 50
# Dropping unused layouts keeps a round quick, but could go in circles.
_ROUNDS_THAT_DROP = 4
_NOISE_SHARE = 1e-9


class Optimum(NamedTuple):
    capacity_mw: Floats
    """By region and plane."""
    cost_eur: float
    gap: float
    price_eur_per_mwh: Floats
    """Where a step's price is not unique, these are the ones that certify the gap."""


class Dispatcher:
    """A market network's programme, to be solved for any choice of added PV."""

    def __init__(
        self, matrices: Matrices, system: PowerSystem, engine: Engine, clock: Clock
    ) -> None:
        self.system, self.clock, self._engine = system, clock, engine
        self._programme, self._ties = matrices.programme, least_and_earliest(matrices)
        self.balance = matrices.balance_rows(BUS)
        self._available = matrices.rows("Generator-fix-p-upper", ADDED_PV)
        cost = self._programme.cost[matrices.columns("Generator-p", ADDED_PV)]
        self.bid_eur_per_mwh = cost / system.axis.step_hours
        self._solved: list[tuple[Floats, Solution]] = []

    def prices(self, solution: Solution) -> Floats:
        return solution.dual[self.balance] / self.system.axis.step_hours

    def dispatch(self, output_mw: Floats) -> Solution:
        """The solution with this much added PV available in each step."""
        for known_mw, solution in self._solved:
            if np.array_equal(known_mw, output_mw):
                return solution
        solution = self._solve(self._with_available(output_mw))
        self._solved.append((output_mw, solution))
        return solution

    def choose(self, candidates: Candidates, offered: Mask) -> tuple[Floats, Solution]:
        """The cheapest MW by region and layout among those offered, and their dispatch."""
        limits, yields = candidates.limits, candidates.yields
        regions, layouts = offered.nonzero()
        output_pu = sparse.coo_array(
            np.column_stack(
                [
                    yields.output(int(region), candidates.layouts[:, layout])
                    for region, layout in zip(regions, layouts, strict=True)
                ]
            )
        )
        height, width = self._programme.matrix.shape
        entries = -output_pu.data, (self._available[output_pu.row], output_pu.col)
        programme = self._with_available(0.0).with_columns(
            0.0, 0.0, limits.limit_mw[regions], sparse.coo_array(entries, (height, len(regions)))
        )
        present = np.unique(regions)
        members, upper_mw = present[:, None] == regions, limits.limit_mw[present]
        # Limits that must all be reached are equations, or an interior point would have no room.
        lower_mw = upper_mw
        if upper_mw.sum() > limits.total_mw * (1 + _NOISE_SHARE):
            members = np.vstack([members, np.ones(len(regions))])
            lower_mw = np.append(np.full(len(present), -np.inf), limits.total_mw)
            upper_mw = np.append(upper_mw, limits.total_mw)
        rows = sparse.hstack(
            [sparse.csr_array((len(members), width)), sparse.csr_array(1.0 * members)]
        )
        solution = self._solve(programme.with_rows(lower_mw, upper_mw, rows))
        layout_mw, found_mw = np.zeros(offered.shape), solution.primal[width:]
        layout_mw[offered] = np.where(found_mw > _NOISE_SHARE * limits.total_mw, found_mw, 0)
        self._solved[1:] = [(yields.total_output(layout_mw @ candidates.layouts.T), solution)]
        return layout_mw, solution

    def _with_available(self, output_mw: Floats | float) -> Programme:
        row_upper = self._programme.row_upper.copy()
        row_upper[self._available] = output_mw
        return replace(self._programme, row_upper=row_upper)

    def _solve(self, programme: Programme) -> Solution:
        cost = np.pad(self._ties.cost, (0, len(programme.cost) - len(self._ties.cost)))
        return optimum(programme, self._engine, [self._ties._replace(cost=cost)], self.clock)


def search(dispatcher: Dispatcher, candidates: Candidates) -> Optimum:
    """The choice of least cost at bids. It starts from the best yield, whatever the policy."""
    yields, system = candidates.yields, dispatcher.system
    layout_mw = candidates.best_layouts(yields.full_load_hours)
    solution = dispatcher.dispatch(yields.total_output(layout_mw @ candidates.layouts.T))
    dispatcher.clock.activity = "sampling the orientations"
    shortlist = Shortlist(candidates, system.demand_mw - system.renewable_mw.to_numpy().sum(axis=1))
    offered = layout_mw > 0
    for done in range(_MOST_ROUNDS):
        dispatcher.clock.activity = f"comparing the orientations, round {done + 1}"
        capacity_mw, price = layout_mw @ candidates.layouts.T, dispatcher.prices(solution)
        margin = price - dispatcher.bid_eur_per_mwh
        # Below its bid, added PV is curtailed and loses nothing.
        earnings = yields.earnings(margin.clip(0))
        gap = candidates.gap(
            capacity_mw, earnings, gap_scale_eur(system, price, solution.objective)
        )
        if gap <= GAP_TOLERANCE:
            return Optimum(capacity_mw, solution.objective, gap, price)
        if done < _ROUNDS_THAT_DROP:
            offered = np.zeros_like(offered)
        offered |= shortlist.at(yields.total_output(capacity_mw), margin, earnings)
        # These two ensure progress. At the start, both are far from the optimum.
        if done:
            offered |= (layout_mw > 0) | (candidates.best_layouts(earnings) > 0)
        layout_mw, solution = dispatcher.choose(candidates, offered)
    raise SolveError(
        f"the orientation choice still had a gap of {gap:.1e} after {_MOST_ROUNDS} rounds."
    )
