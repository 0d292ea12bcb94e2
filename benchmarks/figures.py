"""What a benchmark reports, and how it takes times. A benchmark is a module here with `measure()`."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from subprocess import DEVNULL, PIPE

from threadpoolctl import threadpool_limits

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"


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
        return f"{self.name:66} {self.value:8.3g} {self.unit:6} {', '.join(bounds):14} {verdict:5} {self.beside}"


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


def in_new_process(*words: object, **environment: str) -> tuple[float, float, str]:
    """The seconds, the peak memory in GB and the output of a Python run, with user folders of its own. Unix only."""
    with tempfile.TemporaryDirectory() as home:
        settings = os.environ | {"MOMTENS_HOME": home, "PYTHONPATH": str(ROOT)} | environment
        start = time.perf_counter()
        command = [sys.executable, *map(str, words)]
        with subprocess.Popen(command, cwd=home, env=settings, stdout=PIPE, stderr=DEVNULL, text=True) as child:
            output = child.stdout.read()
            _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise RuntimeError(f"This failed: {' '.join(command)}")
    return time.perf_counter() - start, usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6), output


def event(word: str) -> Path:
    return next((SHARED / "events").glob(f"*{word}*"))
