"""The order of preference among the optima of any network."""

import numpy as np

from sunworth.dispatch.solver.matrices import Matrices
from sunworth.dispatch.solver.ties import TieCost

_THROUGHPUT = {"Link-p", "Process-p", "Store-p", "StorageUnit-p_store", "StorageUnit-p_dispatch"}
_LEVELS = {"Store-e", "StorageUnit-state_of_charge"}
_OTHER_WEIGHT = 0.03


def least_and_earliest(matrices: Matrices) -> TieCost:
    """Least throughput of links and stores; then earliest, and the component that came first.

    Every other variable has a small weight too, so that a size which costs nothing is no larger
    than needed, and equal generators run in their order.
    """
    steps = matrices.programme.step
    lateness = np.maximum(steps, 0) / max(steps.max(initial=0), 1)
    weights, rank, count = np.zeros(len(steps) + 1), np.zeros(len(steps) + 1), 0
    for name, variable in matrices.model.variables.items():
        if not variable.size:
            continue
        columns = matrices.columns(name)
        columns = columns.reshape(len(columns) if "snapshot" in variable.dims else 1, -1)
        # Flows decide a store's level, apart from the start of a cyclic one.
        weights[columns[-1] if name in _LEVELS else columns] = (
            1.0 if name in _THROUGHPUT else _OTHER_WEIGHT
        )
        rank[columns] = count + 1 + np.arange(columns.shape[1])
        count += columns.shape[1]
    # With a root and a product, two changes almost never cancel exactly.
    order = np.sqrt(rank[:-1] / (count + 0.5))
    return TieCost(weights[:-1] * (1 + 0.1 * order) * (1 + 0.1 * lateness), on_size=True)
