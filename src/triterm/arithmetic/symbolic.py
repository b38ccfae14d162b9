"""SymPy in and out. It is imported only once the caller has passed one of its objects."""

from collections.abc import Mapping
from typing import Any

from flint import fmpq, fmpq_poly

from triterm.arithmetic.errors import shown
from triterm.arithmetic.formula import INDEX, PI, POLYNOMIAL, SYMBOLIC, Formula, lift
from triterm.arithmetic.gaussian import Gaussian
from triterm.arithmetic.numbers import dyadic, tidy
from triterm.arithmetic.parser import IMAGINARY_UNIT, collect, function

_FUNCTIONS = {"exp": "exp", "log": "log", "sin": "sin", "cos": "cos", "tanh": "tanh", "gamma": "gamma"}
_FUNCTIONS |= {"Abs": "abs", "Min": "min", "Max": "max", "Pow": "pow"}


def is_sympy(value: Any) -> bool:
    return hasattr(value, "free_symbols") and hasattr(value, "is_Atom")


def from_sympy(expression: Any, names: Mapping[str, Formula]) -> Formula:
    """The formula of a SymPy expression. A symbol with one of the names stands for it; any other stays a symbol."""
    if expression.is_Poly:
        return Formula("sympy", (_convert(expression.as_expr(), names),), expression.gens, SYMBOLIC | POLYNOMIAL)
    return Formula("sympy", (_convert(expression, names),), (), SYMBOLIC)


def _convert(expression: Any, names: Mapping[str, Formula]) -> Formula:
    import sympy

    if not isinstance(expression, sympy.Expr):
        raise TypeError(f"{shown(expression)} is not a number or an expression")
    if expression in (sympy.nan, sympy.oo, -sympy.oo, sympy.zoo):
        raise ValueError(f"{expression} is not a finite number")
    if expression.is_Rational:
        return lift(tidy(fmpq(int(expression.p), int(expression.q))))
    if expression.is_Float:
        sign, mantissa, exponent, _ = expression._mpf_
        return lift(dyadic(-mantissa if sign else mantissa, exponent))
    if expression in (sympy.I, sympy.pi, sympy.E):
        return IMAGINARY_UNIT if expression == sympy.I else PI if expression == sympy.pi else function("exp", [lift(1)])
    if isinstance(expression, sympy.Symbol) and expression.name in names:
        return names[expression.name]
    kind = type(expression).__name__
    if kind in ("Add", "Mul", "factorial") or kind in _FUNCTIONS:
        args = [_convert(arg, names) for arg in expression.args]
        if kind == "factorial":
            return function("gamma", [args[0] + 1])
        if kind in _FUNCTIONS:
            return function(_FUNCTIONS[kind], args)
        return collect("sum" if kind == "Add" else "product", args, [1] * len(args))
    bound = [symbol for symbol in expression.atoms(sympy.Symbol) if symbol.name in names]
    return Formula("opaque", tuple(names.get(symbol.name, INDEX) for symbol in bound), (expression, bound))


def to_sympy(value: Any) -> Any:
    import sympy

    if isinstance(value, Gaussian):
        return to_sympy(value.real) + sympy.I * to_sympy(value.imag)
    if isinstance(value, fmpq_poly):
        return sympy.Poly([to_sympy(c) for c in reversed(value.coeffs())], sympy.Symbol("x")).as_expr()
    return sympy.Rational(int(value.numerator), int(value.denominator))


def apply(name: str, args: tuple[Any, ...]) -> Any:
    import sympy

    if name in ("sin_pi", "cos_pi"):
        name, args = name[:3], (sympy.pi * args[0],)
    value = getattr(sympy, {ours: theirs for theirs, ours in _FUNCTIONS.items()}.get(name, name))(*args)
    if value.has(sympy.zoo, sympy.nan):
        raise ZeroDivisionError(f"{name}{args} is infinite")
    return value


def simplify(expression: Any) -> Any:
    """One expanded numerator over one expanded denominator, so that a zero is seen to be zero."""
    import sympy

    return sympy.cancel(expression)


def generators(formulas: tuple[Formula, ...]) -> tuple[Any, ...]:
    """The generators of the sympy.Poly objects among the inputs."""
    found: dict[Any, None] = {}
    for formula in formulas:
        if formula.traits & POLYNOMIAL:
            found |= dict.fromkeys(formula.data if formula.op == "sympy" else generators(formula.args))
    return tuple(found)
