"""Typical magnitudes, so that tolerances mean the same in watts and in gigawatts."""

import numpy as np
from scipy import sparse

from sunworth.data.timeaxis import Floats
from sunworth.dispatch.solver.programme import Programme

_SAMPLE = 20_000


def typical(values: Floats, otherwise: float = 1.0) -> float:
    """The median size of the values that are finite and not zero, as a power of two."""
    sizes = np.abs(values[(values != 0) & np.isfinite(values)])
    if not len(sizes):
        return otherwise
    sample = sizes[:: len(sizes) // _SAMPLE + 1]
    # Rounding errors must not count as values.
    sample = sample[sample > 1e-13 * np.quantile(sample, 0.95, method="lower")]
    return float(2 ** np.round(np.log2(np.median(sample))))


def typical_flow(programme: Programme) -> float:
    """The size of the loads or, without any, of the limits."""
    balances = programme.row_lower[programme.row_lower == programme.row_upper]
    if balances.any():
        return typical(balances)
    ends = (programme.lower, programme.upper, programme.row_lower, programme.row_upper)
    return typical(np.concatenate(ends))


def typical_money(cost: Floats) -> float:
    """The size of the costs that decide, which a crowd of tiny ones must not hide."""
    sizes = np.abs(cost[cost != 0])
    if not len(sizes):
        return 1.0
    middle, high = np.quantile(sizes[:: len(sizes) // _SAMPLE + 1], [0.5, 0.95])
    return float(2 ** np.round(np.log2(max(middle, high / 32))))


def column_scales(programme: Programme, flow: float) -> Floats:
    """How far each column can be expected to move."""
    span = programme.upper - programme.lower
    return np.where(span > 0, np.clip(span, 1e-9 * flow, flow), flow)


def row_scales(matrix: sparse.csr_array, columns: Floats) -> Floats:
    """How far the largest term of each row can be expected to move."""
    scales = np.ones(matrix.shape[0])
    filled = np.diff(matrix.indptr) > 0
    terms = np.abs(matrix.data) * columns[matrix.indices]
    scales[filled] = np.maximum.reduceat(terms, matrix.indptr[:-1][filled])
    return np.where(scales > 0, scales, 1.0)
