"""Charging plans under a feed-in limit, in closed form. `plan_programmes` has them as an LP.

The strategies are those of Weniger, Bergner, Tjaden and Quaschning (2014), "Bedeutung von
prognosebasierten Betriebsstrategien für die Netzintegration von PV-Speichersystemen". In order of
rank, a plan curtails least, exports least from the battery, has the lowest feed-in level (if
dynamic), and charges and discharges earliest. It leaves self-discharge out.
"""

import numpy as np

from sunworth.compiled import compiled
from sunworth.components.home import Storage
from sunworth.data.timeaxis import Floats

_NOISE_KWH = 1e-11


@compiled(error_model="numpy")
def limit_plan(
    outlook: Floats, stored_kwh: float, storage: Storage, hours: float, dynamic: bool
) -> Floats:
    """Battery power in kW for each interval of `hours`, charging positive.

    The rows of `outlook`, in kW: the surplus (a deficit is negative), the most that may be fed
    in, and how much of that may come from the battery.
    """
    surplus, outlet, night_outlet = outlook[0], outlook[1], outlook[2]
    level = lowest_level(outlook, stored_kwh, storage, hours) if dynamic else np.inf
    kwh_in, kwh_out = hours * storage.charge_efficiency, hours / storage.discharge_efficiency
    full = storage.capacity_kwh

    # Backwards: the most that may be stored after each interval if the peaks to come are to fit,
    # without and with the help of export at night. Each interval keeps the one that bounds it.
    ceiling = np.empty(len(surplus))
    unaided = aided = full
    for t in range(len(surplus) - 1, -1, -1):
        if surplus[t] > 0:
            ceiling[t] = unaided
            peak = min(max(surplus[t] - min(level, outlet[t]), 0.0), storage.charge_kw) * kwh_in
            unaided, aided = max(unaided - peak, 0.0), max(aided - peak, 0.0)
        else:
            ceiling[t] = aided
            unaided = min(unaided + min(-surplus[t], storage.discharge_kw) * kwh_out, full)
            aided += min(night_outlet[t] - surplus[t], storage.discharge_kw) * kwh_out
            aided = min(aided, full)

    # Forwards: take every peak and serve every deficit, and otherwise make for the ceiling.
    power = np.empty(len(surplus))
    kw_in, kw_out = 1 / kwh_in, 1 / kwh_out
    for t in range(len(surplus)):
        room = ceiling[t] - stored_kwh
        if surplus[t] > 0:
            wanted = max(surplus[t] - min(level, outlet[t]), room * kw_in, 0.0)
            power[t] = min(wanted, surplus[t], storage.charge_kw, (full - stored_kwh) * kw_in)
            stored_kwh += power[t] * kwh_in
        else:
            wanted = min(max(-surplus[t], -room * kw_out), night_outlet[t] - surplus[t])
            power[t] = -min(wanted, storage.discharge_kw, stored_kwh * kw_out)
            stored_kwh += power[t] * kwh_out
    return power


@compiled(error_model="numpy")
def lowest_level(outlook: Floats, stored_kwh: float, storage: Storage, hours: float) -> float:
    """Water-filling: the lowest feed-in in kW that spills no more than the limit itself does.

    The spill is convex and piecewise linear in the level, so Newton's method ends on it exactly.
    """
    unavoidable, _ = _spill(outlook, np.inf, stored_kwh, storage, hours)
    level = 0.0
    while True:
        spill, slope = _spill(outlook, level, stored_kwh, storage, hours)
        if slope == 0 or spill - unavoidable <= _NOISE_KWH * (1 + spill + slope * level):
            return level
        level += (spill - unavoidable) / slope


@compiled(error_model="numpy")
def _spill(
    outlook: Floats, level_kw: float, stored_kwh: float, storage: Storage, hours: float
) -> tuple[float, float]:
    """The kWh above a level that the cells cannot take, and their fall per kW of level."""
    kwh_in, kwh_out = hours * storage.charge_efficiency, hours / storage.discharge_efficiency
    spill = 0.0
    # Intervals that a higher level relieves: those that spill, and those that yet may.
    spilling = pending = 0
    for t in range(outlook.shape[1]):
        surplus, outlet = outlook[0, t], outlook[1, t]
        peak = surplus - min(level_kw, outlet)
        if surplus < 0:
            stored_kwh -= min(-surplus, storage.discharge_kw) * kwh_out
            if stored_kwh <= 0:
                stored_kwh, pending = 0.0, 0
        elif peak > 0:
            if peak > storage.charge_kw:
                spill += (peak - storage.charge_kw) * kwh_in
                spilling += level_kw < outlet
            else:
                pending += level_kw < outlet
            stored_kwh += min(peak, storage.charge_kw) * kwh_in
            if stored_kwh > storage.capacity_kwh:
                spill += stored_kwh - storage.capacity_kwh
                stored_kwh, spilling, pending = storage.capacity_kwh, spilling + pending, 0
    return spill, spilling * kwh_in
