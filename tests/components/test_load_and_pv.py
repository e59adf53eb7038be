import numpy as np
import pandas as pd
import pytest
from pydantic import TypeAdapter

from sunworth import notes
from sunworth.components.battery import Battery
from sunworth.components.load import Loads, load_kw
from sunworth.components.pv import PV, kw_per_kwp, plane_output
from sunworth.data.households import HOUSEHOLD_NAMES, household_kw
from sunworth.data.inputs import Inputs
from sunworth.data.reference_years import reference_year
from sunworth.data.timeaxis import TimeAxis
from tests.homes import series


def year(number, step="1h"):
    return TimeAxis.year(number, pd.Timedelta(step), "Europe/Berlin")


AXIS = year(2023)


def load(given, axis=AXIS):
    return load_kw(TypeAdapter(Loads).validate_python(given), axis, Inputs())


def per_kwp(**keys):
    return PV(kwp=1, **keys).per_kwp(AXIS, Inputs(), reference_year(4))


@pytest.mark.parametrize("name", HOUSEHOLD_NAMES)
def test_a_bundled_household_has_its_demand_in_a_leap_year_too(name):
    assert household_kw(name, year(2024), 3000).sum() == pytest.approx(3000)


def test_a_bundled_household_keeps_its_weekdays_and_clock():
    def days(number, step):
        axis = year(number, step)
        return pd.Series(household_kw("family", axis), axis.local).resample("15min").mean()

    saturday = days(2021, "15min")["2021-07-10"].to_numpy()
    np.testing.assert_allclose(days(2024, "5min")["2024-07-06"], saturday, rtol=0.01)
    assert days(2021, "15min").sum() / 4 == pytest.approx(4173.5, abs=0.5)


def test_several_loads_add_up_and_each_is_scaled():
    measured = {"file": series(np.ones(8760), "load_kw", start=AXIS.start), "annual_kwh": 876}
    total = load([{"persons": 4}, {"profile": "G1", "annual_kwh": 1000}, measured])
    assert total.sum() == pytest.approx(4500 + 1000 + 876)
    np.testing.assert_allclose(load(measured), 0.1)


def test_a_flat_module_gets_the_global_irradiance():
    weather = reference_year(4)
    irradiance = plane_output(weather, AXIS, 0, 180)[1]
    assert irradiance.sum() == pytest.approx(weather.on(AXIS)["ghi"].sum(), rel=0.005)


def test_east_peaks_in_the_morning_and_yields_like_west():
    east, west = (kw_per_kwp(reference_year(4), AXIS, 40, azimuth) for azimuth in (90, 270))
    hour = AXIS.utc.hour.to_numpy()
    assert np.average(hour, weights=west) - np.average(hour, weights=east) > 2
    assert east.sum() == pytest.approx(west.sum(), rel=0.04)


def test_faces_are_weighted_by_their_shares():
    faces = [{"tilt": 30, "azimuth": 90, "share": 0.25}, {"tilt": 30, "azimuth": 270}]
    expected = 0.25 * per_kwp(azimuth=90) + 0.75 * per_kwp(azimuth=270)
    np.testing.assert_allclose(per_kwp(faces=faces), expected)


def test_heat_costs_output_in_summer_and_cold_adds_some_in_winter():
    ratio = pd.Series(per_kwp(), AXIS.local).resample("MS").sum() / (
        pd.Series(per_kwp(temperature_coefficient=0), AXIS.local).resample("MS").sum()
    )
    assert ratio.iloc[6] < 0.98 < 1.02 < ratio.iloc[0]


def test_a_known_yield_scales_the_output():
    assert per_kwp(yield_kwh_per_kwp=928).sum() == pytest.approx(928)


def test_a_series_in_watts_is_the_plants_output_unless_its_own_size_is_given():
    watts = series(np.full(8760, 2000), "pv_w", start=AXIS.start)
    with notes.collect():
        plant = PV(kwp=4, series=watts).per_kwp(AXIS, Inputs(), None)
        scaled = PV(kwp=4, series=watts, series_kwp=8).per_kwp(AXIS, Inputs(), None)
    assert (plant[0], scaled[0]) == (0.5, 0.25)


def test_a_battery_by_gross_size_window_and_monthly_loss():
    battery = Battery(preset="lead_acid", gross_kwh=12, min_soc=0.2, initial_soc=0.5, power_kw=3)
    storage = battery.storage(battery.size_kwh)
    assert (storage.capacity_kwh, storage.initial_kwh) == pytest.approx((4.8, 1.8))
    assert (1 - storage.loss_per_hour) ** 730 == pytest.approx(1 - 0.035)
