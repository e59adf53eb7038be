import numpy as np
import pytest

from sunworth.analysis.storage_fit import PUBLISHED, Fit, break_even_capacity_cost, formulas
from sunworth.dispatch.seasonal import Ratios, UnitCosts
from sunworth.errors import InputError

COSTS = UnitCosts(pv=0.1, storage=0.3, stored=0.05, sell=0.07)


def test_the_fit_recovers_known_coefficients():
    points = [
        Ratios(r, 0.5 * np.exp(-0.7 * r), 2 * np.exp(-3 * r) + 0.2 * np.exp(-0.2 * r), r - 1.04)
        for r in np.linspace(1.1, 3, 12)
    ]
    found = Fit.to(points).coefficients
    assert list(found.values()) == pytest.approx([0.5, 0.7, 2, 3, 0.2, 0.2, 1, -1.04], rel=1e-4)
    assert formulas(found)["export"] == "1 R − 1.04"


def test_too_few_points_are_refused_and_repeats_do_not_count():
    with pytest.raises(InputError, match="at least 5 different PV ratios, not 4"):
        Fit.to([PUBLISHED.ratios(r) for r in (1.1, 1.2, 1.5, 2, 2)])


def test_the_root_is_the_lowest_point_of_the_cost():
    grid = np.arange(1.1, 4, 0.002)
    lowest = min(grid, key=lambda r: COSTS.per_kwh(PUBLISHED.ratios(r)))
    root = PUBLISHED.cheapest_pv_ratio(COSTS, 1.1)
    assert root == pytest.approx(lowest, abs=0.002)
    assert break_even_capacity_cost(PUBLISHED.slopes(root), COSTS) == pytest.approx(COSTS.storage)


def test_dear_pv_stays_at_the_least_ratio_and_profitable_pv_has_no_optimum():
    assert PUBLISHED.cheapest_pv_ratio(COSTS._replace(pv=0.3), 1.1) == 1.1
    assert np.isnan(PUBLISHED.cheapest_pv_ratio(COSTS._replace(pv=0.0702), 1.1))
