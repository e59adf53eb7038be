"""One small file for each kind of trap in meter and price exports."""

import numpy as np
import pandas as pd
import pytest

from sunworth.errors import InputError
from tests.data.made_up import read


@pytest.fixture
def file(tmp_path):
    return tmp_path / "meter.csv"


def rows(header, *lines):
    return "\n".join([header, *lines]) + "\n"


def utc(stamp):
    return pd.Timestamp(stamp, tz="UTC")


def hourly(header, cells, separator=";"):
    times = pd.date_range("2024-01-15", periods=len(cells), freq="h")
    lines = [f"{t:%d.%m.%Y %H:%M}{separator}{cell}" for t, cell in zip(times, cells, strict=True)]
    return rows(header, *lines)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("2024-01-15T12:00:00+01:00", "2024-01-15T13:00:00+01:00"),
        ("2024-01-15T06:00-05:00", "2024-01-15T07:00-05:00"),
        ("2024-01-15 11:00:00.000Z", "2024-01-15 12:00:00.000Z"),
        ("2024-01-15 12:00:00 CET+0100", "2024-01-15 13:00:00 CET+0100"),
        ("15.01.24 12:00", "15.01.24 13:00"),
        ("Mo, 15. Jänner 2024 12:00 Uhr", "Mo, 15. Jänner 2024 13:00 Uhr"),
        ("1/15/2024 12.00 PM", "1/15/2024 1.00 PM"),
        ("Jan 15, 2024 12:00 PM", "Jan 15, 2024 1:00 PM"),
        ("15/01/2024 12:00 - 15/01/2024 13:00", "15/01/2024 13:00 - 15/01/2024 14:00"),
        ("15.01.2024 12:00-13:00", "15.01.2024 13:00-14:00"),
        ("12:00 15.01.2024", "13:00 15.01.2024"),
        ("202401151200", "202401151300"),
        ("2024011512", "2024011513"),
        ("1705316400", "1705320000"),
        ("1705316400000", "1705320000000"),
        ("45306,5", "45306,5416666667"),
    ],
)
def test_stamps(file, first, second):
    found, _ = read(file, rows("time;kW", f"{first};1", f"{second};2"), label="start")
    assert found.reading.values.to_dict() == {
        utc("2024-01-15 11:00"): 1,
        utc("2024-01-15 12:00"): 2,
    }


@pytest.mark.parametrize(
    ("header", "line"),
    [
        ("Datum;von;bis;kW", "15.01.2024;{h:02}:00;{n:02}:00;{h}"),
        ("Datum;Zeit bis;kW", "15.01.2024;{n:02}:00;{h}"),
        ("a;b;kW", "15.01.2024 {n:02}:00;15.01.2024 {h:02}:00;{h}"),
        ("Datum;Zeit;kW", "15.01.2024;{wrapped:02}:00;{h}"),
        ("Datum;Stunde;kW", "15.01.2024;{n};{h}"),
        ("year;month;day;hour;kW", "2024;1;15;{h};{h}"),
        ("Datum;Zeit;kW", "15.01.2024;{h:02}:00 - {n:02}:00;{h}"),
    ],
)
def test_split_stamps(file, header, line):
    found, said = read(
        file, rows(header, *(line.format(h=h, n=h + 1, wrapped=(h + 1) % 24) for h in range(24)))
    )
    assert found.reading.start == utc("2024-01-14 23:00")
    assert found.reading.values.tolist() == list(range(24))
    assert "warning" not in said


def test_a_day_in_each_row(file):
    header = "Datum;" + ";".join(f"{h % 24:02}:00" for h in range(1, 25))
    days = [f"{day}.01.2024;" + ";".join(["1,5"] * 23 + [str(day)]) for day in (15, 16)]
    found, _ = read(file, rows(header, *days), unit="kW")
    assert found.reading.start == utc("2024-01-14 23:00")
    assert found.reading.values.tolist() == [1.5] * 23 + [15] + [1.5] * 23 + [16]


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1.234,5", "-2,25"], [1234.5, -2.25]),
        (["1,234.5", "1'000"], [1234.5, 1000]),
        (["1 234,5", "−3"], [1234.5, -3]),
        (["1,125", "0,125"], [1.125, 0.125]),
        (["950", "1,020"] * 5, [950, 1020] * 5),
        (["1.5E3", "2-", "(3)"], [1500, -2, -3]),
        (['="1,5"', "2 kW"], [1.5, 2]),
        (["1", "n/a", "-", "-999", "2"], [1, np.nan, np.nan, np.nan, 2]),
    ],
)
def test_numbers(file, cells, values):
    found, _ = read(file, hourly("Zeit;P [kW]", cells))
    np.testing.assert_array_equal(found.reading.values, values)


@pytest.mark.parametrize(
    ("header", "value", "unit"),
    [
        ("load_w", 0.002, "kW"),
        ("Netzlast [MWh] Originalauflösungen", 2000, "kW"),
        ("Heat pump 5 kW (Wh)", 0.002, "kW"),
        ("Preis (ct/kWh)", 20, "EUR/MWh"),
        ("price_eur_mwh", 2, "EUR/MWh"),
        ("€/kWh", 2000, "EUR/MWh"),
        ("wind_cf", 2, "kW/kWp"),
        ("Globalstrahlung in J/cm²", 2e4 / 3600, "W/m2"),
    ],
)
def test_units(file, header, value, unit):
    reading = read(file, hourly(f"Zeit;{header}", [2, 1]))[0].reading
    assert (reading.values.iloc[0], reading.unit) == (pytest.approx(value), unit)


@pytest.mark.parametrize(
    "content",
    [
        hourly("Export\nKunde;4711\n\nZeit;Wert\n;[Wh]", [500, 250]) + "\nSumme;750\n(c) 2024\n",
        hourly("Zeit;Wert;Einheit", ["500;Wh", "250;Wh"]),
        hourly("Energie in Wh\nZeit;Wert", [500, 250]),
        hourly("sep=|\nZeit|Wh", [500, 250], "|"),
        hourly("Zeit,Wh,Text", ['500,"a, b\nc"', '250,""""'], ","),
    ],
)
def test_titles_unit_rows_and_footers(file, content):
    assert read(file, content)[0].reading.values.tolist() == [0.5, 0.25]


AUTUMN = {
    "twice": ("start", "01:30 02:00 02:30 02:00 02:30 03:00"),
    "lettered": ("start", "01:30 2A:00 2A:30 2B:00 2B:30 03:00"),
    "ends on the new clock": ("end", "02:00 02:30 02:00 02:30 03:00 03:30"),
    "ends on the old clock": ("end", "02:00 02:30 03:00 02:30 03:00 03:30"),
}


@pytest.mark.parametrize("spelling", AUTUMN)
@pytest.mark.parametrize("order", [range(6), range(5, -1, -1), [*range(6), *range(6)]])
def test_the_doubled_hour(file, spelling, order):
    label, times = AUTUMN[spelling]
    lines = [f"27.10.2024 {time};{at}" for at, time in enumerate(times.split())]
    found, _ = read(file, rows("Zeit;kW", *(lines[at] for at in order)), label=label)
    assert found.reading.start == utc("2024-10-26 23:30")
    assert found.reading.values.tolist() == list(range(6))


def test_the_doubled_hour_interleaved_named_or_given_once(file):
    def values(*cells):
        lines = [f"27.10.2024 {cell}" for cell in ("01:30;0", *cells, "03:00;5")]
        return read(file, rows("Zeit;kW", *lines), label="start")[0].reading.values

    assert values("02:00;1", "02:00;3", "02:30;2", "02:30;4").tolist() == list(range(6))
    named = values("02:00 CET;3", "02:30 CET;4", "02:00 CEST;1", "02:30 CEST;2")
    assert named.tolist() == list(range(6))
    np.testing.assert_array_equal(values("02:00;1", "02:30;2"), [0, 1, 2, np.nan, np.nan, 5])


@pytest.mark.parametrize(
    ("label", "cells"),
    [
        ("start", "01:00;1 01:30;2 03:00;3"),
        ("start", "01:00;1 01:30;2 02:00; 02:30; 03:00;3"),
        ("end", "01:30;1 03:00;2 03:30;3"),
        ("end", "01:30;1 02:00;2 03:30;3"),
    ],
)
def test_the_skipped_hour(file, label, cells):
    found, _ = read(file, rows("Zeit;kW", *(f"31.03.2024 {c}" for c in cells.split())), label=label)
    assert found.reading.start == utc("2024-03-31 00:00")
    assert found.reading.values.tolist() == [1, 2, 3]


def test_a_clock_without_summer_time_is_noticed(file):
    lines = [f"31.03.2024 0{hour}:00;{hour}" for hour in (0, 1, 2, 3)]
    with pytest.raises(InputError, match=r"meter.csv:4: .* does not exist .* --timezone"):
        read(file, rows("Zeit;kW", *lines))
    assert read(file, timezone="UTC+1")[0].reading.values.tolist() == [0, 1, 2, 3]
    assert read(file, rows("Zeit (MEZ);kW", *lines))[0].timezone == "UTC+1"


def test_an_open_label_is_assumed_with_a_warning(file):
    found, said = read(file, hourly("Zeit;kW", [3, 1, 2]))
    assert found.label == "start"
    assert "warning: meter.csv does not say whether a stamp marks" in said


def test_the_order_of_day_and_month(file):
    lines = [f"02/0{day}/2024 {hour:02}:00;1" for day in (3, 4) for hour in range(24)]
    assert read(file, rows("time (UTC);kW", *lines))[0].reading.start == utc("2024-02-03")
    with pytest.raises(InputError, match="Set --dates"):
        read(file, rows("time (UTC);kW", *lines[:24]))
    assert read(file, dates="day_first")[0].reading.start == utc("2024-03-02")


def test_hourly_prices_that_turn_quarter_hourly_are_held(file):
    hours = pd.date_range("2025-09-30", periods=24, freq="h")
    quarters = pd.date_range("2025-10-01", periods=8, freq="15min")
    lines = [f"{time};{100 if time in hours else 9}" for time in [*hours, *quarters]]
    found, _ = read(file, rows("from;EUR/MWh", *lines))
    assert found.reading.values.tolist() == [100] * 96 + [9] * 8
    assert found.total[0] == pytest.approx((24 * 100 + 2 * 9) / 26)


def test_meter_readings(file):
    found, said = read(file, hourly("Zeit;Stand [kWh]", ["5000,5", "5001", "", "5004"]))
    assert found.reading.values.tolist() == [0.5, 1.5, 1.5]
    assert found.label == "instant" and "spread evenly" in said
    daily = read(file, hourly("Zeit;Yield today [kWh]", [*range(24), *range(24)]))[0]
    assert daily.total[0] == 46
    with pytest.raises(InputError, match=r"meter.csv:32: the meter reading falls from 5029 to 0"):
        read(file, hourly("Zeit;kWh", [*range(5000, 5030), 0, 1]))


def test_a_counter_that_restarts_each_day_needs_no_name(file):
    energy = np.random.default_rng(0).random((3, 24)).round(2) + 0.01
    energy[:, 0] = 0
    found, _ = read(file, hourly("Zeit;kWh", energy.cumsum(axis=1).round(2).ravel()))
    assert found.total[0] == pytest.approx(energy.sum())


def test_a_title_names_the_clock_of_each_column(file):
    header = "# time in UTC, local_time in Europe/Berlin\ntime,local_time,kW"
    lines = [f"2024-01-15 0{hour}:00,2024-01-15 0{hour + 1}:00,1" for hour in (0, 1)]
    assert read(file, rows(header, *lines))[0].reading.start == utc("2024-01-15")


def test_a_daily_ramp_is_no_meter_reading(file):
    assert read(file, hourly("Zeit;kWh", [*range(24)] * 3))[0].total[0] == 3 * 276


def test_blanks_follow_from_the_meter_beside_them(file):
    cells = ["10;1", "12;2", "12;", "13;1"]
    found, _ = read(file, hourly("Zeit;Zählerstand;Menge [kWh]", cells), column="Menge")
    assert found.reading.values.tolist() == [1, 2, 0, 1]


def test_irregular_samples_hold_but_not_across_an_outage(file):
    cells = ["00:00:00;6", "00:05:30;0", "00:10:00;3", "00:15:00;3", "01:00:00;1"]
    found, _ = read(file, rows("time;kW", *(f"2024-01-15 {cell}" for cell in cells)))
    np.testing.assert_allclose(found.reading.values, [6, 0.6, 3, 3, *[np.nan] * 8, 1])


LONG = rows(
    "time;register;kWh",
    *(
        f"2024-01-15 0{hour}:00;{name} {'Night' if hour < 2 else 'Day'};{value}"
        for hour in range(4)
        for name, value in (("Offtake", 2), ("Injection", 1))
    ),
)


def test_long_format(file):
    assert read(file, LONG, quantity="load")[0].total[0] == 8
    assert read(file, quantity="pv")[0].total[0] == 4
    assert read(file, where={"register": "Offtake Day"})[0].total[0] == 4


def test_tables_side_by_side(file):
    lines = ["15.01.2024 00:00;1;15.01.2024;9", "15.01.2024 01:00;2;16.01.2024;8"]
    found, said = read(file, rows("von;kWh;von;kWh", *lines), column="kWh")
    assert found.total[0] == 3 and "columns 2, 4 are all named" in said
    assert read(file, column=4)[0].reading.step == pd.Timedelta(days=1)


SENSORS = [f"{'ab'[at % 2]},2024-01-15 00:{at:02},{at % 2}" for at in range(8)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (hourly("Zeit;Verbrauch", [2, 1]), "Set --unit"),
        (hourly("Zeit;Preis [USD/MWh]", [2, 1]), "Set --unit"),
        (hourly("Zeit;a [kW];b [kW]", ["1;2", "2;1"]), r"--column to one of 'a \[kW\]', 'b"),
        (hourly("Zeit;kW", ["1.234", "2.345"]), ":2: '1.234'.*Set --decimal"),
        (hourly("Zeit;kW", ["1,5", "2,5", "3.5"]), ":4: '3.5' in 'kW' is not a number"),
        (hourly("Zeit;kW", [1, "broken", 2]), ":3: 'broken'"),
        (hourly("Zeit,kW", ["1,5", "2,5"], ","), ":2: the row has more cells"),
        (hourly("Zeit;P;Einheit", ["1;W", "2;kW"]), "mix the units 'W', 'kW'|'kW', 'W'"),
        (hourly("Zeit;kW", [1, '"2;', 3]), ":3: a quotation mark is not closed"),
        (hourly("Zeit;kW", [1, 2]) + "15.01.2024 01:00;3", ":4: .* another value in line 3"),
        (hourly("Zeit;kW", [1, 2]) + "32.01.2024 00:00;3", ":4: '32.01.2024 00:00' is no valid"),
        (hourly("Zeit;kW", [1, 2]) + "15.01.2024 25:00;3", ":4: '15.01.2024 25:00' is no valid"),
        (hourly("Zeit;kW\n14.0l.2024 23:00;1", [1, 2]), ":2: '14.0l.2024 23:00' is no valid"),
        (hourly("Zeit;kWh", [2, 1, 2]) + "15.01.2024 02:07;1", "stamps are irregular"),
        (rows("Tag;kWh", "1.1.2024;3", "1.2.2024;2", "1.3.2024;4"), "less than one value a day"),
        (LONG, "told apart by register.*--where 'register=Offtake Night'.*--quantity"),
        (rows("entity_id,time,W", *SENSORS), "told apart by entity_id"),
        (hourly("Zeit;kW", [1, "2\nZeit;W", 3]), ":4: 'W' in 'kW' changes the unit"),
        (rows("t;kW", "24/05/13 00:00;1", "24/05/13 01:00;1", "24/05/14 00:00;1"), "four digits"),
        ("name;kW\na;1\nb;2", "no table of time stamps"),
        ("", "is empty"),
        ("<html>", "HTML or XML"),
        ('{"a": [1,\n}', ":2: not valid JSON"),
        ("[" * 100_000, "nested too deeply"),
        (b"PAR1 broken", "not a readable Parquet file"),
        (b"\x1f\x8b broken", "cannot be unpacked"),
        (bytes(range(256)) * 20, "not text"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_what_the_file_leaves_open_is_refused(file, content, message):
    with pytest.raises(InputError, match=message):
        read(file, content)


def test_a_unit_of_another_quantity_is_refused(file):
    with pytest.raises(InputError, match="EUR/MWh, which is no unit of load"):
        read(file, hourly("Zeit;EUR/MWh", [1, 2]), quantity="load")
