"""A household's connection to the grid."""

import math
from typing import ClassVar

from sunworth.components.base import NonNegative, Share
from sunworth.components.presets import WithPreset


class Grid(WithPreset):
    """Limits at the meter. The preset `de_2025` is Germany's 60 % cap."""

    preset_key: ClassVar[str] = "grid"

    feed_in_limit_kw_per_kwp: Share | None = None
    """Limit on export, per kWp of PV."""
    feed_in_limit_kw: NonNegative | None = None
    """Limit on export. With both limits, the lower one holds."""
    import_limit_kw: NonNegative | None = None
    """Limit on import."""

    @property
    def limits_feed_in(self) -> bool:
        """Whether either limit on export is set."""
        return self.export_limit_kw(1) < math.inf

    def export_limit_kw(self, kwp: float) -> float:
        per_kwp, fixed = self.feed_in_limit_kw_per_kwp, self.feed_in_limit_kw
        return min(
            math.inf if per_kwp is None else per_kwp * kwp, math.inf if fixed is None else fixed
        )
