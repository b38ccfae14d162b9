"""Discs that hold the tails of a continued fraction at all later indices. docs/proofs/tails.md has the proofs.

With y_j = 1/(a_j t_j) and c_j = b_j/(a_j a_{j+1}), a step is y_j = 1 - c_j/y_{j+1}.
"""

from dataclasses import dataclass
from typing import Any

from flint import acb, arb, fmpq

from triterm.arithmetic.asymptotics import Beyond, NoBoundError, beyond
from triterm.arithmetic.errors import ConvergenceError, UndecidedError
from triterm.arithmetic.fields import BallField
from triterm.arithmetic.numbers import is_zero, to_ball
from triterm.recurrence.fraction import Fraction

LAST_FIRST_INDEX = 2**19


@dataclass(frozen=True)
class Discs:
    """For j >= first and h = 1/sqrt(j), |y_j - centre - drift h - slope h^2| <= radius + spread h."""

    first: int
    centre: Any
    radius: arb
    drift: Any = 0
    spread: Any = 0
    slope: Any = 0

    def at(self, j: int) -> tuple[Any, arb]:
        h = arb(j).rsqrt()
        return self.centre + (self.drift + self.slope * h) * h, self.radius + self.spread * h


def find_discs(fraction: Fraction, field: BallField) -> Discs:
    """Raises NoBoundError if there is no proof, and ConvergenceError if the solutions oscillate for ever."""
    n, reason = 8, ""
    while n <= LAST_FIRST_INDEX:
        try:
            c = _parameter(fraction, field, n)
            discs = _geometric(c, c.values().mid(), 0) or _following(c) or _worpitzky(c) or _leaver(c)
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


def _geometric(c: Beyond, limit: Any, term: Any) -> Discs | None:
    """Discs around m_j = mu + kappa/j, which is nearly a fixed point of the step if c_j is near limit + term/j.

    Let |m_j| >= M, |1 - m_j| <= M - gap, and let eps bound |c_j - m_{j+1} (1 - m_j)| and |c_j - m_j (1 - m_{j+1})|.
    If |y - m_{j+1}| <= r then |1 - c_j/y - m_j| <= ((M - gap) r + eps)/(M - r), which is at most r if
    r^2 + eps <= gap r. That holds for r = 2 eps/gap when 4 eps <= gap^2. Asking for 16 eps leaves `tail` some room.
    """
    mu = ((1 + (1 - 4 * limit).sqrt()) / 2).mid()
    kappa = arb(0) if is_zero(term) else (term / (1 - 2 * mu)).mid()
    if not (mu.is_finite() and kappa.is_finite()):
        return None
    gap = abs(mu) - abs(1 - mu) - 2 * abs(kappa) / c.n
    if not gap > 0:
        return None
    m = Beyond.monomial(c.n, kappa, -1) + mu
    following = m if is_zero(kappa) else 1 / (Beyond.monomial(c.n, 1, 1) + 1) * kappa + mu
    # |m_{j+1} - m_j| <= |kappa|/n^2 is the difference of the two residuals.
    eps = (abs((c - following * (1 - m)).values()) + abs(kappa) / c.n**2).upper()
    return Discs(c.n, mu, 2 * eps / gap, slope=kappa) if 16 * eps < gap * gap else None


def _following(c: Beyond) -> Discs | None:
    """Near the cut the gap is small, and a disc that follows c holds from a much smaller index than a fixed one."""
    if c.order != 0 or min(len(c.top), len(c.bottom)) < 2:
        return None
    limit = (to_ball(c.top[-1]) / c.bottom[-1]).mid()
    return _geometric(c, limit, ((c.top[-2] - limit * c.bottom[-2]) / c.bottom[-1]).mid())


def _worpitzky(c: Beyond) -> Discs | None:
    """The case mu = 1 of `_geometric`, for real |c_j| < eps < 1/4. Signs show that long before c_j nears its limit."""
    if c.order != 0 or not c.top:
        return None
    eps = ((abs(to_ball(c.top[-1]) / c.bottom[-1]) + 0.25) / 2).mid()
    return Discs(c.n, arb(1), 2 * eps) if eps < 0.25 and (c - eps).sign() < 0 < (c + eps).sign() else None


def _leaver(c: Beyond) -> Discs | None:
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
