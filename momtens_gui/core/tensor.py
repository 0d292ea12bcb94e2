"""Moment tensor algebra. Every convention lives here.

A tensor is six numbers (xx, yy, zz, xy, xz, yz) with x north, y east and z down. Strike, dip and rake are in degrees,
as in Aki & Richards. Functions that say so take stacks of tensors, shaped (..., 6).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from momtens_gui.core.arrays import Array

USE_NAMES = ("mrr", "mtt", "mpp", "mrt", "mrp", "mtp")
DYNE_CM_PER_NM = 1e7

_ROWS = np.array([0, 1, 2, 0, 0, 1])
_COLUMNS = np.array([0, 1, 2, 1, 2, 2])
_SQUARE = np.array([[0, 3, 4], [3, 1, 5], [4, 5, 2]])
_MULTIPLICITY = np.array([1.0, 1, 1, 2, 2, 2])
_USE_ORDER = np.array([2, 0, 1, 4, 5, 3])
_USE_SIGNS = np.array([1.0, 1, 1, 1, -1, -1])
_HALF_TURNS = np.array([[1.0, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])
_ROUNDING = 1e-9


class Plane(NamedTuple):
    strike: float
    dip: float
    rake: float


class Axis(NamedTuple):
    """A principal axis on the lower hemisphere, and its eigenvalue."""

    trend: float
    plunge: float
    value: float


class Parts(NamedTuple):
    """Shares in per cent. Their magnitudes add to 100; `iso` is negative for an implosion."""

    dc: float
    clvd: float
    iso: float


def to_matrix(tensor: ArrayLike) -> Array:
    """(..., 6) to (..., 3, 3)."""
    return np.asarray(tensor, dtype=float)[..., _SQUARE]


def from_matrix(matrix: ArrayLike) -> Array:
    """(..., 3, 3) to (..., 6)."""
    return np.asarray(matrix, dtype=float)[..., _ROWS, _COLUMNS]


def to_use(tensor: ArrayLike) -> Array:
    """Up-south-east components of a stack, in the order of USE_NAMES."""
    return np.asarray(tensor, dtype=float)[..., _USE_ORDER] * _USE_SIGNS


def from_use(components: ArrayLike) -> Array:
    """The stack whose up-south-east components are given in the order of USE_NAMES."""
    return (np.asarray(components, dtype=float) * _USE_SIGNS)[..., np.argsort(_USE_ORDER)]


def dyad(a: Array, b: Array) -> Array:
    """The six coefficients c for which a.M.b = c @ tensor, for stacks of vectors (..., 3)."""
    return (a[..., _ROWS] * b[..., _COLUMNS] + a[..., _COLUMNS] * b[..., _ROWS]) * (_MULTIPLICITY / 2)


def from_fault(normal: Array, slip: Array) -> Array:
    """Unit double couples from stacks of unit normals and slip vectors."""
    return dyad(normal, slip) * (2 / _MULTIPLICITY)


def fault_vectors(strike: ArrayLike, dip: ArrayLike, rake: ArrayLike) -> tuple[Array, Array]:
    """The upward normal and the hanging wall's slip, each (..., 3)."""
    angles = np.radians(np.array(np.broadcast_arrays(strike, dip, rake), dtype=float))
    (sin_s, sin_d, sin_r), (cos_s, cos_d, cos_r) = np.sin(angles), np.cos(angles)
    normal = np.stack([-sin_d * sin_s, sin_d * cos_s, -cos_d], axis=-1)
    slip = [cos_r * cos_s + cos_d * sin_r * sin_s, cos_r * sin_s - cos_d * sin_r * cos_s, -sin_r * sin_d]
    return normal, np.stack(slip, axis=-1)


def from_plane(strike: ArrayLike, dip: ArrayLike, rake: ArrayLike) -> Array:
    """Double couples of unit moment. The angles broadcast."""
    return from_fault(*fault_vectors(strike, dip, rake))


def scalar_moment(tensor: ArrayLike) -> Array:
    """M0 = sqrt(sum of Mij^2 / 2) of a stack."""
    return np.sqrt(np.square(np.asarray(tensor, dtype=float)) @ _MULTIPLICITY / 2)


def unit(tensor: ArrayLike) -> Array:
    """A stack scaled to M0 = 1."""
    return np.asarray(tensor, dtype=float) / scalar_moment(tensor)[..., None]


def magnitude(m0_nm: float) -> float:
    """Mw, by the IASPEI formula."""
    return float((np.log10(m0_nm) - 9.1) / 1.5)


def moment_of(mw: float) -> float:
    """M0 in N m."""
    return float(10 ** (1.5 * mw + 9.1))


def half_duration_s(m0_nm: float) -> float:
    """The half duration that an earthquake of this moment typically has."""
    return float(2.26e-6 * np.cbrt(m0_nm))


def frames(tensor: ArrayLike) -> Array:
    """Right-handed principal frames (..., 3, 3) of a stack. The columns are the P, N and T axes."""
    vectors = np.linalg.eigh(to_matrix(tensor))[1]
    vectors[..., 1] = np.cross(vectors[..., 2], vectors[..., 0])
    return vectors


def trend_plunge(vectors: Array) -> tuple[Array, Array]:
    """Trend and plunge in degrees of the downward end of unit axes (..., 3)."""
    north, east, down = np.moveaxis(vectors * np.where(vectors[..., 2:] < 0, -1.0, 1.0), -1, 0)
    return np.degrees(np.arctan2(east, north)) % 360, np.degrees(np.arctan2(down, np.hypot(north, east)))


def axes(tensor: ArrayLike) -> tuple[Axis, Axis, Axis]:
    """The T, N and P axes."""
    values, vectors = np.linalg.eigh(to_matrix(tensor))
    trends, plunges = trend_plunge(vectors.T)
    t, n, p = (Axis(float(trends[i]), float(plunges[i]), float(values[i])) for i in (2, 1, 0))
    return t, n, p


def _fault_of(tensor: ArrayLike) -> tuple[Array, Array]:
    frame = frames(tensor)
    return (frame[..., 2] + frame[..., 0]) / np.sqrt(2), (frame[..., 2] - frame[..., 0]) / np.sqrt(2)


def plane_of(normal: Array, slip: Array) -> Plane:
    """Strike, dip and rake. A vertical plane gets a strike below 180; a horizontal one a rake of 0."""
    normal, slip = (np.where(np.abs(v) < _ROUNDING, 0.0, v) for v in (normal, slip))
    points_down = normal[2] > 0 or (normal[2] == 0 and (normal[0] > 0 or (normal[0] == 0 and normal[1] < 0)))
    if points_down:
        normal, slip = -normal, -slip
    tilt = np.hypot(normal[0], normal[1])
    strike = np.arctan2(-normal[0], normal[1]) if tilt > 0 else np.arctan2(slip[1], slip[0])
    along = np.array([np.cos(strike), np.sin(strike), 0.0])
    rake = np.arctan2(slip @ np.cross(normal, along), slip @ along)
    strike_deg, dip_deg, rake_deg = np.round(np.degrees([strike, np.arctan2(tilt, -normal[2]), rake]), 9) + 0.0
    return Plane(float(strike_deg % 360), float(dip_deg), 180.0 if rake_deg == -180 else float(rake_deg))


def planes(tensor: ArrayLike) -> tuple[Plane, Plane]:
    """The nodal planes of the nearest double couple, the less steep one first."""
    a, b = _fault_of(tensor)
    first, second = sorted((plane_of(a, b), plane_of(b, a)), key=lambda p: (round(p.dip, 6), p.strike))
    return first, second


def nearest_double_couple(tensor: ArrayLike) -> Array:
    """Unit double couples with the principal axes of a stack."""
    return from_fault(*_fault_of(tensor))


def parts(tensor: ArrayLike) -> Parts:
    """ISO against the largest deviatoric eigenvalue; the rest split by epsilon = |smallest / largest|."""
    values = np.linalg.eigvalsh(to_matrix(unit(tensor)))
    mean = values.mean()
    smallest, _, largest = np.sort(np.abs(values - mean))
    iso = mean / (abs(mean) + largest)
    clvd = 2 * smallest / largest if largest > _ROUNDING else 0.0
    return Parts(*(float(100 * share) for share in ((1 - abs(iso)) * (1 - clvd), (1 - abs(iso)) * clvd, iso)))


def lune(tensor: ArrayLike) -> tuple[float, float]:
    """Source type as lune longitude (-30 to 30) and latitude (90 is an explosion), in degrees."""
    low, middle, high = values = np.linalg.eigvalsh(to_matrix(unit(tensor)))
    longitude = np.arctan2(2 * middle - high - low, np.sqrt(3) * (high - low)) if high - low > _ROUNDING else 0.0
    latitude = np.arcsin(np.clip(values.sum() / np.sqrt(3) / np.linalg.norm(values), -1, 1))
    return float(np.degrees(longitude)), float(np.degrees(latitude))


def kagan_deg(a: ArrayLike, b: ArrayLike) -> Array:
    """The smallest rotation between the principal axes of two stacks, which broadcast."""
    trace = (np.sum(frames(a) * frames(b), axis=-2) @ _HALF_TURNS.T).max(axis=-1)
    return np.degrees(np.arccos(np.clip((trace - 1) / 2, -1, 1)))


def rotated(tensor: ArrayLike, rotation_vectors: Array) -> Array:
    """A tensor turned about each of the vectors (..., 3), by its length in radians."""
    angle = np.linalg.norm(rotation_vectors, axis=-1)[..., None, None]
    skew = np.cross(np.eye(3), rotation_vectors[..., None, :])
    turn = np.eye(3) + np.sinc(angle / np.pi) * skew + np.sinc(angle / (2 * np.pi)) ** 2 / 2 * (skew @ skew)
    return from_matrix(turn @ to_matrix(tensor) @ np.swapaxes(turn, -1, -2))


def equivalents(tensor: ArrayLike) -> Array:
    """The four tensors (4, ..., 6) with the same surface-wave amplitudes.

    They are: the tensor, the tensor turned half round the vertical, and both with the slip reversed.
    """
    same = np.asarray(tensor, dtype=float)
    turned = same * np.array([1.0, 1, 1, 1, -1, -1])
    return np.stack([same, turned, -same, -turned])


def ray_vectors(azimuth_deg: ArrayLike, takeoff_deg: ArrayLike) -> Array:
    """Unit vectors (..., 3) of rays that leave at an angle from the downward vertical."""
    azimuth, takeoff = np.radians(np.array(np.broadcast_arrays(azimuth_deg, takeoff_deg), dtype=float))
    return np.stack([np.sin(takeoff) * np.cos(azimuth), np.sin(takeoff) * np.sin(azimuth), np.cos(takeoff)], axis=-1)


def p_radiation(tensor: ArrayLike, azimuth_deg: ArrayLike, takeoff_deg: ArrayLike) -> Array:
    """The P amplitude of one tensor along rays; positive is compression."""
    rays = ray_vectors(azimuth_deg, takeoff_deg)
    return dyad(rays, rays) @ np.asarray(tensor, dtype=float)
