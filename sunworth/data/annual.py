"""From the span of a time axis to a year."""

from sunworth.data.timeaxis import Floats, TimeAxis
from sunworth.errors import InputError

_HOURS_PER_YEAR = 8760
# So few days more or less than whole years hardly shift the mix of seasons.
_SLACK_HOURS = 7 * 24


def years(axis: TimeAxis) -> float:
    """The length of the axis in years; a calendar year is one, leap year or not."""
    return 1.0 if axis.is_year else axis.hours / _HOURS_PER_YEAR


def covers_whole_years(axis: TimeAxis) -> bool:
    """Whether the axis is one or more years long, give or take a week."""
    whole = max(1, round(years(axis)))
    return abs(axis.hours - whole * _HOURS_PER_YEAR) <= _SLACK_HOURS


def scaled_to_year(power: Floats, axis: TimeAxis, annual_energy: float, key: str) -> Floats:
    """`power` scaled so that a mean year of it holds `annual_energy`."""
    if not covers_whole_years(axis):
        mend = "Use whole years of data, or remove the key."
        raise InputError(f"cannot scale a series that covers only {axis}. {mend}", key)
    found = power.sum() * axis.step_hours / years(axis)
    if found <= 0:
        raise InputError("cannot scale a series that is zero throughout. Check the column.", key)
    return power * (annual_energy / found)
