"""Enclosures of a formula for all indices from some n on, found in finite time.

A `Beyond` says: for each integer j >= n, the value is j^power top(k)/bottom(k) at k = j - n, for some choice of the two
polynomials' coefficients within their balls. The choice may differ from one j to the next, which is how (-1)^j or
sin(j) fits in. Every operation keeps that statement true, and is exact on rational functions.
"""

from dataclasses import dataclass
from functools import reduce
from itertools import combinations, zip_longest
from math import comb
from typing import Any

from flint import acb, arb, fmpq

from triterm.arithmetic import functions
from triterm.arithmetic.errors import NotRealError, UndecidedError
from triterm.arithmetic.fields import BallField
from triterm.arithmetic.formula import INDEXED, Formula, lift, single
from triterm.arithmetic.numbers import Ball, Rational, is_complex, is_zero, to_ball

_MOST_COEFFICIENTS = 48  # A longer polynomial is replaced by its leading power and a ball.

Polynomial = list[Any]  # From the constant up, with no exact zero at the end.


class NoBoundError(Exception):
    """The formula is of a kind whose tail cannot be bounded, from any index. The message says which."""


def hull(numbers: list[Any]) -> Any:
    """A ball around all averages of the numbers."""
    balls = list(map(to_ball, numbers))
    if any(isinstance(ball, acb) for ball in balls):
        return acb(*(reduce(arb.union, (getattr(ball, part) for ball in balls)) for part in ("real", "imag")))
    return reduce(arb.union, balls)


def _sum(a: Polynomial, b: Polynomial) -> Polynomial:
    total = [x + y for x, y in zip_longest(a, b, fillvalue=0)]
    while total and is_zero(total[-1]):
        total.pop()
    return total


def _product(a: Polynomial, b: Polynomial) -> Polynomial:
    return reduce(_sum, ([0] * i + [x * y for y in b] for i, x in enumerate(a)), [])


def _bernstein(polynomial: Polynomial, n: int) -> list[Any]:
    """p(k)/(n + k)^d is an average of these for k >= 0, as the terms of (n + k)^d are positive weights."""
    d = len(polynomial) - 1
    return [to_ball(c) / (comb(d, i) * n ** (d - i)) for i, c in enumerate(polynomial)] or [arb(0)]


@dataclass(frozen=True)
class Beyond:
    """A sequence for j >= n >= 1. It takes + - * / with numbers, balls and others of the same n.

    An UndecidedError from here means that a larger n, or narrower balls, may succeed.
    """

    n: int
    top: Polynomial
    bottom: Polynomial
    power: fmpq  # in [0, 1)

    @classmethod
    def monomial(cls, n: int, factor: Any, order: Any = 0) -> "Beyond":
        """factor j^order."""
        whole = int(fmpq(order).floor())
        index = [comb(abs(whole), i) * n ** (abs(whole) - i) for i in range(abs(whole) + 1)]
        top, bottom = (index, [1]) if whole > 0 else ([1], index)
        return cls(n, _product([factor], top), bottom, fmpq(order) - whole)

    @property
    def order(self) -> fmpq:
        """The values lie in factor() j^order. That is the true growth if factor() excludes zero."""
        return self.power + len(self.top) - len(self.bottom) if self.top else fmpq(0)

    def factor(self) -> Any:
        """A ball around value / j^order for all j >= n. It shrinks to the limit as n grows, if there is one."""
        factor = hull(_bernstein(self.top, self.n)) / hull(_bernstein(self.bottom, self.n))
        if not factor.is_finite():
            raise UndecidedError("a divisor could not be kept from zero at all later indices")
        return factor

    def values(self) -> Any:
        """A ball around all the values."""
        if self.order > 0:
            raise UndecidedError("a coefficient grows without bound")
        return self.factor() if self.order == 0 else hull([0, self.factor() * arb(self.n) ** arb(self.order)])

    def sign(self) -> int:
        """1 or -1 if every value is real and strictly of that sign; 0 if that is not proved."""
        signs = [_signs(self.top), _signs(self.bottom)]
        return signs[0] * signs[1]

    def _like(self, other: Any) -> "Beyond":
        if not isinstance(other, Beyond):
            return Beyond.monomial(self.n, other)
        assert other.n == self.n
        return other

    def _tidy(self) -> "Beyond":
        if max(len(self.top), len(self.bottom)) <= _MOST_COEFFICIENTS + abs(self.order):
            return self
        return Beyond.monomial(self.n, self.factor(), self.order)

    def __add__(self, other: Any) -> "Beyond":
        other = self._like(other)
        if not (self.top and other.top):
            return self if self.top else other
        if self.power != other.power:
            # j^order = j^(order + rise) j^-rise, and j^-rise lies in [0, n^-rise].
            low, high = sorted((self, other), key=lambda term: term.order)
            rise = high.order - low.order - (high.order - low.order).floor()
            small = hull([0, low.factor() * arb(self.n) ** -arb(rise)])
            return high + Beyond.monomial(self.n, small, low.order + rise)
        if self.bottom == other.bottom and not any(isinstance(c, Ball) for c in self.bottom + other.bottom):
            return Beyond(self.n, _sum(self.top, other.top), self.bottom, self.power)
        top = _sum(_product(self.top, other.bottom), _product(other.top, self.bottom))
        return Beyond(self.n, top, _product(self.bottom, other.bottom), self.power)._tidy()

    def __mul__(self, other: Any) -> "Beyond":
        other = self._like(other)
        top, power = _product(self.top, other.top), self.power + other.power
        if power >= 1:
            top, power = _product(top, [self.n, 1]), power - 1
        return Beyond(self.n, top, _product(self.bottom, other.bottom), power)._tidy()

    def __truediv__(self, other: Any) -> "Beyond":
        other = self._like(other)
        if other.factor().contains(0):
            raise UndecidedError("a divisor could not be kept from zero at all later indices")
        if is_zero(other.power):
            return self * Beyond(self.n, other.bottom, other.top, other.power)
        return self * Beyond(self.n, other.bottom, _product(other.top, [self.n, 1]), 1 - other.power)

    def __neg__(self) -> "Beyond":
        return self * -1

    def __sub__(self, other: Any) -> "Beyond":
        return self + self._like(other) * -1

    def __rsub__(self, other: Any) -> "Beyond":
        return -self + other

    def __rtruediv__(self, other: Any) -> "Beyond":
        return self._like(other) / self

    __radd__ = __add__
    __rmul__ = __mul__


def _signs(polynomial: Polynomial) -> int:
    """Coefficients of one sign, with the constant strictly so, give that sign at every k >= 0."""
    if not polynomial or any(is_complex(c) and not is_zero(c.imag) for c in polynomial):
        return 0
    parts = [c.real if is_complex(c) else c for c in polynomial]
    return next((s for s in (1, -1) if s * parts[0] > 0 and all(s * c >= 0 for c in parts)), 0)


def beyond(field: BallField, formula: Formula, n: int, offset: int = 0) -> Beyond:
    """The formula at the index j + offset, for all j >= n >= 1, in the field's lane and at the current precision."""
    op, args, data = formula.op, formula.args, formula.data
    if not formula.traits & INDEXED:
        return Beyond.monomial(n, field.raw(formula, single(0))[0])
    if op == "index":
        return Beyond(n, [n + offset, 1], [1], fmpq(0))
    if op == "at" and data[1] == 1:
        return beyond(field, args[0], n, offset + data[0])
    if op == "window":
        if n + offset > data[1]:
            return Beyond.monomial(n, data[2])
        if n + offset < data[0] or data[1] != float("inf"):
            raise UndecidedError("a coefficient changes its form at a later index")
        return beyond(field, args[0], n, offset)
    if op in ("named", "sympy"):
        try:
            return beyond(field, args[0], n, offset)
        except NoBoundError as problem:
            raise NoBoundError(f"{data}: {problem}" if op == "named" else str(problem)) from None
    if op in ("table", "call", "opaque", "at"):
        kind = {"table": "a sequence", "call": "a Python function"}.get(op, "this expression")
        raise NoBoundError(f"nothing is known of {kind} at all later indices; give it as a string in j")
    if op == "pow" and not args[1].traits & INDEXED:
        return _power(beyond(field, args[0], n, offset), field.raw(args[1], single(0))[0], field.allow_complex)
    if op == "product":
        factors = factors_of(formula, offset)
        if simpler := _squared(field, factors, n) or _cancelled(field, factors, n):
            return simpler
    operands = [beyond(field, arg, n, offset) for arg in args]
    if op == "sum":
        return reduce(Beyond.__add__, (x * sign for x, sign in zip(operands, data, strict=True)))
    if op == "product":
        return reduce(Beyond.__mul__, (x if sign > 0 else 1 / x for x, sign in zip(operands, data, strict=True)))
    if op == "pow":
        return _indexed_power(operands[0], operands[1], field.allow_complex)
    if op in ("min", "max"):
        return reduce(lambda a, b: _extreme(a, b, 1 if op == "max" else -1), operands)
    return _power(operands[0], fmpq(1, 2), field.allow_complex) if op == "sqrt" else _function(op, operands[0])


def factors_of(formula: Formula, offset: int, sign: int = 1) -> list[tuple[Formula, int, int]]:
    """(factor, its offset, its power of 1 or -1). A divisor that divides is kept whole, so that its poles are seen."""
    op, args, data = formula.op, formula.args, formula.data
    if op in ("named", "sympy") or (op == "at" and data[1] == 1):
        return factors_of(args[0], offset + (data[0] if op == "at" else 0), sign)
    if op == "sum" and data == (-1,):
        return [(lift(-1), 0, 1), *factors_of(args[0], offset, sign)]
    if op == "product" and (sign > 0 or min(data) > 0):
        return [factor for arg, own in zip(args, data, strict=True) for factor in factors_of(arg, offset, sign * own)]
    return [(formula, offset, sign)]


def _squared(field: BallField, factors: list[tuple[Formula, int, int]], n: int) -> Beyond | None:
    """The product, if it has two square roots of the same rational function, as a symmetric recurrence does."""
    roots = {
        k: beyond(field, formula.args[0], n, offset)
        for k, (formula, offset, _) in enumerate(factors)
        if formula.op == "sqrt" and formula.traits & INDEXED
    }
    for k, m in combinations(roots, 2):
        if roots[k].sign() > 0 and not (roots[k] - roots[m]).top:
            rest = [factor for i, factor in enumerate(factors) if i not in (k, m)]
            others = _squared(field, rest, n) or _cancelled(field, rest, n) or _multiplied(field, rest, n)
            return others * _power(roots[k], (factors[k][2] + factors[m][2]) // 2, False)
    return None


def _multiplied(field: BallField, factors: list[tuple[Formula, int, int]], n: int) -> Beyond:
    parts = (_power(beyond(field, formula, n, offset), sign, False) for formula, offset, sign in factors)
    return reduce(Beyond.__mul__, parts, Beyond.monomial(n, 1))


def _line(field: BallField, formula: Formula, n: int, offset: int) -> tuple[Any, Any] | None:
    """(value at n, slope) of a formula that is exactly linear in j."""
    x = beyond(field, formula, n, offset)
    if (
        x.power != 0
        or len(x.top) != 2
        or len(x.bottom) != 1
        or not all(isinstance(c, Rational) for c in x.top + x.bottom)
    ):
        return None
    return fmpq(x.top[0]) / x.bottom[0], fmpq(x.top[1]) / x.bottom[0]


def _cancelled(field: BallField, factors: list[tuple[Formula, int, int]], n: int) -> Beyond | None:
    """The product, if it has factors g^(v + s k) or gamma(v + k), for k = j - n, and their growth cancels exactly."""
    constants, rest, growth, gammas = [], [], 1, []
    for formula, offset, sign in factors:
        is_power = formula.op == "pow" and not formula.args[0].traits & INDEXED
        line = _line(field, formula.args[-1], n, offset) if is_power or formula.op == "gamma" else None
        if line is None:
            rest.append((formula, offset, sign))
        elif is_power:
            base = field.raw(formula.args[0], single(0))[0]
            constants.append((base, sign * line[0]))
            growth *= _applied("pow", (base, sign * line[1]), field.allow_complex)
        elif line[1] == 1 and line[0] > 0:
            gammas.append((line[0], sign))
        else:
            return None
    if len(rest) == len(factors) or not is_zero(growth - 1) or sum([sign for _, sign in gammas]) != 0:
        return None
    parts = [(Beyond.monomial(n, _applied("pow", pair, field.allow_complex)), 1) for pair in constants]
    for start, sign in gammas:
        # gamma(lowest + m + k) = gamma(lowest + k) (lowest + k) ... (lowest + m - 1 + k), and the first factors cancel.
        lowest = min(gammas)[0]
        if (start - lowest).denominator != 1 or start - lowest > 16:
            return None
        parts += [(Beyond(n, [lowest + m, 1], [1], fmpq(0)), sign) for m in range(int(start - lowest))]
    return reduce(Beyond.__mul__, (x if sign > 0 else 1 / x for x, sign in parts), _multiplied(field, rest, n))


def _applied(name: str, args: tuple[Any, ...], allow_complex: bool) -> Any:
    try:
        value = functions.apply(name, args, True, allow_complex)
    except (NotRealError, ZeroDivisionError) as problem:
        raise UndecidedError(str(problem)) from None
    if not to_ball(value).is_finite():
        raise UndecidedError(f"{name} could not be bounded at all later indices")
    return value


def _power(x: Beyond, exponent: Any, allow_complex: bool) -> Beyond:
    exponent = exponent.real if is_complex(exponent) and is_zero(exponent.imag) else exponent
    if isinstance(exponent, Rational) and exponent.denominator == 1 and abs(exponent) <= 64:
        result = reduce(Beyond.__mul__, [x] * abs(int(exponent)), Beyond.monomial(x.n, 1))
        return result if exponent >= 0 else 1 / result
    order = x.order * exponent if isinstance(exponent, Rational) else fmpq(0) if x.order == 0 else None
    if order is None or abs(order) > 1000:
        raise NoBoundError("the index has a power that is not rational, or is above 1,000")
    # (f j^p)^e = f^e j^(p e) on the principal branch, as j^p is positive.
    return Beyond.monomial(x.n, _applied("pow", (x.factor(), exponent), allow_complex), order)


def _is_real(x: Beyond) -> bool:
    return all(is_zero(c.imag) for c in x.top + x.bottom if is_complex(c))


def _indexed_power(base: Beyond, exponent: Beyond, allow_complex: bool) -> Beyond:
    """(-1)^j, and powers that stay bounded."""
    if base.order <= 0 and exponent.order <= 0:
        return Beyond.monomial(base.n, _applied("pow", (base.values(), exponent.values()), allow_complex))
    if base.order > 0 or not _is_real(exponent):
        raise NoBoundError("the index stands in both the base and the exponent, or in a complex exponent")
    # For a real e, |b^e| = exp(e log|b|). In a real recurrence b^e is real, or else there is no recurrence.
    logarithm = _applied("log", (abs(base.values()),), False)
    size = _function("exp", exponent * logarithm).values()
    if base.sign() > 0:
        return Beyond.monomial(base.n, size)
    disc = arb(0, size.abs_upper())
    is_whole = exponent.bottom == [1] and all(isinstance(c, Rational) and c.denominator == 1 for c in exponent.top)
    stays_real = not allow_complex or (_is_real(base) and is_whole and exponent.power == 0)
    return Beyond.monomial(base.n, disc if stays_real else acb(disc, disc))


def _extreme(a: Beyond, b: Beyond, direction: int) -> Beyond:
    """The larger of the two is b + w (a - b), with w = 0 or 1; and so is the smaller."""
    sign = (a - b).sign() * direction
    return a if sign > 0 else b if sign < 0 else b + (a - b) * hull([0, 1])


def _function(name: str, x: Beyond) -> Beyond:
    if name == "abs":
        return x * x.sign() if x.sign() else Beyond.monomial(x.n, abs(x.factor()), x.order)
    if x.order <= 0:
        return Beyond.monomial(x.n, _applied(name, (x.values(),), not _is_real(x)))
    # Here j^order >= n^order, so a real part of one sign is at least this far from zero.
    real = x.factor().real
    nearest = real * arb(x.n) ** arb(x.order)
    if name == "exp" and (real < 0 or real.is_zero()):
        size = nearest.upper().exp()
        disc = arb(0, size.abs_upper())
        return Beyond.monomial(x.n, hull([0, size]) if _is_real(x) else acb(disc, disc))
    if name == "exp" and not real > 0:
        raise UndecidedError("the sign of an exponent could not be told at all later indices")
    if name == "tanh" and _is_real(x) and (real > 0 or real < 0):
        return Beyond.monomial(x.n, hull([nearest.tanh(), 1 if real > 0 else -1]))
    if name.startswith(("sin", "cos", "tanh")) and _is_real(x):
        return Beyond.monomial(x.n, arb(0, 1))
    raise NoBoundError(f"{name} of an unbounded argument does not grow like a power of the index")
