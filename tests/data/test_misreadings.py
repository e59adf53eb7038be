"""Files that look sound, and whose plain reading would be wrong."""

import numpy as np
import pandas as pd
import pytest

from sunworth import notes
from sunworth.data import plausibility
from sunworth.errors import InputError
from tests.data.made_up import read

ZONE = "Europe/Berlin"
TIMES = pd.date_range("2024-07-10", periods=6 * 96, freq="15min", tz=ZONE)
ENERGY = np.random.default_rng(0).gamma(2, 0.05, len(TIMES)).round(3)
METER = 12_000 + ENERGY.cumsum()
TODAY = ENERGY.reshape(-1, 96).cumsum(axis=1).ravel()


@pytest.fixture
def file(tmp_path):
    return tmp_path / "meter.csv"


def table(header, values=ENERGY, times=TIMES):
    return "\n".join([header, *(f"{t:%F %T};{v:.3f}" for t, v in zip(times, values, strict=True))])


def changed(values, at, to):
    values = values.copy()
    values[at] = to
    return values


@pytest.mark.parametrize("name", ["Energie", "Zählerstand"])
@pytest.mark.parametrize(
    "values",
    [
        pytest.param(changed(METER, 300, 0), id="dropout"),
        pytest.param(changed(TODAY, slice(60, 63), 0), id="dropout of a daily count"),
        pytest.param(changed(METER, 300, 99_999), id="spike"),
        pytest.param(changed(METER, slice(300, None), METER[300:] - 11_900), id="new meter"),
        pytest.param(12_000 + (ENERGY - 0.08).cumsum(), id="runs both ways"),
    ],
)
def test_a_fall_that_begins_no_new_day_is_refused(file, name, values):
    with pytest.raises(InputError, match="the meter reading falls"):
        read(file, table(f"Zeit;{name} kWh", values))


def test_a_daily_count_survives_a_day_without_sun_and_an_outage_at_night(file):
    energy = changed(ENERGY, slice(96, 192), 0)
    today = energy.reshape(-1, 96).cumsum(axis=1).ravel()
    kept = np.r_[:288, 296 : len(TIMES)]
    found, _ = read(file, table("Zeit;kWh", today[kept], TIMES[kept]))
    assert found.total[0] == pytest.approx(energy[1:].sum(), abs=0.002)


def test_a_steady_demand_is_no_meter(file):
    found, _ = read(file, table("Zeit;kWh", 10 + ENERGY), decimal="point")
    assert found.total[0] == pytest.approx((10 + ENERGY).sum())


@pytest.mark.parametrize(
    ("header", "ahead"),
    [
        ("Time zone: (UTC+01:00) Amsterdam, Berlin, Bern\ntime", 2),
        ("Zeit (MEZ/MESZ, UTC+1)", 2),
        ("time (UTC+1/+2)", 2),
        ("time (GMT/BST)", 1),
        ("time (local, not UTC)", 2),
        ("time (EET)", 3),
        ("time (EET, UTC+2)", 2),
        ("Zeit (MEZ, UTC+1)", 1),
    ],
)
def test_summer_time_named_beside_an_offset(file, header, ahead):
    found, _ = read(file, table(f"{header};kWh"))
    assert found.reading.start == pd.Timestamp("2024-07-10", tz="UTC") - pd.Timedelta(hours=ahead)


def test_a_column_of_zones_that_changes_in_spring(file):
    times = pd.date_range("2024-03-29", periods=95, freq="h", tz=ZONE)
    lines = [f"{t:%F %R};UTC+{t.utcoffset().seconds // 3600};1" for t in times]
    found, _ = read(file, "\n".join(["time;Zeitzone;kWh", *lines]))
    assert found.reading.values.index.equals(times.tz_convert("UTC"))


@pytest.mark.parametrize("first", ["2024-03-30", "2024-10-26"])
@pytest.mark.parametrize(("names", "date"), [("Date", "%d.%m.%Y"), ("Year;Month;Day", "%Y;%m;%d")])
def test_days_of_23_and_25_counted_hours(file, first, names, date):
    times = pd.date_range(first, periods=60, freq="h", tz=ZONE)
    counts = pd.Series(1, times).groupby(times.date).cumsum()
    lines = [f"{t:{date}};{count};{at}" for at, (t, count) in enumerate(counts.items())]
    found, _ = read(file, "\n".join([f"{names};Hour;EUR/MWh", *lines]))
    assert found.reading.start == times[0]
    assert found.reading.values.tolist() == list(range(60))


def test_stamps_on_an_intervals_last_second(file):
    found, _ = read(file, table("Zeit;kWh", times=TIMES + pd.Timedelta("899s")))
    assert found.reading.start == TIMES[0]


@pytest.mark.parametrize("name", ["Energy [0.1 kWh]", "Energy (kWh x 1000)", "P (mW)", "HP (5 kW)"])
def test_a_multiple_of_a_unit_is_not_that_unit(file, name):
    with pytest.raises(InputError, match="Set --unit"):
        read(file, table(f"time;{name}"))


def test_feed_in_read_as_load_is_warned_of_until_it_is_named(file):
    assert "read as demand" in read(file, table("Zeit;Einspeisung [kWh]"), quantity="load")[1]
    assert "warning" not in read(file, quantity="load", column="Einspeisung")[1]


def test_an_error_code_among_the_values_is_warned_of(file):
    found, _ = read(file, table("Zeit;W", changed(4000 * ENERGY, 5, 65_535)))
    with notes.collect() as made:
        plausibility.check(found.reading, "load", ZONE)
    assert ["one step, 2024-07-10 01:15" in note.text for note in made] == [True]


def test_columns_of_one_name_are_offered_by_number(file):
    with pytest.raises(InputError, match="Set --column to 2 or 3"):
        read(file, "time;kW;kW\n2024-01-01 00:00;1;2\n2024-01-01 01:00;3;4")
