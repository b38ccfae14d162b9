"""Characteristic polynomials, as products of 2x2 steps whose entries are linear in lam."""

from collections.abc import Callable
from typing import Any

from flint import acb_poly, arb_poly, fmpq_poly

from triterm.arithmetic import tree
from triterm.arithmetic.errors import NotRationalError
from triterm.arithmetic.fields import BallField, ExactField, SymbolicField
from triterm.arithmetic.formula import POLYNOMIAL, Formula
from triterm.arithmetic.gaussian import Gaussian
from triterm.arithmetic.limits import require_memory
from triterm.arithmetic.modes import Task
from triterm.arithmetic.numbers import is_complex

Linear = Callable[[Any, int], Any]  # (constant, slope) -> constant + slope lam


class Polynomial(Task):
    """The coefficients of a polynomial. Floats are rounded from balls, as cancellation is the rule."""

    what = "a coefficient"

    def __init__(self, inputs: tuple[Formula, Formula], degree: int, shape: tuple[int, ...]) -> None:
        super().__init__(inputs, (degree + 1,), shape)
        self.size = degree + 1
        require_memory(2000 * degree, f"a polynomial of degree {degree:,}")
        if self.traits & POLYNOMIAL:
            raise NotRationalError("charpoly cannot take a polynomial as a parameter; pass a SymPy symbol instead")

    def columns(self, field: ExactField) -> tuple[list[Any], list[Any]]:
        return field.values(self.inputs[0], range(self.size - 1)), field.values(self.inputs[1], range(self.size - 1))

    def build(self, first: list[Any], second: list[Any], linear: Linear) -> Any:
        raise NotImplementedError

    def objects(self, field: ExactField) -> list[Any]:
        first, second = self.columns(field)
        has_complex = any(map(is_complex, first + second))
        if isinstance(field, SymbolicField):
            import sympy

            lam = sympy.Dummy()
            polynomial = self.build(first, second, lambda c, slope: sympy.Poly(c + slope * lam, lam))
            return [field.simplify(c) for c in reversed(polynomial.all_coeffs())]
        if has_complex and not isinstance(field, BallField):
            polynomial = self.build(first, second, _gaussian_linear)
            return [Gaussian(polynomial.real[k], polynomial.imag[k]) for k in range(self.count)]
        ring = fmpq_poly if not isinstance(field, BallField) else acb_poly if has_complex else arb_poly
        polynomial = self.build(first, second, lambda c, slope: ring([c, slope]))
        return [polynomial[k] for k in range(self.count)]


def _gaussian_linear(constant: Any, slope: int) -> Gaussian:
    constant = constant if isinstance(constant, Gaussian) else Gaussian(constant)
    return Gaussian(fmpq_poly([constant.real, slope]), fmpq_poly([constant.imag]))


class Charpoly(Polynomial):
    """det(lam - T), by p_{j+1} = (lam - Q_j) p_j - R_{j-1} P_j p_{j-1}."""

    def __init__(self, Q: Formula, products: Formula, N: int, shape: tuple[int, ...]) -> None:
        super().__init__((Q, products.at(-1).window(1)), N + 1, shape)

    def build(self, first: list[Any], second: list[Any], linear: Linear) -> Any:
        one, zero = linear(1, 0), linear(0, 0)
        return tree.product([(linear(-Q, 1), linear(-b, 0), one, zero) for Q, b in zip(first, second, strict=True)])[0]
