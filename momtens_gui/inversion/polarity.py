"""P first motions: the manual's smoothing, their residual, and the mechanisms that they allow on their own."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from momtens_gui.core import tensor
from momtens_gui.core.arrays import Array
from momtens_gui.core.solution import Candidate, FirstMotions, six
from momtens_gui.inversion.dataset import Term
from momtens_gui.inversion.search import even_mechanisms

_TRIAL_COUNT = 30_000
_ANGLE_ERROR_DEG = 6.0
_ANGLE_TRIALS = 12
_BAD_SHARE = 0.1
_FAMILY_DEG = 45.0
_LEAST_FAMILY_SHARE = 0.1


def smoothed(motions: FirstMotions, angle_deg: float) -> FirstMotions:
    """One polarity for each group of rays within `angle_deg` of a central one, if |n+ - n-| >= sqrt(n).

    The fullest groups form first, and ties go by direction, so the order of the rows does not matter.
    """
    order = np.lexsort((np.array(motions.stations), motions.sign, motions.takeoff_deg, motions.azimuth_deg % 360))
    rays = tensor.ray_vectors(motions.azimuth_deg, motions.takeoff_deg)[order]
    signs, names = motions.sign[order], [motions.stations[i] for i in order]
    near = np.concatenate([block @ rays.T for block in np.array_split(rays.astype(np.float32), 1 + len(rays) // 512)])
    near = near >= np.cos(np.radians(angle_deg)) - 1e-6
    free, crowd, groups = np.ones(len(rays), dtype=bool), near.sum(axis=1), []
    while free.any():
        members = np.flatnonzero(near[np.argmax(crowd * free)] & free)
        free[members] = False
        crowd -= near[members].sum(axis=0)
        majority = signs[members].sum()
        if majority**2 >= len(members):
            groups.append(
                (rays[members].mean(axis=0), np.sign(majority), " ".join(filter(None, (names[i] for i in members))))
            )
    north, east, down = np.array([ray for ray, _, _ in groups]).reshape(-1, 3).T
    return FirstMotions(
        np.degrees(np.arctan2(east, north)) % 360,
        np.degrees(np.arctan2(np.hypot(north, east), down)),
        np.array([sign for _, sign, _ in groups], dtype=int),
        tuple(name for _, _, name in groups),
    )


def _wrong(rays: Array, signs: Array, mechanisms: Array) -> Array:
    """Whether each polarity contradicts each mechanism (polarity, k)."""
    return (signs[:, None] * tensor.dyad(rays, rays)).astype(np.float32) @ mechanisms.T.astype(np.float32) <= 0


@dataclass(frozen=True, eq=False)
class PolarityData:
    """Selected first motions, and the `original` ones from which they were smoothed. No depth changes their fit."""

    motions: FirstMotions
    original: FirstMotions
    depths_km: Array = field(default_factory=lambda: np.zeros(1))
    kind: str = "polarities"

    @property
    def stations(self) -> tuple[str, ...]:
        return tuple(f"polarity {i + 1} {name}".strip()[:40] for i, name in enumerate(self.motions.stations))

    @property
    def rays(self) -> Array:
        return tensor.ray_vectors(self.motions.azimuth_deg, self.motions.takeoff_deg)

    def share_wrong(self, mechanisms: Array) -> Array:
        """The manual's residual of mechanisms (k, 6)."""
        return _wrong(self.rays, self.motions.sign, mechanisms).mean(axis=0)

    def terms(self, mechanisms: Array, depth_index: int) -> tuple[Term, ...]:
        wrong = _wrong(self.rays, self.motions.sign, mechanisms)
        return (Term("polarities", np.ones(len(wrong)), wrong.astype(float), root=False),)

    def fits(self, source: Candidate, depth_index: int) -> dict[str, Any]:
        return {"polarities": self.motions, "original_polarities": self.original}


def acceptable(data: PolarityData, seed: int) -> Array:
    """The double couples (k, 6) that fit nearly as well as the best, with the rays disturbed a little in each trial.

    A tenth of the readings may be wrong, or a twentieth more than the best mechanism needs (Hardebeck & Shearer 2002).
    """
    rng, mechanisms, signs = np.random.default_rng(seed), even_mechanisms(_TRIAL_COUNT), data.motions.sign
    blocks = np.array_split(mechanisms, 1 + len(signs) // 50)
    accepted = np.zeros(len(mechanisms), dtype=bool)
    for trial in range(_ANGLE_TRIALS):
        rays = data.rays + rng.normal(0, np.radians(_ANGLE_ERROR_DEG) / np.sqrt(2), data.rays.shape) * (trial > 0)
        wrong = np.concatenate([_wrong(rays, signs, block).sum(axis=0) for block in blocks])
        accepted |= wrong <= max(
            wrong.min() + max(round(_BAD_SHARE / 2 * len(signs)), 2), round(_BAD_SHARE * len(signs))
        )
    return mechanisms[accepted]


def families(data: PolarityData, mechanisms: Array) -> list[Candidate]:
    """The mean of each separate group of acceptable mechanisms, the largest first."""
    mechanisms = mechanisms[:: 1 + len(mechanisms) // 3000]
    rest = mechanisms
    found: list[Candidate] = []
    while not found or len(rest) >= _LEAST_FAMILY_SHARE * len(mechanisms):
        centre, members = _densest(rest)
        if found and members.sum() < _LEAST_FAMILY_SHARE * len(mechanisms):
            break
        if all(tensor.kagan_deg(centre, other.mechanism) > _FAMILY_DEG for other in found):
            found.append(Candidate(six(centre), None, None, float(data.share_wrong(centre[None])[0])))
        rest = rest[~members]
    return found


def _densest(mechanisms: Array) -> tuple[Array, Array]:
    """The mean of the mechanisms around the most crowded one, and which those are."""
    seeds = mechanisms[:: 1 + len(mechanisms) // 100]
    centre = seeds[np.argmax((tensor.kagan_deg(seeds[:, None], mechanisms) < _FAMILY_DEG).sum(axis=1))]
    for _ in range(8):
        members = tensor.kagan_deg(centre, mechanisms) < _FAMILY_DEG
        centre = tensor.nearest_double_couple(mechanisms[members].mean(axis=0))
    return centre, members
