"""The Heun functions in balls and in exact arithmetic."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from flint import acb, arb, fmpq

from triterm.arithmetic.errors import NotRationalError, NotRealError, NoValueError, TooCostlyError, UndecidedError
from triterm.arithmetic.fields import BallField, ExactField, NumericField, SymbolicField
from triterm.arithmetic.formula import INEXACT, Formula, single
from triterm.arithmetic.gaussian import Gaussian
from triterm.arithmetic.modes import Task
from triterm.arithmetic.numbers import Ball, is_zero, to_ball
from triterm.heun import closed, path, singular, taylor
from triterm.heun.continuation import FLOAT_WORK, PROOF_WORK, Solver
from triterm.heun.kinds import KINDS, Polynomial
from triterm.heun.operators import Operator, imag, midpoint, real, simplest, value_at
from triterm.heun.taylor import Pair

TOLERANCE = 1e-14  # Of the promised scale, for floats.
_MOST_HALVINGS = 6  # Of a ball z that is too wide for one series.
_NOT_REAL = "z is on a branch cut, where the value is {}; pass a complex argument"


class Solution:
    """One Heun function, for parameters that are exact numbers or balls."""

    def __init__(self, kind: str, parameters: tuple[Any, ...]) -> None:
        row = KINDS[kind]
        named = dict(zip(row.names, parameters, strict=True))
        if is_zero(named.get("a", 1)):
            raise NoValueError("the function does not exist for a = 0")
        self.fuchsian, self.start = kind == "g", fmpq(row.start)
        whole = Operator.of(kind, parameters)
        self.from_singular, self.operator = whole.order(self.start) > 0, whole.reduced(keep=self.start)
        self.singular = [root for root in self.operator.roots if not is_zero(root - self.start)]
        self.rows = self.operator.local(self.start, self.from_singular)
        if self.from_singular:
            self.rows[0] = (1, named["gamma"], 0)  # Exact, even if a is not.
        self.polynomial: Polynomial | None = [fmpq(1)] if all(map(is_zero, whole.p0)) else None  # In z - start.
        if self.polynomial is None and self.operator.exact:
            first = [fmpq(1)] if self.from_singular else [fmpq(1), fmpq(0)]
            self.polynomial = closed.polynomial_solution(self.rows, first)
        if self.from_singular:
            self._settle(named["gamma"])

    def _settle(self, gamma: Any) -> None:
        """Refuse a gamma for which there is no power series."""
        gamma = closed.whole(gamma) if self.polynomial is None else None
        if gamma is not None and gamma <= 0:
            if gamma < -closed.MAX_DEGREE:
                raise TooCostlyError(f"gamma is an integer below the limit of -{closed.MAX_DEGREE:,}")
            if not self.operator.exact and not is_zero(gamma):
                raise NoValueError("gamma is a negative integer, and only rational parameters can end the series first")
            raise NoValueError("the function does not exist for gamma = 0, -1, -2, ... unless its series ends first")

    @functools.cached_property
    def elementary(self) -> closed.Elementary | None:
        return closed.elementary_solution(self.operator) if self.from_singular and self.operator.exact else None

    def closed_form(self, z: Any, derivative: bool) -> Any:
        """The value by rational operations, or None."""
        if self.polynomial is not None:
            return fmpq(0) + value_at(self.polynomial, z - self.start, derivative)
        if not is_zero(z - self.start):
            return None
        if derivative and self.from_singular:
            return -self.rows[1][2] / self.rows[0][1]
        return fmpq(int(not derivative))

    def pair(self, solver: Solver, z: Any, below: bool, halvings: int = 0) -> Pair:
        """(y, y') for all points of z, which is not a singular point."""
        offset = to_ball(z - self.start)
        if isinstance(z, Ball) and self.from_singular:
            radius = offset.abs_upper()
            if radius <= solver.reach(self.start, self.rows, singular=True):
                solver.afford(-4 * to_ball(real(self.rows[0][1])))
                return self._near_start(offset, radius, below)
        centre = midpoint(z)
        if not isinstance(z, Ball) or z.is_exact():
            return self._at_centre(solver, centre, below)
        if any(to_ball(z - root).contains(0) for root in self.singular):
            raise UndecidedError("z cannot be told from a singular point")
        offset = z - z.mid()
        radius = offset.abs_upper()
        if not (self.from_singular and is_zero(centre)):
            rows = self.operator.in_balls().local(z.mid())
            if radius <= solver.reach(z.mid(), rows):
                at_centre = self._at_centre(solver, z, below)
                return taylor.applied(taylor.step_matrix(rows, radius, offset / radius), at_centre)
        if halvings == _MOST_HALVINGS:
            raise UndecidedError("the ball z is too wide")
        one, other = (self.pair(solver, half, below, halvings + 1) for half in _halves(z))
        return _union(one[0], other[0]), _union(one[1], other[1])

    def _at_centre(self, solver: Solver, z: Any, below: bool) -> Pair:
        """(y, y') at the midpoint of z, on a branch that serves all of z."""
        if is_zero(midpoint(z)) and is_zero(self.start):
            return arb(1), arb(0)
        if is_zero(self.start):
            polygon = path.along_ray(z, self.singular, below)
        else:
            polygon = path.round_origin(z, below) if self.singular else [self.start, midpoint(z)]
        return self._along(solver, polygon, z, below)

    def _near_start(self, z: Any, radius: arb, below: bool) -> Pair:
        return taylor.frobenius(self.rows, radius, z / radius)

    def _along(self, solver: Solver, polygon: list[Any], z: Any, below: bool) -> Pair:
        return solver.regular(polygon, self.rows) if self.from_singular else solver.transition(polygon)[0]

    def is_real(self, z: Any) -> bool:
        """Whether a real equation, or its solution, is single-valued about each singular point before a real z."""
        passed = [s for s in self.singular if not (z - self.start) / (s - self.start) <= 1]
        if all(
            self.operator.exact
            and self.operator.is_regular(s)
            and closed.is_apparent(self.operator.local(s, singular=True))
            for s in passed
        ):
            return True
        form = self.elementary
        return form is not None and all(closed.whole(rho) is not None for s, rho in form.powers if s in passed)


def _halves(z: Any) -> list[Any]:
    if isinstance(z, arb):
        return [z.lower().union(z.mid()), z.mid().union(z.upper())]
    if z.real.rad() > z.imag.rad():
        return [acb(half, z.imag) for half in _halves(z.real)]
    return [acb(z.real, half) for half in _halves(z.imag)]


def _union(one: Any, other: Any) -> Any:
    return simplest(acb(one.real.union(other.real), one.imag.union(other.imag)))


def numbers_of(field: ExactField, formulas: tuple[Formula, ...]) -> list[Any]:
    """The values in one lane, left exact wherever they are."""
    return [simplest(field.raw(formula, single(0))[0]) for formula in formulas]


def solver_for(task: Task, field: BallField, operator: Operator) -> Solver:
    return Solver(operator, FLOAT_WORK if field.trusting else PROOF_WORK, bool(task.traits & INEXACT))


def scale_of(pair: Pair, z: Any, singular: list[Any], derivative: bool) -> arb:
    """A lower bound of the scale of the promise: |y| + r |y'| for y, and at least |y| + |y'| for y', as r <= 1."""
    gaps = [] if derivative else [to_ball(z - s).abs_lower() for s in singular]
    return (pair[0].abs_lower() + min([arb(1), *gaps]) * pair[1].abs_lower()).lower()


def real_value(task: Task, field: BallField, value: Any, scale: arb, is_real: Callable[[], bool]) -> arb:
    """The value for real input."""
    if is_zero(imag(value)) or is_real():
        return real(value)
    size = abs(value.imag)
    if field.trusting and size <= TOLERANCE / 2 * scale:
        return value.real + arb(0, size.upper())
    if size > (TOLERANCE / 4 * scale if field.trusting else 0) and value.rel_accuracy_bits() > 4:
        raise NotRealError(_NOT_REAL.format("not real"))
    if value.rad() <= TOLERANCE / 8 * scale or task.traits & INEXACT:
        raise NotRealError(_NOT_REAL.format("not proved to be real"))
    raise UndecidedError("the value cannot be told from a real number")


class HeunValues(Task):
    """A Heun function or its derivative. The arguments are the parameters of the kind, then z.

    below broadcasts over the lanes, and is true where a z on a real cut stands for the cut's lower side.
    """

    what = "the Heun function"

    def __init__(self, kind: str, arguments: tuple[Formula, ...], derivative: bool, below: Any = False) -> None:
        super().__init__(arguments, ())
        self.kind, self.derivative, self.below = kind, derivative, below
        self._exact_solution = functools.lru_cache(maxsize=1)(functools.partial(Solution, kind))
        self._scales: dict[int, arb] = {}  # For the last lane: a lower bound of the scale of the promise.

    def _solution(self, field: ExactField) -> Solution:
        parameters = tuple(numbers_of(field, self.inputs[:-1]))
        if all(isinstance(number, fmpq | Gaussian) for number in parameters):
            return self._exact_solution(parameters)
        if not isinstance(field, BallField):
            raise NotRationalError("exact=True needs rational numbers for the parameters of a Heun function")
        return Solution(self.kind, parameters)

    def objects(self, field: ExactField) -> list[Any]:
        z = field.value(self.inputs[-1])
        if isinstance(field, SymbolicField):
            return [field.simplify(self._symbolic(field, z))]
        value = self._solution(field).closed_form(z, self.derivative)
        return super().objects(field) if value is None else [value]

    def _symbolic(self, field: SymbolicField, z: Any) -> Any:
        try:
            solution = self._solution(NumericField(field.shape, field.lane, field.allow_complex))
        except NotRationalError:
            raise NotRationalError("exact=True needs rational numbers for the parameters of a Heun function") from None
        offset = z - int(solution.start)
        if offset == 0:
            return field.number(solution.closed_form(solution.start, self.derivative))
        if solution.polynomial is None:
            return super().objects(field)
        terms = [field.number(term) for term in solution.polynomial]
        return field.element(value_at(terms, offset, self.derivative))

    def balls(self, field: BallField, wanted: list[int], bits: int, previous: list[Any] | None) -> list[Any]:
        solution, z = self._solution(field), simplest(field.raw(self.inputs[-1], single(0))[0])
        self._scales = {}
        value = solution.closed_form(z, self.derivative)
        if value is not None:
            return [to_ball(value)]
        below = bool(np.broadcast_to(self.below, self.shape).flat[field.lane])
        solver = solver_for(self, field, solution.operator)
        if solution.operator.order(z):
            value = self._limit(field, solution, solver, z, below)
            scale = value.abs_lower()
        elif previous is not None and not isinstance(z, Ball) and solution.elementary is not None:
            # The series lost digits, as they do where the other solution is much the larger.
            value = singular.elementary_limit(solution.elementary, z, below, self.derivative)
            scale = value.abs_lower()
        else:
            pair = solution.pair(solver, z, below)
            value, scale = pair[self.derivative], scale_of(pair, z, solution.singular, self.derivative)
        self._scales = {field.lane: scale}
        return [value if self.complex_result else self._real(field, solution, z, value, scale)]

    def _limit(self, field: BallField, solution: Solution, solver: Solver, s: Any, below: bool) -> Any:
        if not (solution.fuchsian or solution.operator.is_regular(s)):
            raise NoValueError("z is an irregular singular point, at which the function has no limit")
        if solution.elementary is not None:
            value = singular.elementary_limit(solution.elementary, s, below, self.derivative)
            if value is not None:
                return value
        try:
            return singular.limit(solver, s, solution.start, lambda z: solution.pair(solver, z, below), self.derivative)
        except singular.Unbounded as unbounded:
            if not self.complex_result:
                direction = unbounded.direction
                unbounded.direction = self._real(field, solution, s, direction, direction.abs_lower())
            raise unbounded.error() from None

    def _real(self, field: BallField, solution: Solution, z: Any, value: Any, scale: arb) -> arb:
        return real_value(self, field, value, scale, lambda: solution.is_real(z))

    def zeros(self, field: ExactField, wanted: list[int]) -> dict[int, Any]:
        """None is left: balls evaluates polynomials exactly, so the zeros that can be proved come as exact zeros."""
        return {}

    def tolerated(self, field: BallField, position: int, ball: Any) -> bool:
        return bool(ball.rad() <= TOLERANCE * self._scales.get(field.lane, arb(0)))
