"""Whole runs of the examples.

What `sunworth run EXAMPLE --out DIR` spends, each in a fresh process with the kernels already
compiled. Solving is the sum of `solve_seconds`. Preparing is the rest of the run: imports, reading,
the PV model and metrics. Writing is mostly drawing the plots and, for a single case, importing
PyPSA to save its network. Times are wall time.
"""

import tempfile
import time
from collections.abc import Iterator

import sunworth as sw
from benchmarks.harness import Row, peak_memory_gb


def _phases_seconds(example: str) -> tuple[float, float, float]:
    start = time.perf_counter()
    result = sw.run(example)
    ran = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        result.save(folder)
    solving = result.summary["solve_seconds"].sum()
    return ran - start - solving, solving, time.perf_counter() - ran


def run() -> Iterator[Row]:
    for example in sw.examples():
        memory, seconds = peak_memory_gb(_phases_seconds, example)
        phases = "preparing {:.1f}, solving {:.1f}, writing {:.1f}".format(*seconds)
        yield Row(f"`{example}`", f"{sum(seconds):.1f} s ({phases}); {memory:.2f} GB")
