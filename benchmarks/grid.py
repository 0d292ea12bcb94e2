"""The search over depth, strike, dip and slip."""

from collections.abc import Iterator

import numpy as np

from benchmarks.figures import Figure, cores, in_new_process, on_two_cores, seconds
from momtens_gui.core import tensor
from momtens_gui.core.settings import GridSettings, Steps
from momtens_gui.inversion import grid
from momtens_gui.inversion.spectral import SpectralData


def spectra(samples: int = 320, depths: int = 50) -> SpectralData:
    """Random amplitudes: the time does not depend on the values."""
    rng, ones = np.random.default_rng(0), np.ones(samples)
    stations, kernels = tuple(map(str, range(samples // 16))), rng.standard_normal((depths, samples, 6))
    observed = rng.uniform(0.5, 2, samples) + 0j
    return SpectralData(
        stations, np.arange(samples) // 16, 150 * ones, observed, ones, 0 * ones, 1.0 + np.arange(depths), kernels
    )


def half_grid(step_deg: float) -> GridSettings:
    turn = Steps(0.0, step_deg, round(180 / step_deg))
    return GridSettings(None, Steps(step_deg, step_deg, turn.count // 2), turn, turn)


def in_numpy(data: SpectralData, nodes: GridSettings) -> None:
    mechanisms = tensor.from_plane(*grid.grid_angles(nodes, np.arange(nodes.mechanism_count)))
    for depth in range(len(data.depths_km)):
        grid.reference_residuals(data, mechanisms, depth)


def measure() -> Iterator[Figure]:
    data = spectra()
    with cores(1):
        ours = seconds(lambda: grid.search(data, half_grid(5)), repeats=5)
        plain = seconds(lambda: in_numpy(data, half_grid(5)), repeats=2)
    beside = f"{ours:.3f} s against {plain:.2f} s"
    yield Figure(
        "Amplitude search over the NumPy reference, one core", plain / ours, "times", at_least=40, beside=beside
    )
    yield on_two_cores("Grid search", lambda: grid.search(data, half_grid(2)))
    _, memory_gb, printed = in_new_process("-m", "benchmarks.grid")
    yield Figure("146 million nodes, 320 samples, with the axis maps", float(printed), "s", at_most=10)
    yield Figure("  peak memory", memory_gb, "GB", at_most=1)


if __name__ == "__main__":
    print(seconds(lambda: grid.search(spectra(), half_grid(1)).axis_maps(), repeats=1))
