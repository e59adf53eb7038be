"""From prices and yearly savings to a cash flow, and what it is worth.

Arrays over a project hold year 0, the day of the investment, and then each year's end.
"""

import math
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np
from scipy.optimize import brentq

from sunworth.components.battery import Battery
from sunworth.components.finance import Finance
from sunworth.components.pv import PV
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


def battery_life_years(battery: Battery, cycles_per_year: float) -> float:
    """The shorter of cycle life and calendar life; infinite where neither is given."""
    worn_out = math.inf
    if battery.cycle_life and cycles_per_year > 0:
        worn_out = battery.cycle_life / cycles_per_year
    return min(worn_out, battery.life_years or math.inf)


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


class Investment(NamedTuple):
    pv_eur: float
    battery_eur: float
    cells_eur: float
    """The part of `battery_eur` that is priced per kWh, and so is replaced."""


class PriceList(NamedTuple):
    """What the customer pays, as a fixed part and a part that grows with size."""

    pv_eur: float = 0.0
    pv_eur_per_kwp: float = 0.0
    battery_eur: float = 0.0
    battery_eur_per_kwp: float = 0.0
    battery_eur_per_kwh: float = 0.0

    @classmethod
    def of(cls, pv: PV | None, battery: Battery | None, finance: Finance) -> Self:
        """The components' own prices, plus the cost items that apply with margin and VAT."""
        prices = dict.fromkeys(cls._fields, 0.0)
        if pv:
            prices |= {"pv_eur": pv.fixed_cost_eur, "pv_eur_per_kwp": pv.cost_eur_per_kwp}
        if battery:
            prices["battery_eur"] = battery.fixed_cost_eur
            prices["battery_eur_per_kwh"] = battery.cost_eur_per_kwh
        retrofit = pv is not None and pv.existing
        if finance.costs:
            gross = (1 + finance.costs.margin) * (1 + finance.costs.vat)
            for item in finance.costs.items:
                fits = item.coupling in (None, battery.coupling if battery else "ac")
                if fits and item.only in (None, "retrofit" if retrofit else "new"):
                    for unit in ("eur", "eur_per_kwp", "eur_per_kwh"):
                        if getattr(item, unit):
                            prices[f"{item.part}_{unit}"] += gross * getattr(item, unit)
        if retrofit:
            prices["pv_eur"] = prices["pv_eur_per_kwp"] = 0.0
        return cls(**prices)

    def at(self, kwp: float, kwh: float) -> Investment:
        cells_eur = self.battery_eur_per_kwh * kwh
        return Investment(
            self.pv_eur + self.pv_eur_per_kwp * kwp if kwp else 0.0,
            self.battery_eur + self.battery_eur_per_kwp * kwp + cells_eur if kwh else 0.0,
            cells_eur,
        )


class CashFlow(NamedTuple):
    """Each line in EUR against the status quo, income positive, before any loan."""

    investment: Floats
    grant: Floats
    purchases_avoided: Floats
    feed_in: Floats
    maintenance: Floats
    inverter: Floats
    battery_replacement: Floats
    wear: Floats

    @property
    def net(self) -> Floats:
        return np.add.reduce(self)

    @property
    def costs(self) -> Floats:
        """All lines but the bill's, as positive amounts."""
        return self.purchases_avoided + self.feed_in - self.net


class Savings(NamedTuple):
    """What operating brings in each of the years 1 to N, against the status quo."""

    purchases_avoided_eur: Floats
    feed_in_eur: Floats
    wear_eur: Floats


class Project(NamedTuple):
    """A plant of given sizes, with its prices and terms."""

    finance: Finance
    price_list: PriceList
    pv: PV | None
    battery: Battery | None
    kwp: float
    kwh: float
    battery_life_years: float = math.inf

    @property
    def investment(self) -> Investment:
        return self.price_list.at(self.kwp, self.kwh)

    @property
    def is_retrofit(self) -> bool:
        return self.pv is not None and self.pv.existing

    def grant_eur(self, pv_eur: float, battery_eur: float) -> float:
        """share × min(eligible price, cap × kWp), within the programme's limits."""
        grant = self.finance.grant
        if grant is None or not grant.share or self.kwp > (grant.max_kwp or math.inf):
            return 0.0
        eligible = {"pv": pv_eur, "battery": battery_eur, "both": pv_eur + battery_eur}[grant.part]
        cap = grant.cap_eur_per_kwp
        if self.is_retrofit and grant.retrofit_cap_eur_per_kwp is not None:
            cap = grant.retrofit_cap_eur_per_kwp
        if cap is not None:
            eligible = min(eligible, cap * self.kwp)
        return min(grant.share * eligible, math.inf if grant.max_eur is None else grant.max_eur)

    def cash_flow(self, savings: Savings) -> CashFlow:
        """The NPV of Auer et al. (2016), with the running costs of Ibrahim (2013)."""
        years, (pv_eur, battery_eur, cells_eur) = self.finance.years, self.investment
        flow = CashFlow(*np.zeros((len(CashFlow._fields), years + 1)))
        flow.investment[0] -= pv_eur + battery_eur
        flow.grant[0] = self.grant_eur(pv_eur, battery_eur)
        flow.purchases_avoided[1:] = savings.purchases_avoided_eur
        flow.feed_in[1:] = savings.feed_in_eur
        flow.wear[1:] -= savings.wear_eur
        flow.maintenance[1:] -= self.finance.maintenance_share * (pv_eur + battery_eur)
        if self.pv and self.pv.inverter_replacement_eur and self.kwp and not self.is_retrofit:
            renewed = replacements(self.pv.inverter_life_years, years, self.finance.residual_value)
            flow.inverter[:] -= self.pv.inverter_replacement_eur * renewed
        flow.battery_replacement[:] -= cells_eur * self._cell_renewals()
        return flow

    def npv_eur(self, savings: Savings) -> float:
        return present_value(self.cash_flow(savings).net, self.finance.discount_rate)

    def loan_eur(self) -> float:
        loan, (pv_eur, battery_eur, _) = self.finance.loan, self.investment
        if loan is None:
            return 0.0
        needed_eur = pv_eur + battery_eur - self.grant_eur(pv_eur, battery_eur)
        if loan.amount_eur is None:
            return (loan.share or 0) * needed_eur
        if loan.amount_eur > needed_eur + 0.005:
            raise InputError(
                f"{loan.amount_eur:,.0f} EUR is above the investment less any grant, "
                f"{needed_eur:,.0f} EUR. Borrow less, or set finance.loan.share.",
                "finance.loan.amount_eur",
            )
        return loan.amount_eur

    def loan_flows(self) -> Floats:
        """Two rows in EUR: interest; and principal, received in year 0 and then repaid."""
        flows, loan = np.zeros((2, self.finance.years + 1)), self.finance.loan
        if loan:
            term = loan.years or self.finance.years
            flows[1, 0] = self.loan_eur()
            flows[:, 1 : term + 1] -= annuity_loan(flows[1, 0], loan.interest_rate, term)
        return flows

    def battery_budget_eur(self, gain_eur: Floats) -> float:
        """The price at which the battery adds nothing to the NPV, given what it saves each year.

        Maintenance, replacements and the grant move with that price.
        """
        finance, (pv_eur, battery_eur, cells_eur) = self.finance, self.investment
        discount = growth_factors(finance.discount_rate, finance.years + 1) ** -1
        gain = float(gain_eur @ discount[1:])
        replaced = cells_eur / battery_eur if battery_eur else 1
        upkeep = finance.maintenance_share * discount[1:].sum()
        per_eur = float(1 + upkeep + replaced * (self._cell_renewals() @ discount))
        # The grant rises with the price until it reaches its cap.
        most_grant = self.grant_eur(pv_eur, math.inf) - self.grant_eur(pv_eur, 0)
        budget = (gain + most_grant) / per_eur
        if most_grant and finance.grant and finance.grant.share < per_eur:
            budget = min(budget, gain / (per_eur - finance.grant.share))
        return max(budget, 0.0)

    def _cell_renewals(self) -> Floats:
        """For each year, the share of the cells' first price that is paid again."""
        finance = self.finance
        if self.battery is None or self.battery_life_years >= finance.years:
            return np.zeros(finance.years + 1)
        renewed = replacements(self.battery_life_years, finance.years, finance.residual_value)
        return self.battery.replacement_share * renewed
