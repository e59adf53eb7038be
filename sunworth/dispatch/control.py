"""The fixed and the dynamic feed-in limit in closed loop: plan, correct, and plan again."""

from collections.abc import Callable

import numpy as np

from sunworth.compiled import compiled
from sunworth.components.home import Home, Schedule
from sunworth.data.timeaxis import Floats
from sunworth.dispatch.battery import settle, typed
from sunworth.dispatch.forecasts import Packed, Tables, packed
from sunworth.dispatch.plans import limit_plan

# Meters show a little output in the dark. Night is below this share of the peak in sight.
_NIGHT_SHARE = 0.01


def limit_feed_in(
    home: Home,
    forecasts: Tables,
    *,
    dynamic: bool,
    night_export: bool = False,
    planner: Callable[[Floats, float], Floats] | None = None,
) -> Schedule:
    """Plan on the forecasts and run on the home's actual series. Prices play no part.

    With `night_export` the battery feeds in at night what would else cause curtailment. A
    `planner` stands in for the closed form; it gets an outlook and the stored kWh.
    """
    home, tables = typed(home), packed(forecasts, len(home.load_kw))
    if planner is None:
        power_kw = _closed_loop(home, tables, bool(dynamic), bool(night_export))
    else:
        power_kw, stored = np.empty(len(home.load_kw)), home.storage.initial_kwh
        for issue in range(len(forecasts.pv_kw)):
            ahead = outlook(home, tables, issue, bool(night_export))
            stored = _follow(home, tables, issue, ahead, planner(ahead, stored), stored, power_kw)
    return settle(home, power_kw, by_price=False)


@compiled()
def _closed_loop(home: Home, tables: Packed, dynamic: bool, night_export: bool) -> Floats:
    power_kw, stored = np.empty(len(home.load_kw)), home.storage.initial_kwh
    hours = home.step_hours * tables.steps_per_lead
    for issue in range(-(-len(power_kw) // tables.steps_per_issue)):
        ahead = outlook(home, tables, issue, night_export)
        plan_kw = limit_plan(ahead, stored, home.storage, hours, dynamic)
        stored = _follow(home, tables, issue, ahead, plan_kw, stored, power_kw)
    return power_kw


@compiled()
def outlook(home: Home, tables: Packed, issue: int, night_export: bool) -> Floats:
    """One forecast as `limit_plan` takes it."""
    pv_kw, load_kw = issued(tables, issue)
    night_kw = _NIGHT_SHARE * pv_kw.max() if night_export else -1.0
    rows = np.empty((3, tables.leads))
    for lead in range(tables.leads):
        surplus, outlet = surplus_and_outlet(home, pv_kw[lead], load_kw[lead])
        rows[0, lead], rows[1, lead] = surplus, outlet
        rows[2, lead] = outlet if surplus <= 0 and pv_kw[lead] <= night_kw else 0.0
    return rows


@compiled()
def _follow(
    home: Home,
    tables: Packed,
    issue: int,
    ahead: Floats,
    plan_kw: Floats,
    stored_kwh: float,
    power_kw: Floats,
) -> float:
    """Fill in `power_kw` up to the next plan, and return the energy then stored.

    Equation 1 of Weniger et al. (2014), P = P_plan + (PV - PV_forecast) - (load - load_forecast),
    holds the feed-in at its planned value. It may not draw on the grid, nor pour the battery
    into it unless the plan does.
    """
    first = issue * tables.steps_per_issue
    for t in range(first, min(first + tables.steps_per_issue, len(power_kw))):
        lead = (t - first) // tables.steps_per_lead
        surplus, outlet = surplus_and_outlet(home, home.pv_kw[t], home.load_kw[t])
        wanted = surplus - min(max(ahead[0, lead] - plan_kw[lead], 0.0), ahead[1, lead], outlet)
        if ahead[2, lead] == 0:
            wanted = max(wanted, min(surplus, 0.0))
        power_kw[t], stored_kwh = within_battery(home, wanted, stored_kwh)
    return stored_kwh


@compiled(inline="always")
def issued(tables: Packed, issue: int) -> tuple[Floats, Floats]:
    """The PV and the load forecast of one issue."""
    pv_at, load_at = issue * tables.pv_stride, issue * tables.load_stride
    return (
        tables.pv_kw[pv_at : pv_at + tables.leads],
        tables.load_kw[load_at : load_at + tables.leads],
    )


@compiled(inline="always")
def surplus_and_outlet(home: Home, pv_kw: float, load_kw: float) -> tuple[float, float]:
    """PV less load, and the most that can be fed in, both as far as a shared inverter allows."""
    served_kw = min(load_kw, home.inverter_kw)
    return pv_kw - served_kw, min(home.export_limit_kw, home.inverter_kw - served_kw)


@compiled(inline="always", error_model="numpy")
def within_battery(home: Home, wanted_kw: float, stored_kwh: float) -> tuple[float, float]:
    """The nearest power that the battery can hold for a step, and the energy stored after it."""
    storage, hours = home.storage, home.step_hours
    if storage.loss_per_hour > 0:
        stored_kwh *= (1 - storage.loss_per_hour) ** hours
    if wanted_kw > 0:
        kwh_per_kw = hours * storage.charge_efficiency
        power_kw = min(
            wanted_kw, storage.charge_kw, (storage.capacity_kwh - stored_kwh) / kwh_per_kw
        )
    else:
        kwh_per_kw = hours / storage.discharge_efficiency
        power_kw = max(wanted_kw, -storage.discharge_kw, -stored_kwh / kwh_per_kw)
    return power_kw, min(max(stored_kwh + power_kw * kwh_per_kw, 0.0), storage.capacity_kwh)
