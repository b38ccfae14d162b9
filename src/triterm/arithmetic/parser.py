"""The expression language, by recursive descent. Nothing here, or anywhere, executes a string.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed | power}      the last form is the implicit product
signed  = {"+" | "-"} power
power   = atom [("^" | "**") signed]
atom    = number | name | function "(" sum {"," sum} ")" | "(" sum ")"
"""

import re
from collections.abc import Mapping
from typing import Any, NoReturn

from triterm.arithmetic import functions
from triterm.arithmetic.errors import NotRationalError, shown
from triterm.arithmetic.formula import INDEX, ONE, PI, Formula, lift
from triterm.arithmetic.gaussian import Gaussian
from triterm.arithmetic.limits import MAX_CHARACTERS, MAX_LEVELS, require_constant_bits
from triterm.arithmetic.numbers import Rational, decimal, height

FUNCTIONS = ("sqrt", "exp", "log", "sin", "cos", "tanh", "gamma", "abs", "min", "max")
IMAGINARY_UNIT = lift(Gaussian(0, 1))
CONSTANTS = {"i": IMAGINARY_UNIT, "I": IMAGINARY_UNIT, "pi": PI}
INDEX_NAMES = {"j": INDEX, "n": INDEX}

_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_TOKEN = re.compile(rf"{_NUMBER}|[^\W\d]\w*|\*\*|\S")
_PLAIN = re.compile(rf"\s*([-+]?)({_NUMBER})(?:/([0-9]+))?\s*")


def parse(text: str, names: Mapping[str, Formula]) -> Formula:
    """The formula that text spells, in the given names and the constants."""
    try:
        plain = _PLAIN.fullmatch(text)
        if plain:  # A bare number is no expression, and may have any number of digits.
            value = _literal(plain[2]) if plain[3] is None else functions.divide(*map(_literal, plain.group(2, 3)))
            return lift(-value if plain[1] == "-" else value)
        if len(text) > MAX_CHARACTERS:
            raise ValueError(f"an expression of {len(text):,} characters is above the limit of {MAX_CHARACTERS:,}")
        return _Parser(text.replace("\N{MINUS SIGN}", "-"), {**CONSTANTS, **names}).whole()
    except (ValueError, ZeroDivisionError) as problem:
        raise ValueError(f"{problem} in {shown(text)}") from None


def _literal(token: str) -> Any:
    mantissa, _, exponent = token.lower().partition("e")
    whole, _, fraction = mantissa.partition(".")
    power = int(exponent or 0) if len(exponent) < 100 else 10**100
    value = decimal(whole + fraction, power - len(fraction))
    require_constant_bits(height(value))
    return value


def _is_exact(formula: Formula) -> bool:
    return formula.op == "number" and isinstance(formula.data, Rational | Gaussian)


def collect(op: str, args: list[Formula], signs: list[int]) -> Formula:
    """A sum or a product, with its exact constants folded into one."""
    neutral = constant = 0 if op == "sum" else 1
    rest = []
    for arg, sign in zip(args, signs, strict=True):
        if not _is_exact(arg):
            rest.append((arg, sign))
        elif op == "sum":
            constant = constant + arg.data if sign > 0 else constant - arg.data
        else:
            constant = constant * arg.data if sign > 0 else functions.divide(constant, arg.data)
        require_constant_bits(height(constant))
    if not rest or constant != neutral or isinstance(constant, Gaussian):
        rest.insert(0, (lift(constant), 1))
    if len(rest) == 1 and rest[0][1] > 0:
        return rest[0][0]
    return Formula(op, tuple(arg for arg, _ in rest), tuple(sign for _, sign in rest))


def function(name: str, args: list[Formula]) -> Formula:
    """name(*args), folded if it is an exact constant."""
    if name in ("sin", "cos") and (multiple := _over_pi(args[0])) is not None:
        name, args = name + "_pi", [multiple]  # So that sin(pi j) is exactly zero.
    if all(map(_is_exact, args)):
        try:
            return lift(functions.apply(name, tuple(arg.data for arg in args), balls=False, allow_complex=False))
        except NotRationalError:
            pass
    return Formula(name, tuple(args))


def _over_pi(formula: Formula) -> Formula | None:
    """formula / pi, if pi is visibly a factor of it."""
    if formula is PI:
        return ONE
    if formula.op == "sum":
        terms = [term for term in map(_over_pi, formula.args) if term is not None]
        return collect("sum", terms, list(formula.data)) if len(terms) == len(formula.args) else None
    if formula.op == "product":
        for k, arg in enumerate(formula.args):
            if formula.data[k] > 0 and (rest := _over_pi(arg)) is not None:
                return collect("product", [*formula.args[:k], rest, *formula.args[k + 1 :]], list(formula.data))
    return None


class _Parser:
    def __init__(self, text: str, names: Mapping[str, Formula]) -> None:
        self.tokens = [(match[0], match.start()) for match in _TOKEN.finditer(text)] + [("", len(text))]
        self.names = names
        self.position = 0
        self.level = -1

    @property
    def next(self) -> str:
        return self.tokens[self.position][0]

    def take(self) -> str:
        self.position += 1
        return self.tokens[self.position - 1][0]

    def fail(self, expected: str) -> NoReturn:
        token, column = self.tokens[self.position]
        found = f"{shown(token)} at character {column + 1}" if token else "the end"
        raise ValueError(f"expected {expected} but found {found}")

    def expect(self, token: str) -> None:
        if self.next != token:
            self.fail(repr(token))
        self.take()

    def whole(self) -> Formula:
        formula = self.sum()
        if self.next:
            self.fail("an operator")
        return formula

    def sum(self) -> Formula:
        terms, signs = [self.product()], [1]
        while self.next in ("+", "-"):
            signs.append(1 if self.take() == "+" else -1)
            terms.append(self.product())
        return collect("sum", terms, signs) if len(terms) > 1 else terms[0]

    def product(self) -> Formula:
        factors, powers = [self.signed()], [1]
        while self.next in ("*", "/", "(") or self.next.isidentifier():
            if self.next in ("*", "/"):
                powers.append(1 if self.take() == "*" else -1)
            elif powers[-1] < 0:
                raise ValueError("an implicit product after / is ambiguous: write 1/(2j) or (1/2)j")
            else:
                powers.append(1)
            factors.append(self.signed())
        return collect("product", factors, powers) if len(factors) > 1 else factors[0]

    def signed(self) -> Formula:
        self.level += 1
        if self.level > MAX_LEVELS:
            raise ValueError(f"the nesting is above the limit of {MAX_LEVELS} levels")
        negative = False
        while self.next in ("+", "-"):
            negative ^= self.take() == "-"
        formula = self.atom()
        if self.next in ("^", "**"):
            self.take()
            formula = function("pow", [formula, self.signed()])
        self.level -= 1
        return collect("sum", [formula], [-1]) if negative else formula

    def atom(self) -> Formula:
        if re.fullmatch(_NUMBER, self.next):
            return lift(_literal(self.take()))
        if self.next == "(":
            self.take()
            formula = self.sum()
            self.expect(")")
            return formula
        if not self.next.isidentifier():
            self.fail("a number, a name or '('")
        name = self.take()
        if name in self.names:
            if name in FUNCTIONS and self.next == "(":
                raise ValueError(f"{name}(...) is ambiguous, as {name} is a parameter too: write {name}*(...)")
            return self.names[name]
        if name not in FUNCTIONS:
            raise ValueError(f"unknown name {shown(name)} (known: {', '.join(self.names)}, {', '.join(FUNCTIONS)})")
        self.expect("(")
        args = [self.sum()]
        while self.next == ",":
            self.take()
            args.append(self.sum())
        self.expect(")")
        if (len(args) > 1) != (name in ("min", "max")):
            raise ValueError(f"{name} takes {'one argument' if len(args) > 1 else 'two arguments or more'}")
        return function(name, args)
