"""The least-cost battery power where a step's cost is not convex.

Least cost up to a step is a piecewise-linear curve over the energy then stored. Each step convolves
the convex pieces of that curve with those of its own cost, and keeps their lower envelope. A
backward pass reads the schedule from what the steps have recorded.

Each step can multiply the curve's breakpoints. Beyond `MOST_BREAKPOINTS` it is
thinned, and the lower bound on the cost falls by the error of that.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from sunworth import notes
from sunworth.compiled import compiled
from sunworth.components.home import Home, Schedule
from sunworth.data.timeaxis import Floats
from sunworth.dispatch.backtrack import Record, backward, record_starts
from sunworth.dispatch.piecewise import (
    ROUNDING,
    SLOPE,
    VALUE,
    ZERO,
    X,
    convex_until,
    convolve,
    convolve_convex,
    is_convex,
    lower_envelope,
    thin,
    value_at,
)
from sunworth.dispatch.step_cost import MOST_POINTS, TIE_EUR_PER_KWH, step_cost

MOST_BREAKPOINTS = 4000
# Steps are recorded in blocks of this many rows (64 MB). All blocks but the last are run twice.
RECORD_ROWS = 4_000_000
# After this many blocks, about a minute's work, the curve is thinned to a sixteenth.
FINE_BLOCKS = 100


class BatteryOptimum(NamedTuple):
    battery_kw: Floats
    """Charging is positive."""
    lower_bound_eur: float
    """No schedule has a lower bill plus wear, apart from the costs that settle ties."""


def optimum(home: Home) -> BatteryOptimum:
    """The least bill plus wear of a `typed` home, with a free last state."""
    storage, size = home.storage, len(home.load_kw)
    retention = (1 - storage.loss_per_hour) ** home.step_hours
    prices = (home.buy_eur_per_kwh, home.sell_eur_per_kwh, storage.wear_eur_per_kwh)
    price_scale = float(max(np.abs(price).max() for price in prices)) + TIE_EUR_PER_KWH
    record = Record(
        rows=np.empty((min(RECORD_ROWS, size * MOST_BREAKPOINTS) + MOST_BREAKPOINTS, 2)),
        ends=np.empty(size + 1, np.int64),
        convex=np.empty(size, np.bool_),
    )
    curve = np.array([[storage.initial_kwh * retention, 0.0, 0.0]])
    blocks: list[tuple[int, int, Callable[[], object]]] = []
    first, bound_eur = 0, 0.0
    while first < size:
        most = MOST_BREAKPOINTS if len(blocks) < FINE_BLOCKS else MOST_BREAKPOINTS // 16
        run = partial(_forward, home, first, curve, price_scale, most, record)
        stop, after, added_eur = run()
        blocks.append((first, stop, run))
        first, curve, bound_eur = stop, after, bound_eur + added_eur

    best = np.argmin(curve[:, VALUE])
    stored_kwh, battery_kw = curve[best, X] / retention, np.empty(size)
    for first, stop, rerun in reversed(blocks):
        if stop < size:
            rerun()
        stored_kwh = backward(home, first, stop, stored_kwh, price_scale, record, battery_kw)
    return BatteryOptimum(battery_kw=battery_kw, lower_bound_eur=bound_eur + curve[best, VALUE])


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
            f"but may cost up to {np.ceil(100 * gap_eur) / 100:,.2f} EUR more than the best. "
            "A longer step makes the search easier."
        )


@compiled(error_model="numpy")
def _forward(
    home: Home, first: int, before: Floats, price_scale: float, most: int, record: Record
) -> tuple[int, Floats, float]:
    """Run steps until the record is full: the next step, its curve, and the rise of the bound."""
    capacity, rows = home.storage.capacity_kwh, record.rows
    retention = (1 - home.storage.loss_per_hour) ** home.step_hours
    room = 4 * MOST_POINTS * (max(most, len(before)) + MOST_POINTS)
    curve, piece = np.empty((room, 3)), np.empty((room, 3))
    lowest, part, spare = np.empty((room, 3)), np.empty((room, 3)), np.empty((room, 3))
    cost, count = np.empty((MOST_POINTS, 3)), len(before)
    for row in range(count):
        for column in range(3):
            curve[row, column] = before[row, column]
    t, used, added_eur = first, ZERO, 0.0
    record.ends[t] = 0
    while t < len(home.load_kw) and used + max(count, MOST_POINTS) <= len(rows):
        points = step_cost(home, t, cost)
        reach_kwh = curve[count - 1, X] + max(-cost[0, X], cost[points - 1, X])
        noise_eur = ROUNDING * price_scale * reach_kwh
        convex = is_convex(cost, points) and is_convex(curve, count)
        if convex:
            record_starts(curve, count, cost, points, rows, used)
            used += points
            total = convolve_convex(curve, ZERO, count - 1, cost, ZERO, points - 1, lowest)
        else:
            for row in range(count):
                rows[used + row, 0], rows[used + row, 1] = curve[row, X], curve[row, SLOPE]
            used += count
            j = total = ZERO
            while total == 0 or j < points - 1:
                last = convex_until(cost, j, points)
                parts = convolve(curve, count, cost, j, last, noise_eur, piece, part)
                if total:
                    total = lower_envelope(lowest, total, part, parts, noise_eur, spare)
                    lowest, spare = spare, lowest
                else:
                    lowest, part, total = part, lowest, parts
                j = last
        count, base_eur = _carry(lowest, total, capacity, retention, noise_eur, price_scale, curve)
        added_eur += base_eur
        tolerance_eur = noise_eur
        if count > most:
            # A deep cut leaves room to grow, so that errors are added seldom.
            while count > most // 2:
                tolerance_eur *= 4
                count, added_eur = thin(curve, count, tolerance_eur), added_eur - tolerance_eur
        record.convex[t], record.ends[t + 1] = convex, used
        t += 1
    return t, curve[:count].copy(), added_eur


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
    left, row = min(max(after[0, X], 0.0), top), ZERO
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
