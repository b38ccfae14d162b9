"""Times on the command line: lists and ranges."""

import math
from collections.abc import Sequence
from decimal import Context, Decimal

import click
from flint import fmpq

from triterm.arithmetic.inputs import naming, scalar
from triterm.arithmetic.limits import require_memory
from triterm.cli.options import Keywords, option, split
from triterm.cli.tables import Cell
from triterm.plot.chains import time_as_double

POINTS_IN_A_FIGURE = 300
_POINTS_IN_A_TABLE = 11
_BYTES_A_TIME = 400


def time_options(required: bool) -> list[click.Option]:
    help = "Times from 0 to inf, with commas, or a range FROM:TO. May be repeated."
    return [
        option("--t", "-t", "--time", "--times", required=required, multiple=True, metavar="LIST|FROM:TO", help=help),
        option("--points", type=click.IntRange(2), metavar="COUNT", help="The times in a range, with both ends."),
        option("--log-time", is_flag=True, help="Step through a range by equal ratios."),
    ]


def has_range(t: Sequence[str]) -> bool:
    return any(":" in text for text in t)


def read_times(default: int = _POINTS_IN_A_TABLE, *, t: Sequence[str], points: int | None, log_time: bool) -> list[str]:
    """Each time as text that the library reads exactly."""
    if (points or log_time) and not has_range(t):
        raise click.UsageError(f"{'--points' if points else '--log-time'} needs a range: --t FROM:TO")
    times: list[str] = []
    for item in (item for text in t for item in split(text)):
        times += _range(item, points or default, log_time) if ":" in item else [item]
    return times


def _range(text: str, points: int, geometric: bool) -> list[str]:
    parts = [part.strip() for part in text.split(":")]
    with naming("--t"):
        ends = [None if "inf" in part.lower() else scalar(part) for part in parts]
    if len(ends) != 2 or not all(isinstance(end, int | fmpq) and end >= 0 for end in ends):
        raise click.UsageError(f"a range of times is FROM:TO, with two finite numbers from 0 up, not {text!r}")
    require_memory(points * _BYTES_A_TIME, f"a range of {points:,} times")
    first, last = map(fmpq, ends)
    if not geometric:
        return [str(first + (last - first) * k / (points - 1)) for k in range(points)]
    if not (first and last):
        raise click.UsageError(f"--log-time needs a range above 0, not {text!r}")
    # Each time is rounded to 12 digits before it is used, so that the printed time is the true one.
    fine, coarse = Context(prec=30, Emin=-(10**9), Emax=10**9), Context(prec=12, Emin=-(10**9), Emax=10**9)
    low, high = (fine.ln(fine.divide(Decimal(str(end.p)), Decimal(str(end.q)))) for end in (first, last))
    inner = (coarse.exp(low + (high - low) * k / (points - 1)).normalize(coarse) for k in range(1, points - 1))
    return [parts[0], *(format(time, "f" if -5 < time.adjusted() < 12 else "e") for time in inner), parts[1]]


def labels(times: Sequence[str], keywords: Keywords) -> Sequence[Cell]:
    """Doubles beside doubles, where they can hold the time, and else the exact text."""
    if keywords.keys() & {"digits", "exact"}:
        return times
    doubles = map(time_as_double, times)
    return [x if 0 < x < math.inf or text == "0" else text for text, x in zip(times, doubles, strict=True)]
