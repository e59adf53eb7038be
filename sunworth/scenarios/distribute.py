"""Handing a sweep's cases to the workers of a cluster, one batch to each at a time."""

import asyncio
import logging
import math
import pickle
import queue
import threading
import time
import warnings
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import cloudpickle

from sunworth.data.inputs import Inputs
from sunworth.errors import InputError, SolveError
from sunworth.notes import Note
from sunworth.scenarios.batch import Batch, Keep, SolvedCase, solve_batch
from sunworth.scenarios.provenance import versions
from sunworth.scenarios.sweep import Sweep

if TYPE_CHECKING:
    from distributed import Future

    from sunworth.scenarios.cluster import Cluster

WAIT_FOR_WORKERS_SECONDS = 60.0
_POLL_SECONDS = 0.1
_MOST_LOSSES = 3
# The cases of a process share its Inputs, and PyPSA's options are global.
_ONE_AT_A_TIME = threading.Lock()
_log = logging.getLogger(__name__)


def solve_on(
    cluster: "Cluster", sweep: Sweep, numbers: Sequence[int], inputs: Inputs, keep: Keep
) -> Iterator[Batch]:
    """Solve the numbered cases on a cluster. Batches come in any order."""
    try:
        yield from _Distribution(cluster, sweep, numbers, inputs, keep).batches()
    except (OSError, CancelledError) as error:
        raise SolveError(f"lost {cluster.name}: {error}.") from None


class _Distribution:
    """Each batch is tied to one worker, so that it is known which cases a lost worker held."""

    def __init__(
        self, cluster: "Cluster", sweep: Sweep, numbers: Sequence[int], inputs: Inputs, keep: Keep
    ) -> None:
        self.cluster, self.sweep, self.keep = cluster, sweep, keep
        self.waiting = deque(numbers)
        self.running: dict[str, tuple[Future, list[int]]] = {}
        self.losses: Counter[int] = Counter()
        self.size = 1
        self.finished: queue.SimpleQueue[Future] = queue.SimpleQueue()
        # A task rather than scattered data: the scheduler can make it again for a new worker.
        self.inputs = self._submit(pickle.loads, cloudpickle.dumps(inputs))

    def batches(self) -> Iterator[Batch]:
        staffed_at = time.monotonic()
        while self.waiting or self.running:
            workers = self.cluster.workers()
            if workers:
                staffed_at = time.monotonic()
            elif time.monotonic() - staffed_at > WAIT_FOR_WORKERS_SECONDS:
                raise SolveError(
                    f"{self.cluster.name} has had no workers for {WAIT_FOR_WORKERS_SECONDS:g} s. "
                    "Start some, and run again."
                )
            done = [self._collect(address, address in workers) for address in list(self.running)]
            for address in workers - self.running.keys():
                self._send(address, len(workers))
            yield from filter(None, done)
            with suppress(queue.Empty):
                self.finished.get(timeout=_POLL_SECONDS)

    def _submit(self, *task: Any, **options: Any) -> "Future":
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self.cluster.client.submit(*task, pure=False, **options)

    def _send(self, address: str, worker_count: int) -> None:
        numbers: list[int] = []
        for _ in range(min(self.size, math.ceil(len(self.waiting) / worker_count))):
            # A case that was on a lost worker goes alone, in case it was the cause.
            if numbers and (self.losses[numbers[0]] or self.losses[self.waiting[0]]):
                break
            numbers.append(self.waiting.popleft())
        if not numbers:
            return
        # Validated here, where `~` and relative paths have their meaning.
        cases = pickle.dumps([(n, self.sweep.case(self.sweep.position(n))) for n in numbers])
        future = self._submit(_work, cases, self.inputs, self.keep, versions(), workers=[address])
        future.add_done_callback(self.finished.put)
        self.running[address] = future, numbers

    def _collect(self, address: str, is_alive: bool) -> Batch | None:
        """A worker's batch, if it is finished. Cases that it did not reach wait again."""
        future, numbers = self.running[address]
        if is_alive and not future.done():
            return None
        batch = self._fetch(future) if is_alive else None
        if is_alive and batch is None:
            return None
        del self.running[address]
        future.cancel()
        if batch is None:
            return self._lost(address, numbers)
        self.size = 2 * len(batch.cases)
        self.waiting.extendleft(n for n in reversed(numbers) if n not in batch.cases)
        return batch

    def _fetch(self, future: "Future") -> Batch | None:
        """None if the worker died between finishing the batch and handing it over."""
        client = self.cluster.client
        try:
            return client.sync(_result, future)
        except (InputError, CancelledError):
            raise
        except Exception as error:
            raise SolveError(
                f"{self.cluster.name} cannot run the cases: {type(error).__name__}: {error}. "
                "Its scheduler and workers need the same Python and sunworth as this machine."
            ) from None

    def _lost(self, address: str, numbers: list[int]) -> Batch | None:
        _log.info("The worker %s was lost. Its cases go to another.", address)
        self.losses.update(numbers)
        if self.losses[numbers[0]] < _MOST_LOSSES:
            self.waiting.extendleft(reversed(numbers))
            return None
        error = f"{_MOST_LOSSES} workers died on this case, perhaps for lack of memory."
        return Batch({numbers[0]: SolvedCase({}, error=error)}, {})


async def _result(future: "Future") -> Batch | None:
    """Dask's own `result` would wait for ever for a lost worker to make the batch again."""
    fetching = asyncio.ensure_future(future)
    while not fetching.done():
        if not future.done():
            fetching.cancel()
            return None
        await asyncio.wait([fetching], timeout=_POLL_SECONDS)
    return fetching.result()


def _work(cases: bytes, inputs: Inputs, keep: Keep, expected: dict[str, str]) -> Batch:
    """Runs on a worker."""
    with _ONE_AT_A_TIME:
        batch = solve_batch(pickle.loads(cases), inputs, keep)
    others = tuple(
        Note("warning", f"Cases were solved on a worker with {name} {found}, not {expected[name]}.")
        for name, found in versions().items()
        if found != expected[name]
    )
    noted = {n: case._replace(notes=case.notes + others) for n, case in batch.cases.items()}
    return Batch(noted, batch.checksums)
