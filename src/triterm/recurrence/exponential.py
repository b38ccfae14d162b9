"""exp(X) v in balls, for a tridiagonal X. The choice of a method is a heuristic; each method is a proof."""

import math
from dataclasses import dataclass
from itertools import accumulate, pairwise
from operator import mul
from typing import Any

import numpy as np
from flint import acb, acb_mat, arb, arb_mat, ctx

from triterm.arithmetic.errors import TooCostlyError, UndecidedError
from triterm.arithmetic.numbers import binary_exponent, is_zero, power_of_two
from triterm.arithmetic.progress import report, tracked
from triterm.tridiagonal.blocks import BallMatrix
from triterm.tridiagonal.eigenspace import Eigenspace
from triterm.tridiagonal.sturm import enclose_jacobi

_MOST_SECONDS = 3600  # Of estimated work, for one time at one precision.
_LARGEST_DENSE = 250  # Arb cannot be interrupted within a product of matrices.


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


def reached_from(v: list[Any], lower: list[Any], upper: list[Any]) -> list[bool]:
    """False where every power of a matrix with these bands, times v, has a zero, as no chain of entries leads there."""
    reached = [not is_zero(entry) for entry in v]
    for j in range(1, len(v)):
        reached[j] |= reached[j - 1] and not is_zero(lower[j])
    for j in reversed(range(len(v) - 1)):
        reached[j] |= reached[j + 1] and not is_zero(upper[j])
    return reached


def enclose_exponential(X: Banded, v: list[Any]) -> list[Any]:
    cuts = [j for j in range(1, len(v)) if is_zero(X.lower[j]) and is_zero(X.upper[j - 1])]
    blocks = (slice(*ends) for ends in pairwise([0, *cuts, len(v)]))
    return [entry for b in blocks for entry in _in_block(Banded(X.lower[b], X.diagonal[b], X.upper[b]), v[b])]


def _in_block(X: Banded, v: list[Any]) -> list[Any]:
    size, reached = len(v), reached_from(v, X.lower, X.upper)
    if not any(reached):
        return v
    if size == 1:
        return [X.diagonal[0].exp() * v[0]]
    # This shift makes every term of the series positive, if v and the entries beside the diagonal are.
    shift = min(entry.real.mid() for entry in X.diagonal)
    shifted = Banded(X.lower, [entry - shift for entry in X.diagonal], X.upper)
    rows = zip(shifted.lower, shifted.diagonal, shifted.upper, strict=True)
    norm = max((abs(a) + abs(b) + abs(c)).abs_upper() for a, b, c in rows)
    doublings = max(binary_exponent(norm), 0)
    by_series = 3e-6 * size * (2.0 ** min(doublings, 200) + ctx.prec + size) * (1 + (ctx.prec / 1500) ** 1.6)
    by_squaring = 3e-8 * size**3 * (doublings + 2 * math.sqrt(ctx.prec)) * (1 + (ctx.prec / 300) ** 1.6)
    by_squaring = by_squaring if size <= _LARGEST_DENSE else math.inf
    seconds = min(by_series, by_squaring)
    if all(entry.real.is_zero() for entry in X.lower + X.diagonal + X.upper):
        # The terms of the series cancel, at the cost of so many bits.
        by_series *= 3 + (2.0 ** min(doublings, 200) / 500) ** 1.6
        seconds = min(by_series, by_squaring)
        Y = Banded(*([entry.imag for entry in band] for band in (X.lower, X.diagonal, X.upper)))
        result = slow_modes(Y, v, min(seconds, _MOST_SECONDS), oscillating=True)
    else:
        result = slow_modes(X, v, min(seconds, _MOST_SECONDS))
    if result:
        return result
    if seconds > _MOST_SECONDS:
        raise TooCostlyError(f"the evolution in balls would take above the limit of about {_MOST_SECONDS} seconds")
    if by_squaring < by_series:
        result = _squared(X, v, binary_exponent(abs(shift) + norm))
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


def slow_modes(X: Banded, v: list[Any], seconds: float, oscillating: bool = False) -> list[Any] | None:
    """A sum over the modes that have not died, if there are few, and X is real with positive off-diagonal products.

    X is then self-adjoint for the inner product with the weights w_{j+1} = w_j upper_j / lower_{j+1}. What the first K
    modes leave of exp(X) v has a norm of at most exp(-lam_K) |v|, and so an entry j of at most that over sqrt(w_j).
    seconds is what another method would take. If oscillating, the result is exp(iX) v, in which no mode dies.
    """
    most = int(seconds / (1e-4 * len(v) * (1 + (ctx.prec / 800) ** 1.6)))
    if seconds <= 0.1 or most < (len(v) if oscillating else 1):
        return None
    size, Q, R, P = len(v), [-entry for entry in X.diagonal], X.upper[:-1], X.lower[1:]
    products = [r * p for r, p in zip(R, P, strict=True)]
    if not all(isinstance(entry, arb) for entry in Q + products) or not all(product > 0 for product in products):
        return None
    weights = list(accumulate((r / p for r, p in zip(R, P, strict=True)), mul, initial=arb(1)))

    def rates(indices: Any) -> list[arb]:
        return enclose_jacobi(Q, products, np.array(indices), ctx.prec, None)

    def inner(x: list[Any], y: list[Any]) -> Any:
        return sum(w * a * b for w, a, b in zip(weights, x, y, strict=True))

    logs = [weight.log().mid() for weight in weights]
    dead, count = rates([0])[0].mid() + ctx.prec + max(logs) - min(logs), size if oscillating else 1
    while count < size and count <= most and not (first_left := rates([count])[0]) > dead:
        count = min(2 * count, size)
    if count > most:
        return None
    sizes = [entry.abs_upper() for entry in v]
    left = (-first_left.lower()).exp() * inner(sizes, sizes).sqrt() if count < size else arb(0)
    rests = (arb(0, (left / weight.sqrt()).abs_upper()) for weight in weights)
    total = [acb(rest, rest) if isinstance(v[0], acb) else rest for rest in rests]
    matrix = BallMatrix(Q, products, R, P)
    for lam in tracked(rates(range(count)), "modes"):
        vector = Eigenspace(matrix, lam, lambda: None, proves_nodes=False).unit_vector([0])
        x = [vector[j] for j in range(size)]
        share = (acb(0, -lam) if oscillating else -lam).exp() * inner(x, v) / inner(x, x)
        total = [so_far + share * entry for so_far, entry in zip(total, x, strict=True)]
    return total


def _squared(X: Banded, v: list[Any], doublings: int) -> list[Any]:
    """exp(X) = exp(X / 2^s)^(2^s), with the short step by Arb's own exponential, which bounds its truncation."""
    matrix, squarings = acb_mat if isinstance(v[0], acb) else arb_mat, max(doublings + math.isqrt(ctx.prec), 0)
    dense, short = matrix(len(v), len(v)), X.times(power_of_two(-squarings))
    for j, row in enumerate(zip(short.lower, short.diagonal, short.upper, strict=True)):
        for k, entry in enumerate(row, j - 1):
            if 0 <= k < len(v):
                dense[j, k] = entry
    if doublings > ctx.prec:
        raise UndecidedError("the time is too long for the working precision")
    step = dense.exp()
    for _ in tracked(range(squarings), "squarings"):
        step *= step
    return list((step * matrix(len(v), 1, v)).entries())
