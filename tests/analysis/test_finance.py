import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sunworth.analysis.finance import (
    annuity_loan,
    internal_rate,
    payback_years,
    present_value,
    replacements,
)
from tests.homes import project


def flows(*values):
    return np.array(values, float)


@given(st.floats(-0.5, 3), st.lists(st.floats(1, 1000), min_size=1, max_size=30))
def test_the_irr_is_the_rate_at_which_the_price_was_set(rate, income):
    price = sum(eur / (1 + rate) ** year for year, eur in enumerate(income, 1))
    assert internal_rate(flows(-price, *income)) == pytest.approx(rate, abs=1e-8)


@pytest.mark.parametrize("cash", [(-1, -1), (1, 1), (0, 0), (-100, 150, -100), (100, -110)])
def test_an_irr_that_does_not_exist_is_nan(cash):
    assert math.isnan(internal_rate(flows(*cash)))


def test_of_two_rates_the_irr_is_the_higher():
    assert internal_rate(flows(-100, 230, -132)) == pytest.approx(0.2)


def test_payback_is_interpolated_and_waits_for_the_last_setback():
    assert payback_years(flows(-100, 40, 40, 40)) == 2.5
    assert payback_years(flows(-100, 120, -60, 80)) == 2.5
    assert math.isnan(payback_years(flows(-100, 120, -60)))


@given(st.floats(0, 0.2), st.integers(1, 40))
def test_an_annuity_is_constant_and_worth_the_loan(rate, years):
    interest, repayment = annuity_loan(1000, rate, years)
    assert np.ptp(interest + repayment) < 1e-8
    assert present_value(np.r_[0, interest + repayment], rate) == pytest.approx(1000)


@pytest.mark.parametrize(
    ("life", "years"), [(10, [10]), (20, []), (5.6, [6, 12, 17]), (19.5, [20]), (20 / 3, [7, 14])]
)
def test_a_replacement_falls_in_the_year_that_the_life_ends(life, years):
    assert np.flatnonzero(replacements(life, 20)).tolist() == years


def test_residual_value_credits_the_unused_life():
    assert replacements(16, 20, residual_value=True)[[16, 20]].tolist() == [1, -0.75]
    assert not replacements(25, 20, residual_value=True).any()


def test_life_is_the_shorter_of_cycles_and_calendar():
    battery = project({}, battery={"usable_kwh": 2, "cycle_life": 3000, "life_years": 15})
    lives = [battery.assets["battery"].with_use(kwh).life_years for kwh in (0, 200, 600)]
    assert lives == [15, 15, 10]


@pytest.mark.parametrize(
    ("coupling", "existing", "expected"),
    [("ac", False, (5000, 2800)), ("dc", False, (5000, 2000)), ("dc", True, (0, 2300))],
)
def test_cost_items_apply_by_coupling_and_to_new_or_retrofit(coupling, existing, expected):
    items = [
        {"name": "modules", "part": "pv", "eur_per_kwp": 1000},
        {"name": "cells", "part": "battery", "eur_per_kwh": 500},
        {"name": "battery inverter", "part": "battery", "eur": 800, "coupling": "ac"},
        {"name": "second visit", "part": "battery", "eur": 300, "only": "retrofit"},
    ]
    finance, pv = {"costs": {"items": items}}, {"kwp": 5, "existing": existing}
    built, bare = (
        project(finance, pv=pv, battery={"usable_kwh": kwh, "coupling": coupling}) for kwh in (4, 0)
    )
    assert (built.prices_eur["pv"], built.prices_eur["battery"]) == expected
    assert bare.prices_eur["battery"] == 0
