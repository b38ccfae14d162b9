"""The minimal solution and the infinite continued fraction, in every arithmetic."""

from typing import Any

import numpy as np
from flint import arb

from triterm.arithmetic.errors import NotRationalError, PoleError, UndecidedError
from triterm.arithmetic.fields import EVALUATION_ERRORS, BallField, ExactField, SymbolicField
from triterm.arithmetic.formula import ONE, ZERO, Formula
from triterm.arithmetic.modes import PROMISE, Estimate, Mode, Task
from triterm.arithmetic.numbers import is_zero
from triterm.arithmetic.precision import POLE
from triterm.recurrence.backward import MOST_ROWS, backward_runs, no_convergence, scaled_run, taken
from triterm.recurrence.fraction import Fraction
from triterm.recurrence.outlook import outlook
from triterm.recurrence.quotients import divided
from triterm.recurrence.tails import SEARCHED_FOR_AN_END, Split, solution, split
from triterm.recurrence.terms import Run, in_field


class Minimal(Task):
    """w_1 ... w_j u_j/u_0 for j in indices: C_j with the weights w = P, and for j = 1 the fraction with w = 1."""

    guard = 16

    def __init__(self, fraction: Fraction, n: int | None, shape: tuple[int, ...]) -> None:
        """n is the number of terms, or None for the value of the fraction."""
        super().__init__(fraction.formulas, () if n is None else (n,), shape)
        self.fraction, self.is_value = fraction, n is None
        self.indices = range(1, 2) if n is None else range(n)
        self.needed = self.size = max(self.indices.stop - 1, 1)
        self.what = "the continued fraction" if n is None else "the minimal solution"
        self._latest: dict[int, Any] = {}

    def _weights(self, fraction: Fraction) -> Run:
        weight: Formula = ONE if self.is_value else fraction.P.at(1)
        return Run(ONE, weight, ZERO, self.needed, only_last=False)

    def floats(self, mode: Mode, scaled: bool) -> Estimate:
        result = self.blank()
        result.exponent = np.zeros(result.value.shape, np.int64)
        assert result.error is not None
        if self.fraction.last_row < self.needed + 2:
            return result
        columns = slice(self.indices.start, self.indices.stop)
        try:
            for run in backward_runs(self.fraction, self.shape, 1, self.needed, self.is_complex, mode.workers):
                part = divided(taken(run.u, slice(None), columns), taken(run.u, slice(None), slice(1)))
                assert part.error is not None and part.exponent is not None
                failed = np.isinf(run.truncation)
                if not self.is_value:
                    weights = scaled_run(self._weights(run.fraction), len(failed), self.is_complex, mode.workers)
                    # After a zero weight all terms are zero, and balls need no tail for that.
                    part.doubtful |= weights.doubtful | (failed & (weights.value[:, -1] == 0))
                    failed &= weights.value[:, -1] != 0
                    weights = taken(weights, slice(None), columns)
                    assert weights.error is not None and weights.exponent is not None
                    with np.errstate(all="ignore"):
                        part.error = part.error * abs(weights.value) + abs(part.value) * weights.error
                        part.value, part.exponent = part.value * weights.value, part.exponent + weights.exponent
                if failed.any() and self.fraction.last_row > self.needed + MOST_ROWS:
                    raise no_convergence(int(run.end[failed][0]) - self.needed)
                with np.errstate(all="ignore"):
                    error = part.error + (run.truncation[:, None] + 2.0**-52) * abs(part.value)
                    is_accurate = (error <= PROMISE / 2 * abs(part.value)).all(axis=1)
                result.value[run.lanes], result.error[run.lanes] = part.value, error
                result.exponent[run.lanes], result.doubtful[run.lanes] = (
                    part.exponent,
                    failed | part.doubtful | ~is_accurate,
                )
        except EVALUATION_ERRORS:
            pass  # The fraction may end before the faulty row. If not, the balls raise the same error.
        if not self.is_value:
            result.value[:, 0], result.error[:, 0], result.exponent[:, 0] = 1, 0, 0
        return result

    def _last_nonzero(self, field: ExactField) -> int | None:
        """The index before the first P_j = 0 among those needed. The minimal solution is zero from that j on."""
        if self.is_value:
            return None
        return Fraction(ONE, ONE, self.fraction.P).end(field, range(self.needed))

    def _normalised(self, field: ExactField, u: list[Any]) -> list[Any]:
        if is_zero(field.simplify(u[0])):
            if self.is_value and field.trusting:
                return [POLE]
            raise PoleError(
                "the continued fraction has a pole here: its denominator is exactly zero"
                if self.is_value
                else "the minimal solution has C_0 = 0, so it cannot be scaled to C_0 = 1"
            )
        if isinstance(field, BallField) and u[0].contains(0):
            raise UndecidedError(f"{'its denominator' if self.is_value else 'its C_0'} could not be told from zero")
        run = self._weights(self.fraction)
        weights = in_field(Run(run.R, run.Q, run.P, len(u) - 1, only_last=False), field)
        terms = [field.simplify(field.divide(w * x, u[0])) for w, x in zip(weights[1:], u[1:], strict=True)]
        one, zero = field.value(ONE), field.value(ZERO)
        return [one, *terms, *[zero] * (self.needed - len(terms))][self.indices.start : self.indices.stop]

    def objects(self, field: ExactField) -> list[Any]:
        end = self._last_nonzero(field)
        if end is None:
            searched = 256 if isinstance(field, SymbolicField) else SEARCHED_FOR_AN_END
            end = self.fraction.end(field, range(self.needed, self.needed + searched))
        if end is None:
            raise NotRationalError(f"{self.what} does not end, so it need not be rational; use digits=")
        phi = Run(ONE, self.fraction.a.at(end, -1), self.fraction.b.at(end, -1).window(1), end, only_last=False)
        return self._normalised(field, in_field(phi, field)[::-1][: self.needed + 1])

    def balls(self, field: BallField, wanted: list[int], bits: int, previous: list[Any] | None) -> list[Any]:
        last = self._last_nonzero(field)
        if last is None:
            horizon = None
            if field.trusting:
                lane = self.fraction.picked(self.shape, np.array([field.lane]))
                horizon = int(outlook(lane, 1, self.needed).horizon[0])
            where = split(self.fraction, field, self.needed, horizon)
        else:
            where = Split(last, ends=True)
        u = solution(self.fraction, field, 1, self.needed if last is None else last, where)
        terms = self._normalised(field, u)
        self._latest = dict(enumerate(terms))
        return [terms[k] for k in wanted]

    def tolerated(self, field: BallField, position: int, ball: Any) -> bool:
        """A term at a node is judged by its neighbours."""
        neighbours = [self._latest[k].abs_lower() for k in (position - 1, position + 1) if k in self._latest]
        return bool(neighbours) and all(ball.rad() <= size * arb(2.0**-100) for size in neighbours)
