"""The time limit of one solve, and signs of life while it runs."""

import logging
import sys
import threading
import time
from contextvars import ContextVar
from typing import Self

from sunworth.errors import SolveError

_FIRST_REPORT_SECONDS = 2.0
_REPORT_SECONDS = 5.0

logger = logging.getLogger("sunworth.solver")
_running: ContextVar["Clock | None"] = ContextVar("clock", default=None)


class OutOfTime(SolveError):
    """The time limit came before any solution."""


class Clock:
    """Counts from its creation. Inside a `with` block, it reports `activity` now and then.

    A clock within another leaves the reporting to that one.
    """

    def __init__(self, limit_seconds: float, subject: str = "the programme") -> None:
        self.limit_seconds, self.subject = limit_seconds, subject
        self.activity = "starting"
        self._start = time.monotonic()
        self.inner: Clock | None = None
        self._done = threading.Event()

    @property
    def elapsed_seconds(self) -> float:
        return time.monotonic() - self._start

    @property
    def left_seconds(self) -> float:
        return max(self.limit_seconds - self.elapsed_seconds, 0.0)

    def out_of_time(self) -> OutOfTime:
        return OutOfTime(
            f"found no solution for {self.subject} within the time limit of "
            f"{self.limit_seconds:g} s. Raise the limit, or use fewer time steps."
        )

    def check(self) -> None:
        if not self.left_seconds:
            raise self.out_of_time()

    def __enter__(self) -> Self:
        self._outer, self._token = _running.get(), _running.set(self)
        if self._outer:
            self._outer.inner = self
            return self
        self._reporter = threading.Thread(target=self._report, daemon=True)
        self._reporter.start()
        return self

    def __exit__(self, *_: object) -> None:
        _running.reset(self._token)
        if self._outer:
            self._outer.inner = None
            return
        self._done.set()
        self._reporter.join()

    def _report(self) -> None:
        pause = _FIRST_REPORT_SECONDS
        while not self._done.wait(pause):
            inner = self.inner
            activity = f"{self.activity}, {inner.activity}" if inner else self.activity
            _show(f"Solving {self.subject}, {self.elapsed_seconds:.0f} s: {activity}.")
            pause = max(_REPORT_SECONDS, self.elapsed_seconds / 10)


def _show(text: str) -> None:
    """Log it, or print it if nobody has said what to do with sunworth's log."""
    if logger.isEnabledFor(logging.INFO):
        logger.info(text)
    elif not (logger.level or logging.getLogger("sunworth").level or logger.manager.disable):
        print(text, file=sys.stderr, flush=True)
