"""Write a known series in a random dialect, and read it back."""

import csv
import gzip
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sunworth.data.files import tidy
from sunworth.errors import InputError
from tests.data.made_up import read

# Each spans a clock change, a New Year or a leap day, and has a day after the 12th.
FIRST_DAYS = ["2024-03-30", "2024-10-26", "2023-12-30", "2024-02-28"]
PATTERNS = [
    "%Y-%m-%d %H:%M:%S",
    "%Y-%m-%dT%H:%M%z",
    "%d.%m.%Y %H:%M",
    "%d.%m.%y %H:%M %Z",
    "%d/%m/%Y %H:%M",
    "%m/%d/%Y %I:%M %p",
    "%b %d, %Y %I:%M %p",
    "%Y%m%d%H%M",
    "%d.%m.%Y|%H:%M",
]
PER_KW = {"W": 1e3, "kW": 1, "Wh": 1e3, "kWh": 1}


@st.composite
def known(draw):
    """Three local days of power in kW, with a whole number of Wh in each step."""
    start = pd.Timestamp(draw(st.sampled_from(FIRST_DAYS)), tz="Europe/Berlin")
    step = draw(st.sampled_from(["15min", "30min", "1h"]))
    times = pd.date_range(start, start + pd.DateOffset(days=3), freq=step, inclusive="left")
    random = np.random.default_rng(draw(st.integers(0, 1000)))
    return pd.Series(random.integers(1, 3000, len(times)) * 0.004, times)


def assert_same(reading, series):
    assert reading.start == series.index[0]
    np.testing.assert_allclose(reading.values, series, atol=1e-9)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("dialects")


@settings(max_examples=120)
@given(known(), st.data())
def test_text(folder, series, data):
    def pick(*choices):
        return data.draw(st.sampled_from(choices))

    step, unit, pattern = series.index.diff()[1], pick(*PER_KW), pick(*PATTERNS)
    form = pick("start", "end", "range") if "|" not in pattern and "%d%H" not in pattern else "end"
    values = series.to_numpy() * PER_KW[unit] * (step.seconds / 3600 if "h" in unit else 1)
    starts, ends = series.index, series.index + step
    if "h" in unit and form == "end" and pick(False, True):
        values, ends = np.append(0, values).cumsum() + 987_654, ends.insert(0, starts[0])
    starts, ends = starts.strftime(pattern), ends.strftime(pattern)
    stamps = ends if form == "end" else starts if form == "start" else starts + " - " + ends
    marks = str.maketrans(pick({",": ""}, {}, {",": ".", ".": ","}, {",": " ", ".": ","}))
    body = [
        [*stamp.split("|"), f"{value:,.4f}".translate(marks), "gültig"]
        for stamp, value in zip(stamps, values, strict=True)
    ]
    body = [body, body[::-1], body + body[:10]][pick(0, 1, 2)]
    clock = ["Datum", "Zeit"] if "|" in pattern else ["Zeit"]
    head = pick(
        [[*clock, f"Verbrauch [{unit}]", "Status"]],
        [[*clock, "Verbrauch", "Status"], [*[""] * len(clock), unit, ""]],
    )
    title = pick([], [["Zählerdaten"], ["Erstellt am", "05.11.2024 10:00"], []])
    footer = pick([], [[], ["Summe", *[""] * (len(clock) - 1), "12"]])
    stream = io.StringIO()
    csv.writer(
        stream,
        delimiter=pick(";", ",", "\t", "|"),
        quoting=pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL),
        lineterminator=pick("\n", "\r\n"),
    ).writerows([*title, *head, *body, *footer])
    content = stream.getvalue().encode(pick("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"))
    content = gzip.compress(content) if pick(False, True) else content
    assert_same(read(folder / "text", content)[0].reading, series)


@given(known(), st.sampled_from(["UTC", "Etc/GMT-1", "Europe/Berlin", None]), st.booleans())
def test_the_short_cut_for_tidy_files_equals_the_general_path(folder, series, clock, has_gap):
    frame = series.mask(has_gap & (series > 10)).rename_axis("time").to_frame("load_kw")
    text = (frame.tz_convert(clock) if clock else frame.tz_localize(None)).to_csv()
    general, said = read(folder / "tidy.csv", text, label="start")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tidy, "SMALLEST_BYTES", 0)
        assert tidy.from_tidy(text.encode(), "tidy.csv")
        assert tidy.from_tidy(f"{text}Sum,one".encode(), "tidy.csv") is None
        quick, said_too = read(folder / "tidy.csv", label="start")
    pd.testing.assert_series_equal(quick.reading.values, general.reading.values, check_exact=True)
    assert (quick.timezone, said_too) == (general.timezone, said)


@settings(max_examples=15)
@given(known(), st.sampled_from(["xlsx", "parquet", "nc", "json", "jsonl"]))
def test_typed_formats(folder, series, form):
    path = folder / f"typed.{form}"
    frame = series.rename_axis("time").to_frame("load_kw")
    if form == "xlsx":
        frame.tz_localize(None).to_excel(path)
    elif form == "parquet":
        frame.to_parquet(path)
    elif form == "nc":
        dataset = frame.tz_convert(None).to_xarray().rename(load_kw="load")
        dataset["load"].attrs["units"] = "kW"
        dataset.to_netcdf(path)
    else:
        frame.reset_index().to_json(
            path, orient="records", date_format="iso", lines=form == "jsonl"
        )
    assert_same(read(path)[0].reading, series)


@settings(max_examples=200)
@given(st.data())
def test_a_damaged_file_is_read_or_refused_but_never_crashes(folder, data):
    content = bytearray(
        data.draw(
            st.sampled_from(
                [
                    b"Zeit;kWh\n27.10.2024 01:00;1,5\n27.10.2024 02:00;2\n27.10.2024 02:00;1\n",
                    b'd,t,id,"P [W]"\n2024-01-15,1:00 AM,a,1\n2024-01-15,2:00 AM,a,2\n,3:00,b,1',
                    b'{"unit": "kW", "v": [{"t": 1705316400, "p": 1}, {"t": 1705320000, "p": 2}]}',
                ]
            )
        )
    )
    for _ in range(data.draw(st.integers(1, 4))):
        at = data.draw(st.integers(0, len(content)))
        new = data.draw(st.text('09;,."\n -:e[{', max_size=2))
        content[at : at + data.draw(st.integers(0, 6))] = new.encode()
    try:
        reading = read(folder / "damaged", bytes(content))[0].reading
    except InputError as error:
        assert "damaged" in str(error)
    else:
        assert np.isfinite(reading.values.iloc[[0, -1]]).all()
