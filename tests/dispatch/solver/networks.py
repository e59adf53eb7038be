"""Random networks and programmes, and what HiGHS makes of them without any of sunworth's code."""

import numpy as np
import pandas as pd
import pypsa
from scipy import optimize, sparse

from sunworth.dispatch.solver import Programme
from sunworth.networks.base import quiet


def empty(steps, hours=1.0):
    with quiet():
        network = pypsa.Network(name="test")
        network.set_snapshots(pd.date_range("2025-01-01", periods=steps, freq="h"))
        network.snapshot_weightings *= hours
        network.add("Carrier", "AC")
        network.add("Bus", "home")
    return network


def home(load=(1, 1, 3, 1), price=(1, 1, 2, 2), grid_kw=10, store_kwh=2):
    """A lossless battery behind two links, so that flowing both ways is free."""
    network = empty(len(load))
    with quiet():
        network.add("Bus", "cells")
        network.add("Load", "load", bus="home", p_set=np.array(load, float))
        network.add("Generator", "grid", bus="home", p_nom=grid_kw, marginal_cost=np.array(price))
        links = {"bus0": ["home", "cells"], "bus1": ["cells", "home"], "p_nom": 5}
        network.add("Link", ["charge", "discharge"], **links)
        network.add("Store", "battery", bus="cells", e_nom=store_kwh)
    return network


def random_network(seed, unit=1.0):
    """Always feasible and bounded. Round numbers make ties; `unit` scales every quantity."""
    random = np.random.default_rng(seed)
    steps = int(random.integers(2, 70))
    network = empty(steps, random.choice([0.25, 1, 3]))

    def pick(*values):
        return values[random.integers(len(values))]

    def series(high):
        return np.round(high * random.random(steps), pick(0, 1, 8))

    def size(attribute, *values):
        if random.random() < 0.3:
            limit = {f"{attribute}_max": pick(7, 50) * unit, "capital_cost": pick(0, 0.3, 2)}
            return {f"{attribute}_extendable": True, **limit}
        return {attribute: pick(*values) * unit}

    with quiet():
        add = network.add
        add("Carrier", "gas", co2_emissions=1.0)
        add("Bus", ["grid", "cells"])
        add("Load", "load", bus="home", p_set=series(4) * unit)
        add("Generator", "grid", bus="grid", p_nom=np.inf, p_min_pu=-1)
        add("Generator", "pv", bus="home", p_max_pu=series(1), **size("p_nom", 0, 5))
        add(
            "Link",
            ["import", "export", "charge", "discharge"],
            bus0=["grid", "home", "home", "cells"],
            bus1=["home", "grid", "cells", "home"],
            p_nom=np.array([pick(np.inf, 9), pick(0, 2, np.inf), pick(0, 3), pick(2, np.inf)])
            * unit,
            efficiency=[1, 1, pick(1, 0.9), pick(1, 0.95)],
            marginal_cost=[0, -pick(0, 0.5, 1), 0, 0],
        )
        network.links_t.marginal_cost["import"] = 1 + series(pick(0, 3))
        level = {"e_cyclic": pick(True, False), "standing_loss": pick(0, 0.02)}
        add("Store", "battery", bus="cells", **level, **size("e_nom", 0, 6))
        if pick(True, False):
            rating = size("p_nom", 0, 1) | {"cyclic_state_of_charge": pick(True, False)}
            add("StorageUnit", "hydro", bus="home", max_hours=4, efficiency_store=0.8, **rating)
        if pick(True, False):
            plant = {"p_nom": 3 * unit, "marginal_cost": 0.7, "carrier": "gas"}
            if pick(True, False):
                plant |= {"committable": True, "p_min_pu": 0.4, "start_up_cost": 2 * unit}
                plant |= {"min_up_time": pick(0, 2), "up_time_before": 0}
            add("Generator", "plant", bus="home", **plant)
            if pick(True, False):
                cap = {
                    "carrier_attribute": "co2_emissions",
                    "constant": pick(0, 0.3) * steps * unit,
                }
                add("GlobalConstraint", "co2", sense="<=", **cap)
    return network


def optimized(network, **options):
    """Solved by PyPSA itself."""
    with quiet():
        _, condition = network.optimize(
            io_api="direct", log_to_console=False, include_objective_constant=False, **options
        )
    assert condition == "optimal"
    return network


def random_programme(seed, unit=1.0):
    """A band around a feasible point, with spanning columns and rows and every kind of bound."""
    random = np.random.default_rng(seed)
    steps, wide, high = (int(random.integers(1, most)) for most in (60, 6, 4))
    spanning = random.choice([0, 2, 14])
    step = np.concatenate([np.repeat(np.arange(steps), wide), np.full(spanning, -1)])
    row_step = np.concatenate([np.repeat(np.arange(steps), high), np.full(random.integers(3), -1)])
    lag = row_step[:, None] - step
    near = (lag == 0) | (lag == 1) | (step == -1) | (row_step[:, None] == -1)
    matrix = near * random.choice([0, 0, 0, 1, -1, 0.9, -0.25], lag.shape)
    if spanning:
        matrix, row_step = np.vstack([matrix, step == -1]), np.append(row_step, -1)
    point = random.choice([0, 0, 1, 2.5], len(step))
    dual = random.choice([0, 1, -1, 0.3], len(row_step))

    def ends(middle):
        return (middle + way * random.choice([0, 0, 1, 3, np.inf], len(middle)) for way in (-1, 1))

    def pointing_at_an_end(values, low, high):
        return np.where(np.isfinite(np.where(values > 0, low, high)), values, 0)

    (lower, upper), (row_lower, row_upper) = ends(point), ends(matrix @ point)
    # Costs that some duals explain cannot be unbounded.
    slope = pointing_at_an_end(random.choice([0, 1, -2, 0.1], len(step)), lower, upper)
    cost = matrix.T @ pointing_at_an_end(dual, row_lower, row_upper) + slope
    rows = (sparse.csr_array(matrix), row_lower * unit, row_upper * unit)
    return Programme(np.round(cost, 12), lower * unit, upper * unit, *rows, step)


def least_cost(programme):
    rows = optimize.LinearConstraint(programme.matrix, programme.row_lower, programme.row_upper)
    bounds = optimize.Bounds(programme.lower, programme.upper)
    found = optimize.milp(programme.cost, constraints=rows, bounds=bounds)
    assert found.success
    return found.fun


def dual_objective(programme, dual):
    """A lower bound on the cost that holds for any duals. Only right ones reach the optimum."""

    def least(values, lower, upper):
        counts = np.abs(values) > 1e-8
        return values[counts] @ np.where(values > 0, lower, upper)[counts]

    slope = programme.cost - programme.matrix.T @ dual
    rows = least(dual, programme.row_lower, programme.row_upper)
    return rows + least(slope, programme.lower, programme.upper)
