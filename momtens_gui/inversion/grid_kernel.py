"""The compiled inner loops of the spectral grid search. `grid.reference_residuals` says the same readably."""

import numpy as np

from momtens_gui.core.arrays import Array
from momtens_gui.core.jit import kernel

_F = np.float32


@kernel
def _add_amplitudes(rows: Array, m: Array, cross: Array) -> None:
    """Add every sample's |synthetic| to `cross`. The rows (sample, 5) already hold the weight and the observation."""
    m0, m1, m2, m3, m4 = m[0], m[1], m[2], m[3], m[4]
    for s in range(0, len(rows), 2):
        a0, a1, a2, a3, a4 = rows[s, 0], rows[s, 1], rows[s, 2], rows[s, 3], rows[s, 4]
        b0, b1, b2, b3, b4 = rows[s + 1, 0], rows[s + 1, 1], rows[s + 1, 2], rows[s + 1, 3], rows[s + 1, 4]
        for j in range(len(cross)):
            a_even, a_odd = a0 * m0[j] + a1 * m1[j] + a2 * m2[j], a3 * m3[j] + a4 * m4[j]
            b_even, b_odd = b0 * m0[j] + b1 * m1[j] + b2 * m2[j], b3 * m3[j] + b4 * m4[j]
            cross[j] += np.sqrt(a_even * a_even + a_odd * a_odd) + np.sqrt(b_even * b_even + b_odd * b_odd)


@kernel
def _add_phases(rows: Array, observed: Array, weights: Array, m: Array, sums: Array) -> None:
    """Add the weighted |d| and d^2 of the phase difference d over pi, for each mechanism and for its turned twin."""
    m0, m1, m2, m3, m4 = m[0], m[1], m[2], m[3], m[4]
    linear, square, turned_linear, turned_square = sums[0], sums[1], sums[2], sums[3]
    one, two = _F(1), _F(2)
    for s in range(len(rows)):
        a0, a1, a2, a3, a4 = rows[s, 0], rows[s, 1], rows[s, 2], rows[s, 3], rows[s, 4]
        phase, weight = observed[s], weights[s]
        for j in range(len(linear)):
            even, odd = a0 * m0[j] + a1 * m1[j] + a2 * m2[j], a3 * m3[j] + a4 * m4[j]
            # The first quadrant's arctangent over pi, as 1/4 + atan(x) / pi for x in -1..1; good to 4e-6.
            x = (abs(odd) - abs(even)) / (abs(odd) + abs(even) + _F(1e-30))
            y = x * x
            angle = _F(0.25) + x * (
                _F(0.3182672) + y * (_F(-0.1051376) + y * (_F(0.0573407) + y * (_F(-0.0270987) + y * _F(0.0066320))))
            )
            angle = one - angle if even < 0 else angle
            angle = -angle if odd < 0 else angle
            d, e = abs(phase - angle), abs(phase + angle)
            d, e = min(d, two - d), min(e, two - e)
            linear[j] += weight * d
            square[j] += weight * d * d
            turned_linear[j] += weight * e
            turned_square[j] += weight * e * e


@kernel
def _add_powers(gram: Array, m: Array, power: Array) -> None:
    for a in range(5):
        for b in range(a + 1):
            factor, first, second = gram[a, b] * _F(1 + (a != b)), m[a], m[b]
            for j in range(len(power) if factor else 0):
                power[j] += factor * first[j] * second[j]


@kernel
def search_block(packed: tuple[Array, ...], m: Array, factors: Array, nodes: Array, depths: Array) -> None:
    """Try the mechanisms m (5, n) at every depth. A fit is 1 - residual, times `factors` (twin, n).

    `nodes` (twin, 3, n) get the best fit, its depth's index and its moment. `depths` (depth, 4) get the best fit, its
    twin, its node and its moment. Both come with fits of -1.
    """
    rows, gram, phase_rows, observed_phases, phase_weights = packed
    count, zero, one = m.shape[1], _F(0), _F(1)
    sums, work = np.empty((6, count), np.float32), np.empty((3, count), np.float32)
    cross, power, moment, amplitude_fit, fit = sums[4], sums[5], work[0], work[1], work[2]
    for depth in range(len(rows)):
        sums.fill(0)
        _add_amplitudes(rows[depth], m, cross)
        _add_powers(gram[depth], m, power)
        _add_phases(phase_rows[depth], observed_phases, phase_weights, m, sums)
        for j in range(count):
            moment[j] = cross[j] / max(power[j], _F(1e-12))
            amplitude_fit[j] = one - np.sqrt(max(one - cross[j] * moment[j], zero))
        for twin in range(len(factors)):
            linear, square, factor = sums[2 * (twin % 2)], sums[2 * (twin % 2) + 1], factors[twin]
            best, best_depth, best_moment = nodes[twin, 0], nodes[twin, 1], nodes[twin, 2]
            # Reversing the slip turns a phase difference |d| into 1 - |d|.
            reversal = _F(twin >= 2 and len(phase_weights) > 0)
            for j in range(count):
                phase_fit = one - np.sqrt(max(square[j] + reversal * (one - _F(2) * linear[j]), zero))
                fit[j] = amplitude_fit[j] * phase_fit * factor[j]
            for j in range(count):
                better = fit[j] > best[j]
                best_depth[j] = _F(depth) if better else best_depth[j]
                best_moment[j] = moment[j] if better else best_moment[j]
                best[j] = fit[j] if better else best[j]
            winner, top = -1, _F(depths[depth, 0])
            for j in range(count):
                if fit[j] > top:
                    winner, top = j, fit[j]
            if winner >= 0:
                depths[depth, 0], depths[depth, 1], depths[depth, 2], depths[depth, 3] = (
                    top,
                    twin,
                    winner,
                    moment[winner],
                )
