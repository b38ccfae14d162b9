"""What the benchmarks share: a clean environment, timing beside a peer, and a Markdown table."""

import math
import os
import platform
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

from triterm._native.core import kernel_name
from triterm.arithmetic.threads import usable_cores

_UNSET = ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE")  # They can slow a peer down.
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_FEWEST_RUNS, _MOST_RUNS, _SECONDS_FOR_A_ROW = 3, 200, 2.0

Call = Callable[[], Any]


@dataclass(frozen=True)
class Row:
    """A line of the table. measure() returns its cells: triterm, peer, peer's time, ratio, target, met."""

    work: str
    measure: Callable[[], list[str]]


def target(with_avx512: float, without: float) -> float:
    return with_avx512 if kernel_name() == "avx512" else without


def best_times(calls: list[Call]) -> tuple[list[float], list[Any]]:
    """The least time of each call, and its result. They take turns, so that a drift of the machine hits all alike."""
    times, results = [math.inf] * len(calls), [None] * len(calls)
    end = time.perf_counter() + _SECONDS_FOR_A_ROW
    for run in range(_MOST_RUNS):
        if run >= _FEWEST_RUNS and time.perf_counter() > end:
            break
        for k, call in enumerate(calls):
            results[k] = None
            start = time.perf_counter()
            results[k] = call()
            times[k] = min(times[k], time.perf_counter() - start)
    return times, results


def race(
    ours: Call,
    peers: dict[str, Call],
    agree: Callable[[Any, Any], bool],
    least: float | None,
    items: tuple[int, int] = (1, 1),
) -> list[str]:
    """Compare with the fastest peer, after a check that every peer has the same answer.

    items: how many problems our call and a peer's solve. The times are for one.
    """
    (seconds, *peer_seconds), (result, *peer_results) = best_times([ours, *peers.values()])
    for name, theirs in zip(peers, peer_results, strict=True):
        if not agree(result, theirs):
            raise SystemExit(f"triterm and {name} disagree")
    fastest, name = min(zip(peer_seconds, peers, strict=True))
    seconds, fastest = seconds / items[0], fastest / items[1]
    ratio = fastest / seconds
    verdict = ["", ""] if least is None else [f"≥ {least:g}x", _yes(ratio >= least)]
    return [_duration(seconds), name, _duration(fastest), f"{ratio:.2f}x", *verdict]


def growth(work: Callable[[int], Any], size: int, most: float) -> list[str]:
    """Compare the time at a size with that at a tenth of it."""
    (large, small), _ = best_times([partial(work, size), partial(work, size // 10)])
    ratio = large / small
    return [
        _duration(large),
        "a tenth the size",
        _duration(small),
        f"{ratio:.1f}x the time",
        f"≤ {most:g}x",
        _yes(ratio <= most),
    ]


def peak_memory(expression: str, most_bytes: float | None) -> list[str]:
    """The peak resident memory of a new process that evaluates the expression, and of one that only imports triterm."""
    used, idle = _peak_bytes(expression), _peak_bytes("None")
    verdict = ["", ""] if most_bytes is None else [f"≤ {most_bytes / 1e6:.0f} MB", _yes(used <= most_bytes)]
    return [f"{used / 1e6:.0f} MB", "the import alone", f"{idle / 1e6:.0f} MB", "", *verdict]


def extra_memory(expression: str, baseline: str, name: str, most_bytes: float) -> list[str]:
    """By how much the peak resident memory of one new process exceeds that of another."""
    used, idle = _peak_bytes(expression), _peak_bytes(baseline)
    verdict = [f"≤ {most_bytes / 1e6:.0f} MB more", _yes(used - idle <= most_bytes)]
    return [f"{used / 1e6:.0f} MB", name, f"{idle / 1e6:.0f} MB", f"{(used - idle) / 1e6:.0f} MB more", *verdict]


def _peak_bytes(expression: str) -> int:
    if sys.platform == "linux":  # There ru_maxrss starts from the parent's peak.
        peak = "1024 * int(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    else:
        peak = "__import__('resource').getrusage(0).ru_maxrss"
    return int(subprocess.check_output([sys.executable, "-c", f"import triterm as tt; {expression}; print({peak})"]))


def _yes(met: bool) -> str:
    return "yes" if met else "**no**"


def _duration(seconds: float) -> str:
    scale, unit = (1, "s") if seconds >= 0.9995 else (1e3, "ms") if seconds >= 0.9995e-3 else (1e6, "µs")
    return f"{seconds * scale:.3g} {unit}"


def _hardware() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    processor = names[0] if names else platform.processor() or platform.machine()
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "python-flint", "numba"))
    system = f"{platform.system()}, Python {platform.python_version()}"
    return f"{processor}, {usable_cores()} cores, kernel {kernel_name()}; {system}, {libraries}."


def main(rows: Iterable[Row]) -> None:
    """Print the rows whose names hold every word on the command line."""
    clean = {name: value for name, value in os.environ.items() if name not in _UNSET} | _ONE_THREAD
    if clean != dict(os.environ):  # BLAS read its environment when it was loaded, so only a new process will do.
        raise SystemExit(subprocess.call([sys.executable, *sys.argv], env=clean))
    rows = list(rows)
    chosen = [row for row in rows if all(word.lower() in row.work.lower() for word in sys.argv[1:])]
    if not chosen:
        raise SystemExit("\n  ".join(["No row has those words. The rows are:", *(row.work for row in rows)]))
    print("| work | triterm | peer | peer's figure | ratio | target | met |\n" + "| --- " * 7 + "|")
    for row in chosen:
        print("| " + " | ".join([row.work, *row.measure()]) + " |", flush=True)
    print(f"\n{_hardware()}")
