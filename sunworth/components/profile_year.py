"""One year of load and PV, on the real calendar or condensed to the standard one."""

from dataclasses import dataclass

import numpy as np

from sunworth import notes
from sunworth.components.load import Load, TypicalLoad, load_kw
from sunworth.components.periods import window_minutes, within_hours
from sunworth.components.pv import PV
from sunworth.components.tariff import country
from sunworth.data.inputs import Inputs
from sunworth.data.standard_profiles import ANNUAL_KWH, PROFILE_NAMES
from sunworth.data.standard_year import StandardYear
from sunworth.data.timeaxis import Floats, TimeAxis
from sunworth.data.weather import Weather
from sunworth.errors import InputError


@dataclass(frozen=True)
class ProfileYear:
    """Series are read on `real` and served on `axis`, with their yearly energy kept."""

    real: TimeAxis
    axis: TimeAxis

    @property
    def calendar(self) -> str:
        return "standard" if isinstance(self.axis, StandardYear) else "real"

    def pv_kw_per_kwp(self, pv: PV, weather: Weather | None, inputs: Inputs) -> Floats:
        def compute() -> Floats:
            output = pv.per_kwp(self.real, inputs, weather)
            if not output.any():
                raise InputError("is zero all year. Check the series or the weather.", "pv")
            if not isinstance(self.axis, StandardYear):
                return output
            return _with_sum(self.axis.mean_days(output, self.real), output.sum())

        return inputs.memo(("pv", self, pv, weather), compute)

    def load_kw(self, load: Load, inputs: Inputs, key: str) -> Floats:
        def compute() -> Floats:
            holidays = country(self.real.timezone)
            power_kw = load_kw(load, self.real, inputs, holidays, key)
            if not isinstance(self.axis, StandardYear) or not power_kw.any():
                return power_kw
            if isinstance(load, TypicalLoad) and load.profile in PROFILE_NAMES:
                return _with_sum(self.axis.profile(load.profile), power_kw.sum())
            notes.warn(
                "The standard calendar averages a single customer's load to mean days, which "
                "hides its peaks. Set `calendar: real` to keep them."
            )
            return _with_sum(self.axis.mean_weeks(power_kw, self.real, holidays), power_kw.sum())

        return inputs.memo(("load", self, load), compute)

    def load_shape(self, name: str, own: dict[str, Load], hours: str, inputs: Inputs) -> Floats:
        """Each step's share of what a standard or own profile uses within `hours` in a year."""
        load = own.get(name) or TypicalLoad(profile=name, annual_kwh=ANNUAL_KWH)
        key = f"own_profiles.{name}"

        def compute() -> Floats:
            served_kw = self.load_kw(load, inputs, key) * self.within(hours)
            if not served_kw.any():
                raise InputError(f"uses nothing within {hours}. Widen `hours`, or remove it.", key)
            return _with_sum(served_kw, 1)

        return inputs.memo(("load shape", self, load, hours), compute)

    def within(self, hours: str) -> np.ndarray:
        """Whether each step lies in the window."""
        step_minutes = round(self.axis.step_hours * 60)
        if any(edge % step_minutes for edge in window_minutes(hours)):
            mend = "Move its ends, or set a shorter `step`."
            raise InputError(f"{hours} cuts through steps of {step_minutes} min. {mend}", "hours")
        return within_hours(hours, self.axis)

    def day_ends(self, hours: str) -> np.ndarray:
        """Whether each step is the last of its day's window."""
        inside = self.within(hours)
        if inside.all():
            day = self.axis.local.day_of_week.to_numpy()
            return np.append(day[:-1] != day[1:], self.axis.local[0].hour == 0)
        return inside & ~np.roll(inside, -1)


def _with_sum(values: Floats, total: float) -> Floats:
    return values * (total / values.sum())
