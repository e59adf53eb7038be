"""From prices and yearly savings to a cash flow, and what it is worth.

Arrays over a project hold year 0, the day of the investment, and then each year's end.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from scipy.optimize import brentq

from sunworth.components.asset import Asset, Quote
from sunworth.components.finance import Finance
from sunworth.data.timeaxis import Floats
from sunworth.errors import InputError

# Where to look for an internal rate of return: from -95 % to 10,000 %.
_RATES = np.geomspace(0.05, 101, 300) - 1


def growth_factors(rate: float, years: int) -> Floats:
    """(1 + rate) ** (year - 1) for the years 1 to `years`."""
    return (1 + rate) ** np.arange(years, dtype=float)


def mean_price(first_price: float, growth: float, years: int) -> float:
    """The undiscounted mean of a price that grows from the second year."""
    return first_price * float(growth_factors(growth, years).mean())


def present_value(flows: Floats, rate: float) -> float:
    """Σ flows[year] / (1 + rate) ** year."""
    return float(flows @ (1 + rate) ** -np.arange(len(flows), dtype=float))


@lru_cache
def _discount_table(size: int) -> Floats:
    return (1 + _RATES[:, None]) ** -np.arange(size, dtype=float)


def internal_rate(flows: Floats) -> float:
    """The highest rate at which the present value falls through zero, or NaN if none does."""
    values = _discount_table(len(flows)) @ flows
    gains = np.flatnonzero(values > 0)
    if not len(gains) or gains[-1] == len(_RATES) - 1:
        return math.nan
    low, high = _RATES[gains[-1] : gains[-1] + 2]
    latest_first = flows[::-1].tolist()

    def value(rate: float) -> float:
        total = 0.0
        for flow in latest_first:
            total = total / (1 + rate) + flow
        return total

    return float(brentq(value, low - 1e-9, high + 1e-9))


def payback_years(flows: Floats) -> float:
    """When the undiscounted sum turns non-negative for good; NaN if it never does or never owes."""
    total = flows.cumsum()
    owing = np.flatnonzero(total < 0)
    if not len(owing) or total[-1] < 0:
        return math.nan
    return float(owing[-1] - total[owing[-1]] / flows[owing[-1] + 1])


def annuity_loan(amount_eur: float, rate: float, years: int) -> tuple[Floats, Floats]:
    """Interest and repayment in each of the years 1 to `years`; their sum is constant."""
    compounding = growth_factors(rate, years)
    repayment = amount_eur * compounding / compounding.sum()
    return rate * (amount_eur - repayment.cumsum() + repayment), repayment


@lru_cache
def replacements(life_years: float, years: int, residual_value: bool = False) -> Floats:
    """How many lives end in each year of the project. One that ends with it is not renewed.

    `residual_value` takes the unused part of the last replacement off the last year.
    """
    elapsed = np.arange(years + 1) + 1e-9
    elapsed[-1] -= 2e-9
    ended = np.floor(elapsed / life_years)
    renewed = np.diff(ended, prepend=0)
    if residual_value and ended[-1]:
        renewed[-1] -= ended[-1] + 1 - years / life_years
    renewed.flags.writeable = False
    return renewed


CashFlow = dict[str, Floats]
"""By line, in EUR against the status quo, income positive, before any loan."""

_LINES = (
    *("investment", "grant", "purchases_avoided", "feed_in", "maintenance", "inverter"),
    *("battery_replacement", "wear"),
)


def net(flow: CashFlow) -> Floats:
    return np.add.reduce(list(flow.values()))


@dataclass(frozen=True)
class Project:
    """Assets of given sizes and lives, and the terms on which they are bought."""

    finance: Finance
    assets: Mapping[str, Asset]

    @cached_property
    def prices_eur(self) -> dict[str, float]:
        """By asset. What exists, or is not built, costs nothing."""
        prices = {"pv": 0.0, "battery": 0.0}
        for name, asset in self.assets.items():
            if asset.is_new and asset.size:
                grown = (eur * self._size(by) for by, eur in asset.quote.eur_per_unit.items())
                prices[name] = asset.quote.fixed_eur + sum(grown)
        return prices

    @property
    def investment_eur(self) -> float:
        return sum(self.prices_eur.values())

    @property
    def is_retrofit(self) -> bool:
        return "pv" in self.assets and not self.assets["pv"].is_new

    def grant_eur(self, **other_prices_eur: float) -> float:
        """share × min(eligible price, cap × kWp), within the programme's limits."""
        grant, kwp = self.finance.grant, self._size("pv")
        if grant is None or not grant.share or kwp > (grant.max_kwp or math.inf):
            return 0.0
        prices = self.prices_eur | other_prices_eur
        eligible = prices["pv"] + prices["battery"] if grant.part == "both" else prices[grant.part]
        cap = grant.cap_eur_per_kwp
        if self.is_retrofit and grant.retrofit_cap_eur_per_kwp is not None:
            cap = grant.retrofit_cap_eur_per_kwp
        if cap is not None:
            eligible = min(eligible, cap * kwp)
        return min(grant.share * eligible, math.inf if grant.max_eur is None else grant.max_eur)

    def cash_flow(self, savings: Mapping[str, Floats]) -> CashFlow:
        """The NPV of Auer et al. (2016), with the running costs of Ibrahim (2013).

        `savings` holds what operating brings in each of the years 1 to N, by line.
        """
        names = dict.fromkeys((*_LINES, *savings))
        flow = dict(zip(names, np.zeros((len(names), self.finance.years + 1)), strict=True))
        flow["investment"][0] -= self.investment_eur
        flow["grant"][0] = self.grant_eur()
        flow["maintenance"][1:] -= self.finance.maintenance_share * self.investment_eur
        for line, eur in savings.items():
            flow[line][1:] += eur
        for asset in self.assets.values():
            line, price_eur = asset.renewal()
            if price_eur and asset.is_new and asset.size:
                flow[line] = flow.get(line, 0) - price_eur * self._renewals(asset)
        return flow

    def npv_eur(self, savings: Mapping[str, Floats]) -> float:
        return present_value(net(self.cash_flow(savings)), self.finance.discount_rate)

    def lcoe_eur_per_kwh(self, flow: CashFlow, supplied_kwh: Floats) -> float:
        """All lines but those that the plant saves, over what it gives after all its losses."""
        saved = ("purchases_avoided", "feed_in", "running_costs_avoided")
        costs, rate = (
            net({k: v for k, v in flow.items() if k not in saved}),
            self.finance.discount_rate,
        )
        kwh = present_value(np.append(0, supplied_kwh), rate)
        return -present_value(costs, rate) / kwh if kwh > 0 else math.nan

    def loan_eur(self) -> float:
        loan = self.finance.loan
        if loan is None:
            return 0.0
        needed_eur = self.investment_eur - self.grant_eur()
        if loan.amount_eur is None:
            return (loan.share or 0) * needed_eur
        if loan.amount_eur > needed_eur + 0.005:
            raise InputError(
                f"{loan.amount_eur:,.0f} EUR is above the investment less any grant, "
                f"{needed_eur:,.0f} EUR. Borrow less, or set finance.loan.share.",
                "finance.loan.amount_eur",
            )
        return loan.amount_eur

    def loan_flows(self) -> CashFlow:
        """Interest; and principal, received in year 0 and then repaid."""
        flows, loan = np.zeros((2, self.finance.years + 1)), self.finance.loan
        if loan:
            term = loan.years or self.finance.years
            flows[1, 0] = self.loan_eur()
            flows[:, 1 : term + 1] -= annuity_loan(flows[1, 0], loan.interest_rate, term)
        return {"loan_interest": flows[0], "loan_principal": flows[1]}

    def budget_eur(self, name: str, gain_eur: Floats) -> float:
        """The price at which an asset adds nothing to the NPV, given what it saves each year.

        Maintenance, replacements and the grant move with that price.
        """
        finance, asset, price_eur = self.finance, self.assets[name], self.prices_eur[name]
        if not price_eur:
            # Without a price of its own, all of it is taken to be renewed.
            asset, price_eur = replace(asset, quote=Quote(0, {name: 1 / asset.size})), 1.0
        discount = growth_factors(finance.discount_rate, finance.years + 1) ** -1
        gain = float(gain_eur @ discount[1:])
        upkeep = finance.maintenance_share * discount[1:].sum()
        renewed = asset.renewal()[1] / price_eur * (self._renewals(asset) @ discount)
        per_eur = float(1 + upkeep + renewed)
        # The grant rises with the price until it reaches its cap.
        most_grant = self.grant_eur(**{name: math.inf}) - self.grant_eur(**{name: 0})
        budget = (gain + most_grant) / per_eur
        if most_grant and finance.grant and finance.grant.share < per_eur:
            budget = min(budget, gain / (per_eur - finance.grant.share))
        return max(budget, 0.0)

    def _size(self, name: str) -> float:
        return self.assets[name].size if name in self.assets else 0.0

    def _renewals(self, asset: Asset) -> Floats:
        life_years = asset.life_years if asset.life_years < self.finance.years else math.inf
        return replacements(life_years, self.finance.years, self.finance.residual_value)
