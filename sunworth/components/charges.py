"""A tariff on a time axis, part by part."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, Self

import numpy as np

from sunworth.data.timeaxis import Floats

Basis = Literal["import", "export", "peak", "year"]
Payee = Literal["supplier", "grid_operator", "levy_accounts", "treasury", "feed_in_account"]


class Charge(NamedTuple):
    """One part of a tariff, which becomes one line of the bill."""

    name: str
    payee: Payee
    """Who gets the money or, for export, pays it."""
    basis: Basis
    rate: Floats | float
    """EUR per kWh in each step, per kW of the peak in all months or in each, or per year."""
    spot_factor: float = 0.0
    """By how much the rate rises with the wholesale price."""


@dataclass(frozen=True, eq=False)
class Prices:
    """The parts of a tariff, and their sums that a dispatch follows. VAT is a part."""

    charges: tuple[Charge, ...]

    @classmethod
    def plain(cls, buy_eur_per_kwh: Floats, sell_eur_per_kwh: Floats) -> Self:
        buy = Charge("energy", "supplier", "import", buy_eur_per_kwh)
        return cls((buy, Charge("feed_in", "feed_in_account", "export", sell_eur_per_kwh)))

    @cached_property
    def buy_eur_per_kwh(self) -> Floats:
        return self._per_kwh("import")

    @cached_property
    def sell_eur_per_kwh(self) -> Floats:
        return self._per_kwh("export")

    @cached_property
    def peak_eur_per_kw(self) -> Floats:
        """One rate for all months, or one for each."""
        return np.atleast_1d(sum(charge.rate for charge in self.charges if charge.basis == "peak"))

    def spot_factor(self, basis: Basis) -> float:
        return sum(charge.spot_factor for charge in self.charges if charge.basis == basis)

    def scaled(self, buy_factor: float = 1, sell_factor: float = 1) -> Self:
        """`buy_factor` multiplies all that is paid for import, fees included."""
        factors = ((c, sell_factor if c.basis == "export" else buy_factor) for c in self.charges)
        return type(self)(tuple(c if f == 1 else c._replace(rate=c.rate * f) for c, f in factors))

    def with_spot(self, bought_eur_per_mwh: Floats, sold_eur_per_mwh: Floats) -> Self:
        """These prices after the wholesale price has risen by this much for import and export."""

        def risen(charge: Charge) -> Charge:
            rise = sold_eur_per_mwh if charge.basis == "export" else bought_eur_per_mwh
            return charge._replace(rate=charge.rate + charge.spot_factor / 1e3 * rise)

        return type(self)(tuple(risen(c) if c.spot_factor else c for c in self.charges))

    def selling_as(self, other: "Prices") -> Self:
        bought = (charge for charge in self.charges if charge.basis != "export")
        return type(self)((*bought, *(c for c in other.charges if c.basis == "export")))

    def _per_kwh(self, basis: Basis) -> Floats:
        first, *others = (np.asarray(c.rate) for c in self.charges if c.basis == basis)
        return sum(others, first)
