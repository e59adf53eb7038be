"""Homes with many equally cheap schedules, and the check that two engines chose the same."""

import numpy as np

# None; about 0.1 % and 2 % a month, which are near a solver's tolerance; and a large one.
LOSSES_PER_HOUR = [0, 1.4e-6, 2.8e-5, 0.02]


def with_ties(home, loss_per_hour):
    """Prices are rounded, as the kernel takes 0.35 - 0.15 for less than 0.2 and HiGHS does not."""
    return home._replace(
        buy_eur_per_kwh=home.buy_eur_per_kwh.round(9),
        sell_eur_per_kwh=home.sell_eur_per_kwh.round(9),
        storage=home.storage._replace(loss_per_hour=loss_per_hour),
    )


def assert_same_flows(schedule, expected, tolerance=1e-6):
    for name, flow in expected._asdict().items():
        np.testing.assert_allclose(getattr(schedule, name), flow, atol=tolerance, err_msg=name)
