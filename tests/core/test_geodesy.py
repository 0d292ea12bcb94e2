import pytest
from hypothesis import given
from hypothesis import strategies as st
from obspy.geodetics import calc_vincenty_inverse

from momtens_gui.core import geodesy


@pytest.mark.parametrize("place", [(34.9, -106.5), (-77.8, 166.8), (40.0, 116.2), (-20.0, -175.0)])
def test_routes_agree_with_the_ellipsoid(place):
    metres, azimuth, back_azimuth = calc_vincenty_inverse(-21.5, 168.6, *place)
    route = geodesy.route(-21.5, 168.6, *place)
    assert route.distance_km == pytest.approx(metres / 1000, rel=2e-3)
    assert (route.azimuth_deg, route.back_azimuth_deg) == pytest.approx((azimuth, back_azimuth), abs=0.15)


def test_latitudes_are_made_geocentric_and_the_antipode_keeps_its_azimuth():
    assert geodesy.route(0, 0, 45, 0).distance_deg == pytest.approx(44.8076, abs=1e-3)
    assert geodesy.route(0, 0, 0.1, 179.9).azimuth_deg == pytest.approx(45.2, abs=0.1)


@given(st.floats(-85, 85), st.floats(-180, 180), st.floats(0.01, 179), st.floats(1, 359))
def test_a_destination_lies_along_its_route(latitude, longitude, distance, azimuth):
    route = geodesy.route(latitude, longitude, *geodesy.destination(latitude, longitude, distance, azimuth))
    assert (route.distance_deg, route.azimuth_deg) == pytest.approx((distance, azimuth), abs=1e-4)


def test_the_gap_wraps_around_north():
    assert geodesy.azimuthal_gap_deg([100, 200, 250]) == 210
    assert geodesy.azimuthal_gap_deg([10]) == 360
