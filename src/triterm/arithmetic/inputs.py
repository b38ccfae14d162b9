"""Users' arguments, checked and turned into formulas."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from flint import acb, arb, fmpq, fmpq_poly, fmpz
from numpy.typing import NDArray

from triterm.arithmetic.callables import Sampler
from triterm.arithmetic.errors import shown
from triterm.arithmetic.formula import COMPLEX, INDEXED, Formula, broadcast, lift, traits_of
from triterm.arithmetic.gaussian import Gaussian
from triterm.arithmetic.numbers import read_number
from triterm.arithmetic.parser import CONSTANTS, IMAGINARY_UNIT, INDEX_NAMES, parse
from triterm.arithmetic.pickling import ball_parts
from triterm.arithmetic.symbolic import from_sympy, is_sympy

_PYTHON_IMAGINARY = {"j": IMAGINARY_UNIT}  # Outside a coefficient there is no index, and "1+2j" is Python's number.


@contextlib.contextmanager
def naming(name: str) -> Iterator[None]:
    """Put the name of an argument in front of the errors that it causes."""
    try:
        yield
    except (ValueError, TypeError) as problem:
        raise type(problem)(f"{name}: {problem}") from None


def scalar(value: Any, names: Mapping[str, Formula] = _PYTHON_IMAGINARY) -> Any:
    """The exact number or ball that value is; a formula if it is irrational or comes from SymPy."""
    number = read_number(value)
    if number is not None:
        return number
    if isinstance(value, str):
        formula = parse(value, names)
        return formula.data if formula.op == "number" else formula
    if is_sympy(value):
        return from_sympy(value, {})
    if isinstance(value, np.ndarray) and value.ndim == 0:
        return scalar(value[()], names)
    raise TypeError(f"{shown(value)} is not a number")


class Values:
    """A private, read-only array of exact values: doubles where they hold them all, else objects."""

    def __init__(self, given: Any, name: str, names: Mapping[str, Formula] = _PYTHON_IMAGINARY) -> None:
        if isinstance(given, np.ndarray) and np.any(getattr(given, "mask", False)):
            raise ValueError(f"{name} has masked entries")
        self.given = _snapshot(given)
        self.given.flags.writeable = False
        self.array: NDArray[Any]
        self.wide: Any = None  # The double-doubles of an array of objects, once they have been needed.
        if _fits_doubles(self.given):
            self.array = self.given.astype(complex if self.given.dtype.kind == "c" else float, copy=False)
            self.traits = COMPLEX * (self.given.dtype.kind == "c")
            finite = np.isfinite(self.array)
            if not finite.all():
                k = int(np.argmin(finite))
                raise ValueError(f"{self._entry(name, k)}: {self.array.flat[k]} is not a finite number")
            return
        self.array = np.empty(self.given.shape, dtype=object)
        self.traits = 0
        flat = self.array.reshape(-1)
        try:
            for k, entry in enumerate(self.given.flat):
                flat[k] = scalar(entry, names)
                self.traits |= traits_of(flat[k])
        except (ValueError, TypeError) as problem:
            raise type(problem)(f"{self._entry(name, k)}: {problem}") from None

    @classmethod
    def borrowed(cls, array: NDArray[Any]) -> "Values":
        """For the length of one call: an array that fits doubles, neither copied nor checked for NaN."""
        self = cls.__new__(cls)
        self.given = self.array = np.require(array, complex if array.dtype.kind == "c" else float, "A")
        self.wide, self.traits = None, COMPLEX * (array.dtype.kind == "c")
        return self

    def _entry(self, name: str, k: int) -> str:
        return f"{name} at index " + ", ".join(str(axis) for axis in np.unravel_index(k, self.given.shape))


def _snapshot(given: Any) -> NDArray[Any]:
    if hasattr(given, "__array__"):
        return np.array(given, order="C")
    array = np.array(given, dtype=object)  # NumPy's own choice of type would round a large int beside a float.
    kinds = set(map(type, array.flat))
    if not kinds <= {int, float, np.float64, complex, np.complex128}:
        return array
    if int in kinds and any(abs(entry) > 2**53 for entry in array.flat if type(entry) is int):
        return array
    return array.astype(complex if kinds & {complex, np.complex128} else np.int64 if kinds == {int} else float)


def _fits_doubles(array: NDArray[Any]) -> bool:
    if array.dtype.kind in "iu":
        return array.size == 0 or (int(array.min()) >= -(2**53) and int(array.max()) <= 2**53)
    return array.dtype.kind in "fc" and array.dtype.itemsize <= (8 if array.dtype.kind == "f" else 16)


def is_array(value: Any) -> bool:
    if isinstance(value, str | bytes | bytearray | np.generic):
        return False
    return np.ndim(value) > 0 if hasattr(value, "__array__") else isinstance(value, Sequence)


class Argument:
    """What the user gave, kept safe from later change, and its formula."""

    def __init__(self, given: Any, formula: Formula) -> None:
        self.given, self.formula = given, formula


def parameter(value: Any, name: str) -> Argument:
    """A number, or an array of numbers that broadcasts over the lanes."""
    if is_array(value):
        values = Values(value, name)
        return Argument(values.given, Formula("lanes", (), values, values.traits).named(name))
    with naming(name):
        return Argument(_frozen(value), lift(scalar(value)).named(name))


def pointwise(value: Any, name: str) -> Argument:
    """An argument of an elementwise function in floats, where NaN and inf concern their own points alone."""
    if isinstance(value, float | complex | list | tuple | np.inexact):
        array = _snapshot(value)
        value = array if _fits_doubles(array) else value
    if not isinstance(value, np.ndarray) or not _fits_doubles(value):
        return parameter(value, name)
    values = Values.borrowed(value)
    return Argument(value, Formula("lanes", (), values, values.traits).named(name))


def flattened(given: Any, name: str) -> tuple[Formula, tuple[int, ...]]:
    """A number or an array that adds axes to the result of each lane: its entries by flat position, and its shape."""
    array = given if isinstance(given, np.ndarray) else np.array(given if is_array(given) else [given], dtype=object)
    values = Values(array.reshape(-1).tolist() if array.dtype == object else array.reshape(-1), name)
    shape = array.shape if isinstance(given, np.ndarray) or is_array(given) else ()
    return Formula("table", (), values, values.traits | INDEXED).named(name), shape


def _frozen(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value[()]
    return fmpq_poly(value) if isinstance(value, fmpq_poly) else value


class Parameters:
    """The params of a recurrence or a chain."""

    def __init__(self, params: Any, reserved: Sequence[str] = ()) -> None:
        if params is not None and not isinstance(params, Mapping):
            raise TypeError(f"params must map names to numbers, not {shown(params)}")
        arguments = {}
        for key, value in (params or {}).items():
            name = getattr(key, "name", key) if is_sympy(key) else key
            if not isinstance(name, str) or not name.isidentifier():
                raise (ValueError if isinstance(name, str) else TypeError)(f"params: {shown(name)} is not a name")
            if name in CONSTANTS or name in INDEX_NAMES or name in reserved:
                raise ValueError(f"params: the name {name!r} is reserved, as it has a meaning in expressions")
            arguments[name] = parameter(value, f"params[{name!r}]")
        self.given = {name: argument.given for name, argument in arguments.items()}
        self.formulas = {name: argument.formula for name, argument in arguments.items()}
        with naming(f"params {', '.join(name for name, formula in self.formulas.items() if formula.shape)}"):
            self.shape = broadcast(*(formula.shape for formula in self.formulas.values()))


def coefficient(value: Any, name: str, names: Mapping[str, Formula]) -> Argument:
    """A number, a sequence, an expression or a function of the index."""
    if is_array(value):
        values = Values(value, name, {})
        if values.array.ndim != 1:
            raise ValueError(f"{name} must be one-dimensional, not of shape {values.array.shape}; arrays go in params")
        return Argument(values.given, Formula("table", (), values, values.traits | INDEXED).named(name))
    with naming(name):
        if isinstance(value, str):
            formula = parse(value, {**INDEX_NAMES, **names})
        elif is_sympy(value) and not isinstance(value, type) and type(value).__name__ != "Lambda":
            formula = from_sympy(value, {**INDEX_NAMES, **names})
        elif callable(value) and read_number(value) is None:
            formula = Formula("call", (), Sampler(value, lambda result: scalar(result, {})), INDEXED)
        else:
            formula = lift(scalar(value))
    return Argument(_frozen(value), formula.named(name))


def length_of(argument: Argument) -> int | None:
    """The length of a coefficient that was given as a sequence."""
    return len(argument.given) if isinstance(argument.given, np.ndarray) else None


def literal(value: Any) -> str:
    """Python text that gives the same input again."""
    if isinstance(value, np.ndarray | list | tuple):
        entries = value.tolist() if isinstance(value, np.ndarray) and value.dtype.itemsize <= 8 else value
        return "[" + ", ".join(map(literal, entries)) + "]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{name!r}: {literal(entry)}" for name, entry in value.items()) + "}"
    if isinstance(value, np.generic) and value.dtype.itemsize <= (16 if value.dtype.kind == "c" else 8):
        value = value.item()
    if isinstance(value, str):
        return repr(str(value))
    number = None if isinstance(value, float | complex | bool) else read_number(value)
    if isinstance(number, arb):
        return _ball_literal(number)
    if isinstance(number, acb):
        return f"acb({_ball_literal(number.real)}, {_ball_literal(number.imag)})"
    if isinstance(number, fmpq_poly):
        return f"fmpq_poly({[int(c) for c in number.numer().coeffs()]}, {fmpz(number.denom())})"
    if isinstance(number, fmpq | Gaussian):
        return repr(str(number))
    return repr(value if number is None else number)


def _ball_literal(ball: arb) -> str:
    (mantissa, exponent), radius = ball_parts(ball)
    return f"arb(({hex(mantissa)}, {exponent}), {radius})"
