import numpy as np
import pytest
from scipy import signal

from momtens_gui.core import tensor
from momtens_gui.core.earth import Layer, LayeredModel
from momtens_gui.core.errors import InputError
from momtens_gui.forward import wavenumber, wavenumber_reference
from momtens_gui.forward.wavenumber import Job
from momtens_gui.processing.filters import butterworth
from scripts.synthetic import layered

CRUST = [
    (1.5, 4.0, 2.3, 2.3, 200, 100),
    (4.5, 5.5, 3.2, 2.6, 400, 200),
    (9, 6.1, 3.5, 2.75, 600, 300),
    (10, 6.4, 3.7, 2.85, 800, 400),
    (10, 6.9, 3.95, 3.0, 1000, 500),
    (np.inf, 8.1, 4.6, 3.35, 1200, 600),
]
SEDIMENTS = [(0.05, 1.5, 0.15, 1.7, 60, 30), (0.4, 1.9, 0.5, 1.9, 100, 50), *CRUST]
SLOW_CHANNEL = [*CRUST[:3], (5, 4.5, 2.2, 2.5, 200, 100), *CRUST[3:]]
OBLIQUE = 1e16 * tensor.from_plane(40, 65, -50)


def gaussian(frequencies):
    omega = 2 * np.pi * frequencies
    return np.exp(-((1.5 * omega) ** 2) / 2 - 8j * omega)


def motion(job, spectra, azimuths_deg, moment, transfer, times_s):
    """(depth, station, component, time)"""
    factors = np.array([moment @ wavenumber.radiation(azimuth) for azimuth in azimuths_deg])
    return wavenumber.displacement(job, factors @ spectra, transfer, times_s)


def misfit(ours, theirs):
    return np.linalg.norm(ours - theirs, axis=-1) / np.linalg.norm(theirs, axis=-1)


@pytest.mark.parametrize("name", ["elastic", "anelastic"])
def test_every_reference_trace_is_matched(shared, name):
    reference = np.load(shared / "reference/regional/regional.npz")
    model = layered([row if name == "anelastic" else (*row[:4], 1e9, 1e9) for row in CRUST])
    job = Job(model, tuple(reference["depth_km"]), tuple(reference["distance_km"]), 512.0, 0.5)
    spectra = wavenumber.spectra(job)
    band = signal.butter(4, [0.01, 0.2], "bandpass", fs=1, output="sos")
    for moment, theirs in zip(tensor.from_matrix(reference["moment_tensor_ned_nm"]), reference[name], strict=True):
        ours = motion(job, spectra, reference["azimuth_deg"], moment, gaussian, reference["time_s"])
        # What is left of the static offset after wrapping around is a constant, seen before anything arrives.
        ours -= ours[..., :1]
        moving = np.abs(theirs).max(axis=-1) > 1e-12
        assert np.abs(ours[~moving]).max(initial=0) < 1e-12
        assert misfit(signal.sosfilt(band, ours[moving]), signal.sosfilt(band, theirs[moving])).max() < 0.005
        assert misfit(ours[moving], theirs[moving]).max() < 0.01


def test_peaks_of_an_independent_code():
    """Z, R and T from PyGRT 0.19.1, 140 km from a source 8 km deep."""
    job = Job(layered(CRUST), (8.0,), (140.0,), 256.0, 0.5)
    traces = motion(job, wavenumber.spectra(job), [140.0], OBLIQUE, gaussian, np.arange(120.0))[0, 0]
    peaks = traces[range(3), np.abs(traces).argmax(axis=-1)]
    assert peaks == pytest.approx([1.973e-05, 1.513e-05, 2.818e-05], rel=0.005)


def test_an_explosion_in_a_half_space_leaves_mogis_offset():
    solid = Layer(np.inf, 6000.0, 3464.0, 2700.0, 1e9, 1e9)
    job = Job(LayeredModel("uniform", (solid,)), (3.0,), (0.0, 4.0), 128.0, 0.5)
    traces = motion(job, wavenumber.spectra(job), [0, 70], np.array([1e16] * 3 + [0] * 3), gaussian, np.array([0, 60]))
    distance_m = np.array([0.0, 4000.0])
    volume = 1e16 / (solid.density * solid.vp**2)
    expected = 0.75 * volume / np.pi * np.array([[3000, 3000], distance_m, [0, 0]]) / np.hypot(3000, distance_m) ** 3
    assert np.diff(traces[0])[..., 0] == pytest.approx(expected.T, rel=0.005, abs=1e-7)


@pytest.mark.parametrize(
    ("rows", "depths_km", "distances_km"),
    [
        (CRUST, (6.0, 15.0, 35.0), (5.0, 60.0)),
        (CRUST, (0.5,), (5.0, 60.0)),
        (SEDIMENTS, (1.5, 8.0), (40.0, 60.0)),
        (SLOW_CHANNEL, (10.0, 17.0, 60.0), (30.0, 90.0)),
    ],
    ids=["interfaces", "shallow", "sediments", "low-velocity layer"],
)
def test_the_kernel_equals_the_plain_reference(rows, depths_km, distances_km):
    job = Job(layered(rows), depths_km, distances_km, 48.0, 0.3)
    ours, plain = wavenumber.spectra(job), wavenumber_reference.spectra(job)
    assert misfit(ours, plain).max() < 2e-3


@pytest.mark.parametrize("rows", [CRUST, SEDIMENTS, SLOW_CHANNEL], ids=["crust", "sediments", "low-velocity layer"])
def test_seismograms_are_causal_and_converged_from_5_to_700_km(rows):
    def band(frequencies):
        return (
            gaussian(frequencies)
            * np.exp(-((frequencies / 0.16) ** 4) - 90j * frequencies)
            * butterworth(frequencies, (8, 60))
        )

    times_s, traces = np.arange(380.0), []
    for window_s in (420.0, 560.0):
        job = Job(layered(rows), (0.5, 15.0), (5.0, 700.0), window_s, 0.27)
        traces.append(motion(job, wavenumber.spectra(job), [20, 100], OBLIQUE, band, times_s))
    assert misfit(*traces).max() < 0.01
    far = np.abs(traces[0][:, 1])
    assert (far[..., :85].max(axis=-1) < 0.005 * far.max(axis=-1)).all()


def test_a_source_on_an_interface_lies_in_the_lower_layer_and_depths_keep_their_order():
    spectra = wavenumber.spectra(Job(layered(CRUST), (6.001, 6.0, 0.0, 0.001), (50.0,), 64.0, 0.2))
    assert misfit(spectra[0].ravel(), spectra[1].ravel()) < 1e-3
    assert misfit(spectra[2].ravel(), spectra[3].ravel()) < 1e-3
    assert misfit(spectra[0].ravel(), spectra[2].ravel()) > 0.3


def test_turning_source_and_station_together_changes_nothing():
    turned = tensor.from_plane(40 + 73, 65, -50)
    assert turned @ wavenumber.radiation(93) == pytest.approx(OBLIQUE / 1e16 @ wavenumber.radiation(20), abs=1e-12)


def test_a_job_too_large_is_refused_before_it_begins():
    with pytest.raises(InputError, match="longer periods"):
        wavenumber.spectra(Job(layered(CRUST), tuple(range(1, 500)), tuple(range(10, 700)), 1000.0, 2.0))
