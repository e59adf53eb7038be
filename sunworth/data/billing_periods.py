"""The quarter-hours and months over which a peak fee is measured."""

from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sunworth.data.timeaxis import Floats, TimeAxis

METERING_INTERVAL = pd.Timedelta(minutes=15)


@lru_cache(maxsize=4)
def peak_intervals(axis: TimeAxis) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Each step's metering interval, and each interval's billing month, both counted from 0."""
    _, first, interval = np.unique(
        axis.naive.floor(METERING_INTERVAL), return_index=True, return_inverse=True
    )
    local = axis.local[first]
    # A year has twelve bills, even where it starts and ends within one month.
    month = local.month if axis.is_year else 12 * local.year + local.month
    return interval, np.unique(month, return_inverse=True)[1]


def monthly_peaks_kw(import_kw: Floats, axis: TimeAxis) -> Floats:
    """Each month's highest quarter-hour mean; with longer steps, its highest step."""
    interval, month = peak_intervals(axis)
    peaks = np.zeros(month.max() + 1)
    np.maximum.at(peaks, month, np.bincount(interval, import_kw) / np.bincount(interval))
    return peaks


@lru_cache(maxsize=4)
def bills_per_year(axis: TimeAxis) -> Floats:
    """For each billing month, how many of a year's twelve it stands for.

    That is in proportion to the part of it that the axis covers, so that a few hours count little.
    """
    interval, month = peak_intervals(axis)
    covered = np.bincount(month[interval], 1 / axis.local.days_in_month.to_numpy())
    return np.ones(len(covered)) if axis.is_year else 12 * covered / covered.sum()
