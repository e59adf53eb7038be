"""The peak of a function of several sizes, by nested searches along one size at a time."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize_scalar

from sunworth.components.asset import Sizes

# In the size's own unit.
_TOLERANCE = 2e-3
_SCAN_POINTS = 9

Span = tuple[float, float]


def search(
    value: Callable[[Sizes], float],
    spans: dict[str, Span],
    concave: bool,
    near: tuple[float, float] | None = None,
) -> Sizes:
    """The best over one size of the best over the others, which is concave if `value` is.

    `near` is a guess at the first size, and how far from it to look first.
    """
    if not spans:
        return {}
    (name, span), *others = spans.items()
    found: dict[float, Sizes] = {}

    def best_with(size: float) -> Sizes:
        if size not in found:
            guess = None
            if concave and found and others:
                # The next size moves little with this one, so start between those known.
                known = sorted(found)
                nexts = [found[other][others[0][0]] for other in known]
                reach = min(abs(size - other) for other in known) / 16 + _TOLERANCE
                guess = float(np.interp(size, known, nexts)), reach
            inner = search(lambda rest: value({name: size, **rest}), dict(others), concave, guess)
            found[size] = {name: size, **inner}
        return found[size]

    def along(size: float) -> float:
        return value(best_with(size))

    if near:
        span = _bracket(along, *near, span)
    return best_with(_peak(along, *span, concave))


def _bracket(value: Callable[[float], float], guess: float, reach: float, span: Span) -> Span:
    """A part of `span`, around `guess`, that holds the peak of a concave function."""
    ends = []
    for sign, bound in zip((-1, 1), span, strict=True):
        step = reach
        while step < abs(bound - guess) and value(guess + sign * step) > value(guess):
            step *= 4
        ends.append(guess + sign * step if step < abs(bound - guess) else bound)
    return ends[0], ends[1]


def _peak(value: Callable[[float], float], low: float, high: float, concave: bool) -> float:
    """Where `value` is greatest, above `low` and up to `high`."""
    if low == high:
        return high
    tried = [high]
    if not concave:
        # Denser at small sizes, where the best usually lies.
        points = (low + (high - low) * np.linspace(0, 1, _SCAN_POINTS + 1) ** 2).tolist()
        at = max(range(1, len(points)), key=lambda at: value(points[at]))
        low, high, tried = points[at - 1], points[min(at + 1, _SCAN_POINTS)], [points[at]]
    found = minimize_scalar(
        lambda size: -value(float(size)),
        bounds=(low, high),
        method="bounded",
        options={"xatol": _TOLERANCE},
    )
    if concave and high - found.x > 4 * _TOLERANCE:
        # The search never tries the bound, but here it has turned away from it.
        return float(found.x)
    return max([float(found.x), *tried], key=value)
