"""Formulas evaluated for the kernels, in double-double, a tile of indices and lanes at a time.

What comes out is within wide.TOLERANCE of itself, so it is zero only where the formula is; or it is NaN, where doubles
cannot hold the value. Entries whose running error bound is too large are done again in balls.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from flint import acb, arb
from numpy.typing import NDArray

from triterm.arithmetic import wide
from triterm.arithmetic.errors import NotRealError, UndecidedError
from triterm.arithmetic.fields import EVALUATION_ERRORS, BallField, lane_positions, table_slice
from triterm.arithmetic.formula import COMPLEX, INDEXED, POLYNOMIAL, Formula, inside, lift, moved, single
from triterm.arithmetic.inputs import Values
from triterm.arithmetic.numbers import Ball, is_complex
from triterm.arithmetic.precision import working_precision
from triterm.arithmetic.wide import Wide, WideComplex, joined, parts, widen

TILE = 16384  # Entries at a time: small enough for the cache.
_REPAIR_PRECISIONS = (160, 480, 1400)


class ComplexFound(Exception):
    """A function of the index returned a complex number, so a computation begun as real must start again."""


class Sampling:
    """The lanes [first, last) of the broadcast shape."""

    def __init__(self, shape: tuple[int, ...], lanes: slice, allow_complex: bool) -> None:
        self.shape, self.lanes, self.allow_complex = shape, lanes, allow_complex
        self._constants: dict[Formula, Any] = {}

    def sample(self, formula: Formula, rows: range) -> Any:
        """A Wide or a WideComplex, by (row or 1, lane or 1)."""
        with np.errstate(all="ignore"):
            value = self._repaired(formula, rows, self._evaluate(formula, rows))
        if isinstance(value, WideComplex) and not self.allow_complex:
            raise ComplexFound
        return value

    def tiles(self, formula: Formula, count: int) -> Iterator[tuple[slice, Any]]:
        """Samples for the indices below count, each with the slice of indices that it covers."""
        for start in range(0, count, TILE):
            rows = range(start, min(start + TILE, count))
            yield slice(rows.start, rows.stop), self.sample(formula, rows)

    def doubles(self, formula: Formula, count: int) -> NDArray[Any]:
        """The samples rounded to doubles, by (lane, index)."""
        out = np.zeros((self.lanes.stop - self.lanes.start, count), complex if self.allow_complex else float)
        for rows, sample in self.tiles(formula, count):
            for part, plane in zip(parts(sample), ("real", "imag"), strict=False):
                getattr(out, plane)[:, rows] = part.hi.T
        return out

    def _evaluate(self, formula: Formula, rows: range) -> Any:
        if formula.traits & INDEXED:
            return self._node(formula, rows)
        if formula not in self._constants:
            self._constants[formula] = self._node(formula, single(0))
        return self._constants[formula]

    def _node(self, formula: Formula, rows: range) -> Any:
        op, args, data = formula.op, formula.args, formula.data
        if formula.traits & POLYNOMIAL:
            raise ValueError("a polynomial needs exact=True")
        if op == "number":
            return widen(data)
        if op == "index":
            return widen(np.arange(rows.start, rows.stop, rows.step, dtype=float)[:, None])
        if op in ("sum", "product"):
            result = self._evaluate(args[0], rows)
            if data[0] < 0:
                result = -result if op == "sum" else widen(1) / result
            for arg, sign in zip(args[1:], data[1:], strict=True):
                other = self._evaluate(arg, rows)
                if op == "sum":
                    result = result + other if sign > 0 else result - other
                else:
                    result = result * other if sign > 0 else result / other
            return result
        if op == "at":
            return self._evaluate(args[0], moved(rows, *data))
        if op == "window":
            return self._window(formula, rows)
        if op in ("named", "sympy"):
            try:
                return self._evaluate(args[0], rows)
            except EVALUATION_ERRORS:
                self._in_balls(formula, rows, 0, 64)  # Raises the same error, with its name and index.
                raise
        if op == "table":
            return self._stored(data, table_slice(data, rows), (-1, 1))
        if op == "lanes":
            return self._stored(data, lane_positions(data, self.shape, self.lanes), (1, -1))
        if op == "call":
            with working_precision(_REPAIR_PRECISIONS[0]):
                return self._numbers([data.best(j) for j in rows], (len(rows), 1))
        if op == "pi":
            return wide.constant("pi")
        operands = [self._evaluate(arg, rows) for arg in args]
        value = None if op == "opaque" else _function(op, operands)
        if value is not None:
            return value
        return self._repaired(formula, rows, Wide(np.full((3, 1, 1), np.nan)))

    def _window(self, formula: Formula, rows: range) -> Any:
        first, last, otherwise = formula.data
        part = inside(rows, first, last)
        if not rows[part]:
            return widen(otherwise)
        value = self._evaluate(formula.args[0], rows[part])
        if len(rows[part]) == len(rows):
            return value
        pieces = []
        for piece, outside in zip(parts(value), (otherwise, 0), strict=False):
            planes = np.zeros((len(piece.planes), len(rows), piece.planes.shape[2]))
            planes[0] = outside
            planes[:, part] = piece.planes
            pieces.append(Wide(planes, piece.good))
        return joined(pieces)

    def _stored(self, values: Values, positions: Any, shape: tuple[int, int]) -> Any:
        if values.array.dtype != object:
            flat = values.array if values.array.ndim == 1 else values.array.flat
            return widen(flat[positions].reshape(shape))
        if values.wide is None:
            values.wide = self._numbers(values.array.reshape(-1).tolist(), (1, values.array.size))
        pieces = [(piece.planes[:, 0, positions], piece.good) for piece in parts(values.wide)]
        return joined([Wide(planes.reshape(len(planes), *shape), good) for planes, good in pieces])

    def _numbers(self, entries: list[Any], shape: tuple[int, int]) -> Any:
        """Entries that are formulas are left unknown, for the repair to fill in."""
        unknown = {False: arb("nan"), True: acb("nan", "nan")}
        entries = [unknown[bool(e.traits & COMPLEX)] if isinstance(e, Formula) else e for e in entries]
        return wide.from_numbers(entries, shape)

    def _in_balls(self, formula: Formula, rows: range, column: int, precision: int) -> list[Any]:
        field = BallField(self.shape, self.lanes.start + column, self.allow_complex, trusting=True)
        try:
            with working_precision(precision):
                return field.raw(formula, rows)
        except (NotRealError, UndecidedError):
            if len(rows) == 1:
                return [None]
        middle = len(rows) // 2
        return [v for half in (rows[:middle], rows[middle:]) for v in self._in_balls(formula, half, column, precision)]

    def _repaired(self, formula: Formula, rows: range, value: Any) -> Any:
        pieces = parts(value)
        if all(piece.good for piece in pieces):
            return value
        lanes = self.lanes.stop - self.lanes.start if formula.shape else 1
        shape = (len(rows) if formula.traits & INDEXED else 1, lanes)
        planes = np.stack([piece.full(shape) for piece in (*pieces, widen(0))[:2]])
        found_complex = len(pieces) > 1
        for precision in _REPAIR_PRECISIONS:
            bad = _inaccurate(planes)
            for column in np.flatnonzero(bad.any(axis=0)).tolist():
                for first, last in _runs(bad[:, column]):
                    for row, number in enumerate(self._in_balls(formula, rows[first:last], column, precision), first):
                        found_complex |= is_complex(number)
                        planes[:, :, row, column] = _entry(number)
        np.copyto(planes[0, 0], np.nan, where=_inaccurate(planes))
        return joined([Wide(planes[k], True) for k in range(1 + found_complex)])


def _entry(number: Any) -> tuple[tuple[float, float, float], ...]:
    if number is None or (isinstance(number, Ball) and not number.is_finite()):
        return wide.UNKNOWN, wide.UNKNOWN
    if not is_complex(number):
        return wide.split(number), (0.0, 0.0, 0.0)
    real, imag = number.real, number.imag
    pair = [wide.split(real), wide.split(imag)]
    for k, part in enumerate((real, imag)):
        if (
            pair[k] is wide.UNKNOWN and abs(part) < 1
        ):  # A part too small for doubles may be negligible beside the other.
            pair[k] = (0.0, 0.0, 2.0**-1021 + (2 * float(part.rad()) if isinstance(part, Ball) else 0))
    return tuple(pair)


def _inaccurate(planes: NDArray[np.float64]) -> NDArray[np.bool_]:
    """planes is by (real or imaginary, plane, row, lane)."""
    size = abs(planes[:, 0]).max(axis=0)
    return ~((planes[:, 2] + 0 * planes[:, 1]).sum(axis=0) <= wide.TOLERANCE * size) | np.isinf(size)


def _runs(marks: NDArray[np.bool_]) -> list[list[int]]:
    return np.flatnonzero(np.diff(marks, prepend=False, append=False)).reshape(-1, 2).tolist()


def _function(name: str, operands: list[Any]) -> Any:
    """name(*operands), or None if only balls can do it. An argument outside the real domain gives NaN."""
    x = operands[0]
    if name == "pow" and isinstance(exponent := operands[1], Wide):
        whole = (exponent.hi % 1 == 0).all() and not exponent.planes[1:].any()
        if whole and abs(exponent.hi).max() <= 2**53:
            return wide.integer_power(x, exponent.hi)
    if isinstance(x, WideComplex):
        if name == "exp":
            return WideComplex(wide.sine(x.im, 1, False), wide.sine(x.im, 0, False)) * wide.exp(x.re)
        return (x.re * x.re + x.im * x.im).sqrt() if name == "abs" else None
    if name == "gamma" or any(isinstance(operand, WideComplex) for operand in operands):
        return None
    if name == "pow":
        return wide.exp(operands[1] * wide.log(x))
    if name in ("min", "max"):
        for other in operands[1:]:
            x = wide.extreme(x, other, 1 if name == "max" else -1)
        return x
    if name.startswith(("sin", "cos")):
        return wide.sine(x, int(name.startswith("cos")), name.endswith("_pi"))
    if name == "abs":
        return x.signed(np.sign(x.hi))
    return x.sqrt() if name == "sqrt" else getattr(wide, name)(x)


def is_stored(formula: Formula) -> bool:
    """Whether sampling the formula takes no arithmetic, so that a long tile costs no memory."""
    return is_stored(formula.args[0]) if formula.op in ("named", "at", "window") else formula.op in ("table", "number")


def separated(formula: Formula) -> tuple[Formula, Formula | None]:
    """(by index, by lane) if the formula is such a product with a real second factor; else (formula, None).

    A kernel forms that product itself, which saves a table of every index by every lane.
    """
    op, args = formula.op, formula.args
    if not (formula.shape and formula.traits & INDEXED):
        return formula, None
    if op in ("at", "named", "sympy") or (op == "window" and formula.data[2] == 0):
        by_index, by_lane = separated(args[0])
        if by_lane is not None:
            by_lane = by_lane.named(formula.data) if op == "named" else by_lane
            return Formula(op, (by_index,), formula.data, INDEXED), by_lane
        if args[0].shape and not args[0].traits & (INDEXED | COMPLEX):
            return Formula(op, (lift(1),), formula.data, INDEXED), args[0]
    if op == "product" and not any(arg.shape and arg.traits & (INDEXED | COMPLEX) for arg in args):
        groups = [[k for k, arg in enumerate(args) if bool(arg.shape) == by_lane] for by_lane in (False, True)]
        first, second = (Formula(op, tuple(args[k] for k in ks), tuple(formula.data[k] for k in ks)) for ks in groups)
        return first, second
    return formula, None
