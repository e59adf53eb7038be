import numpy as np
import pandas as pd
import pytest

import sunworth as sw
from sunworth.dispatch.highs import optimize
from sunworth.scenarios.source import Source
from sunworth.scenarios.sweep import Sweep


def test_a_sweep_has_a_dimension_per_key_and_a_row_per_case(toy):
    sweep = {"kettle.power_kw": [2, 1], "eur_per_kwh": {"start": 0.1, "stop": 0.3, "step": 0.1}}
    result = sw.run(toy | {"sweep": sweep})
    assert result.dataset.import_kw.dims == ("kettle.power_kw", "eur_per_kwh", "time")
    assert result.dataset["kettle.power_kw"].units == "kW"
    summary = result.summary
    assert list(summary["eur_per_kwh"]) == [0.1, 0.2, 0.3] * 2
    assert list(summary["bill_eur"]) == pytest.approx([4.8, 9.6, 14.4, 2.4, 4.8, 7.2])
    with pytest.raises(sw.InputError, match="single case"):
        result.network  # noqa: B018


def test_an_outer_swept_key_does_not_undo_an_inner_one(toy):
    sweep = {"kettle.power_kw": [2], "kettle": {"idle": {"duty": 0}}}
    assert sw.run(toy | {"sweep": sweep}).summary["bill_eur"].item() == 12


def test_variants_start_from_the_base_and_run_again_from_the_result(toy):
    result = sw.run(toy | {"variants": {"big": {"kettle.power_kw": 2}, "base": {}}})
    assert result.dataset.bill_eur.to_series().to_dict() == {"big": 12, "base": 6}
    pd.testing.assert_frame_equal(sw.run(result.scenario).summary, result.summary)


def test_an_override_replaces_the_sweep_of_its_key(toy):
    result = sw.run(toy | {"sweep": {"eur_per_kwh": [1, 2]}}, overrides={"eur_per_kwh": 3})
    assert result.summary["bill_eur"].item() == 72


def test_large_sweeps_keep_series_only_on_request(toy):
    scenario = toy | {"sweep": {"eur_per_kwh": range(65)}}
    assert "import_kw" not in sw.run(scenario).dataset
    assert "import_kw" in sw.run(scenario | {"keep": ["import_kw"]}).dataset


def test_a_failed_case_has_its_cause_and_the_rest_are_kept(toy):
    variants = {"broken": {"kettle.power_kw": "broken"}, "sound": {}, "dry": {"mishap": "bug"}}
    with pytest.raises(sw.SolveError, match="2 of 3 cases failed") as caught:
        sw.run(toy | {"variants": variants})
    assert "variant = broken: the kettle is broken" in str(caught.value)
    result = caught.value.result
    causes = ["the kettle is broken", "", "ZeroDivisionError: no water"]
    assert list(result.summary["error"]) == causes
    np.testing.assert_equal(result.summary["bill_eur"].to_numpy(), [np.nan, 6, np.nan])
    assert result.dataset.import_kw.count("time").values.tolist() == [0, 96, 0]


def test_a_misspelt_variable_to_keep_is_bad_input(toy):
    with pytest.raises(sw.InputError, match="Did you mean import_kw"):
        sw.run(toy | {"sweep": {"eur_per_kwh": [1, 2]}, "keep": ["import_w"]})


def test_too_large_a_sweep_is_refused_with_its_whole_count(toy):
    sweep = {"eur_per_kwh": range(10**12), "kettle.power_kw": {"start": 1, "stop": 3, "step": 1}}
    with pytest.raises(sw.InputError, match="3,000,000,000,000 cases; the limit is 1,000,000"):
        sw.run(toy | {"sweep": sweep})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"workers": 0}, "from 1"),
        ({"workers": 2, "scheduler": "tcp://127.0.0.1:1"}, "only one"),
        ({"scheduler": "nonsense"}, "an address like"),
        ({"pdf": True}, "needs a folder"),
    ],
)
def test_impossible_options_are_refused(toy, options, message):
    with pytest.raises(sw.InputError, match=message):
        sw.run(toy, **options)


def test_sharing_components_between_cases_changes_no_case():
    source = Source.of("tariffs", {"sweep.pv.tilt": [10, 20]})
    grid = Sweep.of(source)
    for number, position in enumerate(grid.positions()):
        assert grid.position(number) == position
        assert grid.case(position) == Sweep(source, grid.dimensions).case(position)


def test_a_dotted_key_reaches_below_a_shorthand(tmp_path):
    file = tmp_path / "home.yaml"
    file.write_text("study: household\nload: [meter.csv]\nforecast: history\n")
    overrides = {"forecast.horizon_hours": 20, "sweep.load.0.column": ["a", "b"]}
    case = Sweep.of(Source.of(file, overrides)).case((1,))
    assert (case.forecast.pv, case.forecast.horizon_hours) == ("history", 20)
    assert (case.load[0].file, case.load[0].column) == (tmp_path / "meter.csv", "b")
    with pytest.raises(sw.InputError, match="step has no part minutes"):
        Source.of(file, {"step": "1h", "step.minutes": 5})


def test_a_pandas_series_stands_for_a_file(toy):
    index = pd.date_range("2024-01-01", periods=24, freq="h", tz="UTC")
    result = sw.run(toy | {"load": pd.Series(500.0, index, name="load_w")})
    assert result.summary["bill_eur"].item() == pytest.approx(1.5 * 24 * 0.25)


def test_an_extended_network_gives_the_same_metrics(toy):
    network = sw.build_network(toy)
    with pytest.raises(sw.InputError, match="no solution"):
        sw.evaluate(toy, network)
    network.add("Generator", "balcony", bus="home", p_nom=0.5)
    optimize(network)
    assert network.objective == pytest.approx(3)
    assert sw.evaluate(toy, network).summary["bill_eur"].item() == pytest.approx(3)


def test_an_infeasible_network_raises(toy):
    network = sw.build_network(toy)
    network.generators.loc["grid", "p_nom"] = 0.1
    with pytest.raises(sw.SolveError, match="infeasible"):
        optimize(network)
    with pytest.raises(sw.SolveError, match="infeasible"):
        sw.evaluate(toy, network)
