"""The Heun equations as rows of data: ``p2 y'' + p1 y' + p0 y = 0``, with a monic p2 that is given by its roots."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

Polynomial = list[Any]  # The coefficients, from the constant one up, in any type of number.


@dataclass(frozen=True)
class Kind:
    """One equation, and which of its solutions is meant.

    The solution is 1 at start. If start is a root of p2 it is the one that is regular there; otherwise its slope is 0.
    """

    names: tuple[str, ...]
    start: int
    roots: Callable[..., list[Any]]  # The singular points, each as often as it is a root of p2.
    lower: Callable[..., tuple[Polynomial, Polynomial]]  # p1 and p0.

    def polynomials(self, *parameters: Any) -> tuple[Polynomial, Polynomial, Polynomial]:
        """p2, p1 and p0."""
        return monic(self.roots(*parameters)), *self.lower(*parameters)


def monic(roots: Sequence[Any]) -> Polynomial:
    """The product of z - root."""
    product = [1]
    for root in roots:
        product = [lower - root * same for lower, same in zip([0, *product], [*product, 0], strict=True)]
    return product


def _general(a: Any, q: Any, alpha: Any, beta: Any, gamma: Any, delta: Any) -> tuple[Polynomial, Polynomial]:
    total = alpha + beta + 1  # gamma + delta + epsilon
    return [a * gamma, delta - total - a * (gamma + delta), total], [-q, alpha * beta]


def _confluent(q: Any, alpha: Any, gamma: Any, delta: Any, epsilon: Any) -> tuple[Polynomial, Polynomial]:
    return [-gamma, gamma + delta - epsilon, epsilon], [-q, alpha]


def _plain(q: Any, alpha: Any, gamma: Any, delta: Any, epsilon: Any) -> tuple[Polynomial, Polynomial]:
    return [gamma, delta, epsilon], [-q, alpha]


def _maple_d(alpha: Any, beta: Any, gamma: Any, delta: Any) -> tuple[Polynomial, Polynomial]:
    """Maple's HeunD in the variable t = (1 + z)/(1 - z). The parameters must be of a type that divides exactly."""
    odd = gamma + 2 * alpha
    return [0, -alpha / 4, 1, -alpha / 4], [(odd - beta - delta) / 16, (beta - delta) / 8, -(odd + beta + delta) / 16]


_CONFLUENT = ("q", "alpha", "gamma", "delta", "epsilon")

KINDS = {
    "g": Kind(("a", "q", "alpha", "beta", "gamma", "delta"), 0, lambda a, *_: [0, 1, a], _general),
    "c": Kind(_CONFLUENT, 0, lambda *_: [0, 1], _confluent),
    "d": Kind(_CONFLUENT, 1, lambda *_: [0, 0], _plain),
    "b": Kind(_CONFLUENT, 0, lambda *_: [0], _plain),
    "t": Kind(_CONFLUENT, 0, lambda *_: [], _plain),
    "maple_d": Kind(("alpha", "beta", "gamma", "delta"), 1, lambda *_: [0, 0, 0], _maple_d),
}
