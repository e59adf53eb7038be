"""A household's schedule as flows, sums and a bill."""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from sunworth.components.home import Home, Schedule
from sunworth.data.billing_periods import monthly_peaks_kw
from sunworth.data.timeaxis import Floats, TimeAxis
from sunworth.dispatch.battery import typed

FLOW_LABELS = {
    "pv_to_load": "PV to load",
    "pv_to_battery": "PV to battery",
    "pv_to_grid": "PV to grid",
    "grid_to_load": "Grid to load",
    "grid_to_battery": "Grid to battery",
    "battery_to_load": "Battery to load",
    "battery_to_grid": "Battery to grid",
    "curtailed": "Curtailed",
}
_FULL = 0.999


class Flows(NamedTuple):
    """The seven flows of Auer et al. (2016), and the PV that none of them takes; in kW."""

    pv_to_load: Floats
    pv_to_battery: Floats
    pv_to_grid: Floats
    grid_to_load: Floats
    grid_to_battery: Floats
    battery_to_load: Floats
    battery_to_grid: Floats
    curtailed: Floats


class Totals(NamedTuple):
    """Sums over the axis. The first eight are the `Flows`."""

    pv_to_load_kwh: float
    pv_to_battery_kwh: float
    pv_to_grid_kwh: float
    grid_to_load_kwh: float
    grid_to_battery_kwh: float
    battery_to_load_kwh: float
    battery_to_grid_kwh: float
    curtailed_kwh: float
    import_eur: float = 0.0
    export_eur: float = 0.0
    hours_full: float = 0.0
    peak_fee_eur: float = 0.0

    @property
    def load_kwh(self) -> float:
        return self.pv_to_load_kwh + self.battery_to_load_kwh + self.grid_to_load_kwh

    @property
    def pv_kwh(self) -> float:
        """Before curtailment."""
        used_kwh = self.pv_to_load_kwh + self.pv_to_battery_kwh
        return used_kwh + self.pv_to_grid_kwh + self.curtailed_kwh

    @property
    def import_kwh(self) -> float:
        return self.grid_to_load_kwh + self.grid_to_battery_kwh

    @property
    def export_kwh(self) -> float:
        return self.pv_to_grid_kwh + self.battery_to_grid_kwh

    @property
    def charge_kwh(self) -> float:
        return self.pv_to_battery_kwh + self.grid_to_battery_kwh

    @property
    def discharge_kwh(self) -> float:
        return self.battery_to_load_kwh + self.battery_to_grid_kwh

    @property
    def self_consumption(self) -> float:
        """Direct use plus charging, over PV."""
        return share(self.pv_to_load_kwh + self.pv_to_battery_kwh, self.pv_kwh)

    @property
    def autarky(self) -> float:
        """1 - import / load, at least 0. Without grid charging: direct use plus discharge."""
        return share(max(0.0, self.load_kwh - self.import_kwh), self.load_kwh)


def share(part: float, whole: float) -> float:
    return part / whole if whole > 0 else math.nan


def flows(home: Home, schedule: Schedule) -> Flows:
    return Flows(*_flows(typed(home), schedule))


def totals(home: Home, schedule: Schedule, axis: TimeAxis) -> Totals:
    sums = _sums(typed(home), schedule)
    if not home.peak_eur_per_kw:
        return Totals(*sums)
    peak_fee_eur = home.peak_eur_per_kw * float(monthly_peaks_kw(schedule.import_kw, axis).sum())
    return Totals._make([*sums, peak_fee_eur])


@njit(cache=True, inline="always")
def _split(home: Home, schedule: Schedule, t: int) -> tuple[float, ...]:
    """One step's `Flows`. PV serves the load first, unless it is the battery's only source."""
    charge, discharge, load = schedule.charge_kw[t], schedule.discharge_kw[t], home.load_kw[t]
    pv = max(home.pv_kw[t] - schedule.curtailed_kw[t], 0.0)
    reserved = 0.0 if home.storage.grid_charging else min(charge, pv)
    pv_to_load = min(pv - reserved, min(load, home.inverter_kw))
    pv_to_battery = min(charge, pv - pv_to_load)
    battery_to_load = min(discharge, load - pv_to_load)
    # What a shared inverter clips was never output, just as with an AC-coupled battery.
    clipped = max(home.pv_kw[t] - home.inverter_kw, 0.0)
    return (
        pv_to_load,
        pv_to_battery,
        _denoised(pv - pv_to_load - pv_to_battery),
        _denoised(load - pv_to_load - battery_to_load),
        _denoised(charge - pv_to_battery),
        battery_to_load,
        _denoised(discharge - battery_to_load),
        _denoised(schedule.curtailed_kw[t] - clipped),
    )


@njit(cache=True, inline="always")
def _denoised(power_kw: float) -> float:
    return power_kw if power_kw > 1e-9 else 0.0


@njit(cache=True)
def _flows(home: Home, schedule: Schedule) -> Floats:
    rows = np.empty((8, len(home.load_kw)))
    for t in range(len(home.load_kw)):
        for row, power_kw in enumerate(_split(home, schedule, t)):
            rows[row, t] = power_kw
    return rows


# Letting the sums be reordered lets them run on vectors.
@njit(cache=True, fastmath={"reassoc"})
def _sums(home: Home, schedule: Schedule) -> list[float]:
    a = b = c = d = e = f = g = h = bought = sold = full = 0.0
    full_kwh = _FULL * home.storage.capacity_kwh or math.inf
    for t in range(len(home.load_kw)):
        step = _split(home, schedule, t)
        a, b, c, d = a + step[0], b + step[1], c + step[2], d + step[3]
        e, f, g, h = e + step[4], f + step[5], g + step[6], h + step[7]
        bought += schedule.import_kw[t] * home.buy_eur_per_kwh[t]
        sold += schedule.export_kw[t] * home.sell_eur_per_kwh[t]
        full += schedule.stored_kwh[t] >= full_kwh
    return [home.step_hours * total for total in (a, b, c, d, e, f, g, h, bought, sold, full)]
