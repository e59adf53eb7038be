"""What the steps of `any_prices` record, and the backward pass that reads a schedule from it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sunworth.compiled import compiled
from sunworth.components.home import Home
from sunworth.data.timeaxis import Floats
from sunworth.dispatch.piecewise import ROUNDING, SLOPE, X
from sunworth.dispatch.step_cost import MOST_POINTS, step_cost


class Record(NamedTuple):
    """What the backward pass needs of step t is in `rows[ends[t]:ends[t + 1]]`.

    If the step and the curve were convex, that is a row for each point of the step's cost: the
    stored kWh from which its segment is used, and the kWh gained. If not, it is the curve before
    the step, as kWh and slope.
    """

    rows: Floats
    ends: NDArray[np.int64]
    convex: NDArray[np.bool_]


@compiled()
def record_starts(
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


@compiled(error_model="numpy")
def backward(
    home: Home,
    first: int,
    stop: int,
    stored_kwh: float,
    price_scale: float,
    record: Record,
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
            noise_eur = ROUNDING * price_scale * (rows[end - 1, 0] + stored_kwh)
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
