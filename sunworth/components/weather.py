"""A weather file in a scenario."""

import io
from typing import Annotated, Any, Literal

import pandas as pd
from pydantic import Field, model_validator

from sunworth.components.base import Component, File, Number, Timezone
from sunworth.data.inputs import InMemory, Inputs
from sunworth.data.timeaxis import HOUR
from sunworth.data.weather import COLUMNS, Weather


class WeatherFile(Component):
    """One site's weather: a PVGIS, EPW or DWD file, or a table with global irradiance."""

    file: File
    """Path, relative to the scenario file."""
    where: dict[str, str | int] = Field(default_factory=dict)
    """In a table of several sites, the rows to keep, such as `{site: Kiel}`."""
    latitude: Annotated[Number, Field(ge=-90, le=90)] | None = None
    """Degrees north, where the file does not say."""
    longitude: Annotated[Number, Field(ge=-180, le=180)] | None = None
    """Degrees east, where the file does not say."""
    timezone: Timezone | None = None
    """The clock of the time stamps, where the file does not say."""
    label: Literal["start", "end"] | None = None
    """Whether a stamp marks the start or the end of its interval."""
    sample_minute: Annotated[Number, Field(ge=0, lt=60)] | None = None
    """For radiation that is a spot value, not a mean: the minutes past its stamp."""

    @model_validator(mode="before")
    @classmethod
    def _bare_source(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, pd.DataFrame | InMemory | str) else value

    def read(self, inputs: Inputs, key: str, timezone: str) -> Weather:
        """The weather as found. `key` is its place in the scenario, `timezone` the scenario's."""
        content = io.BytesIO(inputs.content(self.file, key))
        rows = inputs.memo(self.file, lambda: pd.read_csv(content, index_col=0, compression="gzip"))
        for name, value in self.where.items():
            rows = rows[rows[name] == value].drop(columns=name)
        rows = rows.set_axis(COLUMNS, axis=1).set_axis(pd.to_datetime(rows.index, utc=True))
        rows["late_s"] = 0 if self.sample_minute is None else self.sample_minute * 60 - 1800
        return Weather(self.file.name, self.latitude, self.longitude, rows, HOUR)
