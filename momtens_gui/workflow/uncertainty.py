"""90 % intervals: the spread of resampled stations, widened for few stations and for error in the Earth model."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from momtens_gui.core.arrays import Array
from momtens_gui.core.solution import Interval, Uncertainty
from momtens_gui.inversion.uncertainty import Spread, resample
from momtens_gui.workflow.context import Context, Outcome

# Beyond this angle another mechanism is a rival to the best, and not a part of its spread.
_RIVAL_DEG = 35.0
_LEAST_RESIDUAL = 0.15


@dataclass(frozen=True)
class Allowance:
    """The 90 % errors that a wrong Earth model leaves however many stations there are.

    The depth's is `depth_km` plus `depth_share` of the depth. `benchmarks/calibration.py` tunes and tests these.
    """

    kagan_deg: float
    depth_km: float
    depth_share: float
    mw: float


ALLOWANCES = {
    "spectra": Allowance(3.0, 2.0, 0.05, 0.04),
    "teleseismic": Allowance(3.0, 1.0, 0.04, 0.06),
    "regional": Allowance(4.0, 1.5, 0.08, 0.06),
    "joint": Allowance(3.0, 1.0, 0.04, 0.04),
}


def family_of(outcome: Outcome) -> str:
    """The key of an outcome's allowance."""
    kinds = [data.kind for data in outcome.objective.data_sets if data.kind != "polarities"]
    return kinds[0] if len(kinds) == 1 else "joint"


def spread_of(context: Context, outcome: Outcome) -> Spread:
    solution = outcome.solution
    source = "dc" if solution.method.startswith("amplitude") else context.settings.source
    ambiguous = bool(solution.equivalent)
    return resample(outcome.objective, solution.best, source, ambiguous, context.settings.uncertainty, context.progress)


def estimate(context: Context, outcome: Outcome) -> Uncertainty:
    """For any solution that has a moment and a depth."""
    best, floor_km = outcome.solution.best, context.models.at_source(context.origin).water_depth_m / 1000
    allowance = ALLOWANCES[family_of(outcome)]
    return intervals(spread_of(context, outcome), best.depth_km or 0.0, best.mw or 0.0, floor_km, allowance)


def intervals(spread: Spread, depth_km: float, mw: float, floor_km: float, allowance: Allowance) -> Uncertainty:
    """The intervals about a solution's depth and magnitude."""
    stations = len(spread.influences)
    # The bootstrap's spread is too narrow for a small sample, as the normal distribution is beside Student's.
    widening = 1 + 3 / max(stations - 1, 1)

    def about(value: float, changes: Array, from_model: float) -> Interval:
        low, high = np.hypot(widening * np.quantile(changes, [0.05, 0.95]), from_model)
        return float(value - low), float(value + high)

    kagan_deg = float(np.hypot(widening * np.quantile(spread.kagan_deg, 0.9), allowance.kagan_deg))
    shallow, deep = about(depth_km, spread.depth_km, allowance.depth_km + allowance.depth_share * depth_km)
    return Uncertainty(
        min(max(kagan_deg, _rival_deg(spread, stations)), 120.0),
        (max(shallow, min(floor_km, depth_km)), deep),
        about(mw, spread.mw, allowance.mw),
        spread.mechanisms,
        spread.influences,
    )


def _rival_deg(spread: Spread, stations: int) -> float:
    """The angle to the farthest distinct mechanism that so few stations cannot tell from the best; else 0.

    Resampling misses these where every station fits a wrong source equally well. This is an F test in which a
    station counts as about two data.
    """
    angles_deg, residuals = spread.rivals.T
    least = residuals.min()
    close = residuals**2 <= least**2 + max(least, _LEAST_RESIDUAL) ** 2 * 2 / max(2 * stations - 4, 1)
    farthest = float(angles_deg[close].max())
    return farthest if farthest > _RIVAL_DEG else 0.0
