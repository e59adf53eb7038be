"""Merging columns that an equation of two ties together, such as the levels of an idle store.

Among the optima most flows are fixed, so most equations are of this kind.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from sunworth.compiled import compiled
from sunworth.data.timeaxis import Floats
from sunworth.dispatch.solver import scales
from sunworth.dispatch.solver.presolve import Compressed, compressed
from sunworth.dispatch.solver.programme import Indices, Mask, Programme

# A smaller factor between two columns would magnify the rounding of their bounds.
_LEAST_FACTOR = 0.01
_ROUNDING = 1e-13


class Merger:
    """Each column of the original is a factor times one column of the merged, plus an offset."""

    def __init__(self, original: Programme, flow: float) -> None:
        self._original = original
        lower, upper = original.lower.copy(), original.upper.copy()
        ends = (original.row_lower, original.row_upper)
        root, self._factor, self._offset, self._rows = _merge(
            compressed(original.matrix), *ends, lower, upper
        )
        self._kept = root == np.arange(len(root))
        self._column = (np.cumsum(self._kept) - 1)[root]
        self._lower, upper = lower[self._kept], upper[self._kept]
        self._upper = np.where(np.abs(upper - self._lower) < 1e-12 * flow, self._lower, upper)

    def programme(self) -> Programme:
        original, width = self._original, len(self._lower)
        rows = original.matrix[self._rows]
        entries = (rows.data * self._factor[rows.indices], self._column[rows.indices], rows.indptr)
        matrix = sparse.csr_array(entries, (rows.shape[0], width), copy=True)
        largest = scales.row_scales(matrix, np.ones(width))
        matrix.sum_duplicates()
        # What is left of terms that cancel must not pass for a factor or a cost.
        noise = _ROUNDING * np.repeat(largest, np.diff(matrix.indptr))
        matrix.data[np.abs(matrix.data) < noise] = 0
        matrix.eliminate_zeros()
        terms = original.cost * self._factor
        cost, size = (np.bincount(self._column, t, width) for t in (terms, np.abs(terms)))
        constant = rows @ self._offset
        return Programme(
            np.where(np.abs(cost) < _ROUNDING * size, 0.0, cost),
            self._lower,
            self._upper,
            matrix,
            original.row_lower[self._rows] - constant,
            original.row_upper[self._rows] - constant,
            original.step[self._kept],
        )

    def restore_primal(self, primal: Floats) -> Floats:
        values = self._factor * primal[self._column] + self._offset
        return np.clip(values, self._original.lower, self._original.upper)

    def tightened(self) -> Programme:
        """The original, where each column also has the bounds of those merged with it."""
        one, other = self.restore_primal(self._lower), self.restore_primal(self._upper)
        return replace(self._original, lower=np.minimum(one, other), upper=np.maximum(one, other))

    def restore_face(self, merged: Programme, face: Programme) -> Programme:
        """The original, with all held at a bound that `face` holds of `merged`."""
        original = self._original
        fixed, values = (face.lower == face.upper)[self._column], self.restore_primal(face.lower)
        at_lower, at_upper = np.zeros((2, len(self._rows)), dtype=bool)
        at_lower[self._rows] = face.row_upper < merged.row_upper
        at_upper[self._rows] = face.row_lower > merged.row_lower
        return replace(
            original,
            lower=np.where(fixed, values, original.lower),
            upper=np.where(fixed, values, original.upper),
            row_lower=np.where(at_upper, original.row_upper, original.row_lower),
            row_upper=np.where(at_lower, original.row_lower, original.row_upper),
        )


@compiled(error_model="numpy")
def _merge(
    by_row: Compressed, row_lower: Floats, row_upper: Floats, lower: Floats, upper: Floats
) -> tuple[Indices, Floats, Floats, Mask]:
    """Each column's root, factor and offset, and the rows that stay. Roots get all bounds."""
    starts, columns, values = by_row
    parent, factor, offset = np.arange(len(lower)), np.ones(len(lower)), np.zeros(len(lower))
    stays = np.ones(len(row_lower), np.bool_)
    for row in range(len(stays)):
        at = starts[row]
        if starts[row + 1] - at != 2 or row_lower[row] != row_upper[row]:
            continue
        root, a, a_offset = _find(parent, factor, offset, np.int64(columns[at]))
        child, b, b_offset = _find(parent, factor, offset, np.int64(columns[at + 1]))
        a, b = a * values[at], b * values[at + 1]
        if abs(a) > abs(b):
            root, child, a, b = child, root, b, a
        if root == child or not abs(a) > _LEAST_FACTOR * abs(b):
            continue
        rest = row_lower[row] - values[at] * a_offset - values[at + 1] * b_offset
        parent[child], factor[child], offset[child], stays[row] = root, -a / b, rest / b, False
        one, other = (rest - b * lower[child]) / a, (rest - b * upper[child]) / a
        lower[root] = max(lower[root], min(one, other))
        upper[root] = min(upper[root], max(one, other))
    for column in range(len(parent)):
        parent[column], factor[column], offset[column] = _find(parent, factor, offset, column)
    return parent, factor, offset, stays


@compiled()
def _find(parent: Indices, factor: Floats, offset: Floats, column: Any) -> tuple[int, float, float]:
    """A column's root, factor and offset. Halves the path to the root on the way."""
    times, plus = 1.0, 0.0
    while parent[column] != column:
        above = parent[column]
        offset[column] += factor[column] * offset[above]
        factor[column] *= factor[above]
        parent[column] = parent[above]
        times, plus = times * factor[column], plus + times * offset[column]
        column = parent[column]
    return column, times, plus
