"""Cases whose answers are known by hand. Each guards against a kind of fault."""

import numpy as np
import pandas as pd
import pytest

import sunworth
from sunworth.networks.solve import optimize, quiet
from tests.homes import figures, run, scenario, series

ONE_KWH = {"usable_kwh": 1, "power_kw": 1}
LOSSY = ONE_KWH | {"charge_efficiency": 0.9, "discharge_efficiency": 0.9}


def test_a_full_battery_rests_at_a_negative_price():
    # Two half-hours tell the reader the step; the run takes them as one hour.
    given = scenario([0, 0], -0.1, -0.1, step="30min", battery=LOSSY | {"initial_soc": 1})
    result = figures(given, step="1h", engine="auto")
    assert (result.grid_import_kwh, result.grid_export_kwh, result.bill_eur) == (0, 0, 0)
    assert result.engine == "highs"


def test_a_meter_never_imports_and_exports_at_once():
    assert figures(scenario([0, 0], 0.05, 0.1, engine="auto")).bill_eur == 0
    exporting = figures(scenario([1, 1], 0.05, 0.1, pv_kw=[3, 0], engine="auto"))
    assert exporting.bill_eur == pytest.approx(-2 * 0.1 + 0.05)


@pytest.mark.parametrize("engine", ["kernel", "highs"])
def test_quarter_hours_count_as_a_quarter(engine):
    result = run(scenario([500] * 4, 0.04, 0, step="15min", engine=engine))
    assert result.summary.bill_eur[0] == pytest.approx(20)
    if engine == "highs":
        assert result.network.buses_t.marginal_price["home"].tolist() == pytest.approx([0.04] * 4)


def test_wear_costs_something_and_can_stop_the_cycling():
    given = scenario([0, 1], [0.1, 0.3], 0, battery=ONE_KWH | {"wear_eur_per_kwh": 0.05})
    assert (figures(given).wear_eur, figures(given).bill_eur) == pytest.approx((0.05, 0.1))
    assert figures(given, battery__wear_eur_per_kwh=0.25).battery_to_load_kwh == 0


def test_solving_again_after_a_change_equals_a_fresh_solve():
    given = scenario([0, 1], pv_kw=[4, 0], battery=LOSSY)
    network = sunworth.build_network(given)
    optimize(network)
    with quiet():
        network.links.loc["export", "p_nom"] = 2
    optimize(network)
    fresh = figures(given, grid={"feed_in_limit_kw": 2})
    again = sunworth.evaluate(given, network).summary.iloc[0]
    assert (again.bill_eur, again.curtailed_kwh) == pytest.approx((fresh.bill_eur, 1))


def test_clock_changes_and_leap_years_survive_netcdf(tmp_path):
    def local_days(year, step):
        given = {"study": "household", "load": {"annual_kwh": 1000}, "year": year, "step": step}
        dataset = run(given, engine="kernel", keep=["load_kw"]).dataset
        dataset.to_netcdf(tmp_path / "results.nc")
        stored = sunworth.open_result(tmp_path).dataset
        assert stored.indexes["time"].equals(dataset.indexes["time"])
        return stored["load_kw"].to_series().tz_localize("UTC").tz_convert("Europe/Berlin")

    days = local_days(2025, "15min")
    assert (len(days["2025-10-26"]), len(days["2025-03-30"])) == (100, 92)
    assert len(local_days(2024, "1h")) == 8784


def test_energy_from_battery_to_grid_is_worth_the_sell_price():
    result = figures(scenario([0, 0], battery=ONE_KWH | {"initial_soc": 1}))
    assert (result.battery_to_grid_kwh, result.saving_eur) == pytest.approx((1, 0.08))


def test_the_billed_peak_is_the_quarter_hour_mean():
    given = scenario([6, 0, 0], {"peak_eur_per_kw": 10}, 0, step="5min", engine="auto")
    result = figures(given)
    assert (result.peak_fee_eur, result.bill_eur, result.engine) == (20, 20, "highs")


def test_hourly_prices_are_held_where_quarter_hourly_ones_follow():
    start = pd.Timestamp("2025-09-30", tz="Europe/Berlin")
    hourly = series([100] * 24, "price_eur_per_mwh", "1h", start)
    quarters = series([200, 400] * 48, "price_eur_per_mwh", "15min", start + pd.Timedelta("24h"))
    given = scenario([1] * 192, {"spot": pd.concat([hourly, quarters])}, 0, None, "15min", start)
    assert figures(given).bill_eur == pytest.approx(24 * 0.1 + 24 * 0.3)


def test_early_charging_by_hand():
    battery = {"usable_kwh": 2, "power_kw": 2, "charge_efficiency": 0.8, "min_soc": 0.2}
    given = scenario([1, 1, 1, 2], pv_kw=[2, 6, 0, 0], battery=battery, strategy="early")
    result = run(given, grid={"feed_in_limit_kw_per_kwp": 0.3})
    assert result.dataset["stored_kwh"].values == pytest.approx([1.2, 2, 1, 0.4])
    row = result.summary.iloc[0]
    assert (row.grid_export_kwh, row.curtailed_kwh, row.hours_full) == pytest.approx((3, 1, 1))
    assert (row.self_consumption, row.autarky) == pytest.approx((4 / 8, 3.6 / 5))


@pytest.mark.parametrize(("coupling", "pv_kwh", "import_kwh"), [("ac", 2, 1), ("dc", 3, 0)])
def test_only_a_dc_battery_stores_what_the_inverter_clips(coupling, pv_kwh, import_kwh):
    battery = ONE_KWH | {"coupling": coupling}
    result = figures(scenario([2, 1], pv_kw=[5, 0], pv={"inverter_kw": 2}, battery=battery))
    assert (result.pv_kwh, result.grid_import_kwh, result.curtailed_kwh) == (pv_kwh, import_kwh, 0)


def test_the_standing_charge_is_billed_pro_rata_and_saves_nothing():
    result = figures(scenario(np.ones(24), {"eur_per_kwh": 0.1, "standing_eur_per_year": 365}))
    assert (result.bill_eur, result.saving_eur) == pytest.approx((3.4, 0))
    assert np.isnan(result.npv_eur)
