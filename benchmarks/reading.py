"""Reading files

One-minute load in a CSV file, from the path to a checked series in UTC: checksum, detection of
the dialect, stamps, numbers and clock changes. The baseline is `pandas.read_csv` with date
parsing, told the dialect. Processor time, best of five.
"""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from benchmarks.harness import Row, timed
from sunworth import notes
from sunworth.components.series import Series
from sunworth.data.inputs import Inputs

ZONE = "Europe/Berlin"
# The format of the stamps, their clock, and what pandas is told.
DIALECTS: dict[str, tuple[str, str, dict[str, Any]]] = {
    "ISO stamps in UTC": ("%Y-%m-%dT%H:%M:%SZ", "UTC", {}),
    "ISO stamps on the local clock": ("%Y-%m-%d %H:%M:%S", ZONE, {}),
    "German stamps, decimal comma": ("%d.%m.%Y %H:%M", ZONE, {"sep": ";", "decimal": ","}),
}


def _write(path: Path, years: int, dialect: str) -> None:
    pattern, clock, marks = DIALECTS[dialect]
    times = pd.date_range("2014", f"{2014 + years}", freq="min", tz=clock, inclusive="left")
    load = np.random.default_rng(0).gamma(1, 0.5, len(times)).round(3)
    stamps = pc.strftime(pa.array(times.tz_localize(None).as_unit("s")), pattern).to_pandas()
    pd.DataFrame({"time": stamps, "load_kw": load}).to_csv(path, index=False, **marks)


def _read(path: Path) -> float:
    with notes.collect():
        return Series(file=path).read(Inputs(), "load", "load", ZONE).values.sum()


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "load.csv")
        for dialect, (pattern, _, marks) in DIALECTS.items():
            _write(path, 1, dialect)
            told = {"date_format": pattern} if marks else {}
            plain = partial(pd.read_csv, path, parse_dates=["time"], **told, **marks)
            baseline, table = timed(plain, 5)
            seconds, total = timed(partial(_read, path), 5)
            assert table["time"].dtype.kind == "M" and np.isclose(total, table["load_kw"].sum())
            ratio = seconds / baseline
            measured = f"{seconds:.2f} s, {ratio:.2f} times pandas"
            yield Row(f"One year, {dialect}", measured, "at most 3 times", ratio <= 3)
            _write(path, 10, dialect)
            decade, _ = timed(partial(_read, path), 5)
            measured = f"{decade:.2f} s, {decade / seconds:.1f} times one year"
            yield Row(f"Ten years, {dialect}", measured, "at most 12 times", decade <= 12 * seconds)
