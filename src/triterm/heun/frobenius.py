"""The local solutions at the regular singular points, in balls and in exact arithmetic."""

import functools
from typing import Any

import numpy as np
from flint import acb, arb, fmpq

from triterm.arithmetic.errors import NotRationalError, NoValueError, UndecidedError
from triterm.arithmetic.fields import BallField, ExactField, NumericField, SymbolicField
from triterm.arithmetic.formula import Formula
from triterm.arithmetic.modes import Task
from triterm.arithmetic.numbers import Ball, is_zero, to_ball
from triterm.heun import closed, singular, taylor
from triterm.heun.continuation import Solver
from triterm.heun.frames import Frame, Point, frame, variable
from triterm.heun.kinds import KINDS
from triterm.heun.logarithmic import LogarithmicSolution, logarithm
from triterm.heun.operators import Operator, imag, midpoint, real, sign, simplest, value_at
from triterm.heun.taylor import Pair
from triterm.heun.values import TOLERANCE, Solution, numbers_of, real_value, scale_of, solver_for


def _series_solution(kind: str, parameters: tuple[Any, ...], second: bool) -> Solution:
    gamma, highest = parameters[KINDS[kind].names.index("gamma")], int(second)
    may_be_whole = isinstance(gamma, Ball) and gamma.imag.contains(0) and gamma.real.contains_integer()
    if may_be_whole and gamma.real.lower() <= highest:
        raise UndecidedError(
            "the difference of the exponents cannot be told from an integer, at which the solution changes form; "
            "give the parameters that decide it as rational numbers"
        )
    whole = closed.whole(gamma)
    return (LogarithmicSolution if whole is not None and whole <= highest else Solution)(kind, parameters)


_exact_series_solution = functools.lru_cache(maxsize=8)(_series_solution)


class LocalSolution:
    """y = t^rho w(t) in one lane. a is that of the equation in z."""

    def __init__(self, frame: Frame, a: Formula, field: ExactField) -> None:
        self.at = frame.at
        self.a, self.rho, *parameters = numbers_of(field, (a, frame.exponent, *frame.parameters))
        exact = not any(isinstance(number, Ball) for number in parameters)
        self.w = (_exact_series_solution if exact else _series_solution)(frame.kind, tuple(parameters), frame.second)

    def variable(self, z: Any) -> tuple[Any, Any]:
        t, rate = variable(self.at, self.a, z)
        return simplest(t), simplest(rate)

    def below_in_t(self, below: bool) -> bool:
        """The lower side in z is the lower one in t if dt/dz > 0. Otherwise it is the upper one, as by default."""
        return below and (self.at == 0 or (self.at == "a" and is_zero(imag(self.a)) and sign(real(self.a)) < 0))

    def _power(self, t: Any, exponent: Any, below: bool) -> Any:
        whole = closed.whole(exponent)
        return to_ball(t) ** whole if whole is not None else (logarithm(t, below) * to_ball(exponent)).exp()

    def _times_power(self, z: Any, w: Any, slope: Any, below: bool) -> Pair:
        """(y, dy/dz) from (w, dw/dt). Exact numbers are combined first, so that their zeros stay exact."""
        t, rate = self.variable(z)
        if is_zero(self.rho):
            return to_ball(w), to_ball(rate * slope)
        power = self._power(t, self.rho - 1, below)
        return power * to_ball(t * w), power * to_ball(rate * (self.rho * w + t * slope))

    def pair(self, solver: Solver, z: Any, below: bool = False) -> Pair:
        """(y, y') for all points of z, which is not a singular point. below is meant in t."""
        t = self.variable(z)[0]
        if not to_ball(t).is_finite():
            raise UndecidedError("z cannot be told from a singular point")
        if self.w.polynomial is not None:
            return self._times_power(z, self.w.closed_form(t, False), self.w.closed_form(t, True), below)
        return self._times_power(z, *self.w.pair(Solver(self.w.operator, solver.limit, solver.gentle), t, below), below)

    def elementary(self, z: Any, below: bool, derivative: bool) -> Any:
        """The value or the finite limit at an exact z, where t is not 0 or infinite, by a closed form; or None."""
        t, rate = self.variable(z)
        form = self.w.elementary
        if self.w.polynomial is not None:
            form = closed.Elementary(0, [], self.w.polynomial)
        if form is None or isinstance(t, Ball):
            return None
        value = singular.elementary_limit(form, t, below, derivative, self.rho)
        return None if value is None else value * self._power(t, self.rho, below) * to_ball(rate if derivative else 1)

    def direction(self, z: Any) -> Pair | None:
        """A multiple of (y, y') by rational operations, if the solution is elementary."""
        t, rate = self.variable(z)
        form = self.w.elementary if self.w.polynomial is None else closed.Elementary(0, [], self.w.polynomial)
        return None if form is None else (form.cofactor(t, False), rate * form.cofactor(t, True, self.rho))

    def at_centre(self, derivative: bool) -> Any:
        """The limit as t falls to 0, at a finite point, by rational operations. May raise Unbounded."""
        rate = self.variable(fmpq(0))[1] if derivative else fmpq(1)
        m = self.w.m if isinstance(self.w, LogarithmicSolution) else None
        if m == 0:  # log(t) + O(t log t)
            raise singular.Unbounded(to_ball(rate if derivative else -1))
        if is_zero(self.rho) and derivative:
            _, g, _ = self.w.rows[0]
            C = self.w.rows[1][2] if len(self.w.rows) > 1 else 0
            if m == 1 and not is_zero(C):  # 1 - C t log(t) + ...
                raise singular.Unbounded(singular.nonzero(to_ball(rate * C)))
            return fmpq(0) if is_zero(C) else -rate * C / g
        power = self.rho - int(derivative)
        if is_zero(power):
            return rate
        if sign(real(power)) > 0:
            return fmpq(0)
        if sign(real(power)) == 0:
            sign(imag(power))
            raise NoValueError(singular.NO_LIMIT)
        raise singular.Unbounded(to_ball(rate * (self.rho if derivative else 1)) if is_zero(imag(power)) else acb(0, 1))

    def is_real(self, z: Any) -> bool:
        """Whether a real equation's solution is proved real at a real z."""
        if self.at == "inf" and is_zero(z):
            return self.w.polynomial is not None or all(self.w.is_real(2 * s) for s in self.w.singular if not s < 0)
        t = self.variable(z)[0]
        if not (t >= 0 or closed.whole(self.rho) is not None):
            return False
        return self.w.polynomial is not None or self.w.is_real(t)


class LocalValues(Task):
    """A local solution or its derivative.

    below broadcasts over the lanes, and is true where a z on a real cut stands for the side below it in z.
    """

    what = "the local solution"

    def __init__(
        self,
        kind: str,
        parameters: tuple[Formula, ...],
        z: Formula,
        at: Point,
        second: bool,
        derivative: bool,
        below: Any = False,
    ) -> None:
        super().__init__((*parameters, z), ())
        self.kind, self.parameters, self.z, self.derivative, self.below = kind, parameters, z, derivative, below
        self.frame = frame(kind, parameters, at, second)
        self._scales: dict[int, arb] = {}  # For the last lane: a lower bound of the scale of the promise.

    def _is_centre(self, solution: LocalSolution, z: Any) -> bool:
        return solution.at != "inf" and is_zero(z - (solution.a if solution.at == "a" else solution.at))

    def objects(self, field: ExactField) -> list[Any]:
        try:
            solution = LocalSolution(self.frame, self.parameters[0], NumericField(field.shape, field.lane, True))
        except NotRationalError:
            raise NotRationalError("exact=True needs rational numbers for the parameters of a local solution") from None
        z, a, rho = field.value(self.z), field.number(solution.a), field.number(solution.rho)
        if solution.at != "inf" and is_zero(z - (a if solution.at == "a" else solution.at)):
            try:
                return [field.number(solution.at_centre(self.derivative))]
            except singular.Unbounded as unbounded:
                raise unbounded.error() from None
        if solution.w.polynomial is None:
            return super().objects(field)
        terms = [field.number(term) for term in solution.w.polynomial]
        whole = closed.whole(solution.rho)
        if solution.at == "inf" and whole is not None and whole + len(terms) <= 1:  # A polynomial in z as well.
            terms = [0] * (1 - whole - len(terms)) + terms[::-1]
            return [field.element(value_at(terms, z, self.derivative))]
        if solution.at == "inf" and is_zero(z):
            return super().objects(field)
        t, rate = variable(solution.at, a, z)
        value = value_at(terms, t)
        if self.derivative:
            value = rate * (value_at(terms, t, True) + (field.divide(rho * value, t) if whole != 0 else 0))
        if whole is None and not isinstance(field, SymbolicField) and not is_zero(value):
            if not isinstance(simplest(t), fmpq) or simplest(t) < 0:
                return super().objects(field)
            t = simplest(t)
        return [field.element(value if whole == 0 or is_zero(value) else value * field.apply("pow", (t, rho)))]

    def balls(self, field: BallField, wanted: list[int], bits: int, previous: list[Any] | None) -> list[Any]:
        self._scales = {}
        *parameters, z = numbers_of(field, self.inputs)
        solution, whole = LocalSolution(self.frame, self.parameters[0], field), Operator.of(self.kind, parameters)
        solver = solver_for(self, field, whole)
        below = solution.below_in_t(bool(np.broadcast_to(self.below, self.shape).flat[field.lane]))

        def for_input(value: Any, scale: arb) -> Any:
            if self.complex_result:
                return value
            return real_value(self, field, value, scale, lambda: solution.is_real(z))

        if whole.order(z):
            try:
                value = to_ball(self._limit(solution, solver, z, below))
            except singular.Unbounded as unbounded:
                if isinstance(unbounded.direction, arb) or not self._is_centre(solution, z):
                    unbounded.direction = for_input(unbounded.direction, unbounded.direction.abs_lower())
                raise unbounded.error() from None
            scale = value.abs_lower()
        elif previous is not None and (value := solution.elementary(z, below, self.derivative)) is not None:
            scale = value.abs_lower()  # The series lost digits, as they do where the other solution is much the larger.
        else:
            pair = solution.pair(solver, z, below)
            value, scale = pair[self.derivative], scale_of(pair, z, whole.roots, self.derivative)
        self._scales = {field.lane: scale}
        return [for_input(value, scale)]

    def _limit(self, solution: LocalSolution, solver: Solver, s: Any, below: bool) -> Any:
        """The limit along the straight line in t; for t = 1/0, along the positive axis."""
        if self._is_centre(solution, s):
            return solution.at_centre(self.derivative)
        if solution.at == "inf" and is_zero(s):
            value = self._elementary_at_infinite_t(solution)
        else:
            value = solution.elementary(s, below, self.derivative)
        if value is not None:
            return value
        origin = {"a": solution.a, "inf": fmpq(1) if is_zero(s) else 2 * s}.get(str(solution.at), solution.at)
        # The line keeps clear of the removable points too, as they may be singular in t.
        gap = min(to_ball(s - root).abs_lower() for root in solver.operator.roots if not is_zero(s - root))
        origin = simplest(s + (origin - s) * midpoint((gap / 2 / abs(to_ball(origin - s))).min(arb(0.5))))
        reduced = Solver(solver.operator.reduced(), solver.limit, solver.gentle)
        if reduced.operator.order(s):
            return singular.limit(reduced, s, origin, lambda z: solution.pair(solver, z, below), self.derivative)
        return taylor.applied(reduced.transition([origin, s]), solution.pair(solver, origin, below))[self.derivative]

    def _elementary_at_infinite_t(self, solution: LocalSolution) -> Any:
        """At z = 0, an elementary t^rho w(t) is K z^power (1 + k z + ...). None unless the limit is finite."""
        form = solution.w.elementary
        if solution.w.polynomial is not None:
            form = closed.Elementary(0, [], solution.w.polynomial)
        if form is None:
            return None
        *lower, top = form.polynomial
        power = simplest(-solution.rho - len(lower) - sum(rho for _, rho in form.powers))
        if real(power) > int(self.derivative):
            return arb(0)
        if not (is_zero(power) or (self.derivative and is_zero(power - 1))):
            return None
        K = to_ball(top)
        for s, rho in form.powers:  # (1 - t/s)^rho = (-1/s)^rho t^rho (1 - s z)^rho, for t just above the axis.
            K = K * (logarithm(simplest(-1 / s), True) * to_ball(rho)).exp()
        k = (lower[-1] / top if lower else 0) - sum(s * rho for s, rho in form.powers)
        return simplest(K * to_ball(k) if self.derivative and is_zero(power) else K)

    def zeros(self, field: ExactField, wanted: list[int]) -> dict[int, Any]:
        """None is left: balls gives the zeros of closed forms as exact zeros."""
        return {}

    def tolerated(self, field: BallField, position: int, ball: Any) -> bool:
        return bool(ball.rad() <= TOLERANCE * self._scales.get(field.lane, arb(0)))
