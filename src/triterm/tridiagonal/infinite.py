"""Eigenvalues by index of an infinite tridiagonal matrix: between those of a cut matrix, and of that one lowered."""

from collections.abc import Callable
from typing import Any

import numpy as np
from flint import arb, ctx, fmpq
from numpy.typing import NDArray

from triterm._native import core
from triterm.arithmetic.asymptotics import NoBoundError
from triterm.arithmetic.errors import ConvergenceError, PrecisionError, UndecidedError, shown
from triterm.arithmetic.fields import BallField, ExactField
from triterm.arithmetic.formula import Formula
from triterm.arithmetic.limits import integer
from triterm.arithmetic.modes import Estimate, Mode
from triterm.arithmetic.numbers import is_complex, to_ball
from triterm.arithmetic.precision import working_precision
from triterm.arithmetic.sampling import TILE, Sampling
from triterm.arithmetic.threads import run_jobs
from triterm.tridiagonal.nullity import SAMPLES, exact_pivot
from triterm.tridiagonal.spectrum import Doubles, Eigenvalues, Spectrum
from triterm.tridiagonal.sturm import enclose_jacobi, exact_inertia
from triterm.tridiagonal.tables import Table
from triterm.tridiagonal.tail import FAR, NOT_DISCRETE, Criterion, Watch, scan

MOST_ROWS = 2**20
MOST_ROWS_IN_BALLS = 2**17
_MOST_ROWS_UNPROVED = 2**16  # Beyond the highest index, while the tail gives no sign of rising above the level.
_FIRST_MARGIN = 16
_PATIENCE = 1000  # Rows beyond the highest index, after which it is worth asking whether any number will do.
_INDICES_IN_A_JOB = 256
_LANES_IN_A_RUN = 2**17  # They share one cut, and one proof of their tails.
_FLOOR = 2.0**-70  # Of the first row: an error that floats tolerate in a value near zero.


def _highest(index: Any) -> int:
    """The highest index asked for. There is no last eigenvalue to count from, or to stop at."""
    if index is None:
        raise ValueError("without N there are infinitely many eigenvalues: give index=, or N")
    if isinstance(index, slice):
        if index.stop is None or (index.step is not None and integer(index.step, "index", -MOST_ROWS) < 0):
            raise ValueError(f"without N, a slice as index must rise to a stop, and {shown(index)} does not")
        ends = [end for end in (index.start, index.stop) if end is not None]
    elif isinstance(index, range):
        ends = [index[0], index[-1]] if index else []
    else:
        ends = list(np.array(index, dtype=object).flat)
    return max((integer(end, "without N, index", 0, MOST_ROWS // 2) for end in ends), default=0)


def _longer(n: int, highest: int, limit: int) -> int:
    if n >= limit:
        raise ConvergenceError(f"the eigenvalues did not settle within the limit of {limit:,} rows; give N")
    return min(n + (n - highest) // (2 if n - highest < 200 else 1), limit)


class InfiniteSpectrum(Eigenvalues):
    """The matrix with diagonal_j, and upper_j and lower_j beside it, for all j >= 0."""

    def __init__(self, diagonal: Formula, upper: Formula, lower: Formula, index: Any, shape: tuple[int, ...]) -> None:
        super().__init__((diagonal, upper, lower), _highest(index) + 1, index, shape)
        self.diagonal, self.products = diagonal, upper * lower
        self._cuts: dict[tuple[int, bool, int], tuple[int, Any]] = {}

    def cut(self, last: int, index: Any = ()) -> Spectrum:
        """The finite matrix of the rows 0 to last."""
        diagonal, upper, lower = self.inputs
        return Spectrum(diagonal, upper, lower, last + 1, index, self.shape)

    def floats(self, mode: Mode, scaled: bool) -> Estimate:
        indices, order = self.selection.indices, self.selection.order
        value, error = np.full((2, self.lanes, len(indices)), np.nan)
        floor = np.zeros((self.lanes, 1))
        for first in range(0, self.lanes, _LANES_IN_A_RUN):
            lanes = slice(first, min(first + _LANES_IN_A_RUN, self.lanes))
            self._settle(lanes, value, error, floor, mode.workers)
        floor[floor < 2.0**-330] = 0  # The kernel resolves nothing below 2^-600, such as the square of so small a row.
        doubtful = ~(error <= np.maximum(1e-13 * abs(value), floor))
        return Estimate(value[:, order], error[:, order], doubtful[:, order])

    def criterion(self, lanes: slice) -> Callable[[int, Doubles], bool]:
        """For floats: whether in these lanes the rows after n lie above the levels, as tail.py defines it."""
        return Watch(Sampling(self.shape, lanes, self.is_complex), self.diagonal, self.products).holds

    def tables(self) -> tuple[Table, Table]:
        return Table(self.diagonal, False), Table(self.products, True)

    def _settle(self, lanes: slice, value: Doubles, error: Doubles, floor: Doubles, workers: int | None) -> None:
        """Lengthen the cut until it will do in all the lanes. The part that last failed is tried first."""
        indices = self.selection.indices
        highest = int(indices[-1])
        holds, tables = self.criterion(lanes), self.tables()

        def solve(job: tuple[slice, slice], monitor: core.Monitor) -> None:
            sampling, rows = Sampling(self.shape, job[0], self.is_complex), range(n + 2)
            Q, b = (table.planes(sampling, rows) for table in tables)
            found = np.empty((2, *value[job].shape))
            core.infinite_levels(Q + b, n, indices[job[1]], found[0], found[1], monitor)
            value[job], error[job] = found
            with np.errstate(all="ignore"):
                floor[job[0], 0] = _FLOOR * (abs(Q[0][0] + Q[2][0] * Q[4][0]) + np.sqrt(b[0][0] + b[2][0] * b[4][0]))

        def levels() -> NDArray[np.float64]:
            return np.where(np.isnan(error[lanes]), -np.inf, value[lanes]).max(axis=1)

        n, worst = highest + _FIRST_MARGIN, lanes.stop - 1
        while True:
            is_cheap = not self.is_complex and all(table.is_cheap for table in tables)
            step = max(min(TILE * (32 if is_cheap else 1) // n, TILE), 16 if is_cheap else 1)
            jobs = [
                (slice(first, min(first + step, lanes.stop)), slice(k, k + _INDICES_IN_A_JOB))
                for first in range(lanes.start, lanes.stop, step)
                for k in range(0, len(indices), _INDICES_IN_A_JOB)
            ]
            pilot = slice(worst, worst + 1), slice(len(indices) - 1, None)
            error[lanes] = np.nan
            for batch in ([pilot], jobs)[: 1 + (error[lanes].size > 1)]:
                run_jobs(solve, batch, workers, 2e-8 * n * error[lanes].size, "eigenvalues")
                is_short = np.isinf(error[lanes]).any(axis=1)
                if is_short.any():
                    worst = lanes.start + int(np.flatnonzero(is_short)[-1])
                    if n - highest > _PATIENCE:
                        self._diagnose(worst, n, highest, levels()[worst - lanes.start])
                    break
                if not holds(n, levels()):
                    worst = lanes.start + int(levels().argmax())
                    if n - highest > _PATIENCE:
                        self._diagnose(worst, n, highest, levels().max())
                    break
            else:
                return
            n = _longer(n, highest, MOST_ROWS)

    def _diagnose(self, lane: int, n: int, highest: int, level: Any) -> None:
        """Raise if a longer cut is shown to be of no use, or has long given no sign of being of any."""
        field = BallField(self.shape, lane, self.is_complex, trusting=True)
        try:
            with working_precision(128):
                if Criterion(field, self.diagonal, self.products).holds(FAR, level):
                    return
        except NoBoundError:
            pass
        if n - highest > _MOST_ROWS_UNPROVED // 2:
            raise ConvergenceError(
                f"the eigenvalues did not settle in {n:,} rows, so it seems that {NOT_DISCRETE}; give N"
            )

    def entries(self, field: ExactField, last: int) -> tuple[list[Any], list[Any]]:
        """The diagonal up to the row last + 1 and the products up to last: real, and the products not negative."""
        diagonal, products = self.cut(last + 1).entries(field)
        for name, column in (("diagonal entry", diagonal), ("off-diagonal product", products)):
            for j, entry in enumerate(column):
                is_real = not is_complex(entry)
                if (is_real and column is products and entry < 0) or (not is_real and entry.imag != 0):
                    raise ValueError(f"the spectrum need not be real: the {name} at index {j} is {entry}; give N")
                if not (is_real and (column is diagonal or entry >= 0) and to_ball(entry).is_finite()):
                    raise UndecidedError(f"the {name} at index {j} could not be shown to be real and of the right sign")
        return diagonal, products

    def ball_entries(self, field: BallField, last: int) -> tuple[list[Any], list[Any]]:
        diagonal, products = self.entries(field, last)
        return list(map(to_ball, diagonal)), list(map(to_ball, products))

    def first_cut(self, field: BallField, highest: int) -> tuple[int, Any]:
        """(n, level): the eigenvalues up to the highest lie at or below the level, and the rows after n above it."""
        key = field.lane, field.trusting, highest
        n = highest + _FIRST_MARGIN
        while key not in self._cuts:
            Q, b = self.ball_entries(field, n)
            # Rayleigh and Ritz: cutting the matrix lowers no eigenvalue.
            level = enclose_jacobi(Q[:-1], b[:-1], np.array([highest]), 24, None)[0].upper()
            if self._lies_above(field, n, level):
                self._cuts[key] = n, level
            elif n - highest > _PATIENCE:
                self._diagnose(field.lane, n, highest, level)
            n = _longer(n, highest, MOST_ROWS_IN_BALLS)
        return self._cuts[key]

    def _lies_above(self, field: BallField, n: int, level: Any) -> bool:
        reason = "the coefficients could not be shown to be real, with Q_j outgrowing 2 sqrt(R_j P_{j+1})"
        criterion = Criterion(field, self.diagonal, self.products)
        try:
            if criterion.holds(n, level):
                return True
            if n < _PATIENCE or criterion.holds(FAR, level):
                return False
        except NoBoundError as problem:
            reason = str(problem)
        if not field.trusting:
            raise PrecisionError(f"the infinite tail cannot be bounded: {reason}")
        sampling = Sampling(self.shape, slice(field.lane, field.lane + 1), self.is_complex)
        return scan(sampling, self.diagonal, self.products, n, float(level))

    def deeper(self, field: BallField, n: int, level: Any, bits: int, by: Formula | None = None) -> int:
        """A guess at the row by which a solution that decays from n on has lost so many bits.

        It steps by a factor of about by_j / pivot_{j+1}. By default it is the square of the symmetrised solution.
        """
        with working_precision(53):
            size, goal = arb(1), arb(2) ** -bits
            while n < MOST_ROWS_IN_BALLS:
                rows = range(n, n + 8 + n // 8)
                Q, b = field.values(self.diagonal.at(1), rows), field.values(self.products, rows)
                for j, factor in enumerate(b if by is None else field.values(by, rows)):
                    half = abs(Q[j] - level).mid() / 2
                    pivot = half + (half * half - abs(b[j])).mid().max(0).sqrt()
                    size = (size * abs(factor).upper() / (pivot * pivot if by is None else pivot)).mid()
                    if size < goal:
                        return rows[j] + 1
                n = rows.stop
        problem = f"the solutions separate too slowly: the tail still matters after {MOST_ROWS_IN_BALLS:,} rows"
        raise (ConvergenceError if field.trusting else PrecisionError)(problem)

    def enclose(self, field: BallField, indices: Any, bits: int, guesses: list[Any] | None) -> list[Any]:
        n, level = self.first_cut(field, max(int(indices[-1]), self.size - 1))
        Q, b = self.ball_entries(field, self.deeper(field, n, level, ctx.prec))
        following, coupling = Q.pop(), b.pop()
        if not following > level:
            raise UndecidedError("the diagonal could not be told from the eigenvalues")
        highs = enclose_jacobi(Q, b, indices, bits + 2, guesses)
        if coupling.is_zero():
            return highs  # The matrix falls apart, and the rest lies above the level.
        # The tail takes from the last row b_n over its first pivot, and that is at least half of Q_{n+1} - level.
        Q[-1] = (Q[-1] - 2 * coupling / (following - level)).lower()
        lows = enclose_jacobi(Q, b, indices, bits + 2, highs)
        return [low.union(high) for low, high in zip(lows, highs, strict=True)]

    def zeros(self, field: ExactField, wanted: list[int]) -> dict[int, Any]:
        """An eigenvalue is zero if both its bounds are. They coincide where the tail's pivot is known exactly."""
        if (found := self._cuts.get((field.lane, field.trusting, self.size - 1))) is None or found[1] < 0:
            return {}
        n = 4 * found[0]  # Further out, the signs of polynomials are easier to prove.
        Q, b = ([field.element(entry) for entry in column] for column in self.entries(field, n + SAMPLES))
        with working_precision(128):
            balls = BallField(self.shape, field.lane, self.is_complex, field.trusting)
            pivot = exact_pivot(balls, self.diagonal, self.products, (Q, b), n) if n <= _PATIENCE else None
        least, most = (fmpq(0), 2 * b[n] / Q[n + 1]) if pivot is None else (b[n] / pivot,) * 2
        below = exact_inertia([*Q[:n], Q[n] - most], b[:n])[0]
        negative, zero = exact_inertia([*Q[:n], Q[n] - least], b[:n])
        indices = self.selection.indices[self.selection.order]
        return {k: arb(0) for k in wanted if below <= indices[k] < negative + zero}
