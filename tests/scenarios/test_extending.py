"""A user's additions count in every figure, and in the status quo. All by hand."""

import math

import numpy as np
import pytest

import sunworth as sw
from sunworth import notes
from sunworth.dispatch.highs import optimize
from sunworth.networks.base import quiet
from tests.homes import scenario
from tests.markets import PLAIN_MERIT_ORDER, series

HOUR = np.eye(24)
NIGHT_RATE = [0.15] * 6 + [0.35] * 18


def noon_home(kw, buy=0.3, sell=0.1, **keys):
    return scenario(np.full(24, 0.1), buy, sell, kw * HOUR[12], engine="auto", **keys)


def add_car(network):
    network.add("Bus", "car")
    network.add("Link", "wallbox", bus0="home", bus1="car", p_nom=11)
    network.add("Store", "car", bus="car", e_nom=30)
    network.add("Load", "driving", bus="car", p_set=8 * HOUR[19])


def add_heat(network):
    network.add("Bus", "heat")
    network.add("Load", "heat", bus="heat", p_set=3 * HOUR[12] + HOUR[20])
    network.add("Generator", "boiler", bus="heat", p_nom=10, marginal_cost=0.12)
    network.add("Link", "rod", bus0="home", bus1="heat", p_nom=3)


def ban_export(network, _):
    network.model.add_constraints(network.model["Link-p"].sel(name="export").sum() <= 0, name="ban")


def evaluated(given, extend=lambda network: None, constrain=None, **options):
    with notes.collect():
        network = sw.build_network(given)
        with quiet():
            extend(network)
        optimize(network, extra_functionality=constrain)
        return sw.evaluate(given, network, **options)


def extended(given, **functions):
    with notes.collect():
        return sw.run(given, **functions)


def names_the_status_quo(result):
    return any(note.level == "warning" and "status quo" in note.text for note in result.notes)


def test_a_car_charges_at_night_in_the_status_quo():
    row = evaluated(noon_home(8.1, NIGHT_RATE, 0), add_car).summary.iloc[0]
    assert (row.saving_eur, row.load_kwh) == pytest.approx((8 * 0.15 + 0.1 * 0.35, 10.4))


def test_a_heating_rod_saves_gas_in_every_year():
    given = noon_home(3.1, finance={"years": 2}, pv={"fade_per_year": 0.5, "cost_eur_per_kwp": 1})
    result = evaluated(given, add_heat)
    row = result.summary.iloc[0]
    assert (row.bill_eur, row.other_cost_eur) == pytest.approx((2.3 * 0.3, 0.12))
    assert row.saving_eur == pytest.approx(3 * 0.12 + 0.03)
    assert row.npv_eur == pytest.approx(365 * ((3 + 1.45) * 0.12 + 2 * 0.03) - 10)
    assert "cash_flow" in result.figures()


def test_a_constraint_holds_in_later_years_only_if_it_is_given():
    given = noon_home(5, finance={"years": 2}, pv={"fade_per_year": 0.1})
    unknown = evaluated(given, constrain=ban_export)
    assert unknown.summary.saving_eur.item() == pytest.approx(0.03)
    assert math.isnan(unknown.summary.npv_eur.item())
    assert names_the_status_quo(unknown)
    known = evaluated(given, constrain=ban_export, extra_functionality=ban_export)
    assert known.summary.npv_eur.item() == pytest.approx(2 * 365 * 0.03)
    assert not names_the_status_quo(known)


def test_a_constraint_that_binds_only_in_the_status_quo_is_noticed(tmp_path):
    battery = {"usable_kwh": 1, "power_kw": 1}
    given = noon_home(0.5, battery=battery, pv={"existing": True}, finance={"years": 1})
    result = evaluated(given, constrain=ban_export)
    assert result.summary[["saving_eur", "npv_eur"]].isna().all(axis=None)
    assert names_the_status_quo(result)
    result.save(tmp_path, pdf=True)


def test_a_changed_limit_holds_in_the_status_quo():
    def limit(network):
        network.links.loc["export", "p_nom"] = 2

    given = noon_home(5, battery={"usable_kwh": 1, "power_kw": 1}, pv={"existing": True})
    assert evaluated(given, limit).summary.saving_eur.item() == pytest.approx(0.3)


def test_existing_pv_beside_a_car_does_not_curtail_by_price():
    given = noon_home(40, sell=-0.05, pv={"existing": True})
    # The car takes 11 kWh at noon either way.
    saving_eur = extended(given, extend=add_car).summary.saving_eur.item()
    assert saving_eur == pytest.approx((40 - 0.1 - 11) * 0.05)


def test_a_load_on_the_dc_side_is_in_the_status_quo():
    battery = {"usable_kwh": 2, "power_kw": 2, "coupling": "dc"}
    given = noon_home(4, sell=0, pv={"inverter_kw": 3}, battery=battery)
    result = extended(given, extend=lambda n: n.add("Load", "lamp", bus="dc", p_set=0.5))
    assert result.summary.saving_eur.item() == pytest.approx((0.6 + 2) * 0.3)


def test_an_unknown_cost_that_the_investment_avoids_is_noticed():
    def dear_at_noon(network, _):
        model = network.model
        model.objective += 10 * model["Link-p"].sel(name="import").isel(snapshot=12)

    assert math.isnan(evaluated(noon_home(5), constrain=dear_at_noon).summary.saving_eur.item())


def test_a_changed_price_cannot_grow():
    def cheaper(network):
        network.links_t.marginal_cost["import"] = 0.2

    result = evaluated(noon_home(5, finance={"years": 2, "buy_price_growth": 0.1}), cheaper)
    assert result.summary.saving_eur.item() == pytest.approx(0.1 * 0.2 + 4.9 * 0.1)
    assert math.isnan(result.summary.npv_eur.item())


def test_a_sweep_carries_the_function():
    given = noon_home(10, NIGHT_RATE, 0, sweep={"pv.kwp": [4.1, 8.1]})
    savings = extended(given, extend=add_car).summary.saving_eur
    assert list(savings) == pytest.approx([4 * 0.15 + 0.035, 8 * 0.15 + 0.035])


def test_sizing_carries_the_function():
    """A kWp that charges the car saves 365 × 0.15 = 55 EUR."""
    pv = {"kwp": "optimize", "max_kwp": 20, "cost_eur_per_kwp": 50}
    given = noon_home(10, NIGHT_RATE, 0, pv=pv, finance={"years": 1})
    row = extended(given, extend=add_car).summary.iloc[0]
    assert (row.pv_kwp, row.npv_eur) == pytest.approx((8.1, 365 * 1.235 - 8.1 * 50))


def test_a_function_may_not_resize_an_asset_or_run_beside_a_rule():
    def resize(network):
        network.generators.loc["pv", "p_nom"] = 20

    with pytest.raises(sw.InputError, match="changes the size"):
        extended(noon_home(5), extend=resize)
    with pytest.raises(sw.InputError, match="strategy: cannot run"):
        extended(noon_home(5, strategy="early"), extend=add_car)


def test_a_saved_rule_is_evaluated_as_that_rule():
    given = noon_home(5, NIGHT_RATE, battery={"usable_kwh": 2}, strategy="early", finance={})
    usual = extended(given)
    with notes.collect():
        again = sw.evaluate(given, usual.network)
    assert again.summary.npv_eur.item() == pytest.approx(usual.summary.npv_eur.item())


def test_statistics_work_on_a_household():
    network = extended(noon_home(5, battery={"usable_kwh": 1, "power_kw": 1})).network
    with quiet():
        balance = network.statistics.energy_balance(bus_carrier="AC", groupby="carrier")
        axes = network.statistics.energy_balance.plot.bar(bus_carrier="AC")[1]
    expected = {"pv": 5, "load": -2.4, "import": 1.3, "export": -3.9}
    assert balance.droplevel(0)[list(expected)].to_dict() == pytest.approx(expected)
    assert len({bar.get_facecolor() for bar in axes.patches}) >= 3


PROFILES = {"step": "1h", "pv": {"lcoe_eur_per_kwh": 0.12}}
FLAT = {"buy": {"eur_per_kwh": 0.3}, "sell": {"eur_per_kwh": 0.1}}


def test_an_added_load_counts_in_self_consumption():
    given = {"study": "self_consumption", "load": {"profile": "H0", "annual_kwh": 4000}}
    given |= PROFILES | {"tariff": FLAT}
    result = extended(given, extend=lambda n: n.add("Load", "more", bus="home", p_set=0.5))
    row, bought_kwh = result.summary.iloc[0], result.dataset.grid_import_kw.sum().item()
    assert row.load_kwh == pytest.approx(4000 + 0.5 * result.dataset.time.size)
    assert row.autarky == pytest.approx(1 - bought_kwh / row.load_kwh)
    assert row.saving == pytest.approx(1 - row.cost_eur / (0.3 * row.load_kwh))


def test_an_added_load_counts_in_a_portfolio():
    given = {"study": "portfolio", "profiles": ["G1"], "tariff": FLAT, "keep": "all"} | PROFILES
    result = extended(given, extend=lambda n: n.add("Load", "more", bus="customers", p_set=0.01))
    data = result.dataset
    load_kwh = 1500 + 0.01 * data.time.size
    assert data.load_kw.sum() == pytest.approx(load_kwh)
    assert data.autarky == pytest.approx(1 - data.grid_import_kw.sum().item() / load_kwh)


def test_an_added_generator_counts_in_the_cost_of_seasonal_storage():
    def add_engine(network):
        network.add("Load", "more", bus="site", p_set=0.02)
        network.add("Generator", "engine", bus="site", p_nom=0.01, p_min_pu=1, marginal_cost=2)

    given = {"study": "seasonal_storage", "portfolio": {"H0": 1}, "pv_ratio": 2} | PROFILES
    data = extended(given, extend=add_engine).dataset
    engine_kwh = 0.01 * data.time.size
    assert data.pv_ratio == pytest.approx(2000 / (1000 + engine_kwh))
    assert data.cost_eur == pytest.approx(2000 * 0.12 + 2 * engine_kwh)


def prosumers(**home):
    system = {
        "demand": series([150, 150], "demand_mw"),
        "renewables": {"pv": {"series": series([0, 0], "pv_mw")}},
        "plants": [{"fuel": "gas", "capacity_mw": 400, "efficiency": 0.5}],
        "fuel_eur_per_mwh": {"gas": 30},
    }
    pv = {"kwp": 10, "inverter_kw": 6, "series": series([1, 0], "pv_kw_per_kwp")}
    homes = {"count": 1000, "region": "vienna", "load": series([0.1, 0.1], "load_kw"), "pv": pv}
    keys = {"system": system, "operation": PLAIN_MERIT_ORDER, "regions": {"vienna": {}}}
    return {
        "study": "prosumer_market",
        "tariff": FLAT,
        "households": {"homes": homes | home},
    } | keys


def test_an_added_load_is_in_the_status_quo_of_the_market():
    result = extended(prosumers(), extend=lambda n: n.add("Load", "more", bus="market", p_set=100))
    assert result.summary.system_saving_eur.item() == pytest.approx(6 * (30 / 0.5 + 2.5))


def test_what_a_shared_inverter_clips_is_no_curtailment():
    row = extended(prosumers(battery={"usable_kwh": 1e-3, "coupling": "dc"})).summary.iloc[0]
    assert (row.curtailed_twh, row.value_factor) == pytest.approx((0, 1))
