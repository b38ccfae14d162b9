"""Complex spectra in doubles: the matrix as the kernel takes it, its iteration on threads, and the order of values."""

import math
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from triterm._native.core import ABERTH_ROUNDS, Monitor, Piece
from triterm.arithmetic.modes import PROMISE
from triterm.arithmetic.threads import run_jobs
from triterm.arithmetic.wide import Wide, WideComplex

Doubles = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Indices = NDArray[np.int64]

_CHUNK = 256
_SECONDS_PER_ROW = 3e-9  # for one step of one eigenvalue
_FEW = 32
_CLUSTER = 2.0**-45
_NEGLIGIBLE = 2.0**-212  # A smaller product is a coupling below the rounding of double-doubles.


class ScaledMatrix:
    """A matrix over 2^power, whose symmetrised entries are at most about 1.

    Each row of a column is (re.hi, re.lo, im.hi, im.lo). Product number j joins the rows j - 1 and j.
    """

    def __init__(self, diagonal: Doubles, products: Doubles, power: int) -> None:
        self.diagonal, self.power = diagonal, power
        self.products = np.zeros((len(diagonal) + 1, 4))
        self.products[1:-1] = products
        self.is_real = not (diagonal[:, 2].any() or products[:, 2].any())
        sizes = np.hypot(self.products[:, 0], self.products[:, 2])
        self.products[sizes < _NEGLIGIBLE] = 0
        self.cuts = np.flatnonzero(sizes < _NEGLIGIBLE)
        self.norm = (np.hypot(diagonal[:, 0], diagonal[:, 2]) + np.sqrt(sizes[:-1]) + np.sqrt(sizes[1:])).max()

    @classmethod
    def of(cls, diagonal: Doubles, upper: Doubles, lower: Doubles) -> "ScaledMatrix":
        """From finite columns of any magnitude."""
        sizes = [abs(column).max(axis=1) for column in (diagonal, upper, lower)]
        with np.errstate(under="ignore"):
            power = math.frexp(max(sizes[0].max(), (np.sqrt(sizes[1]) * np.sqrt(sizes[2])).max(initial=0)))[1]
            above, below = (np.frexp(size)[1][:, None] for size in sizes[1:])
            product = _wide(np.ldexp(upper, -above)) * _wide(np.ldexp(lower, -below)) if len(upper) else _wide(upper)
            products = np.hstack((product.re.hi, product.re.lo, product.im.hi, product.im.lo))
            return cls(np.ldexp(diagonal, -power), np.ldexp(products, above + below - 2 * power), power)

    def roots(self, workers: int | None) -> tuple[Complexes, Doubles]:
        """Its eigenvalues in no order, and their estimated errors."""
        values = self.diagonal[:, 0] + 1j * self.diagonal[:, 2]
        errors = np.zeros(len(values))
        for k in np.flatnonzero(np.diff(self.cuts) > 1).tolist():
            block = _Rows(self, values, int(self.cuts[k]), int(self.cuts[k + 1]), workers)
            block.solve()
            errors[block.rows] = block.polish(PROMISE / 16 * self.norm)
        return values, errors + 2.0**-52 * abs(values) + 2.0**-100 * self.norm

    def eigenvalues(self, workers: int | None) -> tuple[Complexes, Doubles, Indices]:
        """Values and errors of the matrix as it was given, in order; and the number of each one's tie.

        The values in a tie have real parts that their errors cannot tell apart, and are given the same one.
        The error is infinite for all of them if one misses the promise.
        """
        found, errors = self.roots(workers)
        order = np.argsort(found.real - errors, kind="stable")
        found, errors = found[order], errors[order]
        is_first = np.append(True, (found.real - errors)[1:] > np.maximum.accumulate(found.real + errors)[:-1])
        firsts, ties = np.flatnonzero(is_first), np.cumsum(is_first) - 1
        common = found.real[np.lexsort((errors, ties))[firsts]]  # that of the best value in the tie
        common[abs(common) <= np.minimum.reduceat(errors, firsts)] = 0
        order = np.lexsort((found.imag, ties))
        found, errors = found[order], errors[order]
        imag = found.imag
        if self.is_real:  # A tie holds the conjugate of each of its values, as far from its other end.
            mirror = (firsts + np.append(firsts[1:], len(found)) - 1)[ties] - np.arange(len(found))
            imag, errors = (imag - imag[mirror]) / 2, np.maximum(errors, errors[mirror])
        values = common[ties] + 1j * np.where(abs(imag) <= errors, 0, imag)
        errors = errors + abs(values - found)
        order = np.lexsort((values.imag, ties))
        values, errors = values[order], errors[order]
        with np.errstate(over="ignore", under="ignore"):
            values = np.ldexp(values.view(float), self.power).view(complex)
            good = (errors <= PROMISE / 2 * self.norm) & np.isfinite(values) & (self.power > -1000)
            errors = np.where(np.logical_and.reduceat(good, firsts)[ties], np.ldexp(errors, self.power), np.inf)
        return values, errors, ties


def _wide(column: Doubles) -> WideComplex:
    planes = np.zeros((2, 3, len(column), 1))
    planes[:, :2, :, 0] = column.T.reshape(2, 2, -1)
    return WideComplex(Wide(planes[0]), Wide(planes[1]))


class _Rows:
    """The rows [first, last), and their part of the values. Each step reads only the values before it."""

    def __init__(self, matrix: ScaledMatrix, values: Complexes, first: int, last: int, workers: int | None) -> None:
        self.matrix, self.values, self.workers = matrix, values, workers
        self.rows = np.arange(first, last, dtype=np.int64)
        self.piece = Piece(matrix.diagonal, matrix.products, values.view(float), first, last)

    def solve(self) -> None:
        """Pieces that are small enough are a job each; above them, the jobs are parts of a step."""
        size, first = len(self.rows), int(self.rows[0])
        depth = ((size - 1) // _CHUNK).bit_length()
        levels = [[first + (size * k >> level) for k in range(2**level + 1)] for level in range(depth, -1, -1)]

        def part(ends: tuple[int, int]) -> _Rows:
            return _Rows(self.matrix, self.values, *ends, self.workers)

        def solve(ends: tuple[int, int], monitor: Monitor) -> None:
            part(ends).piece.solve(monitor)

        run_jobs(solve, list(pairwise(levels[0])), self.workers, 8 * _SECONDS_PER_ROW * _CHUNK * size, "eigenvalues")
        for level in levels[1:]:
            for piece in map(part, pairwise(level)):
                piece.iterate(piece.rows, False)

    def polish(self, tolerance: float) -> Doubles:
        """Do what double-doubles can for the values whose errors are above the tolerance, and return all errors."""
        errors = self.errors(self.rows, False)
        for is_retry in (False, True):
            poor = np.flatnonzero(errors > tolerance)
            if not len(poor) or (is_retry and len(poor) > _FEW):
                break
            if is_retry:  # Two may have settled on one root. Their errors say how far away the one they missed is.
                self.values[self.rows[poor]] += np.minimum(errors[poor], 2.0**-10) * np.exp(1j * poor)
            self.iterate(self.rows[poor], True)
            errors = self.errors(self.rows, True)
            if errors.max() > tolerance and (spread := self.spread_errors()).max() < errors.max():
                errors = spread
        return errors

    def iterate(self, active: Indices, extended: bool) -> None:
        for _ in range(ABERTH_ROUNDS):
            if len(active):
                active = self._step(active, extended)

    def _step(self, active: Indices, extended: bool) -> Indices:
        after, settled = np.empty(len(active), complex), np.empty(len(active), np.uint8)
        self._in_parts(
            lambda part, monitor: self.piece.step(
                active[part], extended, after[part].view(float), settled[part], monitor
            ),
            len(active),
        )
        self.values[active] = after
        return active[settled == 0]

    def errors(self, chosen: Indices, extended: bool) -> Doubles:
        errors = np.empty(len(chosen))
        self._in_parts(
            lambda part, monitor: self.piece.estimate(chosen[part], extended, errors[part], monitor), len(chosen)
        )
        return errors

    def spread_errors(self) -> Doubles:
        """The estimate fails where doubles are too coarse to keep values apart, so take it on a circle around those."""
        values = self.values[self.rows]
        reach = _CLUSTER * self.matrix.norm
        groups = np.zeros(len(values), np.int64)
        for part in (values.real, values.imag):
            order = np.lexsort((part, groups))
            is_first = np.append(True, (np.diff(part[order]) > reach) | (np.diff(groups[order]) > 0))
            groups[order] = np.cumsum(is_first)
        for group in np.split(order, np.flatnonzero(is_first)[1:]):
            if len(group) > 1:
                centre, turns = values[group].mean(), np.exp(2j * np.pi * np.arange(len(group)) / len(group))
                radius = 1.25 * abs(values[group] - centre).max() + max(reach / 16, 2.0**-53 * len(group) * abs(centre))
                self.values[self.rows[group]] = centre + radius * turns
        errors: Doubles = self.errors(self.rows, True) + abs(self.values[self.rows] - values)
        self.values[self.rows] = values
        return errors

    def _in_parts(self, work: Any, count: int) -> None:
        parts = [slice(start, start + _CHUNK) for start in range(0, count, _CHUNK)]
        run_jobs(work, parts, self.workers, _SECONDS_PER_ROW * count * len(self.rows), "eigenvalues")
