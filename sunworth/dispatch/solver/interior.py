"""Mehrotra's predictor-corrector method, for a scaled programme of equations and bounds.

The names are those of the literature: x is the primal, y the dual of the rows, s a distance to a
bound and z its dual. Arrays with two rows hold the lower bounds and then the upper ones. A missing
bound has s = 1 and z = 0 throughout.
"""

import heapq

import numpy as np
from numpy.typing import NDArray

from sunworth.compiled import compiled
from sunworth.data.timeaxis import Floats
from sunworth.dispatch.solver.clock import Clock
from sunworth.dispatch.solver.newton import Newton
from sunworth.dispatch.solver.programme import Point, Programme, Unsuited

_MOST_ITERATIONS = 200
# Far beyond the gap that is proven: ties can be told from near ties only from here on.
_AIM = 1e-14
_NO_DUAL, _NO_DISTANCE = 1e-9, 1e-7
_USABLE = 1e-9
_PROXIMAL = 1e-10
# Over a year some hour always stops a step early. So at first this share of the bounds may not
# stop it: their columns go only part of the way instead, and later steps repair the equations.
_IGNORED_SHARE = 0.001
_HELD_BACK = 0.7
_BOLD_ITERATIONS = 40
_kernel = compiled(error_model="numpy", nogil=True, fastmath=True)


def minimise(programme: Programme, clock: Clock) -> Point:
    """The best point that the method reaches. It is for the caller to prove it."""
    with np.errstate(all="ignore"):
        path = _Path(programme)
        best, least_error, record, stalled = None, np.inf, np.inf, 0
        for iteration in range(_MOST_ITERATIONS):
            clock.check()
            clock.activity = f"banded method, iteration {iteration + 1}"
            error = path.measure()
            if not np.isfinite(error) or error > 1e15:
                break
            if error < max(min(least_error, _USABLE), _AIM):
                best, least_error = (path.x.copy(), path.y.copy()), error
            record, stalled = (error, 0) if error < 0.9 * record else (record, stalled + 1)
            if (error < _AIM and path.is_decided()) or stalled > (3 if best else 25):
                break
            path.advance(bold=iteration < _BOLD_ITERATIONS)
    if best is None:
        raise Unsuited("the banded method did not converge")
    primal = np.empty(len(path.x))
    primal[path.order] = best[0]
    return Point(primal, best[1])


class _Path:
    def __init__(self, programme: Programme) -> None:
        self._newton = Newton(programme)
        self.order = order = self._newton.order
        self._cost, self._target = programme.cost[order], programme.row_lower
        lower, upper = programme.lower[order], programme.upper[order]
        self._bounds = max(int(np.isfinite(lower).sum() + np.isfinite(upper).sum()), 1)
        self._weights, self._slope, self._h, self._dx, self._guess = np.zeros((5, len(order)))
        self._losses = np.empty((2, len(order)), dtype=np.float32)
        self._start(lower, upper)

    def _start(self, lower: Floats, upper: Floats) -> None:
        """Least-squares estimates, moved well inside the bounds."""
        newton, span = self._newton, upper - lower
        margin = np.minimum(span / 2, 1.0)
        x = np.clip(0.0, lower + margin, upper - margin)
        newton.factor(np.ones(len(x)))
        newton.solve(self._target - newton.times(x), self._h, self._dx)
        x += self._dx
        outside = np.maximum(np.maximum(lower - x, x - upper), 0)
        margin = np.minimum(span * 0.3, 3 + 2 * outside.max(initial=0))
        self.x = np.clip(x, lower + margin, upper - margin)
        self.y = newton.solve(np.zeros(len(self._target)), self._cost, self._dx)
        slope = self._cost.copy()
        newton.add_transposed(-self.y, slope)
        s = np.array([self.x - lower, upper - self.x])
        bounded = np.isfinite(s)
        self._s = np.where(bounded, s, 1.0)
        level = 0.1 + np.abs(slope).sum() / max(len(slope), 1)
        # A limit that is far away, such as 1e9 for "none", starts with a small dual.
        near = np.minimum(1, 10 * margin / self._s)
        self._z = bounded * near * (np.maximum([slope, -slope], 0) + level)

    def measure(self) -> float:
        """Update the residuals, and return the largest error on the scale of the mean s·z."""
        self._shortfall = self._target - self._newton.times(self.x)
        self._slope[:] = self._cost
        self._newton.add_transposed(-self.y, self._slope)
        self._total, dual_error, size = _weigh(self.x, self._s, self._z, self._slope, self._weights)
        self._size = 1 + size / max(len(self.x), 1)
        self._primal_error = _largest(self._shortfall) / self._size
        dual_error /= 1 + np.abs(self.y).sum() / max(len(self.y), 1)
        if not np.isfinite(self._total + size + self._shortfall.sum()):
            return np.inf
        return max(self._total / self._bounds, 1e-3 * self._primal_error, 1e-4 * dual_error)

    def is_decided(self) -> bool:
        """Whether each near tie is told from a true one: its dual has outgrown its distance."""
        s, z = self._s, self._z
        return not ((z > _NO_DUAL) & (s > _NO_DISTANCE) & (z < s)).any()

    def advance(self, bold: bool) -> None:
        newton, s, z, dx, guess = self._newton, self._s, self._z, self._dx, self._guess
        newton.factor(self._weights)
        newton.solve(self._shortfall, self._slope, guess)
        reached = _predict(s, z, guess, self._total)
        share = min(max(reached / self._total, 0.0), 1.0) if self._total else 0.0
        aim = max(share**3, 1e-4) * self._total / self._bounds
        _correct(s, z, guess, aim, self._slope, self._h)
        dy = newton.solve(self._shortfall, self._h, dx)
        if self._total < 1e-4 * self._bounds:
            self._refine(dy)
        _measure_losses(s, z, guess, aim, dx, self._losses)
        bold &= self._total > 1e-6 * self._bounds
        ignored = int(_IGNORED_SHARE * len(dx)) if bold else 0
        keep = 0.995 if share > 0.01 else 0.9999
        primal, dual = (keep / _worst(loss, keep, ignored) for loss in self._losses)
        _move(self.x, s, z, guess, aim, dx, primal, dual, (1 + keep) / 2)
        self.y += dual * dy

    def _refine(self, dy: Floats) -> None:
        """Near the optimum the factor is inexact, so solve again for what the step misses."""
        before = np.inf
        for _ in range(3):
            missed = self._shortfall - self._newton.times(self._dx)
            error = _largest(missed) / self._size
            enough = max(0.1 * self._primal_error, min(self._total / self._bounds, 1e-8), 1e-12)
            if error < enough or error > before / 2:
                return
            more, before = self._h, error
            dy += self._newton.solve(missed, np.zeros(len(more)), more)
            self._dx += more


def _largest(values: Floats) -> float:
    return float(max(values.max(initial=0), -values.min(initial=0)))


@_kernel
def _weigh(
    x: Floats, s: Floats, z: Floats, slope: Floats, weights: Floats
) -> tuple[float, float, float]:
    """Fill the diagonal D. Returns the sum of s·z, the norm of the dual residual and of x."""
    total, squares, size = 0.0, 0.0, 0.0
    for j in range(len(x)):
        both = s[0, j] * s[1, j]
        weights[j] = both / (z[0, j] * s[1, j] + z[1, j] * s[0, j] + _PROXIMAL * both)
        total += s[0, j] * z[0, j] + s[1, j] * z[1, j]
        squares += (slope[j] - z[0, j] + z[1, j]) ** 2
        size += abs(x[j])
    return total, np.sqrt(squares), size


@_kernel
def _predict(s: Floats, z: Floats, dx: Floats, total: float) -> float:
    """The sum of s·z after the longest step straight towards the optimum."""
    least, most, linear, square = -1.0, 0.0, 0.0, 0.0
    for j in range(len(dx)):
        common = dx[j] / (s[0, j] * s[1, j])
        low = common * s[1, j] if z[0, j] > 0 else 0.0
        high = -common * s[0, j] if z[1, j] > 0 else 0.0
        least, most = min(least, min(low, high)), max(most, max(low, high))
        linear += (z[0, j] - z[1, j]) * dx[j]
        square += (z[0, j] * low - z[1, j] * high) * dx[j]
    primal, dual = -1 / least, 1 / (1 + most)
    return (1 - dual) * total + (primal - dual - primal * dual) * linear - primal * dual * square


@compiled(error_model="numpy", fastmath=True, inline="always")
def _pulls(s: Floats, z: Floats, guess: Floats, aim: float, j: int) -> tuple[float, ...]:
    """For both bounds of a column: 1/s, and the z that the corrector wants if x stays."""
    common = 1 / (s[0, j] * s[1, j])
    low, high = common * s[1, j] * (z[0, j] > 0), common * s[0, j] * (z[1, j] > 0)
    rise, fall = guess[j] * low, -guess[j] * high
    # Where the predictor overshoots by far, its second-order term would only mislead.
    low_pull = aim * low + z[0, j] * min(rise * (1 + rise), 2.0)
    high_pull = aim * high + z[1, j] * min(fall * (1 + fall), 2.0)
    return low, high, low_pull, high_pull


@_kernel
def _correct(s: Floats, z: Floats, guess: Floats, aim: float, slope: Floats, h: Floats) -> None:
    for j in range(len(h)):
        _, _, low_pull, high_pull = _pulls(s, z, guess, aim, j)
        h[j] = slope[j] - low_pull + high_pull


@_kernel
def _measure_losses(
    s: Floats, z: Floats, guess: Floats, aim: float, dx: Floats, losses: NDArray[np.float32]
) -> None:
    """For each column, the share of an s and of a z that a full step would use up."""
    for j in range(len(dx)):
        low, high, low_pull, high_pull = _pulls(s, z, guess, aim, j)
        low_loss = (z[0, j] * (1 + dx[j] * low) - low_pull) / (z[0, j] + 1e-300)
        high_loss = (z[1, j] * (1 - dx[j] * high) - high_pull) / (z[1, j] + 1e-300)
        losses[0, j], losses[1, j] = max(-dx[j] * low, dx[j] * high), max(low_loss, high_loss)


@compiled(nogil=True)
def _worst(losses: NDArray[np.float32], least: float, ignored: int) -> float:
    """The largest loss after the `ignored` largest, and at least `least`."""
    heap = [least] * (ignored + 1)
    for loss in losses:
        if loss > least:
            heapq.heapreplace(heap, np.float64(loss))
            least = heap[0]
    return least


@_kernel
def _move(
    x: Floats,
    s: Floats,
    z: Floats,
    guess: Floats,
    aim: float,
    dx: Floats,
    primal: float,
    dual: float,
    most_loss: float,
) -> None:
    for j in range(len(x)):
        low, high, low_pull, high_pull = _pulls(s, z, guess, aim, j)
        low_s, high_s, low_z, high_z = s[0, j], s[1, j], z[0, j], z[1, j]
        step = primal * dx[j]
        step = -_HELD_BACK * low_s if -step * low > most_loss else step
        step = _HELD_BACK * high_s if step * high > most_loss else step
        low_loss = dual * (low_z * (1 + dx[j] * low) - low_pull)
        high_loss = dual * (high_z * (1 - dx[j] * high) - high_pull)
        x[j] += step
        s[0, j], s[1, j] = low_s + step * (low_z > 0), high_s - step * (high_z > 0)
        z[0, j] = low_z - (_HELD_BACK * low_z if low_loss > most_loss * low_z else low_loss)
        z[1, j] = high_z - (_HELD_BACK * high_z if high_loss > most_loss * high_z else high_loss)
