"""Continuous piecewise-linear curves: their lower envelope and their infimal convolution.

A curve is the first `count` rows of an array, one for each breakpoint: `X`, `VALUE`, and the
`SLOPE` up to the next row. Slopes are copied and never computed from values, so that equal prices
stay exactly equal. Values closer than `noise` count as equal. Each function writes into an array
that it is given, and returns the new count.
"""

from typing import Any

import numpy as np

from sunworth.compiled import compiled
from sunworth.data.timeaxis import Floats

X, VALUE, SLOPE = range(3)
# The rounding error that values gather, as a share of their range.
ROUNDING = 1e-14
# Given a literal 0, numba would compile each function a second time.
ZERO: Any = np.int64(0)


@compiled()
def value_at(curve: Floats, row: int, x: float) -> float:
    return curve[row, VALUE] + curve[row, SLOPE] * (x - curve[row, X])


@compiled()
def _put(curve: Floats, row: int, x: float, value: float, slope: float) -> None:
    curve[row, X], curve[row, VALUE], curve[row, SLOPE] = x, value, slope


@compiled()
def convex_until(curve: Floats, first: int, count: int) -> int:
    """The last row of the convex piece that starts at row `first`."""
    last = min(first + 1, count - 1)
    while last < count - 1 and curve[last, SLOPE] >= curve[last - 1, SLOPE]:
        last += 1
    return last


@compiled()
def is_convex(curve: Floats, count: int) -> bool:
    return convex_until(curve, ZERO, count) == count - 1


@compiled()
def convolve_convex(
    a: Floats, i: int, last_i: int, b: Floats, j: int, last_j: int, out: Floats
) -> int:
    """The least of a(x - y) + b(y) over y, for convex rows of each: their segments by slope."""
    count = ZERO
    while i < last_i or j < last_j:
        x, value = a[i, X] + b[j, X], a[i, VALUE] + b[j, VALUE]
        if i == last_i or (j < last_j and b[j, SLOPE] < a[i, SLOPE]):
            slope, j = b[j, SLOPE], j + 1
        else:
            slope, i = a[i, SLOPE], i + 1
        _put(out, count, x, value, slope)
        count += 1
    _put(out, count, a[i, X] + b[j, X], a[i, VALUE] + b[j, VALUE], 0.0)
    return count + 1


@compiled(error_model="numpy")
def _splice(curve: Floats, count: int, other: Floats, other_count: int, noise: float) -> int:
    """Lower `curve` in place to an `other` that reaches further right and crosses it only once."""
    i, j, cut = count - 1, other_count - 1, curve[count - 1, X]
    while cut > other[0, X]:
        while curve[i, X] >= cut:
            i -= 1
        while other[j, X] >= cut:
            j -= 1
        left = max(curve[i, X], other[j, X])
        above = value_at(other, j, left) - value_at(curve, i, left)
        if above > noise:
            below = value_at(curve, i, cut) - value_at(other, j, cut)
            if below > noise:
                cut = min(left + (cut - left) * above / (above + below), cut)
            break
        cut = left
    while j > 0 and other[j, X] > cut:
        j -= 1
    while j < other_count - 1 and other[j + 1, X] <= cut:
        j += 1
    count = i + 1 if curve[i, X] < cut else i
    _put(curve, count, cut, value_at(other, j, cut), other[j, SLOPE])
    for row in range(j + 1, other_count):
        _put(curve, count + row - j, other[row, X], other[row, VALUE], other[row, SLOPE])
    return count + other_count - j


@compiled()
def convolve(
    curve: Floats,
    count: int,
    other: Floats,
    first: int,
    last: int,
    noise: float,
    piece: Floats,
    out: Floats,
) -> int:
    """Convolve any curve with convex rows of another. `piece` is room to work in.

    The best point of the curve then rises with x, so each of its convex pieces takes over from
    those to its left once and for all.
    """
    i = total = ZERO
    while total == 0 or i < count - 1:
        end = convex_until(curve, i, count)
        size = convolve_convex(curve, i, end, other, first, last, piece if total else out)
        total, i = _splice(out, total, piece, size, noise) if total else size, end
    return total


@compiled(error_model="numpy")
def lower_envelope(
    a: Floats, a_count: int, b: Floats, b_count: int, noise: float, out: Floats
) -> int:
    """The lesser of two curves, where `b` starts within `a` and ends at or beyond its end."""
    if 2 * (a_count + b_count) > len(out):
        raise MemoryError("the lower envelope has outgrown its array")
    i = j = count = ZERO
    x, end = a[0, X], b[b_count - 1, X]
    while x < end:
        while i < a_count - 1 and a[i + 1, X] <= x:
            i += 1
        while j < b_count - 1 and b[j + 1, X] <= x:
            j += 1
        has_a, has_b = i < a_count - 1, x >= b[0, X]
        right = min(a[i + 1, X] if has_a else end, b[j + 1, X] if has_b else b[0, X])
        on_a, on_b = value_at(a, i, x), value_at(b, j, x)
        b_is_lower, crossing = has_b, right
        if has_a and has_b:
            before = on_b - on_a
            after = before + (b[j, SLOPE] - a[i, SLOPE]) * (right - x)
            b_is_lower = before + after < 0
            if min(before, after) < -noise and max(before, after) > noise:
                b_is_lower, crossing = before < 0, x + (right - x) * before / (before - after)
        value, slope = (on_b, b[j, SLOPE]) if b_is_lower else (on_a, a[i, SLOPE])
        if count == 0 or slope != out[count - 1, SLOPE]:
            _put(out, count, x, value, slope)
            count += 1
        if crossing < right:
            other_slope = a[i, SLOPE] if b_is_lower else b[j, SLOPE]
            _put(out, count, crossing, value + slope * (crossing - x), other_slope)
            count += 1
        x = right
    _put(out, count, end, b[b_count - 1, VALUE], 0.0)
    return count + 1


@compiled(error_model="numpy")
def thin(curve: Floats, count: int, tolerance: float) -> int:
    """Replace runs of segments, in place, by chords that stay within `tolerance` of them."""
    kept = first = ZERO
    while first < count - 1:
        x, value, slope = curve[first, X], curve[first, VALUE], curve[first, SLOPE]
        last, flattest, steepest = first + 1, -np.inf, np.inf
        while last < count - 1:
            rise, run = curve[last, VALUE] - value, curve[last, X] - x
            flattest = max(flattest, (rise - tolerance) / run)
            steepest = min(steepest, (rise + tolerance) / run)
            chord = (curve[last + 1, VALUE] - value) / (curve[last + 1, X] - x)
            if not flattest <= chord <= steepest:
                break
            last, slope = last + 1, chord
        _put(curve, kept, x, value, slope)
        kept, first = kept + 1, last
    _put(curve, kept, curve[count - 1, X], curve[count - 1, VALUE], 0.0)
    return kept + 1
