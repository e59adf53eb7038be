"""A household's schedule as flows, sums and a bill."""

import math
from typing import NamedTuple

import numpy as np

from sunworth.compiled import compiled
from sunworth.components.home import Home, Schedule
from sunworth.components.tariff import Prices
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

    pv_to_load_kwh: float = 0.0
    pv_to_battery_kwh: float = 0.0
    pv_to_grid_kwh: float = 0.0
    grid_to_load_kwh: float = 0.0
    grid_to_battery_kwh: float = 0.0
    battery_to_load_kwh: float = 0.0
    battery_to_grid_kwh: float = 0.0
    curtailed_kwh: float = 0.0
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
    peak_fee_eur = _peak_fee_eur(schedule.import_kw, home.peak_eur_per_kw, axis)
    return Totals._make([*_sums(typed(home), schedule), peak_fee_eur])


def unequipped(load_kw: Floats, prices: Prices, axis: TimeAxis) -> Totals:
    """The totals of a home with neither PV nor battery."""
    return Totals(
        grid_to_load_kwh=float(load_kw.sum()) * axis.step_hours,
        import_eur=float(np.einsum("t,t", load_kw, prices.buy_eur_per_kwh)) * axis.step_hours,
        peak_fee_eur=_peak_fee_eur(load_kw, prices.peak_eur_per_kw, axis),
    )


def _peak_fee_eur(import_kw: Floats, eur_per_kw: float, axis: TimeAxis) -> float:
    return eur_per_kw * float(monthly_peaks_kw(import_kw, axis).sum()) if eur_per_kw else 0.0


@compiled(inline="always")
def _split(
    wiring: tuple[bool, float],
    load: float,
    available: float,
    curtailed: float,
    charge: float,
    discharge: float,
) -> tuple[float, ...]:
    """One step's `Flows`. PV serves the load first, unless it is the battery's only source."""
    grid_charging, inverter_kw = wiring
    pv = max(available - curtailed, 0.0)
    reserved = min(charge, pv) * (not grid_charging)
    pv_to_load = min(pv - reserved, min(load, inverter_kw))
    pv_to_battery = min(charge, pv - pv_to_load)
    battery_to_load = min(discharge, load - pv_to_load)
    # What a shared inverter clips was never output, just as with an AC-coupled battery.
    clipped = max(available - inverter_kw, 0.0)
    return (
        pv_to_load,
        pv_to_battery,
        _denoised(pv - pv_to_load - pv_to_battery),
        _denoised(load - pv_to_load - battery_to_load),
        _denoised(charge - pv_to_battery),
        battery_to_load,
        _denoised(discharge - battery_to_load),
        _denoised(curtailed - clipped),
    )


@compiled(inline="always")
def _denoised(power_kw: float) -> float:
    return power_kw * (power_kw > 1e-9)


@compiled()
def _flows(home: Home, schedule: Schedule) -> Floats:
    charge, discharge, _, _, curtailed, _ = schedule
    wiring = (home.storage.grid_charging, home.inverter_kw)
    rows = np.empty((8, len(charge)))
    for t in range(len(charge)):
        step = _split(wiring, home.load_kw[t], home.pv_kw[t], curtailed[t], charge[t], discharge[t])
        for row, power_kw in enumerate(step):
            rows[row, t] = power_kw
    return rows


# These flags, and passing no arrays to `_split`, let the sums run on vectors.
@compiled(fastmath={"reassoc", "nnan", "nsz"})
def _sums(home: Home, schedule: Schedule) -> list[float]:
    """`Totals` but for the peak fee, in one pass: a sweep pays for it in every case."""
    hours, load, pv, buy, sell = home[:5]
    charge, discharge, imported, exported, curtailed, stored = schedule
    full_kwh = _FULL * home.storage.capacity_kwh or math.inf
    wiring = (home.storage.grid_charging, home.inverter_kw)
    a = b = c = d = e = f = g = h = bought = sold = full = 0.0
    for t in range(len(load)):
        step = _split(wiring, load[t], pv[t], curtailed[t], charge[t], discharge[t])
        a, b, c, d = a + step[0], b + step[1], c + step[2], d + step[3]
        e, f, g, h = e + step[4], f + step[5], g + step[6], h + step[7]
        bought += imported[t] * buy[t]
        sold += exported[t] * sell[t]
        full += stored[t] >= full_kwh
    return [hours * total for total in (a, b, c, d, e, f, g, h, bought, sold, full)]
