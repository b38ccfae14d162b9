"""Users' functions of the index, called so that rounding inside them cannot pass as exact.

The function gets a Traced index: a rational number whose arithmetic is exact, and which refuses to meet a float.
"""

import contextlib
import math
import numbers
import operator
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq, fmpz

from triterm.arithmetic.errors import shown
from triterm.arithmetic.symbolic import is_sympy


class _RoundingError(Exception):
    """Not an error that a user's function would catch by accident."""


def _rounded(value: Any) -> bool:
    if is_sympy(value):
        import sympy

        return value.has(sympy.Float)
    if isinstance(value, np.ndarray):
        return value.dtype.kind in "fc"
    if isinstance(value, float | complex | np.inexact | Decimal):
        return True
    return type(value).__module__.startswith("mpmath")


def _rational(value: Any) -> Any:
    if isinstance(value, Traced):
        return value.value
    if isinstance(value, int | fmpz | fmpq):
        return fmpq(value)
    if isinstance(value, np.integer | Fraction):
        return fmpq(int(value.numerator), int(value.denominator))
    return None


def _power(base: Any, exponent: Any) -> Any:
    if not isinstance(exponent, fmpq):
        return base**exponent
    if exponent.q != 1:
        raise _RoundingError
    return base ** int(exponent.p)


def _traced(operation: Callable[[Any, Any], Any], reflected: bool = False) -> Any:
    def method(self: "Traced", other: Any) -> Any:
        exact = _rational(other)
        if exact is not None:
            return Traced(operation(exact, self.value) if reflected else operation(self.value, exact))
        if _rounded(other):
            raise _RoundingError
        plain = int(self) if self.value.q == 1 else self._sympy_() if is_sympy(other) else self.value
        return operation(other, plain) if reflected else operation(plain, other)

    return method


def _compared(operation: Callable[[Any, Any], bool]) -> Any:
    def method(self: "Traced", other: Any) -> bool:
        exact = _rational(other)
        if exact is None and _rounded(other):
            raise _RoundingError
        return NotImplemented if exact is None else operation(self.value, exact)

    return method


def _floor_divide(a: fmpq, b: fmpq) -> fmpq:
    return fmpq((a / b).floor())


def _modulo(a: fmpq, b: fmpq) -> fmpq:
    return a - b * (a / b).floor()


@numbers.Rational.register
class Traced:
    __slots__ = ("value",)
    __array_ufunc__ = None  # NumPy's scalars then defer to the methods below.

    def __init__(self, value: fmpq) -> None:
        self.value = value

    __add__, __radd__ = _traced(operator.add), _traced(operator.add, True)
    __sub__, __rsub__ = _traced(operator.sub), _traced(operator.sub, True)
    __mul__, __rmul__ = _traced(operator.mul), _traced(operator.mul, True)
    __truediv__, __rtruediv__ = _traced(operator.truediv), _traced(operator.truediv, True)
    __floordiv__, __rfloordiv__ = _traced(_floor_divide), _traced(_floor_divide, True)
    __mod__, __rmod__ = _traced(_modulo), _traced(_modulo, True)
    __pow__, __rpow__ = _traced(_power), _traced(_power, True)
    __eq__, __ne__ = _compared(operator.eq), _compared(operator.ne)
    __lt__, __le__ = _compared(operator.lt), _compared(operator.le)
    __gt__, __ge__ = _compared(operator.gt), _compared(operator.ge)

    @property
    def numerator(self) -> int:
        return int(self.value.p)

    @property
    def denominator(self) -> int:
        return int(self.value.q)

    def __neg__(self) -> "Traced":
        return Traced(-self.value)

    def __pos__(self) -> "Traced":
        return self

    def __abs__(self) -> "Traced":
        return Traced(abs(self.value))

    def __bool__(self) -> bool:
        return bool(self.value != 0)

    def __hash__(self) -> int:
        return hash(Fraction(self.numerator, self.denominator))

    def __index__(self) -> int:
        if self.value.q != 1:
            raise _RoundingError
        return self.numerator

    def __int__(self) -> int:
        return math.trunc(Fraction(self.numerator, self.denominator))

    def __floor__(self) -> "Traced":
        return Traced(fmpq(self.value.floor()))

    def __ceil__(self) -> "Traced":
        return Traced(fmpq(self.value.ceil()))

    def __float__(self) -> float:
        raise _RoundingError

    def _sympy_(self) -> Any:
        import sympy

        return sympy.Rational(self.numerator, self.denominator)

    def __repr__(self) -> str:
        return str(self.value)

    def __format__(self, spec: str) -> str:
        return format(self.numerator, spec) if self.value.q == 1 else str(self.value)


def _guarded(name: str) -> Any:
    def method(self: "Guarded", *others: Any) -> Any:
        if any(map(_rounded, others)):
            raise _RoundingError
        plain = (int(other) if isinstance(other, np.integer) else other for other in others)
        result = getattr(int, name)(self, *plain)
        if _rounded(result):
            return getattr(Traced(fmpq(int(self))), name)(*others)
        return Guarded(result) if type(result) is int else result

    return method


class Guarded(int):
    """The index for code that wants a true int. Its quotients are Traced, and it too refuses to meet a float."""

    __array_ufunc__ = None
    __float__ = Traced.__float__

    __add__, __radd__ = _guarded("__add__"), _guarded("__radd__")
    __sub__, __rsub__ = _guarded("__sub__"), _guarded("__rsub__")
    __mul__, __rmul__ = _guarded("__mul__"), _guarded("__rmul__")
    __truediv__, __rtruediv__ = _guarded("__truediv__"), _guarded("__rtruediv__")
    __floordiv__, __rfloordiv__ = _guarded("__floordiv__"), _guarded("__rfloordiv__")
    __mod__, __rmod__ = _guarded("__mod__"), _guarded("__rmod__")
    __pow__, __rpow__ = _guarded("__pow__"), _guarded("__rpow__")
    __neg__, __pos__, __abs__ = _guarded("__neg__"), _guarded("__pos__"), _guarded("__abs__")


class Sampler:
    """A user's function, with the reader that turns what it returns into a number or a formula."""

    def __init__(self, function: Callable[[Any], Any], read: Callable[[Any], Any]) -> None:
        self.function, self.read = function, read

    def _exactly(self, j: int) -> Any:
        for index in (Traced(fmpq(j)), Guarded(j)):
            with contextlib.suppress(TypeError, AttributeError, ValueError):
                value = self.function(index)
                break
        else:
            self.function(j)  # Raises, if the fault is the function's own.
            raise _RoundingError  # It works on a plain int only, where its rounding cannot be seen.
        if isinstance(value, Traced):
            return value.value
        if _rounded(value):
            raise _RoundingError
        return value

    def proved(self, j: int) -> Any:
        """The value at j, if nothing in the function rounds."""
        try:
            return self.read(self._exactly(j))
        except _RoundingError:
            raise ValueError(
                f"the function {shown(getattr(self.function, '__name__', self.function))} may round (it uses floats), "
                'so its value proves nothing; give it as a string, such as "sqrt(j) + 0.1*j/3"'
            ) from None

    def best(self, j: int) -> Any:
        """The value at j for a call in floats: unrounded if it can be, else exactly the float that it returns."""
        value = self.function(j)
        if type(value) is not int and _rounded(value):
            try:
                value = self._exactly(j)
            except _RoundingError:
                return self.read(value)
        return self.read(value)
