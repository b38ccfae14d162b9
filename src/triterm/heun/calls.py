"""From a user's call of a Heun function to its task: the arguments, other libraries' arrays, and the ufuncs."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from triterm._native import core
from triterm.arithmetic.formula import Formula
from triterm.arithmetic.inputs import parameter, pointwise
from triterm.arithmetic.modes import Mode, compute
from triterm.heun.doubles import KIND_NUMBERS, HeunFunction, operand_of
from triterm.heun.kinds import KINDS
from triterm.heun.maple_d import MapleD


@dataclass(frozen=True)
class Convention:
    """Other parameters for one kind of equation."""

    kind: str
    names: tuple[str, ...]
    convert: Callable[..., tuple[Formula, ...]]


def evaluate(
    kind: str | Convention,
    derivative: bool,
    given: tuple[Any, ...],
    digits: Any,
    exact: Any,
    error: Any,
    workers: Any,
    out: Any,
) -> Any:
    if (
        digits is None
        and exact is error is False
        and workers is out is None
        and isinstance(kind, str)
        and kind != "maple_d"
    ):
        value = core.heun_number(KIND_NUMBERS[kind], derivative, given)
        if value is not None:
            return value
    mode = Mode(digits, exact, error, workers)
    if isinstance(out, tuple) and len(out) == 1:  # As a ufunc takes it.
        (out,) = out
    names = (*(KINDS[kind].names if isinstance(kind, str) else kind.names), "z")
    if out is not None and (not mode.floats or mode.error):
        raise ValueError("out= takes floats alone, so it cannot go with digits=, exact=True or error=True")
    if mode.floats and not mode.error and any(map(_is_foreign, (*given, out))):
        operands = [_as_doubles(value, name) for value, name in zip(given, names, strict=True)]
        return ufunc(kind, derivative)(*operands, **({} if out is None else {"out": out}))
    arguments = [
        (pointwise if mode.floats else parameter)(value, name) for value, name in zip(given, names, strict=True)
    ]
    *formulas, z = (argument.formula for argument in arguments)
    if isinstance(kind, Convention):
        formulas, kind = list(kind.convert(*formulas)), kind.kind
    task = (MapleD if kind == "maple_d" else HeunFunction)(kind, (*formulas, z), derivative, arguments[-1].given)
    if out is None:
        return compute(task, mode)
    if not isinstance(out, np.ndarray):
        raise TypeError(f"out must be an array, not {type(out).__name__}")
    if not np.can_cast(complex if task.is_complex else float, out.dtype, "same_kind"):
        raise TypeError(
            f"out has the type {out.dtype}, which cannot hold the {'complex' if task.is_complex else 'real'} result"
        )
    if np.broadcast_shapes(task.shape, out.shape) != out.shape:
        raise ValueError(f"out has the shape {out.shape}, but the result has {task.shape}")
    out[...] = compute(task, mode)
    return out


def _is_foreign(value: Any) -> bool:
    """Whether it is another library's array, which wants to apply ufuncs itself."""
    return type(value) is not np.ndarray and getattr(type(value), "__array_ufunc__", None) is not None


def _as_doubles(value: Any, name: str) -> Any:
    if _is_foreign(value):
        return value
    operand = operand_of(pointwise(value, name).formula)
    if operand.lo is not None:
        raise TypeError(f"{name} is not exactly a double, as it must be beside another library's array; pass a float")
    return operand.hi[()]


@functools.cache
def ufunc(kind: str | Convention, derivative: bool) -> np.ufunc:
    names = KINDS[kind].names if isinstance(kind, str) else kind.names
    name = f"heun_{kind if isinstance(kind, str) else 'maple_' + kind.kind}{'_prime' * derivative}"
    doc = f"{name}({', '.join(names)}, z) at every point."
    made = core.make_ufunc(
        lambda *arrays: evaluate(kind, derivative, arrays, None, False, False, 1, None),
        len(names) + 1,
        name.encode(),
        doc.encode(),
    )
    made.__module__, made.__qualname__ = "triterm.ufuncs", name  # type: ignore[misc]  # Pickle finds it by these.
    return made
