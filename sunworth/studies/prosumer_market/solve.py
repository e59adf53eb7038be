"""Solving one policy: the market before the homes invest, their choices, and the equilibrium."""

import time
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from sunworth import notes
from sunworth.analysis.zone import ZERO_EUR_PER_MWH, available_mw, prices_of
from sunworth.data.inputs import Inputs
from sunworth.data.timeaxis import Floats
from sunworth.dispatch.operator import compile_kernels
from sunworth.errors import InputError
from sunworth.networks import prosumers
from sunworth.networks.base import quiet, require_solved
from sunworth.planning.prosumers.choice import Chooser
from sunworth.planning.prosumers.equilibrium import Homes, settle
from sunworth.planning.prosumers.master import MarketMaster
from sunworth.planning.prosumers.retail import Wholesale
from sunworth.planning.prosumers.schedule_pool import EXPORT, IMPORT
from sunworth.studies.common.study import Outcome
from sunworth.studies.prosumer_market.outcome import Settled, outcome
from sunworth.studies.prosumer_market.population import Population, population_of
from sunworth.studies.prosumer_market.schema import ProsumerMarketScenario

if TYPE_CHECKING:
    import pypsa

_MOST_CHOICE_ROUNDS = 6


def solve(case: ProsumerMarketScenario, inputs: Inputs, many: bool) -> Outcome:
    population = population_of(case, inputs)
    compile_kernels()
    # Entering imports PyPSA, which must not be timed.
    with quiet():
        start = time.perf_counter()
        market, settled = _settled(population)
        network = market.solved_network(*_metered_mw(settled))
        return outcome(population, settled, network, time.perf_counter() - start)


def _settled(population: Population) -> tuple[MarketMaster, Settled]:
    case = population.case
    market = MarketMaster(population.system, population.load_mw)
    market.solve_with(population.load_mw)
    before = Wholesale(market.price_eur_per_mwh, np.zeros(len(population.load_mw), dtype=bool))
    before_eur = market.programme.network_cost
    chooser, expected = Chooser(case, before), before
    groups = [chooser.best(group, before) for group in population.groups]
    if not case.tariff.sell.pay_at_negative_prices:
        notes.assume(
            "The model has no negative prices. Feed-in goes unpaid in the steps whose price would "
            "be zero if the homes did not answer to that rule."
        )
        settle(Homes(case, groups, before.unpaid), market, before.eur_per_mwh, case)
        expected = Wholesale(market.price_eur_per_mwh, market.price_eur_per_mwh < ZERO_EUR_PER_MWH)
        groups = [chooser.best(group, expected) for group in groups]

    seen: list[Floats] = []
    iterations = 0
    while True:
        homes = Homes(case, groups, expected.unpaid)
        found = settle(homes, market, expected.eur_per_mwh, case)
        iterations += found.iterations
        seen.append(market.price_eur_per_mwh)
        gain_eur = chooser.gain_eur(groups, expected._replace(eur_per_mwh=seen[-1]))
        bill_eur = np.average(abs(homes.bills_eur(found.flows_kw, seen[-1])), weights=homes.counts)
        if gain_eur <= case.tolerance * groups[0].household.finance.years * bill_eur:
            break
        if len(seen) == _MOST_CHOICE_ROUNDS:
            notes.warn("The homes' choices of angle and size did not settle: see choice_gain_eur.")
            break
        # Answering the mean of all prices so far damps a swing between two choices.
        expected = expected._replace(eur_per_mwh=np.mean(seen, axis=0))
        groups = [chooser.best(group, expected) for group in groups]
    if found.gap > case.tolerance:
        notes.warn(
            "Prices and schedules did not converge in every case: see converged and "
            "convergence_gap. Raise max_iterations."
        )
    found = found._replace(iterations=iterations)
    return market, Settled(groups, homes, found, expected.unpaid, before, before_eur, gain_eur)


def _metered_mw(settled: Settled) -> Floats:
    return settled.homes.total_mw(settled.equilibrium.flows_kw[[IMPORT, EXPORT]])


def build_network(case: ProsumerMarketScenario, inputs: Inputs) -> "pypsa.Network":
    """The market with the homes' flows fixed at their equilibrium with the unchanged system."""
    population = population_of(case, inputs)
    flows_mw = _metered_mw(_settled(population)[1])
    return prosumers.build_network(population.system, population.load_mw, *flows_mw)


def evaluate(case: ProsumerMarketScenario, inputs: Inputs, network: "pypsa.Network") -> Outcome:
    """Bills and the gap at the network's prices, which the homes have not answered."""
    population = population_of(case, inputs)
    require_solved(network, population.system.axis)
    _, settled = _settled(population)
    if prosumers.EXPORTS not in network.generators.index or not np.allclose(
        available_mw(network, [prosumers.EXPORTS]).squeeze(), _metered_mw(settled)[1], atol=1e-3
    ):
        raise InputError("the network's rooftop_pv is not this scenario's. Use build_network.")
    price, homes, found = prices_of(network), settled.homes, settled.equilibrium
    gap = homes.gap(found.flows_kw, homes.respond(price).flows_kw, price)
    settled = replace(settled, equilibrium=found._replace(gap=gap))
    return outcome(population, settled, network, 0.0)
