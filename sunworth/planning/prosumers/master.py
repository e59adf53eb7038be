"""The market as the master problem of the equilibrium: homes' schedules are its columns."""

from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from sunworth.analysis import zone
from sunworth.components.market.power_system import PowerSystem
from sunworth.data.timeaxis import Floats
from sunworth.dispatch.market_start import start_from_merit_order
from sunworth.dispatch.warm import Indices, WarmProgramme
from sunworth.networks.prosumers import EXPORTS, build_network, set_flows

if TYPE_CHECKING:
    import pypsa


class MarketMaster:
    """The dispatch held in HiGHS. The homes' draw is a fixed column, which others may vary."""

    def __init__(self, system: PowerSystem, load_mw: Floats) -> None:
        nothing = np.zeros(system.axis.size)
        self.system, self.step_hours = system, system.axis.step_hours
        self.programme = WarmProgramme(build_network(system, load_mw, nothing, nothing))
        self._balance = self.programme.balance_rows()
        most_curtailed_mw = np.inf if system.is_merit_order else 0
        self._curtailed = self._add(nothing, most_curtailed_mw, sparse.eye_array(len(nothing)))
        if system.is_merit_order:
            start_from_merit_order(self.programme, system.demand_mw)
        self._in_use: list[Indices] = []
        self._choices = np.empty(0, dtype=np.int32)

    @property
    def price_eur_per_mwh(self) -> Floats:
        price = self.programme.solution.dual[self._balance] / self.step_hours
        # Free curtailment keeps prices from falling below zero by more than rounding.
        return price.clip(0) if self.system.is_merit_order else price

    def solve_with(self, draw_mw: Floats) -> None:
        """Solve with this net draw of the homes, and with none of the earlier options."""
        for columns in self._in_use:
            self.withdraw(columns)
        column = self._add(np.zeros(1), 1, sparse.csr_array(draw_mw[None]))
        self.programme.bound_columns(column, 1, 1)
        self._in_use = [column]
        self.programme.solve()

    def offer(self, change_mw: sparse.csr_array, choice: np.ndarray) -> Indices:
        """Options to change the draw, one to a row. The weights of one choice sum to at most 1."""
        missing = choice.max(initial=-1) + 1 - len(self._choices)
        if missing > 0:
            empty = sparse.csr_array((missing, self.programme.highs.getNumCol()))
            rows = self.programme.add_rows(np.full(missing, -np.inf), np.ones(missing), empty)
            self._choices = np.append(self._choices, rows)
        self._in_use.append(self._add(np.zeros(len(choice)), 1, change_mw, self._choices[choice]))
        return self._in_use[-1]

    def withdraw(self, columns: Indices) -> None:
        """Fixing columns at zero keeps the basis, which deleting them would lose."""
        self.programme.bound_columns(columns, 0, 0)

    def solved_network(self, import_mw: Floats, export_mw: Floats) -> "pypsa.Network":
        """The last solution, in which the homes came to these flows. This ends the programme."""
        programme, network = self.programme, self.programme.network
        primal = programme.solution.primal.copy()
        primal[programme.columns("Generator-p", EXPORTS)] = export_mw - primal[self._curtailed]
        set_flows(network, import_mw, export_mw)
        programme.write_back(
            programme.solution._replace(primal=primal, objective=programme.network_cost)
        )
        network.generators_t.p = zone.shared_output_mw(network, self.system)
        return network

    def _add(
        self, cost: Floats, upper: float, draw_mw: sparse.sparray, rows: Indices | None = None
    ) -> Indices:
        draw, count = sparse.coo_array(draw_mw), len(cost)
        shape = self.programme.highs.getNumRow(), count
        entries = sparse.coo_array((-draw.data, (self._balance[draw.col], draw.row)), shape)
        if rows is not None:
            entries += sparse.coo_array((np.ones(count), (rows, np.arange(count))), shape)
        return self.programme.add_columns(cost, np.zeros(count), np.full(count, upper), entries)
