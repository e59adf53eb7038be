"""PV without storage that is priced by its energy. Deutsch (2014), chapter 2."""

import math
from dataclasses import dataclass

import numpy as np

from sunworth.analysis.bill import itemised_bill
from sunworth.components.asset import Flow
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

    def cost_eur(self, kwp: float, operating_eur: float) -> float:
        """A mean year's cost. Eq. 2.1."""
        return operating_eur + self.lcoe * kwp * self.kwh_per_kwp

    def saving(self, kwp: float, operating_eur: float, status_quo_eur: float) -> float:
        """Eq. 2.19: the share of the status quo's cost that this size saves."""
        return 1 - self.cost_eur(kwp, operating_eur) / status_quo_eur

    def savings(self, sizes_kwp: Floats) -> list[float]:
        """Without additions, the meter follows from the size alone."""
        prices = self.premises(0).prices

        def bill_eur(kwp: float) -> float:
            net_kw = self.load_kw - kwp * self.pv_kw_per_kwp
            import_kw = np.maximum(net_kw, 0)
            return itemised_bill(prices, Flow(import_kw, import_kw - net_kw), self.axis).eur()

        status_quo_eur = bill_eur(0)
        return [self.saving(kwp, bill_eur(kwp), status_quo_eur) for kwp in sizes_kwp]


def status_quo_eur(premises: Premises, inputs: Inputs) -> float:
    """The cost without PV, but with a user's additions. NaN where that cannot be known."""
    household = Household(premises, Control(), _FINANCE, inputs, premises.prices)
    accounts = Lifetime(household).status_quo_year({})
    return accounts.cost_eur if accounts else math.nan
