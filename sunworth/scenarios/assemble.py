"""Joining solved cases into one Dataset, with a dimension per swept key."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from sunworth.components.documented import unit_of
from sunworth.reports.columns import Column
from sunworth.scenarios.batch import SolvedCase
from sunworth.scenarios.sweep import Sweep
from sunworth.studies.common.study import Study

_COMMON = {
    "engine": Column("Engine", "1"),
    "solve_seconds": Column("Solve time", "s", ".3f"),
}


def assemble(sweep: Sweep, study: Study, cases: Sequence[SolvedCase]) -> xr.Dataset:
    """`cases` come in the order of `sweep.positions()`."""
    dims = [dimension.name for dimension in sweep.dimensions]
    dataset = xr.Dataset(
        coords={d.name: (d.name, d.labels, {"units": unit_of(d.name)}) for d in sweep.dimensions}
    )
    names = dict.fromkeys(name for case in cases for name in case.summary if name not in dims)
    columns = sorted(names, key=lambda name: name in _COMMON)
    for name in columns:
        values = _stacked([case.summary.get(name) for case in cases]).reshape(sweep.shape)
        dataset[name] = dims, values, (_COMMON.get(name) or study.columns(name)).attrs
    if any(case.error for case in cases):
        errors = np.array([case.error for case in cases], dtype=object).reshape(sweep.shape)
        dataset["error"] = dims, errors, Column("Error", "1").attrs
        columns.append("error")
    dataset.attrs["summary_columns"] = " ".join(columns)

    kept = [case.details for case in cases if case.details is not None]
    aligned = iter(xr.align(*kept, join="outer", copy=False))
    nothing = xr.Dataset()
    details = [nothing if case.details is None else next(aligned) for case in cases]
    firsts = {name: part[name] for part in details for name in part.data_vars if name not in dims}
    for variable, first in firsts.items():
        values = _stacked([p[variable].values if variable in p else None for p in details])
        dataset[variable] = xr.DataArray(
            values.reshape(sweep.shape + first.shape),
            dims=[*dims, *first.dims],
            coords=first.coords,
            attrs=first.attrs,
        )
    if "time" in dataset.coords:
        dataset["time"].attrs = {"standard_name": "time", "long_name": "Interval start, UTC"}
    return dataset


def _stacked(values: list[Any]) -> np.ndarray:
    """One array of all cases; those without the value get NaN, or empty text."""
    sample = np.asarray(next(value for value in values if value is not None))
    if any(value is None for value in values):
        blank = np.full(sample.shape, "" if sample.dtype.kind in "UO" else np.nan)
        values = [blank if value is None else value for value in values]
    return np.array(values)
