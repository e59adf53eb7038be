"""Bringing series onto one time axis."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sunworth import notes
from sunworth.data.reading import Reading
from sunworth.data.timeaxis import Floats, TimeAxis
from sunworth.errors import InputError


def common_axis(readings: Sequence[Reading], step: pd.Timedelta | None, timezone: str) -> TimeAxis:
    """The span that all readings cover, at `step`, or else at the finest step among them."""
    step = step or min(reading.step for reading in readings)
    start = max(reading.start for reading in readings).ceil(step)
    axis = TimeAxis.between(start, min(reading.end for reading in readings), step, timezone)
    if axis.size < 1:
        spans = "; ".join(f"{r.name} covers {r.start:%F} to {r.end:%F}" for r in readings)
        raise InputError(f"the series do not overlap: {spans}. Use series of the same period.")
    for reading in readings:
        if reading.start < axis.start or reading.end > axis.end:
            notes.assume(f"{reading.name} is cut to the period all series cover, {axis}.")
    return axis


def on_axis(reading: Reading, axis: TimeAxis, key: str = "") -> Floats:
    """Means over the axis' intervals: energy is conserved, and coarser values are held."""
    fine = pd.Timedelta(np.gcd(reading.step.value, axis.step.value))
    per_step = axis.step // fine
    stamps = pd.date_range(axis.start, periods=axis.size * per_step, freq=fine)
    position = ((stamps - reading.start) // reading.step).to_numpy()
    if position[0] < 0 or position[-1] >= len(reading.values):
        span = f"{reading.start:%F %H:%M} to {reading.end:%F %H:%M} UTC"
        raise InputError(f"{reading.name} covers {span}, but {axis} is needed.", key)
    values = reading.values.to_numpy(float)[position]
    if np.isnan(values).any():
        first = stamps[np.isnan(values)][0].tz_convert(axis.timezone)
        raise InputError(f"{reading.name}: {first:%F %H:%M} is missing. Mend the file.", key)
    return values.reshape(axis.size, per_step).mean(axis=1)
