"""A year of two kinds of hour, so that each cash flow can be written down by hand."""

import numpy as np
import pandas as pd
import pytest

from tests.homes import figures, run, scenario

NEW_YEAR = pd.Timestamp("2023-01-01", tz="Europe/Berlin")
# Each day, 3 kWh of PV at noon and 2 kWh of load in the evening.
HOME = scenario(
    np.tile(2 * np.eye(24)[19], 365),
    0.3,
    0.1,
    np.tile(3 * np.eye(24)[12], 365),
    start=NEW_YEAR,
    pv={"cost_eur_per_kwp": 100},
    battery={"usable_kwh": 1, "power_kw": 5, "cost_eur_per_kwh": 400, "fixed_cost_eur": 200},
    finance={"years": 10, "discount_rate": 0.04},
)
YEARS = np.arange(1, 11)
DISCOUNT = 1.04**-YEARS
SAVING = 365 * (0.3 + 2 * 0.1)


def line(result, name):
    return result.dataset["cash_flow_eur"].sel(line=name).values[1:]


def test_the_npv_is_that_of_auer_et_al():
    result = figures(HOME, battery__life_years=6, battery__replacement_share=0.7)
    expected = -100 * 10 - (200 + 400 * (1 + 0.7 / 1.04**6)) + SAVING * DISCOUNT.sum()
    assert result.npv_eur == pytest.approx(expected)


def test_returns_on_capital_and_on_equity():
    result = figures(HOME, finance__loan={"share": 0.5, "interest_rate": 0.01, "years": 5})
    assert result.payback_years == pytest.approx(1600 / SAVING)
    assert (SAVING * (1 + result.irr) ** -YEARS).sum() == pytest.approx(1600)
    annuity = 800 * 0.01 / (1 - 1.01**-5) * (YEARS <= 5)
    assert ((SAVING - annuity) * (1 + result.irr_equity) ** -YEARS).sum() == pytest.approx(800)
    assert result.lcoe_eur_per_kwh == pytest.approx(1600 / (3 * 365 * DISCOUNT.sum()))


def test_returns_that_do_not_exist_are_said_not_to():
    result = run(HOME, finance__maintenance_share=0.2)
    assert result.summary[["irr", "payback_years"]].isna().all(axis=None)
    assert sum("is n/a" in note.text for note in result.notes) == 2


def test_the_status_quo_may_have_another_tariff_or_the_pv():
    cheaper = figures(HOME, finance__status_quo_tariff={"buy": {"eur_per_kwh": 0.25}})
    assert cheaper.saving_eur == pytest.approx(SAVING - 730 * 0.05)
    retrofit = figures(HOME, pv__existing=True)
    assert retrofit.npv_eur == pytest.approx(-600 + 365 * 0.2 * DISCOUNT.sum())


def test_growth_and_the_end_of_feed_in_pay():
    terms = {"buy_price_growth": 0.05, "feed_in_years": 4, "later_sell_eur_per_kwh": 0.03}
    result = run(HOME, **{f"finance.{key}": value for key, value in terms.items()})
    np.testing.assert_allclose(line(result, "purchases_avoided"), 365 * 0.3 * 1.05 ** (YEARS - 1))
    np.testing.assert_allclose(line(result, "feed_in"), 730 * np.where(YEARS <= 4, 0.1, 0.03))


def test_a_rising_price_starts_the_battery_in_a_later_year():
    # Storing pays once the buy price passes 0.10 + 0.25 of wear: 0.3 × 1.05⁴ does.
    result = run(HOME, battery__wear_eur_per_kwh=0.25, finance__buy_price_growth=0.05)
    np.testing.assert_allclose(line(result, "wear"), -365 * 0.25 * (YEARS >= 5))


def test_fade_is_simulated_and_a_replacement_restores_the_battery():
    fades = {"pv.fade_per_year": 0.01, "battery.fade_per_year": 0.1, "battery.cycle_life": 4 * 365}
    result = run(HOME, pv__inverter_replacement_eur=50, pv__inverter_life_years=7, **fades)
    stored = 0.9 ** ((YEARS - 1) % 4)
    np.testing.assert_allclose(line(result, "purchases_avoided"), 365 * 0.3 * stored)
    np.testing.assert_allclose(line(result, "feed_in"), 36.5 * (3 * 0.99 ** (YEARS - 1) - stored))
    assert line(result, "battery_replacement").tolist() == [0, 0, 0, -400, 0, 0, 0, -400, 0, 0]
    assert line(result, "inverter").tolist() == [0] * 6 + [-50, 0, 0, 0]


@pytest.mark.parametrize("cap", [10, 1000])
def test_at_its_budget_the_battery_adds_nothing_to_the_npv(cap):
    terms = {
        "finance.grant": {"share": 0.3, "cap_eur_per_kwp": cap},
        "finance.maintenance_share": 0.02,
        "battery.life_years": 6,
    }
    scale = figures(HOME, **terms).battery_budget_eur / 600
    prices = {"battery.cost_eur_per_kwh": 400 * scale, "battery.fixed_cost_eur": 200 * scale}
    pv_alone = figures(HOME, battery__usable_kwh=0, **terms)
    assert figures(HOME, **terms, **prices).npv_eur == pytest.approx(pv_alone.npv_eur)


def test_part_of_a_year_is_scaled_up_with_a_warning():
    day = HOME | {"load": HOME["load"][:24]}
    result = run(day)
    assert result.summary.npv_eur[0] == pytest.approx(figures(HOME).npv_eur)
    assert any(note.level == "warning" and "to a year" in note.text for note in result.notes)


def test_sensitivity_equals_runs_with_the_input_changed():
    npv = run(HOME, report={"sensitivity": 0.1}).dataset["sensitivity_npv_eur"]
    for name, change in {
        "Buy price": {"tariff.buy.eur_per_kwh": 0.33},
        "PV price": {"pv.cost_eur_per_kwp": 110},
        "PV yield": {"pv.yield_kwh_per_kwp": 1.1 * 109.5},
        "Discount rate": {"finance.discount_rate": 0.044},
    }.items():
        expected = figures(HOME, **change).npv_eur
        assert npv.sel(input=name, direction="higher") == pytest.approx(expected)


def test_maps_equal_single_runs_and_the_rule_stops_where_the_gain_does():
    result = run(HOME, report={"maps": {"pv_kwp": [5, 10], "battery_kwh": [0, 1, 2, 3]}})
    cell = result.dataset.sel(map_kwp=5, map_kwh=2)
    single = figures(HOME, pv__kwp=5, battery__usable_kwh=2)
    assert (cell.map_autarky, cell.map_npv_eur) == pytest.approx((0.75, single.npv_eur))
    assert result.summary.recommended_battery_kwh[0] == 2


def test_balances_by_month_season_and_day_add_up():
    result = run(HOME, report={"days": [{"start": "2023-05-01", "count": 2}]}).dataset
    imported = result["balance_kwh"].sel(flow="grid_to_load").to_pandas()
    assert imported.loc["Feb"].tolist() == [56, 28]
    assert imported.loc["Winter"].tolist() == [180, 90]
    assert imported.loc["2023-05-01 to 2023-05-02"].tolist() == [4, 2]
    assert result["balance_eur"].sel(period="Total")[1] == pytest.approx(float(result.bill_eur))


def test_a_catalogue_can_be_amended_and_is_ranked():
    mine = {"price_eur": 4000, "usable_kwh": 10, "cycle_life": 8000, "efficiency": 0.9}
    products = {"Mine": mine, "Bosch": {"price_eur": 5000}, "Azur Solar": None}
    dataset = run(HOME, report={"catalogue": {"preset": "de_2013", "products": products}}).dataset
    assert dataset["product"].values[:2].tolist() == ["Mine", "Bosch"]
    assert dataset.sizes["product"] == 8
