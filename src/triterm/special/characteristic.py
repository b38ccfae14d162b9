"""Each function expands its equation in a basis of one parity, and takes an eigenvalue of that infinite recurrence."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from triterm.arithmetic.errors import shown
from triterm.arithmetic.formula import COMPLEX, INDEX, ONE, Formula, broadcast
from triterm.arithmetic.inputs import naming, parameter, pointwise, scalar
from triterm.arithmetic.modes import Mode, compute
from triterm.arithmetic.numbers import Rational
from triterm.arithmetic.sampling import Sampling
from triterm.arithmetic.symbolic import is_sympy
from triterm.tridiagonal.infinite import MOST_ROWS, InfiniteSpectrum
from triterm.tridiagonal.tables import Table

Doubles = NDArray[np.float64]
Integers = NDArray[np.int64]
_HIGHEST_ORDER = MOST_ROWS // 2
_FIRST_ROW = ONE.window(0, 0)


@dataclass(frozen=True)
class _Family:
    """The matrices with the diagonal base + slope x and the products weight x^2.

    floor(n, x) is at most min(Q_j) - 2 max(sqrt(b_j)) over j > n, so that any level below it meets the criterion.
    """

    base: Formula
    slope: Formula | None
    weight: Formula
    floor: Callable[[int, Doubles], Doubles]


@lru_cache(4)
def _mathieu(family: int) -> _Family:
    """DLMF 28.4.5 to 28.4.8. The families 0 and 1 are in cos(kx) from that k; 2 and 3 in sin(kx), from k = 2 and 1."""
    first = (0, 1, 2, 1)[family]
    k = 2 * INDEX + first
    slope = _FIRST_ROW * (2 - family) if family % 2 else None
    return _Family(
        k * k, slope, _FIRST_ROW + 1 if family == 0 else ONE, lambda n, q: (2 * n + 2 + first) ** 2 - 2 * abs(q)
    )


@lru_cache(128)
def _spheroidal(family: int) -> _Family:
    """Abramowitz and Stegun 21.7.3, in every other Legendre function P_k^m. The family is 2m + (k - m) mod 2."""
    m = family // 2
    k = 2 * INDEX + (m + family % 2)
    slope = (2 * k * (k + 1) - (2 * m * m + 1)) / ((2 * k - 1) * (2 * k + 3))
    top = (k + (1 + m)) * (k + (2 + m)) * (k + (1 - m)) * (k + (2 - m))

    def floor(n: int, x: Doubles) -> Doubles:
        # The slope is a_k + a_{k+1} and the weight a_{k+1} a_{k+2}, with a_k = 1/4 + (1/4 - m^2)/(4k^2 - 1).
        k = 2 * n + 2 + m + family % 2
        least, most = sorted((0.25, 0.25 + (0.25 - m * m) / (4 * k * k - 1)))
        return k * (k + 1) + 2 * np.where(x > 0, least - most, 2 * most) * x

    return _Family(k * (k + 1), slope, top / ((2 * k + 1) * (2 * k + 3) * (2 * k + 3) * (2 * k + 5)), floor)


class _Spectrum(InfiniteSpectrum):
    """In floats a family needs no analysis of its tail, and keeps its rows from one call to the next."""

    def __init__(self, family: _Family, x: Formula, indices: Integers) -> None:
        diagonal = family.base if family.slope is None else family.base + family.slope * x
        super().__init__(diagonal, family.weight * (x * x), ONE, indices, ())
        self._family, self._x = family, x

    def tables(self) -> tuple[Table, Table]:
        return Table(self.diagonal, False, recurs=True), Table(self.inputs[1], True, recurs=True)

    def criterion(self, lanes: slice) -> Callable[[int, Doubles], bool]:
        x = Sampling(self.shape, lanes, False).doubles(self._x, 1)[:, 0]

        def holds(n: int, levels: Doubles) -> bool:
            with np.errstate(all="ignore"):  # The margin is for rounding.
                fails = levels + 2.0**-48 * (abs(levels) + abs(x)) >= self._family.floor(n, x)
            return not fails.any()

        return holds


def _orders(given: Any, name: str, lowest: int = 0) -> Integers:
    """Whole numbers of any type, as SciPy takes 2.0 for 2."""
    array = np.asarray(given) if hasattr(given, "__array__") else np.array(given, dtype=object)
    distinct, places = np.unique(array, return_inverse=True) if array.dtype.kind in "iuf" else (array.ravel(), None)
    orders = []
    for entry in distinct.tolist():
        with naming(name):
            order = scalar(int(entry) if is_sympy(entry) and entry.is_Integer else entry)
        if not (isinstance(order, Rational) and order.denominator == 1 and lowest <= order <= _HIGHEST_ORDER):
            raise ValueError(f"{name} must be a whole number from {lowest} to {_HIGHEST_ORDER:,}, not {shown(entry)}")
        orders.append(int(order.numerator))
    checked = np.array(orders, np.int64)
    return (checked if places is None else checked[places]).reshape(array.shape)


def _groups(keys: Integers, members: Integers) -> list[Integers]:
    """The members, split by their keys."""
    members = members[np.argsort(keys[members], kind="stable")]
    return np.split(members, np.flatnonzero(np.diff(keys[members])) + 1) if len(members) else []


def _distinct(numbers: Integers) -> tuple[Integers, Integers]:
    """numpy.unique with its inverse, without sorting."""
    lowest = numbers.min()
    is_present = np.bincount(numbers - lowest) > 0
    return lowest + np.flatnonzero(is_present), (np.cumsum(is_present) - 1)[numbers - lowest]


def _values(
    spectrum: Callable[[int, Formula, Integers], _Spectrum], family: Any, index: Any, x: Any, name: str, mode: Mode
) -> Any:
    """The eigenvalues of spectrum(family, x, index), with all three broadcast. The x of a family are its lanes."""
    argument = (pointwise if mode.floats else parameter)(x, name)
    if argument.formula.traits & COMPLEX:
        raise ValueError(f"{name} must be real")
    given = np.asarray(argument.given, None if isinstance(argument.given, np.ndarray) else object)
    shape = broadcast(given.shape, np.shape(family))
    family, index, point = (
        np.broadcast_to(part, shape).ravel() for part in (family, index, np.arange(given.size).reshape(given.shape))
    )
    given = given.ravel()
    value = np.full((1 + mode.error, len(point)), math.nan, float if mode.floats else object)
    wanted = np.flatnonzero(np.isfinite(given[point])) if given.dtype.kind == "f" else np.arange(len(point))
    pending = _groups(family, wanted)
    while pending:
        group = pending.pop()
        (points, lane), (indices, place) = _distinct(point[group]), _distinct(index[group])
        if len(points) * len(indices) > 2 * len(group):  # Too few of all the pairs are wanted.
            pending += _groups(index, group)
            continue
        found = compute(spectrum(int(family[group[0]]), parameter(given[points], name).formula, indices), mode)
        for row, part in zip(value, found if mode.error else [found], strict=True):
            row[group] = part[lane, place]
    results = tuple(row.reshape(shape)[()] for row in value)
    return results if mode.error else results[0]


def _mathieu_spectrum(family: int, q: Formula, indices: Integers) -> _Spectrum:
    return _Spectrum(_mathieu(family), q, indices)


def _spheroidal_values(sign: int, m: Any, n: Any, c: Any, mode: Mode) -> Any:
    m, n = _orders(m, "m"), _orders(n, "n")
    broadcast(m.shape, n.shape)
    if (n < m).any():
        raise ValueError("n must be at least m")
    return _values(
        lambda family, c, indices: _Spectrum(_spheroidal(family), c * c if sign > 0 else -(c * c), indices),
        2 * m + (n - m) % 2,
        (n - m) // 2,
        c,
        "c",
        mode,
    )


def mathieu_a(
    m: Any, q: Any, *, digits: int | None = None, exact: bool = False, error: bool = False, workers: int | None = None
) -> Any:
    """The ``a`` for which ``y'' + (a - 2q cos 2x) y = 0`` has the even periodic solution ``ce_m(x, q)``.

    Parameters
    ----------
    m : int or array
        The order, from 0.
    q : real number or array
        Of either sign. It broadcasts with ``m``.

    Examples
    --------
    >>> import triterm as tt
    >>> print(tt.special.mathieu_a(5, 21, digits=20).str(20, radius=False))
    37.462613226028196396
    """
    m = _orders(m, "m")
    return _values(_mathieu_spectrum, m % 2, m // 2, q, "q", Mode(digits, exact, error, workers))


def mathieu_b(
    m: Any, q: Any, *, digits: int | None = None, exact: bool = False, error: bool = False, workers: int | None = None
) -> Any:
    """The ``a`` for which ``y'' + (a - 2q cos 2x) y = 0`` has the odd periodic solution ``se_m(x, q)``.

    Parameters
    ----------
    m : int or array
        The order, from 1.
    q : real number or array
        Of either sign. It broadcasts with ``m``.

    Examples
    --------
    >>> import triterm as tt
    >>> tt.special.mathieu_b([1, 2, 3], 5).round(6)
    array([-5.790081,  2.09946 ,  9.236328])
    """
    m = _orders(m, "m", 1)
    return _values(_mathieu_spectrum, 2 + m % 2, (m - 1) // 2, q, "q", Mode(digits, exact, error, workers))


def pro_cv(
    m: Any,
    n: Any,
    c: Any,
    *,
    digits: int | None = None,
    exact: bool = False,
    error: bool = False,
    workers: int | None = None,
) -> Any:
    """The prolate spheroidal eigenvalue, which is ``n(n + 1)`` at ``c = 0``.

    With it, ``((1 - x^2) y')' + (lam - c^2 x^2 - m^2/(1 - x^2)) y = 0`` has a solution that is bounded on [-1, 1] and
    has ``n - m`` zeros inside.

    Parameters
    ----------
    m, n : int or array
        The order and the degree, with ``0 <= m <= n``.
    c : real number or array
        All three broadcast.

    Examples
    --------
    >>> import triterm as tt
    >>> tt.special.pro_cv(0, 0, [0, 1, 10]).round(4)
    array([0.    , 0.319 , 9.2283])
    """
    return _spheroidal_values(1, m, n, c, Mode(digits, exact, error, workers))


def obl_cv(
    m: Any,
    n: Any,
    c: Any,
    *,
    digits: int | None = None,
    exact: bool = False,
    error: bool = False,
    workers: int | None = None,
) -> Any:
    """The oblate spheroidal eigenvalue: that of `pro_cv`, with ``-c^2`` for ``c^2``.

    Examples
    --------
    >>> import triterm as tt
    >>> tt.special.obl_cv(1, [1, 2, 3], 2).round(6)
    array([ 1.118553,  4.222747, 10.163245])
    """
    return _spheroidal_values(-1, m, n, c, Mode(digits, exact, error, workers))
