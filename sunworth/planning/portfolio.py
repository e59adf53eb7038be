"""The best mix of customers, its cost, and how far it can stray. Deutsch (2014), chapter 3."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import xarray as xr

from sunworth.analysis.bill import itemised_bill
from sunworth.analysis.energy import Totals
from sunworth.components.asset import Flow
from sunworth.components.charges import Prices
from sunworth.data.timeaxis import Floats
from sunworth.dispatch.portfolio import MixSearch, Steps
from sunworth.networks.portfolio import Supply

_CURVE_LOAD_RATIOS = np.arange(2, 31) / 10


@dataclass(frozen=True, eq=False)
class Portfolio:
    supply: Supply
    merged: Callable[[], Steps]

    @property
    def pv_kwh(self) -> float:
        return self._kwh(self.supply.pv_kw)

    def search(self, load_ratio: float) -> MixSearch:
        return MixSearch(self.merged(), load_ratio, self.supply.lower, self.supply.upper)

    def meter(self, shares: Floats) -> Flow:
        net_kw = self.supply.load_kw(shares) - self.supply.pv_kw
        return Flow(supply_kw=np.maximum(net_kw, 0), draw_kw=np.maximum(-net_kw, 0))

    def energy(self, meter: Flow) -> Totals:
        """The load is all that takes the plant's power or the import."""
        export_kwh = self._kwh(meter.draw_kw)
        return Totals(
            pv_to_load_kwh=self.pv_kwh - export_kwh,
            pv_to_grid_kwh=export_kwh,
            grid_to_load_kwh=self._kwh(meter.supply_kw),
        )

    def cost_eur(self, meter: Flow) -> float:
        """Eq. 3.1."""
        supply = self.supply
        prices = Prices.plain(
            *(np.full(supply.axis.size, eur) for eur in (supply.buy, supply.sell))
        )
        retail_eur = supply.retail * self.energy(meter).pv_to_load_kwh
        bill_eur = itemised_bill(prices, meter, supply.axis).eur()
        return supply.pv_cost * self.pv_kwh + bill_eur - retail_eur

    def ranges(self, load_ratio: float, cost_tolerance: float) -> xr.Dataset:
        """Each share's range among the mixes that are nearly best, and the best by load ratio."""
        supply, search = self.supply, self.search(load_ratio)
        meter = self.meter(search.best())
        # Each further kWh of export loses its retail price and has to be imported at another time.
        slack_eur = cost_tolerance * abs(self.cost_eur(meter))
        slack_kwh = slack_eur / (supply.retail + supply.buy - supply.sell)
        least, most = search.ranges((self._kwh(meter.draw_kw) + slack_kwh) / self.pv_kwh)
        curve = [self.search(ratio).best() for ratio in _CURVE_LOAD_RATIOS]

        def share(long_name: str) -> dict[str, str]:
            return {"units": "1", "long_name": long_name}

        return xr.Dataset(
            {
                "least_share": ("profile", least, share("Least share within the tolerance")),
                "most_share": ("profile", most, share("Greatest share within the tolerance")),
                "curve_share": (("curve_load_ratio", "profile"), curve, share("Best share")),
            },
            {
                "profile": list(supply.names),
                "curve_load_ratio": ("curve_load_ratio", _CURVE_LOAD_RATIOS, share("Load over PV")),
            },
        )

    def _kwh(self, power_kw: Floats) -> float:
        return float(power_kw.sum()) * self.supply.axis.step_hours
