"""The orientation choice against the full linear programme, and the policies."""

import numpy as np
import pytest

import sunworth as sw
from benchmarks.market import full_programme
from sunworth.data.inputs import Inputs
from sunworth.networks.base import quiet
from sunworth.studies.market.problem import problem_of
from sunworth.studies.market.schema import MarketScenario
from tests.markets import summer_days

pytestmark = pytest.mark.filterwarnings("ignore:The system covers")


@pytest.mark.parametrize(
    "keys",
    [
        {"region_shares": {"vienna": 0.3, "rhineland": 0.7}},
        {"region_caps_gw": 0.9, "also_offer": ["east_west", "vertical_bifacial"]},
        {"added_pv_gw": 4, "sky_model": "perez"},
    ],
)
def test_column_generation_finds_the_optimum_of_the_full_programme(keys):
    scenario = summer_days(**keys)
    model = full_programme(problem_of(MarketScenario(**scenario), Inputs()))
    with quiet():
        model.solve("highs", io_api="direct", log_to_console=False)
    rows = sw.run(scenario | {"sweep": {"orientation": ["max_yield", "system_optimal"]}}).summary
    plain, best = rows.itertuples()
    assert best.system_cost_eur == pytest.approx(model.objective.value, rel=1e-6)
    assert best.optimality_gap <= 1e-6
    assert plain.cost_above_optimum_eur > 1e-4 * best.system_cost_eur
    assert plain.system_cost_eur - plain.cost_above_optimum_eur == pytest.approx(
        best.system_cost_eur, rel=1e-6
    )


def test_policies_build_what_they_say_and_the_report_shows_it():
    mix = [
        {"tilt": 33, "azimuth": 170, "share": 0.25},
        {"tilt": 90, "azimuth": 90, "share": 0.75, "bifacial": True},
    ]
    policies = {"yield": "max_yield", "pairs": "east_west", "mix": mix}
    scenario = summer_days(region_caps_gw=1, sweep={"orientation": policies, "added_pv_gw": [1.2]})
    result = sw.run(scenario)
    data = result.dataset.squeeze("added_pv_gw")

    def built(policy):
        mw = data.capacity_mw.sel(orientation=policy).sum("region").to_series()
        return mw[mw > 0].to_dict()

    assert built("pairs") == pytest.approx({(15, 90): 600, (15, 270): 600})
    assert built("mix") == pytest.approx({(33, 170): 300, (90, 90): 900})
    case = data.sel(orientation="yield")
    best = case.yield_kwh_per_kwp.max(["tilt", "azimuth"])
    assert (case.capacity_mw * case.yield_kwh_per_kwp).sum() == pytest.approx(
        1000 * best.max() + 200 * best.min()
    )
    figures = {"value_factor", "contours", "angles", "residual_load", "dispatch"}
    assert set(result.figures()) == figures | {"mean_days", "price_duration"}


def test_without_added_pv_the_market_value_is_that_of_existing_pv():
    result = sw.run(summer_days(added_pv_gw=0, orientation="system_optimal"))
    pv, price = result.dataset.generation_mw.sel(carrier="pv"), result.dataset.price_eur_per_mwh
    assert result.summary.market_value_eur_per_mwh.item() == pytest.approx(
        np.average(price, weights=pv)
    )


def test_modules_that_face_north_get_a_warning():
    with pytest.warns(sw.SunworthWarning, match="face north"):
        sw.build_network(summer_days(orientation=[{"tilt": 30, "azimuth": 0, "share": 1}]))
