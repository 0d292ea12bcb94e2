"""Progress reports, cancellation and the one thread pool on which kernels run."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import cache
from typing import TypeVar

from momtens_gui.core.errors import Cancelled

Item = TypeVar("Item")
Result = TypeVar("Result")

_POOL_NAME = "momtens-kernel"


@dataclass(frozen=True)
class Progress:
    """Tells a listener how far a task is, and stops the task once `cancel` is set."""

    listener: Callable[[float, str], None] | None = None
    cancel: threading.Event = field(default_factory=threading.Event)
    start: float = 0.0
    end: float = 1.0

    def check(self) -> None:
        """Raise Cancelled if the user has asked to stop."""
        if self.cancel.is_set():
            raise Cancelled

    def report(self, fraction: float, text: str) -> None:
        """Say that `fraction` of this task is done and what comes now."""
        self.check()
        if self.listener is not None:
            self.listener(self._overall(fraction), text)

    def part(self, start: float, end: float) -> Progress:
        """The progress of a step that fills this task from `start` to `end`."""
        return replace(self, start=self._overall(start), end=self._overall(end))

    def _overall(self, fraction: float) -> float:
        return self.start + fraction * (self.end - self.start)


SILENT = Progress()


def thread_count() -> int:
    """Threads for kernels: MOMTENS_THREADS, else the cores that this process may use."""
    chosen = os.environ.get("MOMTENS_THREADS", "")
    if chosen.isdecimal() and int(chosen) > 0:
        return int(chosen)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _pool(threads: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(threads, thread_name_prefix=_POOL_NAME)


def parallel_map(
    function: Callable[[Item], Result], items: Iterable[Item], progress: Progress = SILENT, text: str = ""
) -> list[Result]:
    """`function` of each item, in order, on the shared pool. Cancelling takes effect between items."""
    chunks = list(items)

    def run(item: Item) -> Result:
        progress.check()
        return function(item)

    threads = thread_count()
    # A pool thread that waited for the pool could wait for ever.
    inline = threads == 1 or len(chunks) < 2 or threading.current_thread().name.startswith(_POOL_NAME)
    results = []
    for result in map(run, chunks) if inline else _pool(threads).map(run, chunks):
        results.append(result)
        if text:
            progress.report(len(results) / len(chunks), text)
    return results
