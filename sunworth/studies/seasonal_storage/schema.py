"""The keys of the seasonal storage study."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from sunworth.analysis.storage_fit import require_enough
from sunworth.components.base import Component, Efficiency, NonNegative, Positive, Share
from sunworth.components.levelised import FeedInTariff
from sunworth.components.periods import Hours
from sunworth.data.standard_profiles import ANNUAL_KWH
from sunworth.dispatch.seasonal import UnitCosts
from sunworth.errors import InputError
from sunworth.studies.common.profiled import OwnProfiles, ProfileScenario, own_loads

# Shares that were rounded for print may miss 1 by this much.
_ROUNDING = 0.0101


class SeasonalStore(Component):
    """A store without limits on power, and without self-discharge."""

    charge_efficiency: Efficiency = 1
    """Share of the charged energy that is stored."""
    discharge_efficiency: Efficiency = 1
    """Share of the drawn energy that reaches the load."""
    yearly_cost_eur_per_kwh: NonNegative = 0
    """Long-term cost, per kWh of capacity and year. If set, the cheapest pair is reported too."""
    wear_eur_per_kwh: NonNegative = 0
    """Short-term cost, per kWh that the store delivers."""


class Formulas(Component):
    """The closed forms for capacity, stored energy and export against the PV ratio."""

    coefficients: Literal["fitted", "published"] = "fitted"
    """Fitted to this scenario's own results, or those of Deutsch (2014)."""
    pv_ratios: Annotated[tuple[Positive, ...], Field(max_length=1000)] | None = None
    """Where they are fitted and their error is measured: at least five. By default 31 ratios,
    from the least that works to 1.5 above it."""

    @field_validator("pv_ratios")
    @classmethod
    def _enough(cls, pv_ratios: tuple[float, ...] | None) -> tuple[float, ...] | None:
        if pv_ratios is None:
            return None
        require_enough(pv_ratios)
        return tuple(sorted(set(pv_ratios)))


class SeasonalStorageScenario(ProfileScenario):
    """The least store with which PV alone serves a portfolio all year."""

    study: Literal["seasonal_storage"] = "seasonal_storage"
    """The question asked."""
    portfolio: Annotated[dict[str, Share], Field(min_length=1)]
    """Each profile's share of the load within `hours`."""
    own_profiles: OwnProfiles = Field(default_factory=dict)
    """Further profiles by name, each a year's series. Only their shape counts."""
    hours: Hours = "00:00-24:00"
    """The daily window, on the local clock, in which the load is served."""
    annual_kwh: Positive = ANNUAL_KWH
    """The yearly load within `hours`. It scales sizes and costs, but changes no ratio."""
    pv_ratio: Positive | Literal["optimize"]
    """PV energy over load, or `optimize` for the cheapest pair of PV and store."""
    reserve_days: Annotated[NonNegative, Field(le=365)] = 1
    """When each day's window closes, the store can serve this many of the following days."""
    storage: SeasonalStore = Field(default_factory=SeasonalStore)
    """The store's losses and costs."""
    tariff: FeedInTariff = Field(default_factory=FeedInTariff)
    """The pay for the surplus."""
    certificate_eur_per_kwh: NonNegative = 0
    """Yearly price of a capacity certificate, bought in place of each kWh of the store."""
    fit: Formulas = Field(default_factory=Formulas)
    """The closed forms that are set beside the exact results."""

    @property
    def costs(self) -> UnitCosts:
        return UnitCosts(
            self.pv.lcoe_eur_per_kwh,
            self.storage.yearly_cost_eur_per_kwh,
            self.storage.wear_eur_per_kwh,
            self.tariff.sell.eur_per_kwh,
        )

    @property
    def has_optimum(self) -> bool:
        """Whether the costs pull both ways, so that one pair of PV and store is cheapest."""
        return self.costs.storage > 0 and self.costs.pv > self.costs.sell

    @model_validator(mode="after")
    def _check(self) -> Self:
        own_loads(self.portfolio, self.own_profiles, "portfolio")
        total = sum(self.portfolio.values())
        if abs(total - 1) > _ROUNDING:
            raise InputError(f"the shares add up to {total:g}. Make them add up to 1.", "portfolio")
        if self.pv_ratio == "optimize" and not self.has_optimum:
            raise InputError(
                "`optimize` needs storage.yearly_cost_eur_per_kwh above 0, and pv.lcoe_eur_per_kwh "
                "above tariff.sell.eur_per_kwh. Set them, or give a number.",
                "pv_ratio",
            )
        return self
