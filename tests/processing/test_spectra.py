import numpy as np
import pytest

from momtens_gui.core import geodesy
from momtens_gui.core.records import Record, Response, Site
from momtens_gui.processing import filters, ftan, spectra
from momtens_gui.processing.spectra import Windows

# The manual's 21 records: T min and T max as typed, then the shortest period, the count and the longest period.
MANUAL = """
100 200 102.721 15 198.594; 100 250 102.721 18 248.242; 150 250 156.785 8 248.242; 150 250 156.785 8 248.242;
110 250 110.330 16 248.242; 120 200 124.121 10 198.594; 105 200 106.390 14 198.594; 105 250 106.390 17 248.242;
100 200 102.721 15 198.594; 100 250 102.721 18 248.242; 115 200 119.156 11 198.594; 130 220 135.405 9 212.779;
140 250 141.853 10 248.242; 110 250 110.330 16 248.242; 100 200 102.721 15 198.594; 100 250 102.721 18 248.242;
130 250 135.405 11 248.242; 130 250 135.405 11 248.242; 110 200 110.330 13 198.594; 110 250 110.330 16 248.242;
110 250 110.330 16 248.242"""
ROUTE = geodesy.route(0, 0, 0, 60)


def test_the_manuals_table_of_periods():
    periods_s = spectra.period_grid((100, 250), 18, 32768)
    for row in MANUAL.split(";"):
        low, high, *expected = map(float, row.split())
        own = periods_s[spectra.within(periods_s, (low, high))]
        assert [own.min(), len(own), own.max()] == pytest.approx(expected, abs=1e-3)


def spectrum(frequencies_hz):
    """A dispersed wave whose slowness is 0.25 + f s/km, and so its group slowness 0.25 + 2 f."""
    phase = 2 * np.pi * frequencies_hz * ROUTE.distance_km * (0.25 + frequencies_hz)
    return 1e-3 * filters.cosine_band(frequencies_hz, (40, 400)) * np.exp(-1j * phase)


def record(disturbance=0.0):
    frequencies_hz, times_s = np.fft.rfftfreq(8192), np.arange(8192.0) - 1000
    samples = np.fft.irfft(spectrum(frequencies_hz) * np.exp(-2000j * np.pi * frequencies_hz))
    samples += disturbance * np.exp(-(((times_s - 4500) / 40) ** 2))
    site = Site("XX.A..LHZ", "Z", 0, 60, ROUTE)
    return Record(site, -1000.0, 1.0, samples, Response((), (), 1.0, "displacement"))


def arrivals_s(periods_s):
    return ROUTE.distance_km * (0.25 + 2 / periods_s)


def test_the_window_keeps_the_wave_and_drops_a_later_disturbance():
    periods_s, disturbed = np.linspace(250, 60, 12), record(disturbance=2e-5)
    given = disturbed, spectra.long_periods(disturbed), periods_s, arrivals_s(periods_s)
    windows = Windows.around(arrivals_s(periods_s), periods_s)
    measured, whole = spectra.measure(*given, windows), spectra.measure(*given, windows, cleaned=True)
    np.testing.assert_allclose(measured.values, spectrum(1 / periods_s), rtol=0.03)
    assert measured.measurable.all() and np.abs(whole.values / measured.values - 1).max() > 0.3


def test_ftan_picks_the_group_velocity():
    periods_s = np.geomspace(50, 250, 20)
    speeds = ROUTE.distance_km / arrivals_s(periods_s)
    windows = Windows.between(ROUTE.distance_km, (2.6, 4.6), periods_s)
    diagram = ftan.analyse(spectra.long_periods(record()), ROUTE.distance_km, periods_s, speeds, windows, None, False)
    np.testing.assert_allclose(diagram.picked_km_s, speeds, atol=0.03)
    np.testing.assert_allclose(diagram.cleaned, diagram.raw, atol=0.03 * np.abs(diagram.raw).max())
