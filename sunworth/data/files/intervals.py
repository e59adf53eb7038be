"""From stamped values to means over equal intervals: power, energy, samples or meter readings."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sunworth import notes
from sunworth.data.files import vocabulary as words
from sunworth.data.files.text import MAX_ROWS
from sunworth.data.sun import DAY_S
from sunworth.data.timeaxis import Floats
from sunworth.errors import InputError

_STEPS_S = np.array([1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, DAY_S])
_JITTER_S = 2
_SHORTEST_RUN = 12
_LONGEST_HOLD_STEPS = 3


class Intervals(NamedTuple):
    """Sorted, without overlap, in UTC seconds; `rate` is the mean over each, NaN if unknown."""

    start: Floats
    end: Floats
    rate: Floats
    step: float


def _usual_step(times: Floats) -> float:
    gaps, counts = np.unique(np.diff(np.sort(times)), return_counts=True)
    counts = np.where(gaps > 0, counts, 0)
    return float(gaps[counts.argmax()])


def grid_step(times: Floats) -> float | None:
    """The step on which all stamps lie, give or take rounding; None for irregular samples."""
    gaps = np.diff(times)
    if (gaps == gaps[0]).all() and gaps[0] in _STEPS_S:
        return float(gaps[0])
    usual = _usual_step(times)
    nearest = float(_STEPS_S[np.abs(np.log(_STEPS_S / usual)).argmin()])
    step = nearest if abs(usual - nearest) <= min(_JITTER_S, nearest / 20) else usual
    # A file may change to a finer step, as the day-ahead market did in October 2025.
    finer = gaps[gaps < step - _JITTER_S]
    if len(finer) >= 3 and step % (fine := _usual_step(np.cumsum(np.append(0, finer)))) == 0:
        step = fine if (finer == fine).mean() > 0.9 and fine % 60 == 0 else step
    off = np.abs((times - times[0] + step / 2) % step - step / 2)
    fits = off.max() <= min(_JITTER_S, step / 20) and gaps.min() > step / 2
    return step if fits else None


def some_gaps(times: Floats) -> Floats:
    """The distance to the next stamp, at up to a few thousand rows from all over the file."""
    stride = len(times) // 2000 | 1
    return times[1::stride] - times[:-1:stride]


def rough_step(times: Floats) -> float:
    """The customary step nearest to the median distance between stamps."""
    gaps = np.abs(some_gaps(times))
    if np.mean(gaps == np.median(gaps)) < 0.9 or not np.median(gaps):
        gaps = np.diff(np.sort(times))
    return float(_STEPS_S[np.abs(np.log(_STEPS_S / np.median(gaps[gaps > 0]))).argmin()])


def _snapped(times: Floats, step: float) -> Floats:
    origin = np.round(times[0] / 60) * 60
    origin = origin if step >= 60 and abs(origin - times[0]) <= _JITTER_S else times[0]
    return origin + np.round((times - origin) / step) * step


def from_values(
    times: Floats, values: Floats, step: float, is_end: bool, is_energy: bool, name: str
) -> Intervals:
    """Stamps on a grid. A long run of stamps further apart is a coarser part, not many gaps."""
    if (np.diff(times) == step).all() and times[0] % min(step, 60) == 0:
        start, end = (times - step, times) if is_end else (times, times + step)
        return Intervals(start, end, values * (3600 / step) if is_energy else values, step)
    times = _snapped(times, step)
    gaps = np.diff(times)
    edges = np.flatnonzero(np.diff(gaps, prepend=-1, append=-1))
    run = np.repeat(np.diff(edges), np.diff(edges))
    coarse = (run >= _SHORTEST_RUN) & (gaps > step) & (gaps <= 3600)
    length = np.where(coarse, gaps, step)
    length = np.append(length[0], length) if is_end else np.append(length, length[-1])
    if coarse.any():
        minutes = f"{length.max() / 60:g} minutes apart, the rest {step / 60:g}"
        notes.assume(f"{name}: some rows are {minutes}; each stands for its whole interval.")
    start = times - length if is_end else times
    return Intervals(start, start + length, values * 3600 / length if is_energy else values, step)


def from_samples(times: Floats, values: Floats, name: str) -> Intervals:
    """Spot values at irregular times: each holds until the next, but not across an outage."""
    step = rough_step(times)
    gaps = np.append(np.diff(times), step)
    length = np.where(gaps <= _LONGEST_HOLD_STEPS * max(step, 60), gaps, step)
    notes.assume(f"{name}: the stamps are irregular, so each value holds until the next.")
    return Intervals(times, times + length, values, step)


def from_drifting(times: Floats, values: Floats, is_end: bool) -> Intervals | None:
    """Energy per interval on a clock that drifts, as true solar time does; None if irregular."""
    step = rough_step(times)
    gaps = np.diff(times)
    near = np.abs(gaps - step) <= step / 10
    if near.mean() < 0.9 or gaps.min() < 0.9 * step:
        return None
    length = np.where(near, gaps, step)
    length = np.append(step, length) if is_end else np.append(length, step)
    start = times - length if is_end else times
    return Intervals(start, start + length, values * 3600 / length, step)


def is_counter(times: Floats, values: Floats, column: str) -> bool:
    """Whether energy values are meter readings: they rise, and hardly ever fall."""
    change = np.diff(values)
    rises, falls = int((change > 0).sum()), int((change < 0).sum())
    if not rises:
        return False
    if words.COUNTER.search(column):
        return falls <= rises / 5 or _daily_swing(times, values) < 0.2
    # A meter may run backwards, but no demand stays within one percent all day.
    if _restarts(times, values, column) or (falls and _daily_swing(times, values) < 0.01):
        return True
    level = float(np.median(values) / np.median(change[change > 0]))
    if falls:
        return rises >= 20 * falls and (level > 1000 or (falls <= 2 and level > 50 and rises > 96))
    return level > 200 or (rises >= _SHORTEST_RUN and float(np.ptp(times)) >= DAY_S - 3600)


def _daily_swing(times: Floats, values: Floats) -> float:
    """A usual day's range as a share of its peak; 1 for less than two days or a flat series."""
    if times[-1] - times[0] < 2 * DAY_S:
        return 1.0
    firsts = np.unique(np.searchsorted(times, np.arange(times[0], times[-1], DAY_S)))
    high, low = np.maximum.reduceat(values, firsts), np.minimum.reduceat(values, firsts)
    return float(np.median(1 - low[low > 0] / high[low > 0]) or 1) if (low > 0).mean() > 0.5 else 1


def _restarts(times: Floats, values: Floats, column: str) -> bool:
    """Whether the values rise, but for a deep fall or two a day."""
    change = np.diff(values)
    falls = np.flatnonzero(change < 0)
    # Equal rises are a made-up ramp, unless the name says otherwise.
    uneven = np.ptp(times) > DAY_S and len(np.unique(change[:9999].round(6))) > _SHORTEST_RUN
    return bool(
        (uneven or words.DAILY_COUNTER.search(column))
        and 0 < len(falls) <= min(2 * (times[-1] - times[0]) / DAY_S + 1, (change > 0).sum() / 4)
        and (values[falls + 1] <= values[falls] / 4).all()
    )


def _are_restarts(times: Floats, values: Floats, falls: NDArray[np.intp]) -> NDArray[np.bool_]:
    """Which falls begin a new day's count, unlike a dropout, a spike or a new meter."""
    change = np.diff(values)
    rises = np.flatnonzero(change > 0)
    is_daily = 2 * len(falls) + 1 >= len(np.unique((times[rises] - times[0]) // DAY_S))
    # After a dropout the count is back where it was in one step.
    back = values[rises[np.searchsorted(rises, falls).clip(max=len(rises) - 1)] + 1]
    resumes = (back >= values[falls]) & (values[falls] > 4 * np.median(change[rises]))
    return ~(resumes & (falls < rises[-1])) & is_daily


def from_counter(times: Floats, values: Floats, column: str, name: str) -> Intervals | int:
    """The energy between readings, spread evenly; or the position of a reading that falls."""
    change = np.diff(values)
    if _restarts(times, values, column):
        falls = np.flatnonzero(change < 0)
        falls = falls[_are_restarts(times, values, falls)]
        change[falls] = values[falls + 1]
    if (change < 0).any():
        return int((change < 0).argmax()) + 1
    step = grid_step(times)
    times, step = (_snapped(times, step), step) if step else (times, rough_step(times))
    notes.assume(f"{name}: '{column}' holds meter readings, so their differences are read.")
    gaps = np.diff(times)
    if (long := (gaps > 1.5 * step) & (change > 0)).any():
        notes.warn(
            f"{name}: {long.sum()} readings come late, by up to {gaps[long].max() / 3600:.3g} h. "
            "Their energy is spread evenly over the time since the reading before."
        )
    return Intervals(times[:-1], times[1:], change * 3600 / gaps, step)


def regular(intervals: Intervals, name: str) -> pd.Series:
    """Means on a grid of `step`, from the first known value to the last; NaN marks a gap."""
    start, end, rate, step = intervals
    if (start[1:] == end[:-1]).all() and (end - start == step).all():
        return _stamped(rate, start[0], step)
    start, end, rate = (part[~np.isnan(rate)] for part in (start, end, rate))
    on_grid = not (((start - start[0]) % step).any() or ((end - start) % step).any())
    origin = start[0] if on_grid else start[0] // step * step
    size = int(np.ceil((end[-1] - origin) / step))
    if size > MAX_ROWS:
        span = " to ".join(f"{pd.Timestamp(t, unit='s'):%Y-%m-%d}" for t in (start[0], end[-1]))
        raise InputError(f"{name} runs from {span}, over {MAX_ROWS:,} steps. Check its dates.")
    if on_grid and (end - start == step).all():
        means = np.full(size, np.nan)
        means[((start - origin) / step).astype(int)] = rate
    else:
        edges = origin + step * np.arange(size + 1)
        row = np.searchsorted(start, edges, "right").clip(1) - 1
        inside = (edges - start[row]).clip(0, (end - start)[row])
        amount = np.append(0, np.cumsum(rate * (end - start)))[row] + rate[row] * inside
        covered = np.diff(np.append(0, np.cumsum(end - start))[row] + inside)
        known = covered >= step / 2
        means = np.diff(amount) / np.where(known, covered, np.nan)
        # A step that lies within one interval gets its value exactly, free of rounding.
        means = np.where(end[row[:-1]] >= edges[1:], np.where(known, rate[row[:-1]], np.nan), means)
    return _stamped(means, origin, step)


def _stamped(means: Floats, origin: float, step: float) -> pd.Series:
    missing = np.isnan(means)
    before, after = missing.argmin(), missing[::-1].argmin()
    means = means[before : len(means) - after]
    first = pd.Timestamp(int(origin + before * step), unit="s", tz="UTC")
    index = pd.date_range(first, periods=len(means), freq=f"{step:.0f}s", unit="ns")
    return pd.Series(means, index, copy=False)
