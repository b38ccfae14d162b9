"""The time-dependent recurrence dC/dt = A C, with A = tridiag(P, -Q, R), in every arithmetic."""

import math
from typing import Any

import numpy as np
from flint import acb, arb
from numpy.typing import NDArray

from triterm._native import core
from triterm.arithmetic.errors import NotRationalError
from triterm.arithmetic.fields import BallField, ExactField
from triterm.arithmetic.formula import Formula
from triterm.arithmetic.inputs import coefficient, flattened, is_array
from triterm.arithmetic.limits import require_memory
from triterm.arithmetic.modes import PROMISE, Estimate, Mode, Task
from triterm.arithmetic.numbers import binary_exponent, complex_ball, is_zero, power_of_two
from triterm.arithmetic.precision import working_precision
from triterm.arithmetic.sampling import Sampling
from triterm.arithmetic.threads import run_jobs
from triterm.recurrence.exponential import Banded, enclose_exponential
from triterm.recurrence.oscillation import MOST_STATES, Modes
from triterm.recurrence.pade import wide_pade_factors
from triterm.tridiagonal.bisection import jacobi_eigenvalues
from triterm.tridiagonal.twisted import wide_column

_LONGEST = 1e15  # The norm of t A at which the rounding of A uses up the promise.
_MOST_ROW_STEPS = 2**30
_TOLERANCE = 1e-14  # Of the largest entry, for floats from balls.


def _double_doubles(sampling: Sampling, formula: Formula, count: int) -> NDArray[np.float64]:
    """A row (re, im, re_lo, im_lo) for each index."""
    return wide_column(sampling, formula, count, as_complex=True).take([0, 2, 1, 3], axis=1)


def _plan(bands: NDArray[np.complex128], t: complex) -> tuple[complex, int, int] | None:
    """(shift, fewest steps, most steps), or None if doubles cannot do it.

    By Bendixson's theorem the spectrum of t A lies in the rectangle that the spectra of the real and the imaginary part
    of the symmetrised matrix span. The shift brings the middle of its right side to 0.
    """
    with np.errstate(all="ignore"):
        lower, diagonal, upper = scaled = bands * t
        coupling, norm = np.sqrt(lower[1:]) * np.sqrt(upper[:-1]), float(abs(scaled).sum(axis=0).max())
        balanced = float(abs(diagonal).max() + 2 * abs(coupling).max(initial=0))
    if not (balanced < _LONGEST and norm < 1e250):
        return None
    size = len(diagonal)
    right = jacobi_eigenvalues(diagonal.real, abs(coupling.real), np.array([size - 1]), 1)[0][0]
    reach = 2 * abs(coupling.imag).max(initial=0)
    top, bottom = diagonal.imag.max() + reach, diagonal.imag.min() - reach
    fewest = 2 ** math.ceil(math.log2(max((top - bottom) / 12, 1)))
    most = int(min(4 * balanced + 4 * size + 4, 16 * fewest + 8 * size + 4096, _MOST_ROW_STEPS / size))
    return (complex(right, (top + bottom) / 2), fewest, most) if 2 * fewest <= most else None


def _oscillating(bands: NDArray[np.complex128], times: NDArray[np.complex128]) -> NDArray[np.intp]:
    """The times at which modes are worth a try: those with many oscillations, if their steps together cost more."""
    lower, diagonal, upper = bands[:3]
    size, coupling = len(diagonal), np.sqrt(lower[1:] * upper[:-1])
    if not np.isfinite(bands).all():
        return np.zeros(0, np.intp)
    reach = [abs(diagonal - diagonal[0]).argmax(), abs(coupling).argmax()]
    angles = abs((times * (diagonal[reach[0]] - diagonal[0])).imag) + 4 * abs((times * coupling[reach[1]]).imag)
    later = np.flatnonzero(angles > 24)
    return later if 5e-7 * size * angles[later].sum() > 2e-3 + 3e-7 * size**2 + 3e-10 * size**3 else later[:0]


class Evolution(Task):
    what = "the evolved vector"

    def __init__(self, R: Formula, Q: Formula, P: Formula, t: Any, start: Any, shape: tuple[int, ...]) -> None:
        if not is_array(start):
            raise TypeError(f"start must be a sequence, whose length fixes N, not {type(start).__name__}")
        if not len(start):
            raise ValueError("start must not be empty")
        self.start, self.size = coefficient(start, "start", {}).formula, len(start)
        self.t, times = flattened(t, "t")
        self.times = math.prod(times)
        self.bands = P.window(1), -Q, R.window(0, self.size - 2)
        require_memory(1500 * self.size, f"the evolution of {self.size:,} terms")
        super().__init__((*self.bands, self.start, self.t), (*times, self.size), shape)
        self._scales: dict[int, arb] = {}  # By time, in the last lane: a lower bound of the largest entry.

    def floats(self, mode: Mode, scaled: bool) -> Estimate:
        shape = (self.lanes, self.times, self.size)
        value, error = np.zeros(shape, complex), np.full(shape, math.inf)
        exponent = np.zeros(shape, np.int64)
        plain = Sampling((), slice(0, 1), self.is_complex)
        times, start = _double_doubles(plain, self.t, self.times), _double_doubles(plain, self.start, self.size)

        def solve(job: int, monitor: core.Monitor) -> None:
            where = lane, time = divmod(job, self.times)
            columns = self._columns(lane, start)
            heads, t = columns.view(complex)[..., 0], complex(*times[time, :2])
            if not np.isfinite(heads).all():
                return
            if t == 0 or not start.any():
                value[where], error[where] = heads[3], 2.0**-53 * abs(heads[3])
            elif plan := _plan(heads[:3], t):
                is_real = not (plan[0].imag or t.imag or heads.imag.any())
                found = value[where].view(float)
                power, miss = core.evolve(columns, is_real, wide_pade_factors(), times[time], *plan, found, monitor)
                factor, more = _exponential(plan[0])
                value[where] *= factor
                value[where][abs(value[where]) < min(2.0 ** min(-1020 - power - more, 0), 2.0**-60)] = 0
                exponent[where], error[where] = power + more, 1.5 * (miss + 2.0**-51)

        def by_modes(lane: int) -> None:
            columns = self._columns(lane, start)
            heads = columns.view(complex)[..., 0]
            later = _oscillating(heads, times.view(complex)[:, 0])
            if not len(later) or (modes := Modes.of(*columns[:3])) is None:
                return
            for time in later.tolist():
                found, power, miss = modes.evolved(times[time], heads[3])
                if miss <= PROMISE / 2 * abs(found).max() < math.inf and abs(power) < _LONGEST:
                    factor, exponent[lane, time] = _exponential(power)
                    value[lane, time], error[lane, time] = found * factor, miss * abs(factor)

        if 1 < self.size <= MOST_STATES and 1e-100 < abs(start).max() < 1e100:
            with np.errstate(all="ignore"):
                for lane in range(self.lanes):
                    by_modes(lane)
        jobs = np.flatnonzero(np.isinf(error[..., 0])).tolist()
        run_jobs(solve, jobs, mode.workers, 1e-5 * self.size * len(jobs), "times")
        flat = (self.lanes, self.count)
        value = value.reshape(flat) if self.is_complex else value.real.reshape(flat).copy()
        return Estimate(value, error.reshape(flat), np.isinf(error).reshape(flat), exponent.reshape(flat))

    def _columns(self, lane: int, start: NDArray[np.float64]) -> NDArray[np.float64]:
        sampling = Sampling(self.shape, slice(lane, lane + 1), self.is_complex)
        return np.stack([*(_double_doubles(sampling, band, self.size) for band in self.bands), start])

    def _matrix(self, field: ExactField) -> Banded:
        return Banded(*(field.values(band, range(self.size)) for band in self.bands))

    def objects(self, field: ExactField) -> list[Any]:
        if not all(map(is_zero, field.values(self.t, range(self.times)))):
            raise NotRationalError(f"{self.what} is rational only at t = 0; use digits= in place of exact=True")
        return field.values(self.start, range(self.size)) * self.times

    def balls(self, field: BallField, wanted: list[int], bits: int, previous: list[Any] | None) -> list[Any]:
        A, start = self._matrix(field), field.values(self.start, range(self.size))
        if self.is_complex or any(isinstance(entry, acb) for entry in A.lower + A.diagonal + A.upper):
            start = list(map(complex_ball, start))
        found = {}
        for time in {k // self.size for k in wanted}:
            t = field.value(self.t, time)
            found[time] = start if is_zero(t) else enclose_exponential(A.times(t), start)
            self._scales[time] = scale = max(entry.abs_lower() for entry in found[time])
            if field.trusting:  # An entry that is nothing beside the largest may underflow without a warning.
                least = min(scale * 2.0**-60, arb(2.0**-1020))
                found[time] = [arb(0, least) if abs(entry) < least else entry for entry in found[time]]
        return [found[k // self.size][k % self.size] for k in wanted]

    def zeros(self, field: ExactField, wanted: list[int]) -> dict[int, Any]:
        """By Cayley and Hamilton, an entry that is zero in v, A v, ..., A^N v is so at every time."""
        A, v = self._matrix(field), field.values(self.start, range(self.size))
        for _ in range(self.size):
            wanted = [k for k in wanted if is_zero(v[k % self.size])]
            if not wanted:
                break
            v = A.applied(v)
        return dict.fromkeys(wanted, arb(0))

    def tolerated(self, field: BallField, position: int, ball: Any) -> bool:
        return bool(ball.rad() <= _TOLERANCE * self._scales[position // self.size])


def _exponential(shift: complex) -> tuple[complex, int]:
    """exp(shift) as a mantissa and an exponent."""
    with working_precision(128):
        ball = acb(shift).exp()
        exponent = binary_exponent(ball)
        return complex(ball * power_of_two(-exponent)), exponent
