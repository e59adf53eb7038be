"""What a household's feed-in means for the grid, and what serving the grid costs the household."""

import math

import numpy as np

from sunworth.data.timeaxis import Floats

# The feed-in that loads the grid where there is no limit (Weniger et al. 2014, section 6).
UNLIMITED_KW_PER_KWP = 0.8


def hosting_capacity_gain(peak_kw: float, kwp: float) -> float:
    """How much more PV a line can take: 0.8 kW/kWp over the peak, less 1."""
    return max(UNLIMITED_KW_PER_KWP * kwp / peak_kw - 1, 0.0) if peak_kw and kwp else math.nan


def feed_in_figures(export_kw: Floats, step_hours: float, kwp: float) -> dict[str, float]:
    """A ramp is the change from one step to the next; the mean is over steps with feed-in."""
    ramps = np.abs(np.diff(export_kw)) / (60 * step_hours)
    moving, peak_kw = np.count_nonzero(export_kw[1:] + export_kw[:-1]), float(export_kw.max())
    return {
        "peak_feed_in_kw": peak_kw,
        "mean_ramp_kw_per_min": float(ramps.sum() / max(int(moving), 1)),
        "peak_ramp_kw_per_min": float(ramps.max(initial=0)),
        "hosting_capacity_gain": hosting_capacity_gain(peak_kw, kwp),
    }


def saving_kept(cost_eur: float, least_eur: float, without_battery_eur: float) -> float:
    """The battery's saving over the most that it could save; NaN where that is nothing."""
    most_eur = without_battery_eur - least_eur
    return (without_battery_eur - cost_eur) / most_eur if most_eur > 1e-6 else math.nan
