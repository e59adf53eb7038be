"""Made-up sunshine and weather files, and a short way to read a file."""

import json

import numpy as np
import pandas as pd
from pvlib.solarposition import spa_python

from sunworth import notes
from sunworth.data.files.request import Request
from sunworth.data.files.series import understand
from sunworth.data.inputs import Inputs


def sunshine(times, latitude=50.0, longitude=12.0):
    """The cosine of the zenith angle by pvlib; zero at night."""
    return np.cos(np.radians(spa_python(times, latitude, longitude)["zenith"].to_numpy())).clip(0)


def pvgis_rows(latitude, longitude, year):
    """A year with radiation sampled ten minutes past the hour; a typical year for None."""
    times = pd.date_range(
        f"{year or 2015}-01-01", f"{year or 2015}-12-31 23:00", freq="h", tz="UTC"
    )
    height = sunshine(times + pd.Timedelta("10min"), latitude, longitude)
    beam, diffuse = (400 * height).round(2), (150 * height).round(2)
    if year:
        light = {"Gb(i)": beam, "Gd(i)": diffuse, "Gr(i)": 0.0, "Int": 0.0}
        rows = {"time": times.strftime("%Y%m%d:%H10"), **light}
    else:
        years = np.where(times.month % 2, "2015", "2009")
        light = {"G(h)": beam + diffuse, "Gb(n)": 400.0 * (height > 0), "Gd(h)": diffuse}
        rows = {"time(UTC)": years + times.strftime("%m%d:%H00"), **light}
    return pd.DataFrame(rows | {"T2m": 10.0, "WS10m": 2.0})


def pvgis_json(latitude, longitude, year, slope=0):
    rows = pvgis_rows(latitude, longitude, year).to_dict("records")
    inputs = {"location": {"latitude": latitude, "longitude": longitude}, "meteo_data": {}}
    if year:
        inputs["mounting_system"] = {"fixed": {"slope": {"value": slope, "optimal": False}}}
        outputs = {"hourly": rows}
    else:
        inputs["location"]["irradiance_time_offset"] = 1 / 6
        outputs = {"months_selected": [], "tmy_hourly": rows}
    return json.dumps({"inputs": inputs, "outputs": outputs, "meta": {"inputs": {}}})


def read(path, content=None, **options):
    """What is understood of a file, which is written first if `content` is given; and the notes."""
    if content is not None:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    with notes.collect() as made:
        found = understand(path, Inputs(), Request(**options))
    return found, "\n".join(f"{note.level}: {note.text}" for note in made)
