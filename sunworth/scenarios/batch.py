"""Solving the cases of a sweep a few at a time: the unit that is sent to a worker and saved."""

import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import xarray as xr

from sunworth import notes
from sunworth.components.scenario import Scenario
from sunworth.data.inputs import Inputs
from sunworth.errors import InputError, SolveError, suggestion
from sunworth.notes import Note
from sunworth.scenarios.sweep import Sweep
from sunworth.studies.common.study import Outcome, get_study

BATCH_SECONDS = 0.5
"""Long enough that sending and saving cost little, and short enough to lose."""

Keep = str | tuple[str, ...]


class SolvedCase(NamedTuple):
    """What is kept of one case. A failed case has its `error` and nothing else."""

    summary: Mapping[str, float | str]
    details: xr.Dataset | None = None
    notes: tuple[Note, ...] = ()
    error: str = ""


class Batch(NamedTuple):
    cases: dict[int, SolvedCase]
    """By their number in the sweep."""
    checksums: dict[str, str]
    """Of all files read so far, since solving may read some that checking did not."""


def solve_here(sweep: Sweep, numbers: Sequence[int], inputs: Inputs, keep: Keep) -> Iterator[Batch]:
    """Solve the numbered cases in this process."""
    cases = ((number, sweep.case(sweep.position(number))) for number in numbers)
    while (batch := solve_batch(cases, inputs, keep)).cases:
        yield batch


def solve_batch(cases: Iterable[tuple[int, Scenario]], inputs: Inputs, keep: Keep) -> Batch:
    """Take cases until a batch's time is up, and at least one."""
    solved = {}
    deadline = time.monotonic() + BATCH_SECONDS
    for number, case in cases:
        solved[number] = _attempt(case, inputs, keep)
        if time.monotonic() >= deadline:
            break
    return Batch(solved, dict(inputs.checksums))


def _attempt(case: Scenario, inputs: Inputs, keep: Keep) -> SolvedCase:
    try:
        with notes.collect() as made:
            solved = kept(get_study(case.study).outcome(case, inputs, True), keep)
    except (InputError, SolveError) as error:
        if isinstance(error, InputError) and error.faults[0].key == "keep":
            raise
        return SolvedCase({}, error=str(error))
    except Exception as error:
        # Whatever stops one case, such as a lack of memory, must not cost the others.
        return SolvedCase({}, error=f"{type(error).__name__}: {error}")
    return solved._replace(notes=tuple(made))


def kept(outcome: Outcome, keep: Keep) -> SolvedCase:
    """`keep` is `summary`, `all`, or the names of variables."""
    summary = {**outcome.summary, "engine": outcome.engine, "solve_seconds": outcome.solve_seconds}
    if keep == "summary":
        return SolvedCase(summary)
    details = outcome.details()
    if isinstance(keep, tuple):
        for name in keep:
            if name not in details.data_vars and name not in summary:
                mend = suggestion(name, map(str, details.data_vars))
                raise InputError(f"there is no variable {name}. {mend}", "keep")
        details = details[[name for name in keep if name in details.data_vars]]
        # A series may be one row of a larger array, all of which it would keep alive.
        details = details.copy(data={name: v.values.copy() for name, v in details.items()})
    return SolvedCase(summary, details)
