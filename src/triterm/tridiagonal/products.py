"""The products upper_j lower_j of a symmetric recurrence, where the two factors know less apart than together.

sqrt(j) sqrt(j) is rational, and g g is not negative even for a ball g around 0.
"""

import math
from typing import Any

from flint import arb

from triterm.arithmetic.asymptotics import factors_of
from triterm.arithmetic.fields import EVALUATION_ERRORS, BallField, ExactField
from triterm.arithmetic.formula import INDEXED, INEXACT, ONE, Formula, lift, single
from triterm.arithmetic.numbers import Rational

Factors = list[tuple[Formula, int]]  # Each with its power of 1 or -1.


def _factors(formula: Formula) -> Factors:
    factors = []
    for factor, offset, sign in factors_of(formula, 0):
        if factor.op == "pow" and type(factor.args[1].data) is int and factor.args[1].data == 2:
            factors += [(part.at(shift), own) for part, shift, own in factors_of(factor.args[0], offset, sign)] * 2
        elif factor.op == "sqrt":
            factors.append((Formula("sqrt", (factor.args[0].at(offset),)), sign))
        else:
            factors.append((factor.at(offset), sign))
    return factors


def _product(factors: Factors) -> Formula:
    return Formula("product", (ONE, *(factor for factor, _ in factors)), (1, *(sign for _, sign in factors)))


def ceiling(field: ExactField, products: Formula) -> Formula:
    """The products, with each square of a real ball around 0 replaced by an upper bound; or the same object.

    The true product is the new one times a number in [0, 1].
    """
    if not (products.traits & INEXACT and isinstance(field, BallField)):
        return products
    factors, bounds = _factors(products), []
    for entry in list(factors):
        factor, sign = entry
        if sign > 0 and not factor.traits & INDEXED and factors.count(entry) > 1:
            ball = field.raw(factor, single(0))[0]
            if isinstance(ball, arb) and ball.is_finite() and not (ball * ball > 0 or ball.is_zero()):
                factors.remove(entry)
                factors.remove(entry)
                bounds.append((lift((ball * ball).abs_upper()), 1))
    return _product(factors + bounds) if bounds else products


def _with_roots_joined(field: ExactField, products: Formula, rows: range) -> list[Any] | None:
    """sqrt(x) sqrt(y) = sqrt(x y), for rational x, y >= 0."""
    factors = _factors(products)
    roots = [(factor.args[0], 1) for factor, sign in factors if factor.op == "sqrt" and sign > 0]
    if len(roots) < 2:
        return None
    try:
        columns = [field.raw(radicand, rows) for radicand, _ in roots]
        if not all(isinstance(x, Rational) and x >= 0 for column in columns for x in column):
            return None
        rest = field.raw(
            _product([(factor, sign) for factor, sign in factors if factor.op != "sqrt" or sign < 0]), rows
        )
        return [x * field.apply("sqrt", (math.prod(row),)) for x, *row in zip(rest, *columns, strict=True)]
    except EVALUATION_ERRORS:
        return None  # The factors raise it again, under their names.


def products_of(field: ExactField, upper: Formula, lower: Formula, rows: range) -> list[Any]:
    """Exact where they can be."""
    whole = upper * lower
    products = _with_roots_joined(field, whole, rows)
    if products is None:
        products = [a * b for a, b in zip(field.raw(upper, rows), field.raw(lower, rows), strict=True)]
    if field.allow_complex or (bounds := ceiling(field, whole)) is whole:
        return products
    return [
        _from_zero(b) if isinstance(b, arb) and top >= 0 else b
        for b, top in zip(products, field.raw(bounds, rows), strict=True)
    ]


def _from_zero(ball: arb) -> arb:
    """A ball with the lower end 0, around what is not negative in this one."""
    half = arb(0, ball.abs_upper() / 2)
    return half + half.rad()
