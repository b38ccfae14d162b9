"""Heun polynomials. With P_{n+1} = 0 the series ends just where q is an eigenvalue of its first n + 1 rows."""

import math
from typing import Any

import numpy as np
from flint import acb

from triterm.arithmetic.errors import UndecidedError, warn
from triterm.arithmetic.fields import BallField
from triterm.arithmetic.formula import ZERO
from triterm.arithmetic.immutable import Recipe
from triterm.arithmetic.inputs import parameter
from triterm.arithmetic.limits import integer, require_memory
from triterm.arithmetic.modes import PROMISE, Estimate, Mode, compute
from triterm.arithmetic.numbers import is_zero, to_ball
from triterm.heun.equations import ConfluentHeun, GeneralHeun
from triterm.recurrence.recurrence import Recurrence
from triterm.tridiagonal.spectrum import Spectrum
from triterm.tridiagonal.vectors import MatrixVectors

_SMALLEST = 1e-290  # Of a unit vector's components: below it they may have lost digits, or become 0.


class _Coefficients(MatrixVectors):
    """Eigenvectors whose first non-zero component is 1."""

    what = "a coefficient of a Heun polynomial"
    quiet_underflow = False

    def floats(self, mode: Mode, scaled: bool) -> Estimate:
        estimate = super().floats(Mode(error=True, workers=mode.workers), scaled)
        assert estimate.error is not None
        value, error = estimate.value.reshape(-1, self.size), estimate.error.reshape(-1, self.size)
        doubtful = estimate.doubtful.reshape(-1, self.size)
        first = value[:, :1].copy()
        with np.errstate(all="ignore"):
            doubt = error[:, :1] / abs(first)
            doubtful |= ~(doubt <= PROMISE / 2) | (abs(value) < _SMALLEST).any(axis=1, keepdims=True)
            value /= first
            error[:] = error / abs(first) + (doubt + 2.0**-51) * abs(value)
        value[:, 0], error[:, 0] = 1, 0
        return estimate

    def balls(self, field: BallField, wanted: list[int], bits: int, previous: list[Any] | None) -> list[Any]:
        rows = sorted({position // self.size for position in wanted})
        unit = super().balls(field, [row * self.size + j for row in rows for j in range(self.size)], bits, None)
        vectors = {row: _from_one(unit[k * self.size : (k + 1) * self.size]) for k, row in enumerate(rows)}
        return [vectors[position // self.size][position % self.size] for position in wanted]


def _from_one(vector: list[Any]) -> list[Any]:
    if vector[0] is None:
        return vector
    first = next(j for j, entry in enumerate(vector) if not is_zero(entry))
    if vector[first].contains(0):
        raise UndecidedError("the lowest coefficient of a polynomial could not be told from zero")
    return [*vector[:first], to_ball(1), *(entry / vector[first] for entry in vector[first + 1 :])]


def _polynomials(at_zero: Recurrence, sign: int, n: int, mode: Mode) -> Any:
    """at_zero is the recurrence for q = 0, and Q_j changes by -sign q."""
    require_memory(40 * math.prod(at_zero._shape) * (n + 1) ** 2, f"{n + 1:,} polynomials")
    R, Q, P = (formula * sign for formula in (at_zero._R, at_zero._Q, at_zero._P))
    spectrum = Spectrum(Q, R, P.at(1), n + 1, None, at_zero._shape)
    spectrum.what = "a value of q"
    task = _Coefficients(spectrum)
    q, rows = compute(spectrum, mode), compute(task, mode)
    if task.is_defective:
        warn("a multiple value of q has fewer polynomials than its multiplicity, so some repeat", RuntimeWarning)
    (q, q_error), (rows, rows_error) = (q, rows) if mode.error else ((q, None), (rows, None))
    # A real matrix has real vectors for its real eigenvalues, and those come with an imaginary part of exactly 0.
    if not task.is_complex and all(is_zero(value.imag) for value in q.flat):
        q, rows = _real(q), _real(rows)
    return ((q, rows), (q_error, rows_error)) if mode.error else (q, rows)


def _real(array: Any) -> Any:
    if array.dtype != object:
        return np.ascontiguousarray(array.real)
    return np.frompyfunc(lambda ball: ball.real if isinstance(ball, acb) else ball, 1, 1)(array)


def heun_g_polynomials(
    n: int,
    a: Any,
    beta: Any,
    gamma: Any,
    delta: Any,
    *,
    digits: int | None = None,
    exact: bool = False,
    error: bool = False,
    workers: int | None = None,
) -> Any:
    """Every ``q`` for which the general Heun equation with ``alpha = -n`` has a polynomial solution of degree <= n.

    Returns
    -------
    q : array of n + 1 values
        Ascending: by real part, then by imaginary part. Real if the parameters and all its values are.
    coefficients : array of shape (n + 1, n + 1)
        Row ``k`` is the polynomial of ``q[k]``, from degree 0 up. Its first non-zero coefficient is 1, so it is
        `heun_g` wherever that exists.

    Examples
    --------
    >>> import triterm as tt
    >>> q, coefficients = tt.heun_g_polynomials(1, a=4, beta=3, gamma=1, delta=1)
    >>> q.round(6)  # -5 - sqrt(13) and -5 + sqrt(13)
    array([-8.605551, -1.394449])
    """
    n = integer(n, "n")
    return _polynomials(
        GeneralHeun(a, 0, -n, beta, gamma, delta).recurrence(), -1, n, Mode(digits, exact, error, workers)
    )


def heun_c_polynomials(
    n: int,
    gamma: Any,
    delta: Any,
    epsilon: Any,
    *,
    digits: int | None = None,
    exact: bool = False,
    error: bool = False,
    workers: int | None = None,
) -> Any:
    """The same as `heun_g_polynomials`, for the confluent equation with ``alpha = -n epsilon``.

    Examples
    --------
    >>> import triterm as tt
    >>> q, coefficients = tt.heun_c_polynomials(1, gamma=1, delta=1, epsilon=2)
    >>> q.round(6)
    array([-1.414214,  1.414214])
    """
    n = integer(n, "n")
    given = {"gamma": gamma, "delta": delta, "epsilon": epsilon}
    formulas = [parameter(value, name).formula for name, value in given.items()]
    equation = ConfluentHeun._derived((ZERO, formulas[2] * -n, *formulas), Recipe(ConfluentHeun, given))
    return _polynomials(equation.recurrence(), 1, n, Mode(digits, exact, error, workers))
