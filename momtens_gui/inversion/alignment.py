"""The starting alignment of regional waveforms: timing that all stations share, then a grid search with time shifts."""

from functools import cache
from typing import NamedTuple

import numpy as np

from momtens_gui.core import tensor
from momtens_gui.core.arrays import Array
from momtens_gui.core.jit import kernel
from momtens_gui.core.progress import SILENT, Progress, parallel_map
from momtens_gui.core.solution import Candidate
from momtens_gui.inversion import double_couple, linear
from momtens_gui.inversion.traces import square
from momtens_gui.inversion.waveforms import WaveformData

_GRID_STEP_DEG = 10.0
_BLOCK = 1024


class Timing(NamedTuple):
    """The centroid's delay, and how much later than the model's the Love and Rayleigh waves come, per km."""

    delay_s: float
    love_s_per_km: float = 0.0
    rayleigh_s_per_km: float = 0.0

    def lag_s(self, component: str, distance_km: float) -> float:
        """The path's part of the delay."""
        return distance_km * (self.love_s_per_km if component == "T" else self.rayleigh_s_per_km)


def timing_residuals(data: WaveformData, source: str, delays_s: Array, slownesses: Array) -> Array:
    """The squared residual (delay, Love slowness, Rayleigh slowness) of the best tensor at the best depth.

    No station has a shift of its own, so none can skip a cycle. Each trace is moved on by a delay plus its distance
    times a slowness in s/km, and must allow that much.
    """
    love = np.array([timed.trace.phase == "T" for timed in data.used])
    basis = linear.basis_of(source)
    sums = np.zeros((2, len(data.depths_km), len(delays_s), len(slownesses), data.sums.shape[-1]))
    for row, timed in enumerate(data.used):
        wanted_s = timed.trace.static_s + delays_s[:, None] + slownesses * timed.trace.site.route.distance_km
        position = np.interp(wanted_s, timed.shifts_s, np.arange(len(timed.shifts_s)))
        low, beyond = position.astype(int), position[..., None] % 1
        table = data.sums[:, row]
        sums[int(love[row])] += (1 - beyond) * table[:, low] + beyond * table[:, np.ceil(position).astype(int)]
    both = sums[1][:, :, :, None] + sums[0][:, :, None, :]
    matrices, sides = basis @ square(both[..., 6:]) @ basis.T, both[..., :6] @ basis.T
    matrices += 1e-6 * np.trace(matrices, axis1=-2, axis2=-1)[..., None, None] * np.eye(len(basis))
    explained = np.sum(sides * np.linalg.solve(matrices, sides[..., None])[..., 0], axis=-1)
    return 1 - explained.max(axis=0) / data.total.sum()


@cache
def standard_grid() -> Array:
    """Unit double couples (k, 6) about 10 degrees apart."""
    return double_couple.coarse_grid(_GRID_STEP_DEG)


def grid_search(data: WaveformData, mechanisms: Array, progress: Progress = SILENT) -> Array:
    """The variance reduction (depth, k) of mechanisms (k, 6), each group of traces at the shift that suits it best.

    The synthetics' energy is taken without shifts, which holds where the windows contain the whole wave train.
    """
    leaders, member_of = np.unique(data.groups, return_inverse=True)
    membership = (member_of == np.arange(len(leaders))[:, None]) / np.sqrt(data.total.sum())
    matrices, _ = data.normal_equations(np.tile(data.shift_counts // 2, (len(data.depths_km), 1)))
    columns, counts = np.ascontiguousarray(mechanisms.T, dtype=np.float32), data.shift_counts[leaders]

    def at(depth: int) -> Array:
        scale = np.sqrt(np.trace(matrices[depth])) or 1.0
        products = np.tensordot(membership / scale, data.sums[depth, ..., :6], 1).astype(np.float32)
        cross = np.zeros(len(mechanisms), dtype=np.float32)
        _add_best_products(products, counts, columns, np.empty(_BLOCK, dtype=np.float32), cross)
        power = np.einsum("ik,ik->k", (matrices[depth] / scale**2).astype(np.float32) @ columns, columns)
        return np.maximum(cross, 0) ** 2 / np.maximum(power, 1e-12)

    return np.array(parallel_map(at, range(len(data.depths_km)), progress))


def starting_mechanisms(data: WaveformData, progress: Progress = SILENT) -> Array:
    """The best node of the standard grid for each depth, (depth, 1, 6)."""
    grid = standard_grid()
    return tensor.unit(grid[np.argmax(grid_search(data, grid, progress), axis=1)])[:, None]


@kernel
def _add_best_products(products: Array, counts: Array, m: Array, best: Array, cross: Array) -> None:
    """Add to `cross` (k,) each group's largest product, over its shifts, with the mechanisms `m` (6, k)."""
    for first in range(0, len(cross), len(best)):
        part = cross[first : first + len(best)]
        m0, m1, m2, m3, m4, m5 = m[0, first:], m[1, first:], m[2, first:], m[3, first:], m[4, first:], m[5, first:]
        for group in range(len(products)):
            for shift in range(counts[group]):
                c = products[group, shift]
                c0, c1, c2, c3, c4, c5 = c[0], c[1], c[2], c[3], c[4], c[5]
                for k in range(len(part)):
                    value = c0 * m0[k] + c1 * m1[k] + c2 * m2[k] + c3 * m3[k] + c4 * m4[k] + c5 * m5[k]
                    best[k] = value if (shift == 0) | (value > best[k]) else best[k]
            for k in range(len(part)):
                part[k] += best[k]


def common_shift_s(data: WaveformData, source: Candidate) -> float:
    """The delay that the traces share beyond their static shifts, to a fraction of a sample."""
    shifts, depth = data.shifts_for(source), data.depth_index(source)
    free = np.flatnonzero(data.shift_counts > 2)
    if not len(free):
        return 0.0
    middle = np.clip(shifts[free], 1, data.shift_counts[free] - 2)
    before, at, after = (data.sums[depth, free, middle + step, :6] @ source.mechanism for step in (-1, 0, 1))
    offsets_s, steps_s = np.array(
        [
            (timed.shifts_s[index] - timed.trace.static_s, timed.shifts_s[1] - timed.shifts_s[0])
            for timed, index in zip((data.used[row] for row in free), middle, strict=True)
        ]
    ).T
    curvature = np.sum(2 * at - before - after)
    moved = np.sum((2 * at - before - after) * offsets_s + (after - before) / 2 * steps_s)
    return (
        float(np.clip(moved / curvature, offsets_s.min() - steps_s[0], offsets_s.max() + steps_s[0]))
        if curvature > 0
        else 0.0
    )
