"""A ball that is proved to hold a root of F(z) = u_{-1}. docs/proofs/tails.md has the proof.

The solution is scaled to 1 at a fixed index beyond which the tail stays in its discs, so F has no poles.
"""

from typing import Any

import numpy as np
from flint import acb, arb, ctx

from triterm.arithmetic.asymptotics import beyond
from triterm.arithmetic.errors import PrecisionError, UndecidedError
from triterm.arithmetic.fields import BallField
from triterm.arithmetic.formula import INDEXED, Formula, lift, single
from triterm.arithmetic.numbers import Rational, complex_ball, is_zero, power_of_two, to_ball
from triterm.recurrence.fraction import Fraction, nodes
from triterm.recurrence.outlook import outlook
from triterm.recurrence.tails import Split, solution, split


class Equation:
    """F in one lane, at the current precision. The node `unknown` of the fraction stands for z."""

    def __init__(self, fraction: Fraction, unknown: Formula, field: BallField, row: int) -> None:
        """F covers at least the rows up to the given one."""
        self.fraction, self.unknown, self.field, self.row = fraction, unknown, field, row

    def _at(self, z: Formula) -> Fraction:
        return self.fraction.rewritten(lambda node: z if node is self.unknown else None)

    def _split(self, z: Any) -> Split:
        fraction, field, horizon = self._at(lift(z)), self.field, None
        if field.trusting:
            horizon = int(outlook(fraction.picked(field.shape, np.array([field.lane])), 1, 0).horizon[0])
        return split(fraction, field, self.row, horizon)

    def _value(self, z: Any, where: Split) -> Any:
        value = solution(self._at(lift(z)), self.field, 0, 0, where)[0]
        if not value.is_finite():
            raise UndecidedError("the recurrence could not be bounded near the root")
        return value

    def _around(self, z: Any, radius: arb) -> Any:
        error = arb(0, radius.abs_upper())
        return z + (acb(error, error) if self.field.allow_complex else error)

    def root(self, start: complex, error: float, previous: Any) -> Any:
        kind = acb if self.field.allow_complex else arb
        z = kind(start) if previous is None else previous.mid()
        scale = arb(abs(start) or 1)
        where = self._split(self._around(kind(start), error + scale * 2.0**-40))
        if start == 0 and is_zero(self._value(0, where)):
            return kind(0)
        z, radius = self._polished(z, scale, where)
        if not abs(z - start) <= 2**10 * (error + radius) + scale * 2.0**-40:
            raise UndecidedError("the search in balls left the root that doubles had found")
        ball = self._around(z, radius)
        if self.field.trusting:
            return ball
        if self.field.allow_complex:
            self._rouche(z, radius, (radius * scale).sqrt().upper())
        else:
            where = self._split(ball)
            self._value(ball, where)  # Bounded on the interval, and so continuous there.
            ends = (z - radius).upper(), (z + radius).lower()
            if not self._value(ends[0], where) * self._value(ends[1], where) < 0:
                raise UndecidedError("no change of sign was found; the root may be multiple")
        return ball

    def _polished(self, z: Any, scale: arb, where: Split) -> tuple[Any, arb]:
        """A better point by the secant method, and a radius to try. This proves nothing."""
        floor = scale * power_of_two(4 - ctx.prec)
        other = (z + scale * power_of_two(-min(ctx.prec // 2, 60))).mid()
        before, value = self._value(other, where), self._value(z, where)
        if (value - before).contains(0):  # Wide input balls hide the slope over a short distance.
            other = (z + scale * 2.0**-10).mid()
            before = self._value(other, where)
        slope = ((value - before) / (z - other)).mid()
        for _ in range(2 * ctx.prec.bit_length() + 8):
            step = (value.mid() / slope).mid()
            if not step.is_finite():
                raise UndecidedError("no slope was found at the root; it may be multiple")
            if abs(step) <= floor + 2 * value.rad() / abs(slope):
                break
            other, before, z = z, value, (z - step).mid()
            value = self._value(z, where)
            if abs(value - before) > 2**10 * (value.rad() + before.rad()):
                slope = ((value - before) / (z - other)).mid()
        return z, (8 * (value.abs_upper() / abs(slope) + floor)).upper()

    def _rouche(self, z: Any, r: arb, rho: arb) -> None:
        """Prove that F has a root within r of z.

        If F is analytic and |F - F(z)| <= M within rho >= 2r of z, Cauchy's estimate puts F within E = 2 M (r/rho)^2
        of its tangent L for |w - z| <= r. So |F'(z)| r >= |F(z + r) - F(z)| - E. If that exceeds |F(z)| + E, then
        |F(w) - F'(z)(w - z)| < |F'(z)(w - z)| on the circle, and Rouche's theorem gives exactly one root inside.
        """
        wide = self._around(z, rho)
        where = self._split(wide)
        self._require_analytic(wide, where)
        value = self._value(z, where)
        E = 2 * abs(self._value(wide, where) - value) * (r / rho) ** 2
        if not (rho >= 2 * r and abs(self._value(z + r, where) - value) > abs(value) + 2 * E):
            raise UndecidedError("the root could not be isolated; it may be multiple")

    def _require_analytic(self, wide: Any, where: Split) -> None:
        """Every other function of a formula is analytic wherever its ball is finite."""
        z = lift(wide)
        for first, formula in zip((0, 0, 1), self._at(z).formulas, strict=True):
            for node in nodes(formula):
                arguments = node.args[:1] if node.op == "pow" else node.args
                if node.op not in ("abs", "min", "max", "sqrt", "log", "pow", "opaque"):
                    continue
                if not any(inner is z for argument in arguments for inner in nodes(argument)):
                    continue
                if node.op not in ("sqrt", "log", "pow"):
                    raise PrecisionError(f"a complex root cannot be proved: {node.op} of the parameter is not analytic")
                if node.op == "pow" and self._is_whole(node.args[1]):
                    continue
                values = self.field.raw(node.args[0], range(first, where.last + 2 - where.ends))
                if not where.ends:
                    values.append(beyond(self.field, node.args[0], where.last + 1).factor())
                for value in map(complex_ball, map(to_ball, values)):
                    if not (value.real > 0 or value.imag > 0 or value.imag < 0):
                        raise PrecisionError(f"a complex root cannot be proved on the branch cut of {node.op}")

    def _is_whole(self, exponent: Formula) -> bool:
        value = None if exponent.traits & INDEXED else self.field.raw(exponent, single(0))[0]
        return isinstance(value, Rational) and value.denominator == 1
