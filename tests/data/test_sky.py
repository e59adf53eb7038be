import numpy as np
import pvlib
import pytest

from sunworth.data.derived_irradiance import clear_sky_index, regional_irradiance
from sunworth.data.sky import Sky, sun_path
from sunworth.data.timeaxis import HOUR, TimeAxis

AXIS = TimeAxis.year(2018, HOUR, "Europe/Berlin")


@pytest.mark.parametrize("model", ["isotropic", "perez"])
def test_the_matrix_product_equals_pvlib(model):
    sun = sun_path(48.2, 16.3, AXIS)
    clearness = np.random.default_rng(1).uniform(0.1, 1, AXIS.size)
    sky = Sky.of(sun, *regional_irradiance(clearness, sun, None, AXIS), model)
    tilt, azimuth = np.array([(0, 180), (10, 90), (35, 175), (70, 270), (90, 0)], float).T
    daytime, ours = sky.daytime, sky.on_planes(tilt, azimuth)
    for plane, angles in enumerate(zip(tilt, azimuth, strict=True)):
        expected = pvlib.irradiance.get_total_irradiance(
            *angles,
            *(daytime[name] for name in ("zenith", "azimuth", "dni", "ghi", "dhi", "dni_extra")),
            albedo=0.2,
            model=model,
        )["poa_global"]
        np.testing.assert_allclose(ours[:, plane], expected, atol=1e-6)


def test_the_clouds_are_found_again_in_a_feed_in_of_unknown_losses():
    random = np.random.default_rng(2)
    clouds = random.uniform(0.2, 1.1, 365).clip(max=1).repeat(24)
    sun = sun_path(50.5, 11, AXIS)
    sky = Sky.of(sun, *regional_irradiance(clouds, sun, None, AXIS), "isotropic")
    feed_in = np.zeros(AXIS.size)
    feed_in[sky.lit] = 0.55e-3 * sky.on_planes(np.full(3, 25.0), np.array([120, 180, 240.0])).mean(
        1
    )
    high = sun["zenith"].to_numpy() < 65
    assert np.abs(clear_sky_index(feed_in, AXIS) - clouds)[high].mean() < 0.02
