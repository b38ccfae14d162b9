"""Eigenvectors as a task: doubles from the kernel, and balls for what it leaves."""

from functools import cache
from itertools import groupby
from typing import Any

import numpy as np
from flint import arb, ctx
from numpy.typing import NDArray

from triterm.arithmetic.errors import NotRationalError, UndecidedError, warn
from triterm.arithmetic.fields import BallField, ExactField, NumericField
from triterm.arithmetic.limits import require_memory
from triterm.arithmetic.modes import Estimate, Mode, Task, compute
from triterm.arithmetic.numbers import to_ball
from triterm.arithmetic.progress import tracked
from triterm.arithmetic.sampling import Sampling
from triterm.arithmetic.threads import run_jobs
from triterm.tridiagonal.blocks import BallMatrix, ExactMinors
from triterm.tridiagonal.eigenspace import Eigenspace, Vector
from triterm.tridiagonal.inclusion import ComplexSpectrum
from triterm.tridiagonal.mirror import mend_by_halves
from triterm.tridiagonal.spectrum import Eigenvalues, Spectrum
from triterm.tridiagonal.twisted import Columns, Starts, fill_vectors

_ZERO = arb(0)
_BITS_OF_A_TIE = 600  # For floats, irrational blocks share an eigenvalue if this precision cannot tell theirs apart.


class Eigenvectors(Task):
    """The vectors of the eigenvalues that a source selects, one after another. A subclass gives the matrix."""

    what = "an eigenvector"
    quiet_underflow = True

    def __init__(self, source: Eigenvalues) -> None:
        super().__init__(source.inputs, (*source.tail, source.size), source.shape)
        self.source, self.size = source, source.size
        self.indices = source.selection.indices[source.selection.order]
        self.is_defective = False
        self._lane: _Lane | None = None

    @property
    def complex_result(self) -> bool:
        return self.is_complex or self.source.complex_result

    def columns(self, sampling: Sampling) -> Columns | None:
        """The matrix for the kernel, or None if doubles cannot hold it."""
        raise NotImplementedError

    def exact_twists(self, columns: Columns) -> Any:
        """A twist for each of the first eigenvalues, as far as those are known to be exact in doubles."""
        return ()

    def entries(self, field: ExactField) -> tuple[list[Any], list[Any]]:
        """The diagonal, and the products R_j P_{j+1}."""
        raise NotImplementedError

    def matrix(self, field: BallField) -> BallMatrix:
        raise NotImplementedError

    def pairs(self, mode: Mode) -> tuple[Any, Any]:
        """(values, vectors as columns), or those and their errors."""
        require_memory(400 * self.size + 8 * self.lanes * self.count, f"eigenvectors of size {self.size:,}")
        values, vectors = compute(self.source, mode), compute(self, mode)
        if self.is_defective:
            warn("the matrix has no full set of eigenvectors, so some of them are repeated", RuntimeWarning)
        axis = len(self.shape)
        if mode.error:
            return (values[0], np.moveaxis(vectors[0], -1, axis)), (values[1], np.moveaxis(vectors[1], -1, axis))
        return values, np.moveaxis(vectors, -1, axis)

    def _starts(self, sampling: Sampling, columns: Columns, workers: int | None) -> Starts | None:
        """The eigenvalues in doubles. In a real spectrum the nearest others are those of the next indices."""
        if sampling.lanes.start in self.source.complex_lanes:
            return self._complex_starts(sampling, workers)
        sides = [self.indices - 1, self.indices + 1]
        near = np.unique(np.concatenate([self.indices, *sides]).clip(0, self.size - 1))
        found = self.source.selecting(range(self.size) if len(near) == self.size else near).solve(sampling, workers)
        if found is None:
            return None
        (values, errors), own = found, np.searchsorted(near, self.indices)
        with np.errstate(all="ignore"):
            steps = np.diff(values)
            gaps = np.minimum(np.append(np.inf, steps - errors[:-1]), np.append(steps - errors[1:], np.inf))
        twists = np.append(self.exact_twists(columns), -1).astype(np.int64)
        return Starts(values[own], errors[own], gaps[own], twists[np.minimum(self.indices, len(twists) - 1)])

    def _complex_starts(self, sampling: Sampling, workers: int | None) -> Starts | None:
        found = self.source.selecting(range(self.size)).solve(sampling, workers)
        if found is None:
            return None
        (values, errors), own = found, self.indices
        with np.errstate(all="ignore"):
            gaps = [np.delete(abs(values - values[k]) - errors, k).min(initial=np.inf) for k in own]
        return Starts(values[own], errors[own], np.array(gaps), np.full(len(own), -1, np.int64))

    def floats(self, mode: Mode, scaled: bool) -> Estimate:
        shape = (self.lanes, len(self.indices), self.size)
        value = np.zeros(shape, complex if self.complex_result else float)
        error, doubtful = np.zeros(shape) if mode.error else None, np.ones(shape, bool)
        seconds = 3e-8 * self.count
        by_lane = self.lanes > 1 and seconds < 0.02
        workers = 1 if by_lane else mode.workers

        def solve(lane: int, monitor: Any) -> None:
            sampling = Sampling(self.shape, slice(lane, lane + 1), self.is_complex)
            columns = self.columns(sampling)
            starts = columns and self._starts(sampling, columns, workers)
            if columns and starts:
                errors = None if error is None else error[lane]
                doubtful[lane, fill_vectors(columns, starts, value[lane], errors, workers)] = False

        run_jobs(solve, range(self.lanes), mode.workers if by_lane else 1, seconds * self.lanes, "parameters")

        def flat(array: NDArray[Any]) -> NDArray[Any]:
            return array.reshape(self.lanes, -1)

        return Estimate(flat(value), None if error is None else flat(error), flat(doubtful))

    def balls(self, field: BallField, wanted: list[int], bits: int, previous: list[Any] | None) -> list[Any]:
        require_memory(2000 * self.size + 300 * len(wanted), f"{len(wanted):,} components in balls")
        if self._lane is None or self._lane.field is not field:
            self._lane = _Lane(self, field)
        groups = [(k, list(positions)) for k, positions in groupby(wanted, lambda position: position // self.size)]
        self._lane.prepare(sorted({int(self.indices[k]) for k, _ in groups}))
        balls: list[Any] = []
        undecided = None
        for k, positions in tracked(groups, "proving eigenvectors"):
            rows = [position % self.size for position in positions]
            try:
                vector = self._lane.vector(int(self.indices[k]))
            except UndecidedError as problem:
                undecided = problem
                balls += [None] * len(rows)
            else:
                for position, j in zip(positions, rows, strict=True):
                    if field.trusting and _is_negligible(vector, j):
                        self._lane.nodes.add(position)
                        vector[j] = arb(0, vector[j].abs_upper())
                    balls.append(vector.get(j, _ZERO))
        if undecided and all(ball is None for ball in balls):
            raise undecided
        return balls

    def zeros(self, field: ExactField, wanted: list[int]) -> dict[int, Any]:
        return {}  # The nodes are proved along with their vectors.

    def tolerated(self, field: BallField, position: int, ball: Any) -> bool:
        return self._lane is not None and position in self._lane.nodes


def _is_negligible(vector: Vector, j: int) -> bool:
    """Whether a component may be 0, and is too small beside both its neighbours to matter in doubles."""
    ball = vector.get(j, _ZERO)
    if ball.is_zero() or not ball.contains(0):
        return False
    return all(abs(ball) * 2**64 < abs(vector.get(i, _ZERO)) for i in (j - 1, j + 1))


class _Lane:
    """The proofs for one matrix, with what they keep from one precision to the next."""

    def __init__(self, task: Eigenvectors, field: BallField) -> None:
        self.task, self.field = task, field
        self.exact = cache(self._exact)
        self.nodes: set[int] = set()  # The positions that floats may round to 0.
        self._guesses: dict[int, Any] = {}

    def _exact(self) -> ExactMinors | None:
        field = self.field
        try:
            return ExactMinors(
                *self.task.entries(NumericField(field.shape, field.lane, field.allow_complex, field.trusting))
            )
        except NotRationalError:
            return None

    def prepare(self, indices: list[int]) -> None:
        """Start again at the current precision."""
        self._matrix = self.task.matrix(self.field)
        self._values: dict[int, Any] = {}
        self._shared: dict[int, tuple[Eigenspace, list[int]]] = {}
        self._enclose(indices)

    def _enclose(self, indices: Any) -> None:
        if missing := [index for index in indices if index not in self._values]:
            guesses = [self._guesses[index] for index in missing] if self._guesses.keys() >= set(missing) else None
            balls = self.task.source.enclose(self.field, np.array(missing, np.int64), ctx.prec - 16, guesses)
            self._values.update(zip(missing, balls, strict=True))
            self._guesses.update(self._values)

    def vector(self, index: int) -> Vector:
        if index not in self._shared and (proof := self.task.source.complex_proof(self.field)):
            self._share_complex(proof, index)
        if index not in self._shared:
            neighbours = [self._values[other] for other in (index - 1, index + 1) if other in self._values]
            if len(self._matrix.blocks) == 1 and any(map(self._values[index].overlaps, neighbours)):
                raise UndecidedError("an eigenvalue could not be told from its neighbours")
            space = Eigenspace(self._matrix, self._values[index], self.exact, not self.field.trusting)
            if len(space.owners) == 1:
                return space.unit_vector(space.owners)
            self._share(space, index)
        space, sources = self._shared[index]
        return space.unit_vector(sources)

    def _share(self, space: Eigenspace, index: int) -> None:
        """Deal out the vectors of an eigenvalue of several blocks among its indices."""
        count = len(space.owners)
        if self._is_tie() or space.is_shared_exactly():
            # Its indices are count in a row, and each of their balls holds it; so if only count do, these are they.
            near = range(max(index - count + 1, 0), min(index + count, self.task.size))
            self._enclose(near)
            equal = [other for other in near if self._values[other].overlaps(space.lam)]
            if len(equal) == count:
                return self._deal(space, equal)
        raise UndecidedError("the eigenvalues of two blocks could neither be told apart nor be shown to be equal")

    def _share_complex(self, proof: ComplexSpectrum, index: int) -> None:
        """The same, where equal eigenvalues may stand anywhere, and may be multiple within a block."""
        lam = proof.ball(index)
        space = Eigenspace(self._matrix, lam, self.exact, not self.field.trusting)
        equal = [other for other in range(self.task.size) if proof.ball(other).overlaps(lam)]
        # Each owner's root is among these labels; so if there are no more labels than owners, all are lam.
        labels = {proof.labels[other] for other in equal}
        if self._is_tie() or (len(labels) == len(space.owners) and space.is_shared_exactly()):
            self._deal(space, equal)
        elif len(space.owners) == 1 and not self.field.trusting:  # The balls hold the vector of each root in lam.
            self._deal(space, [index])
        else:
            raise UndecidedError("two eigenvalues could neither be told apart nor be shown to be equal")

    def _is_tie(self) -> bool:
        return self.field.trusting and ctx.prec >= _BITS_OF_A_TIE and self.exact() is None

    def _deal(self, space: Eigenspace, equal: list[int]) -> None:
        basis = space.basis()
        self.task.is_defective |= len(basis) < len(equal)
        self._shared.update({other: (space, basis[k % len(basis)]) for k, other in enumerate(equal)})


class MatrixVectors(Eigenvectors):
    """The vectors of tridiag(-lower, diagonal, -upper)."""

    source: Spectrum

    def __init__(self, source: Spectrum) -> None:
        super().__init__(source)
        source.keeps_proofs = True

    def columns(self, sampling: Sampling) -> Columns | None:
        Q, R, P = self.source.columns(sampling, self.complex_result)
        return (Q, R, P) if all(np.isfinite(column).all() for column in (Q, R, P)) else None

    def floats(self, mode: Mode, scaled: bool) -> Estimate:
        self.source.is_complex = self.is_complex  # A function of the index may have turned out to be complex.
        found = super().floats(mode, scaled)
        if found.doubtful.any():
            with np.errstate(under="ignore"):
                mend_by_halves(self.source, found, lambda half: MatrixVectors(half).floats(mode, scaled))
        return found

    def entries(self, field: ExactField) -> tuple[list[Any], list[Any]]:
        return self.source.entries(field)

    def matrix(self, field: BallField) -> BallMatrix:
        Q, products = ([to_ball(entry) for entry in column] for column in self.entries(field))
        R, P = (field.values(formula, range(self.size - 1)) for formula in (self.source.upper, self.source.lower))
        return BallMatrix(Q, products, R, P)
