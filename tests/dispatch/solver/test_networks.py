"""`solve` and `ReusedModel` against PyPSA's own solve."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import sunworth as sw
from sunworth.dispatch.solver import ReusedModel, additions
from sunworth.dispatch.solver.inputs import NetworkInputs
from sunworth.dispatch.solver.network import build
from sunworth.dispatch.solver.patches import Patches
from sunworth.networks.base import quiet
from sunworth.networks.household import build_network
from sunworth.networks.model import DescribedOptimizer
from tests.dispatch.solver.networks import home, optimized, random_network
from tests.homes import least_cost_eur, premises_of, random_home

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")
SEEDS = st.integers(0, 10**6)
# Each example builds a model, which takes seconds.
NO_SHRINKING = [Phase.generate]


def assert_same_results(ours, theirs):
    assert ours.objective == pytest.approx(theirs.objective)
    for component in theirs.components.values():
        if component.name != "SubNetwork":
            other = ours.components[component.name]
            pd.testing.assert_frame_equal(other.static, component.static)
            for name, table in component.dynamic.items():
                if not table.empty:
                    pd.testing.assert_frame_equal(other.dynamic[name], table, atol=1e-7, obj=name)


def peak_fee(network, _):
    model = network.model
    peak = model.add_variables(lower=0, name="peak")
    model.add_constraints(model["Link-p"].sel(name="import") - peak <= 0, name="peak-fee")
    model.objective = model.objective.expression + 2 * peak


@settings(max_examples=2, phases=NO_SHRINKING)
@given(SEEDS, st.sampled_from([peak_fee, None]))
def test_random_networks_cost_what_highs_finds(seed, extra):
    network = random_network(seed)
    solved = sw.solve(network, linearized_unit_commitment=True, extra_functionality=extra)
    assert solved.engine == network.meta["solver"]["engine"] == "banded"
    flows = network.links_t.p0
    assert np.minimum(flows["import"], flows["export"]).max() < 1e-8
    with quiet():
        network.model.solve("highs", io_api="direct", log_to_console=False)
    assert network.objective == pytest.approx(network.model.objective.value, rel=1e-7, abs=1e-7)


def test_a_network_is_left_as_pypsa_leaves_it_also_with_a_reused_model():
    def made(store_kwh, price):
        """Losses make the flows unique, and no link is idle, which makes the prices unique."""
        network = home(load=(1, 9, 1, 9), price=price, grid_kw=20, store_kwh=store_kwh)
        network.links["efficiency"] = 0.9
        network.snapshot_weightings *= 0.5
        return network

    reused, ours = ReusedModel(), made(1.5, (1, 3, 2, 5))
    reused.solve(made(1, (1, 4, 1, 4)))
    assert reused.solve(ours).engine == "banded"
    assert reused.builds == 1
    assert_same_results(ours, optimized(made(1.5, (1, 3, 2, 5))))


def test_a_free_battery_moves_the_least_and_the_earliest():
    network = home()
    sw.solve(network)
    assert network.links_t.p0["charge"].tolist() == pytest.approx([2, 0, 0, 0], abs=1e-9)
    assert network.links_t.p0["discharge"].tolist() == pytest.approx([0, 0, 2, 0], abs=1e-9)


def test_an_infeasible_network_names_the_clash():
    with pytest.raises(sw.SolveError) as error:
        sw.solve(home(load=(1, 1, 9, 1), grid_kw=3))
    for part in (
        "infeasible",
        "at 2025-01-01 02:00",
        "missed by 4",
        "'grid'",
        "e-upper of 'battery'",
    ):
        assert part in str(error.value)


def test_an_unbounded_network_names_what_grows():
    network = home(grid_kw=np.inf)
    network.add("Generator", "buyer", bus="home", p_nom=np.inf, p_min_pu=-1, marginal_cost=1.5)
    with pytest.raises(sw.SolveError, match=r"unbounded.*Generator-p of 'buyer'"):
        sw.solve(network)


@settings(max_examples=1, phases=NO_SHRINKING)
@given(SEEDS)
def test_a_patched_programme_is_the_one_that_pypsa_builds(seed):
    network, random = random_network(seed), np.random.default_rng(seed)
    options = {"linearized_unit_commitment": True, "consistency_check": False}
    network.remove("GlobalConstraint", network.global_constraints.index)
    first = build(network, options)
    patches = Patches(network, NetworkInputs(network), first, list(first.model.constraints))
    assert len(patches._followed) > 20
    for kind, attribute, name in sorted(patches._followed):
        component = network.components[kind]
        if attribute in component.dynamic:
            component.dynamic[attribute][name] = random.normal(size=len(network.snapshots))
        else:
            component.static.loc[name, attribute] = 5 * random.random()
    patched, built = patches.programme_of(network), build(network, options).programme
    assert (patched.matrix != built.matrix).nnz == 0
    for vector in ("cost", "lower", "upper", "row_lower", "row_upper"):
        assert getattr(patched, vector) == pytest.approx(getattr(built, vector), rel=1e-12)

    for table, attribute, value in [
        (network.links, "efficiency", 0.5),
        (network.stores, "standing_loss", 0.5),
        (network.generators, "ramp_limit_up", 0.1),
        (network.loads, "bus", "grid"),
        (network.loads, "active", False),
        (network.snapshot_weightings, "stores", 7.0),
    ]:
        before = table[attribute].copy()
        table[attribute] = value
        assert patches.programme_of(network) is None, attribute
        table[attribute] = before
    assert patches.programme_of(network) is not None


def test_additions_that_depend_on_a_number_force_a_new_model(monkeypatch):
    def create_model(self, **options):
        model = super(DescribedOptimizer, self).create_model(**options)
        if self._n.stores.at["battery", "e_nom"] > 2:
            model.add_constraints(model["Link-p"] <= 0.5, name="slow")
        return model

    monkeypatch.setattr(additions.DescribedOptimizer, "create_model", create_model)
    reused, larger = ReusedModel(), home(store_kwh=3)
    reused.solve(home(store_kwh=2))
    reused.solve(larger)
    assert (reused.builds, larger.objective) == (2, pytest.approx(9))


def test_a_reused_model_serves_a_household_until_its_prices_need_binaries():
    first = random_home(3, 24)._replace(import_limit_kw=np.inf)
    second = first._replace(load_kw=first.load_kw[::-1] + 0.1)
    third = second._replace(sell_eur_per_kwh=second.buy_eur_per_kwh + 0.1 * (np.arange(24) < 3))
    reused = ReusedModel()
    for case, builds, engine in ((first, 1, "banded"), (second, 1, "banded"), (third, 2, "highs")):
        network = build_network(premises_of(case))
        assert (reused.solve(network, mip_gap=0).engine, reused.builds) == (engine, builds)
        assert network.objective == pytest.approx(least_cost_eur(case, one_way=True), abs=1e-6)
    assert network.buses_t.marginal_price.empty
