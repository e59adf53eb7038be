"""The keys of the market study."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from sunworth.components.base import Efficiency, NonNegative, Positive, Share
from sunworth.components.fleet import Fuel, Operation
from sunworth.components.monthly import Monthly
from sunworth.components.orientation import MixPart
from sunworth.components.pv import Azimuth, Tilt
from sunworth.components.regions import SHARE_TOLERANCE, Region
from sunworth.components.system import GridBattery, System, Trade
from sunworth.data.sky import SkyModel
from sunworth.errors import InputError
from sunworth.scenarios.schema import Scenario

Policy = Literal["max_yield", "system_optimal", "east_west"]


class SystemScenario(Scenario):
    """Keys of the studies that dispatch a power system."""

    system: Literal[2018] | System = 2018
    """The bundled year of Germany and Austria, or your own."""
    demand_twh: Positive | None = None
    """Scales demand to this much in a year."""
    capacity_gw: dict[str, NonNegative] = Field(default_factory=dict)
    """Scales a fuel's plants, a renewable or a storage, by its name, to this capacity."""
    fuel_eur_per_mwh: dict[Fuel, Monthly] = Field(default_factory=dict)
    """Replaces the system's price of these fuels."""
    co2_eur_per_t: Monthly | None = None
    """Replaces the system's CO2 price."""
    grid_battery: GridBattery | None = None
    """Batteries to add."""
    trade: Trade = Trade()
    """Trade that answers to the price, on top of any that is in the demand."""
    operation: Operation = Operation()
    """Availability, minimum output and bids."""
    regions: Annotated[dict[str, Region], Field(min_length=1)] | None = None
    """By name, the places for added PV. Left out, the 23 bundled regions."""

    def refuse_kernel(self) -> None:
        if self.engine == "kernel":
            raise InputError("the market's dispatch has no kernel. Use auto or highs.", "engine")


class MarketScenario(SystemScenario):
    """Merit-order dispatch of a price zone, which chooses the orientation of added PV."""

    study: Literal["market"] = "market"
    """The question asked, which decides the other keys."""
    added_pv_gw: NonNegative = 0
    """PV on top of the existing fleet."""
    orientation: Policy | tuple[MixPart, ...] = "max_yield"
    """How added PV faces: a policy, or your own mix."""
    region_shares: dict[str, Share] | None = None
    """Each region's share of the added PV. Left out: by area, or equal among your own regions."""
    region_caps_gw: NonNegative | dict[str, NonNegative] | None = None
    """In place of shares, the most that each region takes. A region left out takes none."""
    tilts: Annotated[tuple[Tilt, ...], Field(min_length=1)] = tuple(range(10, 71, 5))
    """The tilts on offer."""
    azimuths: Annotated[tuple[Azimuth, ...], Field(min_length=1)] = tuple(range(90, 271, 5))
    """The azimuths on offer, clockwise from north."""
    also_offer: tuple[Literal["east_west", "vertical_bifacial"], ...] = ()
    """More on offer: east-west pairs at each tilt, and rows of vertical bifacial modules."""
    sky_model: SkyModel = "isotropic"
    """How diffuse light is spread over the sky."""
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
        self.refuse_kernel()
        if self.region_shares is not None and self.region_caps_gw is not None:
            raise InputError("cannot go with region_shares. Keep one of the two.", "region_caps_gw")
        return self
