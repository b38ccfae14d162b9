"""The diagonal and the products of many matrices in doubles, with no table of every row by every lane if avoidable."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from triterm.arithmetic.formula import INDEXED, ONE, ZERO, Formula
from triterm.arithmetic.sampling import Sampling
from triterm.arithmetic.wide import parts

Planes = list[NDArray[np.float64]]  # Each by (row or 1, lane or 1).
Operands = list[tuple[Formula, int]]

_NOTHING = np.zeros((1, 1))
_MOST_KEPT_ROWS = 1024
_SMALLEST_FACTOR = 2.0**-450  # A product of two keeps its low part.


def _is_mixed(formula: Formula) -> bool:
    return bool(formula.shape and formula.traits & INDEXED)


def _operands(formula: Formula, op: str) -> Operands:
    """The terms of a sum with their signs, or the factors of a product with their powers, through any nesting."""
    if not _is_mixed(formula):
        return [(formula, 1)]
    if formula.op == op:
        pairs = zip(formula.args, formula.data, strict=True)
        return [(operand, outer * sign) for arg, outer in pairs for operand, sign in _operands(arg, op)]
    if formula.op in ("named", "at", "sympy"):
        inner = _operands(formula.args[0], op)
        return [
            (x.at(*formula.data) if formula.op == "at" else Formula(formula.op, (x,), formula.data), s)
            for x, s in inner
        ]
    if formula.op == "sum" and formula.data == (-1,):
        return [(-ONE, 1), *_operands(formula.args[0], op)]
    return [(formula, 1)]


def _joined(op: str, operands: Operands) -> Formula:
    if not operands:
        return ONE if op == "product" else ZERO
    if len(operands) == 1 and operands[0][1] == 1:
        return operands[0][0]
    return Formula(op, tuple(x for x, _ in operands), tuple(sign for _, sign in operands))


def factored(formula: Formula) -> tuple[Formula, Formula]:
    """(the other factors, those that depend on the lane alone)."""
    operands = _operands(formula, "product")
    by_lane = [(x, power) for x, power in operands if x.shape and not _is_mixed(x)]
    others = [(x, power) for x, power in operands if not x.shape or _is_mixed(x)]
    return _joined("product", sorted(others, key=lambda pair: _is_mixed(pair[0]))), _joined("product", by_lane)


def real_planes(sampling: Sampling, formula: Formula, rows: range, is_product: bool) -> Planes:
    """The high and low parts of the diagonal or of the products, by (row or 1, lane or 1)."""
    real, *imag = parts(sampling.sample(formula, rows))
    is_wrong = real.hi < 0 if is_product else np.zeros((1, 1), bool)
    if imag:
        is_wrong = is_wrong | (abs(imag[0].hi) > 2.0**-90 * abs(real.hi))
    if is_wrong.any():
        name, fault = ("off-diagonal product", "negative or complex") if is_product else ("diagonal entry", "complex")
        row = rows[int(is_wrong.any(axis=1).argmax())]
        raise ValueError(f"the spectrum need not be real: the {name} at index {row} is {fault}; give N")
    return [real.hi, real.lo]


@lru_cache(512)
def _kept(formula: Formula, rows: range) -> Any:
    return Sampling((), slice(0, 1), False).sample(formula, rows)


class Table:
    """A diagonal as base + by_row by_lane, or products as by_row by_lane, where the formula has that form."""

    def __init__(self, formula: Formula, is_product: bool, recurs: bool = False) -> None:
        """recurs says that the parts without lanes are the same objects in many calls, and so worth keeping."""
        self.formula, self.is_product, self.recurs = formula, is_product, recurs
        self._split: tuple[Formula, Formula, Formula] | None = None
        terms = [(formula, 1)] if is_product else _operands(formula, "sum")
        terms.sort(key=lambda pair: bool(pair[0].shape) + _is_mixed(pair[0]))
        if formula.shape:
            by_row, by_lane = factored(terms[-1][0])
            if not by_row.shape:
                self._split = _joined("sum", terms[:-1]), by_row if terms[-1][1] > 0 else -by_row, by_lane
        self.is_cheap = not _is_mixed(self._split[0] if self._split else formula)

    def planes(self, sampling: Sampling, rows: range) -> Planes:
        """The six planes that the kernel takes."""
        if self._split and not sampling.allow_complex:
            keeps = self.recurs and len(rows) <= _MOST_KEPT_ROWS
            base, by_row, by_lane = (
                _kept(part, rows) if keeps and not part.shape else sampling.sample(part, rows) for part in self._split
            )
            factors = by_row.hi, by_lane.hi
            is_tiny = any(((factor != 0) & (abs(factor) < _SMALLEST_FACTOR)).any() for factor in factors)
            row_signs, lane_signs = (np.sign([factor.min(), factor.max()]) for factor in factors)
            if not is_tiny and (not self.is_product or (np.outer(row_signs, lane_signs) >= 0).all()):
                return [base.hi, base.lo, by_row.hi, by_row.lo, by_lane.hi, by_lane.lo]
        return real_planes(sampling, self.formula, rows, self.is_product) + [_NOTHING] * 4
