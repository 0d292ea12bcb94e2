import numpy as np
import pytest
from obspy.taup import TauPyModel

from momtens_gui.forward import rays


@pytest.mark.parametrize("wave", ["P", "S"])
@pytest.mark.parametrize("depth_km", [0.1, 6, 34, 120, 600])
def test_first_arrivals_match_taup(wave, depth_km):
    distances_deg = [0.1, 0.7, 1.8, 6, 12, 21, 31, 55, 89, 100, 110]
    ours = rays.first_arrival(wave, depth_km, distances_deg)
    model = TauPyModel("ak135")
    for distance_deg, time_s, ray_parameter, takeoff_deg in zip(distances_deg, *ours, strict=True):
        theirs = model.get_travel_times(depth_km, distance_deg, [wave.lower(), wave, f"{wave}n", f"{wave}diff"])[0]
        assert time_s == pytest.approx(theirs.time, abs=0.1)
        assert ray_parameter == pytest.approx(theirs.ray_param, rel=0.004)
        assert takeoff_deg == pytest.approx(theirs.takeoff_angle, abs=0.6)


def test_the_head_wave_overtakes_the_direct_ray():
    assert rays.first_arrival("P", 6, 200 / 111.195).takeoff_deg == pytest.approx(45.9, abs=0.1)


@pytest.mark.parametrize("depth_km", [-1, 0, 20, 35, 210, 410, 660, 800])
def test_times_grow_with_distance_from_any_depth(depth_km):
    for wave in ("P", "S"):
        arrivals = rays.first_arrival(wave, depth_km, np.linspace(0, 180, 1801))
        assert np.isfinite(arrivals).all() and (np.diff(arrivals.time_s) > 0).all()


def test_speed_on_an_interface_is_that_below_it():
    assert [rays.source_speed("P", depth_km) for depth_km in (-1, 19, 35)] == pytest.approx([5800, 5800, 8040])
