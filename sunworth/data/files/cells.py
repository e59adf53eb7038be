"""A file as rows and columns of cells, before any of them has a meaning."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from sunworth.data.files.text import check_size
from sunworth.errors import InputError

Ints = NDArray[np.int64]

TEXT = pa.large_string()

_SAMPLE_CHARACTERS = 60_000
_SAMPLE_LINES = 200
_MOST_LINES_IN_A_CELL = 10
_DIGITS_AS_ZERO = bytes.maketrans(b"123456789", b"000000000")


@dataclass(frozen=True, eq=False)
class Cells:
    name: str
    column: Callable[[int], pa.Array]
    """Trimmed text, or the numbers or time stamps of a format that has types."""
    width: int
    lines: Ints
    """Each row's line in the file, from 1."""
    names: list[str] | None = None
    """Given by formats that keep their header apart from their rows."""
    separator: str = ""
    sheet: str = ""

    def text(self, column: int, rows: Ints | None = None) -> pa.Array:
        cells = self.column(column) if rows is None else self.column(column).take(rows)
        return cells.cast(TEXT).fill_null("")

    def cells(self, rows: Ints) -> list[list[str]]:
        """Some rows as lists of text."""
        columns = [self.text(at, rows).to_pylist() for at in range(self.width)]
        return [list(row) for row in zip(*columns, strict=True)]

    def place(self, row: int) -> str:
        return f"{self.name}:{self.lines[row]}"

    def sample(self, size: int = 120) -> Ints:
        """The first rows, and as many again from all over the file."""
        count = len(self.lines)
        spread = np.random.default_rng(0).integers(0, max(count, 1), min(size, count))
        return np.union1d(np.arange(min(size, count)), spread)


class Shape(NamedTuple):
    """Cells that differ in their digits alone, so that one of them shows how to read them all."""

    example: str
    rows: Ints
    matrix: NDArray[np.uint8]
    """The cells' bytes, one cell a row."""

    def positions(self, start: int, end: int) -> range:
        """Where in `matrix` a slice of `example` lies."""
        return range(len(self.example[:start].encode()), len(self.example[:end].encode()))


def shapes(cells: pa.Array) -> Iterator[Shape]:
    """Group text by shape. A million stamps or numbers have a handful, each read in one go."""
    if not len(cells):
        return
    offsets, data = _buffers(cells)
    masked = pa.py_buffer(data.tobytes().translate(_DIGITS_AS_ZERO))
    patterns = pa.Array.from_buffers(TEXT, len(cells), [None, pa.py_buffer(offsets), masked])
    encoded = patterns.dictionary_encode()
    codes = encoded.indices.to_numpy()
    # Narrow integers are sorted by radix, in linear time.
    order = np.argsort(codes.astype(np.min_scalar_type(len(encoded.dictionary))), kind="stable")
    for rows in np.split(order, np.cumsum(np.bincount(codes))[:-1]):
        same = data if len(rows) == len(cells) else _buffers(cells.take(rows))[1]
        yield Shape(cells[rows[0]].as_py(), rows, same.reshape(len(rows), len(same) // len(rows)))


def _buffers(cells: pa.Array) -> tuple[Ints, NDArray[np.uint8]]:
    _, offsets, data = cells.buffers()
    ends = np.frombuffer(offsets, np.int64)[cells.offset : cells.offset + len(cells) + 1]
    return ends - ends[0], np.frombuffer(data or b"", np.uint8)[ends[0] : ends[-1]]


def from_rows(name: str, rows: Sequence[Sequence[str]], sheet: str = "") -> Cells:
    return _from_lists(name, pa.array(rows, pa.large_list(TEXT)), None, "", sheet)


def from_text(text: str, name: str) -> Cells:
    """Delimited text. Rows may differ in length, as titles and footers do."""
    check_size(name, rows=text.count("\n"))
    separator = _separator(text)
    lines = pc.split_pattern(pa.array([text], TEXT), "\n").flatten()
    if separator == " ":
        return _from_lists(
            name, pc.utf8_split_whitespace(pc.utf8_trim_whitespace(lines)), None, " "
        )
    rows = pc.split_pattern(lines, separator)
    if '"' not in text:
        return _from_lists(name, rows, None, separator)
    # Splitting at every separator is right unless it cuts a quoted cell in two.
    quotes = pc.count_substring(rows.flatten(), '"').to_numpy()
    if ((quotes == 0) | (quotes == 2)).all():
        return _from_lists(name, rows, None, separator, quoted=True)
    return _from_quoted(text, name, separator)


def _from_quoted(text: str, name: str, separator: str) -> Cells:
    reader = csv.reader(io.StringIO(text + "\n\n"), delimiter=separator, skipinitialspace=True)
    rows, lines = [], [1]
    try:
        for row in reader:
            if reader.line_num - lines[-1] > _MOST_LINES_IN_A_CELL:
                raise csv.Error
            rows.append(row)
            lines.append(reader.line_num + 1)
        if rows[-1]:
            lines.pop()
            raise csv.Error
    except csv.Error:
        raise InputError(f"{name}:{lines[-1]}: a quotation mark is not closed. Mend it.") from None
    return _from_lists(name, pa.array(rows, pa.large_list(TEXT)), np.array(lines[:-1]), separator)


def _from_lists(
    name: str,
    rows: pa.Array,
    lines: Ints | None,
    separator: str,
    sheet: str = "",
    quoted: bool = False,
) -> Cells:
    offsets, cells = rows.offsets.to_numpy(), rows.values
    lengths = np.diff(offsets)
    width = int(lengths.max(initial=0))
    check_size(name, rows=len(rows), columns=width)

    @cache
    def column(at: int) -> pa.Array:
        picked = cells.take(pa.array(offsets[:-1] + at, mask=lengths <= at)).fill_null("")
        picked = pc.utf8_trim_whitespace(picked)
        if not quoted:
            return picked
        inside = pc.utf8_trim_whitespace(pc.utf8_trim(picked, '"'))
        return pc.if_else(pc.starts_with(picked, '"'), inside, picked)

    lines = np.arange(1, len(rows) + 1) if lines is None else lines
    return Cells(name, column, width, lines, None, separator, sheet)


def _separator(text: str) -> str:
    """The mark that most lines have outside quotes. Commas come last: they may be decimal."""
    if declared := re.match(r'"?sep=(.)', text):
        return declared[1]
    middle = max(0, len(text) // 2 - _SAMPLE_CHARACTERS // 2)
    sample = text[middle : middle + _SAMPLE_CHARACTERS].split("\n")[bool(middle) :]
    sample = sample[:: len(sample) // _SAMPLE_LINES + 1]
    lines = [re.sub(r'"[^"]*"', "", line) for line in sample if re.search(r"\d", line)]
    counts = {mark: sum(mark in line for line in lines) for mark in "\t;|,"}
    for mark, count in counts.items():
        if count > len(lines) / 2:
            return mark
    spaced = sum(len(line.split()) > 1 for line in lines) > len(lines) / 2
    best = max(counts, key=counts.__getitem__)
    return best if counts[best] > 1 or not spaced else " "
