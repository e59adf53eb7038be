"""The trade-off between PV and storage: exact, and by the closed forms."""

import math
from typing import NamedTuple

import numpy as np
import xarray as xr

from sunworth import notes
from sunworth.analysis import storage_fit
from sunworth.analysis.storage_fit import Fit, break_even_capacity_cost
from sunworth.dispatch.seasonal import Ratios
from sunworth.studies.seasonal_storage.problem import SeasonalProblem

_ABOVE_LEAST_PV_RATIO = np.linspace(0, 1.5, 31)
_ISOLINE_STEP_EUR_PER_KWH = 0.05
_ISOLINES = 4


class TradeOff(NamedTuple):
    points: list[Ratios]
    fit: Fit
    least_pv_ratio: float
    """From which the closed forms are searched."""

    def estimate(self, pv_ratio: float) -> Ratios:
        if not self.points[0].pv - 1e-9 <= pv_ratio <= self.points[-1].pv + 1e-9:
            notes.warn(
                "The fit is used outside the range of its points, where its error is unknown. "
                "Widen fit.pv_ratios."
            )
        return self.fit.ratios(pv_ratio)


def trade_off(problem: SeasonalProblem) -> TradeOff:
    island, formulas = problem.island, problem.case.fit

    def compute() -> TradeOff:
        least, is_published = island.least_pv_ratio, formulas.coefficients == "published"
        if is_published:
            least = max(least, storage_fit.PUBLISHED_LEAST_PV_RATIO)
            notes.assume(
                "The published coefficients describe H0, G0 and G6 in equal parts from 8 to 20 h, "
                "with efficiencies of 0.95. Their error on this scenario is in the report."
            )
        pv_ratios = formulas.pv_ratios or (least + _ABOVE_LEAST_PV_RATIO).tolist()
        points = [island.ratios(pv_ratio) for pv_ratio in pv_ratios]
        return TradeOff(points, storage_fit.PUBLISHED if is_published else Fit.to(points), least)

    return problem.shared(formulas, compute)


def optima(problem: SeasonalProblem) -> dict[str, float]:
    """The cheapest pair by direct search and by eq. 4.31, and what following the latter costs."""
    case, curve = problem.case, trade_off(problem)
    costs, best = case.costs, problem.cheapest()
    pv_ratio = curve.fit.cheapest_pv_ratio(costs, curve.least_pv_ratio)
    if math.isnan(pv_ratio):
        notes.warn("By the fit, export earns more than PV costs, so it names no cheapest pair.")
        estimate = truth = Ratios(*[math.nan] * 4)
    else:
        estimate, truth = curve.estimate(pv_ratio), problem.island.ratios(pv_ratio)
    figures = {}
    for prefix, ratios in (("best", best), ("fit", estimate)):
        figures[f"{prefix}_pv_ratio"] = ratios.pv
        figures[f"{prefix}_storage_ratio"] = ratios.storage
        figures[f"{prefix}_cost_eur"] = case.annual_kwh * costs.per_kwh(ratios)
    regret = costs.per_kwh(truth) - costs.per_kwh(best)
    return figures | {"fit_regret_eur": case.annual_kwh * regret}


def certificates(problem: SeasonalProblem, ratios: Ratios) -> dict[str, float]:
    """Eq. 4.32, with the exact capacity and with that of eq. 4.25."""
    eur = problem.case.annual_kwh * problem.case.certificate_eur_per_kwh
    return {
        "certificate_cost_eur": eur * ratios.storage,
        "fit_certificate_cost_eur": eur * trade_off(problem).estimate(ratios.pv).storage,
    }


def curves(problem: SeasonalProblem) -> xr.Dataset:
    """The exact curve beside the fit, and the isolines of the source's figure 11."""
    curve, costs = trade_off(problem), problem.case.costs
    exact = np.array(curve.points)
    fitted = np.array([curve.fit.ratios(point.pv) for point in curve.points])
    first = math.floor(costs.sell / _ISOLINE_STEP_EUR_PER_KWH + 1e-9) + 1
    pv_costs = {round(_ISOLINE_STEP_EUR_PER_KWH * (first + at), 9) for at in range(_ISOLINES)}
    isolines = sorted(pv_costs | ({costs.pv} if costs.pv > costs.sell else set()))
    rises = np.diff(exact, axis=0, prepend=np.nan)
    secants = [Ratios(*rise) for rise in rises / rises[:, :1]]
    tangents = [curve.fit.slopes(point.pv) for point in curve.points]

    def isoline(slopes: list[Ratios], where: str) -> tuple:
        values = [
            [break_even_capacity_cost(slope, costs._replace(pv=pv_cost)) for slope in slopes]
            for pv_cost in isolines
        ]
        name = f"Yearly cost of capacity at which the cheapest PV ratio lies {where}"
        return ("isoline_pv_cost", "point"), values, {"units": "EUR/kWh", "long_name": name}

    def ratio(dims: str | tuple[str, ...], values: object, long_name: str) -> tuple:
        return dims, values, {"units": "1", "long_name": long_name}

    table, coefficients = ("point", "quantity"), curve.fit.coefficients
    errors = abs(fitted - exact)[:, 1:].max(axis=0)
    return xr.Dataset(
        {
            "curve_pv_ratio": ratio("point", exact[:, 0], "PV energy over load"),
            "curve_ratio": ratio(table, exact[:, 1:], "Exact share of the load"),
            "fit_ratio": ratio(table, fitted[:, 1:], "Share of the load by the formula"),
            "fit_error": ratio("quantity", errors, "Largest error of the formula"),
            "fit_coefficient": ratio("coefficient", [*coefficients.values()], "Coefficient"),
            "isoline_cost": isoline(secants, "between this point and the one before"),
            "fit_isoline_cost": isoline(tangents, "at this point, by the formulas"),
        },
        {
            "point": np.arange(len(exact)),
            "quantity": list(Ratios._fields[1:]),
            "coefficient": list(coefficients),
            "isoline_pv_cost": ("isoline_pv_cost", isolines, {"units": "EUR/kWh"}),
        },
    )
