"""The minimal solution in doubles: Miller's backward run, from a start index that is raised until it passes a test."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from triterm.arithmetic.errors import ConvergenceError
from triterm.arithmetic.formula import ONE
from triterm.arithmetic.modes import Estimate, Task
from triterm.arithmetic.sampling import Sampling
from triterm.recurrence.fraction import Fraction
from triterm.recurrence.outlook import outlook
from triterm.recurrence.terms import Run, in_doubles

MOST_ROWS = 2**20  # Beyond those that were asked for.
_MOST_OSCILLATING_ROWS = 2**14
_ENTRIES = 2**19  # Rows times lanes in one run.
_TARGET, _TARGET_AT_LIMIT = 2.0**-56, 2.0**-42


@dataclass
class Backward:
    """One run, for some lanes. u is by (lane, j - first + 1), up to the largest of their horizons."""

    lanes: NDArray[np.intp]
    fraction: Fraction  # Of these lanes alone.
    u: Estimate
    truncation: NDArray[np.float64]  # The relative error from the finite start; inf if it did not converge.
    shift: NDArray[np.float64]  # By (lane, j - first): log2 of the error that this leaves in b_j t_{j+1}.
    end: NDArray[np.intp]  # Where the fraction ends; or else the start index.


def no_convergence(rows: int) -> ConvergenceError:
    return ConvergenceError(
        f"the backward recurrence did not converge within its limit of {rows:,} rows: "
        "there is no minimal solution, or the solutions separate too slowly or too late"
    )


def scaled_run(run: Run, lanes: int, is_complex: bool, workers: int | None) -> Estimate:
    """Every term with its error, however large. A lane that doubles cannot hold is doubtful, and all NaN."""
    task = Task((), (), (lanes,))
    task.is_complex = is_complex
    terms = in_doubles(run, task, workers, with_error=True, scaled=True, strict=-1)
    assert terms.error is not None
    terms.value[terms.doubtful] = terms.error[terms.doubtful] = np.nan
    return terms


def backward_runs(
    fraction: Fraction, shape: tuple[int, ...], first: int, needed: int, is_complex: bool, workers: int | None
) -> Iterator[Backward]:
    """u_{first-1} .. u_needed, for every lane once. Doubtful lanes have been tested as far as doubles can."""
    total = int(np.prod(shape))
    for begin in range(0, total, 2**12):
        lanes = np.arange(begin, min(begin + 2**12, total))
        view = outlook(fraction.picked(shape, lanes), len(lanes), needed)
        limit = np.where(view.oscillates, view.horizon + _MOST_OSCILLATING_ROWS, needed + MOST_ROWS)
        limit = limit.clip(max=min(needed + MOST_ROWS, fraction.last_row - 1))
        start = np.minimum(view.start, limit)
        pending = np.arange(len(lanes))
        while len(pending):
            N = int(start[pending].min())
            group = pending[start[pending] <= N + N // 4][: max(_ENTRIES // max(N, 1), 1)]
            N = max(int(start[group].max()), needed + 1)
            at_limit = limit[group] <= N
            # Row 0 is imposed for a root, which may lie in any block: there a zero product is only the last resort.
            may_end = at_limit | (first > 0)
            part = fraction.picked(shape, lanes[group])
            found = _run(part, view.horizon[group], may_end, range(first, N + 1), needed, is_complex, workers)
            failed = found.truncation > np.where(at_limit, _TARGET_AT_LIMIT, _TARGET)
            found.truncation[failed] = np.inf
            done = at_limit | ~failed
            start[group] = np.minimum(N + 3 * np.maximum(N - view.horizon[group], N // 8) + 1, limit[group])
            pending = np.delete(pending, np.searchsorted(pending, group[done]))
            if done.any():
                part = part if done.all() else fraction.picked(shape, lanes[group[done]])
                yield Backward(
                    lanes[group[done]],
                    part,
                    taken(found.u, done),
                    found.truncation[done],
                    found.shift[done],
                    found.end[done],
                )


def taken(estimate: Estimate, lanes: Any, columns: slice = slice(None)) -> Estimate:
    assert estimate.error is not None and estimate.exponent is not None
    at = lanes, columns
    return Estimate(estimate.value[at], estimate.error[at], estimate.doubtful[lanes], estimate.exponent[at])


def _run(
    fraction: Fraction,
    horizon: NDArray[np.int64],
    may_end: NDArray[np.bool_],
    rows: range,
    needed: int,
    is_complex: bool,
    workers: int | None,
) -> Backward:
    """From u_N = 1 and u_{N+1} = 0. The truncation is NaN where doubles cannot hold a coefficient."""
    lanes, first, N = len(horizon), rows[0], rows[-1]
    run = Run(ONE, fraction.a.at(N, -1), fraction.b.at(N, -1), N - first + 1, only_last=False)
    u = taken(scaled_run(run, lanes, is_complex, workers), slice(None), slice(None, None, -1))
    assert u.exponent is not None
    sampling = Sampling((lanes,), slice(0, lanes), is_complex)
    b = abs(sampling.doubles(fraction.b.at(first), N - first + 1))
    following = abs(sampling.doubles(fraction.a.at(N + 1), 1))
    top = min(int(horizon.max()), N)
    j = np.arange(first, min(top + 1, N) + 1)
    ends = (b == 0) & (np.arange(first, N + 1) >= (needed if first else 0)) & may_end[:, None]
    end = np.where(ends.any(axis=1), first + ends.argmax(axis=1), N)
    with np.errstate(all="ignore"):
        size = np.log2(abs(u.value[:, : len(j) + 1])) + u.exponent[:, : len(j) + 1]
        # One more row changes t_j by b_j ... b_N / (a_{N+1} u_{j-1} u_j) of itself. N times that covers all later rows,
        # even if their changes fall only as a power of the index.
        products = np.cumsum(np.log2(b)[:, ::-1], axis=1)[:, ::-1][:, : len(j)]
        change = products - size[:, :-1] - size[:, 1:] + np.log2(N / following)
        change[products == -np.inf] = -np.inf
        shift = np.where(products == -np.inf, -np.inf, products - 2 * size[:, 1:] + np.log2(N / following))
        # A term at a node is judged by its neighbours. The first of a normalised solution is not.
        neighbours, judged = np.where(products == -np.inf, np.inf, change), change.copy()
        judged[:, 1:] = np.minimum(judged[:, 1:], neighbours[:, :-1])
        judged[:, :-1] = np.minimum(judged[:, :-1], neighbours[:, 1:])
        if first > 0:
            judged[:, 0] = np.where(change[:, 0] == np.inf, judged[:, 0], change[:, 0])
        relevant = j <= np.minimum(horizon, end)[:, None]
        truncation = np.exp2(np.where(relevant, judged, -np.inf).max(axis=1))
    truncation[(horizon >= N) & ~ends.any(axis=1)] = np.inf
    truncation[u.doubtful] = np.nan
    return Backward(np.arange(lanes), fraction, taken(u, slice(None), slice(top - first + 2)), truncation, shift, end)
