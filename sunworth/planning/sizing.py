"""The sizes with the best NPV: by a search over dispatches, or by PyPSA's expansion problem."""

import math
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import pairwise, product
from typing import TYPE_CHECKING

import numpy as np
from scipy.optimize import minimize_scalar

from sunworth import notes
from sunworth.analysis.finance import Savings
from sunworth.data import annual
from sunworth.dispatch.battery import why_inexact
from sunworth.errors import SolveError
from sunworth.networks.household import Extendable, build_network, sizes
from sunworth.planning.lifetime import Lifetime
from sunworth.studies.household.prepare import Household

if TYPE_CHECKING:
    import pypsa

# In kWp and kWh.
_TOLERANCE = 2e-3
_SCAN_POINTS = 9
_INFEASIBLE_EUR = -1e12

Span = tuple[float, float]


def best_sizes(lifetime: Lifetime) -> tuple[float, float]:
    """kWp and usable kWh. Of equally good sizes the smaller wins, so building nothing can."""
    household, operator = lifetime.household, lifetime.operator
    case, (most_kwp, most_kwh) = household.case, household.largest
    inexact = why_inexact(household.home(most_kwp, most_kwh, household.series.prices))
    on_highs = case.has_foresight and bool(inexact or operator.engine == "highs")

    @cache
    def npv_eur(kwp: float, kwh: float) -> float:
        try:
            if not kwh and case.grid and case.grid.import_limit_kw is not None:
                operator.dispatch(household.home(kwp, 0, household.series.prices), kwp)
            return lifetime.npv_eur(kwp, kwh)
        except SolveError:
            if not case.grid or case.grid.import_limit_kw is None:
                raise
            # Rising with size, so that the search finds its way to what the import limit allows.
            return _INFEASIBLE_EUR * (1 + 1 / (1 + kwp + kwh))

    if on_highs and why_not_linear(household) is None:
        candidates = sorted(set(_expansions(lifetime)))
    else:
        concave = not inexact and _is_concave(household)
        if not concave:
            notes.assume("Here the NPV may have several peaks; the sizes are the best of a scan.")
        candidates = [_search(npv_eur, *spans, concave) for spans in product(*_spans(household))]
    kwp, kwh = candidates[0]
    for other in candidates[1:]:
        if npv_eur(*other) > npv_eur(kwp, kwh) + 1e-6:
            kwp, kwh = other
    if case.kwh == "optimize" and case.battery and not case.battery.max_kwh and kwh >= most_kwh:
        notes.warn("The best battery is at the default bound. Set battery.max_kwh and its price.")
    return kwp, kwh


def _spans(household: Household) -> tuple[list[Span], list[Span]]:
    """The ranges of each size within which no fixed cost or grant jumps."""
    case, grant, (kwp, kwh) = household.case, household.finance.grant, household.largest
    steps = [0.0, kwp]
    if grant and grant.max_kwp and grant.max_kwp < kwp:
        steps.insert(1, grant.max_kwp)
    return (
        [(0.0, 0.0), *pairwise(steps)] if case.kwp == "optimize" else [(kwp, kwp)],
        [(0.0, 0.0), (0.0, kwh)] if case.kwh == "optimize" else [(kwh, kwh)],
    )


def _is_concave(household: Household) -> bool:
    case, battery = household.case, household.case.battery
    if battery is None or case.kwh == 0:
        return True
    switched = case.kwp == "optimize" and not (battery.grid_charging and battery.grid_export)
    return case.has_foresight and battery.cycle_life is None and not switched


def _search(
    npv_eur: Callable[[float, float], float], pv: Span, battery: Span, concave: bool
) -> tuple[float, float]:
    """The best over one size of the best over the other, which is concave if the NPV is."""

    found: dict[float, float] = {}

    def best_kwh(kwp: float) -> float:
        if kwp not in found:
            value, span = partial(npv_eur, kwp), battery
            if concave and found:
                # The best battery moves little with the PV, so start between those known.
                known = sorted(found)
                guess = float(np.interp(kwp, known, [found[other] for other in known]))
                reach = min(abs(kwp - other) for other in known) / 16 + _TOLERANCE
                span = _bracket(value, guess, reach, battery)
            found[kwp] = _peak(value, *span, concave)
        return found[kwp]

    kwp = _peak(lambda kwp: npv_eur(kwp, best_kwh(kwp)), *pv, concave)
    return kwp, best_kwh(kwp)


def _bracket(value: Callable[[float], float], guess: float, reach: float, span: Span) -> Span:
    """A part of `span`, around `guess`, that holds the peak of a concave function."""
    ends = []
    for sign, bound in zip((-1, 1), span, strict=True):
        step = reach
        while step < abs(bound - guess) and value(guess + sign * step) > value(guess):
            step *= 4
        ends.append(guess + sign * step if step < abs(bound - guess) else bound)
    return ends[0], ends[1]


def _peak(value: Callable[[float], float], low: float, high: float, concave: bool) -> float:
    """Where `value` is greatest, above `low` and up to `high`."""
    if low == high:
        return high
    tried = [high]
    if not concave:
        # Denser at small sizes, where the best usually lies.
        points = (low + (high - low) * np.linspace(0, 1, _SCAN_POINTS + 1) ** 2).tolist()
        at = max(range(1, len(points)), key=lambda at: value(points[at]))
        low, high, tried = points[at - 1], points[min(at + 1, _SCAN_POINTS)], [points[at]]
    found = minimize_scalar(
        lambda size: -value(float(size)),
        bounds=(low, high),
        method="bounded",
        options={"xatol": _TOLERANCE},
    )
    if concave and high - found.x > 4 * _TOLERANCE:
        # The search never tries the bound, but here it has turned away from it.
        return float(found.x)
    return max([float(found.x), *tried], key=value)


def why_not_linear(household: Household) -> str | None:
    """A key that keeps the sizing from being one expansion problem."""
    case, finance = household.case, household.finance
    pv, battery, grid = case.pv, case.battery, case.grid
    sizes_pv, sizes_battery = case.kwp == "optimize", case.kwh == "optimize"
    obstacles: dict[str, object] = {
        "strategy": case.strategy != "optimal",
        "forecast": not case.has_foresight,
        "finance.buy_price_growth": finance.buy_price_growth,
        "finance.sell_price_growth": finance.sell_price_growth,
        "finance.feed_in_years": (finance.feed_in_years or math.inf) < finance.years,
        "finance.grant": finance.grant,
        "finance.costs": sizes_pv and household.price_list.battery_eur_per_kwp,
    }
    if pv:
        shared = battery and battery.coupling == "dc" and case.kwh
        obstacles["pv.fade_per_year"] = pv.fade_per_year
        obstacles["pv.inverter_kw"] = sizes_pv and pv.inverter_kw and not shared
    if grid:
        both = None not in (grid.feed_in_limit_kw, grid.feed_in_limit_kw_per_kwp)
        obstacles["grid.feed_in_limit_kw"] = sizes_pv and both
    if battery and case.kwh:
        power_grows = sizes_battery and battery.power_kw is None
        obstacles |= {
            "battery.fade_per_year": battery.fade_per_year,
            "battery.cycle_life": battery.cycle_life,
            "battery.initial_soc": sizes_battery and battery.storage(1).initial_kwh,
            "battery.max_charge_kw": power_grows and battery.max_charge_kw,
            "battery.grid_charging": (sizes_pv or power_grows) and not battery.grid_charging,
            "battery.grid_export": (sizes_pv or power_grows) and not battery.grid_export,
        }
    return next((key for key, stands in obstacles.items() if stands), None)


def expansion_network(household: Household, kwp: float, kwh: float) -> "pypsa.Network":
    """The network with the sizes to optimize extendable, up to `kwp` and `kwh`.

    A unit's cost is the bill that would have to be saved over the axis to pay for it.
    """
    case, grid, years = household.case, household.case.grid, household.finance.years
    life_years = (case.battery and case.battery.life_years) or math.inf
    none, each_year = np.zeros(years), np.ones(years)

    def npv_eur(kwp: float, kwh: float, saved_eur: np.ndarray = none) -> float:
        return household.project(kwp, kwh, life_years).npv_eur(Savings(saved_eur, none, none))

    worth = npv_eur(0, 0, each_year) / annual.years(household.series.axis)
    home = household.home(kwp, kwh, household.series.prices)
    pv = battery = None
    if case.pv and case.kwp == "optimize" and kwp:
        grows = {
            "export": grid and grid.feed_in_limit_kw_per_kwp is not None,
            "inverter": math.isfinite(home.inverter_kw) and case.pv.inverter_kw_per_kwp,
        }
        links = tuple(link for link, tied in grows.items() if tied)
        pv = Extendable((npv_eur(1, 0) - npv_eur(2, 0)) / worth, links)
    if case.battery and case.kwh == "optimize" and kwh:
        links = () if case.battery.power_kw else ("charge", "discharge")
        battery = Extendable((npv_eur(0, 1) - npv_eur(0, 2)) / worth / case.battery.window, links)
    return build_network(household.series.axis, home, kwp, pv=pv, battery=battery)


def solved_sizes(household: Household, network: "pypsa.Network") -> tuple[float, float]:
    """kWp and usable kWh in a solved network."""
    kwp, window_kwh = sizes(network)
    battery = household.case.battery
    return round(kwp, 9), round(window_kwh / battery.window, 9) if battery else 0.0


def _expansions(lifetime: Lifetime) -> Iterator[tuple[float, float]]:
    """The linear optimum, and that without each part whose fixed cost it cannot see."""
    household = lifetime.household
    case, prices, (kwp, kwh) = household.case, household.price_list, household.largest
    pv_jumps = prices.pv_eur or (case.pv and case.pv.inverter_replacement_eur)
    battery_jumps = prices.battery_eur or prices.battery_eur_per_kwp
    for bounds in product(
        [kwp, 0.0] if case.kwp == "optimize" and pv_jumps else [kwp],
        [kwh, 0.0] if case.kwh == "optimize" and battery_jumps else [kwh],
    ):
        with lifetime.operator.timing(highs=True):
            from sunworth.networks.household_model import solve

            network = expansion_network(household, *bounds)
            try:
                solve(network)
            except SolveError:
                # The import limit may rule out doing without a part.
                if bounds == (kwp, kwh):
                    raise
                continue
        yield solved_sizes(household, network)
