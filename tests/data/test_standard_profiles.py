from importlib.metadata import distribution

import numpy as np
import pandas as pd
import pytest

from sunworth.data.calendar import SATURDAY, SUNDAY, WORKDAY, day_types, is_holiday
from sunworth.data.standard_profiles import PROFILE_NAMES, standard_profile
from sunworth.data.timeaxis import TimeAxis
from sunworth.errors import InputError

YEAR = TimeAxis.year(2024, pd.Timedelta("15min"), "Europe/Berlin")


def profile(name, country="DE"):
    return pd.Series(standard_profile(name, YEAR, country), YEAR.local)


@pytest.mark.parametrize("name", PROFILE_NAMES)
def test_a_year_holds_1000_kwh(name):
    assert profile(name).sum() / 4 == pytest.approx(1000)
    assert profile(name).min() > 0


def test_holidays_are_sundays_of_their_own_country():
    german, austrian = profile("G1"), profile("G1", "AT")
    assert german["2024-10-03"].to_numpy() == pytest.approx(german["2024-10-06"].to_numpy())
    assert austrian["2024-10-03"].to_numpy() == pytest.approx(austrian["2024-10-02"].to_numpy())


@pytest.mark.parametrize(
    ("same", "other"),
    [(("03-19", "03-20"), "03-21"), (("05-13", "05-14"), "05-15"), (("10-30", "10-31"), "11-01")],
)
def test_seasons_change_on_their_dates(same, other):
    daily = profile("G0").resample("D").sum()
    assert daily[f"2024-{same[0]}"] == pytest.approx(daily[f"2024-{same[1]}"])
    assert daily[f"2024-{other}"] != pytest.approx(daily[f"2024-{same[1]}"])


def test_h0_is_dynamised():
    daily = profile("H0").resample("D").sum()
    # Two summer Wednesdays, days 136 and 199: the polynomial by hand gives 0.8980 and 0.7850.
    assert daily["2024-07-17"] / daily["2024-05-15"] == pytest.approx(0.7850 / 0.8980, abs=1e-3)


def test_a_2025_profile_has_the_shape_of_its_column():
    path = distribution("demandlib").locate_file("demandlib/bdew/bdew_data/g25.csv")
    saturday_in_july = np.loadtxt(path, delimiter=",", skiprows=2, usecols=19, encoding="utf-8")
    ours = profile("G25")["2024-07-13"].to_numpy()
    assert ours == pytest.approx(saturday_in_july * 4 / 1000, rel=0.02)
    assert np.ptp(ours / saturday_in_july) < 1e-9


@pytest.mark.parametrize("step", ["1min", "20min", "1h"])
def test_energy_is_the_same_at_any_step_across_new_year(step):
    start, end = (pd.Timestamp(day, tz="UTC") for day in ("2023-12-30", "2024-01-03"))
    axes = [TimeAxis.between(start, end, pd.Timedelta(s), YEAR.timezone) for s in (step, "15min")]
    energy = [standard_profile("H25", axis).sum() * axis.step_hours for axis in axes]
    assert energy[0] == pytest.approx(energy[1])


def test_an_unknown_profile_lists_the_known_ones():
    with pytest.raises(InputError, match=r"unknown profile H1\. Choose from: H0, G0, .*S25"):
        standard_profile("H1", YEAR)


def test_kinds_of_day():
    types = pd.Series(day_types(YEAR, "DE"), YEAR.local)
    expected = {"03-02": SATURDAY, "03-03": SUNDAY, "12-23": WORKDAY, "12-24": SATURDAY}
    assert {day: set(types[f"2024-{day}"]) for day in expected} == {
        day: {kind} for day, kind in expected.items()
    }


def test_a_holiday_spans_the_local_day_and_may_be_regional():
    assert not pd.Series(is_holiday(YEAR, "DE"), YEAR.local)["2024-01-06"].any()
    bavaria = pd.Series(is_holiday(YEAR, "DE", "BY"), YEAR.local)
    assert bavaria["2024-01-06"].all()
    assert bavaria["2024-01-05":"2024-01-07"].sum() == 96


@pytest.mark.parametrize(("place", "mend"), [(("XX",), "ISO 3166"), (("DE", "ZZ"), "BY")])
def test_unknown_places_are_refused(place, mend):
    with pytest.raises(InputError, match=mend):
        is_holiday(YEAR, *place)
