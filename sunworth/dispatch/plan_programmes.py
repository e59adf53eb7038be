"""A controller's plans as linear programmes, built once in linopy and solved again in HiGHS.

All that changes from plan to plan is a bound or a cost, so each solve starts from the last basis.
`dispatch.plans` and `dispatch.battery` give the same plans without a solver.
"""

import highspy
import linopy
import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from sunworth.components.home import Home, Storage
from sunworth.data.timeaxis import Floats
from sunworth.errors import SolveError

# Prices are scaled so that the costs which settle ties lie well above HiGHS's tolerance.
_PER_EUR = 1e6


class _Programme:
    """A battery without self-discharge over `leads` intervals. Powers are in kW."""

    def __init__(self, storage: Storage, leads: int, hours: float) -> None:
        self.model = linopy.Model()
        self._leads = pd.RangeIndex(leads, name="lead")
        self.lateness = xr.DataArray(np.arange(leads) / leads, [self._leads])
        self.charge, self.discharge = self.variable("charge"), self.variable("discharge")
        edges = pd.RangeIndex(leads + 1, name="lead")
        self.stored = self.model.add_variables(0, storage.capacity_kwh, [edges], name="stored")
        before, after = (
            self.stored.isel(lead=part).assign_coords(lead=self._leads)
            for part in (slice(None, -1), slice(1, None))
        )
        gain = (
            storage.charge_efficiency * self.charge
            - 1 / storage.discharge_efficiency * self.discharge
        )
        self.model.add_constraints(after - before - hours * gain == 0, name="battery")

    def variable(self, name: str, lower: float = 0, upper: float = np.inf) -> linopy.Variable:
        return self.model.add_variables(lower, upper, [self._leads], name=name)

    def load(self) -> None:
        """Hand the finished model to HiGHS. No variable is masked, so a label is its column."""
        parts, self._highs = self.model.matrices, highspy.Highs()
        # linopy's own hand-over would print HiGHS's banner on standard output.
        self._highs.setOptionValue("output_flag", False)
        self._highs.addCols(len(parts.c), parts.c, parts.lb, parts.ub, 0, [], [], [])
        rows = parts.A.tocsr()
        lower = np.where(parts.sense == "<", -np.inf, parts.b)
        upper = np.where(parts.sense == ">", np.inf, parts.b)
        self._highs.addRows(
            len(lower), lower, upper, rows.nnz, rows.indptr, rows.indices, rows.data
        )
        self._columns = {
            name: variable.labels.values.ravel().astype(np.int32)
            for name, variable in self.model.variables.items()
        }
        self._columns |= {
            "first": self._columns["stored"][:1],
            "last": self._columns["stored"][-1:],
        }

    def bound(self, name: str, lower: ArrayLike, upper: ArrayLike) -> None:
        at = self._columns[name]
        ends = (np.full(len(at), end, dtype=float) for end in (lower, upper))
        self._highs.changeColsBounds(len(at), at, *ends)

    def price(self, name: str, cost: ArrayLike) -> None:
        at = self._columns[name]
        self._highs.changeColsCost(len(at), at, np.full(len(at), cost, dtype=float))

    def battery_kw(self, stored_kwh: float) -> Floats:
        self.bound("first", stored_kwh, stored_kwh)
        self._highs.run()
        if self._highs.getModelStatus() == highspy.HighsModelStatus.kUnknown:
            # Now and then a warm start stalls among the small costs that settle ties.
            self._highs.clearSolver()
            self._highs.run()
        status = self._highs.getModelStatus()
        if status != highspy.HighsModelStatus.kOptimal:
            raise SolveError(f"HiGHS found no optimum for a battery's plan: {status.name}.")
        values = np.asarray(self._highs.getSolution().col_value)
        return values[self._columns["charge"]] - values[self._columns["discharge"]]


class LimitPlanner:
    """Plans of the fixed and the dynamic limit; see `dispatch.plans.limit_plan` for the terms."""

    def __init__(self, storage: Storage, leads: int, hours: float, dynamic: bool) -> None:
        self._storage = storage
        lp = self._lp = _Programme(storage, leads, hours)
        names = ("surplus", "fed_in", "curtailed", "deficit", "imported", "night_export")
        surplus, fed_in, curtailed, deficit, imported, night_export = map(lp.variable, names)
        level = lp.model.add_variables(0, name="level")
        lp.model.add_constraints(lp.charge + fed_in + curtailed - surplus == 0, name="surplus")
        served = lp.discharge - night_export
        lp.model.add_constraints(served + imported - deficit == 0, name="deficit")
        lp.model.add_constraints(served >= 0, name="export-from-battery")
        lp.model.add_constraints(fed_in - level <= 0, name="level")

        # Each weight exceeds all that the aims below it could gain from a kW of this one.
        round_trip = storage.charge_efficiency * storage.discharge_efficiency
        level_weight = 4 * leads
        export_weight = 2 * level_weight / round_trip
        early = (1 - lp.lateness) * (lp.charge + served - night_export)
        lp.model.add_objective(
            (2 * export_weight * curtailed + export_weight * night_export - early).sum()
            + dynamic * level_weight * level
        )
        lp.load()

    def __call__(self, outlook: Floats, stored_kwh: float) -> Floats:
        lp, (net_kw, outlet_kw, night_outlet_kw) = self._lp, outlook
        for name, power_kw in (("surplus", net_kw), ("deficit", -net_kw)):
            lp.bound(name, np.maximum(power_kw, 0), np.maximum(power_kw, 0))
        lp.bound("fed_in", 0, outlet_kw)
        lp.bound("night_export", 0, night_outlet_kw)
        lp.bound("charge", 0, self._storage.charge_kw)
        lp.bound("discharge", 0, np.where(net_kw > 0, 0, self._storage.discharge_kw))
        return lp.battery_kw(stored_kwh)


class CostPlanner:
    """Plans of least bill plus wear, less the worth of what is left in the battery.

    Needs buy >= 0 and sell <= buy. Ties go as in `dispatch.battery.optimal`.
    """

    def __init__(self, home: Home, leads: int, hours: float) -> None:
        storage = home.storage
        lp = self._lp = _Programme(storage, leads, hours)
        pv, load = lp.variable("pv"), lp.variable("load")
        imported = lp.variable("imported", upper=home.import_limit_kw)
        exported = lp.variable("exported", upper=home.export_limit_kw)
        output = lp.variable("output", -home.inverter_kw, home.inverter_kw)
        lp.model.add_constraints(pv + lp.discharge - lp.charge - output == 0, name="plant")
        lp.model.add_constraints(output + imported - exported - load == 0, name="meter")
        effort = (1 + lp.lateness / 10) * (lp.charge + lp.discharge) - 0.3 * pv
        wear = _PER_EUR * storage.wear_eur_per_kwh * lp.discharge
        lp.model.add_objective((effort + wear).sum())
        lp.load()

    def __call__(self, window: Home, leftover_eur_per_kwh: float) -> Floats:
        lp, storage = self._lp, window.storage
        lp.bound("pv", 0, window.pv_kw)
        lp.bound("load", window.load_kw, window.load_kw)
        may_charge = np.inf if storage.grid_charging else window.surplus_kw
        may_discharge = np.inf if storage.grid_export else window.deficit_kw
        lp.bound("charge", 0, np.minimum(storage.charge_kw, may_charge))
        lp.bound("discharge", 0, np.minimum(storage.discharge_kw, may_discharge))
        lp.price("imported", _PER_EUR * window.buy_eur_per_kwh)
        lp.price("exported", -_PER_EUR * window.sell_eur_per_kwh)
        lp.price("last", -_PER_EUR * leftover_eur_per_kwh / window.step_hours)
        return lp.battery_kw(storage.initial_kwh)
