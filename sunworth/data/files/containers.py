"""Grids from the formats that have types: workbooks, JSON, Parquet, netCDF and pandas."""

import datetime as dt
import io
import json
import re
import zipfile
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from sunworth.data.files.cells import TEXT, Cells, from_rows
from sunworth.data.files.text import check_size
from sunworth.errors import InputError

_Columns = dict[str, list[Any]]

_MOST_CELLS = 50_000_000
_EXTENT = re.compile(rb'<dimension ref="\w+:([A-Z]{1,3})(\d{1,7})"')
_THREE_DECIMALS = re.compile(r"-?\d{1,3}\.\d{3}")


def from_binary(content: bytes, name: str) -> list[Cells] | None:
    """The grids of a binary format, known by its first bytes; None for text."""
    for marks, kind, read in (
        ((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"), "workbook", _workbook),
        ((b"PAR1",), "Parquet file", _parquet),
        ((b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF"), "netCDF file", _netcdf),
    ):
        if content.startswith(marks):
            try:
                return read(content, name)
            except InputError:
                raise
            except Exception as error:  # Each library has errors of its own for a damaged file.
                mend = "Save it again, or export it as CSV."
                raise InputError(f"{name} is not a readable {kind} ({error}). {mend}") from None
    return None


def from_pandas(data: pd.Series | pd.DataFrame, name: str) -> Cells:
    frame = data.to_frame(data.name or "value") if isinstance(data, pd.Series) else data
    if isinstance(frame.index, pd.PeriodIndex):
        frame = frame.to_timestamp()
    if frame.index.names != [None] or not pd.api.types.is_integer_dtype(frame.index):
        frame = frame.reset_index(allow_duplicates=True)
    check_size(name, *frame.shape)

    @cache
    def column(at: int) -> pa.Array:
        cells = frame.iloc[:, at]
        if cells.dtype.kind in "iuf":
            return pa.array(cells.to_numpy(float, na_value=np.nan), from_pandas=True)
        if cells.dtype.kind == "M":
            return pa.array(cells)
        return pa.array([_cell(cell) for cell in cells], TEXT)

    names = [" ".join(map(str, c)).strip() if isinstance(c, tuple) else str(c) for c in frame]
    return Cells(name, column, len(names), np.arange(1, len(frame) + 1), names)


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return value.strip()
    if value is None or value is pd.NA or value != value:
        return ""
    if isinstance(value, float):
        text = str(value).removesuffix(".0")
        # A fourth decimal keeps the point from being taken for a thousands mark.
        return f"{text}0" if _THREE_DECIMALS.fullmatch(text) else text
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(value)


def _workbook(content: bytes, name: str) -> list[Cells]:
    from python_calamine import CalamineWorkbook

    if content.startswith(b"PK"):
        _check_extent(content, name)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    grids = []
    for title in book.sheet_names:
        sheet = book.get_sheet_by_name(title)
        check_size(name, rows=sheet.total_height, columns=sheet.total_width)
        rows = [[_cell(cell) for cell in row] for row in sheet.to_python(skip_empty_area=False)]
        grids.append(from_rows(name, rows, title))
    return grids


def _check_extent(content: bytes, name: str) -> None:
    """A sheet is loaded as a full rectangle, which one stray cell can make enormous."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for member in archive.namelist():
            with archive.open(member) as stream:
                corner = _EXTENT.search(stream.read(4096))
            if corner:
                letters = reversed(corner[1])
                columns = sum((letter - 64) * 26**at for at, letter in enumerate(letters))
                if columns * int(corner[2]) > _MOST_CELLS:
                    far = (corner[1] + corner[2]).decode()
                    raise InputError(f"{name} reaches to cell {far}. Delete its unused cells.")


def _parquet(content: bytes, name: str) -> list[Cells]:
    from pyarrow.parquet import ParquetFile

    file = ParquetFile(pa.BufferReader(content))
    rows, columns = file.metadata.num_rows, file.metadata.num_columns
    check_size(name, rows, columns, unpacked_bytes=8 * rows * columns)
    return [from_pandas(file.read().to_pandas(), name)]


def _netcdf(content: bytes, name: str) -> list[Cells]:
    """A grid for each set of dimensions that includes time. Other dimensions become columns."""
    import netCDF4
    import xarray as xr

    with netCDF4.Dataset("memory", memory=content) as file:
        sizes = [int(variable.size) for variable in file.variables.values()]
        check_size(name, rows=max(sizes, default=0), unpacked_bytes=8 * sum(sizes))
        dataset = xr.open_dataset(xr.backends.NetCDF4DataStore(file)).load()
    labels = {
        key: f"{key} [{variable.attrs['units']}]"
        for key, variable in dataset.data_vars.items()
        if "units" in variable.attrs
    }
    grids = []
    for dimensions in dict.fromkeys(variable.dims for variable in dataset.data_vars.values()):
        if dimensions:
            keys = [key for key in dataset.data_vars if dataset[key].dims == dimensions]
            frame = dataset[keys].to_dataframe().reset_index().rename(columns=labels)
            for key in frame.select_dtypes("datetime"):
                frame[key] = frame[key].dt.tz_localize("UTC")  # As the CF conventions have it.
            grid = from_pandas(frame, name)
            title = ",".join(map(str, dimensions))
            grids.append(Cells(name, grid.column, grid.width, grid.lines, grid.names, sheet=title))
    return grids


def is_json(text: str) -> bool:
    return re.match(r'\s*(\{\s*["}]|\[\s*[\[{\]])', text) is not None


def from_json(text: str, name: str) -> list[Cells]:
    """The tables anywhere in a document. Those with the same keys are joined in long format."""
    try:
        tables = list(_tables(_load_json(text), {}, "value"))
    except json.JSONDecodeError as error:
        raise InputError(f"{name}:{error.lineno}: not valid JSON: {error.msg}.") from None
    except (RecursionError, ValueError):
        raise InputError(f"{name} is nested too deeply, or holds an endless number.") from None
    joined: dict[tuple[str, ...], _Columns] = {}
    titles: dict[tuple[str, ...], list[str]] = {}
    for title, table in tables:
        titles.setdefault(tuple(table), []).extend([title] * len(next(iter(table.values()))))
        for key, cells in table.items():
            joined.setdefault(tuple(table), {}).setdefault(key, []).extend(cells)
    grids = []
    for keys, table in joined.items():
        if len(set(titles[keys])) > 1:
            table = table | {"series": titles[keys]}
        check_size(name, len(titles[keys]), len(table))
        columns = [pa.array([_cell(cell) for cell in cells], TEXT) for cells in table.values()]
        rows = np.arange(1, len(titles[keys]) + 1)
        grids.append(
            Cells(name, columns.__getitem__, len(table), rows, list(table), sheet=titles[keys][0])
        )
    return grids


def _load_json(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
    return json.loads("[" + ",\n".join(filter(str.strip, text.split("\n"))) + "]")


def _is_scalar(value: Any) -> bool:
    return not isinstance(value, list | dict)


def _tables(node: Any, context: dict[str, Any], title: str) -> Iterator[tuple[str, _Columns]]:
    """Each table below `node`. Scalars on the way down, such as a unit, become columns."""
    if _is_scalar(node) or not node:
        return
    if isinstance(node, dict):
        if not _is_keyed_by_time(node):
            context = context | {key: item for key, item in node.items() if _is_scalar(item)}
        columns = _mapping_columns(node, title)
    else:
        columns = _list_columns(node)
    if columns:
        size = len(next(iter(columns.values())))
        rest = {key: [value] * size for key, value in context.items() if key not in columns}
        yield title, columns | {key: cells for key, cells in rest.items() if _describes(cells[0])}
    else:
        children = node.items() if isinstance(node, dict) else ((title, item) for item in node)
        for key, child in children:
            yield from _tables(child, context, key)


def _describes(value: Any) -> bool:
    """Units and names describe a table; its counts and dates would be taken for data."""
    return isinstance(value, str) and not value[:1].isdigit()


def _is_keyed_by_time(node: Any) -> bool:
    return isinstance(node, dict) and len(node) > 1 and all(key[:1].isdigit() for key in node)


def _list_columns(items: list[Any]) -> _Columns:
    if all(isinstance(item, list) and all(map(_is_scalar, item)) for item in items):
        width = max(map(len, items))
        return {str(at + 1): [(row[at:] or [None])[0] for row in items] for at in range(width)}
    if not all(isinstance(item, dict) for item in items):
        return {}
    if any(isinstance(value, list) and len(value) > 1 for value in _flat(items[0]).values()):
        return {}
    flat = items if all(map(_is_scalar, items[0].values())) else list(map(_flat, items))
    keys = dict.fromkeys(key for item in flat for key in item)
    return {key: [item.get(key) for item in flat] for key in keys}


def _flat(item: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in item.items():
        flat |= (
            _flat(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value}
        )
    return flat


def _mapping_columns(node: dict[str, Any], title: str) -> _Columns:
    if _is_keyed_by_time(node):
        if all(map(_is_scalar, node.values())):
            return {"time": list(node), title: list(node.values())}
        rest = _list_columns(list(node.values()))
        return {"time": list(node)} | rest if rest else {}
    if node.keys() == {"columns", "index", "data"}:
        rows = zip(node["index"], node["data"], strict=True)
        keys = ["time", *map(str, node["columns"])]
        return _list_columns([dict(zip(keys, [at, *row], strict=True)) for at, row in rows])
    if all(
        _is_keyed_by_time(item) and all(map(_is_scalar, item.values())) for item in node.values()
    ):
        times = list(dict.fromkeys(time for item in node.values() for time in item))
        return {"time": times} | {key: list(map(item.get, times)) for key, item in node.items()}
    arrays = {}
    for key, value in node.items():
        if isinstance(value, list) and value and _is_scalar(value[0]):
            arrays[key] = value
        elif isinstance(value, list):
            named = [item for item in value if isinstance(item, dict) and "name" in item]
            arrays |= {str(i["name"]): i["data"] for i in named if isinstance(i.get("data"), list)}
    size = max(map(len, arrays.values()), default=0)
    arrays = {k: v for k, v in arrays.items() if v and len(v) == size and _is_scalar(v[0])}
    return arrays if len(arrays) > 1 else {}
