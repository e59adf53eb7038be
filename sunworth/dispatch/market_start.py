"""A first basis for the market's dispatch, which spares HiGHS three quarters of its pivots.

It is the plain merit order, with each store idle and valuing its water at a fairly high price. It
need not be feasible or optimal: it only says where the simplex method starts.
"""

import numpy as np

from sunworth.dispatch.warm import WarmProgramme

_DAILY_UP_TO_HOURS, _SEASON_HOURS = 48, 24 * 73
_WATER_VALUE_QUANTILE = 0.75


def start_from_merit_order(programme: WarmProgramme, demand_mw: np.ndarray) -> None:
    network, steps = programme.network, np.arange(len(demand_mw))
    step_hours = network.snapshot_weightings["objective"].iloc[0]
    blocks = programme.columns("Generator-p", list(network.generators.index))
    blocks = np.take_along_axis(blocks, programme.cost[blocks].argsort(kind="stable"), axis=1)
    lower, upper = programme.lower[blocks], programme.upper[blocks]
    supply_mw = lower.sum(axis=1, keepdims=True) + (upper - lower).cumsum(axis=1)
    needed_mw = demand_mw - network.storage_units_t.inflow.to_numpy().sum() / len(steps)
    marginal = (supply_mw[:, :-1] < needed_mw[:, None]).sum(axis=1)
    basic = [blocks[steps, marginal]]
    price = programme.cost[basic[0]]
    for name, hours in network.storage_units["max_hours"].items():
        levels = programme.columns("StorageUnit-state_of_charge", name)
        outputs = programme.columns("StorageUnit-p_dispatch", name)
        span = round((24 if hours <= _DAILY_UP_TO_HOURS else _SEASON_HOURS) / step_hours)
        # Each span ends empty, and one of its steps sets the value of the water.
        for part in np.split(steps, steps[span::span]):
            setter = part[price[part].argsort()[int(_WATER_VALUE_QUANTILE * len(part))]]
            basic += [levels[part[:-1]], outputs[[setter]]]
    programme.start_from(
        np.concatenate(basic), blocks[np.arange(blocks.shape[1]) < marginal[:, None]]
    )
