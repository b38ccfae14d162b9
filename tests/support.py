"""Checks of balls and floats. All of them compare in rational arithmetic, so flint.ctx has no part in a verdict."""

import math
import numbers
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import flint
import numpy as np


@dataclass(frozen=True, eq=False)
class Gaussian:
    """An exact complex number: Fraction's complex twin. Its str is a number that triterm reads exactly."""

    real: Fraction
    imag: Fraction = Fraction(0)

    def __add__(self, other):
        other = gaussian(other)
        return Gaussian(self.real + other.real, self.imag + other.imag)

    def __mul__(self, other):
        other = gaussian(other)
        return Gaussian(
            self.real * other.real - self.imag * other.imag, self.real * other.imag + self.imag * other.real
        )

    def __truediv__(self, other):
        other = gaussian(other)
        return self * Gaussian(other.real / other.norm, -other.imag / other.norm)

    def __neg__(self):
        return Gaussian(-self.real, -self.imag)

    def __sub__(self, other):
        return self + -gaussian(other)

    def __rsub__(self, other):
        return -self + other

    def __rtruediv__(self, other):
        return gaussian(other) / self

    __radd__ = __add__
    __rmul__ = __mul__

    def __eq__(self, other):
        return (self - other).norm == 0

    def __complex__(self):
        return complex(self.real, self.imag)

    def __str__(self):
        return f"({self.real})+({self.imag})*i"

    @property
    def norm(self):
        """The square of the absolute value."""
        return self.real**2 + self.imag**2


def fraction(x):
    """The exact value of a real number, or the midpoint of a real ball."""
    if isinstance(x, flint.arb):
        assert x.is_finite(), f"{x} is not finite"
        mantissa, exponent = x.mid().man_exp()
        return int(mantissa) * Fraction(2) ** int(exponent)
    if isinstance(x, flint.fmpq):
        return Fraction(int(x.p), int(x.q))
    if isinstance(x, flint.fmpz | numbers.Integral):
        return Fraction(int(x))
    if isinstance(x, float | np.floating):
        assert np.isfinite(x), f"{x} is not finite"
        return Fraction(*x.as_integer_ratio())
    if hasattr(x, "_mpf_"):
        sign, mantissa, exponent, _ = x._mpf_
        return (-1) ** sign * int(mantissa) * Fraction(2) ** int(exponent)
    return Fraction(x)


def gaussian(x):
    """The exact value of a number or of a pair (real, imag), or the midpoint of a ball."""
    if isinstance(x, Gaussian):
        return x
    if isinstance(x, tuple | list):
        return Gaussian(*map(fraction, x))
    if isinstance(x, flint.acb | complex | np.complexfloating) or hasattr(x, "_mpc_"):
        return Gaussian(fraction(x.real), fraction(x.imag))
    return Gaussian(fraction(x))


def radii(ball):
    """The radii of the real and the imaginary part."""
    assert isinstance(ball, flint.arb | flint.acb), f"{ball!r} is a {type(ball).__name__}, not a ball"
    assert ball.is_finite(), f"{ball} is not finite"
    if isinstance(ball, flint.arb):
        return Gaussian(fraction(ball.rad()))
    return Gaussian(fraction(ball.real.rad()), fraction(ball.imag.rad()))


def contains(ball, value, slack=0):
    """Whether each part of the ball comes within slack of that part of the value."""
    radius, distance = radii(ball), gaussian(ball) - value
    return abs(distance.real) <= radius.real + slack and abs(distance.imag) <= radius.imag + slack


def assert_tight(ball, digits):
    """The radius is at most 10^-digits of the value; so a ball around zero must be exact."""
    radius = radii(ball)
    tight = max(radius.real, radius.imag) ** 2 * 100**digits <= gaussian(ball).norm
    assert tight, f"{ball.str(digits + 5)} has fewer than {digits} digits"


def assert_encloses(ball, exact, digits):
    """The ball contains the exact value, and its radius is at most 10^-digits of it."""
    inside = contains(ball, exact)
    assert inside, f"{ball.str(digits + 5)} does not contain {_show(exact, digits + 5)}"
    assert_tight(ball, digits)


def assert_matches_decimal(ball, printed, good_digits, digits=None):
    """The ball meets a printed value, or pair (real, imag), that is right to one unit in digit number good_digits.

    The ball must itself have `digits` digits: good_digits, unless given.
    """
    value = gaussian(printed)
    size = max(abs(value.real), abs(value.imag))
    unit = Fraction(10) ** (_decimal(size).adjusted() + 1 - good_digits) if size else 0
    meets = contains(ball, value, unit)
    assert meets, f"{ball.str(good_digits + 5)} is not {printed} to {good_digits} digits"
    assert_tight(ball, good_digits if digits is None else digits)


def assert_float_agrees(value, error, truth, scale=None, tolerance=1e-12):
    """A float is within tolerance * scale of the truth, and its error estimate is neither optimistic nor useless.

    truth is a ball or an exact number. scale is abs(truth) unless given. error may be None.
    """
    assert isinstance(value, float | complex), f"{value!r} is a {type(value).__name__}, not a double"
    centre, slack = gaussian(truth), Fraction(0)
    if isinstance(truth, flint.arb | flint.acb):
        slack = radii(truth).real + radii(truth).imag
    allowed = Fraction(tolerance) * (magnitude(centre) if scale is None else fraction(scale))
    assert slack <= allowed, f"{truth} is too wide to judge a float"
    miss = max(magnitude(centre - value) - slack, 0)
    accurate = miss <= allowed
    assert accurate, f"{value!r} misses {_show(centre, 20)} by {_show(miss, 3)}, above {_show(allowed, 3)}"
    if error is not None:
        honest, useful = miss <= 10 * fraction(error), fraction(error) <= 10 * allowed
        assert honest, f"{value!r} is off by {_show(miss, 3)}, but its error estimate is {error!r}"
        assert useful, f"the error estimate {error!r} of {value!r} is far above the promised {_show(allowed, 3)}"


def magnitude(x):
    """abs(x) as a Fraction: exact for a real x, and to 60 bits otherwise."""
    x = gaussian(x)
    if x.imag == 0:
        return abs(x.real)
    larger, smaller = max(abs(x.real), abs(x.imag)), min(abs(x.real), abs(x.imag))
    return larger * Fraction(math.isqrt(int((1 + (smaller / larger) ** 2) * 4**60)), 2**60)


def _decimal(x):
    return Decimal(x.numerator) / Decimal(x.denominator)


def _show(x, digits):
    x = gaussian(x)
    with flint.ctx.workprec(4 * digits + 20):
        return flint.acb(*(flint.fmpq(part.numerator, part.denominator) for part in (x.real, x.imag))).str(digits)
