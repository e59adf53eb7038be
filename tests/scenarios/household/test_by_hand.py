"""Charging, clipping and the standing charge, worked out by hand."""

import numpy as np
import pytest

from tests.homes import figures, run, scenario

ONE_KWH = {"usable_kwh": 1, "power_kw": 1}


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
