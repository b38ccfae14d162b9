"""exp(X) v in balls, for a tridiagonal X. The choice of a method is a heuristic; each method is a proof."""

import math
from dataclasses import dataclass
from typing import Any

from flint import acb, acb_mat, arb, arb_mat, ctx

from triterm.arithmetic.errors import TooCostlyError
from triterm.arithmetic.numbers import binary_exponent, is_zero, power_of_two
from triterm.arithmetic.progress import report

_MOST_SECONDS = 3600  # Of estimated work, for one time at one precision.


@dataclass(frozen=True)
class Banded:
    """A tridiagonal matrix by rows: lower[0] and upper[-1] are zero."""

    lower: list[Any]
    diagonal: list[Any]
    upper: list[Any]

    def applied(self, v: list[Any]) -> list[Any]:
        rows = zip(self.lower, [0, *v], self.diagonal, v, self.upper, [*v[1:], 0], strict=False)
        return [a * before + b * here + c * after for a, before, b, here, c, after in rows]

    def times(self, t: Any) -> "Banded":
        return Banded(*([entry * t for entry in band] for band in (self.lower, self.diagonal, self.upper)))

    def reached(self, v: list[Any]) -> list[bool]:
        """False where every power of the matrix times v has a zero, as no chain of entries leads there."""
        reached = [not is_zero(entry) for entry in v]
        for j in range(1, len(v)):
            reached[j] |= reached[j - 1] and not is_zero(self.lower[j])
        for j in reversed(range(len(v) - 1)):
            reached[j] |= reached[j + 1] and not is_zero(self.upper[j])
        return reached


def enclose_exponential(X: Banded, v: list[Any]) -> list[Any]:
    size, reached = len(v), X.reached(v)
    if not any(reached):
        return v
    # This shift makes every term of the series positive, if v and the entries beside the diagonal are.
    shift = min(entry.real.mid() for entry in X.diagonal)
    shifted = Banded(X.lower, [entry - shift for entry in X.diagonal], X.upper)
    rows = zip(shifted.lower, shifted.diagonal, shifted.upper, strict=True)
    norm = max((abs(a) + abs(b) + abs(c)).abs_upper() for a, b, c in rows)
    doublings = max(binary_exponent(norm), 0)
    by_series = 3e-6 * size * (2.0 ** min(doublings, 200) + ctx.prec + size) * (1 + (ctx.prec / 1500) ** 1.6)
    by_squaring = 3e-8 * size**3 * (doublings + 2 * math.sqrt(ctx.prec)) * (1 + (ctx.prec / 300) ** 1.6)
    if min(by_series, by_squaring) > _MOST_SECONDS:
        raise TooCostlyError(f"the evolution in balls would take above the limit of about {_MOST_SECONDS} seconds")
    if by_squaring < by_series:
        result = _squared(X, v)
    else:
        result = [entry * shift.exp() for entry in _series(shifted, v, norm, reached)]
    return [entry if is_reached else arb(0) for entry, is_reached in zip(result, reached, strict=True)]


def _series(X: Banded, v: list[Any], norm: arb, reached: list[bool]) -> list[Any]:
    """Each term after the k-th is at most ratio = norm/(k + 1) of the one before, in the largest entry."""
    term, total, k = v, v, 0
    while True:
        k += 1
        term = [entry / k for entry in X.applied(term)]
        total = [so_far + entry for so_far, entry in zip(total, term, strict=True)]
        report("terms", k, max(k + 1, int(float(norm)) + len(v)))
        ratio = norm / (k + 1)
        if k % 8 or not ratio < 1:
            continue
        tail = (max(entry.abs_upper() for entry in term) * ratio / (1 - ratio)).abs_upper()
        sizes = [entry.abs_upper() for entry, is_reached in zip(total, reached, strict=True) if is_reached]
        sizes = [size for size in sizes if k <= len(v) or not size.is_zero()]
        if not tail > min(sizes, default=arb(0)) * power_of_two(-ctx.prec):
            rest = arb(0, tail)
            return [entry + (acb(rest, rest) if isinstance(entry, acb) else rest) for entry in total]


def _squared(X: Banded, v: list[Any]) -> list[Any]:
    """Arb's own exponential, which bounds its truncation."""
    matrix = acb_mat if isinstance(v[0], acb) else arb_mat
    dense = matrix(len(v), len(v))
    for j, row in enumerate(zip(X.lower, X.diagonal, X.upper, strict=True)):
        for k, entry in enumerate(row, j - 1):
            if 0 <= k < len(v):
                dense[j, k] = entry
    return list((dense.exp() * matrix(len(v), 1, v)).entries())
