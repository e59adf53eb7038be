import pandas as pd
import pytest

import sunworth as sw


def faults(scenario, **options):
    with pytest.raises(sw.InputError) as caught:
        sw.run(scenario, **options)
    return str(caught.value).splitlines()


def test_all_faults_come_together_with_file_line_and_mend(toy, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = "study: toy\nkettle:\n  power_k: 2\n  duty: 50\nstep: 7min\n"
    (tmp_path / "home.yaml").write_text(text)
    assert sorted(faults("home.yaml")) == [
        "home.yaml: eur_per_kwh: is missing. Add it.",
        "home.yaml:3: kettle.power_k: unknown key. Did you mean power_kw?",
        "home.yaml:4: kettle.duty: must be a fraction from 0 to 1, not 50. For 50 %, write 0.5.",
        "home.yaml:5: step: must divide an hour, such as 1min, 15min or 1h, not 7min.",
    ]


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("kettle.power_kw", "hot", "must be a number or 'broken', not 'hot'"),
        ("kettle.power_kw", -1, "must be greater than or equal to 0, not -1"),
        ("eur_per_kwh", True, "must be a number, not True"),
        ("eur_per_kwh", "0,3", "with a decimal point"),
        ("eur_per_kwh", float("nan"), "finite"),
        ("eur_per_kwh.night", 1, "Set eur_per_kwh as a whole"),
        ("timezone", "Europe/Wien", "Did you mean Europe/Vienna?"),
        ("study", "toys", "Did you mean toy?"),
        ("load.file", "nowhere.csv", "cannot read"),
        ("keep", ["import_k"], "Did you mean import_kw?"),
        ("sweep.eur_per_kwh", [1, 1], "twice"),
        ("sweep.eur_per_kwh", 3, "needs the values"),
        ("sweep.eur_per_kwh", {"start": 0, "stop": 1, "step": 1e-9}, "1,000,000,001 cases"),
    ],
)
def test_a_wrong_value_is_named(toy, key, value, message):
    [fault] = faults(toy, overrides={key: value})
    assert fault.startswith(f"{key}: ")
    assert message in fault


def test_a_wrong_swept_value_points_at_the_sweep(toy, tmp_path):
    path = tmp_path / "home.yaml"
    path.write_text("study: toy\neur_per_kwh: 1\nsweep:\n  eur_per_kwh: [1, -2]\n")
    [fault] = faults(path)
    assert fault.startswith(f"{path}:4: eur_per_kwh: ")


@pytest.mark.parametrize(
    ("text", "message"),
    [("a: [1\n", "not valid YAML"), ("a: 1\na: 2\n", "duplicate key"), ("", "mapping of keys")],
)
def test_a_broken_file_is_named(tmp_path, text, message):
    (tmp_path / "bad.yaml").write_text(text)
    [fault] = faults(tmp_path / "bad.yaml")
    assert "bad.yaml" in fault
    assert message in fault


def test_a_flood_of_faults_is_cut_short(toy):
    lines = faults(toy | {f"key_{number}": 1 for number in range(100)})
    assert (len(lines), lines[-1]) == (31, "... and 70 more faults.")


def test_a_stored_scenario_asks_for_its_pandas_objects(toy):
    index = pd.date_range("2024-01-01", periods=24, freq="h", tz="UTC")
    stored = sw.run(toy | {"load": pd.Series(1.0, index, name="load_kw")}).scenario
    [fault] = faults(stored)
    assert fault.startswith("load.file: was a pandas object")
