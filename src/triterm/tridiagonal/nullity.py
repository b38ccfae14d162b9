"""Prove that 0 is an eigenvalue of an infinite matrix, where the pivots of its tail are a rational function of j.

That is so for the stationary law of a chain, and for the classical discrete orthogonal polynomials.
"""

from functools import reduce
from typing import Any

from flint import fmpq, fmpq_poly, fmpz_mat

from triterm.arithmetic.asymptotics import NoBoundError, beyond
from triterm.arithmetic.errors import UndecidedError
from triterm.arithmetic.fields import BallField
from triterm.arithmetic.formula import INDEX, ZERO, Formula

MOST_DEGREE = 16
SAMPLES = 2 * MOST_DEGREE + 4


def _guess(diagonal: list[fmpq], products: list[fmpq], n: int) -> tuple[fmpq_poly, fmpq_poly] | None:
    """Fit b_{j-1} p_{j-1}/p_j for j > n, with p the leading minors. If 0 is an eigenvalue, these are the pivots."""
    start = max((j + 1 for j in range(n) if products[j] == 0), default=0)
    before, minor, rows = fmpq(0), fmpq(1), []
    for j in range(start, n + SAMPLES):
        before, minor = minor * products[j], diagonal[j] * minor - before
        if j >= n and minor != 0:
            pivot, powers = before / minor, [(j + 1) ** i for i in range(MOST_DEGREE + 1)]
            rows.append([x * pivot.q for x in powers] + [-x * pivot.p for x in powers])
    if len(rows) < SAMPLES:
        return None
    basis, nullity = fmpz_mat(rows).nullspace()
    column = [basis[i, 0] for i in range(basis.nrows())]
    top, bottom = fmpq_poly(column[: MOST_DEGREE + 1]), fmpq_poly(column[MOST_DEGREE + 1 :])
    if not nullity or bottom == 0:
        return None
    common = top.gcd(bottom) * bottom.leading_coefficient()
    return top // common, bottom // common


def _formula(polynomial: fmpq_poly) -> Formula:
    return reduce(lambda total, c: total * INDEX + c, reversed(polynomial.coeffs()), ZERO)


def exact_pivot(field: BallField, Q: Formula, b: Formula, entries: tuple[list[Any], list[Any]], n: int) -> fmpq | None:
    """The pivot d_{n+1} at 0 of a tail that lies above 0, if it can be proved. entries has n + SAMPLES exact rows.

    Let e_j = Q_j - b_j/e_{j+1} and e_j > 0.51 Q_j for all j > n. As d_j >= Q_j/2 and 4 b_j <= Q_j Q_{j+1}, the bounded
    |d_j - e_j|/Q_j is at most 50/51 of the same at j + 1. So it is 0.
    """
    if (guess := _guess(*entries, n)) is None:
        return None
    top, bottom = map(_formula, guess)
    defect = (top - Q * bottom) * top.at(1) + b * bottom * bottom.at(1)
    try:
        zero, *positive = (beyond(field, x, n + 1) for x in (defect, bottom, top - Q * bottom * fmpq(51, 100)))
    except (UndecidedError, NoBoundError):
        return None
    if zero.top or any(x.sign() <= 0 for x in positive):
        return None
    return guess[0](n + 1) / guess[1](n + 1)
