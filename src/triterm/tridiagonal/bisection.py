"""Real spectra in doubles. Indices are increasing; each result is (values, estimates of their absolute errors)."""

import numpy as np
from numpy.typing import NDArray

from triterm._native.core import Blocks, Monitor
from triterm.arithmetic.threads import run_jobs

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]

_CHUNK = 512
_SECONDS_PER_ROW = 1.5e-9  # for one eigenvalue


def chain_zero_count(positive: NDArray[np.bool_]) -> int:
    """The number of zero eigenvalues of a chain, given which of (up_0, down_1, up_1, ..., down_N) are positive."""
    # A run of L positive rates has ceil(L / 2) positive eigenvalues. Its length is odd if its ends differ in parity.
    edges = np.flatnonzero(np.diff(positive, prepend=False, append=False))
    odd_runs = np.count_nonzero((edges[1::2] - edges[::2]) & 1)
    return len(positive) // 2 + 1 - int(np.count_nonzero(positive) + odd_runs) // 2


def chain_eigenvalues(
    rates_hi: Floats, rates_lo: Floats | None, indices: Indices, workers: int | None
) -> tuple[Floats, Floats]:
    """Eigenvalues of minus the generator with the rates hi + lo = (up_0, down_1, up_1, ..., down_N).

    The errors are relative to each value. An infinite error marks a value that is too small or too large for doubles.
    """
    blocks = Blocks.of_chain(_contiguous(rates_hi), None if rates_lo is None else _contiguous(rates_lo))
    zeros = len(rates_hi) // 2 + 1 - blocks.rows - blocks.single_count
    first = np.searchsorted(indices, zeros)
    values, errors = np.zeros(len(indices)), np.zeros(len(indices))
    values[first:] = positive = _eigenvalues(blocks, indices[first:] - zeros, workers)
    errors[first:] = np.where(positive > 0, positive, np.inf) * blocks.relative_error
    return values, errors


def jacobi_eigenvalues(
    diagonal: Floats, coupling: Floats, indices: Indices, workers: int | None
) -> tuple[Floats, Floats]:
    """Eigenvalues of a symmetric tridiagonal matrix, with errors relative to its norm; infinite after overflow."""
    blocks = Blocks.of_jacobi(_contiguous(diagonal), _contiguous(coupling))
    values = _eigenvalues(blocks, indices, workers)
    return values, np.where(np.isfinite(values), blocks.absolute_error, np.inf)


def _contiguous(array: Floats) -> Floats:
    return np.ascontiguousarray(array, dtype=np.float64)


def _eigenvalues(blocks: Blocks, indices: Indices, workers: int | None) -> Floats:
    singles = np.empty(blocks.single_count)
    blocks.copy_singles(singles)
    if 2 * len(indices) > blocks.rows:
        return np.sort(np.concatenate([singles, _all_of_each_block(blocks, workers)]))[indices]
    singles.sort()
    before, is_single = _place_singles(blocks, singles, indices)
    values = np.empty(len(indices))
    values[is_single] = singles[before[is_single]]
    rest, order = np.unique(np.clip((indices - before)[~is_single], 0, blocks.rows - 1), return_inverse=True)
    values[~is_single] = _select(blocks, rest, workers)[order]
    return np.sort(values)  # Values that agree to rounding error may have come out of order.


def _all_of_each_block(blocks: Blocks, workers: int | None) -> Floats:
    values = np.empty(blocks.rows)

    def solve(start: int, monitor: Monitor) -> None:
        blocks.solve_rows(start, values[start : start + _CHUNK], monitor)

    run_jobs(solve, range(0, blocks.rows, _CHUNK), workers, _SECONDS_PER_ROW * blocks.rows**2, "eigenvalues")
    return values


def _select(blocks: Blocks, indices: Indices, workers: int | None) -> Floats:
    values = np.empty(len(indices))

    def solve(start: int, monitor: Monitor) -> None:
        blocks.select(indices[start : start + _CHUNK], values[start : start + _CHUNK], monitor)

    seconds = _SECONDS_PER_ROW * blocks.rows * len(indices)
    run_jobs(solve, range(0, len(indices), _CHUNK), workers, seconds, "eigenvalues")
    return values


def _place_singles(blocks: Blocks, singles: Floats, indices: Indices) -> tuple[Indices, NDArray[np.bool_]]:
    """For each index, how many of the sorted 1 x 1 blocks come before it, and whether it is the next of them."""
    low, high = np.zeros_like(indices), np.full_like(indices, len(singles))
    is_single = np.zeros(len(indices), dtype=np.bool_)
    while len(unsettled := np.flatnonzero(low < high)):
        middle = (low[unsettled] + high[unsettled]) // 2
        tried, order = np.unique(middle, return_inverse=True)
        counts = np.empty_like(tried)
        blocks.count(singles[tried], counts, Monitor())
        excess = middle + counts[order] - indices[unsettled]
        is_single[unsettled] = excess == 0
        low[unsettled] = np.where(excess <= 0, middle + (excess < 0), low[unsettled])
        high[unsettled] = np.where(excess >= 0, middle, high[unsettled])
    return low, is_single
