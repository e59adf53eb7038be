"""Prosumer market.

Ten kinds of home in each of 23 regions, six million in all and each with a battery, on the bundled
year. Import follows the market with VAT, and export without. A plain dispatch is
`network.optimize(io_api="direct")` of the market study. Times are processor seconds for the whole
`sw.run`, in a fresh process.
"""

from collections.abc import Iterator
from typing import Any

import sunworth as sw
from benchmarks.harness import Row, peak_memory_gb, timed
from sunworth.dispatch.highs import optimize

PROFILES = ["single", "couple", "retired_couple", "family", "H0"]


def scenario() -> dict[str, Any]:
    households = {
        f"home {n}": {
            "count": 600_000,
            "load": {"profile": PROFILES[n % 5], "annual_kwh": 2500 + 400 * n},
            "pv": {"kwp": 3 + 0.7 * n, "tilt": 35, "azimuth": 135 + 45 * (n % 3)},
            "battery": {
                "usable_kwh": 3 + 3 * (n % 4),
                "charge_efficiency": 0.95,
                "discharge_efficiency": 0.95,
            },
        }
        for n in range(10)
    }
    tariff = {
        "buy": {"spot": "market", "eur_per_kwh": 0.2, "vat": 0.19},
        "sell": {"spot": "market"},
    }
    return {"study": "prosumer_market", "households": households, "tariff": tariff}


def _equilibrium() -> tuple[float, float, int]:
    seconds, result = timed(lambda: sw.run(scenario()))
    return seconds, result.summary["convergence_gap"].item(), result.summary["iterations"].item()


def run() -> Iterator[Row]:
    network = sw.build_network({"study": "market"})
    plain, _ = timed(lambda: optimize(network))
    memory, (seconds, gap, solves) = peak_memory_gb(_equilibrium)
    yield Row("One plain dispatch", f"{plain:.1f} s")
    yield Row("Gap of 230 types", f"{100 * gap:.3f} % after {solves} solves", "0.1 %", gap <= 1e-3)
    measured = f"{seconds:.0f} s, or {seconds / plain:.1f} plain dispatches"
    yield Row("Cost", measured, "at most 20", seconds <= 20 * plain)
    yield Row("Peak memory", f"{memory:.2f} GB", "under 4 GB", memory < 4)
