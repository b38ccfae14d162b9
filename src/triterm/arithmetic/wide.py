"""Arrays of double-double numbers, each with a running bound of its error, and their elementary functions."""

import functools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from flint import arb, fmpq
from numpy.typing import NDArray

from triterm._native import core
from triterm.arithmetic.gaussian import complex_product, complex_quotient
from triterm.arithmetic.numbers import Ball, is_complex
from triterm.arithmetic.precision import working_precision

TOLERANCE = 2.0**-93  # The kernels take coefficients that are right to this part of themselves.
UNKNOWN = (math.nan, 0.0, math.inf)

_ADD, _SUBTRACT, _MULTIPLY, _DIVIDE, _SQRT = range(5)


class Wide:
    """planes[0] + planes[1], within planes[2] of the truth; an exact array of doubles has only the first plane.

    The other two axes are the index and the lane; either has length 1 where the value does not depend on it.
    """

    __slots__ = ("good", "planes")
    __array_ufunc__ = None

    def __init__(self, planes: NDArray[np.float64], good: bool = False) -> None:
        self.planes = planes
        self.good = good or len(planes) == 1  # True only if every entry is known to be within TOLERANCE.

    @property
    def hi(self) -> NDArray[np.float64]:
        return self.planes[0]

    @property
    def lo(self) -> NDArray[np.float64]:
        return self.planes[1] if len(self.planes) > 1 else np.zeros_like(self.hi)

    @property
    def error(self) -> NDArray[np.float64]:
        return self.planes[2] if len(self.planes) > 1 else np.zeros_like(self.hi)

    def full(self, shape: tuple[int, ...]) -> NDArray[np.float64]:
        """A fresh copy of all three planes, broadcast to the shape."""
        planes = np.zeros((3, *shape))
        planes[: len(self.planes)] = self.planes
        return planes

    def _apply(self, operation: int, other: Any) -> Any:
        if isinstance(other, WideComplex):
            return NotImplemented
        left, right = self.planes, widen(other).planes
        out = np.empty((3, max(left.shape[1], right.shape[1]), max(left.shape[2], right.shape[2])))
        return Wide(out, core.wide_apply(operation, left, right, TOLERANCE, out))

    def __add__(self, other: Any) -> Any:
        return self._apply(_ADD, other)

    def __sub__(self, other: Any) -> Any:
        return self._apply(_SUBTRACT, other)

    def __mul__(self, other: Any) -> Any:
        return self._apply(_MULTIPLY, other)

    def __truediv__(self, other: Any) -> Any:
        return self._apply(_DIVIDE, other)

    def __neg__(self) -> "Wide":
        return self.signed(-1.0)

    def sqrt(self) -> "Wide":
        return self._apply(_SQRT, self)

    def signed(self, sign: Any) -> "Wide":
        planes = self.planes.copy()
        planes[:2] *= sign
        return Wide(planes, self.good)

    def loosened(self, error: Any) -> "Wide":
        planes = self.full(self.hi.shape)
        planes[2] += error
        return Wide(planes)


class WideComplex:
    __slots__ = ("im", "re")

    def __init__(self, re: Wide, im: Wide) -> None:
        self.re, self.im = re, im

    def __add__(self, other: Any) -> "WideComplex":
        if isinstance(other, WideComplex):
            return WideComplex(self.re + other.re, self.im + other.im)
        return WideComplex(self.re + other, self.im)

    def __sub__(self, other: Any) -> "WideComplex":
        return self + -other

    def __rsub__(self, other: Any) -> "WideComplex":
        return -self + other

    def __neg__(self) -> "WideComplex":
        return WideComplex(-self.re, -self.im)

    def __mul__(self, other: Any) -> "WideComplex":
        if isinstance(other, WideComplex):
            return WideComplex(*complex_product(self.re, self.im, other.re, other.im))
        return WideComplex(self.re * other, self.im * other)

    def __truediv__(self, other: Any) -> "WideComplex":
        if isinstance(other, WideComplex):
            return WideComplex(*complex_quotient(self.re, self.im, other.re, other.im))
        return WideComplex(self.re / other, self.im / other)

    def __rtruediv__(self, other: Any) -> "WideComplex":
        return WideComplex(widen(other), widen(0)) / self

    __radd__ = __add__
    __rmul__ = __mul__


def parts(value: Wide | WideComplex) -> tuple[Wide, ...]:
    return (value,) if isinstance(value, Wide) else (value.re, value.im)


def joined(pieces: Sequence[Wide]) -> Any:
    return pieces[0] if len(pieces) == 1 else WideComplex(*pieces)


def split(value: Any) -> tuple[float, float, float]:
    """(hi, lo, error) of a real exact number or ball. UNKNOWN if it lies outside the normal doubles."""
    if isinstance(value, arb):
        hi = float(value.mid())
        if value.is_zero() or not 2.0**-1022 <= abs(hi) < math.inf:
            return (0.0, 0.0, 0.0) if value.is_zero() else UNKNOWN
        with working_precision(64):
            lo = float(value.mid() - hi)
        return hi, lo, 2.0**-52 * abs(lo) + 2 * float(value.rad())
    p, q = int(value.numerator), int(value.denominator)
    try:
        hi = p / q
    except OverflowError:
        return UNKNOWN
    top, bottom = hi.as_integer_ratio()
    rest = p * bottom - top * q
    if rest and abs(hi) < 2.0**-1022:
        return UNKNOWN
    lo = rest / (q * bottom)
    return hi, lo, 2.0**-53 * abs(lo) + (2.0**-106 * abs(hi) if rest and not lo else 0.0)


def from_numbers(values: Sequence[Any], shape: tuple[int, int]) -> Any:
    """The Wide or WideComplex of exact numbers and balls."""
    if all(type(value) is int and abs(value) <= 2**53 for value in values):
        return Wide(np.array(values, dtype=float).reshape(1, *shape))
    columns = [values]
    if any(map(is_complex, values)):
        columns = [[v.real if is_complex(v) else v for v in values], [v.imag if is_complex(v) else 0 for v in values]]
    pieces = [np.array(list(map(split, column))).T.copy().reshape(3, *shape) for column in columns]
    exact = not any(isinstance(value, Ball) for value in values)
    return joined([Wide(planes, exact and not np.isnan(planes[0]).any()) for planes in pieces])


def widen(value: Any) -> Any:
    """A Wide, from a Wide, an array of doubles by (index, lane), or a number."""
    if isinstance(value, Wide):
        return value
    if isinstance(value, np.ndarray):
        if value.dtype.kind == "c":
            return WideComplex(Wide(value.real[None]), Wide(value.imag[None]))
        return Wide(value[None])
    if type(value) is int and abs(value) <= 2**53:
        return Wide(np.full((1, 1, 1), float(value)))
    if type(value) is fmpq and (triple := split(value)) is not UNKNOWN:
        return Wide(np.array(triple).reshape(3, 1, 1), True)
    return from_numbers([value], (1, 1))


def choose(condition: NDArray[np.bool_], yes: Any, no: Any) -> Any:
    if isinstance(yes, WideComplex) or isinstance(no, WideComplex):
        pairs = zip((*parts(yes), widen(0))[:2], (*parts(no), widen(0))[:2], strict=True)
        return WideComplex(*(choose(condition, *pair) for pair in pairs))
    shape = np.broadcast_shapes(condition.shape, yes.hi.shape, no.hi.shape)
    return Wide(np.where(condition, yes.full(shape), no.full(shape)))


@functools.cache
def constant(name: str) -> Wide:
    with working_precision(160):
        return widen(arb.pi() if name == "pi" else arb(2).log())


@functools.cache
def _inverse_factorial(n: int) -> Wide:
    return widen(fmpq(1, math.factorial(n)))


def _horner(x: Wide, orders: range) -> Wide:
    """The sum of x^k / orders[k]!."""
    total = _inverse_factorial(orders[-1])
    for order in orders[-2::-1]:
        total = total * x + _inverse_factorial(order)
    return total


def exp(x: Wide) -> Wide:
    twos = np.rint(np.nan_to_num(x.hi).clip(-2000, 2000) / math.log(2))
    r = (x - constant("log 2") * twos) * fmpq(1, 16)
    # For |r| < 1 the terms after r^13/13! sum to less than 2 |r|^14/14!.
    size = abs(r.hi)
    growth = (r * _horner(r, range(1, 14))).loosened(np.where(size < 1, size**14 * (2 / math.factorial(14)), np.inf))
    for _ in range(4):
        growth = growth * (growth + 2)
    return (growth + 1) * np.ldexp(1.0, np.maximum(twos, -1070).astype(np.int32))


def log(x: Wide) -> Wide:
    first = np.log(x.hi)
    u = x * exp(widen(-first)) - 1
    # |log(1 + u) - u + u^2/2| < |u|^3 for |u| < 1/2.
    return (u - u * u * fmpq(1, 2) + first).loosened(np.where(abs(u.hi) < 0.5, abs(u.hi) ** 3, np.inf))


def tanh(x: Wide) -> Wide:
    sign = np.sign(x.hi)
    decay = exp(choose(abs(x.hi) - x.error > 100, widen(-200), x.signed(sign) * -2))
    return ((widen(1) - decay) / (decay + 1)).signed(sign).loosened(np.where(sign == 0, x.error, 0))


def sine(x: Wide, quarter_turns: int, times_pi: bool) -> Wide:
    """sin(x + quarter_turns pi/2), or with pi x for x."""
    if times_pi:
        quarters = np.rint(2 * x.hi)
        r = (x - quarters / 2) * constant("pi")
    else:
        quarters = np.rint(x.hi * (2 / math.pi))
        r = x - constant("pi") * (quarters / 2)
    quadrant = (quarters % 4 + quarter_turns) % 4
    square = -(r * r)
    value = choose(quadrant % 2 == 0, r * _horner(square, range(1, 29, 2)), _horner(square, range(0, 29, 2)))
    # Lagrange's remainder, for either series.
    return value.signed(np.where(quadrant < 2, 1.0, -1.0)).loosened(abs(r.hi) ** 29 / math.factorial(29))


def extreme(a: Wide, b: Wide, sign: int) -> Wide:
    """max(a, b) for sign 1, min for -1. Where the order is in doubt, the error covers both."""
    difference = a - b
    doubt = np.where(abs(difference.hi) > 2 * difference.error, 0, 3 * difference.error)
    return choose(sign * difference.hi > 0, a, b).loosened(doubt)


def integer_power(base: Any, exponents: NDArray[np.float64]) -> Any:
    result = None
    remaining = abs(exponents)
    while remaining.any():
        odd = remaining % 2 == 1
        if odd.any():
            product = base if result is None else result * base
            result = product if odd.all() else choose(odd, product, widen(1) if result is None else result)
        remaining = remaining // 2
        if remaining.any():
            base = base * base
    if result is None:
        return base * 0 + 1
    return choose(exponents < 0, widen(1) / result, result) if (exponents < 0).any() else result
