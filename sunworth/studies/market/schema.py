"""The keys of the market study."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from sunworth.components.base import Efficiency, NonNegative, Share
from sunworth.components.market.orientation import MixPart
from sunworth.components.market.regions import SHARE_TOLERANCE
from sunworth.components.market.scenario import SystemScenario
from sunworth.components.pv import Azimuth, Tilt
from sunworth.data.sky import SkyModel
from sunworth.errors import InputError

Policy = Literal["max_yield", "system_optimal", "east_west"]


class MarketScenario(SystemScenario):
    """Dispatch of a price zone, which chooses the orientation of added PV."""

    study: Literal["market"] = "market"
    """The question asked, which decides the other keys."""
    added_pv_gw: NonNegative = 0
    """PV on top of the existing fleet."""
    orientation: Policy | tuple[MixPart, ...] = "max_yield"
    """How added PV faces: a policy, or your own mix."""
    region_shares: dict[str, Share] | None = None
    """Each region's share of the added PV. Left out: by area, or equal among your own regions.

    On `de_2025`, Austrian regions take PV only where this key or `region_caps_gw` names them.
    """
    region_caps_gw: NonNegative | dict[str, NonNegative] | None = None
    """In place of shares, the most that each region takes. A region left out takes none."""
    tilts: Annotated[tuple[Tilt, ...], Field(min_length=1)] = tuple(range(10, 71, 5))
    """The tilts on offer."""
    azimuths: Annotated[tuple[Azimuth, ...], Field(min_length=1)] = tuple(range(90, 271, 5))
    """The azimuths on offer, clockwise from north."""
    also_offer: tuple[Literal["east_west", "vertical_bifacial"], ...] = ()
    """More on offer: east-west pairs at each tilt, and rows of vertical bifacial modules."""
    sky_model: SkyModel = "isotropic"
    """How diffuse irradiance is spread over the sky."""
    performance_ratio: Efficiency = 0.8
    """Output of added PV over what its irradiance would give at rated efficiency."""
    report_region: str | None = None
    """The region of the report's contour plot. Left out, `vienna` or else the first."""

    @field_validator("orientation")
    @classmethod
    def _whole_mix(cls, value: Policy | tuple[MixPart, ...]) -> Policy | tuple[MixPart, ...]:
        total = 1 if isinstance(value, str) else sum(part.share for part in value)
        if abs(total - 1) > SHARE_TOLERANCE:
            raise ValueError(f"the shares sum to {total:.7g}, not 1")
        return value

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.region_shares is not None and self.region_caps_gw is not None:
            raise InputError("cannot go with region_shares. Keep one of the two.", "region_caps_gw")
        return self
