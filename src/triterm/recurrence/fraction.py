"""The infinite continued fraction t_j = 1/(a_j - b_j t_{j+1}) of a recurrence, with a_j = Q_j + x, b_j = R_j P_{j+1}.

t_j = u_j / u_{j-1} for the minimal solution of u_{j-1} = a_j u_j - b_j u_{j+1}. The fraction ends at the first b_j = 0.
"""

import copy
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from triterm.arithmetic.fields import EVALUATION_ERRORS, ExactField
from triterm.arithmetic.formula import Formula, single
from triterm.arithmetic.limits import MAX_INDEX
from triterm.arithmetic.numbers import is_zero


def nodes(formula: Formula) -> Iterator[Formula]:
    yield formula
    for arg in formula.args:
        yield from nodes(arg)


def rewritten(formula: Formula, change: Callable[[Formula], Formula | None]) -> Formula:
    """The formula with change(node) in place of each node for which that is not None."""
    changed = change(formula)
    if changed is not None:
        return changed
    args = tuple(rewritten(arg, change) for arg in formula.args)
    if args == formula.args:
        return formula
    inherited = 0
    for arg in formula.args:
        inherited |= arg.traits
    return Formula(formula.op, args, formula.data, formula.traits & ~inherited)


@dataclass(frozen=True)
class Fraction:
    R: Formula
    a: Formula
    P: Formula

    @property
    def formulas(self) -> tuple[Formula, ...]:
        return self.R, self.a, self.P

    @cached_property
    def b(self) -> Formula:
        return self.R * self.P.at(1)

    @cached_property
    def last_row(self) -> int:
        """The last index that all coefficients have."""
        tables = (node for formula in self.formulas for node in nodes(formula) if node.op == "table")
        return min((len(node.data.array) - 1 for node in tables), default=MAX_INDEX)

    def rewritten(self, change: Callable[[Formula], Formula | None]) -> "Fraction":
        return Fraction(*(rewritten(formula, change) for formula in self.formulas))

    def picked(self, shape: tuple[int, ...], lanes: NDArray[np.intp]) -> "Fraction":
        """The same fraction with only these lanes of the shape, along one axis."""

        def pick(node: Formula) -> Formula | None:
            if node.op != "lanes":
                return None if node.shape else node
            values = copy.copy(node.data)
            values.array, values.wide = np.broadcast_to(node.data.array, shape).flat[lanes], None
            return Formula("lanes", (), values, node.traits)

        return self.rewritten(pick)

    def products(self, field: ExactField, rows: range) -> list[Any]:
        """b_j for the rows before the first at which it is zero. Nothing after that one need have a value."""
        try:
            products = field.raw(self.b, rows)
        except EVALUATION_ERRORS:
            if len(rows) == 1:
                if is_zero(field.simplify(field.raw(self.R, single(rows[0]))[0])):
                    return []
                raise
            half = len(rows) // 2
            head = self.products(field, rows[:half])
            return head if len(head) < half else head + self.products(field, rows[half:])
        return products[: next((k for k, b in enumerate(products) if is_zero(field.simplify(b))), None)]

    def end(self, field: ExactField, rows: range) -> int | None:
        """The first of the rows at which the fraction ends."""
        first = rows.start
        while first < rows.stop:
            block = range(first, min(2 * first + 32, first + 2**14, rows.stop))
            first += len(self.products(field, block))
            if first < block.stop:
                return first
        return None
