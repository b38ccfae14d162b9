"""Terms of recurrences beside SciPy, Numba and Python integers. Usage: python benchmarks/terms.py [WORD ...]"""

from functools import partial

import numba
import numpy as np
from harness import Row, growth, main, race, target
from scipy.special import legendre_p

import triterm as tt


def legendre(x):
    return tt.Recurrence("j+1", "(2j+1)x", "j", params={"x": x})


def agree(ours, theirs):
    """Legendre polynomials are at most 1, and the peers do not correct their rounding errors."""
    return np.allclose(ours, theirs, rtol=0, atol=1e-10)


def legendre_at_many_points():
    x = np.linspace(-1, 1, 16_000)
    peers = {"scipy.special.legendre_p": lambda: legendre_p(1000, x)[0]}
    return race(lambda: legendre(x).term(1000, workers=1), peers, agree, target(2, 1.3))


@numba.njit
def plain_loop(R, Q, P):
    terms = np.empty(len(R))
    previous, current = 0.0, 1.0
    for j in range(len(R)):
        terms[j] = current
        previous, current = current, (Q[j] * current - P[j] * previous) / R[j]
    return terms


def terms_from_arrays(with_construction):
    n = 10**6
    j = np.arange(n, dtype=float)
    arrays = j + 1, (2 * j + 1) * 0.3, j
    built = tt.Recurrence(*arrays)

    def ours():
        return (tt.Recurrence(*arrays) if with_construction else built).terms(n, workers=1)

    return race(ours, {"the plain loop under Numba": partial(plain_loop, *arrays)}, agree, 1)


def apery(index):
    def integer_loop():
        previous, current = 0, 1
        for j in range(index):
            following = (34 * j**3 + 51 * j**2 + 27 * j + 5) * current - j**3 * previous
            previous, current = current, following // (j + 1) ** 3
        return current

    def ours():
        return tt.Recurrence("(j+1)^3", "34j^3+51j^2+27j+5", "j^3").term(index, exact=True)

    return race(ours, {"a Python integer loop": integer_loop}, lambda ours, theirs: ours == theirs, 10)


ROWS = [
    Row("Legendre P_1000 at 16,000 x, from strings", legendre_at_many_points),
    Row("a million terms from arrays, the call alone", partial(terms_from_arrays, False)),
    Row("a million terms from arrays, construction and call", partial(terms_from_arrays, True)),
    Row("the 50,000th Apéry number, exact", partial(apery, 50_000)),
    Row("growth of 10^6 terms, doubles", partial(growth, lambda n: legendre("0.3").terms(n, workers=1), 10**6, 15)),
    Row(
        "growth of 10^5 terms, 30 proved digits",
        partial(growth, lambda n: legendre("0.3").terms(n, digits=30), 10**5, 15),
    ),
]

if __name__ == "__main__":
    main(ROWS)
