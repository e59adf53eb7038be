import io

import numpy as np
import pandas as pd
import pytest

import sunworth as sw
from sunworth.analysis.feed_in import feed_in_figures
from sunworth.components.forecast import Forecast

TIME = pd.date_range("2024-06-01", periods=5 * 96, freq="15min", tz="Etc/GMT-1")
SUN = np.maximum(-np.cos(np.arange(len(TIME)) * np.pi / 48), 0).round(6)
PV = pd.Series(SUN * np.repeat([0.8, 0.7, 0.3, 0.8, 0.6], 96), TIME, name="pv_kw_per_kwp")
LOAD = pd.Series(0.3 + 0.9 * (TIME.hour == 19), TIME, name="load_kw")
HOME = {
    "study": "household",
    "load": LOAD,
    "pv": {"kwp": 5, "series": PV},
    "battery": {"usable_kwh": 5, "charge_efficiency": 0.9, "discharge_efficiency": 0.9},
    "grid": {"feed_in_limit_kw_per_kwp": 0.5},
    "strategy": "dynamic_limit",
    "forecast": "history",
}
STRATEGIES = ["early", "fixed_limit", "dynamic_limit", "optimal"]
LIMITS = {"grid.feed_in_limit_kw_per_kwp": [0.4, 0.5]}


def run(**overrides):
    return sw.run(HOME, overrides=overrides)


def own_forecast(series, factor=1.0, name=None, leads=60):
    values = np.append(series.to_numpy(), np.zeros(leads))
    ahead = np.lib.stride_tricks.sliding_window_view(values, leads)[: len(TIME)]
    index = pd.MultiIndex.from_product([TIME, 15 * np.arange(leads)])
    index = index.set_names(["issue_time", "lead_minutes"])
    return pd.Series(factor * ahead.ravel(), index, name=name or series.name)


def drawn(result):
    figures = result.figures()
    for name in figures.keys() & {"curtailment", "curtailment_map", "plan_and_outcome"}:
        figures[name].savefig(io.BytesIO(), format="raw", dpi=20)
    return set(figures)


def test_feed_in_figures_by_hand():
    assert feed_in_figures(np.array([0, 0, 1.5, 2, 0, 0]), 0.25, 5) == pytest.approx(
        {
            "peak_feed_in_kw": 2,
            "mean_ramp_kw_per_min": (1.5 + 0.5 + 2) / 3 / 15,
            "peak_ramp_kw_per_min": 2 / 15,
            "hosting_capacity_gain": 1,
        }
    )


def test_every_strategy_runs_and_is_measured_against_early_and_foresight():
    sweep = {"strategy": STRATEGIES, "forecast": ["perfect", "history"]}
    data = run(sweep=sweep, engine="kernel").dataset
    early, best = (data.sel(strategy=name, forecast="perfect") for name in ("early", "optimal"))
    bare = run(**{"battery": None}).summary["bill_eur"][0]
    kept = (bare - data["bill_eur"]) / (bare - best["bill_eur"])
    assert data["saving_kept"].values == pytest.approx(kept.values)
    assert data["autarky_lost"].values == pytest.approx((early["autarky"] - data["autarky"]).values)
    assert (data["peak_feed_in_kw"] <= 2.5).all()
    dynamic = data.sel(strategy="dynamic_limit")
    assert (dynamic["curtailed_kwh"] < early["curtailed_kwh"]).all()
    assert (dynamic["pv_forecast_error"] > 0).values.tolist() == [False, True]
    assert kept.sel(strategy="optimal", forecast="history") < 1


def test_a_plain_household_gets_no_feed_in_figures():
    assert "peak_feed_in_kw" not in run(grid=None, forecast=None, strategy="early").summary


@pytest.mark.parametrize("strategy", STRATEGIES[1:])
def test_highs_and_the_kernel_agree(strategy, capfd):
    summary = run(strategy=strategy, sweep={"engine": ["highs", "kernel"]}).summary
    for name in ("bill_eur", "curtailed_kwh", "peak_feed_in_kw"):
        assert summary[name][0] == pytest.approx(summary[name][1], abs=1e-6)
    assert run(strategy=strategy, engine="highs", step="1h").summary["engine"][0] == "highs"
    assert not capfd.readouterr().out


@pytest.mark.parametrize("step", ["5min", "15min"])
def test_with_a_perfect_forecast_the_morning_plan_comes_true(step):
    data = run(forecast="perfect", strategy="fixed_limit", step=step).dataset.dropna("time")
    assert data.sizes["time"] * pd.Timedelta(step) == pd.Timedelta(hours=5 * 15)
    assert data["planned_export_kw"].values == pytest.approx(data["grid_export_kw"], abs=1e-7)
    assert data["planned_stored_kwh"].values == pytest.approx(data["stored_kwh"], abs=1e-7)


def test_own_forecasts_that_are_right_act_as_perfect_ones():
    right = {"pv": own_forecast(PV), "load": own_forecast(LOAD, 1000, "load_w")}
    in_kw = right | {"pv": own_forecast(PV, 5, "pv_kw")}
    exact = {"pv": {"error": 0}, "load": "perfect"}
    choices = {"perfect": "perfect", "per kWp": right, "kW": in_kw, "no error": exact}
    data = run(sweep={"forecast": choices}).dataset
    assert np.ptp(data["stored_kwh"].values, axis=0).max() < 1e-7
    assert data["pv_forecast_error"].values == pytest.approx(0)


def test_an_own_forecast_of_the_wrong_size_is_questioned():
    with pytest.warns(sw.SunworthWarning, match="far from the actual"):
        result = run(forecast={"pv": own_forecast(PV, name="pv_kw")})
    assert result.summary["pv_forecast_error"][0] == pytest.approx(0.8, abs=0.02)


def test_night_export_makes_room_without_a_load():
    keys = {"load": 0 * LOAD, "forecast": "perfect", "battery.usable_kwh": 8}
    summary = run(sweep={"battery.night_export": [False, True]}, **keys).summary
    assert summary["curtailed_kwh"][0] > 5
    assert summary["curtailed_kwh"][1] == pytest.approx(0, abs=1e-7)
    assert summary["battery_to_grid_kwh"].gt(0).tolist() == [False, True]


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"forecast": "histry"}, "Did you mean history"),
        ({"forecast": {"pv": "same_weekdays"}}, "forecast.pv: must be"),
        ({"forecast": {"pv": {"error": 30}}}, r"write 0\.3\.$"),
        ({"forecast": {"horizon_hours": 0.25}}, "at least 0.5"),
        ({"forecast": {"pv": own_forecast(PV, leads=24)}}, "reach 6 h ahead, but a plan needs 15"),
        ({"forecast": {"load": own_forecast(PV)}}, "per kWp"),
        (
            {"strategy": "optimal", "tariff": {"buy": {"eur_per_kwh": 0.3, "peak_eur_per_kw": 5}}},
            "peak fee",
        ),
    ],
)
def test_bad_forecasts_are_refused(overrides, message):
    with pytest.raises(sw.InputError, match=message):
        run(**overrides)


def test_the_report_follows_what_is_swept_and_kept():
    plots = {"curtailment", "duration", "plan_and_outcome", "forecast_error"}
    assert drawn(run(sweep={"strategy": STRATEGIES} | LIMITS)) >= plots
    summary_only = drawn(run(sweep={"battery.usable_kwh": [0, 5]} | LIMITS, keep="summary"))
    assert "curtailment_map" in summary_only
    assert not summary_only & plots


def test_a_dumped_forecast_validates_to_itself():
    forecast = Forecast(pv={"error": 0.2, "seed": 3}, load="same_weekdays")
    assert Forecast.model_validate(forecast.model_dump()) == forecast
