"""Solving a network on HiGHS, with PyPSA's traps closed."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sunworth.errors import SolveError
from sunworth.networks.base import quiet
from sunworth.stdout import diverted_to

if TYPE_CHECKING:
    import pypsa


@contextmanager
def muted() -> Iterator[None]:
    """Drop the banner that HiGHS prints from C before linopy gets to switch its output off."""
    with Path(os.devnull).open("wb") as sink, diverted_to(sink.fileno()):
        yield


def optimize(network: "pypsa.Network", **options: Any) -> None:
    """`network.optimize` on HiGHS, raising where PyPSA would only return a status."""
    with quiet(), muted():
        _, condition = network.optimize(
            solver_name="highs",
            io_api="direct",
            log_to_console=False,
            include_objective_constant=False,
            **options,
        )
    if condition != "optimal":
        raise SolveError(f"HiGHS found no optimum for the {network.name} network: {condition}.")
