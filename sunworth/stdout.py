"""Diverting standard output below Python, where HiGHS and other C libraries print."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def diverted_to(descriptor: int) -> Iterator[None]:
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(descriptor, 1)
    try:
        yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)
