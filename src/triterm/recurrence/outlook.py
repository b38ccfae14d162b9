"""A rough look at the coefficients far out, which says where the test for convergence must begin.

Approximants can settle on a wrong value for thousands of rows, if two solutions later change places (Gautschi,
Math. Comp. 31, 1977). Where they do, the rate at which they separate has a dip. Nothing here accepts a result.
"""

import contextlib
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from triterm.arithmetic.formula import INDEXED, Formula
from triterm.arithmetic.numbers import to_ball
from triterm.arithmetic.sampling import Sampling
from triterm.recurrence.fraction import Fraction

_GRID = np.unique(2 * np.rint(2 ** np.arange(0, 30, 0.5))).astype(np.int64)  # Even, so that (-1)^j stays put.
_FARTHEST_CALL = 2**16
_FARTHEST_SIGN_CHANGE = 2**18
_FUNCTIONS: dict[str, Any] = {
    **{name: getattr(np, name) for name in ("sqrt", "exp", "log", "sin", "cos", "tanh", "abs")},
    "pow": np.power,
    "sin_pi": lambda x: np.sin(np.pi * x),
    "cos_pi": lambda x: np.cos(np.pi * x),
    "min": lambda *xs: reduce(np.minimum, xs),
    "max": lambda *xs: reduce(np.maximum, xs),
}


@dataclass
class Outlook:
    """By lane."""

    horizon: NDArray[np.int64]  # The solutions must be seen to separate beyond this index.
    start: NDArray[np.int64]  # The first start index to try.
    oscillates: NDArray[np.bool_]  # Whether they seem never to separate.


def outlook(fraction: Fraction, lanes: int, needed: int) -> Outlook:
    """For a fraction with one axis of lanes, of which u is needed up to the given index."""
    sampling, j = Sampling((lanes,), slice(0, lanes), True), _GRID[:, None]
    with np.errstate(all="ignore"):
        a = _rough(fraction.a, j, sampling) + np.zeros((len(j), lanes))
        c = _rough(fraction.b, j, sampling) / (a * _rough(fraction.a, j + 1, sampling))
        # With c held fixed, the ratio of the two solutions changes by (1 + s)^2 / 4c in each step.
        rate = np.log(abs(1 + np.sqrt(1 - 4 * c)) ** 2 / abs(4 * c)).clip(1e-6, 100)
        on_cut = (c.real > 0.25 + 1e-9) & (abs(c.imag) <= 1e-14 * c.real)
        turns = ((a[1:] / a[:-1]).real <= 0) & (j[1:] <= _FARTHEST_SIGN_CHANGE)
    known = np.isfinite(c)
    stays_on_cut = np.logical_and.accumulate((on_cut | ~known)[::-1])[::-1] & known
    oscillates = stays_on_cut.sum(axis=0) >= 4
    before, after = np.fmax.accumulate(rate)[:-2], np.fmax.accumulate(rate[::-1])[::-1][2:]
    lowest = (rate[1:-1] <= rate[:-2]) & (1.001 * rate[1:-1] < rate[2:])
    dips = lowest & (rate[1:-1] < 0.6 * np.minimum(before, after))
    horizon = np.full(lanes, needed)
    # Periodic or irregular coefficients have dips everywhere, and these mean nothing.
    for marks, seen, places in ((dips, lowest, j[2:]), (turns, turns, j[1:])):
        horizon = np.maximum(horizon, (marks * places).max(axis=0) * (seen.sum(axis=0) <= 4))
    separated_before = oscillates & (rate > 1e-3).any(axis=0)
    horizon = np.maximum(horizon, _GRID[stays_on_cut.argmax(axis=0)] * separated_before)
    widths = (j[1:] - np.maximum(j[:-1], horizon)).clip(0)
    enough = np.cumsum(np.nan_to_num(np.minimum(rate[1:], rate[:-1]), nan=1.0) * widths, axis=0) > 52
    start = np.where(enough.any(axis=0), _GRID[1:][enough.argmax(axis=0)], 0)
    return Outlook(horizon, np.maximum(np.minimum(start, 2 * horizon + 2**14), horizon + 32), oscillates)


def _rough(formula: Formula, j: NDArray[np.int64], sampling: Sampling) -> Any:
    """Complex doubles by (index, lane), with no control of their error; NaN where there is no value."""
    op, args, data = formula.op, formula.args, formula.data
    if op == "number" and type(data) is int and abs(data) < 2**53:
        return np.complex128(data)
    if op in ("named", "sympy"):
        return _rough(args[0], j, sampling)
    if not formula.traits & INDEXED and op not in ("sum", "product"):
        return sampling.doubles(formula, 1).T
    if op == "index":
        return j + 0j
    if op == "at":
        return _rough(args[0], data[0] + data[1] * j, sampling)
    if op == "window":
        return np.where((data[0] <= j) & (j <= data[1]), _rough(args[0], j, sampling), data[2])
    if op in ("table", "call"):
        values = np.full(j.shape, np.nan, complex)
        with contextlib.suppress(Exception):  # So far out, a user's function may fail in any way.
            for k, index in enumerate(j[:, 0].tolist()):
                if op == "call" and index > _FARTHEST_CALL + 1:
                    break
                entry = data.function(index) if op == "call" else data.array[index]
                values[k] = complex(entry if hasattr(entry, "__float__") or np.iscomplexobj(entry) else to_ball(entry))
        return values
    operands = [_rough(arg, j, sampling) for arg in args]
    if op == "sum":
        return sum(x if sign > 0 else -x for x, sign in zip(operands, data, strict=True))
    if op == "product":
        return reduce(np.multiply, (x if sign > 0 else 1 / x for x, sign in zip(operands, data, strict=True)))
    return _FUNCTIONS[op](*operands) + 0j if op in _FUNCTIONS else np.full(j.shape, np.nan, complex)
