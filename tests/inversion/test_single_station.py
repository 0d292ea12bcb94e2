import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from momtens_gui.core import tensor
from momtens_gui.inversion.single_station import Ray, estimate

VP, VS, DENSITY, DISTANCE = 6000.0, 3500.0, 2700.0, 8e4


def ray_along(direction):
    azimuth, takeoff = np.degrees([np.arctan2(direction[1], direction[0]), np.arccos(np.clip(direction[2], -1, 1))])
    return Ray(DISTANCE / 1000, azimuth, takeoff, VP / 1000, VS / 1000, DENSITY / 1000)


def far_field(tensor_nm, direction, duration_s):
    """Aki & Richards (4.29), for a moment rate of M / duration."""
    traction = tensor.to_matrix(tensor_nm) @ direction / (4 * np.pi * DENSITY * DISTANCE * duration_s)
    along = (traction @ direction) * direction
    return along / VP**3, (traction - along) / VS**3


@given(st.floats(0, 360), st.floats(0, 90), st.floats(-180, 180), st.integers(0, 179))
def test_a_ray_in_the_plane_of_normal_and_slip_gives_the_mechanism(strike, dip, rake, half_angle):
    normal, slip = tensor.fault_vectors(strike, dip, rake)
    direction = np.cos(np.radians(2 * half_angle)) * normal + np.sin(np.radians(2 * half_angle)) * slip
    truth = tensor.from_fault(normal, slip)
    found = estimate(*far_field(1e17 * truth, direction, 1.0), ray_along(direction))
    assert found.source.mechanism == pytest.approx(truth, abs=1e-5)


@given(st.integers(0, 10_000))
def test_any_waves_are_reproduced_by_the_papers_tensor_with_its_sign_reversed(seed):
    rng = np.random.default_rng(seed)
    n = rng.normal(size=3)
    n /= np.linalg.norm(n)
    p_vector, s_vector = far_field(1e17 * rng.normal(size=6), n, 1.0)
    found = estimate(p_vector, s_vector, ray_along(n))
    assert np.allclose(
        far_field(found.source.tensor_nm, n, found.duration_s), (p_vector, s_vector), rtol=1e-6, atol=1e-12
    )

    v_l, v_t = p_vector @ n, np.linalg.norm(s_vector)
    flux, sixth = VP * v_l**2 + VS * v_t**2, VP**6 * v_l**2 + VS**6 * v_t**2
    moment = 2 * np.pi * DENSITY * (2 * DISTANCE) ** 1.5 * flux**0.5 * sixth**0.25
    p = -(VP**3 * p_vector + VS**3 * s_vector) / sixth**0.5
    p4 = p @ n
    theirs = moment / (1 - p4**2) * (np.outer(p, n) + np.outer(n, p) - p4 * (np.outer(p, p) + np.outer(n, n)))
    assert tensor.to_matrix(found.source.tensor_nm) == pytest.approx(-theirs, abs=1e-6 * moment)
    assert (found.energy_j, found.volume_m3) == pytest.approx((moment / 2, moment / (2 * DENSITY * VS**2)))

    points = found.fault.hyperbola(3.0).reshape(-1, 2) @ [found.fault.normal, found.fault.slip]
    assert tensor.dyad(points, points) @ found.source.mechanism == pytest.approx(1)


def test_hardly_any_s_wave_still_gives_a_double_couple():
    found = estimate((1e-3, 0, 0), (0, 1e-11, 0), ray_along([1.0, 0, 0]))
    assert found.source.mechanism == pytest.approx((1, -1, 0, 0, 0, 0), abs=1e-6)
