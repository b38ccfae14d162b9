"""The terms of a recurrence, in every arithmetic. phi, theta and the continued fractions are all runs of this one."""

import math
from dataclasses import dataclass, replace
from itertools import chain, pairwise
from typing import Any

import numpy as np
from flint import fmpq, fmpz

from triterm._native import core
from triterm.arithmetic import tree
from triterm.arithmetic.errors import SingularRecurrenceError
from triterm.arithmetic.fields import BallField, ExactField, SymbolicField
from triterm.arithmetic.formula import ONE, ZERO, Formula, single
from triterm.arithmetic.limits import require_memory
from triterm.arithmetic.modes import Estimate, Mode, Task
from triterm.arithmetic.numbers import height, is_zero, to_ball
from triterm.arithmetic.progress import report
from triterm.arithmetic.sampling import TILE, Sampling, is_stored, separated
from triterm.arithmetic.threads import run_jobs
from triterm.arithmetic.wide import parts

# tt_terms_state; each pair of axes is [older, newer][re, im].
_STATE = np.dtype(
    [(name, float, (2, 2)) for name in ("term", "correction", "probe")] + [("exponent", "i8"), ("flags", "i8")]
)
_DOUBTFUL, _OUT_OF_RANGE = 1, 2
_FEW_STEPS = 256  # Balls do so many in no time.
_TREE_STEPS = 2**15  # Steps in one tree of balls: bounds the work space, at the cost of one more wrapping each.


@dataclass(frozen=True)
class Run:
    """u_0 .. u_steps, or the last alone, of the recurrence in R, Q and P, from u_{-1} = before, u_0 = first."""

    R: Formula
    Q: Formula
    P: Formula
    steps: int
    only_last: bool
    before: Formula = ZERO
    first: Formula = ONE

    @property
    def formulas(self) -> tuple[Formula, ...]:
        return self.R, self.Q, self.P, self.before, self.first


class Terms(Task):
    what = "a term"

    def __init__(self, run: Run, shape: tuple[int, ...]) -> None:
        """A run of -1 steps has no terms."""
        super().__init__(run.formulas, () if run.only_last else (run.steps + 1,), shape)
        self.run, self.size, self.guard = run, max(run.steps, 1), 3 * (max(run.steps, 0) // _TREE_STEPS)

    def floats(self, mode: Mode, scaled: bool) -> Estimate:
        def doubles(run: Run) -> Estimate:
            return in_doubles(run, self, mode.workers, with_error=mode.error, scaled=scaled, strict=False)

        found = doubles(self.run)
        if self.run.only_last or self.run.steps < _FEW_STEPS or not found.doubtful.any():
            return found
        # The last term may be a node, which can be judged only between both its neighbours.
        try:
            longer = doubles(replace(self.run, steps=self.run.steps + 1))
        except Exception:  # The next row need not exist, and a user's function may fail there in any way.
            return found
        if found.out_of_range or not longer.out_of_range:
            lanes = found.doubtful & ~longer.doubtful
            for own, other in (
                (found.value, longer.value),
                (found.error, longer.error),
                (found.exponent, longer.exponent),
            ):
                if own is not None and other is not None:
                    own[lanes] = other[lanes, :-1]
            found.doubtful &= ~lanes
        return found

    def objects(self, field: ExactField) -> list[Any]:
        return in_field(self.run, field)

    def balls(self, field: BallField, wanted: list[int], bits: int, previous: list[Any] | None) -> list[Any]:
        terms = in_field(self.run if self.run.only_last else replace(self.run, steps=max(wanted)), field)
        return [terms[k] for k in wanted]


def in_doubles(run: Run, task: Task, workers: int | None, *, with_error: bool, scaled: bool, strict: int) -> Estimate:
    """strict is as in tt_terms_job. The terms of a doubtful lane may be left unwritten."""
    shape = (task.lanes, 1 if run.only_last else run.steps + 1)
    value = np.empty(shape, complex if task.is_complex else float)
    error = np.empty(shape) if with_error else None
    exponent = np.zeros(shape, np.int64) if scaled else None
    state = np.zeros(task.lanes, _STATE)
    coefficients = [separated(formula) for formula in (run.R, run.Q, run.P)]
    stored = all(map(is_stored, (run.R, run.Q, run.P)))
    dense = any(by_index.shape for by_index, _ in coefficients)

    def advance(lanes: slice, monitor: core.Monitor) -> None:
        sampling = Sampling(task.shape, lanes, task.is_complex)
        _start(run, sampling, state[lanes])
        width = lanes.stop - lanes.start
        depth = max(8 * TILE // width, 1) if dense else 64 * TILE if stored and width == 1 else TILE
        factors = [None if f is None else sampling.sample(f, single(0)).planes for _, f in coefficients]
        # The first rows come alone, as a boundary condition in them would have a long table copied.
        for first, last in pairwise(chain([0], range(min(depth, 1024), run.steps, depth), [run.steps])):
            if monitor.failure is not None:
                return
            rows = range(first, last)
            samples = [parts(sampling.sample(by_index, rows)) if rows else () for by_index, _ in coefficients]
            tables = [
                (*[*(p.planes for p in sample), None, None][:2], f) for sample, f in zip(samples, factors, strict=True)
            ]
            at = 0 if run.only_last else first
            core.advance_terms(
                tables,
                first,
                len(rows),
                state[lanes].view(np.uint8).reshape(width, -1),
                task.is_complex,
                rows.stop == run.steps,
                run.only_last,
                strict,
                value[lanes].view(float)[:, at * (1 + task.is_complex) :],
                None if error is None else error[lanes, at:],
                None if exponent is None else exponent[lanes, at:],
            )
            doubtful = state["flags"][lanes] == _DOUBTFUL
            if rows and doubtful.any():
                vanishing = np.flatnonzero(((samples[0][0].hi == 0) & (samples[0][-1].hi == 0)).any(axis=1))
                if len(vanishing):
                    raise SingularRecurrenceError(first + int(vanishing[0]))
                if doubtful.all() and run.steps - first > 64 * depth:
                    return
            if task.lanes == width:
                report("terms", rows.stop, run.steps)

    width = 16 * min(max(2**18 // max(run.steps, 1), 2), 64 if dense else 256)
    jobs = [slice(first, min(first + width, task.lanes)) for first in range(0, task.lanes, width)]
    run_jobs(advance, jobs, workers, 2e-9 * task.lanes * run.steps, "parameters")
    flags = state["flags"]
    return Estimate(value, error, flags == _DOUBTFUL, exponent, bool((flags == _OUT_OF_RANGE).any()))


def _start(run: Run, sampling: Sampling, state: Any) -> None:
    for age, formula in enumerate((run.before, run.first)):
        if formula is ZERO or formula is ONE:
            state["term"][:, age, 0] = state["probe"][:, age, 0] = formula.data
            continue
        for k, part in enumerate(parts(sampling.sample(formula, single(0)))):
            state["term"][:, age, k], state["correction"][:, age, k] = part.hi[0], part.lo[0]
            state["probe"][:, age, k] = (-1.3, 1)[age] * part.hi[0]


def in_field(run: Run, field: ExactField) -> list[Any]:
    if isinstance(field, BallField):
        return _in_balls(run, field)
    if run.only_last and not isinstance(field, SymbolicField):
        return [_last_exactly(run, field)]
    older, terms = field.value(run.before), [field.value(run.first)]
    stored = 0
    for first in range(0, run.steps, 1024):
        rows = range(first, min(first + 1024, run.steps))
        for R, Q, P in zip(*_rows(run, field, rows), strict=True):
            following = field.simplify((Q * terms[-1] - P * older) / R)
            older = terms[-1]
            terms.append(following)
        if not isinstance(field, SymbolicField):
            stored += height(terms[-1]) * len(rows)
            require_memory((stored + height(terms[-1]) * (run.steps - rows.stop)) / 8, "the exact terms")
        report("terms", rows.stop, run.steps)
    return terms[-1:] if run.only_last else terms


def _rows(run: Run, field: ExactField, rows: range) -> tuple[list[Any], ...]:
    R, Q, P = (field.raw(formula, rows) for formula in (run.R, run.Q, run.P))
    for j, divisor in zip(rows, R, strict=True):
        if is_zero(field.simplify(divisor)):
            raise SingularRecurrenceError(j)
        if type(divisor) is not int:
            field.divide(1, divisor)  # Refuses a polynomial.
    return R, Q, P


def _in_balls(run: Run, field: BallField) -> list[Any]:
    """(u_{j+1}, u_j) = [[Q/R, -P/R], [1, 0]] (u_j, u_{j-1}) is exact, so ball arithmetic is the whole proof."""
    vector = field.value(run.first), field.value(run.before)
    terms = [vector[0]]
    one, zero = to_ball(1), to_ball(0)
    for first in range(0, run.steps, _TREE_STEPS):
        rows = range(first, min(first + _TREE_STEPS, run.steps))
        R, Q, P = _rows(run, field, rows)
        steps = [(to_ball(q) / r, to_ball(-p) / r, one, zero) for r, q, p in zip(map(to_ball, R), Q, P, strict=True)]
        vectors = [vector, tree.applied(tree.product(steps), vector)] if run.only_last else tree.prefixes(steps, vector)
        terms += [newer for newer, _ in vectors[1:]]
        vector = vectors[-1]
        report("terms", rows.stop, run.steps)
    return terms[-1:] if run.only_last else terms


def _last_exactly(run: Run, field: ExactField) -> Any:
    """Blocks of steps, each multiplied out without division and then applied to the last two terms.

    A block grows to about the size of those terms. So where they cancel down, as integer sequences do, no number is
    ever much larger than the result.
    """
    vector = field.value(run.first), field.value(run.before)
    done, length = 0, 256
    while done < run.steps:
        rows = range(done, min(done + length, run.steps))
        R, Q, P = _rows(run, field, rows)
        if {type(value) for column in (R, Q, P) for value in column} == {int, fmpq} or type(Q[-1]) is fmpq:
            R, Q, P = _without_denominators(R, Q, P)
        matrix = tree.product([(q, -p, r, 0) for r, q, p in zip(R, Q, P, strict=True)])
        divisor = field.element(tree.scalar_product([fmpz(r) if type(r) is int else r for r in R]))
        newer, older = tree.applied(matrix, vector)
        vector = newer / divisor, older / divisor
        done = rows.stop
        require_memory(height(vector[0]) * (run.steps / done), "the exact term")
        if max(map(height, matrix)) < height(vector[0]) or length < 2048:
            length = min(2 * length, 2**18)
        report("terms", done, run.steps)
    return vector[0]


def _without_denominators(*columns: list[Any]) -> tuple[list[Any], ...]:
    """Scale each row of rationals to integers."""
    if not all(isinstance(value, int | fmpq) for column in columns for value in column):
        return columns
    scales = [math.lcm(*(int(value.denominator) for value in row)) for row in zip(*columns, strict=True)]
    return tuple([int(value * scale) for value, scale in zip(column, scales, strict=True)] for column in columns)
