"""The discrete-wavenumber integrals in plain NumPy, with no short cuts: slow, and easy to check.

With z down, a plane wave has the displacement (U sin kx, V cos kx, W cos kx). The matrices act on (U, W, V) and on the
matching tractions, so that P-SV is their upper left block and SH their last element.
"""

import numpy as np
from scipy import special

from momtens_gui.core.arrays import Array
from momtens_gui.forward import wavenumber
from momtens_gui.forward.wavenumber_kernel import DECAY, ORDERS

_MIRROR = np.diag([1.0, -1.0, 1.0])


def spectra(job: wavenumber.Job) -> Array:
    """The same as `wavenumber.spectra`, for depths above zero."""
    depths_m = 1000 * np.array(job.depths_km)
    layers, sources = wavenumber.split_layers(job.model, depths_m)
    step = wavenumber.wavenumber_step(job)
    result = np.empty(job.shape, dtype=complex)
    for index, omega in enumerate(2 * np.pi * job.frequencies_hz):
        end = np.hypot(DECAY / depths_m.min(), 1.3 * omega.real / layers[:, 2].min())
        k, weights = wavenumber.quadrature(step, int(end / step))
        bessel = special.jv(np.arange(4)[:, None, None], 1000 * np.outer(job.distances_km, k))[list(ORDERS)]
        result[..., index] = np.einsum("snk,ndk,k->sdn", _integrands(layers, sources, omega, k), bessel, weights)
    return result


def _matrices(rows: list[list[Array]]) -> Array:
    return np.moveaxis(np.array(rows), -1, 0)


def _sinking_waves(k: Array, omega: complex, layer: Array, modulus: complex, rigidity: complex) -> tuple[Array, Array]:
    """For waves that go down: traction = -stiffness @ motion, and the matrix that takes them through the layer."""
    thickness, density = layer[0], layer[3]
    a, b = (np.sqrt(k**2 - density * omega**2 / each) for each in (modulus, rigidity))
    zero, one = np.zeros_like(a), np.ones_like(a)
    motion = _matrices([[k, b, zero], [a, k, zero], [zero, zero, one]])
    load = rigidity * _matrices([[2 * k * a, k**2 + b**2, zero], [k**2 + b**2, 2 * k * b, zero], [zero, zero, b]])
    decay = np.exp(-thickness * np.stack([a, b, b], axis=-1))
    amplitudes = np.linalg.inv(motion)
    return load @ amplitudes, (motion * decay[:, None, :]) @ amplitudes


def _integrands(layers: Array, sources: Array, omega: complex, k: Array) -> Array:
    """(source, 10, wavenumber): the strains under unit loads on the surface, paired as the Bessel functions need."""
    modulus, rigidity = wavenumber.moduli(layers, omega)
    waves = [_sinking_waves(k, omega, *each) for each in zip(layers, modulus, rigidity, strict=True)]

    # Upwards: the stiffness of all that lies below each layer's top.
    stiffness = [waves[-1][0]]
    carry: list[Array] = []
    for down, sinking in waves[-2::-1]:
        up, rising = _MIRROR @ down @ _MIRROR, _MIRROR @ sinking @ _MIRROR
        reflection = np.linalg.solve(up + stiffness[0], down - stiffness[0])
        echo = rising @ reflection @ sinking
        sinking_share = np.linalg.inv(np.eye(3) + echo)
        stiffness.insert(0, (down - up @ echo) @ sinking_share)
        carry.insert(0, (np.eye(3) + reflection) @ sinking @ sinking_share)

    # Downwards: the motion at each layer's top, one column for each load.
    motion = [np.linalg.inv(stiffness[0])]
    for each in carry:
        motion.append(each @ motion[-1])

    integrands = []
    for j in sources:
        traction = -(stiffness[j] @ motion[j]).transpose(1, 2, 0)
        radial, upright, sh = k * motion[j][:, 0, 0], k * motion[j][:, 0, 1], k * motion[j][:, 2, 2]
        lame = modulus[j] - 2 * rigidity[j]
        stretch = (traction[1, :2] - lame * np.array([radial, upright])) / modulus[j]
        shear, upright_shear, sh_shear = traction[[0, 0, 2], [0, 1, 2]] / rigidity[j]
        order_0 = [upright, stretch[1], shear + sh_shear]
        order_1 = [upright_shear, radial, stretch[0], radial + sh]
        integrands.append([*order_0, *order_1, upright, sh_shear - shear, sh - radial])
    return np.array(integrands)
