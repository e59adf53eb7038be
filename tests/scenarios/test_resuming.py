import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sunworth as sw
from sunworth.scenarios import batch, provenance
from sunworth.scenarios.batch import Batch, SolvedCase
from sunworth.scenarios.journal import Journal
from sunworth.scenarios.result import Result
from sunworth.scenarios.storage import JOURNAL
from tests.sweeps import assert_same, write_load


@pytest.fixture
def sweep(toy, tmp_path, monkeypatch):
    """Five cases that read a file, each a batch of its own. The report is left out."""
    monkeypatch.setattr(batch, "BATCH_SECONDS", 0)
    monkeypatch.setattr(Result, "_sections", lambda self: [])
    load = write_load(tmp_path / "load.csv", 1)
    return toy | {"load": load, "sweep": {"eur_per_kwh": [5, 4, 3, 2, 1]}}


def interrupt(scenario, out, after):
    def progress(done, total):
        if done == after:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sw.run(scenario, out=out, progress=progress)


def go_on(scenario, out):
    """The result, and how many cases were not solved again."""
    counts = []
    return sw.run(scenario, out=out, progress=lambda done, _: counts.append(done)), counts[0]


def test_an_interrupted_sweep_goes_on_to_the_result_of_an_unbroken_one(sweep, tmp_path):
    out = tmp_path / "out"
    interrupt(sweep, out, after=1)
    interrupt(sweep, out, after=3)
    result, reused = go_on(sweep, out)
    assert reused == 3
    assert_same(result, sw.run(sweep))
    assert_same(sw.open_result(out), result)
    assert [note.text for note in result.notes][-5::4] == [
        "A kWh costs 5 EUR.",
        "A kWh costs 1 EUR.",
    ]
    assert {path.name for path in out.iterdir()} == {"results.nc", "summary.csv", "report.html"}


@pytest.mark.parametrize(
    ("damage", "sound"),
    [
        (lambda content: content[:-9], 2),
        (lambda content: content[:-200] + bytes(200), 2),
        (lambda content: content + bytes(64), 3),
        (lambda content: content + b"\xff" * 64, 3),
        (lambda content: content[:5], 0),
    ],
)
def test_a_torn_write_costs_only_its_own_cases(sweep, tmp_path, damage, sound):
    interrupt(sweep, tmp_path, after=3)
    file = tmp_path / JOURNAL
    file.write_bytes(damage(file.read_bytes()))
    counts = []

    def progress(done, total):
        counts.append(done)
        if done == 4:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sw.run(sweep, out=tmp_path, progress=progress)
    result, reused = go_on(sweep, tmp_path)
    assert (counts[0], reused) == (sound, 4)
    assert_same(result, sw.run(sweep))


@pytest.mark.parametrize("change", ["file", "setting", "order", "version"])
def test_nothing_is_served_from_a_run_that_differed(sweep, tmp_path, monkeypatch, change):
    interrupt(sweep, tmp_path, after=3)
    if change == "file":
        write_load(tmp_path / "load.csv", 2)
    elif change == "setting":
        sweep["kettle"] = {"power_kw": 2}
    elif change == "order":
        sweep["sweep"]["eur_per_kwh"].reverse()
    else:
        monkeypatch.setitem(provenance.versions(), "highspy", "0.1")
    result, reused = go_on(sweep, tmp_path)
    assert reused == 0
    assert_same(result, sw.run(sweep))


def test_a_broken_or_wholly_failed_run_leaves_the_earlier_result(sweep, tmp_path):
    earlier = sw.run(sweep, out=tmp_path)
    interrupt(sweep | {"kettle": {"power_kw": 2}}, tmp_path, after=3)
    with pytest.raises(sw.SolveError, match=r"5 of 5 cases failed:\n.*and 4 more") as caught:
        sw.run(sweep | {"mishap": "bug"}, out=tmp_path)
    assert caught.value.result is None
    assert_same(sw.open_result(tmp_path), earlier)


def test_only_failed_cases_are_tried_again(sweep, tmp_path):
    sweep["variants"] = {"sound": {}, "dry": {"mishap": "bug"}}
    counts = []
    for _ in range(2):
        counts.clear()
        with pytest.raises(sw.SolveError, match="5 of 10") as caught:
            sw.run(sweep, out=tmp_path, progress=lambda done, _: counts.append(done))
    assert counts == [5, 6, 7, 8, 9, 10]
    assert_same(sw.open_result(tmp_path), caught.value.result)


def test_a_second_run_on_the_folder_is_refused(sweep, tmp_path):
    other = sw.run(sweep | {"name": "other"})

    def intrude(done, total):
        with pytest.raises(sw.InputError, match="another run is writing"):
            sw.run(sweep | {"name": "other"}, out=tmp_path)
        with pytest.raises(sw.InputError, match="another run is writing"):
            other.save(tmp_path)

    result = sw.run(sweep, out=tmp_path, progress=intrude)
    assert_same(sw.open_result(tmp_path), result)


def test_the_journal_keeps_every_kind_of_value(tmp_path):
    details = xr.Dataset(
        {
            "power": (("time", "region"), np.float32([[0.1, np.nan]]), {"units": "kW"}),
            "is_full": ("region", [True, False]),
            "count": ((), 3),
        },
        {"time": pd.to_datetime(["2024-01-01"]), "region": pd.Index(["Wien", "Köln"])},
    )
    summary = {"a": 0.1 + 0.2, "b": np.inf, "c": np.int64(2), "engine": "kernel"}
    Journal(tmp_path, "key").append(Batch({7: SolvedCase(summary, details)}, {"f": "1"}))
    ((cases, checksums),) = Journal(tmp_path, "key").read()
    assert (cases[7].summary, checksums) == (summary, {"f": "1"})
    xr.testing.assert_identical(cases[7].details, details)
    assert cases[7].details.dtypes == details.dtypes
