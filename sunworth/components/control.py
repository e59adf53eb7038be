"""How a home's battery is run."""

from typing import Literal, NamedTuple

from sunworth.components.forecast import Forecast

Strategy = Literal["optimal", "early", "fixed_limit", "dynamic_limit"]


class Control(NamedTuple):
    strategy: Strategy = "optimal"
    forecast: Forecast | None = None
    engine: str = "auto"

    @property
    def has_foresight(self) -> bool:
        """Whether the dispatch is the optimum of the whole period."""
        return self.strategy == "optimal" and (self.forecast is None or self.forecast.is_perfect)

    @property
    def plans_ahead(self) -> bool:
        """Whether a controller runs the battery from one forecast to the next."""
        return self.strategy != "early" and not self.has_foresight
