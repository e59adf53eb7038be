"""Helpers for the tests of sweeps. Dask workers preload this file to learn the toy study."""

from pathlib import Path

import pandas as pd
import xarray as xr

from sunworth import studies


def dask_setup(worker):
    studies.__path__.append(str(Path(__file__).parent / "studies"))


def write_load(path, load_kw):
    times = pd.date_range("2024-01-01", periods=24, freq="h", tz="UTC", name="time")
    pd.Series(load_kw, times, name="load_kw").to_csv(path)
    return str(path)


def assert_same(one, other):
    """Everything but the time of the run."""
    xr.testing.assert_identical(*(r.dataset.assign_attrs(history="") for r in (one, other)))
