"""Numbers in any common spelling. Which mark is the decimal one is settled by evidence."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from sunworth.data.files.cells import TEXT, Cells, Ints, Shape, shapes
from sunworth.data.files.units import FileUnit, exact_unit
from sunworth.data.timeaxis import Floats

_NUMBER = re.compile(
    r"""(?:="?)?(?P<sign>[-+−–(])?\s*
    (?P<digits>(?:[0-9]+(?:[.,'’\s][0-9]+)*[.,]?|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?)
    (?P<after>[-)])?\s*(?P<unit>[^\d\s.,:"-].*)?"?""",
    re.VERBOSE,
)
_MISSING = re.compile(
    r"[-–—?.*]*|n[./]?[ave]\.?|nan|null|none|nil|k\.\s?a\.|#.+|unknown|unavailable|missing|<na>",
    re.IGNORECASE,
)
_GROUPED = r"[0-9]*|[1-9][0-9]{0,2}(?:[%s'’\s][0-9]{3})+"
_VALID = {
    mark: re.compile(rf"(?:{_GROUPED % other})(?:[{mark}][0-9]*)?(?:[eE][-+]?[0-9]+)?")
    for mark, other in (".,", ",.")
}
_OTHER = {".": ",", ",": "."}


@dataclass
class Numbers:
    values: Floats
    """NaN where a cell is missing or wrong."""
    wrong: NDArray[np.bool_]
    """Cells that are neither a number nor a known way to write "missing"."""
    units: set[FileUnit] = field(default_factory=set)
    """Those written inside the cells."""
    doubt: int | None = None
    """A cell such as 1.234 whose mark nothing in the file explains."""
    guess: str = ""
    """What was assumed about the marks, if anything."""


def is_missing(cell: str) -> bool:
    return _MISSING.fullmatch(cell) is not None


def is_number(cell: str) -> bool:
    return bool(_marks(_match(cell)))


def _match(cell: str) -> re.Match[str] | None:
    match = _NUMBER.fullmatch(cell)
    if not match or (match["unit"] not in (None, "€", "EUR") and not exact_unit(match["unit"])):
        return None
    return match if (match["sign"] == "(") == (match["after"] == ")") else None


def _marks(match: re.Match[str] | None) -> set[str]:
    """The decimal marks under which this is a number."""
    return {mark for mark, valid in _VALID.items() if match and valid.fullmatch(match["digits"])}


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some of these cells prove."""
    return {mark for cell in cells if len(marks := _marks(_match(cell))) == 1 for mark in marks}


def read_numbers(
    grid: Cells, column: int, rows: Ints, decimal: str | None, elsewhere: Callable[[], set[str]]
) -> Numbers:
    """A column's numbers. `elsewhere` gives the decimal marks that other columns prove."""
    cells = grid.column(column)
    is_run = len(rows) and rows[-1] - rows[0] + 1 == len(rows)
    cells = cells.slice(rows[0], len(rows)) if is_run else cells.take(rows)
    if pa.types.is_floating(cells.type):
        values = cells.to_numpy(zero_copy_only=False)
        wrong = np.isinf(values)
        return Numbers(np.where(wrong, np.nan, values) if wrong.any() else values, wrong)
    numbers = Numbers(np.full(len(rows), np.nan), np.zeros(len(rows), bool))
    found = []
    for shape in shapes(cells.cast(TEXT).fill_null("")):
        if match := _match(shape.example):
            found.append((shape, match, _shape_marks(shape, match)))
        elif not is_missing(shape.example):
            numbers.wrong[shape.rows] = True
    votes = {m: sum(len(s.rows) for s, _, marks in found if marks == {m}) for m in _OTHER}
    if not decimal and any(votes.values()):
        decimal = max(votes, key=votes.__getitem__)
    decimal = decimal or _weigh(numbers, found, grid.separator, elsewhere)
    for shape, match, marks in found:
        if decimal in marks:
            numbers.values[shape.rows] = _convert(shape, match, decimal)
            numbers.units |= {unit for unit in [exact_unit(match["unit"] or "")] if unit}
        else:
            numbers.wrong[shape.rows] = True
    numbers.wrong |= np.isinf(numbers.values)
    return numbers


def _shape_marks(shape: Shape, match: re.Match[str]) -> set[str]:
    """As `_marks`, for all cells of a shape: one 0.125 shows that 1.125 has decimals too."""
    first = shape.matrix[:, shape.positions(*match.span("digits"))[0]]
    digits = match["digits"]
    if digits[0].isdigit():
        digits = ("0" if (first == ord("0")).any() else "1") + digits[1:]
    return {mark for mark, valid in _VALID.items() if valid.fullmatch(digits)}


def _weigh(
    numbers: Numbers,
    found: list[tuple[Shape, re.Match[str], set[str]]],
    separator: str,
    elsewhere: Callable[[], set[str]],
) -> str:
    """The decimal mark of a column in which every mark is followed by three digits."""
    marked = [(s, m) for s, m, marks in found if marks and re.search("[.,]", m["digits"])]
    if not marked:
        return "."
    shape, match = marked[0]
    mark = match["digits"][-4]
    if len(proven := elsewhere()) == 1:
        return proven.pop()
    usual = {",": ".", ";": ",", " ": "."}.get(separator)
    whole = [_convert(s, m, ".") for s, m, _ in found if m["digits"].isdigit()]
    plain = np.abs(np.concatenate([[], *whole]))
    decimals = np.abs(np.concatenate([_convert(s, m, m["digits"][-4]) for s, m in marked]))
    # 950, 1,020, 980 is a smooth series, and 950, 1.02, 980 is not.
    smooth = plain.any() and plain.max() < 1000 and np.median(plain[plain > 0]) > 99
    smooth = smooth and np.median(decimals) < 20
    if smooth and (mark != usual or len(decimals) > 4):
        numbers.guess = f"the mark in {shape.example} is taken to group thousands"
        return _OTHER[mark]
    if mark != usual or (smooth and mark == ","):
        numbers.doubt = int(shape.rows[0])
    elif mark == ",":
        numbers.guess = f"the comma in {shape.example} is taken as the decimal mark"
    return mark


def _convert(shape: Shape, match: re.Match[str], decimal: str) -> Floats:
    span = shape.positions(*match.span("digits"))
    kept = [at for at in span if chr(shape.matrix[0, at]) in f"0123456789eE+-{decimal}"]
    digits = np.ascontiguousarray(shape.matrix[:, kept])
    digits[:, digits[0] == ord(decimal)] = ord(".")
    offsets = pa.py_buffer(np.arange(len(digits) + 1, dtype=np.int64) * len(kept))
    text = pa.Array.from_buffers(TEXT, len(digits), [None, offsets, pa.py_buffer(digits)])
    values = text.cast(pa.float64()).to_numpy()
    return -values if match["sign"] not in (None, "+") or match["after"] else values
