"""P(n, t), and what is read from it: its generating function, and the law of a first passage."""

import math
import sys
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

import numpy as np
from flint import arb
from numpy.polynomial.polynomial import polyval
from numpy.typing import NDArray

from triterm._native import core
from triterm.arithmetic.errors import NotRationalError, NoValueError, UndecidedError
from triterm.arithmetic.fields import BallField, ExactField
from triterm.arithmetic.formula import Formula, broadcast
from triterm.arithmetic.inputs import flattened
from triterm.arithmetic.limits import require_memory
from triterm.arithmetic.modes import Estimate, Mode
from triterm.arithmetic.numbers import is_zero
from triterm.arithmetic.precision import working_precision
from triterm.arithmetic.progress import report
from triterm.arithmetic.sampling import Sampling
from triterm.chains.advance import enclose_distribution
from triterm.chains.arguments import Start, Times, nearest_doubles
from triterm.chains.fate import ROUNDING, ChainTask, limit_of
from triterm.chains.rates import Rates
from triterm.recurrence.pade import pade_factors

PROMISE = 1e-10
_SMALLEST_PROMISED = 1e-280
_SMALL_CHAIN = 101

Doubles = NDArray[np.float64]


def _distributions(
    edges: Any, start: Doubles, times: Doubles, monitor: core.Monitor
) -> Iterator[tuple[int, Doubles, float]]:
    """(position, distribution, relative error) for the times that doubles can do. Each goes on from the one before."""
    (rates, rates_lo, horizon), origin = edges, start / start.sum()
    p, now, error, hint = origin.copy(), 0.0, ROUNDING, 0
    order = np.argsort(times)
    for done, position in enumerate(order[times[order] <= horizon].tolist(), start=1):
        wanted = float(times[position])
        if wanted == math.inf:
            if not core.chain_fate(rates, rates_lo, start, None, p, monitor)["overflowed"]:
                yield position, p, ROUNDING
            continue
        if error > PROMISE / 4:  # Errors have added up over many times, so begin again.
            p, now, error = origin.copy(), 0.0, ROUNDING
        added, hint = core.advance_chain(rates, pade_factors(), wanted - now, p, hint, monitor)
        if added < math.inf:
            now, error = wanted, error + added
            yield position, p, error
        report("times", done, len(times))


class Distribution(ChainTask):
    """What a subclass reads from the distribution at each time; here, all of it."""

    what = "the distribution"
    rounds_start = True
    negligible = core.NEGLIGIBLE / 1024  # An error in an entry that does not matter to floats.

    def __init__(
        self,
        rates: Rates,
        start: Start,
        times: Times,
        tail: tuple[int, ...] | None = None,
        others: tuple[Formula, ...] = (),
    ) -> None:
        super().__init__(rates, start, (*times.shape, rates.N + 1) if tail is None else tail, (times.formula, *others))
        self.times = times
        self.absorbed_edges: Any = []
        self.promise = PROMISE * max(1.0, self.size / 1e5)

    def positions(self, time: int) -> Any:
        """Where in a lane's result the readings at that time go."""
        width = self.count // self.times.count
        return np.arange(time * width, (time + 1) * width)

    def time_of(self, position: int) -> int:
        return position // (self.count // self.times.count)

    def seconds(self) -> float:
        return 2e-6 * self.size * self.times.count

    def blank(self) -> Estimate:
        estimate = super().blank()
        estimate.doubtful = np.ones(estimate.value.shape, bool)
        return estimate

    def floats(self, mode: Mode, scaled: bool) -> Estimate:
        self._time_doubles = self.times.doubles()
        return super().floats(mode, scaled)

    def edges(self, lane: int) -> Any:
        """(hi, lo, the latest time for which they will do). A finite time needs the rates only as doubles."""
        edges = super().edges(lane)
        if edges is not None:
            return *edges, math.inf
        field = BallField(self.shape, lane, False, trusting=True)
        with working_precision(256):
            try:
                balls = self.rates.objects(field)
            except (UndecidedError, NoValueError):
                return None
        rates = nearest_doubles(lambda: balls)
        underflowed = any(rate < 2.0**-1022 and not is_zero(ball) for rate, ball in zip(rates, balls, strict=True))
        # Rates that are off by 2^-1074 move a probability by at most 4 t times that.
        horizon = core.NEGLIGIBLE * 2.0**70 * 2.0**1000 if underflowed else sys.float_info.max
        return (rates, np.zeros(len(rates)), horizon) if np.isfinite(rates).all() else None

    def read_doubles(self, rates: Doubles, p: Doubles, error: float, positions: Any) -> tuple[Any, Any, Any]:
        """(values, errors, whether each is in doubt), from a distribution with the given relative error."""
        return p, error * p + core.NEGLIGIBLE, error > self.promise

    def read_objects(self, field: ExactField, edges: list[Any], p: list[Any], positions: list[int]) -> list[Any]:
        return [p[k % self.size] for k in positions]

    def solve(self, edges: Any, start: Doubles, lane: int, estimate: Estimate, monitor: core.Monitor) -> None:
        assert estimate.error is not None
        require_memory(400 * self.size, f"the distribution of {self.size:,} states")
        edges[0][self.absorbed_edges] = edges[1][self.absorbed_edges] = 0
        for time, p, error in _distributions(edges, start, self._time_doubles, monitor):
            where = lane, self.positions(time)
            estimate.value[where], estimate.error[where], estimate.doubtful[where] = self.read_doubles(
                edges[0], p, error, where[1]
            )

    def _at(self, field: ExactField, wanted: Iterable[int], bits: int) -> dict[int, Any]:
        edges, start = self.rates.objects(field), self.start.objects(field)
        for k in self.absorbed_edges:
            edges[k] = field.element(0)
        by_time: dict[int, list[int]] = {}
        for k in wanted:
            by_time.setdefault(self.time_of(k), []).append(k)
        found: dict[int, Any] = {}
        for time, positions in by_time.items():
            t = field.value(self.times.formula, time)
            if self.times.infinite[time]:
                p = limit_of(field, edges, start)[0]
            elif is_zero(t):
                p = start
            elif not isinstance(field, BallField):
                raise NotRationalError(
                    f"{self.what} is rational only at t = 0 and t = inf; use digits= in place of exact=True"
                )
            elif t > 0:
                p = enclose_distribution(edges, start, t, bits, self.negligible if field.trusting else 0.0)
            else:
                raise UndecidedError("t could not be told from zero")
            found |= zip(positions, self.read_objects(field, edges, p, positions), strict=True)
        return found

    def objects(self, field: ExactField) -> list[Any]:
        found = self._at(field, range(self.count), 0)
        return [found[k] for k in range(self.count)]

    def balls(self, field: BallField, wanted: list[int], bits: int, previous: list[Any] | None) -> list[Any]:
        found = self._at(field, wanted, bits)
        return [found[k] for k in wanted]

    def zeros(self, field: ExactField, wanted: list[int]) -> dict[int, Any]:
        times = field.values(self.times.formula, range(self.times.count))
        rational = list(map(is_zero, times))  # 0 stands for inf too.
        found = self._at(field, [k for k in wanted if rational[self.time_of(k)]], 0)
        return {k: arb(0) for k, value in found.items() if is_zero(value)}

    def tolerated(self, field: BallField, position: int, ball: Any) -> bool:
        return bool(ball.rad() < _SMALLEST_PROMISED * PROMISE / 10)


class FirstPassage(Distribution):
    """The probability on the targets once they absorb, or the flux into them."""

    def __init__(self, rates: Rates, start: Start, times: Times, marks: NDArray[np.uint8], is_density: bool) -> None:
        super().__init__(rates, start, times, times.shape)
        self.negligible = 0.0 if is_density else self.negligible / self.size
        self.what, self.is_density = "the law of the first passage", is_density
        self.targets = np.flatnonzero(marks)
        edge = np.arange(2 * rates.N)
        sources, ends = (edge + 1) // 2, edge // 2 + 1 - edge % 2
        self.absorbed_edges = np.flatnonzero(marks[sources])
        self.entering = np.flatnonzero(marks[ends] > marks[sources])

    def read_doubles(self, rates: Doubles, p: Doubles, error: float, positions: Any) -> tuple[Any, Any, Any]:
        weights = rates[self.entering] if self.is_density else np.ones(len(self.targets))
        value = float((weights * p[(self.entering + 1) // 2 if self.is_density else self.targets]).sum())
        # Only a target that can be entered has an absolute error.
        unit = float(weights.sum()) if self.is_density else len(self.entering)
        bound = (error + ROUNDING) * value + core.NEGLIGIBLE * unit
        # Where balls are dear, the smallest value that is promised rises with the rates into the targets.
        smallest = _SMALLEST_PROMISED * (1.0 if self.size <= _SMALL_CHAIN else min(max(unit / 100, 1.0), 1e20))
        return value if self.is_density else min(value, 1.0), bound, not bound <= self.promise * max(value, smallest)

    def read_objects(self, field: ExactField, edges: list[Any], p: list[Any], positions: list[int]) -> list[Any]:
        terms = [edges[k] * p[(k + 1) // 2] for k in self.entering] if self.is_density else [p[n] for n in self.targets]
        return [field.simplify(sum(terms, field.element(0)))]


class GeneratingFunction(Distribution):
    """The sum of P(n, t) z^n."""

    what = "the generating function"
    negligible = 0.0

    def __init__(self, rates: Rates, start: Start, times: Times, z: Any) -> None:
        self.z, shape = flattened(z, "z")
        tail = broadcast(shape, times.shape)
        super().__init__(rates, start, times, tail, (self.z,))
        self._points, self._times = (
            np.broadcast_to(np.arange(math.prod(s)).reshape(s), tail).ravel() for s in (shape, times.shape)
        )
        self._by_time = np.argsort(self._times, kind="stable")
        self._z_count = math.prod(shape)

    def positions(self, time: int) -> Any:
        return self._by_time[super().positions(time)]

    def time_of(self, position: int) -> int:
        return int(self._times[position])

    @cached_property
    def _top(self) -> int:
        """No mass starts above this state."""
        weights = self.start.doubles(rounded=False)
        return self.size - 1 if weights is None else int(np.flatnonzero(weights)[-1])

    def _log_unseen(self, rates: Doubles, t: float) -> Doubles:
        """The logarithms of the absolute errors of P(n, t), which |z|^n magnifies.

        Above the top, P(n, t) is at most pi_n / pi_top, and at most the product of up_j t / (j + 1 - top) up to n.
        """
        ups = np.log(np.maximum(rates[2 * self._top :: 2], 2.0**-1022))  # A rate may have underflowed.
        downs = rates[2 * self._top + 1 :: 2]
        by_balance = np.cumsum(ups - np.log(np.where(downs < 2.0**-1022, 0, downs)))
        by_time = np.cumsum(ups + np.log(t) - np.log(np.arange(1, len(ups) + 1)))
        ceilings = np.concatenate([np.zeros(self._top + 1), np.minimum(by_balance, by_time)])
        return np.minimum(ceilings, math.log(core.NEGLIGIBLE))

    def read_doubles(self, rates: Doubles, p: Doubles, error: float, positions: Any) -> tuple[Any, Any, Any]:
        z = Sampling((), slice(0, 1), self.is_complex).doubles(self.z, self._z_count)[0][self._points[positions]]
        with np.errstate(all="ignore"):
            value, scale = polyval(z, p), polyval(abs(z), p)
            bound = polyval(abs(z), (error + ROUNDING * np.arange(1, len(p) + 1)) * p)
            inside = abs(z) <= 1
            bound[inside] += polyval(abs(z[inside]), np.full(len(p), core.NEGLIGIBLE))
            if not inside.all():
                unseen = self._log_unseen(rates, self._time_doubles[self.time_of(positions[0])])
                bound[~inside] += [np.exp(unseen + np.arange(len(p)) * np.log(r)).sum() for r in abs(z[~inside])]
            # Where balls are cheap, the value is held to itself, although the promise is only for the sum of sizes.
            scale = np.maximum(abs(value) if self.size <= _SMALL_CHAIN else scale, _SMALLEST_PROMISED)
            return value, bound, ~(bound <= self.promise * scale) | np.isinf(bound)

    def read_objects(self, field: ExactField, edges: list[Any], p: list[Any], positions: list[int]) -> list[Any]:
        values = []
        for k in positions:
            z, total = field.value(self.z, int(self._points[k])), p[-1]
            for term in p[-2::-1]:
                total = total * z + term
            values.append(field.simplify(total))
        return values
