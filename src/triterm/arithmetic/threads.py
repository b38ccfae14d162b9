"""Run independent jobs on threads. No thread outlives its call, so a later fork is safe."""

import os
import threading
from collections.abc import Callable, Sequence
from typing import TypeVar

from triterm._native.core import Monitor
from triterm.arithmetic.precision import precision_is_held
from triterm.arithmetic.progress import report

Job = TypeVar("Job")
Result = TypeVar("Result")

_SECONDS_FOR_A_THREAD = 1e-3


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def run_jobs(
    work: Callable[[Job, Monitor], Result], jobs: Sequence[Job], workers: int | None, seconds: float, stage: str
) -> list[Result]:
    """Return [work(job, monitor) for job in jobs]; seconds is a rough cost of them all on one thread.

    Callers cut their jobs without regard to workers, which is why any number of them gives the same bits.
    """
    if len(jobs) == 1 or precision_is_held():
        workers = 1
    elif workers is None:
        workers = min(usable_cores(), int(seconds / _SECONDS_FOR_A_THREAD))
    monitor = Monitor()
    results: dict[int, Result] = {}
    waiting = iter(range(len(jobs)))

    def drain() -> None:
        try:
            for position in waiting:
                if monitor.failure is not None:
                    return
                results[position] = work(jobs[position], monitor)
                report(stage, len(results), len(jobs))
        except BaseException as failure:
            monitor.failure = monitor.failure or failure

    others = [threading.Thread(target=drain) for _ in range(min(workers, len(jobs)) - 1)]
    try:
        for thread in others:
            thread.start()
        drain()
        for thread in others:
            while thread.is_alive():
                thread.join(0.1)  # A wait without a time limit ignores Ctrl-C on Windows.
    except BaseException as failure:
        monitor.failure = failure
        raise
    if monitor.failure is not None:
        raise monitor.failure
    return [results[position] for position in range(len(jobs))]
