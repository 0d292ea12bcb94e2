"""Faults that show in a record by itself: no signal, gaps, clipping, too little length."""

import numpy as np

from momtens_gui.core.arrays import Array
from momtens_gui.core.records import Record, Span

_HARMLESS_GAP_S = 1.0


def spans(flags: Array, start_s: float, interval_s: float) -> tuple[Span, ...]:
    """The times that each run of true flags covers."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
    return tuple((float(a), float(b)) for a, b in start_s + interval_s * edges)


def is_dead(samples: Array) -> bool:
    """Whether a channel holds nothing: it is constant for most of its length, or flips among a few counts."""
    present = samples[np.isfinite(samples)]
    if len(present) < 16 or np.mean(np.diff(present) == 0) > 0.95:
        return True
    return bool(np.ptp(present) <= 3 and np.all(present == np.rint(present)))


def clipped_spans(samples: Array, start_s: float, interval_s: float) -> tuple[Span, ...]:
    """Where the samples pile up against a ceiling or a floor, which may lie below the digitiser's limit.

    A smooth wave spends little more time in the top 3 % of its range than in the 3 % below that.
    """
    centred = samples - np.median(samples)
    flags = np.zeros(len(samples), dtype=bool)
    for side in (centred, -centred):
        peak = side.max()
        top = side > 0.97 * peak
        below = np.count_nonzero(side > 0.88 * peak) - np.count_nonzero(top)
        if peak > 0.3 * np.abs(centred).max() and np.count_nonzero(top) > 3 * below + 8:
            flags |= top
    found = spans(flags, start_s, interval_s)
    return ((found[0][0], found[-1][1]),) if found else ()


def shortfall(record: Record, start_s: float, end_s: float) -> str | None:
    """Why the record does not cover a window, if it does not."""
    if record.start_s > start_s or record.end_s < end_s:
        return (
            f"too short: it covers {record.start_s:.0f} to {record.end_s:.0f} s after the origin, "
            f"and {start_s:.0f} to {end_s:.0f} s are needed"
        )
    return None


def damage(record: Record, start_s: float, end_s: float) -> str | None:
    """The gap or the clipping that spoils a window, if any does."""
    for first, last in record.gaps:
        if first < end_s and last > start_s and last - first > _HARMLESS_GAP_S:
            return f"gap of {last - first:.0f} s at {first:.0f} s after the origin"
    for first, last in record.clipped:
        if first < end_s and last > start_s:
            return f"clipped from {first:.0f} s after the origin"
    return None
