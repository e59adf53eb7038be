"""One run of HiGHS. As a script, it runs in a child process that can be ended at any time.

It imports nothing from sunworth, so that the child starts quickly.
"""

import os
import pickle
import sys
import threading
import time
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

Message = dict[str, Any]


def run(task: Message, report: Callable[[Message], None]) -> None:
    """Solve, and report each better solution and bound. The last report has a `status`."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    for name, value in task["options"].items():
        highs.setOptionValue(name, value)
    if highs.passModel(*task["model"]) == highspy.HighsStatus.kError or (
        task["hessian"] and highs.passHessian(*task["hessian"]) == highspy.HighsStatus.kError
    ):
        report({"status": "kModelError"})
        return
    bound = -np.inf

    def report_bound(event: Any) -> None:
        nonlocal bound
        if event.data_out.mip_dual_bound > bound:
            bound = event.data_out.mip_dual_bound
            report({"bound": bound})

    def report_solution(event: Any) -> None:
        found = event.data_out
        report({"primal": np.array(found.mip_solution), "cost": found.objective_function_value})

    highs.cbMipInterrupt.subscribe(report_bound)
    highs.cbMipImprovingSolution.subscribe(report_solution)
    highs.setOptionValue("time_limit", max(task["deadline"] - time.time(), 0.0))
    highs.run()
    outcome = _outcome(highs)
    if outcome["status"] == "kOptimal" and task["magnify"] > 1:
        outcome = _sharpened(highs, task["magnify"]) or outcome
    report(outcome)


def _sharpened(highs: highspy.Highs, factor: float) -> Message | None:
    """Go on from the optimum with larger costs, which tells near ties from true ones."""
    cost = factor * np.asarray(highs.getLp().col_cost_)
    highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)
    highs.run()
    found = _outcome(highs)
    if found["status"] != "kOptimal":
        return None
    return found | {key: found[key] / factor for key in ("dual", "cost")}


def _outcome(highs: highspy.Highs) -> Message:
    info, solution = highs.getInfo(), highs.getSolution()
    last: Message = {"status": highs.getModelStatus().name}
    feasible = info.primal_solution_status == int(highspy.SolutionStatus.kSolutionStatusFeasible)
    if feasible or last["status"] == "kOptimal":
        last |= {"primal": np.array(solution.col_value), "dual": np.array(solution.row_dual)}
        last |= {"cost": info.objective_function_value, "bound": info.mip_dual_bound}
    return last


def _serve() -> None:
    # Whatever HiGHS prints must not get into the reports.
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    task = pickle.load(sys.stdin.buffer)

    def end_with_parent() -> None:
        os.read(0, 1)
        os._exit(1)

    def report(message: Message) -> None:
        pickle.dump(message, pipe)
        pipe.flush()

    threading.Thread(target=end_with_parent, daemon=True).start()
    run(task, report)


if __name__ == "__main__":
    _serve()
