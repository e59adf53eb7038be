"""Running a scenario: check every case, solve each, and join them into a result."""

import logging
import re
from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import xarray as xr

from sunworth import notes
from sunworth.components.scenario import Scenario
from sunworth.data.inputs import Inputs
from sunworth.errors import Fault, InputError, SolveError
from sunworth.reports.section import case_label
from sunworth.scenarios import storage
from sunworth.scenarios.assemble import assemble
from sunworth.scenarios.batch import Batch, Keep, Solved, kept, solve_here
from sunworth.scenarios.distribute import solve_on
from sunworth.scenarios.journal import Journal
from sunworth.scenarios.provenance import attributes, files_in, run_key
from sunworth.scenarios.result import Result
from sunworth.scenarios.source import ScenarioLike, Source
from sunworth.scenarios.sweep import Sweep
from sunworth.studies.common.study import pdf_writer

if TYPE_CHECKING:
    import pypsa

Progress = Callable[[int, int], None]

_KEEP_ALL_UP_TO_CASES = 64
_MOST_FAULTS = 20
_MOST_CAUSES = 10
_SOME_FAILED = "Some cases failed and have no figures. The column `error` gives the causes."
_ADDRESS = re.compile(r"((tcp|tls)://)?[^/\s]+:\d{1,5}")
_log = logging.getLogger(__name__)


def run(
    scenario: ScenarioLike,
    *,
    overrides: Mapping[str, Any] | None = None,
    out: str | Path | None = None,
    pdf: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Result:
    """Solve a scenario: a file, an example's name, a dict, or one built from typed components.

    `overrides` sets dotted keys, as `--set` does. `out` and `pdf` save the result as `Result.save`
    does; a sweep also saves its cases there as they finish, and goes on from them when run again.
    `workers` starts that many local processes for a sweep; `scheduler` is the address of an
    existing Dask cluster. `progress` is called with the number of cases done and their total.

    Raises InputError for bad input, and SolveError if a case fails. Where other cases of the
    sweep did not, they are saved, and the error's `result` holds them.
    """
    source, inputs = Source.of(scenario, overrides), Inputs()
    folder = None if out is None else Path(out).expanduser()
    report = progress or (lambda done, total: None)
    _check_cluster(workers, scheduler)
    with ExitStack() as stack:
        with source.locating(), notes.collect() as made:
            if pdf and folder is None:
                raise InputError("a PDF needs a folder to write to. Add --out DIR.")
            if pdf:
                pdf_writer(source.study)
            grid = Sweep.of(source)
            if folder:
                stack.enter_context(storage.locked(folder))
            first = _check(grid, inputs)
            keep = _keep(first, len(grid))
            if len(grid) == 1:
                report(0, 1)
                if scheduler or workers:
                    _log.info("A single case is solved in this process.")
                outcome = source.study.solve(first, inputs, False)
                solved, network = [kept(outcome, keep)], outcome.network
                report(1, 1)
            else:
                journal = Journal(folder, run_key(grid, inputs)) if folder else None
                solved = _sweep(grid, inputs, keep, journal, workers, scheduler, report)
                network = None
            failure = _failure(grid, solved)
            result = Result(_dataset(grid, first, inputs, solved, made), network)
        if folder:
            storage.write_folder(folder, result._writers(pdf))
            if not failure:
                (folder / storage.JOURNAL).unlink(missing_ok=True)
    # The report needs that warning; the caller gets the error.
    notes.replay(note for note in made if note.text != _SOME_FAILED)
    if failure:
        failure.result = result
        raise failure
    return result


def build_network(
    scenario: ScenarioLike, *, overrides: Mapping[str, Any] | None = None
) -> "pypsa.Network":
    """The unsolved network of a single case, to extend, solve and pass to `evaluate`."""
    source, inputs = Source.of(scenario, overrides), Inputs()
    with source.locating():
        return source.study.build_network(_check(_single(source), inputs), inputs)


def evaluate(
    scenario: ScenarioLike,
    network: "pypsa.Network",
    *,
    overrides: Mapping[str, Any] | None = None,
) -> Result:
    """The scenario's usual result, from a network that came from `build_network` and is solved."""
    source, inputs = Source.of(scenario, overrides), Inputs()
    with source.locating(), notes.collect() as made:
        grid = _single(source)
        case = _check(grid, inputs)
        notes.assume("The network was solved by the user and may differ from the scenario.")
        outcome = source.study.evaluate(case, inputs, network)
        dataset = _dataset(grid, case, inputs, [kept(outcome, _keep(case, 1))], made)
    notes.replay(made)
    return Result(dataset, outcome.network)


def _single(source: Source) -> Sweep:
    grid = Sweep.of(source)
    if len(grid) > 1:
        keys = ", ".join(dimension.name for dimension in grid.dimensions)
        mend = f"Fix {keys} with `overrides`."
        raise InputError(f"has {len(grid)} cases, but a network is one case. {mend}", "sweep")
    return grid


def _check_cluster(workers: int | None, scheduler: str | None) -> None:
    if workers is not None and scheduler is not None:
        raise InputError("workers starts a cluster and scheduler names one. Give only one of them.")
    if workers is not None and (not isinstance(workers, int) or workers < 1):
        raise InputError(f"must be a whole number from 1, not {workers}.", "workers")
    if scheduler is not None and not _ADDRESS.fullmatch(str(scheduler)):
        raise InputError(f"must be an address like tcp://host:8786, not {scheduler}.", "scheduler")


def _check(grid: Sweep, inputs: Inputs) -> Scenario:
    """Find the faults of all cases before solving any. Returns the first case."""
    study = grid.source.study
    faults: dict[Fault, None] = {}
    for position in grid.positions():
        try:
            case = grid.case(position)
            for key, file in files_in(case):
                inputs.add(file, key)
            study.check(case, inputs)
        except InputError as error:
            faults |= dict.fromkeys(error.faults)
            if len(faults) >= _MOST_FAULTS:
                break
    if faults:
        raise InputError.of(faults)
    return grid.case(next(grid.positions()))


def _keep(first: Scenario, count: int) -> Keep:
    if first.keep != "auto":
        return first.keep
    if count <= _KEEP_ALL_UP_TO_CASES:
        return "all"
    notes.assume("Only the summary of this large sweep is kept. Set `keep` for more.")
    return "summary"


def _sweep(
    grid: Sweep,
    inputs: Inputs,
    keep: Keep,
    journal: Journal | None,
    workers: int | None,
    scheduler: str | None,
    report: Progress,
) -> list[Solved]:
    """All cases in the grid's order, with their notes in that order wherever they were solved."""
    solved: dict[int, Solved] = {}

    def take(batch: Batch) -> None:
        solved.update(batch.cases)
        inputs.checksums.update(batch.checksums)

    for batch in journal.read() if journal else ():
        take(batch)
    if solved:
        _log.info("Going on from %s of %s cases.", f"{len(solved):,}", f"{len(grid):,}")
    report(len(solved), len(grid))
    numbers = [number for number in range(len(grid)) if number not in solved]
    with closing(_batches(grid, numbers, inputs, keep, workers, scheduler)) as batches:
        for batch in batches:
            if journal:
                journal.append(batch)
            take(batch)
            report(len(solved), len(grid))
    cases = [solved[number] for number in range(len(grid))]
    notes.replay(dict.fromkeys(note for case in cases for note in case.notes))
    return cases


def _batches(
    grid: Sweep,
    numbers: Sequence[int],
    inputs: Inputs,
    keep: Keep,
    workers: int | None,
    scheduler: str | None,
) -> Generator[Batch, None, None]:
    if not numbers or not (scheduler or (workers or 1) > 1):
        yield from solve_here(grid, numbers, inputs, keep)
        return
    from sunworth.scenarios.cluster import existing, local

    with existing(scheduler) if scheduler else local(min(workers or 1, len(numbers))) as cluster:
        yield from solve_on(cluster, grid, numbers, inputs, keep)


def _failure(grid: Sweep, solved: list[Solved]) -> SolveError | None:
    """The error that names the failed cases by cause. Raised here if no case is left to keep."""
    causes: dict[str, list[int]] = {}
    for number, case in enumerate(solved):
        if case.error:
            causes.setdefault(case.error, []).append(number)
    if not causes:
        return None
    count = sum(map(len, causes.values()))
    lines = [f"{count:,} of {len(grid):,} cases failed:"]
    for cause, (number, *others) in list(causes.items())[:_MOST_CAUSES]:
        more = f" (and {len(others):,} more)" if others else ""
        lines.append(f"  {case_label(grid.labels(grid.position(number)))}{more}: {cause}")
    if len(causes) > _MOST_CAUSES:
        lines.append(f"  ... and {len(causes) - _MOST_CAUSES:,} more causes.")
    failure = SolveError("\n".join(lines))
    if count == len(grid):
        raise failure
    notes.warn(_SOME_FAILED)
    return failure


def _dataset(
    grid: Sweep, first: Scenario, inputs: Inputs, solved: list[Solved], made: list[notes.Note]
) -> xr.Dataset:
    study = grid.source.study
    dataset = assemble(grid, study, solved)
    if study.finish:
        dataset = study.finish(dataset, first)
    return dataset.assign_attrs(attributes(grid, first, inputs, made))
