import pandas as pd
import pytest

import sunworth as sw
from sunworth.networks.solve import optimize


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
