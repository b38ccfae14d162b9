"""Formulas evaluated as Python objects, in one lane: exactly, in balls, or in SymPy."""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from flint import arb, fmpq, fmpq_poly

from triterm.arithmetic import functions, symbolic
from triterm.arithmetic.errors import NotRationalError, NotRealError, UndecidedError, shown
from triterm.arithmetic.formula import INDEXED, Formula, inside, moved, single
from triterm.arithmetic.inputs import Values
from triterm.arithmetic.numbers import Ball, read_number, to_ball

EVALUATION_ERRORS = (ValueError, TypeError, IndexError, ZeroDivisionError, OverflowError)


class SymbolsFound(Exception):
    """A function of the index returned a SymPy object, so the exact computation must start again in SymPy."""


def table_slice(values: Values, rows: range) -> slice:
    if max(rows[0], rows[-1]) >= len(values.array):
        raise IndexError(f"the sequence has only {len(values.array)} entries")
    return slice(rows.start, rows.stop if rows.stop >= 0 else None, rows.step)


def lane_positions(values: Values, shape: tuple[int, ...], lanes: slice) -> Any:
    """Where the lanes of the broadcast shape stand in the flattened array."""
    if values.array.shape == shape:
        return lanes
    position = np.unravel_index(np.arange(lanes.start, lanes.stop), shape)[len(shape) - values.array.ndim :]
    return np.ravel(np.ravel_multi_index(position, values.array.shape, mode="clip"))  # A 0-d array gives a scalar.


class ExactField:
    """Rational and Gaussian numbers and polynomials. Its subclasses widen it."""

    def __init__(self, shape: tuple[int, ...], lane: int, allow_complex: bool, trusting: bool = False) -> None:
        """With trusting, the floats that a user's function returns are taken as they are."""
        self.shape, self.lane, self.allow_complex, self.trusting = shape, lane, allow_complex, trusting

    def number(self, value: Any) -> Any:
        if isinstance(value, Ball):
            raise NotRationalError("a ball is not exact; use digits= in place of exact=True")
        return value

    def element(self, value: Any) -> Any:
        """What evaluation gave, as a member of the field: one that can be divided."""
        return fmpq(value) if type(value) is int else value

    def simplify(self, value: Any) -> Any:
        return value

    def divide(self, a: Any, b: Any) -> Any:
        return functions.divide(a, b)

    def apply(self, name: str, args: tuple[Any, ...]) -> Any:
        return functions.apply(name, args, False, self.allow_complex)

    def pi(self) -> Any:
        raise NotRationalError("pi is not rational; use digits= in place of exact=True")

    def sympy(self, formula: Formula, rows: range) -> list[Any]:
        raise SymbolsFound

    def opaque(self, formula: Formula, rows: range) -> list[Any]:
        expression, bound = formula.data
        if expression.free_symbols <= set(bound):
            raise NotRationalError(
                f"{shown(expression)} is beyond the functions of expression strings; "
                "pass its value as a ball or a float, or use exact=True"
            )
        raise NotRationalError(f"{shown(expression)} has no numerical value; symbols need exact=True")

    def raw(self, formula: Formula, rows: range) -> list[Any]:
        """One value for each row, left exact wherever it is; integers stay ints."""
        values = self.evaluate(formula, rows) if rows else []
        return values * len(rows) if len(values) < len(rows) else values

    def values(self, formula: Formula, rows: range) -> list[Any]:
        """One member of the field for each row."""
        values = list(map(self.element, self.evaluate(formula, rows))) if rows else []
        return values * len(rows) if len(values) < len(rows) else values

    def value(self, formula: Formula, j: int = 0) -> Any:
        return self.values(formula, single(j))[0]

    def evaluate(self, formula: Formula, rows: range) -> list[Any]:
        """The values at rows, or a single one if they do not depend on the index."""
        op, args, data = formula.op, formula.args, formula.data
        if op == "number":
            return [self.number(data)]
        if op == "index":
            return list(map(self.number, rows)) if isinstance(self, SymbolicField) else list(rows)
        if op in ("sum", "product"):
            forward, inverse = (operator.add, operator.sub) if op == "sum" else (operator.mul, self.divide)
            result = self.evaluate(args[0], rows)
            if data[0] < 0:
                result = _pairwise(inverse, [self.number(int(op == "product"))], result)
            for arg, sign in zip(args[1:], data[1:], strict=True):
                result = _pairwise(forward if sign > 0 else inverse, result, self.evaluate(arg, rows))
            return result
        if op == "at":
            return self.evaluate(args[0], moved(rows, *data))
        if op == "window":
            part = inside(rows, *data[:2])
            otherwise = [self.number(data[2])]
            return otherwise * part.start + self.raw(args[0], rows[part]) + otherwise * (len(rows) - part.stop)
        if op == "named":
            return self._named(formula, rows)
        if op == "table":
            return self._entries(data.array[table_slice(data, rows)].tolist())
        if op == "lanes":
            positions = lane_positions(data, self.shape, slice(self.lane, self.lane + 1))
            entries = data.array.flat[positions]
            if entries.dtype != object and not np.isfinite(entries).all():  # Only a borrowed array has such entries.
                raise UndecidedError("an argument is not finite")
            return self._entries(entries.tolist())
        if op == "call":
            return self._entries([data.best(j) if self.trusting else data.proved(j) for j in rows])
        if op == "pi":
            return [self.pi()]
        if op in ("sympy", "opaque"):
            return getattr(self, op)(formula, rows)
        if op == "pow" and args[1].op == "number" and type(args[1].data) is int and 0 <= args[1].data <= 8:
            bases, exponent = self.evaluate(args[0], rows), args[1].data
            if all(type(base) is int for base in bases) and max(map(abs, bases)) < 2**200:
                return [base**exponent for base in bases]
            return [self.apply(op, (base, self.number(exponent))) for base in bases]
        columns = [self.evaluate(arg, rows) for arg in args]
        count = max(map(len, columns))
        return [self.apply(op, row) for row in zip(*(c * (count // len(c)) for c in columns), strict=True)]

    def _entries(self, entries: list[Any]) -> list[Any]:
        return [
            self.evaluate(entry, single(0))[0]
            if isinstance(entry, Formula)
            else self.number(read_number(entry) if isinstance(entry, float | complex) else entry)
            for entry in entries
        ]

    def _named(self, formula: Formula, rows: range) -> list[Any]:
        try:
            return self.evaluate(formula.args[0], rows)
        except EVALUATION_ERRORS as problem:
            failure = problem
        if len(rows) > 1:  # Find the first row that fails.
            self._named(formula, rows[: len(rows) // 2])
            self._named(formula, rows[len(rows) // 2 :])
        kind = type(failure) if type(failure) in (NotRealError, NotRationalError, TypeError) else ValueError
        where = f" at index {rows[0]}" if formula.traits & INDEXED else ""
        raise kind(f"{formula.data}{where}: {failure}") from (failure if formula.args[0].op == "call" else None)


def _pairwise(operation: Callable[[Any, Any], Any], left: list[Any], right: list[Any]) -> list[Any]:
    if len(left) < len(right):
        left = left * len(right)
    elif len(right) < len(left):
        right = right * len(left)
    return [operation(a, b) for a, b in zip(left, right, strict=True)]


class NumericField(ExactField):
    """Exact numbers, among which SymPy's count as any others."""

    def sympy(self, formula: Formula, rows: range) -> list[Any]:
        return self.evaluate(formula.args[0], rows)


def _bounded(value: Any) -> Any:
    if isinstance(value, Ball) and not value.is_finite():
        raise UndecidedError("an input could not be bounded; a divisor may be zero")
    return value


class BallField(ExactField):
    """Balls at the current precision. Rational parts of a formula are done exactly, so that their zeros are exact.

    Every value is finite. Proofs rely on that, as a NaN would drop out of a comparison or a maximum unseen.
    """

    def number(self, value: Any) -> Any:
        if isinstance(value, fmpq_poly):
            raise ValueError("a polynomial needs exact=True")
        return value

    def element(self, value: Any) -> Any:
        return to_ball(value)

    def apply(self, name: str, args: tuple[Any, ...]) -> Any:
        return _bounded(functions.apply(name, args, True, self.allow_complex))

    def divide(self, a: Any, b: Any) -> Any:
        return _bounded(functions.divide(a, b))

    def pi(self) -> Any:
        return arb.pi()

    def sympy(self, formula: Formula, rows: range) -> list[Any]:
        return self.evaluate(formula.args[0], rows)


class SymbolicField(ExactField):
    """SymPy expressions."""

    def number(self, value: Any) -> Any:
        return symbolic.to_sympy(super().number(value))

    def element(self, value: Any) -> Any:
        return self.number(value) if type(value) is int else symbolic.simplify(value)

    def simplify(self, value: Any) -> Any:
        return symbolic.simplify(value)

    def divide(self, a: Any, b: Any) -> Any:
        return functions.divide(a, symbolic.simplify(b))

    def apply(self, name: str, args: tuple[Any, ...]) -> Any:
        return symbolic.apply(name, args)

    def pi(self) -> Any:
        return symbolic.apply("acos", (-1,))

    def sympy(self, formula: Formula, rows: range) -> list[Any]:
        return self.evaluate(formula.args[0], rows)

    def opaque(self, formula: Formula, rows: range) -> list[Any]:
        expression, symbols = formula.data
        columns = [self.raw(arg, rows) for arg in formula.args]
        if not columns:
            return [expression]
        return [expression.subs(dict(zip(symbols, row, strict=True))) for row in zip(*columns, strict=True)]
