"""The least-cost battery power where a step's cost is not convex.

Least cost up to a step is a piecewise-linear curve over the energy then stored. Each step convolves
the convex pieces of that curve with those of its own cost, and keeps their lower envelope. A
backward pass reads the schedule from what the steps have recorded.

The problem is NP-hard, so the curve can grow without bound. Beyond `MOST_BREAKPOINTS` it is
thinned, and the lower bound on the cost falls by the error of that.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sunworth import notes
from sunworth.compiled import compiled
from sunworth.components.home import Home, Schedule
from sunworth.data.timeaxis import Floats
from sunworth.dispatch.piecewise import (
    SLOPE,
    VALUE,
    X,
    convex_until,
    convolve_convex,
    lower_envelope,
    splice,
    thin,
    value_at,
)
from sunworth.dispatch.step_cost import MOST_POINTS, TIE_EUR_PER_KWH, step_cost

MOST_BREAKPOINTS = 4000
# Steps are recorded in blocks of this many rows (64 MB). All blocks but the last are run twice.
RECORD_ROWS = 4_000_000
_ROUNDING = 1e-14


class Optimum(NamedTuple):
    battery_kw: Floats
    """Charging is positive."""
    lower_bound_eur: float
    """No schedule has a lower bill plus wear, apart from the costs that settle ties."""


class _Record(NamedTuple):
    """What the backward pass needs of step t is in `rows[ends[t]:ends[t + 1]]`.

    If the step and the curve were convex, that is a row for each point of the step's cost: the
    stored kWh from which its segment is used, and the kWh gained. If not, it is the curve before
    the step, as kWh and slope.
    """

    rows: Floats
    ends: NDArray[np.int64]
    convex: NDArray[np.bool_]


def optimum(home: Home) -> Optimum:
    """The least bill plus wear of a `typed` home, with a free last state."""
    storage, size = home.storage, len(home.load_kw)
    retention = (1 - storage.loss_per_hour) ** home.step_hours
    prices = (home.buy_eur_per_kwh, home.sell_eur_per_kwh, storage.wear_eur_per_kwh)
    price_scale = float(max(np.abs(price).max() for price in prices)) + TIE_EUR_PER_KWH
    record = _Record(
        rows=np.empty((min(RECORD_ROWS, size * MOST_BREAKPOINTS) + MOST_BREAKPOINTS, 2)),
        ends=np.empty(size + 1, np.int64),
        convex=np.empty(size, np.bool_),
    )
    curve = np.array([[storage.initial_kwh * retention, 0.0, 0.0]])
    blocks, first, bound_eur = [], 0, 0.0
    while first < size:
        stop, after, added_eur = _forward(home, first, curve, price_scale, MOST_BREAKPOINTS, record)
        blocks.append((first, stop, curve))
        first, curve, bound_eur = stop, after, bound_eur + added_eur

    best = np.argmin(curve[:, VALUE])
    stored_kwh, battery_kw = curve[best, X] / retention, np.empty(size)
    for first, stop, before in reversed(blocks):
        if stop < size:
            _forward(home, first, before, price_scale, MOST_BREAKPOINTS, record)
        stored_kwh = _backward(home, first, stop, stored_kwh, price_scale, record, battery_kw)
    return Optimum(battery_kw=battery_kw, lower_bound_eur=bound_eur + curve[best, VALUE])


def warn_unless_proven(home: Home, schedule: Schedule, lower_bound_eur: float) -> None:
    """Warn if a schedule costs more than the bound, beyond 1e-9 EUR for each kWh that can flow."""
    storage, hours = home.storage, home.step_hours
    bill = schedule.import_kw @ home.buy_eur_per_kwh - schedule.export_kw @ home.sell_eur_per_kwh
    wear = storage.wear_eur_per_kwh * schedule.discharge_kw.sum()
    gap_eur = hours * (bill + wear) - lower_bound_eur
    cycle_kwh = min(hours * (storage.charge_kw + storage.discharge_kw), 2 * storage.capacity_kwh)
    can_flow_kwh = hours * (home.load_kw.sum() + home.pv_kw.sum()) + cycle_kwh * len(home.load_kw)
    if not gap_eur <= 10 * TIE_EUR_PER_KWH * can_flow_kwh:
        notes.warn(
            "These prices leave too many schedules to compare them all. The one found is feasible, "
            f"but may cost up to {max(gap_eur, 0.01):,.2f} EUR more than the best. A longer step "
            "makes the search easier."
        )


@compiled(error_model="numpy")
def _forward(
    home: Home, first: int, before: Floats, price_scale: float, most: int, record: _Record
) -> tuple[int, Floats, float]:
    """Run steps until the record is full: the next step, its curve, and the rise of the bound."""
    capacity, rows = home.storage.capacity_kwh, record.rows
    retention = (1 - home.storage.loss_per_hour) ** home.step_hours
    room = 4 * MOST_POINTS * (most + MOST_POINTS)
    curve, piece = np.empty((room, 3)), np.empty((room, 3))
    lowest, part, spare = np.empty((room, 3)), np.empty((room, 3)), np.empty((room, 3))
    cost, count = np.empty((MOST_POINTS, 3)), len(before)
    for row in range(count):
        for column in range(3):
            curve[row, column] = before[row, column]
    t, used, added_eur = first, 0, 0.0
    record.ends[t] = 0
    while t < len(home.load_kw) and used + max(count, MOST_POINTS) <= len(rows):
        points = step_cost(home, t, cost)
        reach_kwh = curve[count - 1, X] + max(-cost[0, X], cost[points - 1, X])
        noise_eur = _ROUNDING * price_scale * reach_kwh
        convex = convex_until(cost, 0, points) + convex_until(curve, 0, count) == points + count - 2
        if convex:
            _record_starts(curve, count, cost, points, rows, used)
            used += points
            total = convolve_convex(curve, 0, count - 1, cost, 0, points - 1, lowest)
        else:
            for row in range(count):
                rows[used + row, 0], rows[used + row, 1] = curve[row, X], curve[row, SLOPE]
            used += count
            j, total = 0, 0
            while total == 0 or j < points - 1:
                last = convex_until(cost, j, points)
                parts = _convolve(curve, count, cost, j, last, noise_eur, piece, part)
                if total:
                    total = lower_envelope(lowest, total, part, parts, noise_eur, spare)
                    lowest, spare = spare, lowest
                else:
                    lowest, part, total = part, lowest, parts
                j = last
        count, base_eur = _carry(lowest, total, capacity, retention, noise_eur, price_scale, curve)
        added_eur += base_eur
        tolerance_eur = noise_eur
        while count > most:
            # A generous cut leaves room to grow, so that errors are added seldom.
            while count > most // 2:
                tolerance_eur *= 4
                count, added_eur = thin(curve, count, tolerance_eur), added_eur - tolerance_eur
        record.convex[t], record.ends[t + 1] = convex, used
        t += 1
    return t, curve[:count].copy(), added_eur


@compiled()
def _record_starts(
    curve: Floats, count: int, cost: Floats, points: int, rows: Floats, used: int
) -> None:
    """Where each segment of a convex cost lands among those of a convex curve."""
    i = 0
    for j in range(points):
        slope, charging = cost[j, SLOPE], cost[j, X] >= 0
        # Among equal slopes, earlier steps get to charge, and to discharge, first.
        while i < count - 1 and (curve[i, SLOPE] <= slope if charging else curve[i, SLOPE] < slope):
            i += 1
        rows[used + j, 0], rows[used + j, 1] = curve[i, X] + cost[j, X], cost[j, X]


@compiled()
def _convolve(
    curve: Floats,
    count: int,
    cost: Floats,
    first: int,
    last: int,
    noise_eur: float,
    piece: Floats,
    out: Floats,
) -> int:
    """Convolve any curve with convex rows of a cost.

    The best state before the step then rises with the state after it, so each convex piece of the
    curve takes over from those to its left once and for all.
    """
    i = total = 0
    while total == 0 or i < count - 1:
        end = convex_until(curve, i, count)
        size = convolve_convex(curve, i, end, cost, first, last, piece if total else out)
        total, i = splice(out, total, piece, size, noise_eur) if total else size, end
    return total


@compiled(error_model="numpy")
def _carry(
    after: Floats,
    total: int,
    capacity_kwh: float,
    retention: float,
    noise_eur: float,
    price_scale: float,
    out: Floats,
) -> tuple[int, float]:
    """Cut a curve to the battery's bounds, drop needless points, and apply self-discharge.

    Values restart at zero, to keep their precision. Returns the count and the value taken off.
    """
    # A curve wholly below zero cannot serve the load. Settling the schedule will report that.
    top = max(min(after[total - 1, X], capacity_kwh), 0.0)
    left, row = min(max(after[0, X], 0.0), top), 0
    while row < total - 1 and after[row + 1, X] <= left:
        row += 1
    base_eur, value, slope, count = value_at(after, row, left), 0.0, 0.0, 0
    growth = 1 / retention
    while left < top:
        right, own = min(after[row + 1, X], top), after[row, SLOPE]
        if right > left:
            matters = (right - left) * max(abs(own - slope), price_scale) > noise_eur
            if count == 0 or (matters and own != slope):
                slope = own
                out[count, X], out[count, VALUE] = left * retention, value
                out[count, SLOPE] = slope * growth
                count += 1
            value, left = value + slope * (right - left), right
        row += 1
    out[count, X], out[count, VALUE], out[count, SLOPE] = top * retention, value, 0.0
    return count + 1, base_eur


@compiled(error_model="numpy")
def _backward(
    home: Home,
    first: int,
    stop: int,
    stored_kwh: float,
    price_scale: float,
    record: _Record,
    battery_kw: Floats,
) -> float:
    """Fill in the power of the recorded steps, and return the energy stored before them."""
    storage, hours, rows = home.storage, home.step_hours, record.rows
    retention = (1 - storage.loss_per_hour) ** hours
    kwh_in, kwh_out = hours * storage.charge_efficiency, hours / storage.discharge_efficiency
    cost = np.empty((MOST_POINTS, 3))
    for t in range(stop - 1, first - 1, -1):
        begin, end = record.ends[t], record.ends[t + 1]
        if record.convex[t]:
            gain = rows[begin, 1]
            for row in range(begin, end - 1):
                if stored_kwh > rows[row, 0]:
                    gain = min(rows[row, 1] + (stored_kwh - rows[row, 0]), rows[row + 1, 1])
        else:
            points = step_cost(home, t, cost)
            noise_eur = _ROUNDING * price_scale * (rows[end - 1, 0] + stored_kwh)
            gain = _best_gain(rows[begin:end], cost[:points], stored_kwh, noise_eur, retention < 1)
        power = gain / (kwh_in if gain > 0 else kwh_out)
        battery_kw[t] = min(max(power, -storage.discharge_kw), storage.charge_kw)
        stored_kwh = min(max((stored_kwh - gain) / retention, 0.0), storage.capacity_kwh)
    return stored_kwh


@compiled()
def _best_gain(
    curve: Floats, cost: Floats, stored_kwh: float, noise_eur: float, leaks: bool
) -> float:
    """The cheapest way to end a step with `stored_kwh`, from the recorded curve before it."""
    i, j = len(curve) - 2, 0
    most = min(cost[-1, X], stored_kwh - curve[0, 0])
    gain = best = min(max(cost[0, X], stored_kwh - curve[-1, 0]), cost[-1, X])
    # Summing slopes from the best point so far resolves far smaller costs than values would.
    extra_eur = travelled_eur = 0.0
    while gain < most:
        while stored_kwh - curve[i, 0] <= gain:
            i -= 1
        while cost[j + 1, X] <= gain:
            j += 1
        right = min(stored_kwh - curve[i, 0], cost[j + 1, X])
        change_eur = (cost[j, SLOPE] - curve[i, 1]) * (right - gain)
        extra_eur, travelled_eur = extra_eur + change_eur, travelled_eur + abs(change_eur)
        gain = right
        if abs(extra_eur) <= min(noise_eur, travelled_eur / 2):
            # In a tie, leave the work to earlier steps, unless what they store leaks away.
            better = abs(gain) > abs(best) if leaks else abs(gain) < abs(best)
        else:
            better = extra_eur < 0
        if better:
            best, extra_eur, travelled_eur = gain, 0.0, 0.0
    return best
