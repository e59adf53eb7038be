"""JSON, workbooks and archives, and the limits on what is read."""

import gzip
import io
import json
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt

from sunworth.data.files import text
from sunworth.errors import InputError
from tests.data.made_up import read


@pytest.fixture
def file(tmp_path):
    return tmp_path / "meter"


TIMES = [1705316400, 1705320000]


@pytest.mark.parametrize(
    "document",
    [
        {"energy": {"unit": "kW", "values": [{"date": t, "value": t % 7} for t in TIMES]}},
        {
            "unix_seconds": TIMES,
            "production_types": [{"name": "kW", "data": [t % 7 for t in TIMES]}],
        },
        {"unit": "kW", "series": [[t * 1000, t % 7] for t in TIMES]},
        {"load_kw": {str(t * 1000): t % 7 for t in TIMES}},
        {"columns": ["kW"], "index": TIMES, "data": [[t % 7] for t in TIMES]},
        {"homes": [{"usage": {"nodes": [{"from": t, "kW": t % 7} for t in TIMES]}}]},
        [{"time": t, "power": {"kW": t % 7}} for t in TIMES],
    ],
)
def test_json(file, document):
    values = read(file, json.dumps(document))[0].reading.values
    assert values.to_dict() == {pd.Timestamp(t, unit="s", tz="UTC"): t % 7 for t in TIMES}


def test_several_series_in_json_or_on_sheets_need_a_choice(file, tmp_path):
    meters = [
        {"type": name, "values": [{"date": t, "kW": value} for t in TIMES]}
        for name, value in (("Production", 1), ("Consumption", 2))
    ]
    assert read(file, json.dumps({"meters": meters}), quantity="load")[0].total[0] == 4
    with pd.ExcelWriter(book := tmp_path / "book.xlsx") as writer:
        for value in (1, 2):
            frame = pd.DataFrame({"time": pd.to_datetime(TIMES, unit="s"), "kW": value})
            frame.to_excel(writer, sheet_name=f"flat {value}", index=False)
    with pytest.raises(InputError, match="sheets 'flat 1', 'flat 2'"):
        read(book)
    assert read(book, where={"sheet": "flat 2"})[0].total[0] == 4


def test_xls_and_zip(file):
    book, stream, archive = xlwt.Workbook(), io.BytesIO(), io.BytesIO()
    sheet = book.add_sheet("data")
    cells = [("Datum", "kW"), ("15.01.2024 00:00", 1.125), ("15.01.2024 01:00", 2.375)]
    for (row, column), _ in np.ndenumerate(cells):
        sheet.write(row, column, cells[row][column])
    book.save(stream)
    with zipfile.ZipFile(archive, "w") as packed:
        packed.writestr("meter.xls", stream.getvalue())
    assert read(file, archive.getvalue())[0].total[0] == 3.5


def test_limits(file, monkeypatch):
    with pytest.raises(InputError, match="more than 5,000 columns"):
        read(file, "1;" * 6000)
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["ZZ100000"] = 1
    book.save(file)
    with pytest.raises(InputError, match="reaches to cell ZZ100000"):
        read(file)
    monkeypatch.setattr(text, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="more than 1,000 bytes when unpacked"):
        read(file, gzip.compress(b"0" * 2000))
    monkeypatch.setattr(text, "MAX_ROWS", 10)
    with pytest.raises(InputError, match="more than 10 rows"):
        read(file, "1;2\n" * 20)


def test_a_stray_date_cannot_exhaust_the_memory(file):
    lines = [f"2024-01-15 00:00:0{second};1" for second in range(5)]
    with pytest.raises(InputError, match="Check its dates"):
        read(file, "\n".join(["time;kW", *lines, "2124-01-15 00:00:00;1"]))
