"""The sizes with the best NPV: by a search over dispatches, or by PyPSA's expansion problem."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import pairwise, product

import numpy as np

from sunworth import notes
from sunworth.components.asset import Sizes
from sunworth.components.charges import Prices
from sunworth.components.premises import Premises
from sunworth.data import annual
from sunworth.data.billing_periods import bills_per_year
from sunworth.dispatch.battery import is_convex
from sunworth.dispatch.flows import solved_sizes
from sunworth.dispatch.operator import why_no_kernel
from sunworth.errors import SolveError
from sunworth.planning.household import Household
from sunworth.planning.lifetime import Lifetime
from sunworth.planning.search import Span, search

_INFEASIBLE_EUR = -1e12


def best_sizes(lifetime: Lifetime) -> Sizes:
    """Of equally good sizes the smaller wins, so building nothing can."""
    household, operator = lifetime.household, lifetime.operator
    largest, names = household.premises, household.open_sizes
    may_fail = largest.grid.import_limit_kw is not None or bool(largest.other_assets)

    @cache
    def npv_at(*values: float) -> float:
        sizes = dict(zip(names, values, strict=True))
        try:
            if may_fail and not (planned := household.planned(sizes)).size("battery"):
                # A yardstick may overrun the import limit, but a choice may not.
                operator.dispatch(planned)
            lifetime.first_year(sizes)
            npv_eur = lifetime.npv_eur(sizes, to_rank=True)
        except SolveError:
            if not may_fail:
                raise
            npv_eur = math.nan
        # Rising with size, so that the search finds its way to what the limits allow.
        return _INFEASIBLE_EUR * (1 + 1 / (1 + sum(values))) if math.isnan(npv_eur) else npv_eur

    def value(sizes: Sizes) -> float:
        return npv_at(*(sizes[name] for name in names))

    on_network = why_no_kernel(largest) or operator.control.engine == "highs"
    if on_network and why_not_linear(household) is None:
        candidates = sorted(_expansions(lifetime), key=lambda sizes: [*sizes.values()])
    else:
        concave = _is_concave(household)
        if not concave:
            notes.assume("Here the NPV may have several peaks; the sizes are the best of a scan.")
        boxes = product(*(_spans(household, name) for name in names))
        candidates = [search(value, dict(zip(names, box, strict=True)), concave) for box in boxes]
    best = candidates[0]
    for other in candidates[1:]:
        if value(other) > value(best) + 1e-6:
            best = other
    return {**largest.sizes, **best}


def _spans(household: Household, name: str) -> list[Span]:
    """The ranges of a size within which no fixed cost or grant jumps."""
    grant, edges = household.finance.grant, [0.0, household.premises.size(name)]
    if name == "pv" and grant and grant.max_kwp and grant.max_kwp < edges[1]:
        edges.insert(1, grant.max_kwp)
    return [(0.0, 0.0), *pairwise(edges)]


def _is_concave(household: Household) -> bool:
    premises, home = household.premises, household.premises.home
    if not is_convex(home) or premises.other_assets:
        return False
    if not premises.size("battery"):
        return True
    is_free = home.storage.grid_charging and home.storage.grid_export
    is_switched = "pv" in household.open_sizes and not is_free
    wears_out = premises.assets["battery"].nonlinear_keys(premises)["cycle_life"]
    return household.control.has_foresight and not wears_out and not is_switched


def why_not_linear(household: Household) -> str | None:
    """A key that keeps the sizing from being one expansion problem."""
    premises, finance, grid = household.premises, household.finance, household.premises.grid
    built = {name: asset for name, asset in premises.assets.items() if asset.size}
    priced_by = {
        by for n, a in built.items() for by, eur in a.quote.eur_per_unit.items() if eur and by != n
    }
    has_both_limits = None not in (grid.feed_in_limit_kw, grid.feed_in_limit_kw_per_kwp)
    obstacles: dict[str, object] = {
        "strategy": household.control.strategy != "optimal",
        "forecast": not household.control.has_foresight,
        "finance.buy_price_growth": finance.buy_price_growth,
        "finance.sell_price_growth": finance.sell_price_growth,
        "finance.feed_in_years": (finance.feed_in_years or math.inf) < finance.years,
        "finance.grant": finance.grant,
        "finance.costs": priced_by & {*household.open_sizes},
        "grid.feed_in_limit_kw": "pv" in household.open_sizes and has_both_limits,
    }
    for name, asset in built.items():
        obstacles |= {f"{name}.{key}": v for key, v in asset.nonlinear_keys(premises).items()}
    return next((key for key, stands in obstacles.items() if stands), None)


def expansion(household: Household, bounds: Sizes) -> Premises:
    """The premises with their open sizes left to the network, up to `bounds`.

    A unit's cost is the bill that would have to be saved over the axis to pay for it.
    """
    premises, nothing = household.planned(bounds), dict.fromkeys(household.premises.assets, 0.0)
    chosen = [premises.assets[name] for name in household.open_sizes if premises.size(name)]
    if not chosen:
        return premises
    each_year = {"purchases_avoided": np.ones(household.finance.years)}
    worth = household.project(nothing).npv_eur(each_year) / annual.years(premises.axis)

    def unit_cost(name: str) -> float:
        one, two = (household.project(nothing | {name: size}).npv_eur({}) for size in (1, 2))
        return (one - two) / worth

    # Energy and peaks of part of a year scale up to a year by different factors.
    weight = annual.years(premises.axis) * bills_per_year(premises.axis)
    charges = premises.prices.charges
    prices = Prices(
        tuple(c._replace(rate=c.rate * weight) if c.basis == "peak" else c for c in charges)
    )
    opened = (replace(asset, capital_cost=unit_cost(asset.name)) for asset in chosen)
    return replace(premises.with_assets(*opened), prices=prices)


def _expansions(lifetime: Lifetime) -> Iterator[Sizes]:
    """The linear optimum, and that without each part whose fixed cost it cannot see."""
    household, names = lifetime.household, lifetime.household.open_sizes

    def bounds(name: str) -> list[float]:
        npv_eur = [household.project({name: size}).npv_eur({}) for size in (0, 1, 2)]
        has_fixed_cost = abs(np.diff(npv_eur, 2)[0]) > 1e-6
        return [household.premises.size(name), *[0.0] * bool(has_fixed_cost)]

    for number, box in enumerate(product(*map(bounds, names))):
        premises = expansion(household, dict(zip(names, box, strict=True)))
        try:
            network = lifetime.operator.on_network(premises, household.control.engine).network()
        except SolveError:
            # A limit may rule out doing without a part.
            if number == 0:
                raise
            continue
        yield {name: solved_sizes(premises, network)[name] for name in names}
