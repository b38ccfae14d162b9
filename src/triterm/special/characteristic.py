"""Each function expands its equation in a basis of one parity, and takes an eigenvalue of that infinite recurrence."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from triterm.arithmetic.errors import shown
from triterm.arithmetic.formula import COMPLEX, INDEX, ONE, Formula, broadcast, lift
from triterm.arithmetic.inputs import is_array, naming, parameter, pointwise, scalar
from triterm.arithmetic.modes import Mode, compute
from triterm.arithmetic.numbers import Rational
from triterm.tridiagonal.infinite import MOST_ROWS, InfiniteSpectrum

Problem = tuple[Formula, Formula, int]  # The diagonal, the products, and the index of the eigenvalue.
_HIGHEST_ORDER = MOST_ROWS // 2
_FIRST_ROW = ONE.window(0, 0)


def _mathieu(q: Formula, m: int, sign: int) -> Problem:
    """DLMF 28.4.5 to 28.4.8, in cos(kx) for the sign 1 and sin(kx) for -1, with k of the parity of m."""
    lowest = 1 if m % 2 else 1 - sign
    k = 2 * INDEX + lowest
    diagonal = k * k + _FIRST_ROW * sign * q if lowest == 1 else k * k
    return diagonal, (_FIRST_ROW + 1) * (q * q) if lowest == 0 else q * q, (m - lowest) // 2


def _spheroidal(square: Formula, m: int, n: int) -> Problem:
    """Abramowitz and Stegun 21.7.3, in the Legendre functions P_k^m with k of the parity of n."""
    k = 2 * INDEX + (m + (n - m) % 2)
    diagonal = k * (k + 1) + (2 * k * (k + 1) - (2 * m * m + 1)) / ((2 * k - 1) * (2 * k + 3)) * square
    top = (k + (1 + m)) * (k + (2 + m)) * (k + (1 - m)) * (k + (2 - m))
    return diagonal, top / ((2 * k + 1) * (2 * k + 3) * (2 * k + 3) * (2 * k + 5)) * (square * square), (n - m) // 2


def _orders(given: Any, name: str, lowest: int = 0) -> NDArray[np.int64]:
    """Whole numbers of any type, as SciPy takes 2.0 for 2."""
    array = np.asarray(given) if hasattr(given, "__array__") else np.array(given, dtype=object)
    distinct, places = np.unique(array, return_inverse=True) if array.dtype.kind in "iuf" else (array.ravel(), None)
    orders = []
    for entry in distinct.tolist():
        with naming(name):
            order = scalar(entry)
        if not (isinstance(order, Rational) and order.denominator == 1 and lowest <= order <= _HIGHEST_ORDER):
            raise ValueError(f"{name} must be a whole number from {lowest} to {_HIGHEST_ORDER:,}, not {shown(entry)}")
        orders.append(int(order.numerator))
    checked = np.array(orders, np.int64)
    return (checked if places is None else checked[places]).reshape(array.shape)


def _values(problem: Callable[..., Problem], orders: list[NDArray[np.int64]], x: Any, name: str, mode: Mode) -> Any:
    """Broadcast the orders against x. The points of one order are the lanes of one recurrence."""
    argument = (pointwise if mode.floats else parameter)(x, name)
    if argument.formula.traits & COMPLEX:
        raise ValueError(f"{name} must be real")
    shape = broadcast(argument.formula.shape, *(order.shape for order in orders))
    given = np.broadcast_to(argument.given if is_array(argument.given) else np.array(argument.given), shape).ravel()
    value = np.full((1 + mode.error, len(given)), math.nan, float if mode.floats else object)
    keys = np.ravel_multi_index(np.broadcast_arrays(*orders), [_HIGHEST_ORDER + 1] * len(orders))
    keys = np.broadcast_to(keys, shape).ravel()
    points = np.flatnonzero(np.isfinite(given)) if given.dtype.kind == "f" else np.arange(len(given))
    points = points[np.argsort(keys[points], kind="stable")]
    for group in np.split(points, np.flatnonzero(np.diff(keys[points])) + 1) if len(points) else ():
        own = map(int, np.unravel_index(keys[group[0]], [_HIGHEST_ORDER + 1] * len(orders)))
        diagonal, products, index = problem(parameter(given[group], name).formula, *own)
        value[:, group] = compute(InfiniteSpectrum(diagonal, products, lift(1), index, ()), mode)
    results = tuple(row.reshape(shape)[()] for row in value)
    return results if mode.error else results[0]


def _spheroidal_orders(m: Any, n: Any) -> list[NDArray[np.int64]]:
    orders = [_orders(m, "m"), _orders(n, "n")]
    broadcast(orders[0].shape, orders[1].shape)
    if (orders[1] < orders[0]).any():
        raise ValueError("n must be at least m")
    return orders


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
    37.462613226028196397
    """
    return _values(lambda q, m: _mathieu(q, m, 1), [_orders(m, "m")], q, "q", Mode(digits, exact, error, workers))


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
    return _values(lambda q, m: _mathieu(q, m, -1), [_orders(m, "m", 1)], q, "q", Mode(digits, exact, error, workers))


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
    >>> tt.special.pro_cv(0, 0, [0, 1, 500]).round(4)
    array([  0.    ,   0.319 , 499.2496])
    """
    mode = Mode(digits, exact, error, workers)
    return _values(lambda c, m, n: _spheroidal(c * c, m, n), _spheroidal_orders(m, n), c, "c", mode)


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
    mode = Mode(digits, exact, error, workers)
    return _values(lambda c, m, n: _spheroidal(-(c * c), m, n), _spheroidal_orders(m, n), c, "c", mode)
