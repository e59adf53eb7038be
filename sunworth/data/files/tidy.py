"""A short cut for long, tidy CSV files: one header line, ISO stamps, then plain numbers."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.csv

from sunworth.data.files.cells import TEXT, Cells
from sunworth.data.files.text import check_size

SMALLEST_BYTES = 2**20

_START = re.compile(
    rb"(?P<header>[A-Za-z_][\w ()/\[\].-]*(?:,[\w ()/\[\].-]+)+)\r?\n"
    rb"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d)?(?P<offset>Z|[+-]\d\d:\d\d)?,"
)


def from_tidy(content: bytes, name: str) -> Cells | None:
    """The grid with its types; None if any row is less than tidy, and needs the general path."""
    start = _START.match(content)
    if not start or len(content) < SMALLEST_BYTES:
        return None
    names = [cell.strip() for cell in start["header"].decode().split(",")]
    # No tidy row is shorter than its stamp, so only a very large file needs its lines counted.
    check_size(name, content.count(b"\n") if len(content) > 2**28 else 0, len(names))
    offset = start["offset"]
    if offset in (None, b"Z"):
        stamps = pa.timestamp("s", offset and "UTC")
    elif content.count(offset + b",") + 1 >= content.count(b"\n"):
        stamps = pa.timestamp("s", offset.decode())
    else:
        stamps = TEXT  # Changing offsets tell the file's clock, so they are kept.
    types = {str(at): pa.float64() if at else stamps for at in range(len(names))}
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(content),
            pyarrow.csv.ReadOptions(use_threads=False, skip_rows=1, column_names=list(types)),
            pyarrow.csv.ParseOptions(quote_char=False, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=types, null_values=[""]),
        )
    except pa.ArrowInvalid:
        return None
    columns = [column.combine_chunks() for column in table.columns]
    return Cells(name, columns.__getitem__, len(names), np.arange(2, len(table) + 2), names, ",")
