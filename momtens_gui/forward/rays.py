"""Rays through the crust and mantle of ak135."""

from functools import cache
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from momtens_gui.core.arrays import Array
from momtens_gui.core.geodesy import EARTH_RADIUS_M
from momtens_gui.core.resources import shipped

Wave = Literal["P", "S"]

_RAYS_PER_SHELL = 8
_UPGOING_RAYS = 90
_SHALLOWEST_KM = 0.001
_SMOOTHING_DEG = 4.0


class Arrivals(NamedTuple):
    """Take-off angles count from the downward vertical."""

    time_s: Array
    ray_parameter_s_per_rad: Array
    takeoff_deg: Array


class _Shells(NamedTuple):
    """Radius over speed, in s, at the top and bottom of shells in which it is a power of the radius."""

    top: Array
    bottom: Array
    power: Array


@cache
def _profile(wave: Wave) -> tuple[Array, Array]:
    depth_km, vp, vs = np.loadtxt(shipped("resources") / "ak135.txt").T
    return depth_km, 1000 * (vp if wave == "P" else vs)


def source_speed(wave: Wave, depth_km: float) -> float:
    """The speed in m/s at a depth; on an interface, below it."""
    return float(np.interp(max(depth_km, 0) + 1e-9, *_profile(wave)))


def _shells(wave: Wave, from_km: float, to_km: float) -> _Shells:
    depths_km, speeds = _profile(wave)
    edges_km = np.unique(np.clip(depths_km, from_km, to_km))
    radii_m = EARTH_RADIUS_M - 1000 * edges_km
    top = radii_m[:-1] / np.interp(edges_km[:-1] + 1e-9, depths_km, speeds)
    bottom = radii_m[1:] / np.interp(edges_km[1:] - 1e-9, depths_km, speeds)
    return _Shells(top, bottom, np.log(top / bottom) / np.log(radii_m[:-1] / radii_m[1:]))


def _descent(shells: _Shells, ray_parameters: Array) -> Array:
    """Arc in radians and time in s (2, ray) down through the shells, or to where a ray turns."""
    p = ray_parameters[:, None]
    top, bottom = (np.sqrt(np.maximum(edge**2 - p**2, 0)) for edge in shells[:2])
    return np.array([np.arctan2(top, p) - np.arctan2(bottom, p), top - bottom]) @ (1 / shells.power)


def first_arrival(wave: Wave, depth_km: float, distances_deg: ArrayLike) -> Arrivals:
    """The earliest P or S at the surface, whether it leaves up or down. Past the core's edge it is diffracted."""
    depth_km = round(max(depth_km, 0), 3) or _SHALLOWEST_KM
    above, below = _shells(wave, 0, depth_km), _shells(wave, depth_km, np.inf)
    up = above.bottom[-1] * np.sin(np.linspace(0, np.pi / 2, _UPGOING_RAYS))
    down = (below.top - np.linspace(0, 1, _RAYS_PER_SHELL)[:, None] ** 2 * (below.top - below.bottom)).T.ravel()
    p = np.concatenate([up, down])
    arcs, times = _descent(above, p) + 2 * np.pad(_descent(below, down), ((0, 0), (len(up), 0)))
    p, times, arcs = np.append(p, p[-1]), np.append(times, times[-1] + p[-1] * np.pi), np.append(arcs, arcs[-1] + np.pi)

    wanted = np.radians(np.asarray(distances_deg, dtype=float))[..., None]
    widths = np.diff(arcs)
    share = (wanted - arcs[:-1]) / np.where(widths == 0, 1e-30, widths)
    slopes = p[:-1] + share * np.diff(p)
    trials = np.where((share >= 0) & (share <= 1), times[:-1] + share * widths * (p[:-1] + slopes) / 2, np.inf)
    trials[..., len(up) - 1] = np.inf
    first = np.argmin(trials, axis=-1)
    time_s, found = (np.take_along_axis(each, first[..., None], -1)[..., 0] for each in (trials, slopes))
    upgoing = first < len(up)
    angle_deg = np.degrees(np.arcsin(np.minimum(found / np.where(upgoing, above.bottom[-1], below.top[0]), 1)))
    return Arrivals(time_s, found, np.where(upgoing, 180 - angle_deg, angle_deg))


class MantleRay(NamedTuple):
    """A ray between two points of the surface: its horizontal slowness in s/m, and how that changes per metre."""

    time_s: float
    slowness: float
    slowness_gradient: float


@cache
def _surface_table(wave: Wave, reflected: bool) -> tuple[Array, Array, Array]:
    """Distances in degrees, times and ray parameters."""
    if not reflected:
        distances_deg = np.arange(0, 100, 0.5)
        return distances_deg, *first_arrival(wave, 0, distances_deg)[:2]
    shells = _shells(wave, 0, np.inf)
    p = shells.bottom[-1] * np.sin(np.linspace(0, np.pi / 2, _UPGOING_RAYS))
    arcs, times_s = 2 * _descent(shells, p)
    return np.degrees(arcs), times_s, p


def mantle_ray(wave: Wave, distance_deg: float, reflected: bool = False) -> MantleRay:
    """The direct ray, or that `reflected` by the core. The gradient is smoothed, as long waves feel no kinks in it."""
    distances_deg, times_s, p = _surface_table(wave, reflected)
    nearer, here, farther = (
        np.interp(distance_deg + _SMOOTHING_DEG * np.arange(-1, 2), distances_deg, p) / EARTH_RADIUS_M
    )
    gradient = (farther - nearer) / (2 * np.radians(_SMOOTHING_DEG) * EARTH_RADIUS_M)
    return MantleRay(float(np.interp(distance_deg, distances_deg, times_s)), float(here), float(gradient))


def surface_reflection_lag_s(wave: Wave, distance_deg: float) -> float:
    """How long PP follows P, or SS follows S, from a shallow source."""
    return 2 * mantle_ray(wave, distance_deg / 2).time_s - mantle_ray(wave, distance_deg).time_s
