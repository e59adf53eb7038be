"""The keys of the solar share study."""

from typing import Literal

from sunworth.components.base import Efficiency, NonNegative, Positive
from sunworth.components.system import System
from sunworth.scenarios.schema import Scenario


class SolarShareScenario(Scenario):
    """The share of a country's demand that PV and storage alone can cover."""

    study: Literal["solar_share"] = "solar_share"
    """The question asked, which decides the other keys."""
    system: Literal[2018] | System = 2018
    """As in the market study. Only its demand and the shape of its renewable `pv` count."""
    demand_twh: Positive | None = None
    """Scales demand to this much in a year."""
    pv_gw: NonNegative
    """All installed PV."""
    storage_gwh: NonNegative = 0
    """Usable content of all storage. It starts empty."""
    storage_gw: Positive | None = None
    """Limit on charging and discharging. Left out, there is none."""
    charge_efficiency: Efficiency = 1
    """Stored over drawn energy."""
    discharge_efficiency: Efficiency = 1
    """Delivered over stored energy."""
