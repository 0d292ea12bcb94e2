"""What a benchmark reports, and how it takes times. A benchmark is a module here with `measure()`."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from threadpoolctl import threadpool_limits

SHARED = Path(__file__).resolve().parent.parent.parent / "shared"


@dataclass(frozen=True)
class Figure:
    """A measured value, its target, and the peer or baseline from the same run."""

    name: str
    value: float
    unit: str
    at_most: float | None = None
    at_least: float | None = None
    beside: str = ""

    @property
    def holds(self) -> bool:
        return (self.at_most is None or self.value <= self.at_most) and (
            self.at_least is None or self.value >= self.at_least
        )

    def __str__(self) -> str:
        bounds = [f"{sign} {bound:g}" for sign, bound in ((">=", self.at_least), ("<=", self.at_most)) if bound]
        verdict = ("ok" if self.holds else "SHORT") if bounds else ""
        return f"{self.name:62} {self.value:8.3g} {self.unit:6} {', '.join(bounds):14} {verdict:5} {self.beside}"


def seconds(task: Callable[[], object], repeats: int = 3, clock: Callable[[], float] = time.perf_counter) -> float:
    """The shortest of some runs."""
    taken = []
    for _ in range(repeats):
        start = clock()
        task()
        taken.append(clock() - start)
    return min(taken)


@contextmanager
def cores(count: int) -> Iterator[None]:
    """Run our kernels on this many threads, and the linear algebra library on one."""
    before = os.environ.get("MOMTENS_THREADS", "")
    os.environ["MOMTENS_THREADS"] = str(count)
    try:
        with threadpool_limits(1):
            yield
    finally:
        os.environ["MOMTENS_THREADS"] = before
