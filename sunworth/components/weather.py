"""A weather file in a scenario."""

from typing import Annotated

from pydantic import Field

from sunworth.components.base import Number
from sunworth.components.series import TimedFile
from sunworth.data.files.opening import keyed
from sunworth.data.files.weather import read_weather
from sunworth.data.inputs import Inputs
from sunworth.data.weather import Weather


class WeatherFile(TimedFile):
    """One site's weather: a PVGIS, EPW or DWD file, or a table with global irradiance."""

    latitude: Annotated[Number, Field(ge=-90, le=90)] | None = None
    """Degrees north, where the file does not say."""
    longitude: Annotated[Number, Field(ge=-180, le=180)] | None = None
    """Degrees east, where the file does not say."""
    sample_minute: Annotated[Number, Field(ge=0, lt=60)] | None = None
    """For radiation that is a spot value, not a mean: the minutes past its stamp."""

    def read(self, inputs: Inputs, key: str, timezone: str) -> Weather:
        """The weather as found. `key` is its place in the scenario, `timezone` the scenario's."""

        def read() -> Weather:
            with keyed(key):
                return read_weather(
                    self.file,
                    inputs,
                    self._request(key, timezone),
                    (self.latitude, self.longitude),
                    self.sample_minute,
                    lambda reading: self._mended(reading, timezone, follows_sun=True),
                )

        return inputs.memo((self, timezone), read)
