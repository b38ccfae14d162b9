"""The starts, targets and times that the methods of a chain take."""

import math
from collections.abc import Callable, Set
from typing import Any

import numpy as np
from numpy.typing import NDArray

from triterm.arithmetic.constants import check_range
from triterm.arithmetic.errors import NotRationalError, UndecidedError, shown
from triterm.arithmetic.fields import BallField, ExactField
from triterm.arithmetic.formula import INEXACT, ONE, SYMBOLIC, Formula
from triterm.arithmetic.inputs import coefficient, flattened, is_array
from triterm.arithmetic.limits import integer
from triterm.arithmetic.precision import working_precision
from triterm.arithmetic.sampling import Sampling

TARGET, BARRIER = 1, 2  # As in chains.h.
_SUM_TOLERANCE = 1e-6  # Enough for a distribution in single precision.


def nearest_doubles(balls: Callable[[], list[Any]]) -> NDArray[np.float64]:
    """Real balls, each to 2^-52 of itself or to the smallest subnormal; NaN where that cannot be had.

    For what Sampling refuses because it holds less than a double-double: tiny numbers, and input balls.
    """
    with working_precision(256):
        try:
            tight = [ball if ball.rel_accuracy_bits() > 54 else math.nan for ball in balls()]
        except UndecidedError:
            tight = [math.nan]
        return np.array(list(map(float, tight)))


def _doubles(formula: Formula, count: int, rounded: bool) -> NDArray[np.float64]:
    values = Sampling((), slice(0, 1), False).doubles(formula, count)[0]
    missing = np.flatnonzero(np.isnan(values)).tolist() if rounded else []
    if missing:
        field = BallField((), 0, False, trusting=True)
        values[missing] = nearest_doubles(lambda: [field.value(formula, k) for k in missing])
    return values


class Start:
    """A state or a distribution. A distribution is divided by its sum, which must be 1 but for rounding."""

    def __init__(self, start: Any, N: int) -> None:
        self.size = N + 1
        if not is_array(start):
            state = integer(start, "start", 0, N)
            self.formula = ONE.window(state, state)
            return
        if len(start) != N + 1:
            raise ValueError(f"start must be a state, or a distribution with N + 1 = {N + 1} entries, not {len(start)}")
        self.formula = coefficient(start, "start", {}).formula
        check_range(self.formula)
        total = self._rough_sum()
        if not abs(total - 1) <= _SUM_TOLERANCE:
            raise ValueError(f"start must sum to 1, not {total:.9g}: a sequence is one distribution over the states")

    def _rough_sum(self) -> float:
        array = self.formula.args[0].data.array
        if array.dtype != object:
            return float(array.sum())
        for bits in (64, 512, 4096):
            try:
                with working_precision(bits):
                    total: Any = sum(BallField((), 0, False).values(self.formula, range(self.size)))
            except UndecidedError:
                continue
            except NotRationalError:
                if not self.formula.traits & SYMBOLIC:
                    raise
                return 1.0
            if total.rad() < _SUM_TOLERANCE or self.formula.traits & INEXACT:
                return float(total)
        raise ValueError("start has an entry that could not be bounded; a divisor may be zero")

    def doubles(self, rounded: bool) -> NDArray[np.float64] | None:
        """rounded lets a weight underflow."""
        weights = _doubles(self.formula, self.size, rounded)
        return None if np.isnan(weights).any() else weights

    def objects(self, field: ExactField) -> list[Any]:
        weights = field.values(self.formula, range(self.size))
        total = sum(weights[1:], weights[0])
        return weights if total == 1 else [field.simplify(weight / total) for weight in weights]


def marked(N: int, target: Any, before: Any = ()) -> NDArray[np.uint8]:
    """TARGET, BARRIER or 0 for each state."""
    marks = np.zeros(N + 1, np.uint8)
    targets, barriers = _states(target, "target", N), _states(() if before is None else before, "before", N)
    if not len(targets):
        raise ValueError("target must hold at least one state")
    marks[targets] = TARGET
    for state in barriers[marks[barriers] == TARGET][:1]:
        raise ValueError(f"state {state} is in both target and before")
    marks[barriers] = BARRIER
    return marks


def _states(states: Any, name: str, N: int) -> NDArray[np.int64]:
    if isinstance(states, range) or (isinstance(states, np.ndarray) and states.dtype.kind in "iu"):
        if isinstance(states, range):
            ends = (states[0], states[-1]) if states else ()
        else:
            ends = (states.min(), states.max()) if states.size else ()
        for end in ends:
            integer(end, name, 0, N)
        array = np.arange(states.start, states.stop, states.step) if isinstance(states, range) else states
        return array.reshape(-1).astype(np.int64)
    several = states if is_array(states) or isinstance(states, Set) else [states]
    return np.array([integer(state, name, 0, N) for state in several], np.int64)


class Times:
    """Times from 0 to inf, in an array of any shape. formula has them by flat position, with 0 in place of inf."""

    def __init__(self, t: Any) -> None:
        if isinstance(t, np.ndarray) and t.dtype.kind in "fiu":
            array, self.infinite = t, np.isposinf(t).reshape(-1)
        else:
            array = np.array(t, dtype=object)
            self.infinite = np.array([_is_infinite(entry) for entry in array.flat], bool)
        self.formula, self.shape = flattened(np.where(self.infinite.reshape(array.shape), 0, array), "t")
        self.count = array.size
        check_range(self.formula)

    def doubles(self) -> NDArray[np.float64]:
        """NaN where doubles cannot hold a time."""
        times, rounded = _doubles(self.formula, self.count, False), _doubles(self.formula, self.count, True)
        times = np.where((rounded >= 2.0**-1022) & (rounded < math.inf), rounded, times)
        return np.where(self.infinite, math.inf, times)


def _is_infinite(time: Any) -> bool:
    if isinstance(time, str):
        return time.strip().lower() in ("inf", "+inf", "infinity")
    if is_array(time):
        raise ValueError(f"t must be a number or a rectangular array, but it holds {shown(time)}")
    return bool(time == math.inf)
