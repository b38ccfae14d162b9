"""The ten Heun functions, in Mathematica's order of arguments and normalisation."""

from typing import Any

from triterm.heun.calls import evaluate


def heun_g(
    a: Any,
    q: Any,
    alpha: Any,
    beta: Any,
    gamma: Any,
    delta: Any,
    z: Any,
    *,
    digits: int | None = None,
    exact: bool = False,
    error: bool = False,
    workers: int | None = None,
    out: Any = None,
) -> Any:
    """The general Heun function.

    It solves ``y'' + (gamma/z + delta/(z-1) + epsilon/(z-a)) y' + (alpha beta z - q) y / (z (z-1) (z-a)) = 0``,
    with ``epsilon = alpha + beta + 1 - gamma - delta``,
    and is regular at 0, with ``y(0) = 1``. Its cuts are ``[1, inf)`` and ``a [1, inf)``.

    The arguments are numbers or arrays, and broadcast. On a real cut the value is the limit from above, or from below
    for a float ``complex(x, -0.0)``; on another cut, from the side of larger argument. Besides the keywords of every
    call there is ``out``, an array for the floats. The other nine functions behave alike.

    Examples
    --------
    >>> import triterm as tt
    >>> print(f"{tt.heun_g(4, 2.25, 1.5, 1.5, 0.5, 2, -5):.12f}")
    0.111111111111
    """
    return evaluate("g", False, (a, q, alpha, beta, gamma, delta, z), digits, exact, error, workers, out)


def heun_g_prime(
    a: Any,
    q: Any,
    alpha: Any,
    beta: Any,
    gamma: Any,
    delta: Any,
    z: Any,
    *,
    digits: int | None = None,
    exact: bool = False,
    error: bool = False,
    workers: int | None = None,
    out: Any = None,
) -> Any:
    """The derivative of `heun_g` with respect to ``z``.

    Examples
    --------
    >>> import triterm as tt
    >>> print(f"{tt.heun_g_prime(4, 2.25, 1.5, 1.5, 0.5, 2, -5):.12f}")
    0.024691358025
    """
    return evaluate("g", True, (a, q, alpha, beta, gamma, delta, z), digits, exact, error, workers, out)


def heun_c(
    q: Any,
    alpha: Any,
    gamma: Any,
    delta: Any,
    epsilon: Any,
    z: Any,
    *,
    digits: int | None = None,
    exact: bool = False,
    error: bool = False,
    workers: int | None = None,
    out: Any = None,
) -> Any:
    """The confluent Heun function.

    It solves ``y'' + (gamma/z + delta/(z-1) + epsilon) y' + (alpha z - q) y / (z (z-1)) = 0``,
    and is regular at 0, with ``y(0) = 1``. Its cut is ``[1, inf)``.

    Examples
    --------
    >>> import triterm as tt
    >>> print(f"{tt.heun_c(1, 2, 3, 4, 5, -0.5):.12f}")
    1.234112291011
    """
    return evaluate("c", False, (q, alpha, gamma, delta, epsilon, z), digits, exact, error, workers, out)


def heun_c_prime(
    q: Any,
    alpha: Any,
    gamma: Any,
    delta: Any,
    epsilon: Any,
    z: Any,
    *,
    digits: int | None = None,
    exact: bool = False,
    error: bool = False,
    workers: int | None = None,
    out: Any = None,
) -> Any:
    """The derivative of `heun_c` with respect to ``z``.

    Examples
    --------
    >>> import triterm as tt
    >>> print(f"{tt.heun_c_prime(1, 2, 3, 4, 5, -0.5):.12f}")
    -0.644802874568
    """
    return evaluate("c", True, (q, alpha, gamma, delta, epsilon, z), digits, exact, error, workers, out)


def heun_d(
    q: Any,
    alpha: Any,
    gamma: Any,
    delta: Any,
    epsilon: Any,
    z: Any,
    *,
    digits: int | None = None,
    exact: bool = False,
    error: bool = False,
    workers: int | None = None,
    out: Any = None,
) -> Any:
    """The double confluent Heun function.

    It solves ``z^2 y'' + (gamma + delta z + epsilon z^2) y' + (alpha z - q) y = 0``,
    and has ``y(1) = 1`` and ``y'(1) = 0``. Its cut is ``(-inf, 0]``.

    Examples
    --------
    >>> import triterm as tt
    >>> print(f"{tt.heun_d(1, 2, 3, 4, 5, 2):.12f}")
    0.915753707523
    """
    return evaluate("d", False, (q, alpha, gamma, delta, epsilon, z), digits, exact, error, workers, out)


def heun_d_prime(
    q: Any,
    alpha: Any,
    gamma: Any,
    delta: Any,
    epsilon: Any,
    z: Any,
    *,
    digits: int | None = None,
    exact: bool = False,
    error: bool = False,
    workers: int | None = None,
    out: Any = None,
) -> Any:
    """The derivative of `heun_d` with respect to ``z``.

    Examples
    --------
    >>> import triterm as tt
    >>> print(f"{tt.heun_d_prime(1, 2, 3, 4, 5, 2):.12f}")
    -0.090626308863
    """
    return evaluate("d", True, (q, alpha, gamma, delta, epsilon, z), digits, exact, error, workers, out)


def heun_b(
    q: Any,
    alpha: Any,
    gamma: Any,
    delta: Any,
    epsilon: Any,
    z: Any,
    *,
    digits: int | None = None,
    exact: bool = False,
    error: bool = False,
    workers: int | None = None,
    out: Any = None,
) -> Any:
    """The biconfluent Heun function.

    It solves ``z y'' + (gamma + delta z + epsilon z^2) y' + (alpha z - q) y = 0``,
    and is regular at 0, with ``y(0) = 1``. It is entire.

    Examples
    --------
    >>> import triterm as tt
    >>> print(f"{tt.heun_b(1, 2, 3, 4, 5, 2):.12f}")
    0.968596425088
    """
    return evaluate("b", False, (q, alpha, gamma, delta, epsilon, z), digits, exact, error, workers, out)


def heun_b_prime(
    q: Any,
    alpha: Any,
    gamma: Any,
    delta: Any,
    epsilon: Any,
    z: Any,
    *,
    digits: int | None = None,
    exact: bool = False,
    error: bool = False,
    workers: int | None = None,
    out: Any = None,
) -> Any:
    """The derivative of `heun_b` with respect to ``z``.

    Examples
    --------
    >>> import triterm as tt
    >>> print(f"{tt.heun_b_prime(1, 2, 3, 4, 5, 2):.12f}")
    -0.094935129891
    """
    return evaluate("b", True, (q, alpha, gamma, delta, epsilon, z), digits, exact, error, workers, out)


def heun_t(
    q: Any,
    alpha: Any,
    gamma: Any,
    delta: Any,
    epsilon: Any,
    z: Any,
    *,
    digits: int | None = None,
    exact: bool = False,
    error: bool = False,
    workers: int | None = None,
    out: Any = None,
) -> Any:
    """The triconfluent Heun function.

    It solves ``y'' + (gamma + delta z + epsilon z^2) y' + (alpha z - q) y = 0``,
    and has ``y(0) = 1`` and ``y'(0) = 0``. It is entire.

    Examples
    --------
    >>> import triterm as tt
    >>> print(f"{tt.heun_t(1, 2, 3, 4, 5, 2):.12f}")
    0.939342868268
    """
    return evaluate("t", False, (q, alpha, gamma, delta, epsilon, z), digits, exact, error, workers, out)


def heun_t_prime(
    q: Any,
    alpha: Any,
    gamma: Any,
    delta: Any,
    epsilon: Any,
    z: Any,
    *,
    digits: int | None = None,
    exact: bool = False,
    error: bool = False,
    workers: int | None = None,
    out: Any = None,
) -> Any:
    """The derivative of `heun_t` with respect to ``z``.

    Examples
    --------
    >>> import triterm as tt
    >>> print(f"{tt.heun_t_prime(1, 2, 3, 4, 5, 2):.12f}")
    -0.091507263242
    """
    return evaluate("t", True, (q, alpha, gamma, delta, epsilon, z), digits, exact, error, workers, out)
