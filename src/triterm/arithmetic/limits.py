"""The stated limits, and the checks of sizes and counts against them."""

import functools
import operator
import os
import sys
from pathlib import Path
from typing import Any

from triterm.arithmetic.errors import shown

MAX_DIGITS = 10**6
MAX_CHARACTERS = 10_000
MAX_LEVELS = 100
MAX_CONSTANT_BITS = 10**7
MAX_INDEX = 2**53


def integer(value: Any, name: str, lowest: int = 0, highest: int = MAX_INDEX) -> int:
    """Check an argument that counts something."""
    if isinstance(value, bool):
        raise TypeError(f"{name} must be an integer, not {shown(value)}")
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {shown(value)}") from None
    if number < lowest:
        raise ValueError(f"{name} must be at least {lowest}, not {shown(number)}")
    if number > highest:
        limit = "2^53, which is beyond any machine's memory and time" if highest == MAX_INDEX else highest
        raise ValueError(f"{name} must be at most {limit}, not {shown(number)}")
    return number


def require_constant_bits(bits: float) -> None:
    if bits > MAX_CONSTANT_BITS:
        raise ValueError("a constant is above the limit of 10^7 bits")


@functools.cache
def machine_memory() -> int:
    """Bytes of memory: the machine's, or its container's if that is less."""
    if sys.platform == "win32":
        import ctypes

        status = (ctypes.c_uint64 * 8)(64)  # MEMORYSTATUSEX: its own length, then the total.
        ctypes.windll.kernel32.GlobalMemoryStatusEx(status)
        return status[1]
    total = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    try:
        return min(total, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    except (OSError, ValueError):
        return total


def require_memory(size: float, what: str) -> None:
    if size > machine_memory():
        raise ValueError(
            f"{what} would need {size / 2**30:.3g} GB, above this machine's memory of {machine_memory() / 2**30:.3g} GB"
        )
