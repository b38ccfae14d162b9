"""Formulas: what every coefficient, rate and argument becomes, whatever form it was given in.

A formula is a function of the index j, and of the lane: the position in the broadcast parameter arrays. It holds no
rounded number, so that doubles, balls and exact arithmetic all start from the same meaning.
"""

from typing import Any

import numpy as np
from flint import fmpq_poly

from triterm.arithmetic.numbers import Ball, is_complex

COMPLEX, INEXACT, SYMBOLIC, POLYNOMIAL, INDEXED = (1 << bit for bit in range(5))


class Formula:
    """A node of a formula. By op, data holds:

    number: an exact number, ball or polynomial        index, pi: nothing
    lanes: Values, broadcast over the lanes            table: Values, by index
    call: a Sampler of a user's function               opaque: a SymPy expression with no other form
    sum: the sign of each argument                     product: the power, 1 or -1, of each argument
    at: (start, step), the argument at start + step j  window: (first, last, the value outside them)
    named: the name that errors give the argument      sympy: the generators, if it was a sympy.Poly
    pow and the functions: nothing
    """

    __slots__ = ("args", "data", "op", "shape", "traits")

    def __init__(self, op: str, args: tuple["Formula", ...] = (), data: Any = None, traits: int = 0) -> None:
        self.op, self.args, self.data = op, args, data
        self.shape: tuple[int, ...] = data.array.shape if op == "lanes" else ()
        for arg in args:
            traits |= arg.traits
            if arg.shape and arg.shape != self.shape:
                self.shape = broadcast(self.shape, arg.shape)
        self.traits: int = traits

    def __add__(self, other: Any) -> "Formula":
        return Formula("sum", (self, lift(other)), (1, 1))

    def __sub__(self, other: Any) -> "Formula":
        return Formula("sum", (self, lift(other)), (1, -1))

    def __rsub__(self, other: Any) -> "Formula":
        return lift(other) - self

    def __neg__(self) -> "Formula":
        return Formula("sum", (self,), (-1,))

    def __mul__(self, other: Any) -> "Formula":
        return Formula("product", (self, lift(other)), (1, 1))

    def __truediv__(self, other: Any) -> "Formula":
        return Formula("product", (self, lift(other)), (1, -1))

    def __rtruediv__(self, other: Any) -> "Formula":
        return lift(other) / self

    __radd__ = __add__
    __rmul__ = __mul__

    def at(self, start: int, step: int = 1) -> "Formula":
        """This formula at the index start + step j, for a step of 1 or -1."""
        return Formula("at", (self,), (start, step)) if self.traits & INDEXED else self

    def window(self, first: int, last: float = float("inf"), otherwise: int = 0) -> "Formula":
        """This formula for first <= j <= last. Elsewhere it is otherwise, and not evaluated."""
        return Formula("window", (self,), (first, last, otherwise), INDEXED)

    def named(self, name: str) -> "Formula":
        return Formula("named", (self,), name)


def broadcast(*shapes: tuple[int, ...]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*shapes) if any(shapes) else ()
    except ValueError:
        listed = " and ".join(str(shape) for shape in shapes if shape)
        raise ValueError(f"parameter arrays of shapes {listed} do not broadcast") from None


def traits_of(value: Any) -> int:
    if isinstance(value, Formula):
        return value.traits
    return COMPLEX * is_complex(value) | INEXACT * isinstance(value, Ball) | POLYNOMIAL * isinstance(value, fmpq_poly)


def lift(value: Any) -> Formula:
    """A formula, from a formula or an exact number."""
    return value if isinstance(value, Formula) else Formula("number", (), value, traits_of(value))


def moved(rows: range, start: int, step: int) -> range:
    """start + step j for j in rows."""
    return range(start + step * rows.start, start + step * rows.stop, step * rows.step)


def inside(rows: range, first: int, last: float) -> slice:
    """The positions in rows at which first <= j <= last."""
    low, high = float(first - rows.start), last - rows.start
    low, high = (low, high) if rows.step > 0 else (-high, -low)
    begin = int(min(max(low, 0), len(rows)))
    return slice(begin, int(max(begin, min(high + 1, len(rows)))))


def single(j: int) -> range:
    return range(j, j + 1)


INDEX = Formula("index", traits=INDEXED)
PI = Formula("pi")
ZERO, ONE = lift(0), lift(1)
