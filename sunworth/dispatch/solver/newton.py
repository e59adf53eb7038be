"""The linear system of one interior-point step: `A dx = r` and `dx = D (Aᵀ dy - h)`."""

import warnings

import numpy as np
from scipy import linalg, sparse

from sunworth.compiled import compiled
from sunworth.data.timeaxis import Floats
from sunworth.dispatch.solver.band import Band
from sunworth.dispatch.solver.programme import (
    NO_STEP,
    Indices,
    Mask,
    Programme,
    Unsuited,
    row_steps,
)

_LONGEST_LOCAL_COLUMN = 32
# Up to this many columns that span the year go into the band. More are faster as a dense block.
_MOST_IN_BAND = 8
_MOST_IN_BLOCK = 600

Entries = tuple[Indices, Indices, Floats]


class Newton:
    """Works on the programme's columns in the sequence `order`: local ones first."""

    def __init__(self, programme: Programme) -> None:
        by_column = sparse.csc_array(programme.matrix)
        length = np.diff(by_column.indptr)
        timed = programme.step != NO_STEP
        spanning = length > np.where(timed, _LONGEST_LOCAL_COLUMN, 2)
        row_step = _row_steps(programme, timed & ~spanning)
        in_block, block_rows = _dense_block(by_column, spanning, timed, row_step)
        spanning |= in_block
        self.order = np.argsort(spanning.astype(np.int8) + in_block, kind="stable")
        self._local, self._banded = int((~spanning).sum()), int((~in_block).sum())
        by_column = by_column[:, self.order] if spanning.any() else by_column
        self._height = by_column.shape[0]
        local = by_column[:, : self._local]
        entries = local.tocoo()
        self._entries = (entries.row.astype(np.uint32), entries.col.astype(np.uint32), entries.data)
        self._spanning = by_column[:, self._local :]
        self._block: _Block | None = None
        in_band = by_column[:, self._local : self._banded]
        if in_block.any():
            self._block = _Block(by_column[:, self._banded :], local, block_rows, in_band.shape[1])
        self._band = Band(local, in_band, row_step)
        self._work = np.empty(len(length))

    def times(self, columns: Floats) -> Floats:
        """A @ columns"""
        result = self._spanning @ columns[self._local :]
        _add_product(self._entries, columns, result)
        return result

    def add_transposed(self, rows: Floats, result: Floats) -> None:
        """result += Aᵀ @ rows"""
        row, column, value = self._entries
        _add_product((column, row, value), rows, result)
        result[self._local :] += self._spanning.T @ rows

    def factor(self, weights: Floats) -> None:
        self._weights = weights
        self._band.factor(weights, weights[self._local : self._banded])
        if self._block:
            self._block.factor(self._band, weights[: self._local], weights[self._banded :])

    def solve(self, r: Floats, h: Floats, dx: Floats) -> Floats:
        """Fill `dx`, and return dy."""
        local, height = self._local, self._height
        vector = np.concatenate([r, h[local : self._banded]])
        _add_weighted_product(self._entries, self._weights, h, vector)
        if self._block:
            dx[self._banded :] = self._block.solve(self._band, vector, h[self._banded :])
        else:
            self._band.solve(vector)
        dx[local : self._banded] = vector[height:]
        _recover(self._entries, self._weights, h, vector, dx[:local])
        return vector[:height]


class _Block:
    """Many columns that span the year, and the rows among them, as a dense Schur complement."""

    def __init__(
        self, columns: sparse.csc_array, local: sparse.csc_array, rows: Mask, more_nodes: int
    ) -> None:
        self._rows = np.flatnonzero(rows)
        self._among = columns[self._rows].toarray()
        self._slacks = local[self._rows].power(2)
        self._columns = sparse.csr_array(sparse.diags_array(1.0 - rows) @ columns)
        self._columns.eliminate_zeros()
        self._columns.resize(len(rows) + more_nodes, columns.shape[1])

    def factor(self, band: Band, local_weights: Floats, weights: Floats) -> None:
        columns = -band.inverse_form(self._columns) - np.diag(1 / weights)
        rows = np.diag(self._slacks @ local_weights + 1e-12)
        with warnings.catch_warnings():
            # A singular block gives steps that are not finite, which ends the method.
            warnings.simplefilter("ignore", linalg.LinAlgWarning)
            whole = np.block([[columns, self._among.T], [self._among, rows]])
            self._factor = linalg.lu_factor(whole, check_finite=False)

    def solve(self, band: Band, vector: Floats, h: Floats) -> Floats:
        """Replace `vector` by the solution, and return the steps of the block's columns."""
        trial = vector.copy()
        band.solve(trial)
        rest = np.concatenate([h - self._columns.T @ trial, vector[self._rows]])
        found = linalg.lu_solve(self._factor, rest, check_finite=False)
        vector -= self._columns @ found[: len(h)]
        band.solve(vector)
        vector[self._rows] = found[len(h) :]
        return found[: len(h)]


def _row_steps(programme: Programme, telling: Mask) -> Indices:
    """The latest step in each row. Rows without any come after all others."""
    steps = row_steps(programme.matrix, np.where(telling, programme.step, NO_STEP))
    timeless = steps == NO_STEP
    steps[timeless] = programme.step.max(initial=0) + 1 + np.arange(timeless.sum())
    return steps


def _dense_block(
    by_column: sparse.csc_array, spanning: Mask, timed: Mask, row_step: Indices
) -> tuple[Mask, Mask]:
    """The columns and rows for the dense block, if it pays."""
    columns, rows = np.zeros(len(spanning), dtype=bool), np.zeros(len(row_step), dtype=bool)
    if spanning.sum() <= _MOST_IN_BAND:
        return columns, rows
    part = by_column[:, spanning]
    steps, starts = row_step[part.indices], part.indptr[:-1]
    extent = np.maximum.reduceat(steps, starts) - np.minimum.reduceat(steps, starts)
    wide = extent > row_step.max() / 2
    if wide.sum() <= _MOST_IN_BAND:
        return columns, rows
    columns[np.flatnonzero(spanning)[wide]] = True
    is_slack = ~timed & (np.diff(by_column.indptr) == 1)
    rows = abs(by_column) @ (~columns & ~is_slack) == 0
    if columns.sum() + rows.sum() > _MOST_IN_BLOCK:
        raise Unsuited("too many variables span the whole period")
    return columns, rows


@compiled(nogil=True)
def _add_product(entries: Entries, vector: Floats, result: Floats) -> None:
    rows, columns, values = entries
    for at in range(len(values)):
        result[rows[at]] += values[at] * vector[columns[at]]


@compiled(nogil=True)
def _add_weighted_product(entries: Entries, weights: Floats, h: Floats, result: Floats) -> None:
    rows, columns, values = entries
    for at in range(len(values)):
        result[rows[at]] += values[at] * weights[columns[at]] * h[columns[at]]


@compiled(nogil=True)
def _recover(entries: Entries, weights: Floats, h: Floats, dy: Floats, dx: Floats) -> None:
    rows, columns, values = entries
    for column in range(len(dx)):
        dx[column] = -h[column]
    for at in range(len(values)):
        dx[columns[at]] += values[at] * dy[rows[at]]
    for column in range(len(dx)):
        dx[column] *= weights[column]
