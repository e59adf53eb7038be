import pandas as pd
import pytest

from sunworth import notes
from sunworth.data.inputs import InMemory, Inputs
from sunworth.data.records import read_records
from sunworth.errors import InputError

FLEET = pd.DataFrame(
    {"name": ["Köln, Süd", "B"], "capacity_mw": [1200.5, 80], "share": [0.375, None]}
)


def records(source, content=None):
    if content is not None:
        source.write_bytes(content)
    with notes.collect():
        return read_records(source, Inputs(), "plants")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        'Fleet\n\nname,capacity_mw,share\n"Köln, Süd",1200.5,0.375\nB,80,\n',
        "sep=;\r\n;;\r\nName ;Capacity MW;share;\r\nKöln, Süd;1.200,5;0,375;\r\n"
        "B;80;-;\r\nSumme;1;;",
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, text, encoding):
    table = records(tmp_path / "fleet.csv", text.encode(encoding))
    pd.testing.assert_frame_equal(table, FLEET.set_axis(pd.Index([4, 5], name="line")))


def test_workbook_and_data_frame(tmp_path):
    FLEET.to_excel(tmp_path / "fleet.xlsx", index=False)
    for source in (tmp_path / "fleet.xlsx", InMemory(FLEET)):
        pd.testing.assert_frame_equal(records(source).reset_index(drop=True), FLEET)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"name;mw\na;1\nb;1.200\n", r"plants: fleet.csv:3: mw '1.200' could be read in two ways"),
        (b"name,mw\na,1\nb,2\nc,3\nd,4\ne,ca. 5\n", r":6: mw 'ca. 5' is not a plain number"),
        (b"name,mw\na,1\nb,2\nc,3,5\n", ":4: the row has more cells"),
        (b"name,mw\na,1,5\nb,2,5\nc,3,5\n", ":2: the row has more cells"),
        (b"mw,MW\n1,2\n", "two columns named mw"),
        (b"name,mw\n", "no rows"),
    ],
)
def test_refusals(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        records(tmp_path / "fleet.csv", content)
