"""Complex spectra and their vectors, judged by closed forms and by exact characteristic polynomials."""

import random
import warnings
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
import sympy
from support import assert_encloses, assert_float_agrees, assert_tight, contains, gaussian, radii

import triterm as tt

eigvals = tt.eigvals_tridiagonal


def dense(diagonal, lower, upper):
    return np.diag(np.array(diagonal, complex)) + np.diag(lower, -1) + np.diag(upper, 1)


def exact(z):
    return sympy.Rational(z.real) + sympy.I * sympy.Rational(z.imag)


def true_roots(diagonal, lower, upper, digits=80):
    """SymPy's square-free factors, solved by mpmath; in the order that triterm promises."""
    x = sympy.Symbol("x")
    older, minor = (sympy.Poly(c, x, domain="QQ_I") for c in (0, 1))
    for a, b, c in zip(diagonal, [0, *lower], [0, *upper], strict=True):
        older, minor = minor, minor * (x - exact(a)) - older * sympy.expand(exact(b) * exact(c))
    with mpmath.workdps(digits):
        roots = []
        for factor, count in minor.sqf_list()[1]:
            coefficients = [c._to_mpmath(4 * digits) for c in factor.all_coeffs()]
            roots += list(mpmath.polyroots(coefficients, maxsteps=2000, extraprec=300)) * count
        return sorted(roots, key=lambda z: (mpmath.nint(z.real * 10**50), z.imag))


def assert_spectrum(matrix, truth):
    values, errors = eigvals(*matrix, error=True)
    norm = max(abs(dense(*matrix)).sum(axis=1).max(), 1e-300)
    for value, error, ball, root in zip(values, errors, eigvals(*matrix, digits=30), truth, strict=True):
        assert contains(ball, root, Fraction(1, 10**70))
        assert_tight(ball, 30)
        assert_float_agrees(value, error, ball, norm)
    assert (np.sort_complex(values) == values).all()


def small_matrix(seed):
    """Few distinct entries make zeros, ties and multiple eigenvalues common."""
    rng = random.Random(seed)
    pool = [[0, 1, -1], [0, 1, -1, 1j, -1j], [1, -1, 2, -2, 0.5], [0, 1j, 1 + 1j, 2, -0.25]][seed % 4]
    n = rng.randint(2, 7)
    return [rng.choices(pool, k=k) for k in (n, n - 1, n - 1)]


def recurrence(diagonal, lower, upper):
    return tt.Recurrence([-x for x in upper] + [0], list(diagonal), [0] + [-x for x in lower])


def spin(n, gain=1, shift=0):
    """Its eigenvalues are shift + (n - 1 - 2k) sqrt(1 - gain^2): one Jordan block at gain 1."""
    j = np.arange(1, n)
    return shift + 1j * gain * np.arange(1 - n, n, 2), j, n - j


@pytest.mark.parametrize("seed", range(60))
def test_small_matrices_have_the_roots_of_their_exact_polynomials(seed):
    matrix = small_matrix(seed)
    assert_spectrum(matrix, true_roots(*matrix))


@pytest.mark.parametrize("seed", range(60))
def test_vectors_of_small_matrices_span_the_eigenspaces(seed):
    matrix = small_matrix(seed)
    T, n = dense(*matrix), len(matrix[0])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        values, vectors = recurrence(*matrix).eigenvectors(n - 1)
        balls = recurrence(*matrix).eigenvectors(n - 1, digits=20)[1]
    assert abs(T @ vectors - vectors * values).max() < 1e-13
    assert abs(np.vectorize(complex)(balls) - vectors).max() < 1e-12
    assert np.allclose(np.linalg.norm(vectors, axis=0), 1, rtol=1e-13)
    distinct = set(values.round(9).tolist())
    independent = sum(n - np.linalg.matrix_rank(T - z * np.eye(n), 1e-7) for z in distinct)
    assert np.linalg.matrix_rank(vectors, 1e-9) == independent
    assert ["no full set" in str(warning.message) for warning in caught] == [True, True] * bool(independent < n)


@pytest.mark.parametrize("n", [2, 17, 300])
def test_a_skew_toeplitz_matrix_has_cosines_on_a_vertical_line(kernel, n):
    values, errors = eigvals([3] * n, [-4] * (n - 1), [0.25] * (n - 1), error=True)
    assert (values.real == values.real[0]).all() and (values == values[::-1].conj()).all()
    assert abs(values - (3 - 2j * np.cos(np.pi * np.arange(1, n + 1) / (n + 1)))).max() < 1e-14
    assert errors.max() < 1e-13


def test_a_random_matrix_agrees_with_lapack_and_with_its_balls(kernel):
    rng = np.random.default_rng(1)
    matrix = [rng.normal(size=k) + 1j * rng.normal(size=k) for k in (40, 39, 39)]
    values, errors = eigvals(*matrix, error=True)
    assert abs(values - np.sort_complex(np.linalg.eigvals(dense(*matrix)))).max() < 1e-11
    for value, error, ball in zip(values, errors, eigvals(*matrix, digits=20), strict=True):
        assert_float_agrees(value, error, ball, 5)
    values, vectors = recurrence(*matrix).eigenvectors(39)
    balls = recurrence(*matrix).eigenvectors(39, [0, 20], digits=20)[1]
    assert np.allclose(np.vectorize(complex)(balls), vectors[:, [0, 20]], rtol=1e-12, atol=0)


def test_threads_give_the_same_bits():
    rng = np.random.default_rng(2)
    matrix = [rng.normal(size=k) for k in (1100, 1099, 1099)]
    values = eigvals(*matrix, workers=1)
    assert values.tobytes() == eigvals(*matrix, workers=3).tobytes()
    assert (np.sort_complex(values.conj()) == values).all() and 0 < np.count_nonzero(values.imag) < 1100
    assert abs(values.sum() - matrix[0].sum()) < 1e-11


def test_a_real_matrix_has_exactly_real_balls_and_exact_conjugates():
    low, high, real = eigvals([0, 0, 3], [-2, 1], [1, 1], digits=30)
    assert real.imag.is_zero() and low.imag < 0
    assert gaussian(high) == gaussian(low.conjugate(exact=True))


def test_clements_matrix_with_signs_has_imaginary_integers():
    j = np.arange(1, 21)
    for ball, k in zip(eigvals([0] * 21, j, j - 21, digits=40), range(-20, 21, 2), strict=True):
        assert_encloses(ball, (0, k), 40)


@pytest.mark.parametrize("shift", [0, 1 + 2j])
def test_one_jordan_block_is_as_accurate_as_simple_eigenvalues(shift):
    assert (eigvals(*spin(30, shift=shift)) == shift).all()
    for ball in eigvals(*spin(30, shift=shift), digits=100):
        assert_encloses(ball, shift, 100)


@pytest.mark.parametrize(("n", "offset"), [(2, 2**-44), (3, 2**-20), (6, 2**-10), (12, 2**-40)])
def test_near_an_exceptional_point_the_promise_holds(kernel, n, offset):
    with mpmath.workdps(90):
        assert_spectrum(
            spin(n, 1 + offset), [k * mpmath.sqrt(1 - mpmath.mpf(1 + offset) ** 2) for k in range(1 - n, n, 2)]
        )


@pytest.mark.parametrize("shift", [0, 2 - 1j])
@pytest.mark.parametrize("n", range(2, 13))
def test_doubles_find_a_cluster_that_no_exact_polynomial_resolves(n, shift):
    couplings = [f"sqrt({j * (n - j)})" for j in range(1, n)]
    assert abs(eigvals(spin(n, shift=shift)[0], couplings) - shift).max() < 1e-13


def test_an_exceptional_point_with_irrational_entries():
    couplings = [f"sqrt({j * (6 - j)})" for j in range(1, 6)]
    for ball in eigvals(spin(6, shift=2)[0], couplings, digits=30):
        assert_encloses(ball, 2, 30)
    with pytest.raises(tt.PrecisionError, match="told from zero"):
        eigvals(spin(6)[0], couplings, digits=30)
    with pytest.warns(RuntimeWarning, match="no full set"):
        vectors = tt.Recurrence("sqrt(2)", [2j, 0, -2j], "sqrt(2)").eigenvectors(2)[1]
    assert np.allclose(vectors.T, [0.5, 0.5**0.5 * 1j, -0.5], rtol=1e-12)


def test_zeros_of_a_bessel_polynomial_which_doubles_cannot_find():
    n = 50
    matrix = [-1] + [0] * (n - 1), [f"1/{2 * k + 1}" for k in range(1, n)], [f"-1/{2 * k - 1}" for k in range(1, n)]
    factorial = flint.fmpz.fac_ui
    y = flint.fmpz_poly([factorial(n + k) // (factorial(n - k) * factorial(k) * 2**k) for k in range(n + 1)])
    with flint.ctx.workprec(100):
        truth = np.sort_complex([complex(root) for root, _ in y.complex_roots()])
    assert abs(eigvals(*matrix) - truth).max() < 1e-15


@pytest.mark.parametrize("scale", [2.0**-990, 2.0**990])
def test_entries_of_any_size(scale):
    expected = -2j * np.cos(np.pi * np.arange(1, 5) / 5)
    assert np.allclose(eigvals([0] * 4, [scale] * 3, [-scale] * 3) / scale, expected, rtol=1e-14)
    assert np.allclose(eigvals([0] * 4, [scale] * 3, [-1 / scale] * 3), expected, rtol=1e-14)


def test_each_ball_of_a_graded_matrix_is_tight_for_its_own_value():
    sizes = 2.0 ** np.arange(-900, 901, 200)
    balls = eigvals((1 + 1j) * sizes, sizes[:-1], sizes[:-1], digits=25)
    for ball, size in zip(balls, sizes, strict=True):
        assert contains(ball, (size, size), Fraction(size) / 2**190)
        assert_tight(ball, 25)


@pytest.mark.parametrize("glue", [1e-8, 1e-14, 1e-20, 1e-200, 0])
def test_many_copies_of_a_block(kernel, glue):
    couplings = np.tile([1, glue], 100)[:-1]
    expected = np.repeat(np.sort_complex(np.roots([1, -2 - 1j, 2j - 1])), 100)
    assert abs(eigvals(np.tile([1j, 2], 100), couplings) - expected).max() < 2 * glue + 1e-13


def test_index_selects_from_the_same_order():
    matrix = [1, 2j, -1, 0], [1, -1, 2], [1, 1, 1j]
    values = eigvals(*matrix)
    assert eigvals(*matrix, index=-1) == values[3] and (eigvals(*matrix, index=[2, 0]) == values[[2, 0]]).all()
    assert abs(complex(eigvals(*matrix, index=1, digits=20)) - values[1]) < 1e-14


def test_an_eigenvalue_can_be_proved_beside_a_zero_that_cannot():
    ball = eigvals([1j, -1j, 5], ["sqrt(2)", 0], ["1/sqrt(2)", 0], index=2, digits=30)
    assert_encloses(ball, 5, 30)


def test_one_complex_lane_makes_the_result_complex():
    model = tt.Recurrence("g", 0, 1, params={"g": [4, -4]})
    assert np.allclose(model.eigenvalues(1), [[-2, 2], [-2j, 2j]], rtol=1e-14)
    assert all(isinstance(ball, flint.acb) for ball in model.eigenvalues(1, digits=20).flat)
    assert np.allclose(model.eigenvectors(1)[1] * 5**0.5, [[[2, 2], [1, -1]], [[2, 2], [-1j, 1j]]], rtol=1e-14)


def test_hermitian_and_hatano_nelson_matrices_stay_real():
    assert eigvals([1, 2], ["1/3+i/7"], ["1/3-i/7"]).dtype == float
    assert isinstance(eigvals([1, 2], ["1/3+i/7"], ["1/3-i/7"], digits=20)[0], flint.arb)
    assert tt.Recurrence("exp(3)", 0, "exp(-3)").eigenvalues(50).dtype == float


@pytest.mark.parametrize("n", [2, 30])
def test_input_balls_propagate_without_much_growth(n):
    rng = np.random.default_rng(3)
    diagonal, coupling = rng.normal(size=n), 1j * rng.normal(size=n - 1)
    with pytest.warns(tt.AccuracyWarning, match="too wide"):
        balls = eigvals([flint.arb(x, 2.0**-45) for x in diagonal], coupling, digits=30)
    for signs in (1, -1, rng.choice([-1, 1], n)):
        for ball, inner in zip(balls, eigvals(diagonal + 2.0**-46 * signs, coupling, digits=30), strict=True):
            assert contains(ball, inner) and radii(ball).real < 1e-9


def test_an_input_ball_splits_a_double_eigenvalue_by_its_square_root():
    with pytest.warns(tt.AccuracyWarning, match="too wide"):
        balls = eigvals([1 + 1j, 1 - 1j], [flint.arb(1, 2.0**-39)], [1], digits=30)
    for ball in balls:
        assert contains(ball, 1 + 2.0**-20) and contains(ball, (1, 2.0**-20)) and radii(ball).real < 1e-4
