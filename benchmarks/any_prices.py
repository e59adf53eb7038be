"""The battery kernel at any prices.

A family with 5 kWp and 5 kWh, on a 15-minute year, buys at the day-ahead price of 2018 plus a fee
and sells at the day-ahead price; that is the usual time. Then the fee is cut until the buy price is
negative in some hours, or the sell price is fixed above the cheapest third of the buy prices. The
hard years have no target. Times are processor time, and include the whole schedule and the check
against the lower bound.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

import sunworth
from benchmarks.harness import Row, timed
from sunworth import notes
from sunworth.components.home import Home, Storage
from sunworth.dispatch.battery import optimal

BATTERY = Storage(
    capacity_kwh=5,
    charge_kw=2.5,
    discharge_kw=2.5,
    charge_efficiency=0.95,
    discharge_efficiency=0.95,
)


def _home(minutes: int) -> Home:
    scenario = {
        "study": "household",
        "year": 2018,
        "step": f"{minutes}min",
        "site": "Potsdam",
        "load": {"profile": "family", "annual_kwh": 4500},
        "pv": {"kwp": 5},
        "tariff": {"buy": {"eur_per_kwh": 0.2, "spot": "bundled"}, "sell": {"spot": "bundled"}},
    }
    data = sunworth.run(scenario).dataset
    names = ("load_kw", "pv_kw", "buy_eur_per_kwh", "sell_eur_per_kwh")
    series: dict[str, Any] = {name: np.array(data[name], dtype=float).ravel() for name in names}
    return Home(step_hours=minutes / 60, storage=BATTERY, **series)


def _third_above(home: Home) -> Home:
    fixed = np.quantile(home.buy_eur_per_kwh, 1 / 3)
    return home._replace(sell_eur_per_kwh=np.full(len(home.load_kw), fixed))


def _row(what: str, usual: Home, home: Home, target: int | None = None) -> Row:
    repeat = 20 if target else 1
    base, _ = timed(partial(optimal, usual), 20)
    with notes.collect() as noted:
        seconds, _ = timed(partial(optimal, home), repeat)
    measured = f"{seconds / base:,.1f}× ({1000 * seconds:,.0f} ms against {1000 * base:,.1f} ms)"
    measured += ", not proven" if noted else ""
    if target is None:
        return Row(what, measured)
    return Row(what, measured, f"≤ {target}×", seconds <= target * base and not noted)


def run() -> Iterator[Row]:
    usual = _home(15)
    spot = usual.sell_eur_per_kwh
    for fee in (0.05, 0.0):
        hours = usual.step_hours * np.count_nonzero(spot + fee < 0)
        home = usual._replace(buy_eur_per_kwh=spot + fee)
        yield _row(f"Negative buy prices in {hours:.0f} hours", usual, home, 5)
    third = _third_above(usual)
    yield _row("Sell above buy in a third of the steps", usual, third, 100)

    negative = usual._replace(buy_eur_per_kwh=spot - 0.2, sell_eur_per_kwh=spot - 0.22)
    yield _row("Hard: negative prices all year", usual, negative)
    start = np.arange(len(spot)) * usual.step_hours < 48
    deserted = third._replace(load_kw=start * usual.load_kw, pv_kw=start * usual.pv_kw)
    yield _row("Hard: a third above, no load or PV after two days", usual, deserted)
    large = third.storage._replace(capacity_kwh=200 * third.storage.charge_kw)
    yield _row("Hard: a third above, a battery of 200 hours", usual, third._replace(storage=large))
    minutes = _home(1)
    yield _row("Hard: a third above, one-minute steps", minutes, _third_above(minutes))
