"""A second-order equation with polynomial coefficients, and its form at a point, over exact numbers or balls."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any, Self

from flint import acb, arb, fmpq

from triterm.arithmetic.errors import UndecidedError
from triterm.arithmetic.gaussian import Gaussian
from triterm.arithmetic.numbers import Ball, is_complex, is_zero, to_ball
from triterm.heun.kinds import KINDS, Polynomial, monic

# Row j is (A_j, B_j, C_j) in sum_j x^j (A_j x^2 y'' + B_j x y' + C_j y) = 0, with A_0 = 1. The coefficients of a
# series solution obey sum_j Q_j(n - j) u_{n-j} = 0, where Q_j(k) = A_j k (k - 1) + B_j k + C_j.
Rows = list[tuple[Any, Any, Any]]


@dataclass(frozen=True)
class Operator:
    """``p2 y'' + p1 y' + p0 y``, where p2 is the product of z - root."""

    roots: list[Any]
    p1: Polynomial
    p0: Polynomial

    @classmethod
    def of(cls, kind: str, parameters: Sequence[Any]) -> Self:
        parts = KINDS[kind].roots(*parameters), *KINDS[kind].lower(*parameters)
        return cls(*([simplest(number) for number in part] for part in parts))

    @property
    def exact(self) -> bool:
        return not any(isinstance(number, Ball) for number in self.roots + self.p1 + self.p0)

    def in_balls(self) -> Self:
        return type(self)(*([to_ball(number) for number in part] for part in (self.roots, self.p1, self.p0)))

    def order(self, point: Any) -> int:
        """How many roots are known to equal the point."""
        return sum(is_zero(point - root) for root in self.roots)

    def reduced(self, keep: Any = None) -> Self:
        """The same equation without the factors z - root that all three polynomials share, save z - keep."""
        for k, root in enumerate(self.roots):
            (rest1, p1), (rest0, p0) = _divided(self.p1, root), _divided(self.p0, root)
            if is_zero(rest1) and is_zero(rest0) and (keep is None or not is_zero(root - keep)):
                return type(self)(self.roots[:k] + self.roots[k + 1 :], p1, p0).reduced(keep)
        return self

    def over_power(self, k: int) -> tuple[Any, Self]:
        """The exponent rho other than 0 at the simple root s number k, and the equation of y / (z - s)^rho."""
        s, m = self.roots[k], monic(self.roots[:k] + self.roots[k + 1 :])
        rho = 1 - fmpq(1) * value_at(self.p1, s) / value_at(m, s)
        quotient = _divided(_plus(self.p1, rho - 1, m), s)[1]  # The remainder is zero, by the choice of rho.
        return rho, type(self)(self.roots, _plus(self.p1, 2 * rho, m), _plus(self.p0, rho, quotient))

    def over_exponential(self, kappa: Any) -> Self:
        """The equation of y / exp(kappa z)."""
        p2 = monic(self.roots)
        p0 = _plus(self.p0, kappa, _plus(self.p1, kappa, p2))
        return type(self)(self.roots, _plus(self.p1, 2 * kappa, p2), p0)

    def is_regular(self, point: Any) -> bool:
        """Fuchs's condition: where p2 vanishes to order m, p1 does so to order m - 1, and p0 to order m - 2."""
        m = self.order(point)
        low = ([0, *shifted(self.p1, point)])[:m] + ([0, 0, *shifted(self.p0, point)])[:m]
        return not any(sign(real(number)) or sign(imag(number)) for number in low)

    def local(self, centre: Any, singular: bool = False) -> Rows:
        """The rows in x = z - centre, at an ordinary point, or at a regular singular point that is given exactly."""
        gaps = [centre - root for root in self.roots]
        if singular:
            gaps = [gap for gap in gaps if not is_zero(gap)]
        m = len(self.roots) - len(gaps)
        A, scale = [fmpq(1)], fmpq(1)
        for gap in gaps:
            inverse = fmpq(1) / gap
            A = [same + inverse * lower for lower, same in zip([0, *A], [*A, 0], strict=True)]
            scale = scale * inverse
        B = [0, *(scale * number for number in shifted(self.p1, centre))][m:]
        C = [0, 0, *(scale * number for number in shifted(self.p0, centre))][m:]
        return list(zip_longest(A, B, C, fillvalue=0))


def _plus(one: Polynomial, factor: Any, other: Polynomial) -> Polynomial:
    return [a + factor * b for a, b in zip_longest(one, other, fillvalue=0)]


def _divided(polynomial: Polynomial, root: Any) -> tuple[Any, Polynomial]:
    """The remainder and the quotient of a division by z - root."""
    partial = [0]
    for number in reversed(polynomial):
        partial.append(partial[-1] * root + number)
    return partial[-1], partial[-2:0:-1]


def value_at(polynomial: Polynomial, point: Any, derivative: bool = False) -> Any:
    return _divided([k * number for k, number in enumerate(polynomial)][1:] if derivative else polynomial, point)[0]


def shifted(polynomial: Polynomial, centre: Any) -> Polynomial:
    """The coefficients in powers of z - centre."""
    result = list(polynomial)
    for low in range(len(result) - 1):
        for k in range(len(result) - 2, low - 1, -1):
            result[k] = result[k] + centre * result[k + 1]
    return result


def with_exponent(rows: Rows, rho: Any) -> Rows:
    """The rows of y / x^rho. As rho must be an exponent, the new C_0 is exactly zero."""
    moved = [(A, B + 2 * rho * A, C + rho * ((rho - 1) * A + B)) for A, B, C in rows]
    return [(*moved[0][:2], 0), *moved[1:]]


def real(number: Any) -> Any:
    return number.real if is_complex(number) else number


def imag(number: Any) -> Any:
    return number.imag if is_complex(number) else 0


def simplest(number: Any) -> Any:
    """The number in a type that divides, and that is real if the number is."""
    number = number.real if is_complex(number) and is_zero(number.imag) else number
    return fmpq(number) if type(number) is int else number


def midpoint(number: Any) -> Any:
    """An exact number in the ball; an exact number itself."""
    if isinstance(number, acb):
        return simplest(Gaussian(midpoint(number.real), midpoint(number.imag)))
    if isinstance(number, arb):
        mantissa, exponent = number.mid().man_exp()
        return mantissa * fmpq(2) ** int(exponent)
    return simplest(number)


def sign(number: Any, doubt: str = "a parameter cannot be told from a value at which the function changes form") -> int:
    """The sign of a real number, or of all the numbers in a ball."""
    if number > 0 or number < 0 or number == 0:
        return int(number > 0) - int(number < 0)
    raise UndecidedError(doubt)
