"""Sweeps.

The home is that of the `tariffs` example under the two-level tariff, on a 15-minute year. The large
sweep spans 100 PV sizes and 100 battery sizes. Its time is the processor time of `sunworth.run` in
one process: reading, checking, solving, bills and NPV, saving the cases as they come, and writing
the result and its report. Imports and compiling are done beforehand. The kernel's own time is that
of `dispatch.battery.optimal` alone on the same 10,000 homes. Memory is the peak of that process.

The HiGHS sweep spans 64 battery sizes on an hourly year. It is timed by the wall clock, from a warm
process, and the time on two workers includes starting them. It needs two idle cores.
"""

import tempfile
import time
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

import sunworth
from benchmarks.harness import Row, peak_memory_gb, timed
from benchmarks.household import ONE_CASE, prepared
from sunworth.dispatch.battery import optimal

_SIZES = np.linspace(1, 10.9, 100)


def _sizes(kwp: Any, kwh: Any, engine: str) -> dict[str, Any]:
    swept = {"sweep.pv.kwp": kwp, "sweep.battery.usable_kwh": kwh}
    return ONE_CASE | swept | {"engine": engine, "keep": "summary"}


def _large_sweep() -> tuple[float, float, int]:
    """Seconds for the sweep and for its kernels alone, and the number of cases solved."""
    with tempfile.TemporaryDirectory() as out:
        sunworth.run("tariffs", overrides=_sizes([4, 5], [4, 5], "auto"), out=out)
        overrides = _sizes(_SIZES, _SIZES, "auto")
        whole, result = timed(lambda: sunworth.run("tariffs", overrides=overrides, out=out))
    household, kernel = prepared("tariffs", ONE_CASE), 0.0
    for kwp, kwh in product(_SIZES, _SIZES):
        home = household.planned({"pv": kwp, "battery": kwh}).home
        start = time.process_time()
        optimal(home)
        kernel += time.process_time() - start
    return whole, kernel, int(result.summary["bill_eur"].count())


def _on_highs(count: int, workers: int) -> tuple[float, np.ndarray]:
    overrides = _sizes([5], np.linspace(2, 10, count), "highs") | {"step": "1h"}
    start = time.perf_counter()
    result = sunworth.run("tariffs", overrides=overrides, workers=workers)
    return time.perf_counter() - start, result.summary["bill_eur"].to_numpy()


def run() -> Iterator[Row]:
    peak_gb, (whole, kernel, count) = peak_memory_gb(_large_sweep)
    yield Row(
        f"{count:,} household years: sweep against kernel alone",
        f"{whole / kernel:.2f}× ({whole:.1f} s against {kernel:.1f} s)",
        "≤ 2×",
        whole <= 2 * kernel,
    )
    yield Row(f"{count:,} household years: peak memory", f"{peak_gb:.2f} GB", "< 2 GB", peak_gb < 2)
    _on_highs(1, 1)
    (one, bills), (two, same_bills) = _on_highs(64, 1), _on_highs(64, 2)
    measured = f"{one / two:.2f}× ({two:.0f} s against {one:.0f} s)"
    yield Row("HiGHS cases: two workers against one process", measured, "≥ 1.6×", one >= 1.6 * two)
    apart = float(np.abs(bills - same_bills).max())
    yield Row("HiGHS cases: largest difference in a bill", f"{apart:g} EUR", "0 EUR", apart == 0)
