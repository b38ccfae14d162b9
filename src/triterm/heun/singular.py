"""The limit of a solution, or of its derivative, at a regular singular point."""

import math
from collections.abc import Callable
from typing import Any

from flint import acb, arb

from triterm.arithmetic.errors import NoValueError, UndecidedError
from triterm.arithmetic.numbers import is_zero, to_ball
from triterm.heun.closed import Elementary
from triterm.heun.continuation import Solver
from triterm.heun.operators import Rows, imag, midpoint, real, sign, simplest, with_exponent
from triterm.heun.path import side_of
from triterm.heun.taylor import Pair, scaled, series

NO_LIMIT = "z is a singular point, at which the function oscillates and has no limit"


class Unbounded(Exception):
    """The limit is infinite. If it has a direction, that is the one of the ball."""

    def __init__(self, direction: Any) -> None:
        self.direction = direction

    def error(self) -> NoValueError:
        negative = isinstance(self.direction, arb) and self.direction < 0
        return NoValueError(
            "z is a singular point, at which the limit is infinite", -math.inf if negative else math.inf
        )


def limit(solver: Solver, s: Any, origin: Any, solution: Callable[[Any], Pair], derivative: bool) -> Any:
    """The limit at s, along the line from the origin, of the solution whose (y, y') a function gives on that line."""
    rows = solver.operator.local(s, singular=True)
    _, g, c = rows[0]

    def leading(rho: Any, sigma: Any) -> tuple[Any, Any]:
        """W/E, which is sigma - rho times the coefficient of x^rho, or minus that of x^rho log x; and the unit of x."""
        other, abel = with_exponent(rows, sigma), [(A, B - g * A, 0) for A, B, _ in rows]
        abel[0] = (1, 0, 0)
        solver.afford(4 * abs(to_ball(other[0][1])))
        reach = min(solver.reach(s, each, singular=True) for each in (rows, other, abel))
        h = (origin - s) * midpoint(min((reach / abs(to_ball(origin - s))).mid(), arb(0.5)))
        y, slope = solution(simplest(s + h))
        h = to_ball(h)
        ((w, w_slope),) = series(scaled(_balls(other), h), [[1]])
        ((_, E),) = series(scaled(_balls(abel), h), [[0, 1]])
        return (y * (w * to_ball(sigma) + w_slope) - w * slope * h) / E, h

    if is_zero(c):
        rho, sigma = 1 - g, 0
        if sign(real(g) - (0 if derivative else 1)) < 0 or (derivative and is_zero(g)):
            value = leading(0, 1 - g)[0] / to_ball(1 - g)
            if not derivative:
                return value
            value = value * to_ball(rows[1][2])
            if is_zero(g):  # y' = -C_1 y(s) log(x) + O(1)
                raise Unbounded(nonzero(value))
            return -value / to_ball(g)
        repeated = is_zero(rho)
    else:
        nonzero(to_ball(c))
        discriminant = (1 - g) * (1 - g) - 4 * c
        repeated, root = is_zero(discriminant), simplest(acb(to_ball(discriminant)).sqrt())
        rho, sigma = (to_ball(1 - g) - root) / 2, (to_ball(1 - g) + root) / 2
        if derivative and is_zero(g + c) and sign(real(c) - 1) > 0:  # The exponents are 1 and c.
            wronskian, h = leading(1, c)
            return wronskian / to_ball(c - 1) / h
        if real(rho) > int(derivative):
            return arb(0)
        if not repeated and sign(real(root)) == 0:
            sign(real(rho) - int(derivative))
            raise NoValueError(NO_LIMIT)
    power = rho - int(derivative)
    bounded = sign(real(power)) == 0 and not repeated
    if bounded and sign(imag(power)) == 0:
        raise UndecidedError("an exponent cannot be told from 1")
    wronskian, h = leading(rho, sigma)
    direction = nonzero(wronskian) if repeated else nonzero(wronskian) / to_ball(sigma - rho)
    if bounded:
        raise NoValueError(NO_LIMIT)
    if derivative:
        direction = direction * (-1 if is_zero(rho) else to_ball(rho)) / h
    raise Unbounded(simplest(direction) if is_zero(imag(rho)) else acb(0, 1))


def elementary_limit(form: Elementary, s: Any, below: bool, derivative: bool, power: Any = 0) -> Any:
    """The value or the limit at an exact point s, or None if it is not finite. No Wronskian could prove it finite.

    With a power, it is that of z^power times the form, divided by s^power.
    """
    factor = to_ball(form.kappa * s).exp()
    for root, rho in form.powers:
        if is_zero(root - s):
            return arb(0) if real(rho) > int(derivative) else None
        base = simplest(1 - s / root)
        if is_zero(imag(base)) and base < 0:  # Passing the root at a larger argument turns 1 - z/root by -pi.
            factor *= acb(to_ball(-side_of(s, root, below) * rho)).exp_pi_i()
            base = -base
        factor *= (to_ball(base).log() * to_ball(rho)).exp()
    return simplest(factor * to_ball(form.cofactor(s, derivative, power)))


def _balls(rows: Rows) -> Rows:
    return [(to_ball(A), to_ball(B), to_ball(C)) for A, B, C in rows]


def nonzero(coefficient: Any) -> Any:
    if coefficient.contains(0):
        raise UndecidedError("z is a singular point, and the unbounded part of the function cannot be told from zero")
    return simplest(coefficient)
