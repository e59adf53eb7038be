"""A user's own forecasts: one row for each time of issue and lead time."""

import io
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from sunworth import notes
from sunworth.data.inputs import InMemory, Inputs
from sunworth.data.timeaxis import Floats, TimeAxis
from sunworth.errors import InputError, suggestion

MINUTE = pd.Timedelta(minutes=1)
_LEAD_MINUTES = {"lead_hours": 60, "lead_minutes": 1}
_KW = {"_kw_per_kwp": 1.0, "_kw": 1.0, "_w": 1e-3}
_LAYOUT = "It needs the columns issue_time, lead_hours (or lead_minutes) and one such as pv_kw."


@dataclass(frozen=True)
class Issued:
    """Rows sorted by issue and lead. A value is the mean over `spacing_minutes` from its lead."""

    name: str
    issue_time: pd.DatetimeIndex
    lead_minutes: NDArray[np.int64]
    spacing_minutes: int
    values: Floats
    per_kwp: bool

    def table(self, axis: TimeAxis, steps: int, leads: int, key: str) -> Floats:
        """For a plan every `steps`, the newest values issued by then for its `leads` intervals."""
        interval, end = steps * (axis.step // MINUTE), axis.size * (axis.step // MINUTE)
        plans = -(-axis.size // steps)
        issued = ((self.issue_time - axis.start) // MINUTE).to_numpy()
        valid = issued + self.lead_minutes
        grain = int(np.gcd.reduce(np.append(valid, [interval, end, self.spacing_minutes])))
        cells, held = interval // grain, self.spacing_minutes // grain
        known = np.full((plans + leads) * cells, np.nan)
        known[end // grain :] = 0
        windows = sliding_window_view(known, leads * cells)[::cells]
        table = np.full((plans, leads), np.nan)
        firsts = np.flatnonzero(np.diff(issued, prepend=issued[0] - 1))
        from_plan = np.append(np.clip(-(-issued[firsts] // interval), 0, plans), plans)
        for n, values in enumerate(np.split(self.values, firsts[1:])):
            at = valid[firsts[n]] // grain + np.arange(len(values) * held)
            inside = (at >= 0) & (at < len(known))
            known[at[inside]] = np.repeat(values, held)[inside]
            served = slice(from_plan[n], from_plan[n + 1])
            table[served] = windows[served].reshape(-1, leads, cells).mean(axis=2)
        if np.isnan(table).any():
            raise InputError(self._shortfall(table, axis, interval), key)
        return table

    def _shortfall(self, table: Floats, axis: TimeAxis, interval: int) -> str:
        reach = np.where(np.isnan(table), np.arange(table.shape[1]), table.shape[1]).min(axis=1)
        plan = int(reach.argmin())
        when = f"{(axis.start + plan * interval * MINUTE).tz_convert(axis.timezone):%F %H:%M}"
        if reach[plan] == 0:
            return f"{self.name} has nothing for {when} that was issued by then. Add that forecast."
        hours, needed = reach[plan] * interval / 60, table.shape[1] * interval / 60
        return (
            f"{self.name}: at {when} the forecasts issued so far reach {hours:g} h ahead, but a "
            f"plan needs {needed:g} h. Add issues or leads, or set forecast.horizon_hours to "
            f"{hours:g}."
        )


def read_issued(source: Path | InMemory, column: str | None, inputs: Inputs, key: str) -> Issued:
    """Read a CSV file or a pandas table, refusing holes, doubles and stamps without an offset."""
    name, rows = source.name, _rows(source, inputs, key)
    lead = next((label for label in _LEAD_MINUTES if label in rows), None)
    others = [label for label in rows if label not in ("issue_time", lead)]
    if "issue_time" not in rows or lead is None or not others or rows.empty:
        raise InputError(f"{name} is no table of forecasts. {_LAYOUT}", key)
    if column is None and len(others) > 1:
        raise InputError(f"{name} has {', '.join(others)}. Set {key}.column to one.", key)
    column = column or others[0]
    if column not in others:
        raise InputError(f"{name} has no column {column}. {suggestion(column, others)}", key)
    unit = next((end for end in _KW if f"_{column}".lower().endswith(end)), None)
    if unit is None:
        mend = f"End its name in one of {', '.join(_KW)}."
        raise InputError(f"{name}: the column {column} does not state its unit. {mend}", key)

    def refuse(wrong: NDArray[np.bool_], fault: str) -> None:
        if wrong.any():
            row = rows.iloc[order[wrong.argmax()]]
            place = f"issue_time {row['issue_time']}, {lead} {row[lead]}"
            raise InputError(f"{name}: the row with {place} {fault}.", key)

    order = np.arange(len(rows))
    times = _issue_times(rows["issue_time"])
    refuse(times.isna(), "needs a time with its offset, such as 2024-06-01T05:00+02:00")
    refuse(times != times.floor("min"), "must be issued on a whole minute. Round it up")
    minutes, values = (
        pd.to_numeric(rows[label], errors="coerce").to_numpy(float) for label in (lead, column)
    )
    minutes = minutes * _LEAD_MINUTES[lead]
    refuse(~((minutes >= 0) & (minutes < 1e6)), "needs a lead time from 0 upwards")
    refuse(~np.isfinite(values), f"has no number for {column}. Fill the hole")
    order = np.lexsort((minutes, times.asi8))
    times, minutes, values = times[order], minutes[order].round().astype(int), values[order]
    same_issue, gaps = np.append(False, times[1:] == times[:-1]), np.diff(minutes, prepend=0)
    refuse(same_issue & (gaps == 0), "is there twice. Remove one")
    if not same_issue.any():
        raise InputError(f"{name} has one lead time for each issue. A plan needs several.", key)
    spacing = int(gaps[same_issue].min())
    hole = f"follows a hole, as other leads are {spacing} minutes apart. Add the missing rows"
    refuse(same_issue & (gaps > spacing), hole)
    if (values < 0).any():
        notes.assume(f"{name}: forecasts below zero are taken as zero.")
    values = np.maximum(values, 0) * _KW[unit]
    return Issued(name, times, minutes, spacing, values, unit == "_kw_per_kwp")


def _rows(source: Path | InMemory, inputs: Inputs, key: str) -> pd.DataFrame:
    if isinstance(source, InMemory):
        rows = pd.DataFrame(source.data)
        return rows.reset_index(drop=rows.index.names == [None]).rename(columns=str)
    content = io.BytesIO(inputs.content(source, key))
    try:
        packed = "gzip" if source.suffix == ".gz" else None
        return pd.read_csv(content, compression=packed, skipinitialspace=True, low_memory=False)
    except (ValueError, OSError, EOFError, zlib.error):
        raise InputError(f"{source.name} is no comma-separated table. {_LAYOUT}", key) from None


def _issue_times(stamps: pd.Series) -> pd.DatetimeIndex:
    """In UTC; NaT where a stamp is unreadable or has no offset."""
    codes, distinct = pd.factorize(stamps, use_na_sentinel=False)
    text = pd.Series(distinct).astype(str)
    zoned = text.where(text.str.contains(r":\d\d(?:\.\d+)?\s*(?:Z|[+-]\d\d(?::?\d\d)?)$"))
    times = pd.to_datetime(zoned, utc=True, format="ISO8601", errors="coerce")
    return pd.DatetimeIndex(times)[codes]
