"""Forecast-based control.

A one-minute year under `dynamic_limit` with `history` forecasts has 35,040 plans of 60 intervals.
The home is the `feed-in-limit` example at 0.4 kW/kWp. The kernel's time covers the whole year: all
plans, their correction and the flows. HiGHS solves the plans of the week from 1 April, each from
the last basis, and only the time within its `run()` counts; that is scaled to a year. Rolling
`optimal` is measured alike. Times are processor time. Memory is the peak of a fresh process that
runs the scenario and keeps all its series.
"""

import time
from collections.abc import Iterator
from functools import partial
from typing import Any
from unittest.mock import patch

import highspy
import numpy as np

import sunworth
from benchmarks.harness import Row, peak_memory_gb, timed
from sunworth.components.home import Home, Storage
from sunworth.dispatch import forecasts
from sunworth.dispatch.control import limit_feed_in
from sunworth.dispatch.forecasts import Tables
from sunworth.dispatch.rolling import least_cost

PLANS, WEEK, FIRST = 35_040, 7 * 96, 90 * 96


def whole_run() -> sunworth.Result:
    return sunworth.run("feed-in-limit", overrides={"sweep": {}, "step": "1min"})


def _run_and_drop() -> None:
    whole_run()


def _history(home: Home) -> Tables:
    pv, load = (forecasts.interval_means(kw, 15) for kw in (home.pv_kw, home.load_kw))
    return Tables(
        forecasts.pv_from_history(pv, 60, 0.25), forecasts.load_from_history(load, 60, 0.25), 15, 15
    )


def _within_highs(work: Any) -> tuple[float, Any]:
    """The processor time that `work` spends in HiGHS's `run`, and its value."""
    seconds, solve = [], highspy.Highs.run

    def clocked(highs: highspy.Highs) -> Any:
        start = time.process_time()
        status = solve(highs)
        seconds.append(time.process_time() - start)
        return status

    with patch.object(highspy.Highs, "run", clocked):
        value = work()
    # The first solve is cold.
    return float(np.mean(seconds[1:])) * PLANS, value


def run() -> Iterator[Row]:
    from sunworth.dispatch.plan_programmes import CostPlanner, LimitPlanner

    dataset = whole_run().dataset
    series = [
        dataset[n].values for n in ("load_kw", "pv_kw", "buy_eur_per_kwh", "sell_eur_per_kwh")
    ]
    storage = Storage(5, 5, 5, 0.893, 0.94)
    home = Home._make([1 / 60, *series, storage, 2.0, np.inf, np.inf, 0.0])
    making, tables = timed(partial(_history, home), repeat=2)
    plans, steps = slice(FIRST, FIRST + WEEK), slice(15 * FIRST, 15 * (FIRST + WEEK))
    week = Home._make([home[0], *(values[steps] for values in series), *home[5:]])
    week_tables = Tables(tables.pv_kw[plans], tables.load_kw[plans], 15, 15)

    controllers: dict[str, Any] = {
        "`dynamic_limit`": (
            partial(limit_feed_in, dynamic=True),
            LimitPlanner(storage, 60, 0.25, True),
        ),
        "Rolling `optimal`": (least_cost, CostPlanner(week, 60, 0.25)),
    }
    for name, (control, planner) in controllers.items():
        kernel, _ = timed(partial(control, home, tables), repeat=4)
        highs, solved = _within_highs(partial(control, week, week_tables, planner=planner))
        gap = np.abs(np.array(solved) - np.array(control(week, week_tables))).max()
        measured = f"{highs / kernel:,.0f} × ({kernel:.3f} s against {highs:.1f} s)"
        target = ("at least 100 ×", highs >= 100 * kernel) if "limit" in name else ()
        yield Row(f"{name}: kernel against warm HiGHS", measured, *target)
        yield Row(f"{name}: largest difference in that week", f"{gap:.0e} kW", "1e-06", gap < 1e-6)
    yield Row("Making both forecasts, which either engine needs", f"{making:.2f} s")
    peak_gb, _ = peak_memory_gb(_run_and_drop)
    yield Row("Memory of the one-minute year", f"{peak_gb:.2f} GB", "under 1 GB", peak_gb < 1)
