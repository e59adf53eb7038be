"""A network's linear programme held in HiGHS, to be changed and solved again from its basis."""

from typing import TYPE_CHECKING, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from sunworth.data.timeaxis import Floats
from sunworth.dispatch.solver.matrices import Matrices
from sunworth.dispatch.solver.presolve import Reduction
from sunworth.errors import SolveError
from sunworth.networks.base import quiet

if TYPE_CHECKING:
    import pypsa

Indices = NDArray[np.int32]


class WarmSolution(NamedTuple):
    primal: Floats
    dual: Floats
    objective: float


class WarmProgramme:
    """The equations are PyPSA's, so they stand once.

    PyPSA writes every bound as a row. A warm start skips presolve and would carry them all, so
    here they become bounds of the columns, which leaves a twentieth of the rows.
    """

    def __init__(self, network: "pypsa.Network") -> None:
        self.network = network
        with quiet():
            model = network.optimize.create_model(
                include_objective_constant=False, consistency_check=False
            )
        self._matrices = Matrices(model)
        reduction = Reduction(self._matrices.programme)
        self._rows, folded = reduction.rows, reduction.programme
        self.cost, self.lower, self.upper = folded.cost, folded.lower, folded.upper
        self.highs = highspy.Highs()
        self.highs.setOptionValue("output_flag", False)
        # Presolve finds little that is left, and Devex pricing is cheapest with so few rows.
        self.highs.setOptionValue("presolve", "off")
        self.highs.setOptionValue("simplex_dual_edge_weight_strategy", 1)
        self.add_columns(self.cost, self.lower, self.upper, sparse.csc_array((0, len(self.cost))))
        self.add_rows(folded.row_lower, folded.row_upper, folded.matrix)
        self.solution = WarmSolution(np.empty(0), np.empty(0), np.nan)

    def columns(self, variable: str, name: str | list[str]) -> Indices:
        """Where a component's variable stands, by snapshot and then by name."""
        return self._matrices.columns(variable, name).astype(np.int32)

    def balance_rows(self) -> Indices:
        """Where the balance of the network's one bus stands, by snapshot."""
        [bus] = self.network.buses.index
        return np.searchsorted(self._rows, self._matrices.balance_rows(bus)).astype(np.int32)

    def add_columns(
        self, cost: Floats, lower: Floats, upper: Floats, entries: sparse.sparray
    ) -> Indices:
        first, matrix = self.highs.getNumCol(), sparse.csc_array(entries)
        self._check(self.highs.addCols(len(cost), cost, lower, upper, *_compressed(matrix)))
        return np.arange(first, first + len(cost), dtype=np.int32)

    def add_rows(self, lower: Floats, upper: Floats, entries: sparse.sparray) -> Indices:
        first, matrix = self.highs.getNumRow(), sparse.csr_array(entries)
        self._check(self.highs.addRows(len(lower), lower, upper, *_compressed(matrix)))
        return np.arange(first, first + len(lower), dtype=np.int32)

    def bound_columns(self, columns: Indices, lower: ArrayLike, upper: ArrayLike) -> None:
        ends = (np.full(len(columns), end, dtype=float) for end in (lower, upper))
        self._check(self.highs.changeColsBounds(len(columns), columns, *ends))

    def start_from(self, basic: Indices, at_upper: Indices) -> None:
        """Set the basis: one column per row is basic, and all others are at a bound."""
        status = highspy.HighsBasisStatus
        columns = np.full(self.highs.getNumCol(), status.kLower)
        columns[at_upper], columns[basic] = status.kUpper, status.kBasic
        basis = highspy.HighsBasis()
        basis.col_status = columns.tolist()
        basis.row_status = [status.kLower] * self.highs.getNumRow()
        self._check(self.highs.setBasis(basis))

    def price_columns(self, columns: Indices, cost: Floats) -> None:
        self._check(self.highs.changeColsCost(len(columns), columns, cost))

    @property
    def network_cost(self) -> float:
        """The objective without the cost of added columns."""
        return float(self.cost @ self.solution.primal[: len(self.cost)])

    def solve(self) -> None:
        self.highs.run()
        status = self.highs.getModelStatus()
        if status != highspy.HighsModelStatus.kOptimal:
            reason = self.highs.modelStatusToString(status).lower()
            raise SolveError(
                f"HiGHS found no optimum for the {self.network.name} network: {reason}."
            )
        found, objective = self.highs.getSolution(), self.highs.getObjectiveValue()
        self.solution = WarmSolution(np.array(found.col_value), np.array(found.row_dual), objective)

    def write_back(self, solution: WarmSolution) -> None:
        """Put a solution into the network, as `network.optimize` would, and drop the model."""
        prices = np.full(len(self._matrices.programme.row_lower), np.nan)
        prices[self._rows] = solution.dual[: len(self._rows)]
        self._matrices.write_back(self.network, solution.primal, prices, solution.objective)
        del self.network.model

    def _check(self, status: highspy.HighsStatus) -> None:
        if status == highspy.HighsStatus.kError:
            raise SolveError(f"HiGHS refused a change to the {self.network.name} network.")


def _compressed(
    matrix: sparse.csr_array | sparse.csc_array,
) -> tuple[int, Indices, Indices, Floats]:
    starts, indices = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
    return matrix.nnz, starts, indices, matrix.data
