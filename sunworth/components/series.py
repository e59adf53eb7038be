"""A time series in a scenario: where it comes from and how to read it."""

import io
from typing import Any, Literal

import pandas as pd
from pydantic import model_validator

from sunworth.components.base import Component, File, Timezone
from sunworth.data.align import on_axis
from sunworth.data.inputs import InMemory, Inputs
from sunworth.data.reading import Quantity, Reading, Unit
from sunworth.data.timeaxis import Floats, TimeAxis
from sunworth.errors import InputError

_SUFFIXES: dict[str, tuple[Unit, float]] = {
    "kw_per_kwp": ("kW/kWp", 1),
    "cf": ("kW/kWp", 1),
    "eur_per_mwh": ("EUR/MWh", 1),
    "eur_mwh": ("EUR/MWh", 1),
    "w_m2": ("W/m2", 1),
    "mw": ("kW", 1e3),
    "kw": ("kW", 1),
    "w": ("kW", 1e-3),
}


class Series(Component):
    """One column of a file, or a pandas Series."""

    file: File
    """Path, relative to the scenario file."""
    column: str | None = None
    """The column to read, where there is more than one."""
    unit: str | None = None
    """The unit of the values, where the file does not say."""
    timezone: Timezone | None = None
    """The clock of the time stamps, where the file does not say."""
    label: Literal["start", "end"] | None = None
    """Whether a stamp marks the start or the end of its interval."""

    @model_validator(mode="before")
    @classmethod
    def _bare_source(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, pd.Series | InMemory | str) else value

    def read(self, inputs: Inputs, quantity: Quantity, key: str, timezone: str) -> Reading:
        """The series as found. `key` is its place in the scenario, `timezone` the scenario's."""
        return inputs.memo((self, quantity, timezone), lambda: self._read(inputs, key))

    def on(self, axis: TimeAxis, inputs: Inputs, quantity: Quantity, key: str) -> Floats:
        """The series on `axis`, without gaps, in the unit of its reading."""
        return inputs.memo(
            (self, quantity, axis),
            lambda: on_axis(self.read(inputs, quantity, key, axis.timezone), axis, key),
        )

    def _read(self, inputs: Inputs, key: str) -> Reading:
        if isinstance(self.file, InMemory):
            values = self.file.data
        else:
            content = io.BytesIO(inputs.content(self.file, key))
            packed = "gzip" if self.file.suffix == ".gz" else None
            values = pd.read_csv(content, index_col=0, compression=packed)[self.column]
        values = values.set_axis(pd.to_datetime(values.index, utc=True))
        name = f"_{self.unit or values.name}".lower().replace("/", "_per_")
        for suffix, (unit, factor) in _SUFFIXES.items():
            if name.endswith(f"_{suffix}"):
                step = values.index.diff().min()
                return Reading(self.file.name, values.asfreq(step) * factor, step, unit)
        raise InputError(f"{self.file.name} does not state its unit. Set {key}.unit.", key)
