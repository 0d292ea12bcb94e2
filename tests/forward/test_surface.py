import csv
import json

import numpy as np
import pytest

from momtens_gui.core import earth, geodesy, tensor
from momtens_gui.forward import paths, surface


def spectrum(component, periods, depth_km, distance_deg, azimuth_deg, tensor_nm):
    wave, model, periods = surface.WAVES[component], earth.prem(False), np.atleast_1d(periods)
    kernels = surface.source_terms(model, wave, periods, np.array([1000 * depth_km]))[0]
    source = surface.source_spectrum(kernels @ surface.radiation(wave, azimuth_deg), tensor_nm)
    path = surface.path_factor(wave, paths.uniform(model, wave, periods), distance_deg)
    return source * path * surface.receiver_factor(model, wave, periods)


@pytest.mark.parametrize("component", "ZT")
@pytest.mark.parametrize("event", ["event_a", "event_b", "event_c"])
def test_spectra_match_those_measured_on_mineos_seismograms(shared, event, component):
    folder = shared / "reference" / "modes" / event
    truth = json.loads((folder / "reference.json").read_text())
    moment = tensor.from_use([truth[name] for name in tensor.USE_NAMES])
    stations = {row["station"]: row for row in csv.DictReader((folder / "stations.csv").read_text().splitlines())}
    rows = list(csv.DictReader((folder / "spectra.csv").read_text().splitlines()))
    for period in (50, 100, 150, 200):
        ratios = []
        for row in (r for r in rows if r["component"] == component and float(r["period_s"]) == period):
            distance, azimuth = (float(stations[row["station"]][key]) for key in ("distance_deg", "azimuth_deg"))
            around = [spectrum(component, period, truth["depth_km"], distance, a, moment) for a in range(0, 180, 10)]
            ours = spectrum(component, period, truth["depth_km"], distance, azimuth, moment)[0]
            if abs(ours) > 0.3 * np.abs(around).max():
                ratios.append(
                    float(row["measured_amplitude_m_s"]) * np.exp(1j * float(row["measured_phase_rad"])) / ours
                )
        assert len(ratios) >= 8
        assert np.sqrt(np.mean((np.abs(ratios) - 1) ** 2)) < 0.03
        assert np.sqrt(np.mean(np.angle(ratios) ** 2)) < 0.1


def test_the_four_equivalent_tensors_share_their_amplitudes():
    for component in "ZT":
        sizes = [
            np.abs(spectrum(component, [60.0, 170.0], 30, 70, 33, each))
            for each in tensor.equivalents(tensor.from_plane(20, 40, 70))
        ]
        assert np.array(sizes) / sizes[0] == pytest.approx(1)


def test_an_explosion_sends_no_love_wave():
    rayleigh, love = (spectrum(each, 100.0, 10, 50, 77, np.array([1e18, 1e18, 1e18, 0, 0, 0])) for each in "ZT")
    assert abs(love) < 1e-12 * abs(rayleigh)


def test_tabulated_velocities_replace_the_background_and_keep_their_anomaly_beyond():
    background = paths.uniform(earth.prem(), "love", np.array([250.0, 150, 100]))
    path = paths.tabulated(background, np.array([[90.0, 4500], [160, 4780]]))
    assert path.phase_velocity[1:] == pytest.approx([4740, 4540])
    assert path.phase_velocity[0] / background.phase_velocity[0] == pytest.approx(4740 / background.phase_velocity[1])


def test_a_path_over_a_shield_is_faster_than_one_along_a_ridge():
    background = paths.uniform(earth.prem(), "rayleigh", np.array([100.0]))
    shield, ridge = (
        paths.through_litho(background, "rayleigh", *ends[:2], geodesy.route(*ends)).phase_velocity[0]
        for ends in [(50, -85, 65, -110), (-30, -112, 5, -104)]
    )
    assert ridge < background.phase_velocity[0] < shield
