"""Exact pickles for the python-flint types that the library returns.

Stored pickles name the functions of this module, so their names and arguments never change.
"""

import copyreg
from typing import Any

from flint import acb, arb, fmpq_poly, fmpz_poly

Dyadic = tuple[int, int]


def ball_parts(ball: arb) -> tuple[Dyadic, Dyadic]:
    """The midpoint and the radius of a finite ball, each as (mantissa, exponent)."""
    middle, radius = ball.mid().man_exp(), ball.rad().man_exp()
    return (int(middle[0]), int(middle[1])), (int(radius[0]), int(radius[1]))


def make_arb(middle: Dyadic, radius: Dyadic) -> arb:
    """The ball with exactly these parts."""
    ball = arb(middle, radius)
    if ball_parts(ball)[1] == radius:
        return ball
    # Arb rounds a radius up by one unit of its 30 bits even where it fits, so ask for a little less.
    for lower in (1, 2, 3):
        shift = 31 - radius[0].bit_length()
        tighter = arb(middle, ((radius[0] << shift) - lower, radius[1] - shift))
        if ball_parts(tighter)[1] == radius:
            return tighter
    return ball


def _reduce_arb(ball: arb) -> tuple[Any, ...]:
    if ball.is_finite():
        return make_arb, ball_parts(ball)
    return (arb, (0, "inf")) if ball.mid().is_finite() else (arb, (str(float(ball.mid())),))


copyreg.pickle(arb, _reduce_arb)
copyreg.pickle(acb, lambda ball: (acb, (ball.real, ball.imag)))
copyreg.pickle(fmpz_poly, lambda poly: (fmpz_poly, (poly.coeffs(),)))
copyreg.pickle(fmpq_poly, lambda poly: (fmpq_poly, (poly.coeffs(),)))
