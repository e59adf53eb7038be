"""The keys of the self-consumption study."""

from typing import Literal

from pydantic import Field

from sunworth.components.base import Component, Positive
from sunworth.components.levelised import FlatTariff, LevelisedPV
from sunworth.components.load import Loads
from sunworth.components.rules import Rate, Years
from sunworth.studies.common.profiled import ProfileScenario


class BoundedPV(LevelisedPV):
    """PV that is priced by its energy, and whose size is sought."""

    max_kwp: Positive | None = None
    """What the roof holds; by default there is no bound."""


class PriceGrowth(Component):
    """The plant's life, over which prices are averaged without discounting."""

    years: Years = 20
    """The life of the plant."""
    buy_price_growth: Rate = 0
    """Yearly growth of the price of import, from the second year."""
    sell_price_growth: Rate = 0
    """Yearly growth of the feed-in pay."""


class SelfConsumptionScenario(ProfileScenario):
    """The cheapest PV size without storage, at prices averaged over the plant's life."""

    study: Literal["self_consumption"] = "self_consumption"
    """The question asked."""
    load: Loads
    """The demand: a profile, a year's series, or a list of them that add up."""
    pv: BoundedPV
    """The PV plant and its cost."""
    tariff: FlatTariff
    """The first year's prices."""
    finance: PriceGrowth = Field(default_factory=PriceGrowth)
    """How the prices grow."""
