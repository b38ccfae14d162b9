"""The Heun functions with Maple's names and parameters. The change of parameters is exact."""

from typing import Any

from triterm.arithmetic.formula import Formula, lift
from triterm.heun.calls import Convention, evaluate


def _confluent(alpha: Formula, beta: Formula, gamma: Formula, delta: Formula, eta: Formula) -> tuple[Formula, ...]:
    q = ((beta + 1) * (alpha - gamma - 1) + 1) / 2 - eta
    return q, delta + alpha * (beta + gamma + 2) / 2, beta + 1, gamma + 1, alpha


def _biconfluent(alpha: Formula, beta: Formula, gamma: Formula, delta: Formula) -> tuple[Formula, ...]:
    return (delta + beta * (alpha + 1)) / 2, gamma - alpha - 2, alpha + 1, -beta, lift(-2)


def _triconfluent(alpha: Formula, beta: Formula, gamma: Formula) -> tuple[Formula, ...]:
    return -alpha, beta - 3, -gamma, lift(0), lift(-3)


_C = Convention("c", ("alpha", "beta", "gamma", "delta", "eta"), _confluent)
_B = Convention("b", ("alpha", "beta", "gamma", "delta"), _biconfluent)
_T = Convention("t", ("alpha", "beta", "gamma"), _triconfluent)


def HeunG(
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
    """Maple's ``HeunG``, which is `heun_g`.

    Examples
    --------
    >>> import triterm as tt
    >>> print(f"{tt.maple.HeunG(4, 2.25, 1.5, 1.5, 0.5, 2, -5):.12f}")
    0.111111111111
    """
    return evaluate("g", False, (a, q, alpha, beta, gamma, delta, z), digits, exact, error, workers, out)


def HeunGPrime(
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
    """The derivative of `HeunG` with respect to ``z``.

    Examples
    --------
    >>> import triterm as tt
    >>> print(f"{tt.maple.HeunGPrime(4, 2.25, 1.5, 1.5, 0.5, 2, -5):.12f}")
    0.024691358025
    """
    return evaluate("g", True, (a, q, alpha, beta, gamma, delta, z), digits, exact, error, workers, out)


def HeunC(
    alpha: Any,
    beta: Any,
    gamma: Any,
    delta: Any,
    eta: Any,
    z: Any,
    *,
    digits: int | None = None,
    exact: bool = False,
    error: bool = False,
    workers: int | None = None,
    out: Any = None,
) -> Any:
    """Maple's ``HeunC``: `heun_c` with ``q = ((beta + 1)(alpha - gamma - 1) + 1)/2 - eta``.

    The other parameters are ``delta + alpha (beta + gamma + 2)/2``, ``beta + 1``, ``gamma + 1`` and ``alpha``.

    Examples
    --------
    >>> import triterm as tt
    >>> print(f"{tt.maple.HeunC(1, 2, 3, 4, 5, -0.5):.12f}")
    0.337877202339
    """
    return evaluate(_C, False, (alpha, beta, gamma, delta, eta, z), digits, exact, error, workers, out)


def HeunCPrime(
    alpha: Any,
    beta: Any,
    gamma: Any,
    delta: Any,
    eta: Any,
    z: Any,
    *,
    digits: int | None = None,
    exact: bool = False,
    error: bool = False,
    workers: int | None = None,
    out: Any = None,
) -> Any:
    """The derivative of `HeunC` with respect to ``z``.

    Examples
    --------
    >>> import triterm as tt
    >>> print(f"{tt.maple.HeunCPrime(1, 2, 3, 4, 5, -0.5):.12f}")
    0.504840814944
    """
    return evaluate(_C, True, (alpha, beta, gamma, delta, eta, z), digits, exact, error, workers, out)


def HeunD(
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
    """Maple's ``HeunD``, with ``y(0) = 1``, ``y'(0) = 0`` and cuts on the real axis from -1 and 1 outwards.

    ``(z^2 - 1)^3 y'' - (alpha z^4 - 2 z^5 + 4 z^3 - alpha - 2 z) y' + (beta z^2 + (gamma + 2 alpha) z + delta) y = 0``.

    Examples
    --------
    >>> import triterm as tt
    >>> print(f"{tt.maple.HeunD(1, 2, 3, 4, 0.5):.12f}")
    2.153248858361
    """
    return evaluate("maple_d", False, (alpha, beta, gamma, delta, z), digits, exact, error, workers, out)


def HeunDPrime(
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
    """The derivative of `HeunD` with respect to ``z``.

    Examples
    --------
    >>> import triterm as tt
    >>> print(f"{tt.maple.HeunDPrime(1, 2, 3, 4, 0.5):.12f}")
    8.396119325663
    """
    return evaluate("maple_d", True, (alpha, beta, gamma, delta, z), digits, exact, error, workers, out)


def HeunB(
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
    """Maple's ``HeunB``: `heun_b` at ``((delta + beta (alpha + 1))/2, gamma - alpha - 2, alpha + 1, -beta, -2)``.

    Examples
    --------
    >>> import triterm as tt
    >>> print(f"{tt.maple.HeunB(1, 2, 3, 4, 0.5):.12f}")
    2.822345443012
    """
    return evaluate(_B, False, (alpha, beta, gamma, delta, z), digits, exact, error, workers, out)


def HeunBPrime(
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
    """The derivative of `HeunB` with respect to ``z``.

    Examples
    --------
    >>> import triterm as tt
    >>> print(f"{tt.maple.HeunBPrime(1, 2, 3, 4, 0.5):.12f}")
    6.266580387490
    """
    return evaluate(_B, True, (alpha, beta, gamma, delta, z), digits, exact, error, workers, out)


def HeunT(
    alpha: Any,
    beta: Any,
    gamma: Any,
    z: Any,
    *,
    digits: int | None = None,
    exact: bool = False,
    error: bool = False,
    workers: int | None = None,
    out: Any = None,
) -> Any:
    """Maple's ``HeunT``: `heun_t` at ``(-alpha, beta - 3, -gamma, 0, -3)``.

    Examples
    --------
    >>> import triterm as tt
    >>> print(f"{tt.maple.HeunT(1, 2, 3, 0.5):.12f}")
    0.805487204275
    """
    return evaluate(_T, False, (alpha, beta, gamma, z), digits, exact, error, workers, out)


def HeunTPrime(
    alpha: Any,
    beta: Any,
    gamma: Any,
    z: Any,
    *,
    digits: int | None = None,
    exact: bool = False,
    error: bool = False,
    workers: int | None = None,
    out: Any = None,
) -> Any:
    """The derivative of `HeunT` with respect to ``z``.

    Examples
    --------
    >>> import triterm as tt
    >>> print(f"{tt.maple.HeunTPrime(1, 2, 3, 0.5):.12f}")
    -1.021290237979
    """
    return evaluate(_T, True, (alpha, beta, gamma, z), digits, exact, error, workers, out)
