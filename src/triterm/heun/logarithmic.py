"""The solution with a logarithm at 0, where the exponents are 0 and an integer m >= 0."""

import functools
from typing import Any

from flint import acb, arb, fmpq

from triterm.arithmetic.errors import TooCostlyError, UndecidedError
from triterm.arithmetic.numbers import is_zero, to_ball
from triterm.heun import closed, taylor
from triterm.heun.continuation import Solver
from triterm.heun.operators import imag, real, sign
from triterm.heun.taylor import Pair
from triterm.heun.values import Solution


def logarithm(t: Any, below: bool) -> Any:
    """The principal logarithm, or on the negative axis its limit from below. One branch serves all of a ball."""
    if real(t) > 0 or sign(imag(t), "z cannot be placed on one side of a branch cut"):
        return to_ball(t).log()
    if not real(t) < 0:
        raise UndecidedError("z cannot be told from a singular point")
    return acb(to_ball(-real(t)).log(), -arb.pi() if below else arb.pi())


class LogarithmicSolution(Solution):
    """d(z) + log(z) v(z), with d_0 = 1 and d_m = 0; or for m = 0, with d_0 = 0 and v_0 = 1. gamma is 1 - m."""

    elementary = None

    def _settle(self, gamma: Any) -> None:
        self.m = 1 - int(gamma)
        if self.m > closed.MAX_DEGREE:
            raise TooCostlyError(f"the exponents differ by an integer above the limit of {closed.MAX_DEGREE:,}")
        if self.m == 0:
            self.polynomial = None
        elif self.polynomial is None and self.operator.exact and self.single_valued:
            self.polynomial = closed.polynomial_solution(self.rows, [fmpq(1)], skip=self.m)

    @functools.cached_property
    def single_valued(self) -> bool:
        """Whether v is proved to vanish."""
        if self.m == 1:
            return is_zero(self.rows[1][2])
        return self.polynomial is not None or (self.operator.exact and closed.is_apparent(self.rows))

    def _series(self, h: Any, x: Any, log: Any) -> Pair:
        return taylor.logarithmic(self.rows, self.m, h, x, None if self.single_valued else log())

    def _near_start(self, z: Any, radius: arb, below: bool) -> Pair:
        return self._series(radius, z / radius, lambda: logarithm(z, below))

    def _along(self, solver: Solver, polygon: list[Any], z: Any, below: bool) -> Pair:
        end = polygon[-1]

        def log(h: Any) -> Any:
            logarithm(z, below)  # Raises if the branch at the midpoint does not serve all of z.
            return logarithm(end, below) + (h / to_ball(end)).log()  # The polygon stays in Re(point/end) > 0.

        return solver.regular(polygon, self.rows, lambda _, h: self._series(h, 1, lambda: log(h)))

    def is_real(self, z: Any) -> bool:
        return (z > 0 or self.single_valued) and super().is_real(z)
