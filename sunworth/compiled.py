"""Compiling kernels with numba, wherever the package is installed."""

from collections.abc import Callable
from typing import Any, TypeVar

from numba import njit

F = TypeVar("F", bound=Callable[..., Any])


def compiled(**options: Any) -> Callable[[F], F]:
    """`njit` with a cache on disk, or without one where numba finds no folder to write to.

    Kernels release the GIL, so that progress can be reported while they run.
    """
    options["nogil"] = True

    def decorate(function: F) -> F:
        try:
            return njit(cache=True, **options)(function)
        except RuntimeError:
            return njit(**options)(function)

    return decorate
