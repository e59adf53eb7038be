"""The form that the interior-point method wants: equations only, scaled, few free columns."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from sunworth.compiled import compiled
from sunworth.data.timeaxis import Floats
from sunworth.dispatch.solver import scales
from sunworth.dispatch.solver.presolve import Compressed, Reduction, compressed
from sunworth.dispatch.solver.programme import NO_STEP, Indices, Mask, Point, Programme, row_steps

_LONGEST_SUBSTITUTED = 8


class StandardForm:
    """`programme` has the same optimal duals as the original, and some of its optimal points."""

    def __init__(self, original: Programme, flow: float) -> None:
        self._spare = _without_spare_columns(original, flow)
        inner = self._spare.programme if self._spare else original
        self._columns = scales.column_scales(inner, flow)
        self._rows = scales.row_scales(inner.matrix, self._columns)
        self._money = scales.typical_money(inner.cost * self._columns)
        matrix = inner.matrix.copy()
        matrix.data *= self._columns[matrix.indices] / np.repeat(self._rows, np.diff(matrix.indptr))
        row_lower, row_upper = inner.row_lower / self._rows, inner.row_upper / self._rows
        loose = np.flatnonzero(row_lower < row_upper)
        target = np.where(row_lower < row_upper, 0.0, row_lower)
        scaled = Programme(
            inner.cost * self._columns / self._money,
            inner.lower / self._columns,
            inner.upper / self._columns,
            matrix,
            target,
            target,
            inner.step,
        )
        if len(loose):
            entries = (np.full(len(loose), -1.0), (loose, np.arange(len(loose))))
            slacks = sparse.csr_array(entries, (len(target), len(loose)))
            scaled = scaled.with_columns(0.0, row_lower[loose], row_upper[loose], slacks)
            # A substitution moves a slack into other rows, so it needs its place in time.
            scaled.step[-len(loose) :] = row_steps(matrix, inner.step)[loose]
        self._substitution = _Substitution(scaled)
        self.programme = self._substitution.programme

    def restore(self, point: Point) -> Point:
        primal, dual = self._substitution.restore(point)
        point = Point(primal[: len(self._columns)] * self._columns, dual * self._money / self._rows)
        return self._spare.restore(point) if self._spare else point


def _without_spare_columns(programme: Programme, flow: float) -> Reduction | None:
    """Fix columns that cost nothing and only loosen one inequality, such as a free shut-down."""
    matrix = programme.matrix
    one_sided = np.flatnonzero(np.isinf(programme.row_lower) != np.isinf(programme.row_upper))
    if not len(one_sided):
        return None
    alone = np.bincount(matrix.indices, minlength=matrix.shape[1]) == 1
    entries = matrix[one_sided].tocoo()
    column = entries.col
    rises = np.isinf(programme.row_upper[one_sided[entries.row]]) == (entries.data > 0)
    best = np.where(rises, programme.upper[column], programme.lower[column])
    spare = alone[column] & (programme.cost[column] == 0) & np.isfinite(best)
    if not spare.any():
        return None
    lower, upper = programme.lower.copy(), programme.upper.copy()
    lower[column[spare]] = upper[column[spare]] = best[spare]
    return Reduction(replace(programme, lower=lower, upper=upper), flow)


class _Substitution:
    """Solves equations for columns without bounds, such as a store's power.

    Each takes one row with it, and the method is more accurate without them.
    """

    def __init__(self, original: Programme) -> None:
        self._original = self.programme = original
        matrix = original.matrix
        free = np.isinf(original.lower) & np.isinf(original.upper) & (original.step != NO_STEP)
        self._pivots = np.empty(0)
        if not free.any():
            return
        self._rows, self._columns, self._pivots = _choose_pivots(
            compressed(matrix), compressed(matrix.tocsc()), free
        )
        self._other_rows = np.delete(np.arange(matrix.shape[0]), self._rows)
        self._other_columns = kept = np.delete(np.arange(matrix.shape[1]), self._columns)
        others = matrix[self._other_rows]
        self._uses = others[:, self._columns]
        # A substituted column is `offset - definition @ x`.
        self._definition = sparse.diags_array(1 / self._pivots) @ matrix[self._rows][:, kept]
        self._offset = original.row_lower[self._rows] / self._pivots
        constant = self._uses @ self._offset
        self.programme = Programme(
            original.cost[kept] - self._definition.T @ original.cost[self._columns],
            original.lower[kept],
            original.upper[kept],
            sparse.csr_array(others[:, kept] - self._uses @ self._definition),
            original.row_lower[self._other_rows] - constant,
            original.row_upper[self._other_rows] - constant,
            original.step[kept],
        )

    def restore(self, point: Point) -> Point:
        if not len(self._pivots):
            return point
        height, width = self._original.matrix.shape
        primal, dual = np.empty(width), np.empty(height)
        primal[self._other_columns], dual[self._other_rows] = point
        primal[self._columns] = self._offset - self._definition @ point.primal
        slope = self._original.cost[self._columns] - self._uses.T @ point.dual
        dual[self._rows] = slope / self._pivots
        return Point(primal, dual)


@compiled(nogil=True)
def _choose_pivots(
    by_row: Compressed, by_column: Compressed, free: Mask
) -> tuple[Indices, Indices, Floats]:
    """For each free column its shortest equation, so that no chosen row holds two of them."""
    row_starts, row_columns, _ = by_row
    starts, rows, values = by_column
    open_row, open_column = np.ones(len(row_starts) - 1, np.bool_), free.copy()
    chosen, pivots, count = np.empty((2, len(free)), np.int32), np.empty(len(free)), 0
    for column in range(len(free)):
        if not open_column[column] or starts[column + 1] - starts[column] > _LONGEST_SUBSTITUTED:
            continue
        largest = 0.0
        for at in range(starts[column], starts[column + 1]):
            largest = max(largest, abs(values[at]))
        best, shortest = -1, _LONGEST_SUBSTITUTED + 1
        for at in range(starts[column], starts[column + 1]):
            length = row_starts[rows[at] + 1] - row_starts[rows[at]]
            if starts[column + 1] - starts[column] == 1:
                length = 0
            if open_row[rows[at]] and length < shortest and abs(values[at]) > 0.01 * largest:
                best, shortest = at, length
        if best < 0:
            continue
        chosen[0, count], chosen[1, count], pivots[count] = rows[best], column, values[best]
        count += 1
        for at in range(starts[column], starts[column + 1]):
            open_row[rows[at]] = False
        for at in range(row_starts[rows[best]], row_starts[rows[best] + 1]):
            open_column[row_columns[at]] = False
    return chosen[0, :count], chosen[1, :count], pivots[:count]
