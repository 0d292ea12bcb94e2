"""How far the answer moves when the stations are resampled, or left out one by one."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from momtens_gui.core import tensor
from momtens_gui.core.arrays import Array
from momtens_gui.core.progress import SILENT, Progress, parallel_map
from momtens_gui.core.settings import Source, UncertaintySettings
from momtens_gui.core.solution import Candidate, Influence
from momtens_gui.inversion import search
from momtens_gui.inversion.dataset import Objective

_NEAR_COUNT = 900
_FAR_COUNT = 500
_NEAR_DEG = (0.4, 35.0)
_DEPTH_OFFSETS = np.array([0, 1, 2, 3, 5, 8, 12, 18, 27, 40])


@dataclass(frozen=True, eq=False)
class Spread:
    """The solutions of the resamples, as changes from that of all stations, and each station's influence.

    `rivals` pairs the angle in degrees to every trial mechanism with its least residual over the depths.
    """

    mechanisms: Array
    kagan_deg: Array
    depth_km: Array
    mw: Array
    influences: tuple[Influence, ...]
    rivals: Array


def resample(
    objective: Objective,
    best: Candidate,
    source: Source,
    ambiguous: bool,
    settings: UncertaintySettings,
    progress: Progress = SILENT,
) -> Spread:
    """Solve again with random station weights (the Bayesian bootstrap), among mechanisms that crowd around the best.

    If the four equivalents are `ambiguous`, angles are those to the nearest of them.
    """
    rng, stations = np.random.default_rng(settings.seed), objective.stations
    trials = _trials(np.array(best.mechanism), source, rng)
    named = sorted({s for data in objective.data_sets if data.kind != "polarities" for s in data.stations})
    left_out = 1.0 - (np.array(named)[:, None] == np.array(stations))
    counts = np.vstack([np.ones(len(stations)), rng.exponential(size=(settings.resamples, len(stations))), left_out])
    indices = objective.depth_index(best.depth_km) + np.concatenate([_DEPTH_OFFSETS, -_DEPTH_OFFSETS])
    indices = np.unique(np.clip(indices, 0, len(objective.depths_km) - 1))
    rows = np.arange(len(counts))

    def at_depth(index: int) -> tuple[Array, Array, Array, Array]:
        residuals, moments = objective.resampled(trials, index, counts)
        winners = residuals.argmin(axis=1)
        return winners, residuals[rows, winners], moments[rows, winners], residuals[0]

    found = parallel_map(at_depth, indices.tolist(), progress, "Resampling the stations")
    winners, residuals, moments, everyone = map(np.array, zip(*found, strict=True))
    level = residuals.argmin(axis=0)
    chosen, depths_km = winners[level, rows], _vertices(objective.depths_km[indices], residuals, level)
    magnitudes = np.log10(np.maximum(moments[level, rows], 1e-6 * (best.m0_nm or 1.0))) / 1.5
    twins = tensor.equivalents(trials) if ambiguous else trials[None]
    angles = tensor.kagan_deg(twins, trials[chosen[0]])
    nearest = twins[angles.argmin(axis=0), np.arange(len(trials))]
    changes = np.array([angles.min(axis=0)[chosen], depths_km - depths_km[0], magnitudes - magnitudes[0]])
    drawn, single = slice(1, 1 + settings.resamples), changes[:, 1 + settings.resamples :].T.tolist()
    influences = [Influence(station, *change) for station, change in zip(named, single, strict=True)]
    return Spread(
        nearest[chosen[drawn]],
        changes[0, drawn],
        changes[1, drawn],
        changes[2, drawn],
        tuple(sorted(influences, key=lambda each: -each.kagan_deg)),
        np.column_stack([angles.min(axis=0), everyone.min(axis=0)]),
    )


def _trials(best: Array, source: Source, rng: np.random.Generator) -> Array:
    """Mechanisms at every scale around the best, a few around its equivalents, and a thin cover of all others."""
    steps = rng.standard_normal((_NEAR_COUNT, search.freedom(source)))
    lengths = np.radians(np.linspace(np.cbrt(_NEAR_DEG[0]), np.cbrt(_NEAR_DEG[1]), _NEAR_COUNT) ** 3)
    near = search.moved(best, steps * (lengths / np.linalg.norm(steps, axis=1))[:, None], source)
    twins = tensor.equivalents(np.vstack([best, near[::20]]))[1:].reshape(-1, 6)
    return np.vstack([best, near, twins, search.even_mechanisms(_FAR_COUNT)])


def _vertices(depths_km: Array, residuals: Array, level: Array) -> Array:
    """The minimum of the parabola through each column's best depth and its neighbours."""
    columns, inner = np.arange(len(level)), (level > 0) & (level < len(depths_km) - 1)
    above, below = level - inner, level + inner
    up, down = depths_km[level] - depths_km[above], depths_km[below] - depths_km[level]
    rise_up, rise_down = (residuals[side, columns] - residuals[level, columns] for side in (above, below))
    return depths_km[level] + (rise_up * down**2 - rise_down * up**2) / (2 * (rise_up * down + rise_down * up) + 1e-30)
