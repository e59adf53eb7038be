"""The keys of the portfolio study."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from sunworth.components.base import Component, Positive, Share
from sunworth.components.levelised import FlatPrice, FlatTariff, LevelisedPV
from sunworth.components.periods import Hours
from sunworth.data.standard_profiles import ANNUAL_KWH, PROFILES_1999
from sunworth.errors import InputError
from sunworth.studies.common.profiled import OwnProfiles, ProfileScenario, own_loads

_ROUNDING = 1e-12


class FixedPV(LevelisedPV):
    """PV that is priced by its energy, and whose size is given."""

    annual_kwh: Positive = ANNUAL_KWH
    """The plant's yearly energy. It scales the cost, but changes no share."""


class SupplierTariff(FlatTariff):
    """The prices that the plant's operator sees."""

    retail: FlatPrice = Field(default_factory=FlatPrice)
    """What customers pay for the PV that they take. Import earns nothing, so give `buy` net."""


class Bounds(Component):
    """Limits on a profile's share of the load."""

    min_share: Share = 0
    """The least share."""
    max_share: Share = 1
    """The greatest share."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.min_share > self.max_share:
            raise InputError(f"is above max_share, {self.max_share:g}. Lower it.", "min_share")
        return self


class PortfolioScenario(ProfileScenario):
    """The mix of load profiles that suits a PV plant best."""

    study: Literal["portfolio"] = "portfolio"
    """The question asked."""
    profiles: Annotated[tuple[str, ...], Field(min_length=1)] | None = None
    """The candidates. By default BDEW's eleven profiles of 1999, and all `own_profiles`."""
    own_profiles: OwnProfiles = Field(default_factory=dict)
    """Further candidates by name, each a year's series. Only their shape counts."""
    bounds: dict[str, Bounds] = Field(default_factory=dict)
    """Limits on the shares, by profile."""
    hours: Hours = "00:00-24:00"
    """The daily window, on the local clock, in which the plant's operator serves the load."""
    load_ratio: Positive = 1.5
    """The yearly load within `hours`, over the PV energy."""
    cost_tolerance: Share = 0.01
    """Each share's range is taken over the mixes that cost at most this much more than the best."""
    pv: FixedPV = Field(default_factory=FixedPV)
    """The PV plant and its cost."""
    tariff: SupplierTariff
    """The prices."""

    @property
    def candidates(self) -> tuple[str, ...]:
        return self.profiles or (*PROFILES_1999, *self.own_profiles)

    def limits(self) -> tuple[list[float], list[float]]:
        """The least and the greatest share of each candidate."""
        bounds = [self.bounds.get(name) or Bounds() for name in self.candidates]
        return [each.min_share for each in bounds], [each.max_share for each in bounds]

    @model_validator(mode="after")
    def _check(self) -> Self:
        names = self.candidates
        own_loads(names, self.own_profiles, "profiles")
        if len(set(names)) < len(names):
            raise InputError("lists a profile twice. Remove one.", "profiles")
        for name in self.bounds.keys() - names:
            raise InputError(f"is no candidate. Choose from: {', '.join(names)}.", f"bounds.{name}")
        least, most = map(sum, self.limits())
        if least > 1 + _ROUNDING or most < 1 - _ROUNDING:
            reach = f"the shares can add up to {least:g} at least and {most:g} at most"
            raise InputError(f"{reach}, but must add up to 1. Widen the bounds.", "bounds")
        tariff = self.tariff
        if tariff.buy.eur_per_kwh + tariff.retail.eur_per_kwh <= tariff.sell.eur_per_kwh:
            raise InputError(
                "buy plus retail must be above sell, or supplying customers gains nothing.",
                "tariff",
            )
        return self
