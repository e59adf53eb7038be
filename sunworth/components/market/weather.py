"""A site's weather in step with a market year, so that its PV meets the prices that PV causes."""

import numpy as np

from sunworth import notes
from sunworth.components.market.places import Place, is_near, places
from sunworth.components.market.power_system import time_axis
from sunworth.components.market.regions import Region
from sunworth.components.market.scenario import SystemScenario
from sunworth.components.market.system import Base, System
from sunworth.data import market
from sunworth.data.inputs import Inputs
from sunworth.data.reference_years import nearest_reference_year
from sunworth.data.timeaxis import TimeAxis
from sunworth.data.weather import Weather
from sunworth.errors import InputError


def weather_of(name: str, place: Place, axis: TimeAxis) -> Weather:
    if place.weather:
        return place.weather
    notes.assume("With derived irradiance, modules feel the air of the nearest DWD reference year.")
    # Which station that is matters too little for a note on each region.
    with notes.collect():
        air = nearest_reference_year(place.latitude, place.longitude).on(axis)
    values = air.assign(ghi=place.ghi, dhi=place.dhi, late_s=0.0)
    return Weather(name, place.latitude, place.longitude, values, axis.step)


def system_weather(
    system: Base, latitude: float, longitude: float, inputs: Inputs, key: str = "site"
) -> Weather:
    """Hourly weather on a bundled system's calendar, at the nearest region's yearly irradiation."""
    if not is_near(latitude, longitude):
        mend = "Give prices and weather of your own."
        raise InputError(f"is too far from Germany for the weather of {system}. {mend}", key)

    def derive() -> Weather:
        regions = market.regions()
        east = (regions["longitude"] - longitude) * np.cos(np.radians(latitude))
        nearest = np.hypot(regions["latitude"] - latitude, east).idxmin()
        irradiation = float(regions.at[nearest, "irradiation_kwh_per_m2"])
        site = Region(latitude=latitude, longitude=longitude, irradiation_kwh_per_m2=irradiation)
        keys = System.model_validate(system)
        case = SystemScenario(study="market", system=keys, regions={"site": site})
        axis = time_axis(case, inputs)
        notes.assume(
            f"The site has the sun of {system}, in step with its prices. That is the sunny year "
            "2018 as a mean over the country: yields are above those of a typical year, and "
            "passing clouds are smoothed."
        )
        return weather_of(f"weather of {system}", places(case, axis, inputs)["site"], axis)

    return inputs.memo(("system weather", system, latitude, longitude), derive)
