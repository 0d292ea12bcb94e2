"""The compiled part of the discrete-wavenumber method. `wavenumber_reference` does the same in plain NumPy.

A 2 x 2 matrix is a tuple of its rows' elements. Waves are described by their displacement and not by P and SV
amplitudes, which cannot be told apart where the wavenumber is far above omega / vs.
"""

import math

import numpy as np
from numba.extending import register_jitable

from momtens_gui.core.arrays import Array
from momtens_gui.core.jit import kernel

Matrix = tuple[complex, complex, complex, complex]

# A wave that has decayed by this many factors of e is followed no deeper.
DECAY = 18.0
# The order of the Bessel function that goes with each of the ten integrands.
ORDERS = (0, 0, 0, 1, 1, 1, 1, 2, 2, 3)

_BLOCK = 256
_inlined = register_jitable(fastmath=True, error_model="numpy", forceinline=True)


@_inlined
def _reciprocal(z: complex) -> complex:
    scale = 1 / (z.real * z.real + z.imag * z.imag)
    return complex(z.real * scale, -z.imag * scale)


@_inlined
def _root(z: complex) -> complex:
    """The square root with a positive real part, for z in the upper half plane or right of the imaginary axis."""
    larger = math.sqrt(0.5 * (math.sqrt(z.real * z.real + z.imag * z.imag) + abs(z.real)))
    smaller = 0.5 * z.imag / larger
    return complex(larger, smaller) if z.real >= 0 else complex(smaller, larger)


@_inlined
def _decayed(vertical: complex, thickness: float) -> complex:
    size, angle = math.exp(-vertical.real * thickness), vertical.imag * thickness
    return complex(size * math.cos(angle), -size * math.sin(angle))


@_inlined
def _product(a: Matrix, b: Matrix) -> Matrix:
    return a[0] * b[0] + a[1] * b[2], a[0] * b[1] + a[1] * b[3], a[2] * b[0] + a[3] * b[2], a[2] * b[1] + a[3] * b[3]


@_inlined
def _inverse(a: Matrix) -> Matrix:
    scale = _reciprocal(a[0] * a[3] - a[1] * a[2])
    return a[3] * scale, -a[1] * scale, -a[2] * scale, a[0] * scale


@kernel
def _fill(wavenumbers: Array, thickness: Array, media: Array, sources: Array, work: Array, integrands: Array) -> int:
    """Fill the zeroed `integrands` (10, wavenumber, source), and return how many sources any wave reaches."""
    reached = 0
    for i in range(len(wavenumbers)):
        k = wavenumbers[i]

        # The vertical wavenumbers of P and S, down to the layer that can serve as the half-space.
        last, decay, a, b = -1, 0.0, 0j, 0j
        while last < len(thickness) - 1 and decay < DECAY:
            last += 1
            if last == 0 or media[last, 0] != media[last - 1, 0] or media[last, 1] != media[last - 1, 1]:
                a, b = _root(k * k - media[last, 0]), _root(k * k - media[last, 1])
            work[last, 0], work[last, 1] = a, b
            decay += b.real * thickness[last]

        # Upwards: the stiffness of all that lies below each layer's top, and what carries motion from there down.
        stiffness, sh_stiffness = (0j, 0j, 0j, 0j), 0j
        for j in range(last, -1, -1):
            a, b, rigidity = work[j, 0], work[j, 1], media[j, 2]
            scale = _reciprocal(k * k - a * b)
            inertia = rigidity * media[j, 1] * scale
            along, down, coupling, shear = inertia * a, inertia * b, k * (2 * rigidity - inertia), rigidity * b
            if j == last:
                stiffness, sh_stiffness = (along, coupling, coupling, down), shear
            else:
                s_wave = _decayed(b, thickness[j])
                mixed = (_decayed(a, thickness[j]) - s_wave) * scale
                sinking = (s_wave + mixed * (k * k), -mixed * b * k, mixed * a * k, s_wave - mixed * a * b)
                rising = (sinking[0], -sinking[1], -sinking[2], sinking[3])
                m = stiffness
                m = _inverse((m[0] + along, m[1] - coupling, m[2] - coupling, m[3] + down))
                along, down = along + along, down + down
                m = through = _product((m[0] * along, m[1] * down, m[2] * along, m[3] * down), sinking)
                m = _product(rising, (m[0] - sinking[0], m[1] - sinking[1], m[2] - sinking[2], m[3] - sinking[3]))
                m = _inverse((1 + m[0], m[1], m[2], 1 + m[3]))
                coupling += along * m[1]
                stiffness = (along * (m[0] - 0.5), coupling, coupling, down * (m[3] - 0.5))
                work[j, 4], work[j, 5], work[j, 6], work[j, 7] = _product(through, m)
                sh_through = (shear + shear) * _reciprocal(sh_stiffness + shear)
                sh_share = _reciprocal(1 + (sh_through - 1) * s_wave * s_wave)
                sh_stiffness, work[j, 8] = shear * (sh_share + sh_share - 1), sh_through * s_wave * sh_share
            work[j, 0], work[j, 1], work[j, 2], work[j, 3] = stiffness[0], stiffness[1], stiffness[3], sh_stiffness

        # Downwards: the motion under unit loads on the surface, and its strains at each source.
        motion, sh_motion, source = _inverse(stiffness), _reciprocal(sh_stiffness), 0
        for j in range(last + 1):
            if source < len(sources) and sources[source] == j:
                load = _product((work[j, 0], work[j, 1], work[j, 1], work[j, 2]), motion)
                lateral = 2 * media[j, 2] * media[j, 4] - 1
                radial, upright, sh = k * motion[0], k * motion[1], k * sh_motion
                shear, sh_shear = load[0] * media[j, 3], work[j, 3] * sh_motion * media[j, 3]
                integrands[0, i, source] = integrands[7, i, source] = upright
                integrands[1, i, source] = lateral * upright - load[3] * media[j, 4]
                integrands[2, i, source] = -shear - sh_shear
                integrands[3, i, source] = -load[1] * media[j, 3]
                integrands[4, i, source] = radial
                integrands[5, i, source] = lateral * radial - load[2] * media[j, 4]
                integrands[6, i, source] = radial + sh
                integrands[8, i, source] = shear - sh_shear
                integrands[9, i, source] = sh - radial
                source += 1
            if j < last:
                motion = _product((work[j, 4], work[j, 5], work[j, 6], work[j, 7]), motion)
                sh_motion *= work[j, 8]
        if source > reached:
            reached = source
    return reached


@kernel
def integrals(
    wavenumbers: Array, weights: Array, bessel: Array, thickness: Array, media: Array, sources: Array
) -> Array:
    """The ten wavenumber integrals (source, distance, 10) at one frequency.

    `bessel` is (order, distance, wavenumber). `media` has a row for each layer: the squared wavenumbers of P and S,
    the rigidity and its reciprocal, and the reciprocal of the P modulus. `sources` are the layers, in order, at whose
    tops the sources lie.
    """
    sums = np.zeros((len(sources), bessel.shape[1], 10), dtype=np.complex128)
    work = np.empty((len(thickness), 9), dtype=np.complex128)
    reached = len(sources)
    for first in range(0, len(wavenumbers), _BLOCK):
        count = min(_BLOCK, len(wavenumbers) - first)
        integrands = np.zeros((10, count, reached), dtype=np.complex128)
        reached = _fill(wavenumbers[first : first + count], thickness, media, sources[:reached], work, integrands)
        if reached == 0:
            break
        weighted = np.empty((bessel.shape[1], count))
        for term in range(10):
            for row in range(len(weighted) if term == 0 or ORDERS[term] != ORDERS[term - 1] else 0):
                for i in range(count):
                    weighted[row, i] = bessel[ORDERS[term], row, first + i] * weights[first + i]
            part = np.dot(weighted, integrands[term].view(np.float64))
            for row in range(len(part)):
                for source in range(reached):
                    sums[source, row, term] += complex(part[row, 2 * source], part[row, 2 * source + 1])
    return sums
