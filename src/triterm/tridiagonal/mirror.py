"""Eigenvectors of a matrix that is its own mirror image, from the halves that its even and its odd vectors solve.

Such a matrix has pairs of eigenvalues that doubles cannot tell apart, as a double well does. Each half has one of two.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from triterm.arithmetic.errors import NotRationalError
from triterm.arithmetic.fields import NumericField
from triterm.arithmetic.formula import ONE
from triterm.arithmetic.modes import Estimate
from triterm.arithmetic.numbers import Rational
from triterm.tridiagonal.spectrum import Spectrum


def _lowest_parity(matrix: Spectrum, lane: int) -> int:
    """1 if the first vector is even, and -1 if it is odd; then they alternate. 0 without that exact symmetry."""
    if matrix.is_complex:
        return 0
    field, size = NumericField(matrix.shape, lane, False, True), matrix.size
    try:
        Q = field.raw(matrix.diagonal, range(size))
        if not all(isinstance(entry, Rational) for entry in Q) or Q[::-1] != Q:
            return 0
        R, P = (field.raw(formula, range(size - 1)) for formula in (matrix.upper, matrix.lower))
    except NotRationalError:
        return 0
    if not all(isinstance(entry, Rational) for entry in R + P) or P[::-1] != R:
        return 0
    if not all(r * p > 0 for r, p in zip(R, P, strict=True)):
        return 0
    return -1 if size % 2 == 0 and R[size // 2 - 1] < 0 else 1


def _half(matrix: Spectrum, parity: int, indices: NDArray[np.int64]) -> Spectrum:
    diagonal, upper, lower, size = matrix.diagonal, matrix.upper, matrix.lower, matrix.size // 2
    if matrix.size % 2 == 0:
        diagonal -= parity * upper.window(size - 1, size - 1)
    elif parity > 0:  # The middle row has the same neighbour on both sides.
        lower, size = lower * (ONE.window(size - 1, size - 1) + 1), size + 1
    half = Spectrum(diagonal, upper, lower, size, indices, matrix.shape)
    half.complex_lanes |= matrix.complex_lanes
    return half


def mend_by_halves(matrix: Spectrum, found: Estimate, solve: Callable[[Spectrum], Estimate]) -> None:
    """Replace the doubtful vectors by those that solve can settle in a half."""
    size, indices = matrix.size, matrix.selection.indices[matrix.selection.order]
    shape = (matrix.lanes, len(indices), size)
    value, doubtful = found.value.reshape(shape), found.doubtful.reshape(shape)
    pending = doubtful[..., 0].copy()
    lowest = [_lowest_parity(matrix, lane) if size > 3 and row.any() else 0 for lane, row in enumerate(pending)]
    parities = np.outer(lowest, 1 - 2 * (indices % 2))
    for parity in (1, -1):
        wanted = pending & (parities == parity)
        chosen = np.flatnonzero(wanted.any(axis=0))
        if not len(chosen):
            continue
        half = _half(matrix, parity, indices[chosen] // 2)
        solved, own = solve(half), (matrix.lanes, len(chosen), half.size)
        lanes, places = np.nonzero(wanted[:, chosen] & ~solved.doubtful.reshape(own)[..., 0])
        where = lanes, chosen[places]
        vectors = _unfolded(solved.value.reshape(own)[lanes, places], parity, size)
        norms = np.linalg.norm(vectors, axis=1, keepdims=True)
        value[where], doubtful[where] = vectors / norms, False
        if found.error is not None and solved.error is not None:
            errors = _unfolded(solved.error.reshape(own)[lanes, places], 1, size) / norms
            found.error.reshape(shape)[where] = errors + 2.0**-51 * abs(value[where])


def _unfolded(halves: NDArray[np.float64], parity: int, size: int) -> NDArray[np.float64]:
    whole = np.zeros((len(halves), size), halves.dtype)
    whole[:, : halves.shape[1]] = halves
    whole[:, ::-1][:, : size // 2] = parity * halves[:, : size // 2]
    return whole
