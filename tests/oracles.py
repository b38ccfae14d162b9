"""Expected values, by plain rational arithmetic that shares no code with triterm."""

import math
import random
from fractions import Fraction
from itertools import pairwise

import flint
import numpy as np
from support import Gaussian, assert_encloses, assert_float_agrees, assert_tight, fraction, magnitude, radii


def random_number(rng, field):
    """A non-zero rational that a double seldom holds; field is "real" or "complex"."""
    real, imag = (Fraction(rng.choice([-1, 1]) * rng.randint(1, 99), rng.randint(7, 41)) for _ in range(2))
    return real if field == "real" else Gaussian(real, imag)


def random_rows(seed, field, size):
    """R, Q and P as lists."""
    rng = random.Random(seed)
    return [[random_number(rng, field) for _ in range(size)] for _ in "RQP"]


def as_input(x):
    """A number or nested list in a form that triterm takes."""
    if isinstance(x, list | tuple):
        return [as_input(item) for item in x]
    return str(x) if isinstance(x, Gaussian) else x


def rows(size, *formulas):
    return [[formula(Fraction(j)) for j in range(size)] for formula in formulas]


def terms(R, Q, P, n, initial=None):
    C = [Fraction(1), Q[0] / R[0]] if initial is None else list(initial)
    for j in range(1, n - 1):
        C.append((Q[j] * C[j] - P[j] * C[j - 1]) / R[j])
    return C[:n]


def determinant(R, Q, P, first, last, x=0):
    """Of rows first..last of tridiag(P, Q + x, R), expanded from the top: the other way round from phi."""
    before, value = Fraction(0), Fraction(1)
    for j in range(first, last + 1):
        before, value = value, (Q[j] + x) * value - (R[j - 1] * P[j] * before if j > first else 0)
    return value


def inverse_column(R, Q, P, k, size):
    """Column k of the inverse of the paper's A, by forward substitution; entry i is at index i."""
    column = [Fraction(0)] * (size + 1)
    for i in range(k, size + 1):
        column[i] = (int(i == k) + Q[i - 1] * column[i - 1] - (P[i - 1] * column[i - 2] if i > 1 else 0)) / R[i - 1]
    return column


def ratios(R, Q, P, N, lam):
    """From the solution that runs backwards from C_{N+1} = 0, C_N = 1."""
    C = {N + 1: Fraction(0), N: Fraction(1)}
    for j in range(N, 0, -1):
        C[j - 1] = ((Q[j] - lam) * C[j] - R[j] * C[j + 1]) / P[j]
    return [C[j + 1] / C[j] for j in range(N)]


def neighbour_scales(values):
    """The scale of each term: its size, or at a sign change (or turn of more than a right angle) its neighbours'."""

    def turns(a, b):
        return a.real * b.real + a.imag * b.imag <= 0

    sizes = [magnitude(value) for value in values]
    scales = list(sizes)
    for j, (a, b) in enumerate(pairwise(values)):
        if turns(a, b):
            scales[j] = max(scales[j], *sizes[max(j - 1, 0) : j + 2])
            scales[j + 1] = max(scales[j + 1], *sizes[j : j + 3])
    return scales


def check_arithmetics(call, expected, scales=None, digits=30):
    """call(**keywords) gives the expected number or list as floats, with error estimates, as balls and exactly."""
    shape = (len(expected),) if isinstance(expected, list) else ()
    expected = expected if shape else [expected]
    plain, (values, errors), balls = call(), call(error=True), call(digits=digits)
    assert np.shape(plain) == np.shape(values) == np.shape(errors) == np.shape(balls) == shape
    assert isinstance(balls, np.ndarray) == isinstance(plain, np.ndarray) == bool(shape)
    real = not any(isinstance(exact, Gaussian) for exact in expected)
    for k, exact in enumerate(expected):
        scale = scales[k] if scales else None
        assert_float_agrees(np.ravel(plain)[k], None, exact, scale)
        assert_float_agrees(np.ravel(values)[k], np.ravel(errors)[k], exact, scale)
        assert_encloses(np.ravel(balls)[k], exact, digits)
    if real:
        assert np.asarray(plain).dtype == np.float64
        assert all(isinstance(ball, flint.arb) for ball in np.ravel(balls))
        rationals = np.ravel(call(exact=True))
        assert all(isinstance(value, flint.fmpq) for value in rationals)
        assert [fraction(value) for value in rationals] == expected


def _fmpq(x):
    return flint.fmpq(*fraction(x).as_integer_ratio())


class Spectrum:
    """The real spectrum of a rational tridiagonal matrix, known by exact counts."""

    def __init__(self, diagonal, lower, upper):
        self.size = len(diagonal)
        dense = flint.fmpq_mat(self.size, self.size)
        for j, entry in enumerate(diagonal):
            dense[j, j] = _fmpq(entry)
        for j in range(self.size - 1):
            dense[j + 1, j], dense[j, j + 1] = _fmpq(lower[j]), _fmpq(upper[j])
        self.charpoly = dense.charpoly()
        off = [0, *(_root(fraction(a) * fraction(b)) for a, b in zip(lower, upper, strict=True)), 0]
        self.norm = max(abs(fraction(entry)) + off[j] + off[j + 1] for j, entry in enumerate(diagonal))

    @classmethod
    def of_chain(cls, up, down):
        return cls([fraction(a) + fraction(b) for a, b in zip(up, down, strict=True)], up[:-1], down[1:])

    def counts(self, x):
        """How many eigenvalues are < x, and <= x. Descartes' rule of signs is exact when all roots are real."""
        shifted = self.charpoly(flint.fmpq_poly([_fmpq(x), 1])).numer().coeffs()
        above = sum(a != b for a, b in pairwise(c > 0 for c in shifted if c != 0))
        equal = next(k for k, c in enumerate(shifted) if c != 0)
        return self.size - above - equal, self.size - above

    def is_near(self, k, centre, radius):
        return self.counts(centre - radius)[0] <= k < self.counts(centre + radius)[1]

    def check(self, call, relative=False, digits=30):
        """call(**keywords) gives all eigenvalues: floats within 1e-12 of the norm or of themselves, and proofs."""
        plain, (values, errors), balls = call(), call(error=True), call(digits=digits)
        assert plain.shape == values.shape == errors.shape == balls.shape == (self.size,)
        assert plain.dtype == np.float64
        assert np.all(plain[:-1] <= plain[1:])
        for k, ball in enumerate(balls):
            assert isinstance(ball, flint.arb)
            assert self.is_near(k, fraction(ball), radii(ball).real), f"eigenvalue {k} is not in {ball.str(digits)}"
            assert_tight(ball, digits)
            scale = max(abs(fraction(ball)), Fraction(1, 10**280)) if relative else self.norm
            if digits >= 20:
                assert_float_agrees(plain[k], None, ball, scale)
                assert_float_agrees(values[k], errors[k], ball, scale)


def _root(x):
    return Fraction(math.isqrt(x.numerator * x.denominator * 4**60), x.denominator * 2**60)


def binary_choice_rates(N, eps1, eps2, mu1, mu2):
    return [(N - n) * (eps1 + mu1 * n) for n in range(N + 1)], [n * (eps2 + mu2 * (N - n)) for n in range(N + 1)]


def voter_rates(N, p):
    def rate(own, others):
        return p * own + (1 - p) * own * others * (N - 1 + own) / (N - 1) ** 2

    return [rate(N - n, n) for n in range(N + 1)], [rate(n, N - n) for n in range(N + 1)]
