"""Eigenvalues of a tridiagonal matrix given by formulas: the choice of solver, in floats and in balls."""

import copy
from functools import partial
from itertools import groupby, pairwise
from typing import Any, Self

import numpy as np
from flint import arb
from numpy.typing import NDArray

from triterm.arithmetic.errors import UndecidedError
from triterm.arithmetic.fields import BallField, ExactField
from triterm.arithmetic.formula import INEXACT, Formula
from triterm.arithmetic.inputs import coefficient, is_array, length_of
from triterm.arithmetic.limits import require_memory
from triterm.arithmetic.modes import Estimate, Mode, Task, compute
from triterm.arithmetic.numbers import is_complex, to_ball
from triterm.arithmetic.precision import working_precision
from triterm.arithmetic.sampling import Sampling
from triterm.arithmetic.threads import run_jobs
from triterm.tridiagonal.aberth import ScaledMatrix
from triterm.tridiagonal.bisection import jacobi_eigenvalues
from triterm.tridiagonal.inclusion import ComplexSpectrum, largest_entry
from triterm.tridiagonal.products import products_of
from triterm.tridiagonal.selection import Selection
from triterm.tridiagonal.sturm import enclose_jacobi, exact_inertia
from triterm.tridiagonal.twisted import wide_column

Doubles = NDArray[np.float64]


class Eigenvalues(Task):
    """The selected eigenvalues of one matrix in each lane. A subclass solves for sorted, distinct indices."""

    what = "an eigenvalue"

    def __init__(self, inputs: tuple[Formula, ...], size: int, index: Any, shape: tuple[int, ...]) -> None:
        require_memory(48 * size, f"a matrix of size {size:,}")
        self.selection = Selection(index, size)
        super().__init__(inputs, self.selection.shape, shape)
        self.size = size
        self.complex_lanes: set[int] = set()  # Those found so far whose spectrum is not real by its structure.

    @property
    def complex_result(self) -> bool:
        return bool(self.complex_lanes)

    def selecting(self, indices: Any) -> Self:
        """The same matrix, for a call of solve with other indices."""
        other = copy.copy(self)
        other.selection = Selection(indices, self.size)
        return other

    def solve(self, sampling: Sampling, workers: int | None) -> tuple[NDArray[Any], Doubles] | None:
        """Values and errors in doubles, or None if doubles cannot hold the matrix."""
        raise NotImplementedError

    def enclose(self, field: BallField, indices: Any, bits: int, guesses: list[Any] | None) -> list[Any]:
        raise NotImplementedError

    def complex_proof(self, field: BallField) -> ComplexSpectrum | None:
        """What enclose has used for the lane, if its spectrum is complex."""
        return None

    def floats(self, mode: Mode, scaled: bool) -> Estimate:
        value, error = np.zeros((self.lanes, self.count), complex), np.full((self.lanes, self.count), np.inf)
        seconds = 1e-9 * self.size * len(self.selection.indices)
        by_lane = self.lanes > 1 and seconds < 0.02  # Small matrices gain nothing from threads of their own.

        def solve(lane: int, monitor: Any) -> None:
            found = self.solve(
                Sampling(self.shape, slice(lane, lane + 1), self.is_complex), 1 if by_lane else mode.workers
            )
            if found is not None:
                value[lane], error[lane] = found[0][self.selection.order], found[1][self.selection.order]

        run_jobs(solve, range(self.lanes), mode.workers if by_lane else 1, seconds * self.lanes, "parameters")
        return Estimate(value if self.complex_result else value.real.copy(), error, ~np.isfinite(error))

    def balls(self, field: BallField, wanted: list[int], bits: int, previous: list[Any] | None) -> list[Any]:
        require_memory(1000 * self.size, f"a matrix of {self.size:,} balls")
        indices, first, order = self.selection.of(wanted)
        balls = self.enclose(field, indices, bits, None if previous is None else [previous[k] for k in first])
        return [balls[k] for k in order]


class Spectrum(Eigenvalues):
    """The matrix with diagonal_j, and upper_j and lower_j beside it. Only the products upper_j lower_j matter."""

    def __init__(
        self, diagonal: Formula, upper: Formula, lower: Formula, size: int, index: Any, shape: tuple[int, ...]
    ) -> None:
        super().__init__((diagonal, upper, lower), size, index, shape)
        self.diagonal, self.upper, self.lower = diagonal, upper, lower
        self.keeps_proofs = False  # Eigenvectors must find each lane's eigenvalues in the same order again.
        self._norms: dict[int, Any] = {}
        self._proofs: dict[int, ComplexSpectrum] = {}
        self._ties: dict[int, list[range]] = {}

    def solve(self, sampling: Sampling, workers: int | None) -> tuple[NDArray[Any], Doubles] | None:
        diagonal = _doubles(sampling, self.diagonal, self.size)
        upper = _doubles(sampling, self.upper, self.size - 1)
        lower = upper if self.lower is self.upper else _doubles(sampling, self.lower, self.size - 1)
        if not np.isfinite(np.concatenate((diagonal, upper, lower))).all():
            return None
        if not self._looks_real(sampling, diagonal, upper, lower):
            return self._solve_complex(sampling, workers)
        with np.errstate(over="ignore", under="ignore"):
            coupling = np.where(abs(upper) == abs(lower), abs(upper), np.sqrt(abs(upper)) * np.sqrt(abs(lower)))
        value, error = jacobi_eigenvalues(
            np.ascontiguousarray(diagonal.real), coupling, self.selection.indices, workers
        )
        # Weyl's inequality, for the rounding of the entries.
        return value, error + 2.0**-53 * abs(diagonal).max() + 2.0**-50 * coupling.max(initial=0)

    def _looks_real(self, sampling: Sampling, diagonal: Any, upper: Any, lower: Any) -> bool:
        """Whether the diagonal is real and no product is negative, unless by a part too small to matter in doubles."""
        if not self.is_complex:
            return not (np.sign(upper) * np.sign(lower) < 0).any()
        with np.errstate(all="ignore"):
            phases = np.exp(1j * (np.angle(upper) + np.angle(lower)))[(upper != 0) & (lower != 0)]
            if (abs(diagonal.imag) > 2.0**-90 * abs(diagonal.real)).any() or (abs(phases - 1) > 2.0**-40).any():
                return False
        hermitian = all(map(_holds_doubles, (self.upper, self.lower))) and (upper == lower.conj()).all()
        if not diagonal.imag.any() and (hermitian or not (upper.imag.any() or lower.imag.any())):
            return True
        try:
            with working_precision(160):  # Whether a product is real is an exact question.
                columns = self.entries(BallField(self.shape, sampling.lanes.start, True, trusting=True))
                return all(not is_complex(x) or to_ball(x).imag.contains(0) for column in columns for x in column)
        except UndecidedError:
            return False

    def _solve_complex(self, sampling: Sampling, workers: int | None) -> tuple[NDArray[Any], Doubles]:
        require_memory(1000 * self.size, f"a complex spectrum of size {self.size:,}")
        self.complex_lanes.add(sampling.lanes.start)
        values, errors, ties = ScaledMatrix.of(*self.columns(sampling, True)).eigenvalues(workers)
        if self.keeps_proofs:
            ends = np.flatnonzero(np.diff(ties, prepend=-1, append=-1)).tolist()
            runs = [range(first, last) for first, last in pairwise(ends) if last - first > 1]
            self._ties[sampling.lanes.start] = [run for run in runs if errors[run.start] < np.inf]
        return values[self.selection.indices], errors[self.selection.indices]

    def columns(self, sampling: Sampling, as_complex: bool) -> tuple[Doubles, Doubles, Doubles]:
        """The diagonal, upper and lower entries in double-double."""
        return (
            wide_column(sampling, self.diagonal, self.size, as_complex),
            wide_column(sampling, self.upper, self.size - 1, as_complex),
            wide_column(sampling, self.lower, self.size - 1, as_complex),
        )

    def entries(self, field: ExactField) -> tuple[list[Any], list[Any]]:
        """The diagonal and the products, each of a real type where it is proved real."""
        diagonal = field.raw(self.diagonal, range(self.size))
        products = products_of(field, self.upper, self.lower, range(self.size - 1))
        for column in (diagonal, products):
            column[:] = [x.real if is_complex(x) and x.imag == 0 else x for x in column]
        return diagonal, products

    def _is_real(self, field: ExactField, diagonal: list[Any], products: list[Any]) -> bool:
        """Whether the matrix is proved similar to a real symmetric one, block by block."""
        if field.lane in self.complex_lanes or any(map(is_complex, (*diagonal, *products))):
            return False
        if self.lower is self.upper and not any(map(is_complex, field.raw(self.upper, range(self.size - 1)))):
            return True
        return all(b >= 0 for b in products)

    def complex_proof(self, field: BallField) -> ComplexSpectrum | None:
        return self._proofs.get(field.lane)

    def _finite_entries(self, field: BallField) -> tuple[list[Any], list[Any]]:
        diagonal, products = self.entries(field)
        if not all(to_ball(entry).is_finite() for entry in (*diagonal, *products)):
            raise UndecidedError("an entry could not be bounded; a divisor may be zero")
        return diagonal, products

    def enclose(self, field: BallField, indices: Any, bits: int, guesses: list[Any] | None) -> list[Any]:
        if field.lane not in self._proofs:
            entries = self._finite_entries(field)
            diagonal, products = ([to_ball(entry) for entry in column] for column in entries)
            self._norms[field.lane] = largest_entry(diagonal, products)
            if self._is_real(field, *entries):
                return self._enclose_real(diagonal, products, indices, bits, guesses)
            if not self.keeps_proofs:
                self._proofs.clear()
            self.complex_lanes.add(field.lane)
            self._proofs[field.lane] = ComplexSpectrum(
                partial(self._finite_entries, field),
                bool(self.traits & INEXACT),
                field.trusting,
                self._ties.get(field.lane, []),
            )
        return self._proofs[field.lane].enclose(indices.tolist(), bits)

    def _enclose_real(
        self, diagonal: list[arb], products: list[arb], indices: Any, bits: int, guesses: list[Any] | None
    ) -> list[Any]:
        balls = enclose_jacobi(diagonal, products, indices, bits, guesses)
        if all(d.is_zero() for d in diagonal) and all(b > 0 or b.is_zero() for b in products):
            # The spectrum is symmetric about 0, and a run of L positive products has ceil(L/2) negative eigenvalues.
            runs = groupby(b > 0 for b in products)
            negative = sum((len(list(run)) + 1) // 2 for positive, run in runs if positive)
            return [
                arb(0) if negative <= k < self.size - negative else ball for k, ball in zip(indices, balls, strict=True)
            ]
        return balls

    def zeros(self, field: ExactField, wanted: list[int]) -> dict[int, Any]:
        if field.lane in self.complex_lanes:
            return {}  # Its exact zeros are proved along with the rest.
        negative, zero = exact_inertia(*([field.element(entry) for entry in column] for column in self.entries(field)))
        indices = self.selection.indices[self.selection.order]
        return {k: arb(0) for k in wanted if negative <= indices[k] < negative + zero}

    def tolerated(self, field: BallField, position: int, ball: Any) -> bool:
        return bool(ball.rad() * 2**50 < self._norms[field.lane])


def _holds_doubles(formula: Formula) -> bool:
    return (
        _holds_doubles(formula.args[0])
        if formula.op in ("named", "at")
        else formula.op == "table" and formula.data.array.dtype != object
    )


def _doubles(sampling: Sampling, formula: Formula, count: int) -> NDArray[Any]:
    return sampling.doubles(formula, count)[0]


def eigvals_tridiagonal(
    diagonal: Any,
    lower: Any,
    upper: Any = None,
    index: Any = None,
    *,
    digits: int | None = None,
    exact: bool = False,
    error: bool = False,
    workers: int | None = None,
) -> Any:
    """Eigenvalues of a tridiagonal matrix, in ascending order; complex ones by real part, then imaginary.

    The result is real if the diagonal is real and no product ``lower[j] * upper[j]`` is complex or negative.
    Otherwise it is complex. Real parts that agree to the accuracy of the result count as equal.

    Parameters
    ----------
    diagonal : sequence of n numbers
    lower, upper : sequences of n - 1 numbers
        The entries below and above the diagonal. Without ``upper`` the matrix is symmetric.
    index : int, range, slice or list, optional
        Which eigenvalues, counted from 0; a negative index counts from the end. An int gives a scalar.
    digits, exact, error, workers
        The arithmetic, as on every call.

    Returns
    -------
    ndarray or scalar
        Floats are within 1e-12 of the largest absolute row sum of the symmetrised matrix.

    Examples
    --------
    >>> import triterm as tt
    >>> tt.eigvals_tridiagonal([2, 2, 2], [-1, -1]).round(6)
    array([0.585786, 2.      , 3.414214])
    >>> print(tt.eigvals_tridiagonal([2, 2, 2], [-1, -1], index=0, digits=30).str(30, radius=False))
    0.585786437626904951198311275790
    >>> tt.eigvals_tridiagonal([1, 1], [-4], [1]).round(6)
    array([1.-2.j, 1.+2.j])
    """
    mode = Mode(digits, exact, error, workers)
    given = {"diagonal": diagonal, "lower": lower} | ({} if upper is None else {"upper": upper})
    for name, value in given.items():
        if not is_array(value):
            raise TypeError(f"{name} must be a sequence of numbers, not {type(value).__name__}")
    arguments = {name: coefficient(value, name, {}) for name, value in given.items()}
    size = length_of(arguments["diagonal"]) or 0
    if size == 0:
        raise ValueError("diagonal must not be empty")
    for name in list(arguments)[1:]:
        if length_of(arguments[name]) != size - 1:
            raise ValueError(
                f"{name} must have {size - 1} entries, one fewer than diagonal, not {length_of(arguments[name])}"
            )
    formulas = [argument.formula for argument in arguments.values()]
    return compute(Spectrum(formulas[0], formulas[-1], formulas[1], size, index, ()), mode)
