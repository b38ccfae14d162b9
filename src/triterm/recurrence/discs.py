"""Discs that hold the tails of a continued fraction at all later indices. docs/proofs/tails.md has the proofs.

With y_j = 1/(a_j t_j) and c_j = b_j/(a_j a_{j+1}), a step is y_j = 1 - c_j/y_{j+1}.
"""

from dataclasses import dataclass
from typing import Any

from flint import acb, arb, fmpq

from triterm.arithmetic.asymptotics import Beyond, NoBoundError, beyond
from triterm.arithmetic.errors import ConvergenceError, UndecidedError
from triterm.arithmetic.fields import BallField
from triterm.recurrence.fraction import Fraction

LAST_FIRST_INDEX = 2**19


@dataclass(frozen=True)
class Discs:
    """For all j >= first, the minimal solution has |y_j - centre - drift/sqrt(j)| <= radius + spread/sqrt(j)."""

    first: int
    centre: Any
    radius: arb
    drift: Any = 0
    spread: Any = 0

    def at(self, j: int) -> tuple[Any, arb]:
        h = arb(j).rsqrt()
        return self.centre + self.drift * h, self.radius + self.spread * h


def find_discs(fraction: Fraction, field: BallField) -> Discs:
    """Raises NoBoundError if there is no proof, and ConvergenceError if the solutions oscillate for ever."""
    n, reason = 8, ""
    while n <= LAST_FIRST_INDEX:
        try:
            c = _parameter(fraction, field, n)
            discs = _fixed(c.values(), n) or _moving(c)
            if discs:
                return discs
            reason = "the solutions do not separate geometrically, or begin to do so too late"
        except UndecidedError as undecided:
            reason = str(undecided)
        n *= 2
    try:
        far = _parameter(fraction, field, 2**60)
    except UndecidedError:
        raise NoBoundError(reason) from None
    if far.order == 0 and far.factor().imag == 0 and far.factor().real > fmpq(1, 4):
        raise ConvergenceError("there is no minimal solution: R_j P_{j+1}/(Q_j Q_{j+1}) stays real and above 1/4")
    raise NoBoundError("the solutions do not separate geometrically" if far.order > 0 else reason)


def _parameter(fraction: Fraction, field: BallField, n: int) -> Beyond:
    """c_j. The division proves that no a_j is zero."""
    return beyond(field, fraction.b, n) / (beyond(field, fraction.a, n) * beyond(field, fraction.a, n, 1))


def _fixed(c: Any, n: int) -> Discs | None:
    """Let |c_j - mu nu| <= eps, mu + nu = 1 and gap = |mu| - |nu| > 0.

    If |y - mu| <= r then |1 - c_j/y - mu| <= (|nu| r + eps)/(|mu| - r), which is at most r if r^2 + eps <= gap r.
    That holds for r = 2 eps/gap when 4 eps <= gap^2. Asking for 16 eps leaves room for the rounding in `tail`.
    """
    mu = ((1 + (1 - 4 * c.mid()).sqrt()) / 2).mid()
    if not mu.is_finite():
        return None
    gap, eps = abs(mu) - abs(1 - mu), (c - mu * (1 - mu)).abs_upper()
    return Discs(n, mu, 2 * eps / gap) if gap > 0 and 16 * eps < gap * gap else None


def _moving(c: Beyond) -> Discs | None:
    """Leaver's case, c_j = 1/4 - e_j/j. Let |e_j - s^2| <= eps, p = Re s > 0 and h = 1/sqrt(j).

    The discs |y_j - 1/2 - s h| <= p h/2 map into each other if 2 |s|^2 h <= p and 3 |s| h + 4 eps <= p^2.
    """
    scaled = (fmpq(1, 4) - c) * Beyond.monomial(c.n, 1, 1)
    if scaled.order != 0:
        return None
    e = scaled.factor()
    s = e.mid().sqrt().mid()
    if not s.is_finite():
        return None
    p, h, eps = acb(s).real, arb(c.n).rsqrt(), (e - s * s).abs_upper()
    if p > 0 and 2 * abs(s) ** 2 * h <= p and 3 * abs(s) * h + 4 * eps <= p * p:
        return Discs(c.n, arb(0.5), arb(0), s, p / 2)
    return None
