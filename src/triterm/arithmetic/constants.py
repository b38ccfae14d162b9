"""Questions about arguments that do not depend on the index: their range, their zeros, their value."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from triterm.arithmetic.errors import NotRationalError, UndecidedError
from triterm.arithmetic.fields import BallField, ExactField
from triterm.arithmetic.formula import COMPLEX, POLYNOMIAL, Formula, lift, single
from triterm.arithmetic.modes import Mode, Task, compute
from triterm.arithmetic.numbers import is_zero
from triterm.arithmetic.precision import working_precision


def entries(formula: Formula) -> Iterator[tuple[int, Any]]:
    """(position, number) for the entries of a named number, array or sequence that have a numerical value.

    Of an array of doubles come only those that decide its range and whether it has a zero.
    """
    leaf = formula.args[0]
    array = leaf.data.array.reshape(-1) if leaf.op in ("lanes", "table") else np.array([leaf])
    if array.dtype != object:
        for k in (array.real.argmin(), array.real.argmax(), abs(array).argmin()) if array.size else ():
            yield int(k), array[k]
        return
    for k, entry in enumerate(array):
        if not isinstance(entry, Formula):
            yield k, entry
        elif entry.op == "number" and not entry.traits & POLYNOMIAL:
            yield k, entry.data
        elif not entry.traits & POLYNOMIAL:
            try:
                with working_precision(64):
                    value = BallField((), 0, bool(entry.traits & COMPLEX)).raw(lift(entry), single(0))[0]
            except (NotRationalError, UndecidedError):
                continue
            yield k, value


def check_range(formula: Formula, highest: int | None = None) -> None:
    """Refuse a named argument that has an entry which is complex, negative, or above highest."""
    wanted = "real and not negative" if highest is None else f"from 0 to {highest}"
    if formula.traits & COMPLEX:
        raise ValueError(f"{formula.data} must be {wanted}, but it is complex")
    for k, value in entries(formula):
        if value < 0 or (highest is not None and value > highest):
            where = f" at index {k}" if formula.args[0].op in ("lanes", "table") else ""
            raise ValueError(f"{formula.data}{where} must be {wanted}, not {str(value)[:40]}")


def has_zero(formula: Formula) -> bool:
    return any(is_zero(value) for _, value in entries(formula))


def takes_value(formula: Formula, number: int) -> bool:
    """Whether an entry of a number or an array is known to equal the number."""
    leaf = formula.args[0] if formula.op == "named" else formula
    if leaf.op == "lanes" and leaf.data.array.dtype != object:
        return bool((leaf.data.array == number).any())
    return any(is_zero(value - number) for _, value in entries(leaf.named("")))


class _Value(Task):
    def objects(self, field: ExactField) -> list[Any]:
        return [field.value(self.inputs[0])]


def best_value(formula: Formula) -> Any:
    """The exact value, or where there is none a ball of 50 digits, or as many as the input balls allow."""
    task = _Value((formula,), ())
    try:
        return compute(task, Mode(exact=True))
    except NotRationalError:
        try:
            with working_precision(200):
                fields = (BallField(task.shape, lane, task.is_complex) for lane in range(task.lanes))
                return np.fromiter((field.value(formula) for field in fields), object).reshape(task.shape)[()]
        except UndecidedError:
            return compute(task, Mode(digits=50))
