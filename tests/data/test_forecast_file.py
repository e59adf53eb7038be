import pandas as pd
import pytest

from sunworth import notes
from sunworth.data.forecast_file import read_issued
from sunworth.data.inputs import InMemory, Inputs
from sunworth.data.timeaxis import TimeAxis
from sunworth.errors import InputError

AXIS = TimeAxis(pd.Timestamp("2024-06-01", tz="UTC"), pd.Timedelta("30min"), 6, "UTC")
TEXT = """issue_time,lead_hours,pv_w
2024-06-01T03:00+02:00,0,4000
2024-06-01T03:00+02:00,1,5000
2024-05-31T23:00Z,1,1000
2024-05-31T23:00Z,2,2000
2024-05-31T23:00Z,3,3000
"""


@pytest.fixture
def table(tmp_path):
    def read(text=TEXT, steps=1, leads=3, column=None):
        (tmp_path / "own.csv").write_text(text)
        issued = read_issued(tmp_path / "own.csv", column, Inputs(), "forecast.pv")
        return issued.table(AXIS, steps, leads, "forecast.pv").tolist()

    return read


def test_each_plan_gets_the_newest_forecast_issued_by_then(table):
    assert table() == [[1, 1, 2], [1, 2, 2], [4, 4, 5], [4, 5, 5], [5, 5, 0], [5, 0, 0]]


def test_a_forecast_is_not_used_before_its_time_of_issue(table):
    late = TEXT.replace("03:00+02:00", "03:00:30+02:00")
    with pytest.raises(InputError, match="whole minute"):
        table(late)
    assert table(TEXT.replace("03:00+02:00", "03:10+02:00"), leads=1)[2:4] == [[2], [4]]


def test_an_older_issue_serves_until_a_day_ahead_forecast_begins(table):
    text = TEXT.replace("+02:00,1,", "+02:00,2,").replace("+02:00,0,", "+02:00,1,")
    assert table(text)[2] == [2, 2, 4]


def test_finer_leads_are_averaged_and_a_pandas_table_serves_as_a_file():
    index = pd.MultiIndex.from_product(
        [[AXIS.start], range(0, 180, 30)], names=["issue_time", "lead_minutes"]
    )
    values = pd.Series([-1.0, 2, 3, 5, 6, 8], index, name="pv_kw_per_kwp")
    with notes.collect() as made:
        issued = read_issued(InMemory(values), None, Inputs(), "")
    assert issued.per_kwp
    assert issued.table(AXIS, 2, 2, "").tolist() == [[1, 4], [4, 7], [7, 0]]
    assert "below zero" in made[0].text


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2,2000", "2,", "lead_hours 2 has no number"),
        ("Z,3,", "Z,4,", "lead_hours 4 follows a hole"),
        ("Z,3,", "Z,2,", "twice"),
        ("Z,3,", "Z,-3,", "from 0 upwards"),
        ("23:00Z,3", "23:00,3", "offset"),
        ("23:00Z", "23:30Z", "nothing for 2024-06-01 00:00"),
        ("pv_w", "pv", "does not state its unit"),
        ("lead_hours", "lead", "needs the columns"),
        (TEXT, "", "no comma-separated table"),
    ],
)
def test_faults_name_the_row_and_the_mend(table, old, new, message):
    with pytest.raises(InputError, match=message):
        table(TEXT.replace(old, new))


def test_too_short_a_horizon_is_refused_with_both_lengths(table):
    short = TEXT.replace("2024-05-31T23:00Z,3,3000\n", "")
    with pytest.raises(InputError, match=r"00:30 .* reach 1.5 h ahead, but a plan needs 2 h"):
        table(short, leads=4)


def test_an_unknown_column_gets_the_nearest(table):
    with pytest.raises(InputError, match="Did you mean pv_w"):
        table(column="pv_kw")
