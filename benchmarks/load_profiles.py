"""Load profiles, portfolio and seasonal storage.

Each study's example runs on the standard calendar of 32,256 quarter hours. The baseline builds
the full PyPSA network of every case and solves it once on HiGHS. The kernel solves the same cases,
merging of steps included. Both are processor times after the profiles and the PV output have been
made. A whole run is `sunworth.run` with `keep: summary`, which makes those too.
"""

from collections.abc import Iterator
from typing import Any

import sunworth as sw
from benchmarks.harness import Row, timed
from sunworth import notes
from sunworth.data.inputs import Inputs
from sunworth.dispatch.highs import optimize
from sunworth.scenarios.source import Source
from sunworth.scenarios.sweep import Sweep
from sunworth.studies.common.study import Outcome

_STORE_ALONE = {
    "storage.yearly_cost_eur_per_kwh": 0,
    "certificate_eur_per_kwh": 0,
    "sweep.pv_ratio": [1.1, 1.25, 1.5, 2.0],
}


def compare(
    what: str, example: str, overrides: dict[str, Any], column: str, target: int
) -> Iterator[Row]:
    source = Source.of(example, overrides)
    grid, study, inputs = Sweep.of(source), source.study, Inputs()
    cases = [grid.case(position) for position in grid.positions()]

    def by_network(case: Any) -> tuple[float, Outcome]:
        def solved() -> Any:
            network = study.build_network(case, inputs)
            optimize(network)
            return network

        seconds, network = timed(solved)
        return seconds, study.evaluate(case, inputs, network)

    with notes.collect():
        for case in cases:
            study.check(case, inputs)
        fast_s, fast = timed(lambda: [study.solve(case, inputs, True) for case in cases])
        whole_s, _ = timed(lambda: sw.run(example, overrides=overrides | {"keep": "summary"}))
        slow_s = difference = 0.0
        for case, outcome in zip(cases, fast, strict=True):
            seconds, exact = by_network(case)
            slow_s += seconds
            ratio = float(outcome.summary[column]) / float(exact.summary[column])
            difference = max(difference, abs(ratio - 1))
    speed = f"{slow_s / fast_s:,.0f}× ({fast_s * 1000:.1f} ms against {slow_s:.0f} s)"
    yield Row(f"{what}: kernel against network", speed, f"≥ {target}×", slow_s >= target * fast_s)
    yield Row(f"{what}: whole run against network", f"{slow_s / whole_s:,.0f}× ({whole_s:.2f} s)")
    label = f"{what}: largest relative difference in `{column}`"
    yield Row(label, f"{difference:.0e}", "≤ 1e-06", difference <= 1e-6)


def run() -> Iterator[Row]:
    import sunworth.networks.model  # noqa: F401  (importing is not timed)

    table_2 = {"pv.lcoe_eur_per_kwh": 0.20}
    yield from compare("PV size, 11 profiles", "load-profiles", table_2, "cost_eur", 200)
    yield from compare("Portfolio, 2 windows", "portfolio", {}, "cost_eur", 10)
    yield from compare(
        "Least store, 4 ratios", "seasonal-storage", _STORE_ALONE, "storage_ratio", 200
    )
