"""Real spectra of plain arrays."""

import random
from fractions import Fraction
from functools import partial

import flint
import mpmath
import numpy as np
import pytest
import scipy.linalg
from oracles import Spectrum, random_number
from support import assert_encloses, assert_float_agrees, assert_matches_decimal, contains, fraction

import triterm as tt

WILKINSON = [abs(k) for k in range(-10, 11)]
HARD = {
    "one entry": ([1], []),
    "one zero": ([0], []),
    "zero matrix": ([0] * 4, [0] * 3),
    "diagonal with repeats": ([3, "1/3", 3, -1, "1/3"], [0] * 4),
    "equal blocks": ([1, 2] * 3, [1, 0, 1, 0, 1]),
    "singular": (["1/3", "2/3", "1/3"], ["1/3", "1/3"]),
    "twice singular": (["1/3"] * 4, ["1/3", 0, "1/3"]),
    "nearly singular": (["1/3", Fraction(1, 3) + Fraction(1, 10**80)], ["1/3"]),
    "zero diagonal": ([0] * 7, [1, 2, 3, 4, 5, 6]),
    "Wilkinson": (WILKINSON, [1] * 20),
    "glued": ([2, 1, 0, 1, 2] * 4, ([1] * 4 + [1e-14]) * 3 + [1] * 4),
    "cluster": ([1] * 9, [1e-40] * 8),
    "huge": ([1e300, -1e300, 3e299], [1e300, 2e299]),
    "tiny": ([1e-300, -1e-300, 3e-299], [1e-300, 2e-299]),
    "graded": ([1e300, 1e150, 1, 1e-150, 1e-300], [1e200, 1e50, 1e-100, 1e-250]),
    "huge beside tiny": ([1e-300] * 4, [1e300, 1e-300, 1e300]),
}


@pytest.mark.parametrize("name", HARD)
def test_hard_matrices(kernel, name):
    diagonal, off = HARD[name]
    Spectrum(diagonal, off, off).check(partial(tt.eigvals_tridiagonal, diagonal, off))


@pytest.mark.parametrize("seed", range(8))
def test_random_unsymmetric_matrices(seed):
    rng = random.Random(seed)
    size = rng.randint(2, 14)
    diagonal = [random_number(rng, "real") for _ in range(size)]
    imbalance = [rng.choice([-1, 1]) * Fraction(10) ** rng.randint(-290, 290) for _ in range(size - 1)]
    lower = [abs(random_number(rng, "real")) * factor for factor in imbalance]
    upper = [rng.randint(0, 5) / factor for factor in imbalance]
    digits = [1, 16, 25, 60][seed % 4]
    Spectrum(diagonal, lower, upper).check(partial(tt.eigvals_tridiagonal, diagonal, lower, upper), digits=digits)


def test_the_matrix_on_which_dstemr_fails(reference, kernel):
    (row,) = reference("symmetric_julia.json")["rows"]
    d, e, published = (np.array(row[key], dtype=float) for key in ("d", "e", "eig"))
    values, errors = tt.eigvals_tridiagonal(d, e, error=True)
    np.testing.assert_allclose(values, published, rtol=0, atol=1e-13)
    for value, error, ball in zip(values, errors, tt.eigvals_tridiagonal(d, e, digits=20), strict=True):
        assert_float_agrees(value, error, ball, 5)


def test_a_non_normal_toeplitz_matrix_has_a_real_spectrum():
    arrays = [-2] * 100, [1.5] * 99, [0.5] * 99
    values, balls = tt.eigvals_tridiagonal(*arrays), tt.eigvals_tridiagonal(*arrays, digits=30)
    with mpmath.workdps(100):
        for k in range(100):
            exact = -2 - mpmath.sqrt(3) * mpmath.cospi(mpmath.mpf(k + 1) / 101)
            assert_float_agrees(values[k], None, exact, 4)
            assert_encloses(balls[k], exact, 30)


def test_the_smallest_matrices_by_index():
    assert tt.eigvals_tridiagonal([1], [], index=0) == 1
    for k, printed in enumerate(["-1.61082290298641", "1.52357290298641"]):
        call = partial(tt.eigvals_tridiagonal, ["-1.26189", "1.17464"], ["0.98587"], index=k)
        assert_matches_decimal(call(digits=20), printed, 15)
        assert call() == pytest.approx(float(printed), rel=1e-14)


def test_a_large_matrix_agrees_with_lapack_on_any_number_of_workers(kernel):
    rng = np.random.default_rng(1)
    d, e = rng.normal(size=700), rng.normal(size=699)
    alone = tt.eigvals_tridiagonal(d, e, workers=1)
    np.testing.assert_allclose(alone, scipy.linalg.eigvalsh_tridiagonal(d, e), rtol=0, atol=1e-12)
    for workers in 2, 5, None:
        assert tt.eigvals_tridiagonal(d, e, workers=workers).tobytes() == alone.tobytes()


@pytest.mark.parametrize("how", [{}, {"digits": 20}])
@pytest.mark.parametrize(
    "index",
    [0, 5, -1, np.int64(2), range(2, 5), range(5, 0, -2), slice(3), slice(None, None, -1), slice(4, 99), [4, 0, 4], []],
    ids=repr,
)
def test_index_selects_as_in_numpy(index, how):
    result = tt.eigvals_tridiagonal([7] * 6, [1, 2, 3, 4, 5], [5, 4, 3, 2, 1], index=index, **how)
    expected = np.arange(2, 13, 2)[index]
    assert np.shape(result) == np.shape(expected)
    assert [float(value) for value in np.ravel(result)] == pytest.approx(np.ravel(expected).tolist(), rel=1e-13)


@pytest.mark.parametrize("index", [3, -4, [0, 3], range(4), 1.5, "0", [0.5], 10**30])
def test_a_bad_index_is_named(index):
    with pytest.raises((TypeError, ValueError), match="index"):
        tt.eigvals_tridiagonal([1, 2, 3], [1, 1], index=index)


@pytest.mark.parametrize("how", [{}, {"digits": 20}])
@pytest.mark.parametrize(
    ("arguments", "culprit"),
    [
        (([1, 2], [1, 2]), "lower"),
        (([1, 2, 3], [1]), "lower"),
        (([1, 2], [1], []), "upper"),
        (([1, np.nan], [1]), "diagonal"),
        (([1, 2], [np.inf]), "lower"),
        (([[1, 2]], [1]), "diagonal"),
        ((None, [1]), "diagonal"),
    ],
)
def test_a_bad_array_is_named(arguments, culprit, how):
    with pytest.raises((TypeError, ValueError), match=culprit):
        tt.eigvals_tridiagonal(*arguments, **how)


def test_entries_beyond_the_double_range():
    for unit in Fraction(10**400), Fraction(1, 10**400):
        call = partial(tt.eigvals_tridiagonal, [2 * unit] * 2, [unit])
        for ball, exact in zip(call(digits=20), [unit, 3 * unit], strict=True):
            assert_encloses(ball, exact, 20)
        with pytest.warns(RuntimeWarning, match="digits="):
            assert list(call()) == [np.inf if unit > 1 else 0] * 2


def test_wide_balls_give_honest_enclosures_and_a_warning():
    with pytest.warns(tt.AccuracyWarning):
        low, high = tt.eigvals_tridiagonal([3, 3], [flint.arb(1, 2**-20)], digits=30)
    for side in -1, 1:
        assert contains(low, 2 + Fraction(side, 2**20))
        assert contains(high, 4 + Fraction(side, 2**20))
    assert fraction(low.rad()) < 1e-4


def test_a_zero_diagonal_proves_its_zero_eigenvalue_beside_irrational_couplings():
    balls = tt.Recurrence("sqrt(j+1)", 0, "sqrt(j)").eigenvalues(2, digits=20)  # He_3 = x^3 - 3x
    assert balls[1].is_zero()
    assert (balls[2] ** 2).contains(3)
