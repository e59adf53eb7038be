import numpy as np
import pytest

import sunworth
from sunworth import InputError, notes
from tests.homes import figures, run, scenario

HOUR = np.arange(24 * 7) % 24
RANDOM = np.random.default_rng(1)
SUN = 10 * np.maximum(np.sin((HOUR - 6) * np.pi / 12), 0) * np.repeat(RANDOM.random(7), 24) * 0.7
WEEK = scenario(
    RANDOM.random(len(HOUR)),
    {"preset": "two_level"},
    0.04,
    SUN,
    pv={"kwp": "optimize", "max_kwp": 15, "cost_eur_per_kwp": 1500},
    battery={
        "usable_kwh": "optimize",
        "cost_eur_per_kwh": 400,
        "charge_efficiency": 0.9,
        "min_soc": 0.1,
        "life_years": 12,
        "replacement_share": 0.5,
    },
    grid={"feed_in_limit_kw_per_kwp": 0.3},
    finance={"discount_rate": 0.03, "maintenance_share": 0.01},
)


@pytest.mark.parametrize(
    "overrides",
    [
        {},
        {"pv.inverter_kw_per_kwp": 0.4, "battery.coupling": "dc", "battery.power_kw": 1},
        {"pv.kwp": 3, "battery.fixed_cost_eur": 500, "battery.wear_eur_per_kwh": 0.02},
    ],
)
def test_the_search_finds_the_optimum_of_the_expansion_problem(overrides):
    search, expansion = (figures(WEEK, engine=e, **overrides) for e in ("kernel", "highs"))
    assert search.battery_kwh > 0.5
    assert search.npv_eur == pytest.approx(expansion.npv_eur, abs=0.2)
    sizes = ["pv_kwp", "battery_kwh"]
    assert search[sizes].tolist() == pytest.approx(expansion[sizes].tolist(), abs=0.02)


def test_a_fixed_cost_can_rule_the_battery_out_and_high_prices_everything():
    pv_alone = figures(WEEK, battery__fixed_cost_eur=9000)
    assert pv_alone.battery_kwh == 0 < pv_alone.pv_kwp
    nothing = figures(WEEK, battery__cost_eur_per_kwh=9000, pv__cost_eur_per_kwp=20_000)
    assert (nothing.pv_kwp, nothing.battery_kwh, nothing.npv_eur) == (0, 0, 0)


@pytest.mark.parametrize(
    "overrides",
    [
        {"strategy": "early", "battery.cycle_life": 3000},
        {"battery.grid_charging": False, "battery.grid_export": False},
        {"finance.grant": {"share": 0.5, "part": "both", "max_kwp": 1.5}},
    ],
)
def test_no_size_on_a_grid_beats_the_search_where_the_npv_is_not_concave(overrides):
    sizes = np.arange(0, 6.1, 0.5).tolist()
    result = run(WEEK, report={"maps": {"pv_kwp": sizes, "battery_kwh": sizes}}, **overrides)
    assert result.summary.npv_eur[0] >= result.dataset["map_npv_eur"].max() - 0.2


def test_an_import_limit_sets_the_smallest_battery():
    battery = {"usable_kwh": "optimize", "kw_per_kwh": 2, "cost_eur_per_kwh": 500}
    given = scenario([0, 0, 5], battery=battery, grid={"import_limit_kw": 3})
    assert figures(given).battery_kwh == pytest.approx(2, abs=0.002)


def test_a_free_battery_that_reaches_the_default_bound_is_flagged():
    result = run(scenario([0, 0], [0.1, 0.5], [0, 0.4], battery={"usable_kwh": "optimize"}))
    assert any("battery.max_kwh" in note.text for note in result.notes if note.level == "warning")


def test_a_sizing_that_is_not_linear_has_no_single_network():
    with notes.collect(), pytest.raises(InputError, match=r"finance\.buy_price_growth"):
        sunworth.build_network(WEEK, overrides={"finance.buy_price_growth": 0.02})
