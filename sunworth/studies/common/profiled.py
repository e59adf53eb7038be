"""What the three load-profile studies share: their calendar, their site and their own profiles."""

import re
from collections.abc import Iterable, Mapping
from typing import Annotated, Literal

import pandas as pd
import xarray as xr
from pydantic import AfterValidator, Field

from sunworth import notes
from sunworth.components.levelised import LevelisedPV
from sunworth.components.load import Load, load_readings
from sunworth.components.profile_year import ProfileYear
from sunworth.components.scenario import Scenario
from sunworth.components.site import Site
from sunworth.data.align import common_axis
from sunworth.data.annual import covers_whole_years
from sunworth.data.inputs import Inputs
from sunworth.data.reading import Reading
from sunworth.data.reference_years import reference_year
from sunworth.data.standard_profiles import PROFILE_NAMES, QUARTER_HOUR
from sunworth.data.standard_year import STAMP_YEAR, StandardYear
from sunworth.data.timeaxis import Floats, TimeAxis
from sunworth.data.weather import Weather
from sunworth.errors import InputError
from sunworth.reports.columns import Column

_DEFAULT_REGION = 12

CALENDAR_COLUMN = {"calendar": Column("Calendar", "1")}


def _own_names(profiles: dict[str, Load]) -> dict[str, Load]:
    for name in profiles:
        if name in PROFILE_NAMES:
            raise InputError("is the name of a standard profile. Choose another.", name)
        if not re.fullmatch(r"\w+", name):
            raise InputError(f"{name} must be named with letters, digits and _ alone.")
    return profiles


OwnProfiles = Annotated[dict[str, Load], AfterValidator(_own_names)]


class ProfileScenario(Scenario):
    """Keys of the studies that set a year of load beside a year of PV."""

    calendar: Literal["standard", "real"] | None = None
    """`standard` is 12 months of 4 weeks with each month's mean day of sun. `real` is a true year
    with its weather and holidays. By default `real` where a series or weather file is given."""
    year: Annotated[int, Field(strict=True, ge=1950, le=2100)] | None = None
    """The real calendar's year. By default the first twelve months of the series, or 2025."""
    site: Site | None = None
    """Where the PV stands; by default the weather is Mannheim's."""
    pv: LevelisedPV = Field(default_factory=LevelisedPV)
    """The PV plant."""

    def solar_year(self, loads: Mapping[str, Load], inputs: Inputs) -> tuple[ProfileYear, Floats]:
        """The year that suits `loads`, which come by their keys, and its PV in kW per kWp."""
        weather = self._weather(inputs)
        dated: list[Reading] = []
        for key, load in loads.items():
            dated += load_readings(load, inputs, self.timezone, key)
        if self.pv.series:
            dated.append(self.pv.series.read(inputs, "pv", "pv.series", self.timezone))
        if weather and not weather.is_typical:
            dated.append(Reading(weather.name, weather.values["ghi"], weather.step, "W/m2"))
        has_files = dated or (self.site and self.site.weather)
        calendar = self.calendar or ("real" if has_files else "standard")
        step = self.step_length or QUARTER_HOUR
        spans = tuple((reading.name, reading.start, reading.end) for reading in dated)

        def compute() -> ProfileYear:
            real = self._real_year(dated, step)
            if calendar == "real":
                notes.assume(f"The real calendar covers {real}.")
                return ProfileYear(real, real)
            notes.assume(
                "The standard calendar has 336 days, each with its month's mean sun, no holidays "
                "and no seasonal factor on H0. It flatters PV: compare `calendar: real`."
            )
            return ProfileYear(real, StandardYear.of(step, self.timezone))

        year = inputs.memo((calendar, self.year, step, self.timezone, spans), compute)
        return year, year.pv_kw_per_kwp(self.pv.plant(), weather, inputs)

    def _weather(self, inputs: Inputs) -> Weather | None:
        if self.pv.series:
            if self.site:
                raise InputError("has no use beside pv.series. Keep one of the two.", "site")
            return None
        if self.site:
            return self.site.read(inputs, "site", self.timezone)
        weather = reference_year(_DEFAULT_REGION)
        notes.assume(f"No site is given, so the weather is the {weather.name}.")
        return weather

    def _real_year(self, dated: list[Reading], step: pd.Timedelta) -> TimeAxis:
        if self.year or not dated:
            return TimeAxis.year(self.year or STAMP_YEAR, step, self.timezone)
        span = common_axis(dated, step, self.timezone)
        end = span.start + pd.DateOffset(years=1)
        if span.end > end:
            notes.assume("Of series longer than a year, the first twelve months are used.")
            return TimeAxis.between(span.start, end, step, self.timezone)
        if not covers_whole_years(span):
            names = " and ".join(reading.name for reading in dated)
            raise InputError(f"{names}: only {span} is covered. This study needs a whole year.")
        return span


def own_loads(names: Iterable[str], own: Mapping[str, Load], key: str) -> dict[str, Load]:
    """The own profiles among `names`, by their keys. A name that is not known is refused."""
    known = [*PROFILE_NAMES, *own]
    for name in names:
        if name not in known:
            mend = f"Choose from: {', '.join(known)}. Or add it under own_profiles."
            raise InputError(f"unknown profile {name}. {mend}", key)
    return {f"own_profiles.{name}": own[name] for name in names if name in own}


def series(axis: TimeAxis, **values: Floats) -> xr.Dataset:
    """Series in kW or kWh, as their names say."""
    variables = {
        name: ("time", array, {"units": "kWh" if name.endswith("_kwh") else "kW"})
        for name, array in values.items()
    }
    return xr.Dataset(variables, {"time": axis.naive})
