"""Reaching a Dask cluster, or starting one on loopback. Imported only by runs that use one."""

import logging
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from importlib.metadata import PackageNotFoundError, version

import dask.config
from distributed import Client, LocalCluster

from sunworth.errors import InputError

CONNECT_SECONDS = 5.0
_LOOPBACK = "127.0.0.1"
_ONE_THREAD = ("OMP", "OPENBLAS", "MKL", "NUMBA")
_WORKER_COMMAND = (
    *(sys.executable, "-P", "-m", "distributed.cli.dask_worker"),
    *("--host", _LOOPBACK, "--no-dashboard", "--dashboard-address", f"{_LOOPBACK}:0"),
    *("--no-nanny", "--nthreads", "1", "--memory-limit", "0", "--death-timeout", "30"),
)
_LOCAL_SETTINGS: dict[str, object] = {
    "distributed.scheduler.http.routes": [],
    # A long kernel holds up the heartbeat. A dead local worker is known by its closed socket.
    "distributed.scheduler.worker-ttl": None,
}


class Cluster:
    """A client, and the workers that are fit for this run."""

    def __init__(self, client: Client, name: str, revive: Callable[[], None] | None = None) -> None:
        self.client, self.name = client, name
        self._revive = revive
        self._checked: set[str] = set()

    def workers(self) -> set[str]:
        """Their addresses. Workers come and go, so each is checked when it is first seen."""
        if self.client.status != "running":
            raise ConnectionError("the connection was closed")
        if self._revive:
            self._revive()
        present = set(self.client.nthreads())
        if new := list(present - self._checked):
            # A function of the standard library runs on any worker, whatever it has installed.
            answers = self.client.run(version, "sunworth", workers=new, on_error="return")
            for address, found in answers.items():
                if found == version("sunworth"):
                    self._checked.add(address)
                elif isinstance(found, str | PackageNotFoundError):
                    has = f"sunworth {found}" if isinstance(found, str) else "no sunworth"
                    raise InputError(
                        f"the worker {address} has {has}, but this is sunworth "
                        f"{version('sunworth')}. Install the same version on the cluster."
                    )
        return present & self._checked


@contextmanager
def existing(url: str) -> Iterator[Cluster]:
    """The cluster of the scheduler at `url`, which stays as it is afterwards."""
    with _silenced():
        try:
            client = Client(url, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                f"cannot reach a Dask scheduler at {url}: {str(error).rstrip('.')}. Check the "
                "address, such as tcp://host:8786, and that the scheduler is running."
            ) from None
        with client:
            yield Cluster(client, f"the cluster at {url}")


@contextmanager
def local(count: int) -> Iterator[Cluster]:
    """A scheduler in this process and `count` worker processes, replaced if they die."""
    with ExitStack() as stack:
        stack.enter_context(_silenced())
        scratch = stack.enter_context(tempfile.TemporaryDirectory(prefix="sunworth-"))
        stack.enter_context(dask.config.set(_LOCAL_SETTINGS | {"temporary-directory": scratch}))
        scheduler = LocalCluster(
            n_workers=0,
            host=_LOOPBACK,
            protocol="tcp",
            # Dask always opens an HTTP port. This one serves nothing.
            dashboard_address=f"{_LOOPBACK}:0",
            scheduler_kwargs={"dashboard": False},
            silence_logs=False,
        )
        address = stack.enter_context(scheduler).scheduler_address
        client = stack.enter_context(Client(address, set_as_default=False))
        processes: list[subprocess.Popen] = []

        def revive() -> None:
            processes[:] = [process for process in processes if process.poll() is None]
            while len(processes) < count:
                processes.append(_start_worker(address, scratch))

        try:
            yield Cluster(client, "the local cluster", revive)
        finally:
            for process in processes:
                process.kill()
            for process in processes:
                process.wait()


def _start_worker(address: str, scratch: str) -> subprocess.Popen:
    """Dask's own way would import the user's script again, and change this process's environment.

    The worker ends when it loses the scheduler, so a killed run leaves none behind.
    """
    environment = {f"{library}_NUM_THREADS": "1" for library in _ONE_THREAD} | {
        "PYTHONPATH": os.pathsep.join(filter(None, sys.path)),
        "DASK_TEMPORARY_DIRECTORY": scratch,
        "DASK_LOGGING__DISTRIBUTED": "critical",
        "DASK_DISTRIBUTED__WORKER__HTTP__ROUTES": "[]",
    }
    # In a session of its own, Ctrl-C reaches only the run, which then stops its workers.
    return subprocess.Popen(
        [*_WORKER_COMMAND, address],
        env=os.environ | environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        start_new_session=True,
    )


@contextmanager
def _silenced() -> Iterator[None]:
    """Dask logs each lost connection with a traceback; the run reports it in its own words."""
    loggers = [logging.getLogger(name) for name in ("distributed", "distributed.client")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)
