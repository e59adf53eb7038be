"""PV without storage that is priced by its energy. Deutsch (2014), chapter 2."""

import math
from dataclasses import dataclass

import numpy as np

from sunworth.analysis.accounts import Accounts
from sunworth.components.charges import Prices
from sunworth.components.control import Control
from sunworth.components.finance import Finance
from sunworth.components.premises import Premises
from sunworth.components.pv_asset import PVAsset
from sunworth.data.inputs import Inputs
from sunworth.data.timeaxis import Floats, TimeAxis
from sunworth.dispatch.pv_size import cheapest_kwp
from sunworth.planning.household import Household
from sunworth.planning.lifetime import Lifetime

_FINANCE = Finance()


@dataclass(frozen=True, eq=False)
class LevelisedPlant:
    """Prices are lifetime means in EUR/kWh."""

    axis: TimeAxis
    load_kw: Floats
    pv_kw_per_kwp: Floats
    max_kwp: float | None
    lcoe: float
    buy: float
    sell: float

    @property
    def kwh_per_kwp(self) -> float:
        return float(self.pv_kw_per_kwp.sum()) * self.axis.step_hours

    def cheapest_kwp(self) -> float:
        prices = {"cost": self.lcoe, "buy": self.buy, "sell": self.sell}
        return min(cheapest_kwp(self.load_kw, self.pv_kw_per_kwp, **prices), self.max_kwp or np.inf)

    def premises(self, kwp: float, capital_cost: float | None = None) -> Premises:
        prices = Prices.plain(*(np.full(self.axis.size, eur) for eur in (self.buy, self.sell)))
        pv = PVAsset(size=kwp, kw_per_kwp=self.pv_kw_per_kwp, capital_cost=capital_cost)
        return Premises(self.axis, self.load_kw, prices, {"pv": pv})

    def expansion(self) -> Premises:
        """The size is left to the network."""
        sunny = self.pv_kw_per_kwp > 0
        # Beyond this size, all further output is exported.
        covers_all_kwp = (self.load_kw[sunny] / self.pv_kw_per_kwp[sunny]).max()
        return self.premises(self.max_kwp or covers_all_kwp + 1, self.lcoe * self.kwh_per_kwp)

    def cost_eur(self, kwp: float, accounts: Accounts) -> float:
        """A mean year's cost. Eq. 2.1."""
        return accounts.cost_eur + self.lcoe * kwp * self.kwh_per_kwp

    def saving(self, kwp: float, lifetime: Lifetime) -> float:
        """Eq. 2.19: the share of the status quo's cost that this size saves."""
        before, after = lifetime.status_quo_year({}), lifetime.first_year({"pv": kwp})
        return 1 - self.cost_eur(kwp, after) / before.cost_eur if before else math.nan


def lifetime_of(premises: Premises, inputs: Inputs) -> Lifetime:
    return Lifetime(Household(premises, Control(), _FINANCE, inputs, premises.prices))
