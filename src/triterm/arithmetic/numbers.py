"""Exact numbers: every numeric type that users have, read without rounding, and their ways to balls and doubles.

An exact number here is an int, an fmpq or a Gaussian. A ball of non-zero radius stays a ball.
"""

import math
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from flint import acb, arb, fmpq, fmpq_poly, fmpz, fmpz_poly

from triterm.arithmetic.errors import shown
from triterm.arithmetic.gaussian import Gaussian
from triterm.arithmetic.limits import require_constant_bits

Ball = arb | acb
Rational = int | fmpq

_SMALL_BITS = 1000  # Below this size Python's integers are faster than FLINT's.


def tidy(value: fmpq) -> Any:
    return int(value.p) if value.q == 1 and value.height_bits() < _SMALL_BITS else value


def dyadic(mantissa: Any, exponent: Any) -> Any:
    """mantissa 2^exponent."""
    require_constant_bits(abs(int(exponent)) if mantissa else 0)
    return tidy(fmpq(int(mantissa)) * fmpq(2) ** int(exponent)) if mantissa else 0


def decimal(digits: str, exponent: int) -> Any:
    """digits 10^exponent, for a string of decimal digits."""
    if len(digits) < 50 and -50 < exponent <= 0:
        return tidy(fmpq(int(digits), 10**-exponent)) if exponent else int(digits)
    mantissa = fmpz(digits.lstrip("0") or "0")
    require_constant_bits(min(abs(exponent), 10**8) * math.log2(10) if mantissa else 0)
    return tidy(mantissa * fmpq(10) ** exponent) if mantissa else 0


def read_number(value: Any) -> Any:
    """The exact number, ball or polynomial that value is, or None if it is not of a numeric type."""
    kind = type(value)
    if kind is int:
        return value if value.bit_length() < _SMALL_BITS else fmpq(value)
    if isinstance(value, bool):
        return None
    if isinstance(value, float | np.floating):
        _require_finite(value, np.isfinite(value))
        numerator, denominator = value.as_integer_ratio()
        return read_number(numerator) if denominator == 1 else fmpq(numerator, denominator)
    if isinstance(value, int | np.integer | fmpz):
        return read_number(int(value))
    if kind is fmpq:
        return tidy(value)
    if isinstance(value, Fraction):
        return tidy(fmpq(int(value.numerator), int(value.denominator)))
    if isinstance(value, Decimal):
        _require_finite(value, value.is_finite())
        sign, digits, exponent = value.as_tuple()
        return (-1) ** sign * decimal("".join(map(str, digits)), int(exponent))
    if isinstance(value, Ball):
        _require_finite(value, value.is_finite())
        return _exact_if_point(value)
    if isinstance(value, fmpq_poly | fmpz_poly):
        return fmpq_poly(value)
    if kind.__module__.startswith("sympy"):
        return None
    if isinstance(value, complex | np.complexfloating | Gaussian) or hasattr(value, "_mpc_"):
        parts = read_number(value.real), read_number(value.imag)
        return Gaussian(*parts) if all(isinstance(part, Rational) for part in parts) else None
    if hasattr(value, "_mpf_"):
        sign, mantissa, exponent, _ = value._mpf_
        _require_finite(value, mantissa or not exponent)
        return dyadic(-mantissa if sign else mantissa, exponent)
    return None


def _require_finite(value: Any, finite: Any) -> None:
    if not finite:
        raise ValueError(f"{shown(value)} is not a finite number")


def _exact_if_point(ball: Any) -> Any:
    if not ball.is_exact() or any(abs(part.man_exp()[1]) > 10**6 for part in (ball.real, ball.imag)):
        return ball
    real, imag = dyadic(*ball.real.man_exp()), dyadic(*ball.imag.man_exp())
    return real if isinstance(ball, arb) else Gaussian(real, imag)


def height(value: Any) -> int:
    """About the number of bits that an exact number or polynomial takes."""
    if isinstance(value, Gaussian):
        return max(height(value.real), height(value.imag)) + 1
    if isinstance(value, fmpq_poly):
        return (value.numer().height_bits() + value.denom().bit_length() + 1) * value.length()
    return value.height_bits() if isinstance(value, fmpq) else int(value.bit_length())


def is_complex(value: Any) -> bool:
    return isinstance(value, Gaussian | acb)


def is_zero(value: Any) -> bool:
    """Whether value is known to be exactly zero."""
    return bool(value == 0)


def to_ball(value: Any) -> Any:
    """A ball around a number, at the current precision."""
    if isinstance(value, Ball):
        return value
    return value._ball() if isinstance(value, Gaussian) else arb(value)


def complex_ball(value: Any) -> acb:
    return value if isinstance(value, acb) else acb(to_ball(value))


def binary_exponent(value: Any) -> int:
    """The exponent that frexp gives the larger part of a ball's midpoint; 0 for zero."""
    parts = [part.mid().man_exp() for part in (value.real, value.imag)]
    return max((int(exponent) + mantissa.bit_length() for mantissa, exponent in parts if mantissa), default=0)


def power_of_two(exponent: int) -> arb:
    return arb((1, int(exponent)))
