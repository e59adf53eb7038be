"""The status quo is a second site, which does only what it can today. All by hand."""

import numpy as np
import pandas as pd
import pytest

from sunworth.schema import Buy, Finance, Tariff
from tests.homes import figures, run, scenario

NOON = np.eye(24)[12]
ONE_YEAR = {"years": 1}


def retrofit(**keys):
    """0.1 kW of load all day, and 8 kW from an existing 10 kWp at noon."""
    return scenario(np.full(24, 0.1), pv_kw=8 * NOON, pv={"existing": True}, **keys)


@pytest.mark.parametrize(
    "finance",
    [
        {"status_quo_tariff": {"buy": {"eur_per_kwh": 0.3}}},
        Finance(status_quo_tariff=Tariff(buy=Buy(eur_per_kwh=0.3))),
    ],
)
def test_existing_pv_keeps_its_pay(finance):
    result = run(retrofit(finance=finance))
    assert result.summary.npv_eur.item() == pytest.approx(0, abs=1e-9)
    assert result.scenario["finance"]["status_quo_tariff"]["sell"] is None


def test_a_status_quo_without_pay_is_taken_at_its_word_with_a_warning():
    before = {"buy": {"eur_per_kwh": 0.3}, "sell": {}}
    result = run(retrofit(finance={"status_quo_tariff": before}))
    assert result.summary.saving_eur.item() == pytest.approx(7.9 * 0.08)
    assert any("earns nothing in the status quo" in note.text for note in result.notes)


@pytest.mark.parametrize("battery", [None, {"usable_kwh": 1, "power_kw": 1}])
def test_existing_pv_does_not_curtail_at_negative_prices_today(battery):
    row = figures(retrofit(sell=[-0.05] * 24, battery=battery))
    assert row.saving_eur == pytest.approx(7.9 * 0.05 + (0.3 if battery else 0))


@pytest.mark.parametrize(
    ("kwh", "limit", "before", "lost_kwh"),
    [
        (1, 0.6, None, 7.9 - 6),
        (0, 0.6, None, 0),
        (1, 0.6, {"feed_in_limit_kw_per_kwp": 0.7}, 7 - 6),
        (0, 0.6, {}, 0),
        (1, 0.5, None, 0),
    ],
)
def test_the_limit_of_a_grant_comes_with_the_grant(kwh, limit, before, lost_kwh):
    finance = {"grant": {"preset": "kfw_275"}, "status_quo_grid": before}
    battery, grid = {"usable_kwh": kwh, "power_kw": 1}, {"feed_in_limit_kw_per_kwp": limit}
    row = figures(retrofit(finance=finance, battery=battery, grid=grid, strategy="early"))
    assert row.saving_eur == pytest.approx(kwh * 0.3 - lost_kwh * 0.08)


@pytest.mark.parametrize(("days", "fees"), [(7, 1), (35, 2)])
def test_each_peak_fee_stands_for_its_share_of_twelve(days, fees):
    noon = np.tile(NOON, days)
    buy = {"eur_per_kwh": 0.1, "peak_eur_per_kw": 10}
    row = figures(scenario(1 + 4 * noon, buy, pv_kw=4 * noon, finance=ONE_YEAR, engine="auto"))
    assert row.saving_eur == pytest.approx(fees * 40 + days * 0.4)
    assert row.npv_eur == pytest.approx(12 * 40 + 365 * 0.4)


def test_two_hours_of_the_next_month_hardly_count():
    """A June in UTC reaches two hours into the July of Berlin's clock."""
    noon, start = np.tile(NOON, 30), pd.Timestamp("2024-06-01", tz="UTC")
    buy = {"eur_per_kwh": 0, "peak_eur_per_kw": 10}
    row = figures(scenario(1 + 4 * noon, buy, pv_kw=4 * noon, start=start, finance=ONE_YEAR))
    assert row.npv_eur == pytest.approx(12 * 40, rel=0.003)


@pytest.mark.parametrize(("eur_per_kwp", "kwp"), [(150, 4), (160, 0)])
def test_sizing_weighs_the_peak_fee_of_one_week_as_the_npv_does(eur_per_kwp, kwp):
    """A kWp saves 12 × 10 EUR of fees and 365 × 0.1 EUR of energy."""
    noon = np.tile(NOON, 7)
    pv = {"kwp": "optimize", "max_kwp": 4, "cost_eur_per_kwp": eur_per_kwp}
    buy = {"eur_per_kwh": 0.1, "peak_eur_per_kw": 10}
    given = scenario(1 + 4 * noon, buy, pv_kw=10 * noon, pv=pv, finance=ONE_YEAR, engine="auto")
    assert figures(given).pv_kwp == pytest.approx(kwp, abs=1e-6)


def test_the_lines_of_the_bill_add_up():
    buy = {"eur_per_kwh": 0.1, "grid_fee": {"eur_per_kwh": 0.08}, "levies_eur_per_kwh": 0.02}
    dataset = run(retrofit(buy=buy | {"vat": 0.2, "standing_eur_per_year": 365})).dataset
    lines = dataset.bill_line_eur.to_series().to_dict()
    net = {"energy": 0.23, "grid_fee": 0.184, "levies": 0.046, "standing_charge": 1}
    assert lines == pytest.approx(net | {"vat": 0.2 * 1.46, "feed_in": -7.9 * 0.08})
    assert dataset.bill_eur.item() == pytest.approx(sum(lines.values()))
