"""Least squares for the weights of the elementary tensors of Kikuchi & Kanamori (1991)."""

from dataclasses import dataclass

import numpy as np

from momtens_gui.core import tensor
from momtens_gui.core.arrays import Array
from momtens_gui.core.errors import InputError

# Five double couples and an explosion, as rows of (xx, yy, zz, xy, xz, yz).
ELEMENTARY = np.array(
    [
        [0.0, 0, 0, 1, 0, 0],
        [1, -1, 0, 0, 0, 0],
        [0, 0, 0, 0, 0, 1],
        [0, 0, 0, 0, 1, 0],
        [-1, 0, 1, 0, 0, 0],
        [1, 1, 1, 0, 0, 0],
    ]
)
DEVIATORIC = ELEMENTARY[:5]
_NEGLIGIBLE = 1e-5
_UNRESOLVED_AMPLIFICATION = 12.0


@dataclass(frozen=True, eq=False)
class LinearFit:
    """The tensor in N m, the singular values over the largest, and the components that the data hardly feel."""

    tensor_nm: Array
    singular_values: tuple[float, ...]
    unresolved: tuple[str, ...]


def basis_of(source: str) -> Array:
    """The elementary tensors of a `full` source, else the five without a change of volume."""
    return ELEMENTARY if source == "full" else DEVIATORIC


def solve(kernels: Array, samples: Array, basis: Array = DEVIATORIC, solver: str = "svd") -> LinearFit:
    """Fit weighted samples with weighted kernels (sample, 6), by `svd`, `qr` or the `normal` equations.

    A component is unresolved if noise moves it 12 times as far as it moves the best-resolved combination.
    """
    design = kernels @ basis.T
    left, values, right = np.linalg.svd(design, full_matrices=False)
    felt = values > _NEGLIGIBLE * values[0]
    if solver == "svd":
        weights = right[felt].T @ (samples @ left[:, felt] / values[felt])
    elif not felt.all():
        raise InputError(
            f"The records leave part of the tensor wholly undetermined, which the {solver} solver cannot handle. "
            "Choose the svd solver, or add other phases or components."
        )
    elif solver == "qr":
        orthogonal, triangular = np.linalg.qr(design)
        weights = np.linalg.solve(triangular, samples @ orthogonal)
    else:
        weights = np.linalg.solve(design.T @ design, samples @ design)
    relative = values / values[0]
    amplification = np.linalg.norm(tensor.to_use(right @ basis) / np.maximum(relative, _NEGLIGIBLE)[:, None], axis=0)
    weak = [name.capitalize() for name in np.array(tensor.USE_NAMES)[amplification > _UNRESOLVED_AMPLIFICATION]]
    return LinearFit(weights @ basis, tuple(relative.tolist()), tuple(weak))


def solve_stack(matrices: Array, sides: Array, basis: Array) -> Array:
    """The tensors (n, 6) that solve normal equations (n, 6, 6) and (n, 6), without what the data do not feel."""
    inverses = np.linalg.pinv(basis @ matrices @ basis.T, rcond=_NEGLIGIBLE**2, hermitian=True)
    return np.einsum("nij,nj->ni", inverses, sides @ basis.T) @ basis
