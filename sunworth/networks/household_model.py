"""What the household network needs beyond PyPSA's components, and its solve with ties settled."""

from typing import Any

import highspy
import linopy
import numpy as np
import pandas as pd
import pypsa
import xarray as xr
from numpy.typing import NDArray

from sunworth import notes
from sunworth.components.home import Home
from sunworth.data.billing_periods import peak_intervals
from sunworth.data.timeaxis import Floats, TimeAxis
from sunworth.dispatch.highs import muted
from sunworth.errors import InputError, SolveError
from sunworth.networks.base import quiet
from sunworth.networks.model import DescribedOptimizer

SEARCH_SECONDS = 120
_GAP = 1e-4
_FEASIBLE = int(highspy.SolutionStatus.kSolutionStatusFeasible)
_OWN = ["grid", "pv", "load", "import", "export", "inverter", "charge", "discharge"]


class HouseholdOptimizer(DescribedOptimizer):
    """Stands in for `network.optimize`, so that a plain call solves the whole problem.

    It adds ratings tied to extendable sizes, the peak fee, and binaries on those steps alone
    where flowing both ways at once would pay.
    """

    def __init__(
        self,
        network: pypsa.Network,
        axis: TimeAxis,
        home: Home,
        ties: dict[str, tuple[str, float]],
    ) -> None:
        super().__init__(network)
        self.axis, self.home, self.ties = axis, home, ties

    def create_model(self, *args: Any, **kwargs: Any) -> linopy.Model:
        model = super().create_model(*args, **kwargs)
        for link, (variable, size) in self.ties.items():
            owner = "pv" if variable.startswith("Generator") else "battery"
            ratio = self._n.links.at[link, "p_nom_max"] / size
            rating = _of(model, "Link-p_nom", link)
            model.add_constraints(rating == ratio * _of(model, variable, owner), name=f"{link}-tie")
        if self.home.peak_eur_per_kw > 0:
            self._add_peak_fee(model)
        self._keep_meter_one_way(model)
        if self.home.storage.capacity_kwh > 0:
            self._keep_battery_one_way(model)
        return model

    def _add_peak_fee(self, model: linopy.Model) -> None:
        interval, month = peak_intervals(self.axis)
        months = pd.RangeIndex(month.max() + 1, name="month")
        peak = model.add_variables(lower=0, coords=[months], name="peak")
        imported = _of(model, "Link-p", "import")
        coords = {"snapshot": self._n.snapshots}
        fee_base = peak.isel(month=xr.DataArray(month[interval], coords, "snapshot"))
        excess = imported - fee_base
        if len(month) < len(interval):
            excess = excess.groupby(xr.DataArray(interval, coords, "snapshot", "interval")).sum()
        model.add_constraints(excess <= 0, name="peak-fee")
        model.objective = model.objective.expression + self.home.peak_eur_per_kw * peak.sum()

    def _keep_meter_one_way(self, model: linopy.Model) -> None:
        home, storage = self.home, self.home.storage
        steps = home.sells_above_buy
        if not steps.any():
            return
        spare_kw = self._added_kw()
        # PV that is worth using, and certain to be there, tightens the bound on import.
        fixed = not self._n.generators.at["pv", "p_nom_extendable"]
        sure_kw = np.where(fixed & (home.buy_eur_per_kwh >= 0), home.pv_kw, 0)
        charge_kw = np.minimum(
            storage.charge_kw, np.inf if storage.grid_charging else home.surplus_kw
        )
        discharge_kw = np.minimum(
            storage.discharge_kw, np.inf if storage.grid_export else home.deficit_kw
        )
        most_import = np.maximum(home.load_kw + charge_kw + spare_kw - sure_kw, 0)
        most_import = np.maximum(most_import, home.load_kw - home.inverter_kw + spare_kw)
        most_export = np.maximum(home.pv_kw + discharge_kw + spare_kw - home.load_kw, 0)
        self._one_way(
            model,
            steps,
            {
                "import": np.minimum(most_import, home.import_limit_kw),
                "export": np.minimum(most_export, home.export_limit_kw),
            },
        )

    def _keep_battery_one_way(self, model: linopy.Model) -> None:
        home, storage = self.home, self.home.storage
        paid_to_use = home.buy_eur_per_kwh < 0
        if not paid_to_use.any():
            return
        if not storage.grid_charging:
            at = np.flatnonzero(paid_to_use)
            own_use = _of(model, "Link-p", "charge") - _of(model, "Generator-p", "pv")
            model.add_constraints(own_use.isel(snapshot=at) <= 0, name="charge-from-pv")
        if storage.charge_efficiency * storage.discharge_efficiency == 1:
            return
        # Wasting energy in losses pays at a negative price, and before one where a discharge
        # would find no other outlet.
        outlet_kw = home.load_kw + np.where(home.sell_eur_per_kwh < 0, 0, home.export_limit_kw)
        trapped = np.minimum(outlet_kw, home.inverter_kw) < storage.discharge_kw
        before = np.cumsum(paid_to_use[::-1])[::-1] > 0
        most = {
            "charge": storage.charge_kw,
            "discharge": storage.discharge_kw / storage.discharge_efficiency,
        }
        self._one_way(
            model,
            paid_to_use | (trapped & before & storage.grid_export),
            {link: np.full(len(before), kw) for link, kw in most.items()},
        )

    def _one_way(
        self, model: linopy.Model, steps: NDArray[np.bool_], most_kw: dict[str, Floats]
    ) -> None:
        """At `steps`, a binary lets only one of two links carry power."""
        snapshots = self._n.snapshots[steps]
        first = model.add_variables(binary=True, coords=[snapshots], name="-or-".join(most_kw))
        for (link, limit_kw), is_open in zip(most_kw.items(), (first, 1 - first), strict=True):
            flow = _of(model, "Link-p", link).sel(snapshot=snapshots)
            limit = xr.DataArray(limit_kw[steps], [snapshots])
            model.add_constraints(flow - is_open * limit <= 0, name=f"{link}-one-way")

    def _added_kw(self) -> float:
        """A bound on the power of the components that a user has added."""
        network = self._n
        loads = network.get_switchable_as_dense("Load", "p_set").drop(columns="load")
        total = loads.abs().max().sum()
        for static in (network.generators, network.links, network.storage_units):
            added = static.drop(index=_OWN, errors="ignore")
            total += added["p_nom_max"].where(added["p_nom_extendable"], added["p_nom"]).sum()
        if not np.isfinite(total) or network.stores["bus"].isin(["home", "dc"]).any():
            raise InputError(
                "with a sell price above the buy price, added components need a power limit. "
                "Set p_nom_max on those that are extendable, and put stores behind links."
            )
        return float(total)


def _of(model: linopy.Model, variable: str, name: str) -> linopy.Variable:
    return model[variable].sel(name=name, drop=True)


def solve(network: pypsa.Network) -> None:
    """Solve on HiGHS. Of the cheapest schedules, keep the one that the kernel would choose."""
    with quiet():
        model = network.optimize.create_model(include_objective_constant=False)
        binaries = sum(model[name].size for name in model.binaries)
        limits = _search_limits(network.optimize.home, binaries) if binaries else {}
        with muted():
            _, condition = model.solve(
                solver_name="highs", io_api="direct", log_to_console=False, **limits
            )
        info = model.solver_model.getInfo()
        if condition == "time_limit" and info.primal_solution_status == _FEASIBLE:
            notes.warn(
                f"HiGHS stopped after {SEARCH_SECONDS} s. The schedule is feasible, but may cost "
                f"up to {info.objective_function_value - info.mip_dual_bound:,.2f} EUR more than "
                "the best. A longer step, or battery.grid_export: false, makes the search easier."
            )
        elif condition != "optimal":
            hint = " Raise grid.import_limit_kw." if "infeasible" in condition else ""
            raise SolveError(f"HiGHS found no optimum for the household: {condition}.{hint}")
        if binaries:
            notes.assume("Binaries keep the meter and the battery from flowing both ways at once.")
        _settle_ties(model)
        network.optimize.assign_solution()
        if not binaries:
            network.optimize.assign_duals()
        network.optimize.post_processing()


def _search_limits(home: Home, binaries: int) -> dict[str, float]:
    """Proving the last cents would take hours, as every day's choices multiply with the others'.

    The gap is measured against the worth of all energy that could flow, since a bill may be near
    zero. Small searches are held to a smaller gap.
    """
    could_flow_kw = home.load_kw + home.pv_kw + home.storage.charge_kw
    worth_eur = home.step_hours * float(np.abs(home.buy_eur_per_kwh) @ could_flow_kw)
    gap_eur = _GAP * worth_eur * min(1, binaries / 1000)
    return {"mip_rel_gap": 0, "mip_abs_gap": gap_eur, "time_limit": SEARCH_SECONDS}


def _settle_ties(model: linopy.Model) -> None:
    """Among the optima, cycle least, then curtail least, then act earliest.

    The optima are the feasible points that leave whatever has a non-zero dual where it is.
    """
    highs, labels = model.solver_model, model.matrices.vlabels
    column = np.zeros(labels.max() + 1, dtype=np.int32)
    column[labels] = np.arange(len(labels))

    def fix(at: NDArray[np.integer], values: Floats) -> None:
        highs.changeColsBounds(len(at), at.astype(np.int32), values, values)

    def run() -> highspy.HighsSolution:
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise SolveError(f"HiGHS lost the household's optimum: {highs.getModelStatus().name}.")
        return highs.getSolution()

    highs.setOptionValue("time_limit", np.inf)
    solution = highs.getSolution()
    if len(model.binaries):
        binary = column[np.concatenate([model[name].labels.values for name in model.binaries])]
        fix(binary, np.round(np.asarray(solution.col_value)[binary]))
        highs.changeColsIntegrality(len(binary), binary, np.zeros(len(binary), dtype=np.uint8))
        solution = run()
    held = np.flatnonzero(np.abs(solution.col_dual) > 1e-10)
    fix(held, np.asarray(solution.col_value)[held])
    held = np.flatnonzero(np.abs(solution.row_dual) > 1e-10)
    activity = np.asarray(solution.row_value)[held]
    highs.changeRowsBounds(len(held), held.astype(np.int32), activity, activity)

    size = model["Link-p"].sizes["snapshot"]
    effort = 1000 + 100 * np.arange(size) / size
    costs = np.zeros(len(labels))
    costs[column[_of(model, "Generator-p", "pv").labels.values]] = -300
    for link, cost in {"import": 1, "charge": effort, "discharge": effort}.items():
        if link in model["Link-p"].indexes["name"]:
            costs[column[_of(model, "Link-p", link).labels.values]] = cost
    highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
    # From scratch, presolve strips all that is fixed, which beats a warm start.
    highs.clearSolver()
    values = np.asarray(run().col_value)
    for name in model.variables:
        variable = model[name]
        variable.solution = variable.labels.copy(data=values[column[variable.labels.values]])
