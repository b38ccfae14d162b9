"""Run independent jobs on threads. No thread outlives its call, so a later fork is safe."""

import math
import os
import sys
import threading
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from triterm._native.core import Monitor
from triterm.arithmetic.precision import precision_is_held
from triterm.arithmetic.progress import report

Job = TypeVar("Job")
Result = TypeVar("Result")

_SECONDS_FOR_A_THREAD = 1e-3


def usable_cores() -> int:
    """The cores that this process may run on, or its container's quota if that is less."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    try:
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
    except (OSError, ValueError):
        return cores
    return min(cores, math.ceil(quota / period))


def default_workers() -> int:
    """One thread inside a pool of threads or processes, whose owner has already shared out the cores."""
    processes = sys.modules.get("multiprocessing")
    if threading.current_thread() is not threading.main_thread() or (processes and processes.parent_process()):
        return 1
    cap = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    return min(usable_cores(), int(cap)) if cap.isdecimal() and int(cap) else usable_cores()


def run_jobs(
    work: Callable[[Job, Monitor], Result], jobs: Sequence[Job], workers: int | None, seconds: float, stage: str
) -> list[Result]:
    """Return [work(job, monitor) for job in jobs]; seconds is a rough cost of them all on one thread.

    Callers cut their jobs without regard to workers, which is why any number of them gives the same bits.
    """
    if len(jobs) == 1 or precision_is_held():
        workers = 1
    elif workers is None:
        worthwhile = int(seconds / _SECONDS_FOR_A_THREAD)
        workers = min(default_workers(), worthwhile) if worthwhile > 1 else 1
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
