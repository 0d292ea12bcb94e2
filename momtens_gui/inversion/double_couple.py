"""The pure double couple that fits best: a Lagrange multiplier on the determinant, and Gauss-Newton steps."""

from functools import cache

import numpy as np

from momtens_gui.core import tensor
from momtens_gui.core.arrays import Array
from momtens_gui.inversion.linear import DEVIATORIC, solve_stack

_STEP_LENGTHS = np.array([0.0, 0.03, 0.12, 0.4, 1.0, 2.5, 8.0])
_ITERATIONS = 60
_SETTLED = 1e-9
_GRID_STARTS = 5


@cache
def coarse_grid(step_deg: float = 20.0) -> Array:
    """Unit double couples (k, 6) spread about evenly. Each has a plane that dips 45 degrees or more."""
    planes = [
        (strike, dip, rake)
        for dip in np.arange(90, 30, -step_deg)
        for strike in np.linspace(0, 360, round(360 * np.sin(np.radians(dip)) / step_deg), endpoint=False)
        for rake in np.arange(-180, 180, step_deg)
        if dip < 90 or strike < 180
    ]
    return tensor.from_plane(*np.transpose(planes))


def best_double_couples(matrices: Array, sides: Array) -> Array:
    """Double couples (n, 6) in N m for normal equations (n, 6, 6) and (n, 6).

    Data rich in CLVD have several minima, so the deviatoric solution and the best nodes of a grid all serve as starts.
    """
    grid = coarse_grid()
    nodes = np.argsort(-_gains(matrices, sides, grid[None])[0], axis=1)[:, :_GRID_STARTS]
    starts = np.concatenate([solve_stack(matrices, sides, DEVIATORIC)[:, None], grid[nodes]], axis=1)
    count = starts.shape[1]
    found = descend(np.repeat(matrices, count, axis=0), np.repeat(sides, count, axis=0), starts.reshape(-1, 6))
    return _best_of(matrices, sides, found.reshape(starts.shape))[0]


def descend(matrices: Array, sides: Array, starts: Array) -> Array:
    """The double couples (n, 6) in N m at the minima nearest to some tensors (n, 6).

    Each step solves the bordered system. It is safeguarded: of several step lengths, each brought back to a double
    couple, the best is kept, so the constraint always holds and the misfit never grows.
    """
    current, gain = _best_of(matrices, sides, starts[:, None])
    moving = np.flatnonzero(gain > 0)
    for _ in range(_ITERATIONS):
        if not len(moving):
            break
        system = matrices[moving], sides[moving]
        steps = _bordered_step(*system, current[moving])
        current[moving], reached = _best_of(*system, current[moving, None] + _STEP_LENGTHS[:, None] * steps[:, None])
        improved = reached > gain[moving] * (1 + _SETTLED)
        gain[moving] = reached
        moving = moving[improved]
    return current


def _bordered_step(matrices: Array, sides: Array, tensors: Array) -> Array:
    """Solve [[H, g], [g, 0]] [step, multiplier] = [b - H a, 0], with g the gradient of the determinant (now zero)."""
    rows = tensor.to_matrix(tensor.unit(tensors))
    cofactors = np.cross(rows[:, [1, 2, 0]], rows[:, [2, 0, 1]])
    scale = np.trace(matrices, axis1=1, axis2=2)
    bordered, right = np.zeros((len(sides), 6, 6)), np.zeros((len(sides), 6, 1))
    bordered[:, :5, :5] = DEVIATORIC @ matrices @ DEVIATORIC.T / scale[:, None, None] + 1e-10 * np.eye(5)
    bordered[:, 5, :5] = bordered[:, :5, 5] = np.einsum("nij,mij->nm", cofactors, tensor.to_matrix(DEVIATORIC))
    right[:, :5, 0] = (sides - np.einsum("nij,nj->ni", matrices, tensors)) @ DEVIATORIC.T / scale[:, None]
    return np.linalg.solve(bordered, right)[:, :5, 0] @ DEVIATORIC


def _best_of(matrices: Array, sides: Array, trials: Array) -> tuple[Array, Array]:
    """Of the double couples nearest to trials (n, k, 6), the best at its best moment, and the misfit it removes."""
    mechanisms = tensor.nearest_double_couple(trials)
    gains, moments = _gains(matrices, sides, mechanisms)
    best = np.arange(len(sides)), np.argmax(gains, axis=1)
    return mechanisms[best] * moments[best][:, None], gains[best]


def _gains(matrices: Array, sides: Array, mechanisms: Array) -> tuple[Array, Array]:
    cross = (mechanisms @ sides[:, :, None])[..., 0]
    moments = cross / np.maximum(np.sum(mechanisms @ matrices * mechanisms, axis=-1), 1e-300)
    return moments * cross, moments
