"""The orientation choice on days of de_2025, against a generator for each layout on HiGHS."""

import numpy as np
import pytest

import sunworth as sw
from sunworth.data.inputs import Inputs
from sunworth.dispatch.highs import optimize
from sunworth.networks import market
from sunworth.networks.base import quiet
from sunworth.planning import orientation_search
from sunworth.studies.market.problem import problem_of
from sunworth.studies.market.schema import MarketScenario
from tests.markets import days_of_de_2025

pytestmark = pytest.mark.filterwarnings("ignore:The system covers")

OFFER = {
    "regions": {"hesse": {}, "brandenburg": {}, "baden": {}},
    "tilts": [15, 40, 70],
    "azimuths": [90, 135, 180, 225, 270],
    "added_pv_gw": 40,
}
SHARES = {"region_shares": {"hesse": 0.3, "brandenburg": 0.7}, "also_offer": ["vertical_bifacial"]}
CAPS = {
    "region_caps_gw": 16,
    "grid_battery": {"power_gw": 5, "usable_gwh": 20},
    "step": "30min",
    "engine": "highs",
}


def least_cost_eur(scenario):
    problem = problem_of(MarketScenario(**scenario), Inputs())
    candidates, limits = problem.candidates, problem.candidates.limits
    # The neighbours still match the added MW, but that generator gives nothing.
    network = market.build_network(problem.system, limits.total_mw, 0 * problem.system.demand_mw)
    names = []
    for region in range(len(limits.limit_mw)):
        names.append([f"layout_{region}_{at}" for at in range(candidates.layouts.shape[1])])
        output_pu = [candidates.yields.output(region, shares) for shares in candidates.layouts.T]
        with quiet():
            network.add(
                "Generator",
                names[-1],
                bus=market.BUS,
                p_nom_extendable=True,
                p_max_pu=np.transpose(output_pu),
                marginal_cost=network.generators.marginal_cost[market.ADDED_PV],
            )

    def place(network, _):
        capacity = network.model["Generator-p_nom"]
        network.model.add_constraints(capacity.sum() == limits.total_mw)
        for own, limit_mw in zip(names, limits.limit_mw, strict=True):
            network.model.add_constraints(capacity.sel(name=own).sum() <= limit_mw)

    optimize(network, extra_functionality=place)
    return network.objective


@pytest.mark.parametrize(("keys", "bid_eur_per_mwh"), [(SHARES, 0), (CAPS, -10)])
def test_the_choice_and_its_gap_hold_against_all_layouts(keys, bid_eur_per_mwh, monkeypatch):
    def with_bid(*arguments, build=market.build_network):
        network = build(*arguments)
        network.generators.loc[market.ADDED_PV, "marginal_cost"] = bid_eur_per_mwh
        return network

    monkeypatch.setattr(market, "build_network", with_bid)
    scenario = days_of_de_2025(**OFFER, **keys, orientation="system_optimal")
    least_eur = least_cost_eur(scenario)
    best, south = sw.run(scenario), sw.run(scenario | {"orientation": "max_yield"})
    row, data, hours = best.summary.iloc[0], best.dataset, 0.5 if "step" in keys else 1

    def scale_eur(result):
        return hours * (abs(result.dataset.price_eur_per_mwh) * data.demand_mw).sum().item()

    assert (data.price_eur_per_mwh < bid_eur_per_mwh - 1).any()
    assert row.system_cost_eur < 0 <= row.optimality_gap <= 1e-6
    assert row.system_cost_eur == pytest.approx(least_eur, abs=1e-6 * scale_eur(best))
    assert row.engine == keys.get("engine", "banded")
    assert data.capacity_mw.sum() == pytest.approx(40_000)
    assert data.added_pv_mw.min() >= -1e-6
    assert (
        not data.added_pv_mw.where(data.price_eur_per_mwh < bid_eur_per_mwh - 0.01, 0)
        .round(3)
        .any()
    )
    if not bid_eur_per_mwh:
        earned_eur = 1e3 * (data.capacity_mw * data.revenue_eur_per_kwp).sum()
        assert earned_eur == pytest.approx(1e6 * row.added_pv_twh * row.market_value_eur_per_mwh)
        assert earned_eur == pytest.approx(40e6 * row.added_pv_revenue_eur_per_kwp)

    saving_eur = south.summary.system_cost_eur.item() - least_eur
    assert saving_eur > 1e-3 * scale_eur(best)
    assert south.summary.cost_above_optimum_eur.item() == pytest.approx(saving_eur, rel=1e-3)

    assert sw.evaluate(scenario, best.network).summary.optimality_gap.item() <= 1e-6
    unproven = sw.evaluate(scenario, south.network).summary.iloc[0]
    assert saving_eur <= unproven.optimality_gap * scale_eur(south) < 5 * saving_eur
    assert np.isnan(unproven.cost_above_optimum_eur)


def test_cases_share_the_optimum_only_if_they_differ_in_nothing_but_policy(monkeypatch):
    searches = []
    shortlist = orientation_search.Shortlist
    monkeypatch.setattr(
        orientation_search, "Shortlist", lambda *given: searches.append(1) or shortlist(*given)
    )
    variants = {
        "pairs": {"orientation": "east_west"},
        "best": {"orientation": "system_optimal"},
        "alone": {"orientation": "east_west", "system.neighbours.build_alongside": False},
    }
    result = sw.run(days_of_de_2025(**OFFER, variants=variants))
    pairs, best, alone = result.summary.itertuples()
    assert len(searches) == 2
    assert pairs.system_cost_eur - pairs.cost_above_optimum_eur == pytest.approx(
        best.system_cost_eur
    )
    assert alone.market_value_eur_per_mwh > pairs.market_value_eur_per_mwh
    assert {"value_factor", "price_duration", "angles", "dispatch"} <= set(result.figures())


def test_a_constraint_on_added_pv_leaves_no_gap_to_certify():
    def cap(network, _):
        output = network.model["Generator-p"].sel(name=market.ADDED_PV)
        network.model.add_constraints(output <= 5000, name="grid")

    scenario = days_of_de_2025(days=2, added_pv_gw=40)
    network = sw.build_network(scenario)
    optimize(network, extra_functionality=cap)
    with pytest.warns(sw.SunworthWarning, match="added_pv was moved or constrained"):
        result = sw.evaluate(scenario | {"orientation": "system_optimal"}, network)
    assert result.summary[["optimality_gap", "cost_above_optimum_eur"]].isna().all(axis=None)
