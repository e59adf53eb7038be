"""Layouts whose stamps are spread out, rewritten with one stamp and one row per interval."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sunworth.data.files import vocabulary as words
from sunworth.data.files.cells import TEXT, Cells
from sunworth.data.files.stamps import kind_of, read_stamps

_TOP_ROWS = 40
_FEWEST_TIMES = 24
_PARTS = {
    "year": re.compile(r"year|jahr|yyyy", re.I),
    "month": re.compile(r"month|monat|mo", re.I),
    "day": re.compile(r"day|tag|dy", re.I),
    "hour": words.HOUR,
    "minute": re.compile(r"minute|min", re.I),
}


def reshaped(grid: Cells) -> Cells:
    """`grid` itself, unless it has a day in each row, or its hours as plain numbers."""
    top = grid.cells(np.arange(min(_TOP_ROWS, len(grid.lines))))
    headers = [(-1, grid.names)] if grid.names is not None else list(enumerate(top))
    for row, header in headers:
        times = [at for at, cell in enumerate(header) if kind_of(cell) == "time"]
        if len(times) >= _FEWEST_TIMES:
            return _one_row_per_time(grid, row, header, times)
        parts = {
            part: at
            for part, pattern in _PARTS.items()
            for at, cell in enumerate(header)
            if pattern.fullmatch(cell)
        }
        below = [cell for cells in top[row + 1 : row + 3] for cell in cells]
        if "hour" in parts and not {"stamp", "time"} & set(map(kind_of, below)):
            return _with_clock(grid, row, parts)
    return grid


def _one_row_per_time(grid: Cells, row: int, header: list[str], times: list[int]) -> Cells:
    days = np.arange(row + 1, len(grid.lines))
    each = np.repeat(days, len(times))
    others = range(times[0])
    # A last column of 00:00 closes the day.
    clocks = [header[at] for at in times]
    clocks[-1] = "24:00" if re.fullmatch(r"0?0:00(:00)?", clocks[-1]) else clocks[-1]
    values = pa.concat_arrays([grid.text(at, days) for at in times])
    by_day = np.arange(len(values)).reshape(len(times), len(days)).T.ravel()
    columns = [
        *(grid.text(at, each) for at in others),
        pa.array(clocks * len(days), TEXT),
        values.take(by_day),
    ]
    names = [*(header[at] for at in others), "time", "value"]
    return Cells(
        grid.name,
        columns.__getitem__,
        len(names),
        grid.lines[each],
        names,
        grid.separator,
        grid.sheet,
    )


def _clock_hours(hours: pd.Series, dates: pd.Series) -> pd.Series:
    """Exchanges count 23 or 25 hours on the days when Central Europe's clocks change."""
    stamps = read_stamps(pa.array(dates.fillna("").to_numpy(object), TEXT), "date")
    days = pd.to_datetime(np.where(np.isnan(stamps.day), stamps.swapped, stamps.day), unit="s")
    last_sunday = (days.day_of_week == 6) & (days.day >= 25)
    count = hours.groupby(days).transform("max")
    spring = last_sunday & (days.month == 3) & (count == 23) & (hours >= 3)
    autumn = last_sunday & (days.month == 10) & (count == 25) & (hours >= 4)
    return hours + spring - autumn


def _with_clock(grid: Cells, row: int, parts: dict[str, int]) -> Cells:
    """Turn an hour number into a time. Hours counted from 1 mark the end of their interval."""
    numbers = {
        part: pd.to_numeric(grid.text(at).to_pandas(), errors="coerce")
        for part, at in parts.items()
    }

    def digits(part: str) -> pd.Series:
        whole = numbers[part].where(numbers[part].between(0, 9999) & (numbers[part] % 1 == 0))
        return whole.astype("Int64").astype("string").str.zfill(2)

    from_one = numbers["hour"].min() >= 1 and numbers["hour"].max() >= 24
    written = {}
    if parts.keys() >= {"year", "month", "day"}:
        date = digits("year") + "-" + digits("month") + "-" + digits("day")
        written[parts["year"]] = date, "date"
    else:
        below = grid.cells(np.arange(row + 1, min(row + 3, len(grid.lines))))
        dated = (at for cells in below for at, cell in enumerate(cells) if kind_of(cell) == "date")
        date = grid.text(next(dated, 0)).to_pandas()
    if from_one and "minute" not in parts:
        numbers["hour"] = _clock_hours(numbers["hour"], date)
    clock = digits("hour") + ":" + (digits("minute") if "minute" in parts else "00")
    written[parts["hour"]] = clock, "hour ending" if from_one else "hour"
    dropped = {at for at in parts.values() if at not in written}
    kept = [at for at in range(grid.width) if at not in dropped]

    def column(position: int) -> pa.Array:
        at = kept[position]
        if at not in written:
            return grid.column(at)
        cells, title = written[at]
        text = pa.array(cells.to_numpy(object, na_value=None), TEXT)
        return pc.coalesce(pc.if_else(np.arange(len(text)) == row, title, text), grid.text(at))

    names = grid.names and [written[at][1] if at in written else grid.names[at] for at in kept]
    return Cells(grid.name, column, len(kept), grid.lines, names, grid.separator, grid.sheet)
