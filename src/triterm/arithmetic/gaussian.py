"""Complex numbers over any real field."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from flint import acb, arb, fmpq, fmpq_poly


class Gaussian:
    """A complex number with ``flint.fmpq`` parts ``real`` and ``imag``: what ``exact=True`` gives for complex input.

    It supports arithmetic, ``==``, ``complex()`` and ``sympy.sympify``, and is accepted wherever a number is.

    Examples
    --------
    >>> import triterm as tt
    >>> z = tt.Recurrence(2, "i", 1).term(3, exact=True)
    >>> z.real, z.imag
    (0, -5/8)
    """

    __slots__ = ("_imag", "_real")

    def __init__(self, real: Any, imag: Any = 0) -> None:
        self._real, self._imag = _part(real), _part(imag)

    @property
    def real(self) -> Any:
        return self._real

    @property
    def imag(self) -> Any:
        return self._imag

    def conjugate(self) -> "Gaussian":
        return Gaussian(self._real, -self._imag)

    def _ball(self) -> acb:
        return acb(arb(self._real), arb(self._imag))

    def _combine(self, other: Any, exact: Callable[..., Any], rounded: Callable[[acb, Any], acb]) -> Any:
        if isinstance(other, Gaussian):
            return Gaussian(*exact(self._real, self._imag, other._real, other._imag))
        if isinstance(other, arb | acb):
            return rounded(self._ball(), other)
        if hasattr(other, "denominator") or isinstance(other, fmpq_poly):
            return self._combine(Gaussian(other), exact, rounded)
        return NotImplemented

    def __add__(self, other: Any) -> Any:
        return self._combine(other, lambda a, b, c, d: (a + c, b + d), acb.__add__)

    def __sub__(self, other: Any) -> Any:
        return self._combine(other, lambda a, b, c, d: (a - c, b - d), acb.__sub__)

    def __rsub__(self, other: Any) -> Any:
        return (-self).__add__(other)

    def __mul__(self, other: Any) -> Any:
        return self._combine(other, complex_product, acb.__mul__)

    def __truediv__(self, other: Any) -> Any:
        return self._combine(other, complex_quotient, acb.__truediv__)

    def __rtruediv__(self, other: Any) -> Any:
        return self._combine(other, lambda a, b, c, d: complex_quotient(c, d, a, b), acb.__rtruediv__)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Gaussian":
        return Gaussian(-self._real, -self._imag)

    def __pow__(self, exponent: int) -> "Gaussian":
        if exponent < 0:
            return 1 / self**-exponent
        result = Gaussian(1)
        for bit in bin(exponent)[2:]:
            result = result * result * self if bit == "1" else result * result
        return result

    def __eq__(self, other: object) -> bool:
        if isinstance(other, complex | float):
            return complex(self) == other and self == Gaussian(Fraction(other.real), Fraction(other.imag))
        if isinstance(other, Gaussian):
            return self._real == other._real and self._imag == other._imag
        return self._imag == 0 and self._real == _part(other)

    def __hash__(self) -> int:
        return hash(self._real) if self._imag == 0 else hash((self._real, self._imag))

    def __bool__(self) -> bool:
        return self != 0

    def __complex__(self) -> complex:
        return complex(float(self._real), float(self._imag))

    def _sympy_(self) -> Any:
        import sympy

        real, imag = (sympy.Rational(int(part.p), int(part.q)) for part in (self._real, self._imag))
        return real + sympy.I * imag

    def __reduce__(self) -> tuple[Any, ...]:
        return Gaussian, (self._real, self._imag)

    def __str__(self) -> str:
        imag = f"{self._imag}*i"
        return f"{self._real}{imag}" if imag.startswith("-") else f"{self._real}+{imag}"

    def __repr__(self) -> str:
        return f"Gaussian({str(self._real)!r}, {str(self._imag)!r})"


def _part(value: Any) -> Any:
    if isinstance(value, Fraction):
        return fmpq(value.numerator, value.denominator)
    return fmpq(value) if isinstance(value, int | str) else value


def complex_product(a: Any, b: Any, c: Any, d: Any) -> tuple[Any, Any]:
    """The parts of (a + bi)(c + di)."""
    return a * c - b * d, a * d + b * c


def complex_quotient(a: Any, b: Any, c: Any, d: Any) -> tuple[Any, Any]:
    """The parts of (a + bi)/(c + di)."""
    norm = c * c + d * d
    return (a * c + b * d) / norm, (b * c - a * d) / norm
