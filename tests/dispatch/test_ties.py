"""The kernel's flows against the tie rule, solved aim by aim as a linear programme."""

import numpy as np
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from sunworth.components.home import Schedule
from sunworth.dispatch import battery
from tests.dispatch.ties import LOSSES_PER_HOUR, assert_same_flows, with_ties
from tests.homes import homes


def by_the_rule(home):
    """Least cost; then least charge + discharge + half the curtailment; then earliest."""
    s, hours, size = home.storage, home.step_hours, len(home.load_kw)
    columns = np.split(np.eye(7 * size), 7)
    charge, discharge, bought, sold, curtailed, stored, output = columns
    keep = (1 - s.loss_per_hour) ** hours
    gain = hours * (s.charge_efficiency * charge - discharge / s.discharge_efficiency)
    rows = [
        output + curtailed + charge - discharge,
        output + bought - sold,
        stored - keep * np.eye(size, k=-1) @ stored - gain,
    ]
    sides = np.r_[home.pv_kw, home.load_kw, keep * s.initial_kwh, np.zeros(size - 1)]
    limits = [
        np.minimum(s.charge_kw, np.inf if s.grid_charging else home.surplus_kw),
        np.minimum(s.discharge_kw, np.inf if s.grid_export else home.deficit_kw),
        home.import_limit_kw,
        home.export_limit_kw,
        home.pv_kw,
        s.capacity_kwh,
        home.inverter_kw,
    ]
    upper = np.concatenate([np.broadcast_to(limit, size) for limit in limits])
    bounds = np.c_[np.where(output.any(axis=0), -upper, 0), upper]
    bill = home.buy_eur_per_kwh @ bought - home.sell_eur_per_kwh @ sold
    for costs in (
        1e6 * (bill + s.wear_eur_per_kwh * discharge.sum(axis=0)),
        1e6 * (charge + discharge + curtailed / 2).sum(axis=0),
        np.arange(size) @ (charge + discharge),
    ):
        found = linprog(costs, A_eq=np.vstack(rows), b_eq=sides, bounds=bounds)
        assume(found.success)  # The home is infeasible, or SciPy 1.15 gives up on these costs.
        held = np.abs(found.lower.marginals + found.upper.marginals) > 1e-6
        bounds[held] = found.x[held, None]
    grid_kw = (bought - sold) @ found.x
    return Schedule(
        charge_kw=charge @ found.x,
        discharge_kw=discharge @ found.x,
        import_kw=np.maximum(grid_kw, 0),
        export_kw=np.maximum(-grid_kw, 0),
        curtailed_kw=curtailed @ found.x,
        stored_kwh=stored @ found.x,
    )


@settings(max_examples=200)
@given(homes(), st.sampled_from(LOSSES_PER_HOUR))
def test_every_flow_follows_the_tie_rule(home, loss_per_hour):
    home = with_ties(home, loss_per_hour)
    expected = by_the_rule(home)
    assert_same_flows(battery.optimal(home), expected)
