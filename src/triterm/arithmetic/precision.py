"""The working precision of Arb: the one place that sets it, and the loop that raises it."""

import math
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from flint import arb, ctx

from triterm.arithmetic.errors import UndecidedError
from triterm.arithmetic.limits import require_memory

POLE = arb("inf")  # Stands for a value that is proved infinite, in a call in floats.

_lock = threading.RLock()
_held = threading.local()
_outer_precisions: list[int] = []  # What the holder of the lock will put back, from the outermost.


def _renew_lock() -> None:
    """A forked child has one thread, and must not wait for a lock that another held, nor keep its precision."""
    global _lock
    if not precision_is_held():
        _lock = threading.RLock()
        while _outer_precisions:
            ctx.prec = _outer_precisions.pop()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)


def precision_is_held() -> bool:
    """Whether this thread is inside working_precision, where it must not wait for a thread that may need it too."""
    return getattr(_held, "value", False)


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """flint.ctx.prec is one global, so it is set under a lock and put back."""
    with _lock:
        before, was_held = ctx.prec, precision_is_held()
        depth = len(_outer_precisions)
        try:
            _outer_precisions.append(before)
            _held.value = True
            ctx.prec = bits
            yield
        finally:
            ctx.prec = before
            del _outer_precisions[depth:]
            _held.value = was_held


def bits_for(digits: int) -> int:
    """The relative accuracy in bits that gives radius <= 10^-digits |value|.

    Arb's rel_accuracy_bits >= b means that each radius is below 2^-b of the larger part of the midpoint. Three more
    bits cover the two radii of a complex ball and the distance from the midpoint to the value.
    """
    return math.ceil(digits * math.log2(10)) + 3


@dataclass
class Refined:
    """Balls from the precision loop. Each is an enclosure, or None where none was found."""

    balls: list[Any]
    loose: list[int]  # The positions that are not as tight as was asked.
    reason: str = ""  # Why not; empty if the width of the input balls is the cause.


def refine(
    enclose: Callable[[list[int], list[Any] | None], list[Any]],
    count: int,
    bits: int,
    *,
    size: int = 1,
    guard: int = 0,
    inexact: bool = False,
    zeros: Callable[[list[int]], dict[int, Any]] | None = None,
    enough: Callable[[int, Any], bool] = lambda position, ball: False,
) -> Refined:
    """Raise the precision until count balls are accurate to so many bits.

    enclose(positions, previous balls) encloses the values at those positions, at the current precision. size is the
    length of its computation, guard a guess of the bits that it loses, and inexact says that input balls may set a
    floor. zeros(positions) gives the balls of those that it can prove to be zeros or poles, and enough(position, ball)
    may accept a wider ball. Only enclose and zeros make claims: everything here merely chooses precisions.
    """
    balls: list[Any] = [None] * count
    loose = list(range(count))
    start = precision = bits + guard + 24 + 3 * size.bit_length()
    limit = 8 * start + 4096 + min(64 * size, 2**30 // max(size, 1))
    reason = ""
    while True:
        require_memory(count * (64 + precision / 8), f"{count} balls of {precision} bits")
        previous = [balls[k] for k in loose]
        try:
            with working_precision(precision):
                fresh = enclose(loose, None if any(ball is None for ball in previous) else previous)
            reason = ""
        except UndecidedError as undecided:
            fresh, reason = previous, str(undecided)
        for k, ball in zip(loose, fresh, strict=True):
            if ball is not None and (ball is POLE or ball.is_finite()):
                balls[k] = ball
        before = dict(zip(loose, previous, strict=True))
        with working_precision(64):
            loose = [k for k in loose if balls[k] is not POLE]
            loose = [
                k
                for k in loose
                if balls[k] is None or (balls[k].rel_accuracy_bits() < bits and not enough(k, balls[k]))
            ]
        if zeros is not None and precision > start:
            suspects = [k for k in loose if balls[k] is None or balls[k].contains(0)]
            settled = zeros(suspects) if suspects else {}
            for k, ball in settled.items():
                balls[k] = ball
            loose = [k for k in loose if k not in settled]
            zeros = None if suspects else zeros
        if not loose:
            return Refined(balls, loose)
        if inexact and all(_stalled(before[k], balls[k]) for k in loose):
            return Refined(balls, loose)
        if precision >= (min(limit, 16 * start) if inexact else limit):
            return Refined(balls, loose, reason or _why(balls[loose[0]], precision))
        worst = min(-1 if balls[k] is None else balls[k].rel_accuracy_bits() for k in loose)
        precision = min(limit, precision + max(bits - worst + 32, precision // 4) if worst > 4 else 2 * precision)


def _stalled(before: Any, after: Any) -> bool:
    if before is None or after is None:
        return False
    with working_precision(53):
        return bool(2 * after.rad() > before.rad())


def _why(ball: Any, precision: int) -> str:
    if ball is None:
        return f"the value could not be bounded at the limit of {precision} bits; a divisor may be zero"
    if ball.contains(0):
        return f"the value could not be told from zero at the limit of {precision} bits"
    return f"the limit of {precision} bits was reached"
