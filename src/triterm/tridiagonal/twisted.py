"""Eigenvectors in doubles: the matrix as the kernel takes it, and the judgement of what the kernel returns."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from triterm._native.core import Monitor, twisted_vectors
from triterm.arithmetic.formula import Formula
from triterm.arithmetic.modes import PROMISE
from triterm.arithmetic.sampling import Sampling
from triterm.arithmetic.threads import run_jobs
from triterm.arithmetic.wide import parts

Doubles = NDArray[np.float64]
Columns = tuple[Doubles | None, Doubles, Doubles]  # The wide Q_j, R_j and P_{j+1}; a chain has no Q.

_CHUNK = 64
_SECONDS_PER_ROW = 3e-8  # for one vector
_SMALLEST = 2.0**-960  # Above this an entry keeps its low part.


def wide_column(sampling: Sampling, formula: Formula, count: int, as_complex: bool = False) -> Doubles:
    """The entries of one lane, each as (hi, lo), or as (re.hi, re.lo, im.hi, im.lo) if they may be complex."""
    out = np.zeros((count, 4 if as_complex or sampling.allow_complex else 2))
    for rows, sample in sampling.tiles(formula, count):
        for k, part in enumerate(parts(sample)):
            out[rows, 2 * k], out[rows, 2 * k + 1] = part.hi[:, 0], part.lo[:, 0]
    return out


@dataclass
class Starts:
    """Where the kernel starts from, for each vector."""

    values: NDArray[Any]
    errors: Doubles
    gaps: Doubles  # No other eigenvalue is nearer than this, its own error allowed for.
    twists: NDArray[np.int64]  # -1; or for an exact value, a row where its left and right vectors are not zero.


def _sizes(column: Doubles) -> Doubles:
    return np.maximum(abs(column[:, 0]), abs(column[:, -2]))


def fill_vectors(
    matrix: Columns,
    starts: Starts,
    vectors: NDArray[Any],
    errors: Doubles | None,
    workers: int | None,
) -> NDArray[np.bool_]:
    """Write a vector in each row, and return which of them keep the promise."""
    count, size = vectors.shape
    settled = np.zeros(count, bool)
    Q, R, P = matrix
    edge = np.zeros((1, R.shape[1]))
    sizes = [_sizes(column) for column in matrix if column is not None]
    norms = sizes if Q is None else [sizes[0], np.sqrt(sizes[1]) * np.sqrt(sizes[2])]
    power = -math.frexp(max(norm.max(initial=0) for norm in norms))[1]
    with np.errstate(all="ignore"):
        if any(((column > 0) & ~(np.ldexp(column, power) > _SMALLEST)).any() for column in sizes):
            return settled
        Q = None if Q is None else np.ldexp(Q, power)
        R, P = (np.concatenate((edge, np.ldexp(column, power), edge)) for column in (R, P))
        values = np.ldexp(starts.values.astype(vectors.dtype).view(float), power).reshape(count, -1)
        gaps, reach = np.ldexp(starts.gaps, power), np.ldexp(starts.errors, power)
    is_exact = starts.twists >= 0
    hopeful = np.flatnonzero(is_exact | (gaps > 8 * reach))
    tolerance = PROMISE / 8 * max(1, size / 1e4)

    def solve(first: int, monitor: Monitor) -> None:
        chosen = hopeful[first : first + _CHUNK]
        is_run = chosen[-1] - chosen[0] < len(chosen)  # Then the kernel writes in place.
        rows = slice(chosen[0], chosen[-1] + 1) if is_run else chosen
        found, found_errors = vectors[rows], None if errors is None else errors[rows]
        worst, moved = np.empty((2, len(chosen)))
        given = values[chosen].reshape(-1), gaps[chosen], starts.twists[chosen]
        twisted_vectors(Q, R, P, *given, found.view(float), found_errors, worst, moved, monitor)
        if not is_run:
            vectors[rows] = found
            if errors is not None:
                errors[rows] = found_errors
        settled[chosen] = (worst <= tolerance) & (is_exact[chosen] | (moved < gaps[chosen] / 2))

    run_jobs(solve, range(0, len(hopeful), _CHUNK), workers, _SECONDS_PER_ROW * size * len(hopeful), "eigenvectors")
    return settled
