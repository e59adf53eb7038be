"""An optimisation problem as matrices, and its solution."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from sunworth.data.timeaxis import Floats
from sunworth.errors import SolveError

Indices = NDArray[np.integer]
Mask = NDArray[np.bool_]
Engine = Literal["auto", "highs"]

NO_STEP = -1


@dataclass(frozen=True)
class Programme:
    """Minimise `cost @ x` with `lower <= x <= upper` and `row_lower <= matrix @ x <= row_upper`."""

    cost: Floats
    lower: Floats
    upper: Floats
    matrix: sparse.csr_array
    row_lower: Floats
    row_upper: Floats
    step: Indices
    """Each column's position in time, or NO_STEP. It affects the speed, never the optimum."""
    integrality: Indices | None = None
    """For each column, 0 if continuous, 1 if integer and 2 if semi-continuous."""
    hessian: sparse.csc_array | None = None
    """Adds `x @ hessian @ x / 2` to the objective."""

    def with_columns(
        self, cost: ArrayLike, lower: ArrayLike, upper: ArrayLike, entries: sparse.sparray
    ) -> Self:
        """A linear programme with more columns at the end. They belong to no time step."""
        if self.integrality is not None or self.hessian is not None:
            raise ValueError("only a linear programme takes more columns.")
        count = entries.shape[1]
        return replace(
            self,
            cost=_extended(self.cost, cost, count),
            lower=_extended(self.lower, lower, count),
            upper=_extended(self.upper, upper, count),
            step=_extended(self.step, NO_STEP, count),
            matrix=sparse.hstack([self.matrix, sparse.csr_array(entries)], format="csr"),
        )

    def with_rows(self, lower: ArrayLike, upper: ArrayLike, entries: sparse.sparray) -> Self:
        """The programme with more rows at the end."""
        return replace(
            self,
            row_lower=_extended(self.row_lower, lower, entries.shape[0]),
            row_upper=_extended(self.row_upper, upper, entries.shape[0]),
            matrix=sparse.vstack([self.matrix, sparse.csr_array(entries)], format="csr"),
        )

    def objective(self, primal: Floats) -> float:
        curved = 0.0 if self.hessian is None else primal @ (self.hessian @ primal) / 2
        return float(self.cost @ primal + curved)

    def reduced_cost(self, dual: Floats) -> Floats:
        return self.cost - self.matrix.T @ dual


class Point(NamedTuple):
    """A value for each column and a dual for each row."""

    primal: Floats
    dual: Floats


class Solution(NamedTuple):
    """A dual is the change of the objective per unit of its row's bound."""

    primal: Floats
    dual: Floats
    """Empty if the programme has integers."""
    objective: float
    engine: Literal["banded", "highs"]
    reason: str


class Unsuited(Exception):
    """The banded method cannot solve this programme. The message says why."""


class NoOptimum(SolveError):
    """The programme is infeasible or unbounded."""


def row_steps(matrix: sparse.csr_array, column_steps: Indices) -> Indices:
    """The latest step among each row's columns."""
    steps = np.full(matrix.shape[0], NO_STEP, dtype=np.int64)
    filled = np.diff(matrix.indptr) > 0
    steps[filled] = np.maximum.reduceat(column_steps[matrix.indices], matrix.indptr[:-1][filled])
    return steps


def _extended(values: NDArray, more: ArrayLike, count: int) -> NDArray:
    return np.concatenate([values, np.broadcast_to(more, count)])
