"""Heun functions in doubles: broadcast arguments cut into jobs for the C solver, with a table where z alone varies."""

import math
import threading
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from triterm._native import core
from triterm.arithmetic.errors import warn
from triterm.arithmetic.formula import COMPLEX, Formula, single
from triterm.arithmetic.modes import Estimate, Mode, Task
from triterm.arithmetic.sampling import Sampling
from triterm.arithmetic.threads import run_jobs
from triterm.arithmetic.wide import parts
from triterm.heun.values import HeunValues

KIND_NUMBERS = {kind: number for number, kind in enumerate(("g", "c", "d", "b", "t", "maple_d"))}  # tt_heun_kind
_OUT_OF_RANGE, _NOT_REAL, _NOT_FINITE, _UNSETTLED = 1, 2, 3, 4  # tt_outcome
_POINTS_IN_A_JOB = {True: 32768, False: 512}  # With a table, and without.


@dataclass(frozen=True)
class Operand:
    """An argument as hi + lo. lo is None if hi is exact; an entry that doubles cannot hold is NaN."""

    hi: NDArray[Any]
    lo: NDArray[Any] | None = None


def operand_of(formula: Formula) -> Operand:
    leaf = formula.args[0] if formula.op == "named" else formula
    if leaf.op == "lanes" and leaf.data.array.dtype != object:
        return Operand(leaf.data.array)
    size = math.prod(formula.shape)
    hi, lo = np.zeros((2, size), complex if formula.traits & COMPLEX else float)
    inexact = False
    for first in range(0, size, 16384):
        lanes = slice(first, min(first + 16384, size))
        sample = Sampling(formula.shape, lanes, bool(formula.traits & COMPLEX)).sample(formula, single(0))
        for part, name in zip(parts(sample), ("real", "imag"), strict=False):
            getattr(hi, name)[lanes], getattr(lo, name)[lanes] = part.hi[0], part.lo[0]
            inexact |= bool(part.planes[1:].any())
    return Operand(hi.reshape(formula.shape), lo.reshape(formula.shape) if inexact else None)


def _piece(array: NDArray[Any], points: slice) -> NDArray[Any]:
    """Some of the entries in flat order, without a copy where that can be."""
    if not any(array.strides):
        return array.flat[:1]
    return array.reshape(-1)[points] if array.ndim == 1 or array.flags.c_contiguous else array.flat[points]


class _Evaluation:
    """The axes along which a parameter varies go first. Each index into them is a set of points with one equation."""

    def __init__(self, kind: str, local: Any, derivative: bool, operands: list[Operand], outputs: list[Any]) -> None:
        shape = outputs[0].shape
        planes: list[Any] = [[None if a is None else np.broadcast_to(a, shape) for a in (x.hi, x.lo)] for x in operands]
        varying = [k for k, n in enumerate(shape) if n > 1 and any(hi.strides[k] for hi, _ in planes[:-1])]
        self.sets = tuple(shape[k] for k in varying)
        self.points = math.prod(shape) // math.prod(self.sets)
        self.tabled = self.points >= core.POINTS_FOR_A_TABLE and operands[-1].lo is None
        if not self.tabled:
            varying, self.sets, self.points = [], (), math.prod(shape)
        axes = varying + [k for k in range(len(shape)) if k not in varying]
        self.planes = [[None if a is None else a.transpose(axes) for a in pair] for pair in planes]
        self.outputs: list[Any] = [None if array is None else array.transpose(axes) for array in outputs]
        self.kind, self.local, self.derivative = KIND_NUMBERS[kind], local, derivative
        self.starts = range(0, self.points, _POINTS_IN_A_JOB[self.tabled])
        self.tables: dict[int, tuple[core.HeunTable, int]] = {}  # Each with the number of its jobs still to begin.
        self.lock = threading.Lock()

    def run(self, workers: int | None) -> None:
        count = math.prod(self.sets)
        seconds = count * (5e-6 * min(self.points, 1000) + 3e-8 * self.points if self.tabled else 5e-6 * self.points)
        run_jobs(self._work, range(count * len(self.starts)), workers, seconds, "points")

    def _work(self, job: int, monitor: core.Monitor) -> None:
        number, part = divmod(job, len(self.starts))
        where: Any = (*np.unravel_index(number, self.sets), ...) if self.sets else ...
        points = slice(self.starts[part], min(self.starts[part] + self.starts.step, self.points))
        arguments = [[None if a is None else _piece(a[where], points) for a in pair] for pair in self.planes]
        targets: list[Any] = [None if array is None else array[where] for array in self.outputs]
        in_place = targets[0].flags.c_contiguous
        value, error, outcome = results = [
            None if a is None else a.reshape(-1)[points] if in_place else np.empty(points.stop - points.start, a.dtype)
            for a in targets
        ]
        if self.tabled:
            self._table(number, arguments[:-1]).evaluate(arguments[-1][0], value, error, outcome, monitor)
        else:
            core.heun_points(self.kind, self.local, self.derivative, arguments, value, error, outcome, monitor)
        for target, result in zip(targets, results, strict=True):
            if target is not None and not in_place:
                target.flat[points] = result

    def _table(self, number: int, parameters: list[Any]) -> core.HeunTable:
        with self.lock:
            if number not in self.tables:
                self.tables[number] = (
                    core.HeunTable(self.kind, self.local, self.derivative, parameters, self.points),
                    len(self.starts),
                )
            table, left = self.tables.pop(number)
            if left > 1:
                self.tables[number] = table, left - 1
        return table


class HeunFunction(HeunValues):
    """Values in doubles, with the points that they cannot settle left to the balls."""

    def __init__(self, kind: str, arguments: tuple[Formula, ...], derivative: bool, z_as_given: Any) -> None:
        super().__init__(kind, arguments, derivative, below_the_axis(z_as_given))

    def floats(self, mode: Mode, scaled: bool) -> Estimate:
        operands = [operand_of(formula) for formula in self.inputs[:-1]]
        return judged(self, *in_doubles(self, self.kind, operands, self.inputs[-1], self.derivative, self.below, mode))


def in_doubles(
    task: Task,
    kind: str,
    parameters: list[Operand],
    z: Formula,
    derivative: bool,
    below: Any,
    mode: Mode,
    local: Any = None,
) -> tuple[Any, Any, Any]:
    """The value, error and outcome at every point. local is as in core.heun_points."""
    points = operand_of(z)
    if points.hi.dtype.kind == "c" and not holds_doubles(z):
        np.copyto(points.hi.imag, np.where(below, -0.0, 0.0), where=points.hi.imag == 0)
    value = np.empty(task.shape, complex if task.complex_result else float)
    error = np.empty(task.shape) if mode.error else None
    outcome = np.empty(task.shape, np.uint8)
    _Evaluation(kind, local, derivative, [*parameters, points], [value, error, outcome]).run(mode.workers)
    return value, error, outcome


def judged(task: Task, value: Any, error: Any, outcome: Any) -> Estimate:
    """The estimate of a task with one value in each lane, after the warnings that its outcomes call for."""
    outcome = outcome.reshape(-1)
    marked = np.flatnonzero(outcome) if outcome.any() else np.empty(0, int)
    found = outcome[marked]
    if (found == _NOT_REAL).any():
        warn("the value on a cut is not real, and comes as NaN; pass a complex argument", RuntimeWarning)
    doubtful = np.zeros(task.lanes, bool)
    doubtful[marked[found >= _UNSETTLED]] = True
    _sort_out(task, marked[found == _NOT_FINITE], doubtful)
    column = (task.lanes, 1)
    errors = None if error is None else error.reshape(column)
    return Estimate(value.reshape(column), errors, doubtful, out_of_range=bool((found == _OUT_OF_RANGE).any()))


def _sort_out(task: Task, lanes: NDArray[Any], doubtful: NDArray[np.bool_]) -> None:
    """An argument that is not finite in doubles is the user's NaN or inf, or else a number for the balls."""
    doubtful[lanes] = True
    for formula in _arrays_in(task.inputs) if len(lanes) else ():
        entries = np.broadcast_to(formula.args[0].data.array, task.shape).flat[lanes]
        doubtful[lanes[~np.isfinite(entries)]] = False
        if np.isinf(entries).any():
            warn(f"{formula.data} is infinite, so the value comes as NaN", RuntimeWarning)


def _arrays_in(formulas: tuple[Formula, ...]) -> set[Formula]:
    return set().union(*({formula} if holds_doubles(formula) else _arrays_in(formula.args) for formula in formulas))


def holds_doubles(formula: Formula) -> bool:
    return formula.op == "named" and formula.args[0].op == "lanes" and formula.args[0].data.array.dtype != object


def below_the_axis(z: Any) -> NDArray[np.bool_]:
    """Where z was given as a float with the imaginary part -0.0."""
    array = np.asarray(z)
    if array.dtype.kind == "c":
        return array.astype(complex, copy=False).imag.view(np.uint64) == 2**63
    if array.dtype != object:
        return np.zeros((), bool)
    marks = [isinstance(x, complex | np.complexfloating) and bool(below_the_axis(x)) for x in array.flat]
    return np.array(marks, bool).reshape(array.shape)
