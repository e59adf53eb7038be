"""Running a scenario: check every case, solve each, and join them into a result."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import xarray as xr

from sunworth import notes
from sunworth.analysis.section import case_label
from sunworth.data.inputs import Inputs
from sunworth.errors import Fault, InputError, SolveError, suggestion
from sunworth.scenarios.assemble import Solved, assemble
from sunworth.scenarios.provenance import attributes, files_in
from sunworth.scenarios.result import Result
from sunworth.scenarios.schema import Scenario
from sunworth.scenarios.source import ScenarioLike, Source
from sunworth.scenarios.study import Outcome
from sunworth.scenarios.sweep import Grid

if TYPE_CHECKING:
    import pypsa

_KEEP_ALL_UP_TO_CASES = 64
_MOST_FAULTS = 20


def run(
    scenario: ScenarioLike,
    *,
    overrides: Mapping[str, Any] | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Result:
    """Solve a scenario: a file, an example's name, a dict, or one built from typed components.

    `overrides` sets dotted keys, as `--set` does. `progress` is called with the number of cases
    done and their total. Raises InputError for bad input, and SolveError if a solve fails.
    """
    source, inputs = Source.of(scenario, overrides), Inputs()
    with source.locating(), notes.collect() as made:
        grid = Grid.of(source)
        first = _check(grid, inputs)
        solved: list[Solved] = []
        for position in grid.positions():
            if progress:
                progress(len(solved), len(grid))
            try:
                outcome = source.study.solve(grid.case(position), inputs, len(grid) > 1)
            except SolveError as error:
                label = case_label(grid.labels(position))
                raise SolveError(f"{label}: {error}" if label else str(error)) from None
            solved.append(_kept(outcome, first, len(grid)))
        if progress:
            progress(len(solved), len(grid))
        dataset = _dataset(grid, first, inputs, solved, made)
    notes.replay(made)
    return Result(dataset, outcome.network if len(grid) == 1 else None)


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
        dataset = _dataset(grid, case, inputs, [_kept(outcome, case, 1)], made)
    notes.replay(made)
    return Result(dataset, outcome.network)


def _single(source: Source) -> Grid:
    grid = Grid.of(source)
    if len(grid) > 1:
        keys = ", ".join(dimension.name for dimension in grid.dimensions)
        mend = f"Fix {keys} with `overrides`."
        raise InputError(f"has {len(grid)} cases, but a network is one case. {mend}", "sweep")
    return grid


def _check(grid: Grid, inputs: Inputs) -> Scenario:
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


def _kept(outcome: Outcome, scenario: Scenario, count: int) -> Solved:
    summary = {**outcome.summary, "engine": outcome.engine, "solve_seconds": outcome.solve_seconds}
    keep = scenario.keep
    if keep == "auto" and count > _KEEP_ALL_UP_TO_CASES:
        notes.assume("Only the summary of this large sweep is kept. Set `keep` for more.")
        keep = "summary"
    if keep == "summary":
        return Solved(summary, None)
    details = outcome.details()
    if isinstance(keep, tuple):
        for name in set(keep) - set(details.data_vars) - set(summary):
            mend = suggestion(name, map(str, details.data_vars))
            raise InputError(f"there is no variable {name}. {mend}", "keep")
        details = details[[name for name in keep if name in details]]
    return Solved(summary, details)


def _dataset(
    grid: Grid, first: Scenario, inputs: Inputs, solved: list[Solved], made: list[notes.Note]
) -> xr.Dataset:
    study = grid.source.study
    dataset = assemble(grid, study, solved)
    if study.finish:
        dataset = study.finish(dataset, first)
    return dataset.assign_attrs(attributes(grid, first, inputs, made))
