"""One site's weather, and laying it on a time axis."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sunworth.data import sun
from sunworth.data.timeaxis import Floats, TimeAxis
from sunworth.errors import InputError

COLUMNS = ("ghi", "dhi", "temp_air", "wind_speed")

_SUN_STEP_S = 300
# Keeps the sun's weight positive, so that twilight readings keep their energy.
_NIGHT_WEIGHT = 1e-6
_COMMON_YEAR = pd.Timedelta(days=365)


@dataclass(frozen=True, eq=False)
class Weather:
    """Global and diffuse horizontal irradiance (W/m2), air temperature (degC) and wind (m/s)."""

    name: str
    latitude: float
    longitude: float
    values: pd.DataFrame
    """`COLUMNS` on a regular UTC index of interval starts, as the source stamps them; and
    `late_s`, by how much each row's radiation is truly centred after its interval's middle."""
    step: pd.Timedelta
    is_typical: bool = False
    """A typical year belongs to no calendar, and is laid on any."""

    @property
    def start(self) -> pd.Timestamp:
        return self.values.index[0]

    @property
    def end(self) -> pd.Timestamp:
        return self.values.index[-1] + self.step

    def on(self, axis: TimeAxis, key: str = "") -> pd.DataFrame:
        """`COLUMNS` as true means over the intervals of `axis`, indexed by `axis.utc`.

        Each row's radiant energy is spread over its true interval in proportion to the cosine of
        the zenith angle. So energy is conserved, and steps finer than the data follow the sun.
        """
        starts, rows = self._rows_around(axis, key)
        step_s = self.step.total_seconds()
        stamped = starts[0] + step_s * np.arange(len(starts) + 1)
        late = rows["late_s"].to_numpy()
        true = np.maximum.accumulate(stamped + np.append(late, late[-1]))
        wanted = axis.start.timestamp() + axis.step.total_seconds() * np.arange(axis.size + 1)
        sun_true, sun_wanted = self._sunshine_until(true, wanted)

        def means(name: str, edges: Floats, at: Floats) -> Floats:
            total = np.append(0, np.cumsum(rows[name].to_numpy() * step_s))
            return np.diff(np.interp(at, edges, total)) / axis.step.total_seconds()

        # Rounding clears the traces that the night weight and the running sums leave.
        ghi, dhi = (means(name, sun_true, sun_wanted).round(2).clip(0) for name in COLUMNS[:2])
        air = {name: means(name, stamped, wanted).round(4) for name in COLUMNS[2:]}
        return pd.DataFrame({"ghi": ghi, "dhi": np.minimum(dhi, ghi), **air}, index=axis.utc)

    def _sunshine_until(self, *edges: Floats) -> list[Floats]:
        """The running integral of the sun's weight, at each set of edges."""
        pace = min(_SUN_STEP_S, *(np.median(np.diff(times)) for times in edges))
        grid = np.arange(edges[0][0], edges[0][-1] + pace, pace)
        height = sun.cos_zenith(grid[1:] - pace / 2, self.latitude, self.longitude)
        running = np.append(0, np.cumsum(np.maximum(height, _NIGHT_WEIGHT)))
        return [np.interp(times, grid, running) for times in edges]

    def _rows_around(self, axis: TimeAxis, key: str) -> tuple[Floats, pd.DataFrame]:
        """The rows for the axis and two hours on either side, and their starts in seconds."""
        margin = pd.Timedelta(hours=2)
        first = self.start + (axis.start - margin - self.start) // self.step * self.step
        starts = pd.date_range(first, axis.end + margin, freq=self.step)
        if self.is_typical:
            since = (_into_common_year(starts) - _into_common_year(self.values.index[:1])[0]) % (
                _COMMON_YEAR
            )
        else:
            since = starts - self.start
        rows = self.values.reset_index(drop=True).reindex(since // self.step)
        rows = rows.reset_index(drop=True)
        needed = (starts + self.step > axis.start) & (starts < axis.end)
        # A UTC year and a local year differ by an hour or two of night, which nobody should mend.
        outside = (since < pd.Timedelta(0)) | (since >= self.end - self.start)
        at_rim = (starts >= self.start - margin) & (starts < self.end + margin)
        seconds = sun.epoch_seconds(starts)
        middle = seconds + self.step.total_seconds() / 2
        excused = outside & at_rim & (sun.cos_zenith(middle, self.latitude, self.longitude) < 0)
        missing = needed & ~excused & rows.isna().any(axis=1).to_numpy()
        if (missing & outside).any():
            span = f"{self.start:%Y-%m-%d %H:%M} to {self.end:%Y-%m-%d %H:%M} UTC"
            mend = "Use weather for that period, or a whole typical year."
            raise InputError(f"{self.name} covers {span}, but {axis} is needed. {mend}", key)
        if missing.any():
            stamp = starts[missing][0].tz_convert(axis.timezone)
            what = f"{missing.sum()} steps are missing, the first at {stamp:%Y-%m-%d %H:%M}"
            mend = f"Set {key or 'weather'}.fill_gaps, or mend the file."
            raise InputError(f"{self.name}: {what}. {mend}", key)
        return seconds, rows.fillna({"ghi": 0, "dhi": 0}).ffill().bfill()


def _into_common_year(times: pd.DatetimeIndex) -> pd.TimedeltaIndex:
    """Time since New Year in a year of 365 days; 29 February repeats the 28th."""
    days = times.day_of_year - 1 - (times.is_leap_year & (times.day_of_year >= 60))
    return pd.to_timedelta(days, unit="D") + (times - times.normalize())
