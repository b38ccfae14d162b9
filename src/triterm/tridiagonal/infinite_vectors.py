"""Eigenvectors of an infinite tridiagonal matrix: those of a finite one whose last row stands for all the rest."""

import copy
from collections.abc import Sequence
from typing import Any

import numpy as np
from flint import arb, ctx, fmpq

from triterm.arithmetic.asymptotics import NoBoundError, beyond
from triterm.arithmetic.errors import ConvergenceError, PrecisionError, UndecidedError, warn
from triterm.arithmetic.fields import BallField, ExactField
from triterm.arithmetic.formula import Formula
from triterm.arithmetic.limits import require_memory
from triterm.arithmetic.modes import Estimate, Mode, Task, compute
from triterm.arithmetic.precision import working_precision
from triterm.tridiagonal.blocks import BallMatrix, ExactMinors
from triterm.tridiagonal.eigenspace import Vector
from triterm.tridiagonal.infinite import MOST_ROWS_IN_BALLS, InfiniteSpectrum
from triterm.tridiagonal.tail import FAR
from triterm.tridiagonal.vectors import Eigenvectors, MatrixVectors, _Lane

_NEGLIGIBLE_BITS = 60
_RATIOS = [1 - fmpq(1, 2**k) for k in (1, 2, 4, 7, 10)]


def _decay(source: InfiniteSpectrum, field: BallField) -> tuple[int, Any, Any]:
    """(n, level, rho) with |v_j| <= rho |v_{j-1}| for j > n. For floats, rho is None where that cannot be proved.

    The ratio r_j = v_j / v_{j-1} is P_j / (Q_j - lam - R_j r_{j+1}), so |P_j| + rho^2 |R_j| <= rho (Q_j - level)
    carries |r| <= rho from each row to the one before.
    """
    n, level = source.first_cut(field, source.size - 1)
    diagonal, upper, lower = source.inputs

    def ratio(n: int) -> Any:
        try:
            Q = beyond(field, diagonal, n + 1) - level
            R, P = (beyond(field, Formula("abs", (x,)), n + 1, offset) for x, offset in ((upper, 0), (lower, -1)))
            return next((rho for rho in _RATIOS if (Q * rho - P - R * rho**2).sign() > 0), None)
        except (UndecidedError, NoBoundError):
            return None

    rho = ratio(n)
    if rho is None and ratio(FAR) is not None:
        while (rho := ratio(n)) is None:
            if (n := n + n // 2) > MOST_ROWS_IN_BALLS:
                raise ConvergenceError(f"the eigenvectors do not decay within the limit of {MOST_ROWS_IN_BALLS:,} rows")
    if rho is None and not field.trusting:
        raise PrecisionError("the infinite tail cannot be bounded: the eigenvectors may not decay geometrically")
    return n, level, rho


def infinite_pairs(source: InfiniteSpectrum, mode: Mode) -> tuple[Any, Any]:
    """(values, vectors as columns), or those and their errors. Floats choose the length, for balls too."""
    values = compute(source, mode)
    size = last = 1
    for lane in range(source.lanes if source.count else 0):
        field = BallField(source.shape, lane, source.is_complex, trusting=True)
        with working_precision(128):
            n, level, _ = _decay(source, field)
            end = source.deeper(field, n, level, _NEGLIGIBLE_BITS, source.inputs[2])
            size = max(size, end + 1)
            last = max(last, source.deeper(field, size, level, 128))
    require_memory(8 * source.lanes * source.count * last, f"eigenvectors of size {last:,}")
    task = InfiniteVectors(source, size, last)
    found = compute(task, mode if mode.floats else Mode(workers=mode.workers))
    arrays = list(found) if mode.error else [found]
    matters = ~(abs(arrays[0]).reshape(-1, size) < 2.0**-_NEGLIGIBLE_BITS).all(axis=0)
    size = int(np.flatnonzero(matters).max(initial=0)) + 1
    if not mode.floats:
        arrays = [compute(InfiniteVectors(source, size, last), mode)]
    if task.is_defective or task.cut.is_defective:
        warn("the matrix has no full set of eigenvectors, so some of them are repeated", RuntimeWarning)
    vectors = [np.moveaxis(array[..., :size], -1, len(source.shape)) for array in arrays]
    return ((values[0], vectors[0]), (values[1], vectors[1])) if mode.error else (values, vectors[0])


class InfiniteVectors(Eigenvectors):
    """The first size components of each vector. Doubles take them from the matrix cut after the row last."""

    source: InfiniteSpectrum

    def __init__(self, source: InfiniteSpectrum, size: int, last: int) -> None:
        super().__init__(source)
        Task.__init__(self, source.inputs, (*source.tail, size), source.shape)
        self.size, self.is_complex = size, source.is_complex
        self.cut = MatrixVectors(source.cut(last, self.indices))

    def floats(self, mode: Mode, scaled: bool) -> Estimate:
        self.cut.is_complex = self.is_complex
        whole = self.cut.floats(mode, scaled)

        def first_rows(array: Any) -> Any:
            return array.reshape(self.lanes, -1, self.cut.size)[..., : self.size].reshape(self.lanes, -1).copy()

        error = None if whole.error is None else first_rows(whole.error)
        return Estimate(first_rows(whole.value), error, first_rows(whole.doubtful))

    def balls(self, field: BallField, wanted: list[int], bits: int, previous: list[Any] | None) -> list[Any]:
        if self._lane is None or self._lane.field is not field:
            self._lane = _InfiniteLane(self, field)
        balls = super().balls(field, wanted, bits, previous)
        self.is_defective |= self._lane.task.is_defective
        return balls

    def entries(self, field: ExactField) -> tuple[list[Any], list[Any]]:
        """Of the first size rows, with the product that joins them to the rest."""
        diagonal, products = self.source.entries(field, self.size - 1)
        return diagonal[:-1], products

    def matrix(self, field: BallField) -> BallMatrix:
        return MatrixVectors(self.source.cut(self.size - 1)).matrix(field)


class _InfiniteLane(_Lane):
    """Its task is a copy, whose size is that of the finite matrix at the current precision."""

    task: InfiniteVectors

    def __init__(self, task: InfiniteVectors, field: BallField) -> None:
        super().__init__(copy.copy(task), field)
        self._least = task.size

    def prepare(self, indices: list[int]) -> None:
        source, field = self.task.source, self.field
        n, self._level, self._rho = _decay(source, field)
        last = max(source.deeper(field, n, self._level, ctx.prec // 2 + 8, source.inputs[2]), self._least)
        self.task.size = last + 1
        self.exact.cache_clear()
        self._Q, self._products = source.ball_entries(field, source.deeper(field, last, self._level, ctx.prec))
        super().prepare(indices)

    def _exact(self) -> ExactMinors | None:
        minors = super()._exact()
        if minors is None or minors.products[-1] == 0:
            return minors
        return None if self.field.trusting else _FiniteMinors(minors.diagonal, minors.products)

    def vector(self, index: int) -> Vector:
        lam, last, Q = self._values[index], self.task.size - 1, self._Q
        # The pivots of the tail, from its far end. The first is known within a factor of 2, and the steps contract.
        pivot = ((Q[-1] - self._level) / 2).union(Q[-1] - lam)
        for j in range(len(Q) - 2, last, -1):
            pivot = Q[j] - lam - self._products[j] / pivot
        if not pivot > 0:
            raise UndecidedError("the tail of an eigenvector could not be bounded")
        self._matrix.Q[last] = Q[last] - self._products[last] / pivot
        vector = super().vector(index)
        if self._rho is None or last not in vector:
            return vector
        # The squares after the last row sum to at most |v_last|^2 (rho^2 + rho^4 + ...).
        rest = abs(vector[last]).upper() ** 2 * self._rho**2 / (1 - self._rho**2)
        factor = (1 + rest.union(arb(0))).rsqrt()
        return {j: factor * x for j, x in vector.items()}


class _FiniteMinors(ExactMinors):
    """A minor through the last row takes in the tail, and so is no polynomial."""

    def all_vanish(self, lam: Any, owners: Sequence[range], others: Sequence[range] = ()) -> bool:
        last = len(self.diagonal) - 1
        return not any(last in stretch for stretch in (*owners, *others)) and super().all_vanish(lam, owners, others)
