"""Running a home by its strategy, on the right engine."""

import importlib
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from sunworth import notes
from sunworth.components.home import Home, Schedule, Storage
from sunworth.dispatch import battery
from sunworth.dispatch.controller import Controller
from sunworth.networks.household import build_network, read_schedule
from sunworth.studies.common.study import HIGHS_UP_TO_STEPS
from sunworth.studies.household.prepare import Household, require_exact

if TYPE_CHECKING:
    import pypsa


class Dispatch(NamedTuple):
    home: Home
    schedule: Schedule
    engine: Literal["highs", "kernel"]
    network: "pypsa.Network | None" = None
    """The solved network, where HiGHS found the schedule."""


class Operator:
    """Dispatches the homes of one case, and keeps the time that this takes."""

    def __init__(self, household: Household, engine: str) -> None:
        self.household, self.engine = household, engine
        self.seconds = 0.0
        self.controller = Controller(household) if household.case.plans_ahead else None

    def follows_prices(self, kwh: float) -> bool:
        """Whether a change in the level of prices can change the schedule."""
        if self.household.case.strategy != "optimal":
            return False
        return kwh > 0 or self.household.series.prices.buy_eur_per_kwh.min() < 0

    def reported(self, home: Home, kwp: float, *, alone: bool) -> Dispatch:
        """The first year, whose flows are reported. `alone` says that it is a single case."""
        case = self.household.case
        if not case.has_foresight:
            if self.engine == "highs" and case.strategy == "early":
                notes.assume("`early` is a rule with nothing for HiGHS to solve.")
            return self.dispatch(home, kwp)
        small = alone and not case.is_sizing and len(home.load_kw) <= HIGHS_UP_TO_STEPS
        return self._optimal(home, kwp, self.engine == "auto" and small)

    def dispatch(self, home: Home, kwp: float) -> Dispatch:
        """A further year, size or comparison."""
        compile_kernels()
        if self.controller and home.storage.capacity_kwh > 0:
            on_highs = self.engine == "highs"
            self.controller.prepare(on_highs)
            with self.timing():
                schedule = self.controller.run(home, on_highs)
                return Dispatch(home, schedule, "highs" if on_highs else "kernel")
        if self.household.case.strategy != "optimal":
            with self.timing():
                return Dispatch(home, battery.early(home), "kernel")
        return self.with_foresight(home, kwp)

    def with_foresight(self, home: Home, kwp: float) -> Dispatch:
        """The least bill, whatever the case's strategy."""
        coupled_by_peak = home.peak_eur_per_kw > 0 and home.buy_eur_per_kwh.min() < 0
        if home.storage.capacity_kwh > 0 or coupled_by_peak:
            return self._optimal(home, kwp, prefer_highs=False)
        # Without a battery each step stands alone, whatever its prices.
        with self.timing():
            idle_kw = np.zeros(len(home.load_kw))
            return Dispatch(home, battery.settle(home, idle_kw, by_price=True), "kernel")

    def _optimal(self, home: Home, kwp: float, prefer_highs: bool) -> Dispatch:
        if self.engine == "kernel":
            require_exact(home)
        reason = battery.why_inexact(home) if self.engine == "auto" else None
        if reason:
            notes.assume(f"HiGHS solves the dispatch, since the kernel is not exact with {reason}.")
        if reason or prefer_highs or self.engine == "highs":
            with self.timing(highs=True):
                from sunworth.networks.household_model import solve

                network = build_network(self.household.series.axis, home, kwp)
                solve(network)
                return Dispatch(home, read_schedule(network), "highs", network)
        compile_kernels()
        with self.timing():
            return Dispatch(home, battery.optimal(home), "kernel")

    @contextmanager
    def timing(self, *, highs: bool = False) -> Iterator[None]:
        """Count the block as solving. With `highs`, PyPSA is imported before the clock starts."""
        if highs:
            importlib.import_module("sunworth.networks.household_model")
        start = time.perf_counter()
        try:
            yield
        finally:
            self.seconds += time.perf_counter() - start


@cache
def compile_kernels() -> None:
    """Compile the kernels, or load them from the cache, off the clock."""
    one = np.ones(1)
    home = Home(1, one, one, one, one, Storage(1, 1, 1))
    battery.optimal(home)
    battery.early(home)
