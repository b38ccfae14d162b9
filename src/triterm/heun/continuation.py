"""Analytic continuation along a polygon. Everything here only chooses steps: the series prove that they are valid."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import Any

from flint import arb, ctx

from triterm.arithmetic.errors import TooCostlyError, UndecidedError
from triterm.arithmetic.numbers import binary_exponent, is_zero, to_ball
from triterm.arithmetic.precision import working_precision
from triterm.heun.operators import Operator, Rows, real
from triterm.heun.taylor import ROUGH, Matrix, Pair, applied, frobenius, product, step_matrix

# The most work for one value at one precision, in terms of a series; a term of b bits counts 1 + (b/800)^1.5.
FLOAT_WORK = 600_000
PROOF_WORK = 20_000_000

_FEW_STEPS = 40  # A path of fewer needs no survey.


@dataclass(frozen=True)
class Solver:
    """Continues the solutions of an equation, to about the precision that is current at each call."""

    operator: Operator
    limit: int = PROOF_WORK
    gentle: bool = False  # Take short steps, in which the radii of input balls grow little.

    def transition(self, polygon: list[Any]) -> Matrix:
        """The map of (y, y') from the first vertex to the last. The vertices are exact, and no side meets a root."""
        return product([step_matrix(rows, h) for rows, h in self._steps(polygon, None)])

    def regular(self, polygon: list[Any], rows: Rows, begin: Callable[[Rows, Any], Pair] = frobenius) -> Pair:
        """(y, y') at the last vertex. The first is a singular point with these rows, where begin takes a step."""
        first, *others = self._steps(polygon, rows)
        return applied(product([step_matrix(*step) for step in others]), begin(*first))

    def reach(self, centre: Any, rows: Rows, singular: bool = False) -> arb:
        """The length of a step at which the series converge well, and cancel little."""
        return self._reach(self._gaps(centre, singular), rows)

    def _reach(self, gaps: list[arb], rows: Rows) -> arb:
        growth = 2 if self.gentle else ctx.prec / 8
        with working_precision(ROUGH):
            # Before its term -Re B_0 a series cannot be cut short in any case.
            allowed = arb(growth) + (0 if self.gentle else to_ball(real(-rows[0][1])).max(arb(0)) / 2)
            rates = [sum((2 / gap for gap in gaps), arb(0)), *(2.5 / gap for gap in gaps)] if gaps else []
            for j, (_, B, C) in enumerate(rows[1:], start=1):
                size = (to_ball(B).abs_upper() / allowed + to_ball(C).abs_upper() / allowed**2).mid() * j
                if not size.is_finite():
                    raise UndecidedError("two singular points cannot be told apart")
                rates.append(size.root(j) if size > 0 else size)
            rate = max((rate.mid() for rate in rates), default=arb(0))
            return (1 / rate).mid() if rate > 0 else arb("inf")

    def afford(self, terms: Any) -> None:
        if not terms * (1 + (ctx.prec / 800) ** 1.5) <= self.limit:
            advice = "; digits= has a higher limit" if self.limit < PROOF_WORK else ""
            raise TooCostlyError(f"this point needs more work than the limit of {self.limit:,} series terms{advice}")

    def _gaps(self, centre: Any, singular: bool) -> list[arb]:
        """The distances to the roots, but for those at a singular centre."""
        gaps = [to_ball(centre - root) for root in self.operator.roots]
        with working_precision(ROUGH):
            gaps = [abs(gap) for gap in gaps if not (singular and gap.is_zero())]
            if not all(gap > 2 * gap.rad() for gap in gaps):
                raise UndecidedError("a singular point cannot be told from z, or from another singular point")
            return [gap.lower() for gap in gaps]

    def _steps(self, polygon: list[Any], first: Rows | None) -> list[tuple[Rows, Any]]:
        """The rows at the start of each step, and the step. A quick survey refuses a path that costs too much."""
        sides = [(p, q) for p, q in pairwise(polygon) if not is_zero(p - q)]
        with working_precision(ROUGH):
            lengths = [to_ball(p - q) for p in polygon for q in (0, *self.operator.roots)]
            exponents = [binary_exponent(length) for length in lengths if not length.is_zero()] or [0]
            work = 4 * to_ball(real(-first[0][1])).max(arb(0)) if first else arb(0)
        spread = max(exponents) - min(exponents)
        each = 20 + 0.6 * ctx.prec + (spread / 600) ** 2
        self.afford(work + each)
        fine = 2 * ctx.prec + spread  # Tells each point from the roots.
        walk = self._walk(sides, first, fine, survey=False)
        steps = []
        for step in islice(walk, _FEW_STEPS):
            steps.append(step)
            self.afford(work + len(steps) * each)
        if len(steps) == _FEW_STEPS:
            for _, _, count in self._walk(sides, first, fine, survey=True):
                work += count * each
                self.afford(work)
        return [(rows, h) for rows, h, _ in (*steps, *walk)]

    def _walk(
        self, sides: list[tuple[Any, Any]], first: Rows | None, fine: int, survey: bool
    ) -> Iterator[tuple[Rows, Any, arb]]:
        """Rows, step and the number of true steps that it stands for. Each ball holds an exact point of a side."""
        with working_precision(fine):
            operator = self.operator.in_balls()
        for p, q in sides:
            with working_precision(fine):
                origin, side, t = to_ball(p), to_ball(q - p), arb(0)
                length = abs(side).mid()
            while t < 1:
                with working_precision(fine):
                    centre = p if first else origin + t * side
                    gaps = self._gaps(centre, bool(first))
                    rows = first or operator.local(centre)
                reach = self._reach(gaps, rows)
                stride = reach
                if survey and not first:
                    stride = max(reach, (0.7 * min(gaps, default=1 + abs(centre).mid())).mid())
                with working_precision(fine):
                    after = min((t + stride / length).mid(), arb(1)) if stride < length else arb(1)
                    h, t, first = (after - t) * side, after, None
                yield rows, h, (abs(h) / reach).max(arb(1)) if survey and reach.is_finite() else arb(1)
