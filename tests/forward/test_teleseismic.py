"""Body-wave synthetics against hudson96, and against their own limits."""

import json
from dataclasses import replace

import numpy as np
import pytest

from momtens_gui.core import earth, tensor
from momtens_gui.core.earth import Layer, LayeredModel
from momtens_gui.core.geodesy import Route
from momtens_gui.forward import teleseismic
from momtens_gui.forward.teleseismic import Ray

TIMES_S = np.arange(-20, 100, 0.25)
SOURCE = LayeredModel("half-space", (teleseismic.SOURCE_HALF_SPACE,))
STATION = LayeredModel("half-space", (teleseismic.STATION_HALF_SPACE,))
THRUST = 1e18 * tensor.from_plane(30, 50, 70)


def triangle(frequencies_hz):
    s = 2j * np.pi * frequencies_hz
    return ((1 - np.exp(-s)) / s) ** 2


def seismograms(ray, depths_km, tensor_nm, times_s=TIMES_S):
    return tensor_nm @ teleseismic.kernels(ray, 1000 * np.array(depths_km, float), times_s, triangle, 2.0)


def model_of(rows):
    values = [[row["thickness_km"] or np.inf, row["vp"], row["vs"], row["rho"]] for row in rows]
    return LayeredModel("reference", tuple(Layer(*(1000 * np.array(row))) for row in values))


@pytest.fixture(scope="module")
def reference(shared):
    folder = shared / "reference" / "teleseismic"
    return json.loads((folder / "teleseismic.json").read_text()), dict(np.load(folder / "teleseismic.npz"))


@pytest.mark.parametrize("case", ["halfspace", "layered", "layered_both"])
@pytest.mark.parametrize(("phase", "name"), [("P", "P_Z"), ("SH", "SH_T"), ("SV", "SV_R")])
def test_synthetics_match_hudson96(reference, case, phase, name):
    about, arrays = reference
    models = [model_of(about["cases"][case][f"{end}_structure"]) for end in ("source", "receiver")]
    wave = teleseismic.wave_of(phase)
    tensors = tensor.from_matrix([source["moment_tensor_ned_nm"] for source in about["sources"]])
    worst = 0.0
    for depth, station in np.ndindex(2, 8):
        slowness, spreading = (arrays[f"{case}_{key}_{wave}"][depth, station] / 1000 for key in ("p", "spreading"))
        if slowness * models[0].layers[-1].vp > 1 and phase == "SV":
            continue  # With P evanescent in the mantle, the reference depends on its own damping.
        ray = Ray(
            phase, about["stations"][station]["azimuth_deg"], slowness, spreading, about["tstar_s"][wave], *models
        )
        ours, theirs = (
            seismograms(ray, [about["depth_km"][depth]], tensors)[0],
            arrays[f"{case}_{name}"][:, depth, station],
        )
        worst = max(worst, *(np.linalg.norm(ours - theirs, axis=1) / np.linalg.norm(theirs, axis=1)))
    print(f"{case} {phase}: worst misfit {worst:.2%}")
    assert 0 < worst < 0.005


@pytest.mark.parametrize("phase", ["P", "SH"])
def test_our_slowness_and_spreading_match_the_reference(reference, phase):
    about, arrays = reference
    wave = teleseismic.wave_of(phase)
    ours = [teleseismic.ray_to(Route(s["distance_deg"], 0, 0), phase, 1, SOURCE, STATION) for s in about["stations"]]
    np.testing.assert_allclose([1000 * ray.slowness for ray in ours], arrays[f"halfspace_p_{wave}"][0], rtol=0.012)
    np.testing.assert_allclose([1000 * r.spreading for r in ours], arrays[f"halfspace_spreading_{wave}"][0], rtol=0.08)


def test_water_echoes_follow_pp_with_alternating_sign():
    """An explosion under a vertical ray: pwP has the sea floor's transmission both ways, and the surface's -1."""
    water_m, solid = 6 * earth.WATER_SPEED, teleseismic.SOURCE_HALF_SPACE
    ray = Ray("P", 0, 1e-9, 1e-7, 0.0, replace(SOURCE, water_depth_m=water_m), STATION)
    (trace,) = seismograms(ray, [(water_m + 3 * solid.vp) / 1000], 1e18 * np.array([1, 1, 1, 0, 0, 0]))
    direct, floor, first, second = (trace[np.abs(TIMES_S - 1 - time_s) < 3].sum() for time_s in (0, 6, 18, 30))
    contrast = earth.WATER_DENSITY * earth.WATER_SPEED / (solid.density * solid.vp)
    r = (1 - contrast) / (1 + contrast)
    assert np.array([floor, first, second]) / direct == pytest.approx([-r, -(1 - r**2), r * (1 - r**2)], abs=0.01)


def test_water_does_not_touch_sh():
    dry = teleseismic.ray_to(Route(50, 40, 0), "SH", 4, SOURCE, STATION)
    wet = replace(dry, source=replace(SOURCE, water_depth_m=4000.0))
    np.testing.assert_allclose(seismograms(wet, [19], THRUST), seismograms(dry, [15], THRUST), atol=1e-9)


@pytest.mark.parametrize("phase", ["P", "SH", "SV"])
def test_a_deep_source_under_many_layers_is_stable(phase):
    model = teleseismic.flattened(earth.as_layers("PREM", earth.prem(), 700e3))
    ray = teleseismic.ray_to(Route(31, 40, 0), phase, 1, model, STATION)
    assert 1e-8 < np.abs(seismograms(ray, [650], THRUST)).max() < 1e-4


def test_depth_phases_of_a_deep_source_come_when_taup_says():
    model = teleseismic.flattened(earth.as_layers("PREM", earth.prem(anisotropic=False), 700e3))
    ray = teleseismic.ray_to(Route(60, 0, 0), "P", 1, model, STATION)
    delays_s = teleseismic.depth_phase_delays_s(ray, teleseismic.flat_depth_m(np.array([500e3])))
    assert np.concatenate([*delays_s.values()]) == pytest.approx([99.88, 154.27], abs=0.5)


@pytest.mark.parametrize(
    ("phase", "slowness", "spreading", "tstar_s", "micrometres"),
    [
        ("P", 0.0790267e-3, 7.78300e-8, 1, [2.9054, 0.7766, -2.1044, -1.7858, -0.1224]),
        ("SH", 0.1408282e-3, 5.60087e-8, 4, [0.2457, 0.5313, 0.3433, 0.9659, 3.7844]),
        ("SV", 0.1408282e-3, 5.60087e-8, 4, [2.1631, 4.6775, 2.9565, 1.6787, 0.9081]),
    ],
)
def test_a_few_samples_of_hudson96(phase, slowness, spreading, tstar_s, micrometres):
    (trace,) = seismograms(Ray(phase, 10, slowness, spreading, tstar_s, SOURCE, STATION), [15], THRUST)
    assert 1e6 * trace[[86, 92, 104, 112, 128]] == pytest.approx(micrometres, abs=0.003)
