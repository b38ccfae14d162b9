"""One call, three arithmetics: the keywords that every numerical call takes, and the driver that honours them."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import acb, arb, fmpq, fmpq_poly
from numpy.typing import NDArray

from triterm.arithmetic import symbolic
from triterm.arithmetic.errors import (
    AccuracyWarning,
    NotRationalError,
    NotRealError,
    NoValueError,
    PrecisionError,
    TooCostlyError,
    UndecidedError,
    shown,
    warn,
)
from triterm.arithmetic.fields import BallField, ExactField, NumericField, SymbolicField, SymbolsFound
from triterm.arithmetic.formula import COMPLEX, INEXACT, POLYNOMIAL, SYMBOLIC, Formula, broadcast
from triterm.arithmetic.gaussian import Gaussian
from triterm.arithmetic.limits import MAX_DIGITS, integer, require_memory
from triterm.arithmetic.numbers import binary_exponent, complex_ball, is_complex, is_zero, power_of_two, to_ball
from triterm.arithmetic.precision import POLE, Refined, bits_for, refine, working_precision
from triterm.arithmetic.progress import report
from triterm.arithmetic.sampling import ComplexFound

PROMISE = 1e-12
_TINY = 2.0**-1022
_LARGEST_EXPONENT = 2**62
_MOST_WARNINGS = 16  # From one call, whose lanes may each have a message of their own.


class Mode:
    """The keywords of one call, checked."""

    def __init__(self, digits: Any = None, exact: Any = False, error: Any = False, workers: Any = None) -> None:
        self.digits = None if digits is None else integer(digits, "digits", 1, MAX_DIGITS)
        self.workers = None if workers is None else integer(workers, "workers", 1)
        self.exact, self.error = flag(exact, "exact"), flag(error, "error")
        if (self.digits is not None) + self.exact + self.error > 1:
            raise ValueError("digits=, exact=True and error=True choose different arithmetics; give only one")

    @property
    def floats(self) -> bool:
        return self.digits is None and not self.exact


def flag(value: Any, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {shown(value)}")
    return bool(value)


@dataclass
class Estimate:
    """Doubles by (lane, position). Where there is an exponent, value and error are in units of 2^exponent."""

    value: NDArray[Any]
    error: NDArray[np.float64] | None  # May be None if the caller did not ask for it.
    doubtful: NDArray[np.bool_]  # By lane, or by (lane, position): what balls must redo.
    exponent: NDArray[np.int64] | None = None
    out_of_range: bool = False


class Task:
    """One numerical call. A subclass says how each arithmetic computes a lane; compute does all the rest."""

    size = 1  # The length of the computation, for the choice of precisions.
    guard = 0  # A guess of the bits that balls lose, beyond the usual.
    quiet_underflow = False
    may_be_infinite = False  # Whether POLE is an answer like any other, which needs no warning.
    what = "the result"

    def __init__(self, inputs: tuple[Formula, ...], tail: tuple[int, ...], shape: tuple[int, ...] = ()) -> None:
        """tail is the shape of one lane's result."""
        self.inputs, self.tail = inputs, tail
        self.shape = broadcast(shape, *(formula.shape for formula in inputs))
        self.lanes, self.count = math.prod(self.shape), math.prod(tail)
        self.traits = 0
        for formula in inputs:
            self.traits |= formula.traits
        self.is_complex = bool(self.traits & COMPLEX)

    @property
    def complex_result(self) -> bool:
        return self.is_complex

    def floats(self, mode: Mode, scaled: bool) -> Estimate:
        """By default every lane is left to the balls."""
        return self.blank()

    def blank(self) -> Estimate:
        value = np.zeros((self.lanes, self.count), complex if self.complex_result else float)
        return Estimate(value, np.zeros(value.shape), np.ones(self.lanes, bool))

    def objects(self, field: ExactField) -> list[Any]:
        """All of one lane's results in the field."""
        raise NotRationalError(f"{self.what} is in general not rational; use digits= in place of exact=True")

    def balls(self, field: BallField, wanted: list[int], bits: int, previous: list[Any] | None) -> list[Any]:
        """Enclosures at the wanted positions, at the current precision."""
        values = self.objects(field)
        return [values[k] for k in wanted]

    def zeros(self, field: ExactField, wanted: list[int]) -> dict[int, Any]:
        """The balls of the wanted positions whose value is exactly zero, or POLE. May raise NotRationalError."""
        values = self.objects(field)
        return {k: POLE if values[k] is POLE else arb(0) for k in wanted if values[k] is POLE or is_zero(values[k])}

    def tolerated(self, field: BallField, position: int, ball: Any) -> bool:
        """Whether a ball that is wide for its own value still keeps the promise for floats."""
        return False


def compute(task: Task, mode: Mode, scaled: bool = False) -> Any:
    """The result of the task in the arithmetic that the mode asks for."""
    total = task.lanes * task.count
    each = 8 * (1 + task.complex_result + mode.error + scaled) if mode.floats else 100 + (mode.digits or 0) / 2
    require_memory(total * each, f"a result of {total:,} numbers")
    if mode.floats:
        return _floats(task, mode, scaled)
    values = _exact(task) if mode.digits is None else _proved(task, mode.digits)
    if scaled:
        exponents = np.array([_exponent(value) for value in values], dtype=np.int64)
        values = [_scaled(value, -exponent) for value, exponent in zip(values, exponents.tolist(), strict=True)]
        return _shaped(task, object_array(values)), _shaped(task, exponents)
    return _shaped(task, object_array(values))


def object_array(values: list[Any]) -> NDArray[Any]:
    return np.fromiter(values, dtype=object, count=len(values))


def _shaped(task: Task, array: NDArray[Any]) -> Any:
    return array.reshape(task.shape + task.tail)[()]


def _exponent(value: Any) -> int:
    if not isinstance(value, fmpq | Gaussian | arb | acb):
        raise ValueError("scaled=True needs numbers, not symbols or polynomials")
    with working_precision(64):
        return binary_exponent(to_ball(value))


def _scaled(value: Any, exponent: int) -> Any:
    if isinstance(value, fmpq | Gaussian):
        return value * fmpq(2) ** exponent
    with working_precision(max(value.bits(), 2)):
        return value * power_of_two(exponent)


def _exact(task: Task) -> list[Any]:
    def in_field(kind: type[ExactField]) -> list[Any]:
        fields = (kind(task.shape, lane, task.is_complex) for lane in range(task.lanes if task.count else 0))
        return [value for field in fields for value in task.objects(field)]

    if not task.traits & SYMBOLIC:
        try:
            values = in_field(ExactField)
        except SymbolsFound:
            pass
        else:
            if task.traits & POLYNOMIAL:
                values = [fmpq_poly([value]) if isinstance(value, fmpq) else value for value in values]
            if task.complex_result or any(map(is_complex, values)):
                values = [value if is_complex(value) else Gaussian(value) for value in values]
            return values
    generators = symbolic.generators(task.inputs)
    values = in_field(SymbolicField)
    return [value.as_poly(*generators) or value for value in values] if generators else values


def enclose(task: Task, lane: int, wanted: list[int], bits: int, for_floats: bool) -> Refined:
    """Run the precision loop for some positions of one lane."""
    field = BallField(task.shape, lane, task.is_complex, trusting=for_floats)

    def balls(loose: list[int], previous: list[Any] | None) -> list[Any]:
        return task.balls(field, [wanted[k] for k in loose], bits, previous)

    def zeros(suspects: list[int]) -> dict[int, Any]:
        try:
            found = task.zeros(
                NumericField(task.shape, lane, task.is_complex, for_floats), [wanted[k] for k in suspects]
            )
        except NotRationalError:
            return {}
        return {k: found[wanted[k]] for k in suspects if wanted[k] in found}

    def enough(k: int, ball: Any) -> bool:
        return for_floats and task.tolerated(field, wanted[k], ball)

    inexact = bool(task.traits & INEXACT)
    return refine(
        balls, len(wanted), bits, size=task.size, guard=task.guard, inexact=inexact, zeros=zeros, enough=enough
    )


def _proved(task: Task, digits: int) -> list[Any]:
    values: list[Any] = []
    reason, too_wide = "", False
    for lane in range(task.lanes if task.count else 0):
        refined = enclose(task, lane, list(range(task.count)), bits_for(digits), for_floats=False)
        values += refined.balls
        too_wide |= bool(refined.loose)
        reason = reason or refined.reason
        if task.lanes > 1:
            report("parameters", lane + 1, task.lanes)
    if task.complex_result or any(isinstance(value, acb) for value in values):
        values = [value if value is None else complex_ball(value) for value in values]
    if reason:
        best = None if all(value is None for value in values) else _shaped(task, object_array(values))
        raise PrecisionError(f"{task.what} cannot be proved to {digits} digits: {reason}", best)
    if too_wide:
        warn(f"the input balls are too wide for {digits} digits, so the result is a wider ball", AccuracyWarning)
    return values


def _floats(task: Task, mode: Mode, scaled: bool) -> Any:
    try:
        estimate = task.floats(mode, scaled) if task.lanes * task.count else task.blank()
    except ComplexFound:
        task.is_complex = True
        estimate = task.floats(mode, scaled)
    except UndecidedError:  # Only the precision loop can settle it.
        estimate = task.blank()
    if scaled and estimate.exponent is None:
        estimate.exponent = np.zeros(estimate.value.shape, np.int64)
    if task.count and estimate.doubtful.any():
        _escalate(task, estimate, scaled)
    value, error, exponent = estimate.value, estimate.error, estimate.exponent
    if exponent is not None:
        rows = np.flatnonzero(exponent.any(axis=1))
        _apply_exponents(estimate, slice(None) if scaled or 2 * len(rows) > task.lanes else rows, scaled, task)
    if estimate.out_of_range:
        warn(f"{task.what} lies outside the range of doubles, and comes as inf or 0; use digits=", RuntimeWarning)
    result = (
        (_shaped(task, value), _shaped(task, exponent)) if scaled and exponent is not None else _shaped(task, value)
    )
    return (result, _shaped(task, error)) if mode.error and error is not None else result


def _apply_exponents(estimate: Estimate, rows: Any, scaled: bool, task: Task) -> None:
    """In the given lanes, fold the exponents into the values; or if scaled, bring the mantissas into [1/2, 1)."""
    assert estimate.exponent is not None
    value, exponent = estimate.value[rows], estimate.exponent[rows]
    shift = np.frexp(magnitude(value))[1] if scaled else -exponent.clip(-4000, 4000).astype(np.int32)
    nonzero = (value != 0) & np.isfinite(value)
    with np.errstate(over="ignore", under="ignore"):
        estimate.value[rows] = value = _ldexp(value, -shift)
        lost = nonzero & ((magnitude(value) < _TINY) | np.isinf(value))
        if estimate.error is not None:
            error = np.ldexp(estimate.error[rows], -shift)
            error[lost] = np.where(np.isinf(value[lost]), np.inf, error[lost] + 2.0**-1074)
            estimate.error[rows] = error
    estimate.exponent[rows] = np.where(nonzero, exponent + shift, 0)
    estimate.out_of_range |= bool(np.isinf(value[lost]).any() if task.quiet_underflow else lost.any())


def magnitude(value: NDArray[Any]) -> NDArray[np.float64]:
    return np.maximum(abs(value.real), abs(value.imag)) if value.dtype.kind == "c" else abs(value)


def _ldexp(value: NDArray[Any], exponent: NDArray[Any]) -> NDArray[Any]:
    if value.dtype.kind != "c":
        return np.ldexp(value, exponent)
    result = np.empty_like(value)
    result.real, result.imag = np.ldexp(value.real, exponent), np.ldexp(value.imag, exponent)
    return result


def _escalate(task: Task, estimate: Estimate, scaled: bool) -> None:
    """Redo the doubtful values in balls, and round those into the estimate."""
    if estimate.exponent is None:
        estimate.exponent = np.zeros(estimate.value.shape, np.int64)
    messages: dict[str, type[Warning]] = {}
    doubtful = estimate.doubtful.reshape(task.lanes, -1)
    for lane in np.flatnonzero(doubtful.any(axis=1)).tolist():
        wanted = np.flatnonzero(np.broadcast_to(doubtful[lane], task.count)).tolist()
        try:
            refined = enclose(task, lane, wanted, 54, for_floats=True)
        except NotRealError as problem:
            messages[f"{task.what} is NaN: {problem}"] = RuntimeWarning
            refined = _real_beginning(task, lane, wanted)
        except (NoValueError, TooCostlyError) as problem:
            stand_in: Any = getattr(problem, "stand_in", math.nan)
            category: type[Warning] = AccuracyWarning if isinstance(problem, TooCostlyError) else RuntimeWarning
            messages[f"{task.what} is {'NaN' if math.isnan(stand_in) else stand_in}: {problem}"] = category
            if math.isnan(stand_in) and estimate.value.dtype.kind == "c":
                stand_in = complex(stand_in, stand_in)
            estimate.value[lane, wanted], estimate.exponent[lane, wanted] = stand_in, 0
            if estimate.error is not None:
                estimate.error[lane, wanted] = math.inf
            continue
        if estimate.value.dtype.kind != "c" and any(isinstance(ball, acb) for ball in refined.balls):
            estimate.value = estimate.value.astype(complex)
        with working_precision(64):
            value, error, exponent = map(list, zip(*map(_rounded, refined.balls), strict=True))
        if scaled and max(map(abs, exponent)) == _LARGEST_EXPONENT:
            raise ValueError(f"the exponent of {task.what} is above the limit of 2^62 for scaled=True; use digits=")
        if not task.may_be_infinite and any(ball is POLE for ball in refined.balls):
            messages[f"{task.what} has a pole here, and comes as inf"] = RuntimeWarning
        for k in refined.loose:
            negligible = not scaled and exponent[k] < -1080
            if negligible and refined.balls[k].contains(0):
                value[k] = 0.0
            elif not error[k] <= PROMISE * abs(value[k]):
                why = refined.reason or "the input balls are too wide"
                messages[f"{task.what} is less accurate than promised: {why}"] = AccuracyWarning
        estimate.value[lane, wanted], estimate.exponent[lane, wanted] = value, exponent
        if estimate.error is not None:
            estimate.error[lane, wanted] = error
    for message, category in list(messages.items())[:_MOST_WARNINGS]:
        warn(message, category)


def _real_beginning(task: Task, lane: int, wanted: list[int]) -> Refined:
    """Balls for the results that come before the first one that is not real, found by bisection; None for the rest."""
    found, real, not_real = Refined([], []), 0, len(wanted)
    while not_real - real > 1:
        middle = (real + not_real) // 2
        try:
            found, real = enclose(task, lane, wanted[:middle], 54, for_floats=True), middle
        except NotRealError:
            not_real = middle
    return Refined(found.balls + [None] * (len(wanted) - real), found.loose, found.reason)


def _rounded(ball: Any) -> tuple[Any, float, int]:
    """(value, error, exponent) of a ball, with the larger of its midpoint and radius scaled to about 1."""
    if ball is None or ball is POLE:
        return math.nan if ball is None else math.inf, math.inf, 0
    exponent = binary_exponent(ball.rad() if ball.contains(0) else ball)
    ball = ball * power_of_two(-exponent)
    value = complex(ball) if isinstance(ball, acb) else float(ball)
    return (
        value,
        float(ball.rad()) * (1 + 2.0**-20) + 2.0**-53 * abs(value),
        max(-_LARGEST_EXPONENT, min(exponent, _LARGEST_EXPONENT)),
    )
