"""The value of a parameter at which the minimal solution also meets row 0, that is u_{-1} = 0."""

import copy
from typing import Any

import numpy as np
from numpy.typing import NDArray

from triterm.arithmetic.errors import ConvergenceError
from triterm.arithmetic.fields import BallField
from triterm.arithmetic.formula import INEXACT, ONE, Formula, lift
from triterm.arithmetic.inputs import Values
from triterm.arithmetic.modes import PROMISE, Estimate, Mode, Task
from triterm.arithmetic.numbers import Ball, read_number
from triterm.arithmetic.sampling import ComplexFound, Sampling
from triterm.recurrence.backward import backward_runs, scaled_run
from triterm.recurrence.fraction import Fraction, nodes, rewritten
from triterm.recurrence.root_proof import Equation
from triterm.recurrence.terms import Run

MOST_STEPS = 60
_MOST_RETREATS = 6
_INVERSIONS = 16  # Tried at least, whatever the horizon.


class Root(Task):
    what = "the root"
    guard = 32

    def __init__(self, fraction: Fraction, name: str, guess: Formula, shape: tuple[int, ...]) -> None:
        self.name, self.guess, self.unknown = name, guess, Formula("number", (), 0)
        label = f"params[{name!r}]"
        self.fraction = fraction.rewritten(lambda n: self.unknown if n.op == "named" and n.data == label else None)
        if not any(node is self.unknown for formula in self.fraction.formulas for node in nodes(formula)):
            raise ValueError(f"no coefficient depends on {label}; only strings and SymPy expressions can")
        fraction_traits = self.fraction.b.traits | self.fraction.a.traits
        super().__init__((*self.fraction.formulas, guess), (), shape)
        self.traits &= ~INEXACT | fraction_traits  # The width of a guess is no part of the problem.
        self._found: Estimate | None = None
        self._rows = np.zeros(self.lanes, int)  # The best inversion in each lane, where its solution is large.

    def floats(self, mode: Mode, scaled: bool) -> Estimate:
        """Halley's iteration, with differences over the width h for derivatives."""
        z = Sampling(self.shape, slice(0, self.lanes), self.is_complex).doubles(rewritten(self.guess, _midpoints), 1)[
            :, 0
        ]
        if not np.isfinite(z).all():
            raise ValueError("guess must lie within the range of doubles")
        guess, scale = z.copy(), np.where(z == 0, 1, abs(z))
        h, error = scale * 2.0**-20, np.zeros(self.lanes)
        taken, retreats = np.zeros_like(z), np.zeros(self.lanes, int)
        active = np.arange(self.lanes)
        for _ in range(MOST_STEPS):
            step, noise, is_flat = self._steps(active, z[active], h[active], mode.workers)
            lost = ~np.isfinite(step) & ~is_flat
            retreats[active] += lost
            stuck = active[lost & ((taken[active] == 0) | (retreats[active] > _MOST_RETREATS))]
            if len(stuck):
                raise ConvergenceError(
                    f"no root was found near {self.name} = {guess[stuck[0]]}: at {z[stuck[0]]}, "
                    "no minimal solution was found within the limit on rows, or a coefficient has no value"
                )
            moves = ~lost & ~is_flat
            taken[active] = np.where(lost, taken[active] / 2, np.where(moves, step, taken[active]))
            z[active] += np.where(lost, -taken[active], np.where(moves, step, 0))
            size, rounding = abs(step), 2.0**-52 * abs(z[active])
            error[active] = size + noise + rounding
            narrower = np.maximum(
                np.minimum(size * 2.0**-12, abs(z[active]) * 2.0**-20 + size * 2.0**-20), 4 * rounding
            )
            h[active] = np.where(is_flat, h[active] * 2.0**8, np.where(moves, narrower + noise, h[active]))
            at_zero = abs(z[active]) + size <= 2.0**-100 * scale[active]
            done = moves & ((size <= rounding + noise) | at_zero)
            active = active[~done]
            if not len(active):
                break
        else:
            raise ConvergenceError(
                f"no root was found near {self.name} = {guess[active[0]]} within the limit of {MOST_STEPS} steps"
                + ("" if self.is_complex else "; a complex root needs a complex guess")
            )
        is_zero = (abs(z) <= 2 * error) & (error <= 2.0**-70 * scale)
        error[is_zero] += abs(z[is_zero])
        z[is_zero] = 0
        doubtful = ~is_zero & (error > PROMISE / 10 * abs(z))
        self._found = Estimate(z[:, None], error[:, None], doubtful | bool(self.traits & INEXACT))
        return Estimate(z[:, None].copy(), error[:, None].copy(), self._found.doubtful)

    def _steps(
        self, lanes: NDArray[np.intp], z: NDArray[Any], h: NDArray[np.float64], workers: int | None
    ) -> tuple[NDArray[Any], NDArray[np.float64], NDArray[np.bool_]]:
        """By lane: the step, or NaN; its error from rounding and truncation; whether h was too small to show a slope.

        Inversion k of the fraction is g_k = u_{-1}/(f_k u_k), where f_k is the determinant of the rows before k. All
        have the same roots, and different poles. Newton's step is short near a root or a pole, and Halley's near a
        root or a flat place, so the best inversion is the one for which the longer of the two is shortest.
        """
        points = z + np.array([[0], [-1], [1]]) * h
        values = Values.borrowed(points)
        unknown = Formula("lanes", (), values, values.traits)
        fraction = self.fraction.picked(self.shape, lanes).rewritten(lambda n: unknown if n is self.unknown else None)
        fraction = fraction.rewritten(_midpoints)
        g, exponent, error = _inversions(fraction, points.shape, self.is_complex, workers)
        with np.errstate(all="ignore"):
            shift = np.exp2((exponent - exponent[1]).clip(-1100, 1100))
            (middle, left, right), error = g * shift, (error * shift)[0]
            below, above = (points[1] - z)[:, None], (points[2] - z)[:, None]
            slopes = (left - middle) / below, (right - middle) / above
            slope = (right - left) / (above - below)
            newton = -middle / slope
            # The zero of the quotient of two linear functions through the three points.
            halley = -middle * slope / (slopes[0] * slopes[1] - middle * (slopes[1] - slopes[0]) / (above - below))
            length = np.nan_to_num(np.maximum(abs(newton), abs(halley)), nan=np.inf, posinf=np.inf)
            best = np.arange(len(z)), length.argmin(axis=1)
            self._rows[lanes] = best[1]
            is_flat = np.isfinite(middle + left + right).any(axis=1) & (length[best] > 2.0**26 * h)
            return np.where(np.isfinite(length[best]), halley[best], np.nan), (error / abs(slope))[best], is_flat

    def balls(self, field: BallField, wanted: list[int], bits: int, previous: list[Any] | None) -> list[Any]:
        if self._found is None:
            try:
                self.floats(Mode(), False)
            except ComplexFound:
                self.is_complex = True
                self.floats(Mode(), False)
        assert self._found is not None and self._found.error is not None
        field.allow_complex = self.is_complex
        start, error = self._found.value[field.lane, 0].item(), float(self._found.error[field.lane, 0])
        equation = Equation(self.fraction, self.unknown, field, int(self._rows[field.lane]))
        return [equation.root(start, error, previous[0] if previous else None)]


def _midpoints(node: Formula) -> Formula | None:
    """The search takes the midpoints of input balls."""
    if not node.traits & INEXACT:
        return node
    if node.op == "number":
        return lift(read_number(node.data.mid()))
    if node.op not in ("lanes", "table"):
        return None
    middle = np.frompyfunc(lambda x: read_number(x.mid()) if isinstance(x, Ball) else x, 1, 1)
    values = copy.copy(node.data)
    values.array, values.wide = middle(values.array), None
    return Formula(node.op, (), values, node.traits & ~INEXACT)


def _inversions(
    fraction: Fraction, shape: tuple[int, ...], is_complex: bool, workers: int | None
) -> tuple[NDArray[Any], NDArray[np.int64], NDArray[np.float64]]:
    """g_k, its exponent and its error, by (*shape, k); NaN where there is no such inversion or no convergence."""
    found = []
    for run in backward_runs(fraction, shape, 0, min(_INVERSIONS, max(fraction.last_row // 4, 1)), is_complex, workers):
        u, count = run.u, run.u.value.shape[1] - 1
        rows = Run(ONE, run.fraction.a, run.fraction.b.at(-1).window(1), count - 1, only_last=False)
        f = scaled_run(rows, len(run.lanes), is_complex, workers)
        assert u.error is not None and u.exponent is not None and f.exponent is not None
        with np.errstate(all="ignore"):
            divisor = f.value * u.value[:, 1:]
            divisor[(np.arange(count) > run.end[:, None]) | ~np.isfinite(run.truncation)[:, None]] = np.nan
            exponent = u.exponent[:, :1] - f.exponent - u.exponent[:, 1:]
            error = u.error[:, :1] / abs(divisor) + np.exp2(run.shift[:, :count] - exponent)
            found.append((run.lanes, u.value[:, :1] / divisor, exponent, error))
    size = int(np.prod(shape)), max(part[1].shape[1] for part in found)
    planes = np.full(size, np.nan, complex if is_complex else float), np.zeros(size, np.int64), np.zeros(size)
    for lanes, *parts in found:
        for plane, part in zip(planes, parts, strict=True):
            plane[lanes, : part.shape[1]] = part
    g, exponent, error = (plane.reshape(*shape, -1) for plane in planes)
    return g, exponent, error
