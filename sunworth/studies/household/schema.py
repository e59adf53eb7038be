"""The keys of the household study."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from sunworth.components.battery import Battery
from sunworth.components.finance import Finance
from sunworth.components.forecast import Forecast
from sunworth.components.grid import Grid
from sunworth.components.load import Loads
from sunworth.components.pv import PV
from sunworth.components.report import Report
from sunworth.components.scenario import Scenario
from sunworth.components.site import Site
from sunworth.components.tariff import Tariff
from sunworth.errors import InputError

Strategy = Literal["optimal", "early", "fixed_limit", "dynamic_limit"]


class HouseholdScenario(Scenario):
    """One household with PV and a battery, under a tariff."""

    study: Literal["household"] = "household"
    """The question asked, which decides the other keys."""
    load: Loads
    """A file, a typical load, or a list of them, which add up."""
    site: Site | None = None
    """Where the PV is, unless it comes as a series."""
    year: Annotated[int, Field(strict=True, ge=1950, le=2100)] | None = None
    """The calendar year. By default the span that all series cover, or 2018 without any."""
    pv: PV | None = None
    """The PV plant."""
    battery: Battery | None = None
    """The battery."""
    grid: Grid | None = None
    """Limits at the meter."""
    tariff: Tariff | None = None
    """Prices. By default an example: 0.30 EUR/kWh for import and 0.08 for export."""
    strategy: Strategy = "optimal"
    """`optimal` aims at the least bill. `early` charges from any surplus and discharges into any
    deficit. `fixed_limit` keeps back room for the peak above the feed-in limit. `dynamic_limit`
    holds feed-in at the lowest level that still fills the battery."""
    forecast: Forecast | None = None
    """What all strategies but `early` plan on. By default they know the future."""
    finance: Finance | None = None
    """Terms of the appraisal. By default 20 years, undiscounted."""
    report: Report | None = None
    """Size maps, sensitivity, chosen days and products."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.report and self.report.maps and not (self.pv and self.battery):
            raise InputError("needs both pv and battery, whose sizes it varies.", "report.maps")
        self.check_grant()
        return self

    def check_grant(self) -> None:
        """Refuse a grant whose condition on the feed-in limit is not met."""
        grant = self.finance.grant if self.finance else None
        if grant and grant.feed_in_limit_kw_per_kwp is not None:
            limit = self.grid.feed_in_limit_kw_per_kwp if self.grid else None
            if limit is None or limit > grant.feed_in_limit_kw_per_kwp:
                raise InputError(
                    f"is {'not set' if limit is None else limit}, but the grant needs at most "
                    f"{grant.feed_in_limit_kw_per_kwp:g}. Set it, or remove finance.grant.",
                    "grid.feed_in_limit_kw_per_kwp",
                )

    @property
    def kwp(self) -> float | Literal["optimize"]:
        return self.pv.kwp if self.pv else 0.0

    @property
    def kwh(self) -> float | Literal["optimize"]:
        """Usable battery capacity."""
        return self.battery.size_kwh if self.battery else 0.0

    @property
    def has_foresight(self) -> bool:
        """Whether the dispatch is the optimum of the whole period."""
        return self.strategy == "optimal" and (self.forecast is None or self.forecast.is_perfect)

    @property
    def plans_ahead(self) -> bool:
        """Whether a controller runs the battery from one forecast to the next."""
        return self.strategy != "early" and not self.has_foresight

    @property
    def has_feed_in_limit(self) -> bool:
        return self.grid is not None and math.isfinite(self.grid.export_limit_kw(1))

    @property
    def is_sizing(self) -> bool:
        return "optimize" in (self.kwp, self.kwh)
