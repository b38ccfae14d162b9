"""Powers and the functions of the expression language, on single numbers: exact where they can be, else in balls."""

from typing import Any

from flint import acb, arb, fmpq, fmpq_poly, fmpz

from triterm.arithmetic.errors import NotRationalError, NotRealError, UndecidedError
from triterm.arithmetic.gaussian import Gaussian
from triterm.arithmetic.limits import require_constant_bits
from triterm.arithmetic.numbers import Ball, Rational, complex_ball, height, is_complex, is_zero, tidy, to_ball

_EXACT_BITS_AMONG_BALLS = 4096

# Niven's theorem: these are the only rational values of cos(pi x) at rational x, by 6x modulo 12.
_COSINES = {0: 1, 2: fmpq(1, 2), 3: 0, 4: fmpq(-1, 2), 6: -1, 8: fmpq(-1, 2), 9: 0, 10: fmpq(1, 2)}
_RATIONAL_POINTS = {"exp": (0, 1), "log": (1, 0), "sin": (0, 0), "cos": (0, 1), "tanh": (0, 0)}


def divide(a: Any, b: Any) -> Any:
    if isinstance(b, fmpq_poly) or (isinstance(b, Gaussian) and isinstance(b.real, fmpq_poly)):
        raise NotRationalError("a quotient of polynomials is not a polynomial; pass a SymPy symbol instead")
    if is_zero(b):
        raise ZeroDivisionError("division by zero")
    return fmpq(a, b) if type(a) is int and type(b) is int else a / b


def apply(name: str, args: tuple[Any, ...], balls: bool, allow_complex: bool) -> Any:
    """name(*args). An irrational value needs balls, and one that is not real needs allow_complex."""
    if name == "sqrt":
        name, args = "pow", (args[0], fmpq(1, 2))
    was_complex = any(map(is_complex, args))
    args = tuple(arg.real if isinstance(arg, Gaussian) and arg.imag == 0 else arg for arg in args)
    if name in ("min", "max") and any(map(is_complex, args)):
        raise ValueError(f"{name} takes real numbers only")
    value = _exactly(name, args, balls, allow_complex or was_complex)
    if value is None:
        if not balls:
            listed = ", ".join(str(arg)[:30] for arg in args)
            raise NotRationalError(f"{name}({listed}) is not rational; use digits= in place of exact=True")
        value = _in_balls(name, args, allow_complex or was_complex)
    if was_complex and name != "abs" and not is_complex(value):
        return acb(value) if isinstance(value, arb) else Gaussian(value)
    return value


def _affordable(bits: Any, balls: bool) -> bool:
    if balls:
        return bool(bits <= _EXACT_BITS_AMONG_BALLS)
    require_constant_bits(bits)
    return True


def _exactly(name: str, args: tuple[Any, ...], balls: bool, allow_complex: bool) -> Any:
    x = args[0]
    if any(isinstance(arg, Ball) for arg in args):
        return None
    if name == "pow":
        return _exact_power(x, args[1], balls, allow_complex)
    if name == "abs" and isinstance(x, Gaussian) and isinstance(x.real, fmpq):
        return _exact_power(x.real**2 + x.imag**2, fmpq(1, 2), balls, False)
    if not all(isinstance(arg, Rational) for arg in args):
        return None
    if name in ("abs", "min", "max"):
        return abs(x) if name == "abs" else min(args) if name == "min" else max(args)
    if name in ("sin_pi", "cos_pi"):
        sixths = fmpq(6 * x - 3 * (name == "sin_pi"))
        return _COSINES.get(int(sixths.p % 12)) if sixths.q == 1 else None
    if name == "gamma":
        if x.denominator != 1:
            return None
        if x <= 0:
            raise ZeroDivisionError(f"gamma has a pole at {x}")
        n = int(x.numerator) - 1
        return tidy(fmpq(fmpz.fac_ui(n))) if _affordable(n * (n.bit_length() - 1), balls) else None
    if name == "log" and x == 0:
        raise ZeroDivisionError("log(0) is infinite")
    point, value = _RATIONAL_POINTS[name]
    return value if x == point else None


def _exact_power(base: Any, exponent: Any, balls: bool, allow_complex: bool) -> Any:
    if not isinstance(exponent, Rational):
        return 1 if base == 1 else None
    p, q = int(exponent.numerator), int(exponent.denominator)
    if base == 0:
        if p < 0:
            raise ZeroDivisionError("zero to a negative power")
        return int(p == 0)
    if base == 1:
        return 1
    if q != 1:
        if isinstance(base, Rational) and base < 0 and q == 2 and allow_complex:
            root = _exact_power(-base, fmpq(1, 2), balls, False)
            base = None if root is None else Gaussian(0, root)
        elif isinstance(base, Rational) and base > 0 and q <= height(base):
            root = fmpq(fmpz(base.numerator).root(q), fmpz(base.denominator).root(q))
            base = root if root**q == base else None
        else:
            base = None
        if base is None:
            return None
    if base == -1 or (isinstance(base, Gaussian) and base * base == -1):
        p %= 4
    bits = max(height(base) - 1, 1) * abs(p)
    if not _affordable(bits, balls):
        return None
    if type(base) is int and (p < 0 or bits > 1000):
        base = fmpq(base)
    return base**p if p >= 0 else divide(1, base**-p)


def _in_balls(name: str, args: tuple[Any, ...], allow_complex: bool) -> Any:
    x = to_ball(args[0])
    if name in ("min", "max"):
        for other in args[1:]:
            x = getattr(x, name)(to_ball(other))
        return x
    if name == "abs":
        return abs(x)
    if name == "pow" and isinstance(args[1], Rational) and args[1].denominator == 1:
        if isinstance(x, arb) and x.contains(0):  # The real power would be NaN.
            return (complex_ball(x) ** fmpz(args[1].numerator)).real
        return x ** fmpz(args[1].numerator)
    if name in ("pow", "log") and isinstance(x, arb) and not x > 0:
        if name == "pow" and x.is_zero() and to_ball(args[1]).real > 0:
            return arb(0)
        if allow_complex:
            x = complex_ball(x)
        elif x < 0:
            what = "a fractional power" if name == "pow" else "the logarithm"
            raise NotRealError(f"{what} of {x.str(6, radius=False)} is not real; pass a complex argument")
        else:
            raise UndecidedError("the argument of a root, power or logarithm could not be told from zero")
    if name != "pow":
        return getattr(x, name)()
    exponent = to_ball(args[1])
    return x.sqrt() if exponent == 0.5 else (complex_ball(x) if isinstance(exponent, acb) else x) ** exponent
