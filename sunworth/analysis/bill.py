"""The one itemised bill. Savings, cash flows, monthly tables and who pays all read its lines."""

from typing import NamedTuple

import numpy as np

from sunworth.components.asset import Flow
from sunworth.components.charges import Basis, Charge, Payee, Prices
from sunworth.data import annual
from sunworth.data.billing_periods import bills_per_year, monthly_peaks_kw
from sunworth.data.timeaxis import Floats, TimeAxis

_PERIODS = {"import": "step", "export": "step", "peak": "month", "year": "year"}


class BillLine(NamedTuple):
    """What one part of the tariff comes to. Pay for export is negative."""

    name: str
    payee: Payee
    basis: Basis
    period: str
    """How often it is measured: in each `step`, `month` or `year`."""
    eur: float
    """For the span of the axis."""
    eur_per_year: float
    """Scaled up by its own period: the peak of one week stands for twelve monthly fees."""


class Bill(tuple[BillLine, ...]):
    __slots__ = ()

    def eur(self, **where: str) -> float:
        """The sum of all lines, or of those with this `name`, `payee` or `basis`."""
        return sum(line.eur for line in self._lines(where))

    def eur_per_year(self, **where: str) -> float:
        return sum(line.eur_per_year for line in self._lines(where))

    def _lines(self, where: dict[str, str]) -> list[BillLine]:
        return [x for x in self if all(getattr(x, key) == value for key, value in where.items())]


def itemised_bill(prices: Prices, meter: Flow, axis: TimeAxis) -> Bill:
    """`meter` is the grid's row of the table of flows."""
    lines = []
    for charge in prices.charges:
        rate, quantity, scale = _terms(charge, meter, axis)
        eur = scale * float(np.einsum("t,t", rate, quantity))
        yearly_eur = eur / annual.years(axis)
        if charge.basis == "peak":
            yearly_eur = float(rate * quantity @ bills_per_year(axis))
        period = _PERIODS[charge.basis]
        lines.append(BillLine(charge.name, charge.payee, charge.basis, period, eur, yearly_eur))
    return Bill(lines)


def energy_eur_by_step(prices: Prices, meter: Flow, axis: TimeAxis) -> Floats:
    """The lines that are measured in each step, summed: energy bought less energy sold."""
    terms = (_terms(c, meter, axis) for c in prices.charges if _PERIODS[c.basis] == "step")
    return np.sum([rate * quantity * scale for rate, quantity, scale in terms], axis=0)


def _terms(charge: Charge, meter: Flow, axis: TimeAxis) -> tuple[Floats, Floats, float]:
    """The rate and the quantity in each of the charge's periods, and a factor on their product."""
    if charge.basis == "import":
        return np.asarray(charge.rate), meter.supply_kw, axis.step_hours
    if charge.basis == "export":
        return np.asarray(charge.rate), meter.draw_kw, -axis.step_hours
    if charge.basis == "peak":
        peaks_kw = monthly_peaks_kw(meter.supply_kw, axis)
        return np.full(len(peaks_kw), charge.rate), peaks_kw, 1.0
    return np.full(1, charge.rate), np.ones(1), annual.years(axis)
