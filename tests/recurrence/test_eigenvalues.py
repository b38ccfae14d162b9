"""Real spectra of a truncated recurrence."""

import random
from fractions import Fraction
from functools import partial

import mpmath
import numpy as np
import pytest
from oracles import Spectrum, random_rows
from support import assert_encloses, assert_float_agrees

import triterm as tt


@pytest.mark.parametrize("N", [0, 1, 2, 9, 26])
def test_random_spectra(kernel, N):
    R, Q, P = random_rows(N, "real", N + 1)
    rng = random.Random(N)
    for j in range(N):
        P[j + 1] = abs(P[j + 1]) * (1 if R[j] > 0 else -1) * (rng.random() > 0.15)
    Spectrum(Q, P[1:], R[:-1]).check(partial(tt.Recurrence(R, Q, P).eigenvalues, N))


def test_the_clement_matrix_has_integer_eigenvalues():
    rec = tt.Recurrence("j+1", 0, "21-j")
    for k, (value, ball) in enumerate(zip(rec.eigenvalues(20), rec.eigenvalues(20, digits=40), strict=True)):
        assert_encloses(ball, 2 * k - 20, 40)
        assert_float_agrees(value, None, 2 * k - 20, 22)


def test_imaginary_off_diagonals_with_a_positive_product_give_a_real_spectrum():
    balls = tt.Recurrence("(j+1)i", 0, "(j-4)i").eigenvalues(3, digits=30)
    for ball, exact in zip(balls, [-3, -1, 1, 3], strict=True):
        assert_encloses(ball, exact, 30)


def test_irrational_coefficients():
    rec = tt.Recurrence("sqrt((j+1)/2)", 0, "sqrt(j/2)")  # The Jacobi matrix of the Hermite polynomials.
    with mpmath.workdps(70):
        largest = mpmath.sqrt((3 + mpmath.sqrt(6)) / 2)
    assert_encloses(rec.eigenvalues(3, index=3, digits=40), largest, 40)
    np.testing.assert_allclose(rec.eigenvalues(39), np.polynomial.hermite.hermgauss(40)[0], rtol=0, atol=1e-12)


def test_parameter_arrays_lead_the_shape():
    rec = tt.Recurrence("a(j+1)", "b", "a(4-j)", params={"a": [[1], ["1/3"]], "b": [0, 1, "1/7"]})
    floats, balls = rec.eigenvalues(3), rec.eigenvalues(3, digits=20)
    assert floats.shape == balls.shape == (2, 3, 4)
    assert rec.eigenvalues(3, index=1).shape == rec.eigenvalues(3, index=1, digits=20).shape == (2, 3)
    for row, column, k in np.ndindex(2, 3, 4):
        exact = [1, Fraction(1, 3)][row] * (2 * k - 3) + [0, 1, Fraction(1, 7)][column]
        assert_float_agrees(floats[row, column, k], None, exact, 1)
        assert_encloses(balls[row, column, k], exact, 20)


@pytest.mark.parametrize("how", [{}, {"digits": 20}])
def test_entries_outside_the_matrix_are_not_read(how):
    values = tt.Recurrence("1/(1-j)", 3, "1/j").eigenvalues(1, **how)
    assert [float(value) for value in values] == pytest.approx([2, 4], rel=1e-14)


def test_eigenvalues_are_not_rational_in_the_input():
    with pytest.raises((ValueError, TypeError), match="exact"):
        tt.Recurrence(1, "j", 1).eigenvalues(3, exact=True)
