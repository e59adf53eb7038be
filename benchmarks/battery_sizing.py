"""The size map against SAM.

The `battery-sizing` example's map has 11 × 11 cases on a 15-minute year, each with its balance and
its 20-year NPV. The baseline is the simple battery model of the System Advisor Model (`Battwatts`
in `nlr-pysam`), with the same load and PV and the same order to the battery: take the surplus,
cover the deficit. It is timed on the cases whose autarky is shown, in `execute` alone. Times are
processor time, with the series already aligned.

SAM models more detail than sunworth: cell voltage, temperature, converter losses and ageing within
the year. Its size is a nameplate, of which it cycles only a part, so each of our usable sizes is
grossed up by the part that SAM is seen to use. Ours is shown without losses, as in the example, and
with `battery.preset: lithium`.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from PySAM import Battwatts

from benchmarks.harness import Row, timed
from benchmarks.household import prepared
from sunworth.components.report import Maps
from sunworth.data.inputs import Inputs
from sunworth.planning.household import Household
from sunworth.planning.sensitivity import size_maps

COMPARED = ((3, 2), (5, 5), (5, 10), (10, 5), (10, 10))
POWER_KW = 5


def _map(household: Household) -> xr.Dataset:
    fresh = replace(household, inputs=Inputs())
    return size_maps(fresh, {"pv": 5}, Maps(), shared_by=None)


def _sam(household: Household, kwp: float, gross_kwh: float) -> tuple[float, Any]:
    """Processor time, and the model that holds the results."""
    home = household.planned({"pv": kwp}).home
    load_kw, pv_kw = home.load_kw, home.pv_kw
    model = Battwatts.new()
    model.Lifetime.assign({"analysis_period": 1, "system_use_lifetime_output": 0})
    model.Battery.assign(
        {
            "ac": (1000 * pv_kw).tolist(),
            "dc": (1000 * pv_kw / 0.96).tolist(),
            "inverter_efficiency": 96,
            "load": load_kw.tolist(),
            "batt_simple_enable": 1,
            "batt_simple_chemistry": 1,
            "batt_simple_kwh": gross_kwh,
            "batt_simple_kw": POWER_KW,
            "batt_simple_dispatch": 2,
            "batt_custom_dispatch": (load_kw - pv_kw).tolist(),
        }
    )
    return timed(model.execute)[0], model


def run() -> Iterator[Row]:
    household = prepared("battery-sizing", {})
    seconds, lossless = timed(lambda: _map(household), 4)
    lithium = _map(prepared("battery-sizing", {"battery.preset": "lithium"}))
    _, probe = _sam(household, 5, 5)
    window = np.ptp(probe.Outputs.batt_SOC) / 100
    yield Row("Part of its nameplate that SAM cycles", f"{100 * window:.0f} %")
    sam_seconds = []
    for kwp, kwh in COMPARED:
        spent, model = _sam(household, kwp, kwh / window)
        sam_seconds.append(spent)
        theirs = 1 - sum(model.Outputs.grid_to_load) / household.premises.load_kw.sum()
        ours = (float(m["map_autarky"].sel(map_kwp=kwp, map_kwh=kwh)) for m in (lossless, lithium))
        yield Row(
            f"Autarky at {kwp} kWp and {kwh} kWh: lossless, lithium, SAM",
            ", ".join(f"{100 * autarky:.1f}" for autarky in (*ours, theirs)) + " %",
        )
    fast, slow = seconds / lossless["map_autarky"].size, float(np.mean(sam_seconds))
    measured = f"{slow / fast:,.0f}× ({1000 * fast:.2f} ms against {1000 * slow:.0f} ms)"
    yield Row("Time per case against SAM", measured, "≥ 100×", slow / fast >= 100)
