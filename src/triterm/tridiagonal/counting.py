"""Count the eigenvalues below a point, for a matrix with exact entries.

Up to 512 bits the count is made in C, and is exact for a matrix that is near by a stated bound. Beyond that it is
made in balls, and is exact for the matrix itself.
"""

from collections.abc import Callable
from itertools import chain
from math import prod

from flint import arb, ctx

from triterm._native.core import MINORS_MAX_WORDS, Minors

# The number of eigenvalues below x, and roughly |det(T - x)|; None if the count is in doubt.
Counter = Callable[[arb], tuple[int, arb] | None]

_ZERO, _ONE = arb(0), arb(1)


def jacobi_counter(diagonal: list[arb], products: list[arb], top: arb) -> tuple[Counter, arb]:
    """A counter for |x| <= top, and a bound on how far the eigenvalues that it counts are from the true ones.

    No entry of the matrix may exceed top.
    """

    def pivots(x: arb) -> list[arb]:
        d = diagonal[0] - x
        return [d] + [d := a - x - b / d for a, b in zip(diagonal[1:], products, strict=True)]

    counter, u = _counter(diagonal, [_ZERO, *products], ctx.prec + 4, pivots, is_chain=False)
    # Six roundings act on each of a_j and x, and four on b_j. So a row sum of the change is at most
    # 2 ((1 + u)^6 - 1) top + 2 ((1 + u)^2 - 1) top <= 17 u top, which bounds the move by Weyl's inequality.
    return counter, 17 * u * top


def chain_counter(rates: list[arb], bits: int) -> tuple[Counter, arb]:
    """A counter for x > 0, and an f such that the eigenvalues it counts are the true ones times [f, 1 / f]."""
    up, down = [*rates[::2], _ZERO], [_ZERO, *rates[1::2]]

    def pivots(x: arb) -> list[arb]:
        """The pivots are up_j + t_j. This form never adds up_j to down_j, and so keeps a tiny x."""
        t = -x
        rest = [t] + [t := e / (_ONE + q / t) - x for q, e in zip(up[:-1], down[1:], strict=True)]
        return [q + t_j for q, t_j in zip(up, rest, strict=True)]

    counter, u = _counter(down, up, min(bits, ctx.prec) + 8 + len(rates).bit_length(), pivots, is_chain=True)
    # Ten roundings act on each rate, and (1 - u)^k >= 1 - k u.
    return counter, (1 - 10 * len(rates) * u).max(_ZERO)


def _counter(
    first: list[arb], second: list[arb], bits: int, pivots: Callable[[arb], list[arb]], *, is_chain: bool
) -> tuple[Counter, arb]:
    """The quicker counter for the rows (first_j, second_j), and the relative size u of its roundings."""

    def in_balls(x: arb) -> tuple[int, arb] | None:
        # Sylvester: T - x has as many negative eigenvalues as negative pivots.
        values = pivots(x)
        size = abs(prod(values, start=_ONE))
        # A product that excludes zero has no factor that contains it.
        return (sum(map(_ZERO.__gt__, values)), size.mid()) if size > _ZERO else None

    def in_words(x: arb) -> tuple[int, arb] | None:
        try:
            result = minors.at(*x.man_exp())
        except OverflowError:
            return in_balls(x)
        return result and (result[0], arb(result[1]))

    words = max(5, (bits + 31) // 32 + 1)
    if words > MINORS_MAX_WORDS:
        return in_balls, _ZERO
    try:
        minors = Minors([x.man_exp() for x in chain.from_iterable(zip(first, second, strict=True))], words, is_chain)
    except OverflowError:
        return in_balls, _ZERO
    return in_words, arb(2) ** (32 - 32 * words)
