from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from momtens_gui.core import tensor

PLANES = st.tuples(st.floats(0, 360), st.floats(0, 90), st.floats(-180, 180))


def test_a_global_cmt_solution():
    """Illapel 2015: the catalogue gives planes 7/19/109 and 166/72/83, and 3.23e21 N m."""
    moment = tensor.from_use(1e21 * np.array([1.950, -0.044, -1.910, 0.742, -2.480, 0.094]))
    np.testing.assert_allclose(tensor.planes(moment), [(7, 19, 109), (166, 72, 83)], atol=1)
    assert tensor.magnitude(tensor.scalar_moment(moment)) == pytest.approx(8.27, abs=0.005)


def test_a_thrust_in_both_bases():
    thrust = tensor.from_plane(0, 45, 90)
    np.testing.assert_allclose(thrust, [0, -1, 1, 0, 0, 0], atol=1e-15)
    np.testing.assert_allclose(tensor.to_use(thrust), [1, 0, -1, 0, 0, 0], atol=1e-15)
    t_axis, _, p_axis = tensor.axes(thrust)
    assert (t_axis.plunge, p_axis.plunge, p_axis.trend % 180) == pytest.approx((90, 0, 90))


def test_both_planes_give_one_tensor_at_every_round_angle():
    for plane in [(164, 90, -32), *product(range(0, 360, 45), range(0, 91, 15), range(-180, 181, 30))]:
        moment = tensor.from_plane(*plane)
        for found in tensor.planes(moment):
            assert 0 <= found[0] < 360 and 0 <= found[1] <= 90 and -180 <= found[2] <= 180
            np.testing.assert_allclose(tensor.from_plane(*found), moment, atol=1e-8)
    assert tensor.planes(tensor.from_plane(30, 60, 0))[1] in (
        pytest.approx((300, 90, 150)),
        pytest.approx((120, 90, -150)),
    )


@given(PLANES)
def test_planes_and_bases_go_round(plane):
    moment = tensor.from_plane(*plane)
    assert tensor.scalar_moment(moment) == pytest.approx(1)
    np.testing.assert_allclose(tensor.from_use(tensor.to_use(moment)), moment)
    np.testing.assert_allclose(tensor.from_plane(*tensor.planes(moment)[1]), moment, atol=1e-6)


@given(PLANES, PLANES)
def test_the_kagan_angle_is_symmetric_and_at_most_120(first, second):
    a, b = tensor.from_plane(*first), tensor.from_plane(*second)
    assert tensor.kagan_deg(a, b) == pytest.approx(tensor.kagan_deg(1e18 * b, a), abs=1e-4)
    assert 0 <= tensor.kagan_deg(a, b) <= 120 + 1e-9


@given(PLANES, st.floats(0, 80))
def test_turning_the_strike_turns_the_mechanism_as_far(plane, angle):
    turned = tensor.from_plane(plane[0] + angle, *plane[1:])
    assert tensor.kagan_deg(tensor.from_plane(*plane), turned) == pytest.approx(angle, abs=1e-4)


@pytest.mark.parametrize(
    ("diagonal", "parts"),
    [((1, 0, -1), (100, 0, 0)), ((2, -1, -1), (0, 100, 0)), ((1, 1, 1), (0, 0, 100)), ((-1, -1, -1), (0, 0, -100))],
)
def test_the_pure_parts(diagonal, parts):
    assert tensor.parts([*diagonal, 0, 0, 0]) == pytest.approx(parts, abs=1e-6)
