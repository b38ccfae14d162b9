"""Where the probability ends, and how long it takes: stationary laws, hitting probabilities and mean passage times.

All come from one elimination, which cext/chains/fate.c describes. It subtracts nothing and truncates nothing, so in
balls it is its own proof, and a tight one.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from triterm._native import core
from triterm.arithmetic.errors import UndecidedError
from triterm.arithmetic.fields import BallField, ExactField
from triterm.arithmetic.modes import Estimate, Mode, Task
from triterm.arithmetic.numbers import is_zero
from triterm.arithmetic.precision import POLE
from triterm.arithmetic.sampling import Sampling
from triterm.arithmetic.threads import run_jobs
from triterm.chains.arguments import TARGET, Start
from triterm.chains.rates import Rates

ROUNDING = 2.0**-51  # Of a result of the C elimination: that of the start, and its own.


@dataclass
class Fate:
    amounts: list[Any]  # The time spent at each free state, and the mass that ends at each stop.
    stops: list[bool]
    traps: list[int]  # The top states of the closed classes that have no mark.


def fate_of(field: ExactField, edges: list[Any], start: list[Any], marks: Any) -> Fate:
    """edges is (up_0, down_1, up_1, ...), each exactly zero or positive."""
    zero, one = field.element(0), field.element(1)
    ups, downs = [*edges[::2], zero], [zero, *edges[1::2]]
    pivots, amounts, leak, passed = [], [], zero, zero
    for up, down, own, mark in zip(ups, downs, start, marks, strict=True):
        lost, arrived = down * leak, field.simplify(own + passed)
        pivot = zero if mark else field.simplify(up + lost)
        if is_zero(pivot):
            leak, passed = one, zero
        else:
            # lost occurs once, so that the radius of the leak does not double at every state.
            leak, passed = zero if is_zero(lost) else field.simplify(one / (one + up / lost)), arrived * up / pivot
        pivots.append(pivot)
        amounts.append(arrived)
    stops, falling = list(map(is_zero, pivots)), zero
    for n in reversed(range(len(pivots))):
        mass = amounts[n] + falling
        amounts[n] = field.simplify(mass if stops[n] else mass / pivots[n])
        falling = zero if stops[n] else downs[n] * amounts[n]
    return Fate(amounts, stops, [n for n, stop in enumerate(stops) if stop and not marks[n]])


def limit_of(field: ExactField, edges: list[Any], start: list[Any]) -> tuple[list[Any], int]:
    """The distribution as t goes to infinity, and the number of closed classes."""
    fate = fate_of(field, edges, start, [0] * len(start))
    limit = [field.element(0)] * len(start)
    for top in fate.traps:
        weights, n = [field.element(1)], top
        while n and not is_zero(edges[2 * n - 1]):
            weights.append(field.simplify(weights[-1] * edges[2 * n - 1] / edges[2 * n - 2]))
            n -= 1
        share = (fate.amounts[top] if len(fate.traps) > 1 else field.element(1)) / sum(weights[1:], weights[0])
        limit[n : top + 1] = [field.simplify(weight * share) for weight in reversed(weights)]
    return limit, len(fate.traps)


class ChainTask(Task):
    """A question about a chain from a given start. A subclass answers it for one lane in doubles, if it can."""

    quiet_underflow = True
    rounds_start = False  # Whether a weight of the start that underflows does no harm.

    def __init__(self, rates: Rates, start: Start, tail: tuple[int, ...], others: tuple[Any, ...] = ()) -> None:
        super().__init__((*rates.formulas, start.formula, *others), tail, rates.shape)
        self.rates, self.start, self.size = rates, start, rates.N + 1

    def solve(
        self, edges: Any, start: NDArray[np.float64], lane: int, estimate: Estimate, monitor: core.Monitor
    ) -> None:
        """Fill the lane of the estimate, and clear its doubt."""
        raise NotImplementedError

    def edges(self, lane: int) -> Any:
        return self.rates.doubles(Sampling(self.shape, slice(lane, lane + 1), False))

    def seconds(self) -> float:
        return 1e-7 * self.size

    def floats(self, mode: Mode, scaled: bool) -> Estimate:
        estimate, start = self.blank(), self.start.doubles(self.rounds_start)

        def solve(lane: int, monitor: core.Monitor) -> None:
            edges = self.edges(lane)
            if edges is not None and start is not None:
                self.solve(edges, start, lane, estimate, monitor)

        run_jobs(solve, range(self.lanes), mode.workers, self.lanes * self.seconds(), "parameters")
        return estimate


class Stationary(ChainTask):
    what = "the stationary law"

    def __init__(self, rates: Rates) -> None:
        super().__init__(rates, Start(0, rates.N), (rates.N + 1,))

    def solve(
        self, edges: Any, start: NDArray[np.float64], lane: int, estimate: Estimate, monitor: core.Monitor
    ) -> None:
        fate = core.chain_fate(edges[0], edges[1], start, None, estimate.value[lane], monitor)
        _require_unique(fate["closed_classes"])
        assert estimate.error is not None
        estimate.error[lane] = ROUNDING * estimate.value[lane] + 2.0**-1074 * (estimate.value[lane] > 0)
        estimate.doubtful[lane] = fate["overflowed"]

    def objects(self, field: ExactField) -> list[Any]:
        limit, classes = limit_of(field, self.rates.objects(field), self.start.objects(field))
        _require_unique(classes)
        return limit


def _require_unique(classes: int) -> None:
    if classes > 1:
        raise ValueError(
            f"the stationary law is not unique, as the chain has {classes} closed classes of states; "
            "distribution(inf, start) gives the one that it reaches"
        )


class Passage(ChainTask):
    """The mean time to the targets, or the probability of ending on them."""

    def __init__(self, rates: Rates, start: Start, marks: NDArray[np.uint8], is_time: bool) -> None:
        super().__init__(rates, start, ())
        self.marks, self.is_time, self.quiet_underflow = marks, is_time, not is_time
        self.what = "the mean passage time" if is_time else "the hitting probability"
        self.may_be_infinite = is_time

    def blank(self) -> Estimate:
        estimate = super().blank()
        estimate.exponent = np.zeros(estimate.value.shape, np.int64)
        return estimate

    def solve(
        self, edges: Any, start: NDArray[np.float64], lane: int, estimate: Estimate, monitor: core.Monitor
    ) -> None:
        fate = core.chain_fate(edges[0], edges[1], start, self.marks, None, monitor)
        found = fate["time" if self.is_time else "on_targets"]
        assert estimate.error is not None and estimate.exponent is not None
        if self.is_time and fate["trapped"]:
            estimate.value[lane] = math.inf
        else:
            estimate.value[lane], estimate.exponent[lane] = found["mantissa"], found["exponent"]
            estimate.error[lane] = ROUNDING * found["mantissa"]
        estimate.doubtful[lane] = fate["overflowed"]

    def objects(self, field: ExactField) -> list[Any]:
        marks = self.marks.tolist()
        fate = fate_of(field, self.rates.objects(field), self.start.objects(field), marks)
        trapped = [fate.amounts[top] for top in fate.traps if not is_zero(fate.amounts[top])]
        if self.is_time and trapped:
            if isinstance(field, BallField) and not any(mass > 0 for mass in trapped):
                raise UndecidedError("the probability of never reaching the target could not be told from zero")
            return [POLE if isinstance(field, BallField) else math.inf]
        counted = [not stop for stop in fate.stops] if self.is_time else [mark == TARGET for mark in marks]
        return [
            field.simplify(
                sum((x for x, counts in zip(fate.amounts, counted, strict=True) if counts), field.element(0))
            )
        ]
