"""From a scenario to aligned arrays, refusing what cannot be solved."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sunworth import notes
from sunworth.analysis.finance import PriceList, Project
from sunworth.components.battery import DEFAULT_KW_PER_KWH, Battery
from sunworth.components.finance import Finance
from sunworth.components.home import Home, Storage
from sunworth.components.load import TypicalLoad, load_kw, load_readings
from sunworth.components.pv import PV
from sunworth.components.tariff import Buy, Prices, Sell, Tariff, country
from sunworth.data import annual
from sunworth.data.align import common_axis
from sunworth.data.billing_periods import METERING_INTERVAL
from sunworth.data.inputs import Inputs
from sunworth.data.reading import Reading
from sunworth.data.timeaxis import HOUR, Floats, TimeAxis
from sunworth.data.weather import Weather
from sunworth.dispatch.battery import why_inexact
from sunworth.errors import InputError
from sunworth.studies.household.schema import HouseholdScenario

_DEFAULT_YEAR = 2018
_DEFAULT_STEP = pd.Timedelta(minutes=15)
_DEFAULT_FINANCE = Finance()
_EXAMPLE_TARIFF = Tariff(buy=Buy(eur_per_kwh=0.30), sell=Sell(eur_per_kwh=0.08))
# The keys that shape the series. Cases that agree on them share one set of arrays.
_SERIES_KEYS: dict[str, Any] = {
    **dict.fromkeys(("timezone", "step", "year", "load", "site", "tariff"), True),
    "finance": {"status_quo_tariff"},
    "pv": {"series", "series_kwp", "tilt", "azimuth", "faces", "yield_kwh_per_kwp"}
    | {"system_efficiency", "temperature_coefficient"},
}


class Aligned(NamedTuple):
    """A household's series on one axis, whatever the sizes."""

    axis: TimeAxis
    load_kw: Floats
    pv_kw_per_kwp: Floats
    prices: Prices
    status_quo_prices: Prices
    irradiation_kwh_per_m2: float = math.nan
    """On the modules, where the weather is known."""


@dataclass(frozen=True)
class Household:
    """A case, ready to be run at any size."""

    case: HouseholdScenario
    inputs: Inputs
    series: Aligned
    finance: Finance
    price_list: PriceList

    @property
    def is_appraised(self) -> bool:
        """Part of a year is scaled up to a year only if the scenario asks for finance."""
        case = self.case
        asked = case.finance or case.is_sizing or (case.report and case.report.sensitivity)
        return bool(asked) or annual.covers_whole_years(self.series.axis)

    @property
    def largest(self) -> tuple[float, float]:
        """The sizes in kWp and kWh; for one that is to be optimized, its bound."""
        case = self.case
        kwp, kwh = case.kwp, case.kwh
        if kwp == "optimize":
            kwp = (case.pv and case.pv.max_kwp) or 0.0
        if kwh == "optimize":
            three_days_kwh = 72 * float(self.series.load_kw.mean())
            kwh = (case.battery and case.battery.max_kwh) or max(three_days_kwh, 20.0)
        return kwp, kwh

    def home(
        self, kwp: float, kwh: float, prices: Prices, pv_health: float = 1, health: float = 1
    ) -> Home:
        """The dispatch problem. `pv_health` and `health` are what fade leaves of PV and battery."""
        pv, battery, grid = self.case.pv, self.case.battery, self.case.grid
        pv_kw = self.series.pv_kw_per_kwp * (kwp * pv_health)
        inverter_kw = pv.inverter_limit_kw(kwp) if pv and kwp else math.inf
        is_shared = battery is not None and battery.coupling == "dc" and kwh > 0
        if inverter_kw < math.inf and not is_shared:
            pv_kw, inverter_kw = np.minimum(pv_kw, inverter_kw), math.inf
        import_limit_kw = grid.import_limit_kw if grid else None
        return Home(
            self.series.axis.step_hours,
            self.series.load_kw,
            pv_kw,
            prices.buy_eur_per_kwh,
            prices.sell_eur_per_kwh,
            battery.storage(kwh, health) if battery else Storage(),
            grid.export_limit_kw(kwp) if grid else math.inf,
            math.inf if import_limit_kw is None else import_limit_kw,
            inverter_kw,
            prices.peak_eur_per_kw,
        )

    def project(self, kwp: float, kwh: float, battery_life_years: float = math.inf) -> Project:
        pv, battery = self.case.pv, self.case.battery
        return Project(self.finance, self.price_list, pv, battery, kwp, kwh, battery_life_years)


def prepare(case: HouseholdScenario, inputs: Inputs) -> Household:
    # A series in kW is the output of `kwp` itself, so there the size shapes it too.
    sized = case.kwp if case.pv and _is_plant_output(case.pv, case, inputs) else None
    key = ("household", case.model_dump_json(include=_SERIES_KEYS), sized)
    series = inputs.memo(key, lambda: _aligned(case, inputs))
    finance = case.finance or _DEFAULT_FINANCE
    return Household(case, inputs, series, finance, PriceList.of(case.pv, case.battery, finance))


def _is_plant_output(pv: PV, case: HouseholdScenario, inputs: Inputs) -> bool:
    if pv.series is None or pv.series_kwp is not None:
        return False
    return pv.series.read(inputs, "pv", "pv.series", case.timezone).unit == "kW"


def _aligned(case: HouseholdScenario, inputs: Inputs) -> Aligned:
    pv, zone = case.pv, case.timezone
    if case.tariff is None:
        notes.assume("No tariff is given: import costs 0.30 EUR/kWh and export earns 0.08.")
    tariffs = {"tariff": case.tariff or _EXAMPLE_TARIFF}
    if case.finance and case.finance.status_quo_tariff:
        tariffs["finance.status_quo_tariff"] = case.finance.status_quo_tariff
    readings = load_readings(case.load, inputs, zone)
    for key, tariff in tariffs.items():
        readings += tariff.readings(inputs, zone, key)
    weather = None
    if pv and pv.series:
        readings.append(pv.series.read(inputs, "pv", "pv.series", zone))
    elif pv and case.site:
        weather = case.site.read(inputs, "site", zone)
    axis = _axis(case, readings, weather)
    # Equal axes share one object, and with it their time stamps.
    axis = inputs.memo(axis, lambda: axis)
    load = load_kw(case.load, axis, inputs, country(zone))
    prices = [tariff.prices(axis, inputs, load, key=key) for key, tariff in tariffs.items()]
    if any(price.peak_eur_per_kw for price in prices):
        _check_metering(axis)
    per_kwp = pv.per_kwp(axis, inputs, weather) if pv else np.zeros(axis.size)
    series = Aligned(axis, load, per_kwp, prices[0], prices[-1])
    if not pv or not weather:
        return series
    if weather.step >= HOUR and case.grid:
        notes.assume("Hourly weather smooths PV peaks, so curtailment is understated.")
    irradiation = pv.on_roof(axis, inputs, weather)[1].sum() * axis.step_hours / 1000
    return series._replace(irradiation_kwh_per_m2=float(irradiation))


def _axis(case: HouseholdScenario, readings: list[Reading], weather: Weather | None) -> TimeAxis:
    if weather and not weather.is_typical:
        readings = [*readings, Reading(weather.name, weather.values["ghi"], weather.step, "W/m2")]
    steps = [reading.step for reading in readings]
    loads = case.load if isinstance(case.load, tuple) else (case.load,)
    if any(isinstance(load, TypicalLoad) for load in loads):
        steps.append(_DEFAULT_STEP)
    step = case.step_length or min(steps)
    if HOUR % step or step % pd.Timedelta(minutes=1):
        raise InputError(f"is needed, since the series come every {step}. Try 15min.", "step")
    if case.year is None and readings:
        return common_axis(readings, step, case.timezone)
    if case.year is None:
        notes.assume(f"Typical load and weather are laid on the calendar of {_DEFAULT_YEAR}.")
    return TimeAxis.year(case.year or _DEFAULT_YEAR, step, case.timezone)


def _check_metering(axis: TimeAxis) -> None:
    if axis.step > METERING_INTERVAL:
        notes.warn("Steps longer than 15 minutes understate peaks, and so the peak fee.")
    elif METERING_INTERVAL % axis.step:
        mend = "Use 1min, 3min, 5min or 15min."
        raise InputError(f"must divide the quarter-hours that a peak fee meters. {mend}", "step")


def check(case: HouseholdScenario, inputs: Inputs) -> Household:
    """Raise what can be known before solving, and note what is assumed."""
    household = prepare(case, inputs)
    kwp, kwh = household.largest
    limited = case.grid is not None and case.grid.import_limit_kw is not None
    if limited or case.engine == "kernel":
        home = household.home(kwp, kwh, household.series.prices)
        if case.engine == "kernel" and case.has_foresight:
            require_exact(home)
        if limited:
            _check_import_limit(home, household.series.axis)
    if not case.is_sizing:
        household.project(kwp, kwh).loan_eur()
    if case.battery and kwh:
        _note_battery(case.battery, case.pv)
    for component in (case.grid, household.finance.grant, case.report and case.report.catalogue):
        if component:
            component.note_preset()
    _check_days(household)
    _note_appraisal(household, kwp, kwh)
    return household


def require_exact(home: Home) -> None:
    reason = why_inexact(home)
    if reason:
        raise InputError(f"the kernel is not exact with {reason}. Use auto or highs.", "engine")


def _check_import_limit(home: Home, axis: TimeAxis) -> None:
    own_kw = np.minimum(home.pv_kw + home.storage.discharge_kw, home.inverter_kw)
    at = int(np.argmax(home.load_kw - own_kw))
    if home.load_kw[at] - own_kw[at] > home.import_limit_kw + 1e-9:
        raise InputError(
            f"{home.import_limit_kw:g} kW is too low: at {axis.local[at]:%F %H:%M} the load is "
            f"{home.load_kw[at]:.4g} kW, and PV and battery give at most {own_kw[at]:.4g} kW. "
            "Raise the limit.",
            "grid.import_limit_kw",
        )


def _check_days(household: Household) -> None:
    report, axis = household.case.report, household.series.axis
    for index, days in enumerate(report.days if report else ()):
        first, last = axis.local[0].date(), axis.local[-1].date()
        if days.start < first or (last - days.start).days < days.count - 1:
            raise InputError(
                f"{days.count} days from {days.start} do not lie within {first} to {last}. "
                "Choose other days.",
                f"report.days.{index}.start",
            )


def _note_battery(battery: Battery, pv: PV | None) -> None:
    battery.note_preset()
    if battery.power_kw is None and battery.kw_per_kwh is None:
        notes.assume(f"The battery's power is {DEFAULT_KW_PER_KWH} kW per usable kWh.")
    if battery.charge_efficiency == battery.discharge_efficiency == 1:
        notes.assume("The battery charges and discharges without loss.")
    if battery.coupling == "dc" and not (pv and (pv.inverter_kw or pv.inverter_kw_per_kwp)):
        notes.assume("Without a PV inverter limit, a DC-coupled battery runs as an AC-coupled one.")
    if battery.wear_eur_per_kwh and battery.cycle_life:
        notes.warn("The NPV pays for cycling twice: as battery wear, and through its cycle life.")


def _note_appraisal(household: Household, kwp: float, kwh: float) -> None:
    if not household.is_appraised:
        notes.assume("The series do not cover whole years, so there is no NPV without `finance`.")
        return
    if not annual.covers_whole_years(household.series.axis):
        notes.warn(
            f"The appraisal scales {household.series.axis} to a year, which distorts the seasons. "
            "Use whole years of data."
        )
    project = household.project(kwp, kwh)
    plant = "the existing PV and no battery" if project.is_retrofit else "no PV and no battery"
    tariff = "finance.status_quo_tariff" if project.finance.status_quo_tariff else "the same tariff"
    notes.assume(f"The NPV is measured against {plant}, under {tariff}.")
    if household.case.finance is None:
        notes.assume(f"Without `finance`, the NPV is over {project.finance.years} years at 0 %.")
    pv_eur, battery_eur, _ = project.investment
    if kwp and not pv_eur and not project.is_retrofit:
        notes.assume("No price is given for PV, so the NPV takes it as free.")
    if kwh and not battery_eur:
        notes.assume("No price is given for the battery, so the NPV takes it as free.")
