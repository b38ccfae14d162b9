"""The minors of the unreduced blocks of T - lam in balls, and what exact arithmetic can add about their zeros."""

from collections.abc import Sequence
from functools import reduce
from itertools import pairwise
from typing import Any

from flint import arb

from triterm.arithmetic import tree
from triterm.arithmetic.numbers import is_zero
from triterm.tridiagonal.polynomials import Polynomial, gcd, in_balls, polynomial, quotient

_ZERO, _ONE = arb(0), arb(1)


class BallMatrix:
    """T = tridiag(-P, Q, -R), where R[j] and P[j] stand between the rows j and j + 1.

    A stretch is a range of rows, rising or falling, from one end of a block.
    """

    def __init__(self, Q: list[Any], products: list[Any], R: list[Any], P: list[Any]) -> None:
        self.Q, self.products, self.R, self.P = Q, products, R, P
        cuts = [j + 1 for j, (r, p) in enumerate(zip(R, P, strict=True)) if is_zero(r) or is_zero(p)]
        self.blocks = [range(*ends) for ends in pairwise([0, *cuts, len(Q)])]

    def minors(self, stretch: range, lam: Any) -> list[Any]:
        """det(T - lam) in the first 0, 1, ... rows of the stretch."""
        steps = [
            (self.Q[j] - lam, -b, _ONE, _ZERO) for j, b in zip(stretch, _before(self.products, stretch), strict=True)
        ]
        return [minor for minor, _ in tree.prefixes(steps, (_ONE, _ZERO))]


class ChainMatrix(BallMatrix):
    """Minus the generator with the rates (up_0, down_1, up_1, ...)."""

    def __init__(self, rates: list[arb]) -> None:
        P, R = rates[::2], rates[1::2]
        self.up, self.down = [*P, _ZERO], [_ZERO, *R]
        super().__init__(*chain_entries(rates), R, P)

    def minors(self, stretch: range, lam: Any) -> list[Any]:
        """With s_j = d_{j+1} - up_j d_j the minors d_j obey s_j = down_j s_{j-1} - lam d_j, which keeps a tiny lam."""
        ahead, behind = (self.up, self.down)[:: stretch.step]
        steps = [(ahead[j] - lam, behind[j], -lam, behind[j]) for j in stretch]
        return [minor for minor, _ in tree.prefixes(steps, (_ONE, _ONE))]


def chain_entries(rates: list[Any]) -> tuple[list[Any], list[Any]]:
    """The diagonal and the products of minus the generator."""
    up, down = rates[::2], rates[1::2]
    return [a + b for a, b in zip([*up, 0], [0, *down], strict=True)], [a * b for a, b in zip(up, down, strict=True)]


def between(column: list[Any], stretch: range) -> list[Any]:
    """The entries of an off-diagonal that join each row of the stretch to the next."""
    return [column[min(pair)] for pair in pairwise(stretch)]


def _before(products: list[Any], stretch: range) -> list[Any]:
    return [0, *between(products, stretch)]


class ExactMinors:
    """The minors of a matrix with a diagonal and products that are rational or Gaussian, as polynomials in lam."""

    def __init__(self, diagonal: list[Any], products: list[Any]) -> None:
        self.diagonal, self.products = diagonal, products
        self._polynomials: dict[range, Polynomial] = {}
        self._cofactors: dict[tuple[range, ...], list[Polynomial]] = {}

    def polynomial(self, stretch: range) -> Polynomial:
        if stretch not in self._polynomials:
            one, zero = polynomial(1), polynomial(0)
            pairs = zip(stretch, _before(self.products, stretch), strict=True)
            steps = [(polynomial(self.diagonal[j], -1), polynomial(-b), one, zero) for j, b in pairs]
            self._polynomials[stretch] = tree.product(steps)[0]
        return self._polynomials[stretch]

    def all_vanish(self, lam: Any, owners: Sequence[range], others: Sequence[range] = ()) -> bool:
        """Whether lam, a root of the minor of at least one owner, is proved a root of those of all owners and others.

        With g the gcd of them all: p(lam) = 0 and (p / g)(lam) != 0 give g(lam) = 0.
        """
        key = (*owners, range(0), *others)
        if key not in self._cofactors:
            common = reduce(gcd, map(self.polynomial, (*owners, *others)))
            self._cofactors[key] = [quotient(self.polynomial(owner), common) for owner in owners]
        return all(abs(in_balls(cofactor)(lam)) > 0 for cofactor in self._cofactors[key])
