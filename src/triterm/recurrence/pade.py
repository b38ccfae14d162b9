"""The rational approximation to exp(x) that the C core steps with."""

import functools
import math

import numpy as np
from flint import acb, fmpz_poly
from numpy.typing import NDArray

from triterm.arithmetic.precision import working_precision

_POLES = 12  # With two zeros fewer: then |r(x)| <= 1 in the left half-plane, and r falls as 1/x^2 (Ehle, 1973).


@functools.cache
def wide_pade_factors() -> NDArray[np.float64]:
    """Rows of tt_wide_factor. Each has a conjugate pair of poles over a pair of zeros, and the value 1 at x = 0.

    As one sum of partial fractions the approximant would cancel by 10^6; each of these factors cancels by about 10.
    """

    def upper_roots(degree: int, sign: int) -> list[acb]:
        terms = [sign**k * math.factorial(2 * _POLES - 2 - k) * math.comb(degree, k) for k in range(degree + 1)]
        return sorted(
            (root for root, _ in fmpz_poly(terms).complex_roots() if root.imag > 0), key=lambda root: -float(root.imag)
        )

    rows = []
    with working_precision(192):
        for pole, zero in zip(upper_roots(_POLES, -1), [*upper_roots(_POLES - 2, 1), None], strict=True):
            top = 1 if zero is None else (1 - pole / zero) * (1 - pole / zero.conjugate())
            residue = top / (1 - pole / pole.conjugate())
            numbers = acb(1 - 2 * residue.real), residue, pole
            rows.append([[complex(number), complex(number - complex(number))] for number in numbers])
    return np.array(rows).view(float)


@functools.cache
def pade_factors() -> NDArray[np.float64]:
    """Rows of tt_factor: the same in doubles, with the value at x = 0 still exactly 1."""
    _, residue, pole = wide_pade_factors()[..., :2].transpose(1, 0, 2)
    return np.column_stack([1 - 2 * residue[:, 0], residue, pole])
