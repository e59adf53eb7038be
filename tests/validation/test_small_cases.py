"""Small cases with known answers.

Each is worked out by hand, and stands for a kind of fault that is common in energy models. Prices
are in EUR/kWh unless a row says otherwise.
"""

import re

import numpy as np
import pandas as pd
import pytest

import sunworth as sw
from sunworth.components.home import Home, Storage
from sunworth.data.sky import Sky
from sunworth.data.standard_profiles import standard_profile
from sunworth.data.timeaxis import TimeAxis
from sunworth.dispatch.forecasts import Tables, perfect
from sunworth.dispatch.highs import optimize
from sunworth.dispatch.rolling import least_cost
from sunworth.networks.base import quiet
from tests.homes import figures, run, scenario, series

pytestmark = pytest.mark.validation

BERLIN = "Europe/Berlin"
ONE_KWH = {"usable_kwh": 1, "power_kw": 1}
LOSSY = ONE_KWH | {"charge_efficiency": 0.9, "discharge_efficiency": 0.9}


@pytest.fixture
def known(figure):
    """Holds one or several numbers to their right answers."""

    def record(name, right, ours, why=""):
        right, ours = np.atleast_1d(right), np.atleast_1d(ours)
        texts = ["; ".join(f"{round(x, 6) + 0:,g}" for x in xs) for xs in (right, ours)]
        met = ours == pytest.approx(right, abs=1e-7)
        figure(name, published=texts[0], ours=texts[1], accept="exact", met=met, why=why)

    return record


def test_a_full_battery_rests_at_a_negative_price(known):
    # Two half-hours tell the reader the step; the run takes them as one hour.
    given = scenario([0, 0], -0.1, -0.1, step="30min", battery=LOSSY | {"initial_soc": 1})
    result = figures(given, step="1h", engine="highs")
    assert figures(given, step="1h").bill_eur == result.bill_eur
    known(
        "A full, lossy battery for an hour at -0.10: import; export (kWh); bill (EUR)",
        (0, 0, 0),
        (result.grid_import_kwh, result.grid_export_kwh, result.bill_eur),
        "A battery never charges and discharges at once.",
    )


def test_a_meter_never_imports_and_exports_at_once(known):
    idle = figures(scenario([0, 0], 0.05, 0.1, engine="auto"))
    why = "A meter never imports and exports at once."
    known("Buy 0.05, sell 0.10, and an empty home: bill (EUR)", 0, idle.bill_eur, why)
    trading = figures(scenario([1, 1], 0.05, 0.1, pv_kw=[3, 0], engine="auto"))
    known("The same with 2 kWh sold, then 1 bought", 0.05 - 2 * 0.1, trading.bill_eur)


def test_quarter_hours_count_as_a_quarter(known):
    home = scenario([500] * 4, 0.04, 0, step="15min")
    on_highs = run(home, engine="highs")
    assert figures(home).bill_eur == pytest.approx(20)
    known(
        "4 × 15 minutes of 0.5 MW at 40 EUR/MWh: cost (EUR); the four marginal prices (EUR/MWh)",
        (20, 40, 40, 40, 40),
        (on_highs.summary.bill_eur[0], *1000 * on_highs.network.buses_t.marginal_price["home"]),
    )


def test_a_short_horizon_does_not_sell_the_battery_off(known):
    load, pv = np.array([0, 0, 0, 0, 2.0, 0, 0]), np.array([2.0, 0, 0, 0, 0, 0, 0])
    home = Home(1, load, pv, np.full(7, 0.3), np.full(7, 0.08), Storage(2, 2, 2))
    done = least_cost(home, Tables(perfect(pv, 2), perfect(load, 2)))
    assert done.import_kw.sum() == 0
    known(
        "Rolling two-hour windows, 2 kWh of PV in hour 1 and of load in hour 5: stored (kWh)",
        (2, 2, 2, 2, 0, 0, 0),
        done.stored_kwh,
        "Energy carries over, and none appears at a window's edge.",
    )


def test_wear_costs_something_and_can_stop_the_cycling(known):
    given = scenario([0, 1], [0.1, 0.3], 0, battery=ONE_KWH | {"wear_eur_per_kwh": 0.05})
    result = figures(given)
    name = "1 kWh bought at 0.10 and stored, with wear at 0.05: wear; bill (EUR)"
    known(name, (0.05, 0.1), (result.wear_eur, result.bill_eur))
    assert figures(given, battery__wear_eur_per_kwh=0.25).battery_to_load_kwh == 0


@pytest.mark.parametrize(
    ("name", "given", "overrides", "numbers"),
    [
        (
            "A start at 14 % charge with a minimum of 15 %",
            scenario([1, 1], battery=ONE_KWH),
            {"battery.initial_soc": 0.14, "battery.min_soc": 0.15},
            r"battery\.initial_soc: (0\.14) .* (0\.15)",
        ),
        (
            "A seasonal store with a PV ratio of 0.9",
            "seasonal-storage",
            {"pv_ratio": 0.9},
            r"pv_ratio: (0\.9) is too little.*works is (1\.\d+)",
        ),
    ],
    ids=["charge", "pv_ratio"],
)
def test_the_impossible_is_refused(figure, name, given, overrides, numbers):
    with pytest.raises(sw.InputError) as refusal:
        run(given, **overrides)
    named = re.search(numbers, str(refusal.value))
    ours = "refused, naming {} and {}".format(*named.groups()) if named else str(refusal.value)
    figure(name, published="refused", ours=ours, accept="both numbers named", met=bool(named))


def test_solving_again_after_a_change_equals_a_fresh_solve(known):
    given = scenario([0, 1], pv_kw=[4, 0], battery=LOSSY)
    network = sw.build_network(given)
    optimize(network)
    with quiet():
        network.links.loc["export", "p_nom"] = 2
    optimize(network)
    fresh = figures(given, grid={"feed_in_limit_kw": 2})
    again = sw.evaluate(given, network).summary.iloc[0]
    known(
        "Solve, limit feed-in, solve again: bill (EUR); curtailed (kWh)",
        (fresh.bill_eur, 1),
        (again.bill_eur, again.curtailed_kwh),
        "The reference is a fresh solve.",
    )


def test_clock_changes_and_leap_years_survive_netcdf(known, tmp_path):
    def local_days(year, step):
        given = {"study": "household", "load": {"annual_kwh": 1000}, "year": year, "step": step}
        dataset = run(given, engine="kernel", keep=["load_kw"]).dataset
        dataset.to_netcdf(tmp_path / "results.nc")
        stored = sw.open_result(tmp_path).dataset
        assert stored.indexes["time"].equals(dataset.indexes["time"])
        return stored["load_kw"].to_series().tz_localize("UTC").tz_convert(BERLIN)

    days = local_days(2025, "15min")
    known(
        "Quarter hours on 26 October and 30 March 2025 in Berlin; hours of 2024",
        (100, 92, 8784),
        (len(days["2025-10-26"]), len(days["2025-03-30"]), len(local_days(2024, "1h"))),
        "Counted after saving to netCDF and opening again.",
    )


def test_saturdays_and_holidays_have_the_weekend_rate(known):
    buy = {"eur_per_kwh": 0.2, "periods": [{"days": "weekday", "add_eur_per_kwh": 0.1}]}
    days = ("03-01", "03-02", "10-03", "08-15")
    noons = [pd.Timestamp(f"2024-{day} 12:00", tz=BERLIN) for day in days]
    known(
        "1 kWh at 0.30 on weekdays, else 0.20: Friday 1 and Saturday 2 March 2024; "
        "Thursdays 3 October and 15 August",
        (0.3, 0.2, 0.2, 0.3),
        [figures(scenario([1, 0], buy, start=noon)).bill_eur for noon in noons],
        "3 October is a holiday in all of Germany, and 15 August is not.",
    )


def test_a_night_window_follows_the_local_clock(known):
    buy = {"periods": [{"hours": "22:00-06:00", "add_eur_per_kwh": 1}]}
    given = {"study": "household", "load": {"annual_kwh": 1000}, "year": 2024, "step": "1h"}
    dataset = run(given, tariff={"buy": buy}, engine="kernel", keep=["buy_eur_per_kwh"]).dataset
    in_utc = dataset["buy_eur_per_kwh"].to_series().tz_localize("UTC")
    known(
        "A window of 22:00-06:00 in Berlin: the UTC hour at which it opens in January; in July",
        (21, 20),
        [in_utc[day].diff().idxmax().hour for day in ("2024-01-10", "2024-07-10")],
    )
    local = in_utc.tz_convert(BERLIN)
    ours = local["2024-03-31"].sum(), local["2024-10-27"].sum()
    known("Its hours on the two days on which the clocks change", (7, 9), ours)


def test_offices_open_at_the_same_hour_after_the_clocks_change(known):
    axis = TimeAxis.year(2024, pd.Timedelta("15min"), BERLIN)
    office = pd.Series(standard_profile("G1", axis), axis.local)
    days = ("2024-01-10", "2024-03-27", "2024-04-03", "2024-07-10")
    rises = [office[day].diff().idxmax() for day in days]
    assert rises[1].time() == rises[2].time()
    known(
        "Local hour in which the profile G1 rises most: January; March; April; July",
        (7, 7, 7, 7),
        [rise.hour for rise in rises],
        "G1 is a business that opens at 8 h, in summer time too.",
    )


def test_direct_horizontal_light_becomes_normal_but_not_at_the_horizon(known):
    sun = pd.DataFrame({"zenith": [60, 89.9], "azimuth": 180, "dni_extra": 1361})
    sky = Sky.of(sun, np.array([500.0, 20.0]), np.array([100.0, 10.0]), "isotropic")
    assert sky.on_planes(np.zeros(1), np.zeros(1)).ravel() == pytest.approx([500, 20])
    known(
        "Direct normal from 400 W/m² horizontal at a zenith of 60°; from 10 W/m² at 89.9°",
        (800, 0),
        sky.daytime["dni"],
        "At the horizon it counts as diffuse.",
    )


def test_azimuth_zero_faces_north_and_says_so(figure):
    given = {"study": "household", "site": "Potsdam", "load": {"annual_kwh": 1000}, "step": "1h"}
    given |= {"pv": {"kwp": 1, "tilt": 30}, "engine": "kernel", "keep": "summary"}
    south, north = (run(given, pv__azimuth=azimuth) for azimuth in (180, 0))
    warned = [any("faces north" in note.text for note in r.notes) for r in (south, north)]
    share = north.summary.pv_kwh[0] / south.summary.pv_kwh[0]
    figure(
        "Azimuth 0 at a tilt of 30° in Potsdam",
        published="faces north",
        ours=f"{share:.0%} of the yield to the south",
        accept="under 70 %, with a warning",
        met=share < 0.7 and warned == [False, True],
    )


def test_energy_from_battery_to_grid_is_worth_the_sell_price(known):
    result = figures(scenario([0, 0], battery=ONE_KWH | {"initial_soc": 1}))
    assert result.battery_to_grid_kwh == pytest.approx(1)
    name = "1 kWh from battery to grid at buy 0.30, sell 0.08: saving (EUR)"
    known(name, 0.08, result.saving_eur, "A saving is the difference of two bills.")


def test_the_billed_peak_is_the_quarter_hour_mean(known):
    given = scenario([6, 0, 0], {"peak_eur_per_kw": 10}, 0, step="5min", engine="auto")
    result = figures(given)
    assert (result.bill_eur, result.engine) == (20, "highs")
    known("6, 0, 0 kW in 5-minute steps: billed peak (kW)", 2, result.peak_fee_eur / 10)


def test_hourly_prices_are_held_where_quarter_hourly_ones_follow(known):
    start = pd.Timestamp("2025-09-30", tz=BERLIN)
    hourly = series([100] * 24, "price_eur_per_mwh", "1h", start)
    quarters = series([200, 400] * 48, "price_eur_per_mwh", "15min", start + pd.Timedelta("24h"))
    given = scenario([1] * 192, {"spot": pd.concat([hourly, quarters])}, 0, None, "15min", start)
    known(
        "1 kW on 30 September 2025 at hourly 0.10, then for a day at quarter-hourly 0.20 and "
        "0.40: mean price",
        0.2,
        figures(given).bill_eur / 48,
        "Hourly prices are held, and means are weighted by duration.",
    )
