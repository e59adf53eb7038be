"""A country as one household that cannot export, counted in GW where that counts in kW."""

import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Literal

import numpy as np
import xarray as xr

from sunworth.analysis.energy import share
from sunworth.components.home import Home, Schedule, Storage
from sunworth.components.market.power_system import described, per_unit, power_system
from sunworth.components.market.scenario import SystemScenario
from sunworth.data.inputs import Inputs
from sunworth.data.timeaxis import Floats, TimeAxis
from sunworth.dispatch.battery import early
from sunworth.errors import InputError
from sunworth.networks import household
from sunworth.networks.base import quiet, require_solved
from sunworth.reports.columns import Column
from sunworth.studies.common.study import HIGHS_UP_TO_STEPS, Outcome
from sunworth.studies.solar_share.schema import SolarShareScenario

if TYPE_CHECKING:
    import pypsa

COLUMNS = {
    "solar_share": Column("Solar share of demand", "1", ".1%", headline=True),
    "pv_twh": Column("PV output", "TWh", headline=True),
    "curtailed_share": Column("Curtailed share of PV", "1", ".1%", headline=True),
}


def country(case: SolarShareScenario, inputs: Inputs) -> tuple[TimeAxis, Home]:
    """Other plants cost one unit per GWh, so the least cost is the highest solar share."""
    keys = {key: getattr(case, key) for key in ("system", "demand_twh", "timezone", "step")}
    market = SystemScenario(study=case.study, **keys)
    axis, demand_gw, pv = inputs.memo(("solar_share", market), lambda: _series(market, inputs))
    pv_gw = case.pv_gw * pv
    battery = case.grid_battery
    power_gw = battery.rating_gw(axis.step_hours)
    efficiencies = battery.charge_efficiency, battery.discharge_efficiency
    storage = Storage(battery.usable_gwh, power_gw, power_gw, *efficiencies)
    prices = np.ones(axis.size), np.zeros(axis.size)
    return axis, Home(axis.step_hours, demand_gw, pv_gw, *prices, storage, export_limit_kw=0)


def _series(market: SystemScenario, inputs: Inputs) -> tuple[TimeAxis, Floats, Floats]:
    pv = described(market).renewables.get("pv")
    if pv is None or pv.capacity_mw is None:
        mend = "Add it, with its series and capacity_mw."
        raise InputError(f"gives the output per GW of PV. {mend}", "system.renewables.pv")
    system = power_system(market, inputs)
    return system.axis, system.demand_mw / 1e3, per_unit(market, "pv", system.axis, inputs)[0]


def build_network(case: SolarShareScenario, inputs: Inputs) -> "pypsa.Network":
    network = household.build_network(*country(case, inputs), case.pv_gw)
    network.meta["units"] = "GW, GWh"
    return network


def solve(case: SolarShareScenario, inputs: Inputs, many: bool) -> Outcome:
    axis, home = country(case, inputs)
    small = not many and axis.size <= HIGHS_UP_TO_STEPS
    if case.engine == "highs" or (case.engine == "auto" and small):
        from sunworth.networks.household_model import solve as solve_network

        start = time.perf_counter()
        network = build_network(case, inputs)
        solve_network(network)
        schedule, seconds = household.read_schedule(network), time.perf_counter() - start
        return _outcome("highs", seconds, axis, home, schedule, lambda: network)

    # Charging from any surplus is optimal here. A first step compiles it off the clock.
    early(Home(1, *np.ones((4, 1))))
    start = time.perf_counter()
    schedule = early(home)
    seconds = time.perf_counter() - start

    def holding() -> "pypsa.Network":
        network = build_network(case, inputs)
        household.hold_schedule(network, home, schedule)
        return network

    return _outcome("kernel", seconds, axis, home, schedule, holding)


def evaluate(case: SolarShareScenario, inputs: Inputs, network: "pypsa.Network") -> Outcome:
    """Whatever the user has added to the network counts as part of demand."""
    axis, home = country(case, inputs)
    require_solved(network, axis)
    with quiet():
        schedule = household.read_schedule(network)
    used_gw = network.generators_t.p["pv"].to_numpy()
    charge, discharge, imported, exported, curtailed, _ = schedule
    demand_gw = used_gw + discharge - charge + imported - exported
    home = home._replace(load_kw=demand_gw, pv_kw=used_gw + curtailed)
    return _outcome("highs", 0.0, axis, home, schedule, lambda: network)


def _outcome(
    engine: Literal["highs", "kernel"],
    seconds: float,
    axis: TimeAxis,
    home: Home,
    schedule: Schedule,
    network: Callable[[], "pypsa.Network"],
) -> Outcome:
    summary = {
        "solar_share": 1 - float(schedule.import_kw.sum() / home.load_kw.sum()),
        "pv_twh": float(home.pv_kw.sum()) * axis.step_hours / 1e3,
        "curtailed_share": share(float(schedule.curtailed_kw.sum()), float(home.pv_kw.sum())),
    }
    series = {
        "demand_gw": (home.load_kw, "Demand", "GW"),
        "pv_output_gw": (home.pv_kw, "PV output before curtailment", "GW"),
        "residual_gw": (schedule.import_kw, "Demand left to other plants", "GW"),
        "stored_gwh": (schedule.stored_kwh, "Content at the step's end", "GWh"),
    }

    def details() -> xr.Dataset:
        return xr.Dataset(
            {
                name: ("time", values, {"long_name": label, "units": units})
                for name, (values, label, units) in series.items()
            },
            {"time": axis.naive},
        )

    return Outcome(engine, seconds, summary, details, network)
