"""A tariff as a fixed part plus a multiple of the market's price, and who gets which part."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sunworth.components.tariff import Prices, Tariff
from sunworth.data.timeaxis import Floats
from sunworth.studies.household.prepare import Household

_JUST_BELOW_ZERO = -1e-9


def slopes(tariff: Tariff) -> tuple[float, float]:
    """By how much the buy and the sell price rise with the market's."""
    buy, sell = tariff.buy, tariff.sell
    return bool(buy.spot) * buy.spot_factor * (1 + buy.vat), bool(sell.spot) * sell.spot_factor


class Wholesale(NamedTuple):
    eur_per_mwh: Floats
    unpaid: NDArray[np.bool_]
    """The steps that count as having a negative price."""

    def retail(self, tariff: Tariff, household: Household) -> Prices:
        series, nothing = household.series, np.where(self.unpaid, _JUST_BELOW_ZERO, 0.0)
        fixed = tariff.prices(
            series.axis, household.inputs, series.load_kw, wholesale_eur_per_mwh=nothing
        )
        buy_slope, sell_slope = slopes(tariff)
        return fixed._replace(
            buy_eur_per_kwh=fixed.buy_eur_per_kwh + buy_slope * self.eur_per_mwh / 1e3,
            sell_eur_per_kwh=fixed.sell_eur_per_kwh + sell_slope * self.eur_per_mwh / 1e3,
        )

    def revenues_eur(self, tariff: Tariff, household: Household, import_kw: Floats) -> Floats:
        """Of what a home pays for import: fees and levies, VAT, and the supplier's margin.

        The standing charge counts as a fee.
        """

        def paid_eur(**changes: object) -> float:
            changed = tariff.model_copy(update={"buy": tariff.buy.model_copy(update=changes)})
            return hours * float(self.retail(changed, household).buy_eur_per_kwh @ import_kw)

        hours, gross = household.series.axis.step_hours, 1 + tariff.buy.vat
        prices = self.retail(tariff, household)
        metered_eur = hours * float(prices.buy_eur_per_kwh @ import_kw)
        unscaled_eur = paid_eur(scale_to_eur_per_kwh=None)
        energy_eur = paid_eur(scale_to_eur_per_kwh=None, grid_fee=None, levies_eur_per_kwh=0)
        energy_eur *= metered_eur / unscaled_eur if unscaled_eur else 1
        total_eur = metered_eur + prices.standing_eur
        procured_eur = hours * self.eur_per_mwh @ import_kw / 1e3
        fees_eur = (total_eur - energy_eur) / gross
        return np.array(
            [fees_eur, total_eur - total_eur / gross, energy_eur / gross - procured_eur]
        )
