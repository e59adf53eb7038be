"""A household year by year: each year is simulated anew wherever it can differ."""

import math
from typing import NamedTuple

import numpy as np

from sunworth.analysis.energy import Totals, totals, unequipped
from sunworth.analysis.finance import Project, Savings, battery_life_years
from sunworth.components.tariff import Prices
from sunworth.data import annual
from sunworth.data.timeaxis import Floats
from sunworth.dispatch.operator import Operator


class Conditions(NamedTuple):
    """How a year differs from the first."""

    pv_health: float = 1.0
    battery_health: float = 1.0
    buy_factor: float = 1.0
    sell_factor: float = 1.0
    feed_in_ended: bool = False


class Years(NamedTuple):
    """One value for each of the years 1 to N."""

    purchases_eur: Floats
    """Energy, standing charge and peak fee."""
    feed_in_eur: Floats
    wear_eur: Floats
    supplied_kwh: Floats
    """Load and export less import: what the plant gives after all its losses."""

    @property
    def cost_eur(self) -> Floats:
        return self.purchases_eur - self.feed_in_eur + self.wear_eur


class Lifetime:
    """The years of one case at any size. No year is simulated twice."""

    def __init__(self, operator: Operator) -> None:
        self.operator, self.household = operator, operator.household
        self._per_year = 1 / annual.years(self.household.series.axis)
        self._known: dict[tuple[float, float, bool, Conditions], Totals] = {}
        self._status_quo: dict[float, Years] = {}
        self._changes_tariff = self.household.finance.status_quo_tariff is not None

    def remember(self, kwp: float, kwh: float, first_year: Totals) -> None:
        self._known[kwp, kwh, False, Conditions()] = first_year
        self._status_quo.clear()

    def first_year(self, kwp: float, kwh: float) -> Totals:
        return self._totals(kwp, kwh, False, Conditions())

    def cycles_per_year(self, kwp: float, kwh: float) -> float:
        """Energy drawn from the cells in the first year, over usable capacity."""
        battery = self.household.case.battery
        if not battery or not kwh:
            return math.nan
        drawn_kwh = self.first_year(kwp, kwh).discharge_kwh / battery.discharge_efficiency
        return drawn_kwh * self._per_year / kwh

    def project(self, kwp: float, kwh: float) -> Project:
        battery = self.household.case.battery
        if not battery or not kwh:
            return self.household.project(kwp, kwh)
        life_years = battery_life_years(battery, self.cycles_per_year(kwp, kwh))
        return self.household.project(kwp, kwh, life_years)

    def years(self, project: Project) -> Years:
        return self._years(project.kwp, project.kwh, project.battery_life_years, False)

    def status_quo(self, project: Project) -> Years:
        kwp = self._existing_kwp(project.kwp)
        if kwp not in self._status_quo:
            self._status_quo[kwp] = self._years(kwp, 0.0, math.inf, self._changes_tariff)
        return self._status_quo[kwp]

    def status_quo_bill_eur(self, kwp: float) -> float:
        """For the span of the axis."""
        bill = self._year(self._existing_kwp(kwp), 0.0, self._changes_tariff, Conditions())
        return bill[0] - bill[1]

    def savings(self, project: Project, years: Years) -> Savings:
        before = self.status_quo(project)
        return Savings(
            before.purchases_eur - years.purchases_eur,
            years.feed_in_eur - before.feed_in_eur,
            years.wear_eur,
        )

    def npv_eur(self, kwp: float, kwh: float) -> float:
        project = self.project(kwp, kwh)
        return project.npv_eur(self.savings(project, self.years(project)))

    def _existing_kwp(self, kwp: float) -> float:
        pv = self.household.case.pv
        return kwp if pv and pv.existing else 0.0

    def _years(self, kwp: float, kwh: float, life_years: float, status_quo: bool) -> Years:
        case, finance = self.household.case, self.household.finance
        pv_fade = case.pv.fade_per_year if case.pv and kwp else 0
        fade = case.battery.fade_per_year if case.battery and kwh else 0
        growth = (finance.buy_price_growth, finance.sell_price_growth)
        varies = any((pv_fade, fade, *growth, finance.feed_in_years))
        rows = np.empty((len(Years._fields), finance.years))
        for past in range(finance.years if varies else 1):
            ended = past >= (finance.feed_in_years or math.inf)
            conditions = Conditions(
                (1 - pv_fade) ** past,
                (1 - fade) ** math.floor(past % life_years),
                (1 + growth[0]) ** past,
                1.0 if ended else (1 + growth[1]) ** past,
                ended,
            )
            rows.T[past:] = self._year(kwp, kwh, status_quo, conditions)
        return Years(*rows * self._per_year)

    def _year(
        self, kwp: float, kwh: float, status_quo: bool, conditions: Conditions
    ) -> tuple[float, float, float, float]:
        simulated = conditions
        is_grown = conditions.buy_factor != 1 or conditions.sell_factor != 1
        if is_grown and not self.operator.follows_prices(kwh):
            simulated = conditions._replace(buy_factor=1.0, sell_factor=1.0)
        year, battery = self._totals(kwp, kwh, status_quo, simulated), self.household.case.battery
        metered_eur = (year.import_eur + year.peak_fee_eur) / simulated.buy_factor
        return (
            (metered_eur + self._prices(status_quo).standing_eur) * conditions.buy_factor,
            year.export_eur / simulated.sell_factor * conditions.sell_factor,
            year.discharge_kwh * battery.wear_eur_per_kwh if battery else 0.0,
            year.load_kwh + year.export_kwh - year.import_kwh,
        )

    def _prices(self, status_quo: bool) -> Prices:
        series = self.household.series
        return series.status_quo_prices if status_quo else series.prices

    def _totals(self, kwp: float, kwh: float, status_quo: bool, conditions: Conditions) -> Totals:
        key = (kwp, kwh, status_quo, conditions)
        if key not in self._known:
            prices = scaled(self._prices(status_quo), conditions.buy_factor, conditions.sell_factor)
            if conditions.feed_in_ended:
                later = self.household.finance.later_sell_eur_per_kwh
                sell = np.full_like(prices.sell_eur_per_kwh, later)
                prices = prices._replace(sell_eur_per_kwh=sell)
            self._known[key] = self._simulate(kwp, kwh, prices, conditions)
        return self._known[key]

    def _simulate(self, kwp: float, kwh: float, prices: Prices, conditions: Conditions) -> Totals:
        household = self.household
        if not kwp and not kwh:
            return unequipped(household.series.load_kw, prices, household.series.axis)
        home = household.home(kwp, kwh, prices, conditions.pv_health, conditions.battery_health)
        if not kwh:
            # A home without a battery is only a yardstick, so it may overrun the import limit.
            home = home._replace(import_limit_kw=math.inf)
        return totals(home, self.operator.dispatch(home, kwp).schedule, household.series.axis)


def scaled(prices: Prices, buy_factor: float = 1, sell_factor: float = 1) -> Prices:
    if buy_factor == sell_factor == 1:
        return prices
    buy, sell, standing_eur, peak = prices
    return Prices(
        buy * buy_factor, sell * sell_factor, standing_eur * buy_factor, peak * buy_factor
    )
