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
def search_block(
    rows: Array,
    gram: Array,
    phase_rows: Array,
    observed_phases: Array,
    phase_weights: Array,
    m: Array,
    cross: Array,
    power: Array,
    phases: Array,
) -> None:
    """Fill the sums `cross` and `power` (depth, n) and `phases` (depth, 4, n), which come as zeros, for m (5, n)."""
    for depth in range(len(rows)):
        _add_amplitudes(rows[depth], m, cross[depth])
        out = power[depth]
        for a in range(5):
            for b in range(5):
                factor, first, second = gram[depth, a, b], m[a], m[b]
                for j in range(len(out)):
                    out[j] += factor * first[j] * second[j]
        if len(phase_weights):
            _add_phases(phase_rows[depth], observed_phases, phase_weights, m, phases[depth])
