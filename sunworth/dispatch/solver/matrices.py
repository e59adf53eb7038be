"""Taking a network's matrices from linopy, and writing a solution back."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import sparse

from sunworth.data.timeaxis import Floats
from sunworth.dispatch.solver.programme import NO_STEP, Indices, Programme
from sunworth.errors import InputError
from sunworth.networks.base import quiet

if TYPE_CHECKING:
    import linopy
    import pypsa
    import xarray as xr


class Matrices:
    """The `programme` of a linopy model, and where its variables and constraints stand in it."""

    def __init__(self, model: "linopy.Model") -> None:
        self.model = model
        with quiet():
            parts = model.matrices
            cost, hessian = parts.c, parts.Q
        # linopy's own solve drops infinite rows, and would then trip over this cached index.
        model.constraints.label_index.invalidate()
        if len(model.variables.sos) or parts.indicator_A is not None:
            raise InputError("HiGHS cannot solve special ordered sets or indicator constraints.")
        self._sign = -1.0 if model.objective.sense == "max" else 1.0
        self._column_scaling = parts.var_scaling
        self._column_of = _positions(parts.vlabels, model.variables)
        self._row_of = _positions(parts.clabels, model.constraints)
        self._column_labels, self._row_labels = parts.vlabels, parts.clabels
        matrix = sparse.csr_array((0, len(cost)) if parts.A is None else parts.A)
        matrix.sum_duplicates()
        # linopy drops such factors too before it calls a solver.
        matrix.data[np.abs(matrix.data) <= 1e-10] = 0
        matrix.eliminate_zeros()
        kinds = np.isin(parts.vtypes, ["B", "I"]) + 2 * (parts.vtypes == "S")
        self.programme = Programme(
            self._sign * cost,
            parts.lb,
            parts.ub,
            matrix,
            np.where(parts.sense == "<", -np.inf, parts.b),
            np.where(parts.sense == ">", np.inf, parts.b),
            self._steps(),
            kinds if kinds.any() else None,
            None if hessian is None else sparse.csc_array(self._sign * hessian),
        )

    def columns(self, variable: str, name: str | list[str] | None = None) -> Indices:
        """Where a variable stands, by snapshot and then by name; -1 where it is masked."""
        return self._column_of[_labels(self.model.variables[variable].labels, name)]

    def rows(self, constraint: str, name: str | list[str] | None = None) -> Indices:
        """Where a constraint stands, by snapshot and then by name; -1 where it is masked."""
        return self._row_of[_labels(self.model.constraints[constraint].labels, name)]

    def balance_rows(self, bus: str) -> Indices:
        """Where a bus's balance stands, by snapshot."""
        # PyPSA names the constraint after the number of components at the bus.
        for name, constraint in self.model.constraints.items():
            if name.endswith("nodal_balance") and bus in constraint.labels.indexes["name"]:
                return self.rows(name, bus)
        raise KeyError(bus)

    def by_column(self, cost_by_label: Floats) -> Floats:
        """Costs by linopy's variable label, as costs of the programme's columns."""
        return cost_by_label[self._column_labels] / self._column_scaling

    def describe_column(self, column: int) -> tuple[str, dict[str, Any]]:
        """The variable's name, and the column's coordinates in it."""
        return _place(self.model.variables, self._column_labels[column])

    def describe_row(self, row: int) -> tuple[str, dict[str, Any]]:
        """The constraint's name, and the row's coordinates in it."""
        return _place(self.model.constraints, self._row_labels[row])

    def write_back(
        self,
        network: "pypsa.Network",
        primal: Floats,
        dual: Floats,
        objective: float,
        all_duals: bool = False,
    ) -> None:
        """Fill the model's network as `network.optimize` would. Added columns and rows are left."""
        from linopy import constants

        values = np.full(len(self._column_of) - 1, np.nan)
        # Adding zero turns -0.0 into 0.0.
        values[self._column_labels] = primal[: len(self._column_labels)] + 0.0
        prices = np.full(len(self._row_of) - 1 if len(dual) else 0, np.nan)
        if len(dual):
            prices[self._row_labels] = self._sign * dual[: len(self._row_labels)] + 0.0
        else:
            # Prices of an earlier solve would pass for this one's.
            network.buses_t["marginal_price"] = network.buses_t["marginal_price"].iloc[:, :0]
        found = constants.Solution(values, prices, self._sign * objective)
        status = constants.Status.from_termination_condition("optimal")
        with quiet():
            self.model.assign_result(constants.Result(status, found))
            network.optimize.assign_solution()
            network.optimize.assign_duals(all_duals)
            network.optimize.post_processing()

    def _steps(self) -> Indices:
        steps = np.full(len(self._column_labels) + 1, NO_STEP, dtype=np.int32)
        timed = dict(self._timed_variables())
        snapshots = max(timed.values(), key=len, default=None)
        for name, own in timed.items():
            assert snapshots is not None
            columns = self.columns(name)
            steps[columns.reshape(len(own), -1)] = snapshots.get_indexer(own)[:, None]
        return steps[:-1]

    def _timed_variables(self) -> Iterator[tuple[str, pd.Index]]:
        for name, variable in self.model.variables.items():
            if "snapshot" in variable.dims and variable.size:
                yield name, variable.labels.get_index("snapshot")


def _positions(labels: Indices, container: Any) -> Indices:
    """The position of each label. One more entry at the end maps linopy's mask, -1, to -1."""
    count = max((item.range[1] for _, item in container.items()), default=0)
    positions = np.full(count + 1, -1, dtype=np.int32)
    positions[labels] = np.arange(len(labels))
    return positions


def _labels(labels: "xr.DataArray", name: str | list[str] | None) -> Indices:
    chosen = labels if name is None else labels.sel(name=name)
    return chosen.transpose("snapshot", ..., missing_dims="ignore").values


def _place(container: Any, label: int) -> tuple[str, dict[str, Any]]:
    for name, item in container.items():
        if item.range[0] <= label < item.range[1]:
            labels = item.labels
            at = np.unravel_index(label - item.range[0], labels.shape)
            dims = zip(labels.dims, at, strict=True)
            return name, {dim: labels.get_index(dim)[index] for dim, index in dims}
    raise KeyError(label)
