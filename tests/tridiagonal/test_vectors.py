"""Eigenvectors of a recurrence."""

import random
import warnings
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
import sympy
from vector_support import assert_eigenpairs, check_vectors, dense, mpmath_vectors, recurrence_of

import triterm as tt
from triterm.tridiagonal.vectors import Eigenvectors


@pytest.fixture
def no_balls(monkeypatch):
    monkeypatch.setattr(Eigenvectors, "balls", lambda *_: pytest.fail("the kernel left a vector to the balls"))


def check(diagonal, upper, lower, digits=80):
    recurrence = recurrence_of(diagonal, upper, lower)
    truth = mpmath_vectors(diagonal, upper, lower, digits)
    check_vectors(lambda **mode: recurrence.eigenvectors(len(upper), **mode), truth)


def sines(size, indices):
    angles = np.outer(np.arange(1, size + 1), np.array(indices) + 1) % (2 * size + 2)
    return np.sqrt(2 / (size + 1)) * np.sin(np.pi * angles / (size + 1))


def wilkinson(half):
    return [abs(j - half) for j in range(2 * half + 1)], [1] * 2 * half, [1] * 2 * half


def test_every_kernel_finds_the_sines_and_their_nodes(kernel, no_balls):
    vectors = tt.Recurrence(1, 2, 1).eigenvectors(118)[1]
    truth = sines(119, range(119))
    assert abs(vectors - truth).max() < 1e-15
    assert ((vectors == 0) == (abs(truth) < 1e-10)).all()


@pytest.mark.parametrize("index", [0, 66_666])
def test_one_vector_of_a_long_matrix(index, no_balls):
    vector = tt.Recurrence(1, 2, 1).eigenvectors(200_000, index)[1]
    assert abs(vector - sines(200_001, [index])[:, 0]).max() < 1e-16


def test_nodes_at_irrational_eigenvalues_are_exact_zeros():
    with mpmath.workdps(80):
        truth = [[mpmath.sinpi(mpmath.mpf(j * k) / 12) / mpmath.sqrt(6) for j in range(1, 12)] for k in range(1, 12)]
    check_vectors(lambda **mode: tt.Recurrence(1, 2, 1).eigenvectors(10, **mode), truth)


@pytest.mark.parametrize("seed", range(12))
def test_random_graded_matrices(seed):
    rng = random.Random(seed)
    size, spread = rng.randint(1, 9), (0, 2, 12)[seed % 3]

    def entry():
        return Fraction(rng.randint(1, 99), rng.randint(1, 9)) * Fraction(10) ** rng.randint(-spread, spread)

    signs = [rng.choice((-1, 1)) for _ in range(size - 1)]
    check([entry() * rng.choice((-1, 1)) for _ in range(size)], *([s * entry() for s in signs] for _ in "RP"), 400)


def test_components_may_span_more_than_the_range_of_doubles(no_balls):
    vectors = tt.Recurrence("10^100", 2, "10^-100").eigenvectors(11)[1]
    expected = sines(12, range(12))[:4] * 10.0 ** (-100 * np.arange(4))[:, None]
    np.testing.assert_allclose(vectors[:4], expected / expected[0], rtol=1e-14)
    assert not vectors[4:].any()


def test_wilkinsons_close_pairs():
    check(*wilkinson(10))


def test_a_tight_pair_is_one_even_and_one_odd_vector():
    vectors = recurrence_of(*wilkinson(100)).eigenvectors(200, [-2, -1])[1]
    np.testing.assert_allclose(vectors[::-1] * [-1, 1], vectors, rtol=1e-13)
    assert abs(vectors.T @ vectors - np.eye(2)).max() < 1e-14


def test_glued_wilkinson_matrices_have_orthogonal_vectors():
    diagonal, coupling = wilkinson(10)[0] * 3, ([1] * 20 + [1e-14]) * 2 + [1] * 20
    values, vectors = recurrence_of(diagonal, coupling, coupling).eigenvectors(62)
    assert_eigenpairs(dense(diagonal, coupling, coupling), values, vectors)
    assert abs(vectors.T @ vectors - np.eye(63)).max() < 1e-14


def test_the_matrix_on_which_dstemr_fails(reference):
    (row,) = reference("symmetric_julia")["rows"]
    diagonal, coupling = (np.array(row[key], dtype=float) for key in "de")
    values, vectors = recurrence_of(diagonal, coupling, coupling).eigenvectors(len(coupling))
    assert_eigenpairs(dense(diagonal, coupling, coupling), values, vectors)
    assert abs(vectors.T @ vectors - np.eye(len(diagonal))).max() < 1e-14


def test_hermitian_matrices():
    rng = np.random.default_rng(1)
    diagonal, upper = rng.normal(size=30), rng.normal(size=29) + 1j * rng.normal(size=29)
    recurrence = tt.Recurrence(np.append(upper, 0), diagonal, np.append(0, upper.conj()))
    values, vectors = recurrence.eigenvectors(29)
    assert_eigenpairs(dense(diagonal, upper, upper.conj()), values, vectors)
    balls = recurrence.eigenvectors(29, digits=20)[1]
    assert all(isinstance(ball, flint.acb) for ball in balls.flat)
    np.testing.assert_allclose(vectors, balls.astype(complex), rtol=1e-14)


def test_complex_nodes(kernel, no_balls):
    vectors = tt.Recurrence("i", 0, "-i").eigenvectors(10)[1]
    assert abs(vectors - sines(11, range(11)) * (-1j) ** np.arange(11)[:, None]).max() < 2e-15


def check_reducible(diagonal, upper, lower):
    matrix = dense(diagonal, upper, lower)
    exact = sympy.Matrix(matrix.astype(int))
    x = sympy.Symbol("x")
    radical = sympy.Poly(exact.charpoly(x).as_expr(), x).sqf_part()
    at_matrix = sympy.zeros(len(diagonal))
    for coefficient in radical.all_coeffs():
        at_matrix = at_matrix * exact + coefficient * sympy.eye(len(diagonal))
    independent = len(diagonal) - at_matrix.rank()
    for mode in ({}, {"digits": 20}):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            values, vectors = recurrence_of(diagonal, upper, lower).eigenvectors(len(upper), **mode)
        assert ["no full set" in str(w.message) for w in caught] == [True] * (independent < len(diagonal))
        assert_eigenpairs(matrix, values.astype(float), vectors.astype(float))
        assert np.linalg.matrix_rank(vectors.astype(float), 1e-9) == independent


@pytest.mark.parametrize("seed", range(60))
def test_reducible_matrices_get_every_independent_vector(seed):
    rng = random.Random(seed)
    size = rng.randint(2, 8)
    check_reducible(rng.choices((0, 1), k=size), *(rng.choices((0, 1), k=size - 1) for _ in "RP"))


def test_two_drives_of_one_block_cancel():
    check_reducible([2, 1, 1, 2], [0, 1, 3], [2, 1, 0])
    check_reducible([1, 1, 1, 1, 1], [0, 2, 0, 5], [1, 0, 3, 0])


def test_equal_irrational_blocks():
    recurrence = tt.Recurrence([1, 0, 1, 0], "pi", [0, 1, 0, 1])
    values, vectors = recurrence.eigenvectors(3)
    assert_eigenpairs(dense([np.pi] * 4, [1, 0, 1], [1, 0, 1]), values, vectors)
    assert abs(vectors.T @ vectors - np.eye(4)).max() < 1e-15
    with pytest.raises(tt.PrecisionError, match="two blocks"):
        recurrence.eigenvectors(3, 0, digits=10)


def test_shapes_and_parameters():
    recurrence = tt.Recurrence("x", "j", 1, params={"x": [[1, 2, 3]]})
    values, vectors = recurrence.eigenvectors(4, [3, 0, 3, -1])
    assert (values.shape, vectors.shape) == ((1, 3, 4), (1, 3, 5, 4))
    assert_eigenpairs(dense(range(5), [3] * 4, [1] * 4), values[0, 2], vectors[0, 2])
    assert recurrence.eigenvectors(4, [3, 0], digits=5)[1].shape == (1, 3, 5, 2)
    assert recurrence.eigenvectors(4, [])[1].shape == (1, 3, 5, 0)
    (value, vector), (value_error, vector_error) = tt.Recurrence(1, "j", 1).eigenvectors(4, 2, error=True)
    assert (value.shape, vector.shape, value_error.shape, vector_error.shape) == ((), (5,), (), (5,))


def test_workers_do_not_change_the_bits():
    one, three = (tt.Recurrence(1, "sin(j)", 2).eigenvectors(150, workers=k)[1] for k in (1, 3))
    assert (one == three).all()


def test_bad_calls():
    with pytest.raises(ValueError, match="not rational"):
        tt.Recurrence(1, 2, 1).eigenvectors(3, exact=True)
    with pytest.raises(ValueError, match="index"):
        tt.Recurrence(1, 2, 1).eigenvectors(3, 4)
    with pytest.raises(ValueError, match="memory"):
        tt.Recurrence(1, 2, 1).eigenvectors(10**7)


def test_an_irrational_node_is_zero_in_floats_and_has_no_proof():
    """The odd vector of a pair too close for doubles, whose middle component is 0."""
    recurrence = tt.Recurrence(1, "pi*abs(j-12)", 1)
    vector = recurrence.eigenvectors(24, -2)[1]
    assert vector[12] == 0
    np.testing.assert_allclose(vector[::-1], -vector, rtol=1e-14)
    with pytest.raises(tt.PrecisionError, match="told from zero"):
        recurrence.eigenvectors(24, -2, digits=10)


@pytest.mark.parametrize("N", [60, 61])
@pytest.mark.parametrize(("R", "P"), [(1, 1), (-1, -1), ("1+j/N", "2-j/N")])
def test_mirrored_pairs_need_no_balls(N, R, P, request):
    rec = tt.Recurrence(R, "a*abs(2j-N)", P, params={"N": N, "a": [1, -2]})
    index = [N, 0, 1, 2, N - 1, 0, 30, 31]
    expected = rec.eigenvectors(N, index, digits=17)[1].astype(float)
    request.getfixturevalue("no_balls")
    (_, vectors), (_, errors) = rec.eigenvectors(N, index, error=True)
    np.testing.assert_allclose(vectors, expected, rtol=1e-12)
    assert (abs(vectors - expected) <= 10 * errors).all()


def test_a_mirrored_lane_beside_a_complex_one():
    vectors = tt.Recurrence(1, "abs(j-15)", "a", params={"a": [1, -0.01]}).eigenvectors(30)[1]
    np.testing.assert_allclose(vectors[0].T @ vectors[0], np.eye(31), atol=1e-14)
