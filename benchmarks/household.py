"""Household dispatch and sizing.

The home is that of the `tariffs` example under the two-level tariff, on a 15-minute year, with the
battery at 400 EUR/kWh and no fixed cost. The baseline is the same PyPSA network, solved once by
`n.optimize(io_api="direct")`; building its components is not counted. The kernel's time includes
the whole schedule. Sizing finds both kWp and kWh, and its time includes the cash flows. Times are
processor time, with the series already aligned. Memory is the peak of a fresh process that runs
the scenario and keeps all its series, less that of one that runs the hourly year.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import sunworth
from benchmarks.harness import Row, peak_memory_gb, timed
from sunworth.components.home import Home, Schedule
from sunworth.data.inputs import Inputs
from sunworth.dispatch.battery import optimal
from sunworth.dispatch.flows import solved_sizes
from sunworth.dispatch.highs import optimize
from sunworth.networks.household import build_network
from sunworth.planning import sizing
from sunworth.planning.household import Household
from sunworth.planning.lifetime import Lifetime
from sunworth.scenarios.source import Source
from sunworth.studies.household.prepare import prepare
from sunworth.studies.household.schema import HouseholdScenario

ONE_CASE: dict[str, Any] = {
    "sweep": {},
    "variants": {},
    "report": None,
    "engine": "kernel",
    "battery.cost_eur_per_kwh": 400,
    "battery.fixed_cost_eur": 0,
}
SIZING = {"pv.kwp": "optimize", "pv.max_kwp": 20, "battery.usable_kwh": "optimize"}


def prepared(example: str, overrides: dict[str, Any]) -> Household:
    return prepare(HouseholdScenario.model_validate(Source.of(example, overrides).data), Inputs())


def _home(overrides: dict[str, Any]) -> Home:
    return prepared("tariffs", ONE_CASE | overrides).premises.home


def _bill_eur(home: Home, schedule: Schedule) -> float:
    bought = schedule.import_kw @ home.buy_eur_per_kwh
    return home.step_hours * float(bought - schedule.export_kw @ home.sell_eur_per_kwh)


def _whole_run(step: str) -> None:
    sunworth.run("tariffs", overrides=ONE_CASE | {"step": step})


def _ratio(what: str, fast: float, slow: float, target: int) -> Row:
    measured = f"{slow / fast:,.0f}× ({1000 * fast:,.1f} ms against {slow:,.1f} s)"
    return Row(what, measured, f"≥ {target}×", slow / fast >= target)


def _dispatch() -> Iterator[Row]:
    home = _home({})
    fast, schedule = timed(partial(optimal, home), 20)
    network = sunworth.build_network("tariffs", overrides=ONE_CASE)
    slow, _ = timed(partial(optimize, network))
    yield _ratio("Dispatch: kernel against network", fast, slow, 500)
    apart = abs(_bill_eur(home, schedule) / network.objective - 1)
    yield Row("Dispatch: relative difference in the bill", f"{apart:.0e}", "≤ 1e-07", apart <= 1e-7)


def _scaling() -> Iterator[Row]:
    def nanoseconds(step: str, overrides: dict[str, Any]) -> float:
        home = _home({"step": step} | overrides)
        return 1e9 * timed(partial(optimal, home), 5)[0] / len(home.load_kw)

    variants: dict[str, dict[str, Any]] = {
        "two-level tariff": {},
        "spot tariff": {"tariff.buy.preset": "spot"},
        "with self-discharge": {"battery.self_discharge_per_month": 0.02},
    }
    for label, overrides in variants.items():
        each = [nanoseconds(step, overrides) for step in ("15min", "5min", "1min")]
        yield Row(
            f"Time per step at 15, 5 and 1 minutes, {label}",
            ", ".join(f"{value:.0f}" for value in each) + " ns",
            "linear: within 2×",
            each[-1] <= 2 * each[0],
        )
    hourly, *peaks = (peak_memory_gb(_whole_run, step)[0] for step in ("1h", "3min", "1min"))
    each = [1e9 * (gb - hourly) / (8760 * (n - 1)) for gb, n in zip(peaks, (20, 60), strict=True)]
    measured = f"{each[0]:,.0f}, {each[1]:,.0f} bytes"
    yield Row(
        "Memory per step at 3 and 1 minutes", measured, "linear: within 2×", each[1] <= 2 * each[0]
    )
    yield Row("Whole peak memory, one-minute year", f"{peaks[1]:.2f} GB", "< 1 GB", peaks[1] < 1)


def _sizing() -> Iterator[Row]:
    household = prepared("tariffs", ONE_CASE | SIZING)

    def lifetime() -> Lifetime:
        return Lifetime(household)

    fast, found = timed(lambda: sizing.best_sizes(lifetime()), 3)
    network = build_network(sizing.expansion(household, {}))
    slow, _ = timed(partial(optimize, network))
    expected = solved_sizes(household.premises, network)
    yield _ratio("Sizing: search against the expansion problem", fast, slow, 200)
    sizes = " against ".join(
        "{pv:.3f} kWp, {battery:.3f} kWh".format(**s) for s in (found, expected)
    )
    is_near = all(abs(found[name] - expected[name]) <= 0.01 for name in found)
    yield Row("Sizing: the sizes found", sizes, "within 0.01", is_near)
    lost = lifetime().npv_eur(expected) - lifetime().npv_eur(found)
    yield Row("Sizing: NPV lost by the search", f"{lost:.0e} EUR", "≤ 0.01 EUR", lost <= 0.01)


def run() -> Iterator[Row]:
    yield from _dispatch()
    yield from _scaling()
    yield from _sizing()
