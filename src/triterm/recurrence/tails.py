"""The minimal solution in balls: a tight tail t_{m+1}, and the steps back from there."""

from dataclasses import dataclass
from typing import Any

from flint import acb, arb, ctx

from triterm.arithmetic import tree
from triterm.arithmetic.asymptotics import NoBoundError
from triterm.arithmetic.errors import ConvergenceError, PrecisionError, UndecidedError
from triterm.arithmetic.fields import EVALUATION_ERRORS, BallField
from triterm.arithmetic.numbers import power_of_two, to_ball
from triterm.arithmetic.progress import report
from triterm.recurrence.backward import MOST_ROWS, no_convergence
from triterm.recurrence.discs import Discs, find_discs
from triterm.recurrence.fraction import Fraction

SEARCHED_FOR_AN_END = 2**14
_MOST_UNPROVED_ROWS = 2**17
_BLOCK = 2**14


@dataclass(frozen=True)
class Split:
    """Rows up to `last` are stepped through. The rest, unless the fraction ends there, is a tail."""

    last: int
    ends: bool = False
    discs: Discs | None = None  # None in a call in floats, where an estimate of the truncation serves.


def split(fraction: Fraction, field: BallField, needed: int, horizon: int | None = None) -> Split:
    """For u up to the needed index. With a horizon, beyond which the solutions separate, nothing is proved."""
    discs, failure = None, None
    if horizon is not None:
        last = max(needed, min(horizon, needed + MOST_ROWS))
    else:
        try:
            discs = find_discs(fraction, field)
            last = max(needed, discs.first)
        except (NoBoundError, ConvergenceError) as problem:
            failure, last = problem, needed + SEARCHED_FOR_AN_END
    try:
        end = fraction.end(field, range(needed, last + 1))
    except EVALUATION_ERRORS:
        if failure is None or fraction.last_row > last:
            raise
        end = None
    if end is not None:
        return Split(end, ends=True)
    if isinstance(failure, NoBoundError):
        raise PrecisionError(f"the infinite tail cannot be bounded: {failure}")
    if failure is not None:
        raise failure
    return Split(last, discs=discs)


def solution(fraction: Fraction, field: BallField, first: int, needed: int, where: Split) -> list[Any]:
    """u_{first-1} .. u_needed, or up to the row after the end, scaled so that u_last = 1."""
    m = where.last
    vector = arb(1), (arb(0) if where.ends else tail(fraction, field, m + 1, where.discs))
    u: list[Any] = []  # From the last that is kept, down.
    for top in range(m, first - 1, -_BLOCK):
        rows = range(max(top - _BLOCK + 1, first), top + 1)
        b = [*field.raw(fraction.b, rows[:-1]), 0] if where.ends and top == m else field.raw(fraction.b, rows)
        steps = _steps(field.raw(fraction.a, rows), b)
        if rows[0] > needed:
            vector = tree.applied(tree.product(steps), vector)
        else:
            *vectors, vector = tree.prefixes(steps, vector)
            u += [later for _, later in vectors]
    return [*vector, *u[::-1]][: needed - first + 2]


def _steps(a: list[Any], b: list[Any]) -> list[tree.Matrix]:
    """(u_j, u_{j+1}) to (u_{j-1}, u_j), from the last row down."""
    one, zero = arb(1), arb(0)
    return [(to_ball(x), to_ball(-y), one, zero) for x, y in zip(a[::-1], b[::-1], strict=True)]


def tail(fraction: Fraction, field: BallField, first: int, discs: Discs | None) -> Any:
    """t_first, from as many rows as bring the truncation down to the rounding.

    Rows first .. N give t = (C v + D)/(A v + B), with v = a_{N+1} y_{N+1} and |AD - BC| = |b_first ... b_N|. So for
    |v - v0| <= r, |t(v) - t(v0)| <= |AD - BC| r / (|A v0 + B| (|A v0 + B| - |A| r)).
    """
    matrix: tree.Matrix = (arb(1), arb(0), arb(0), arb(1))
    determinant, done = arb(1), first
    limit = MOST_ROWS if discs else _MOST_UNPROVED_ROWS
    while done - first < limit:
        length = min(max((done - first) // 2, 16), _BLOCK, max(fraction.last_row - done, 1))
        rows = range(done, done + length)
        b = fraction.products(field, rows)
        if len(b) < length:
            steps = _steps(field.raw(fraction.a, rows[: len(b) + 1]), [*b, 0])
            A, _, C, _ = tree.product([*steps, matrix])
            return C / A
        *a, following = map(to_ball, field.raw(fraction.a, range(done, rows.stop + 1)))
        A, B, C, D = matrix = tree.product([*_steps(a, b), matrix])
        determinant *= tree.scalar_product([abs(to_ball(x)) for x in b])
        done = rows.stop
        if discs:
            centre, radius = discs.at(done)
            v, r = following * centre, abs(following) * radius
            value, size = (C * v + D) / (A * v + B), abs(A * v + B)
            if not value.is_finite():
                raise UndecidedError("the tail of the continued fraction was lost in rounding")
            room = size - abs(A) * r
            truncation = determinant * r / (size * room) if room > 0 else arb("inf")
        else:  # As in doubles: the change from one more row, times the number of rows.
            value = C / A
            if not value.is_finite() and not A.is_exact():
                raise UndecidedError("the tail of the continued fraction was lost in rounding")
            truncation = done * determinant / abs(A * (A * following + B))
        if truncation.is_finite() and truncation <= value.rad() + abs(value.mid()) * power_of_two(-ctx.prec):
            error = arb(0, truncation.abs_upper())
            return value + (acb(error, error) if field.allow_complex else error)
        if done - first > _BLOCK:
            report("rows", done - first, limit)
    if discs:
        raise PrecisionError(f"the infinite tail cannot be bounded tightly within the limit of {limit:,} rows")
    raise no_convergence(limit)
