"""Measuring, and the rows that a topic's `run()` yields."""

import multiprocessing
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

T = TypeVar("T")


class Row(NamedTuple):
    what: str
    measured: str
    target: str = ""
    met: bool | None = None


def timed(work: Callable[[], T], repeat: int = 1) -> tuple[float, T]:
    """The least processor time of `work` in seconds, over all its threads, and its value."""
    seconds = []
    for _ in range(repeat):
        start = time.process_time()
        value = work()
        seconds.append(time.process_time() - start)
    return min(seconds), value


def _with_peak(work: Callable[..., T], *arguments: Any) -> tuple[float, T]:
    value = work(*arguments)
    # Unlike getrusage, this peak does not inherit the parent's.
    status = Path("/proc/self/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e9, value


def peak_memory_gb(work: Callable[..., T], *arguments: Any) -> tuple[float, T]:
    """Peak resident memory of a fresh process that runs a module-level function, and its value."""
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak, work, *arguments).result()
