"""Real spectra in doubles."""

from fractions import Fraction

import numpy as np
import pytest
from flint import arb, ctx
from support import assert_float_agrees

from triterm.tridiagonal.bisection import chain_eigenvalues, chain_zero_count, jacobi_eigenvalues
from triterm.tridiagonal.sturm import enclose_chain, enclose_jacobi

FAMILIES = {
    "uniform": lambda rng, n: rng.random(n),
    "graded": lambda rng, n: 10 ** rng.uniform(-15, 15, n),
    "wild": lambda rng, n: 10 ** rng.uniform(-300, 300, n),
    "integers": lambda rng, n: rng.integers(0, 3, n).astype(float),
    "glued": lambda rng, n: np.resize([*rng.integers(1, 4, rng.integers(1, 8)), 10 ** rng.uniform(-30, 0)], n),
    "repeated": lambda rng, n: np.resize([*rng.random(rng.integers(1, 8)), 0], n),
    "scaled": lambda rng, n: rng.random(n) * 10 ** rng.uniform(-280, 307),
}


def interleaved(up, down):
    return np.column_stack([up[:-1], down[1:]]).ravel()


def binary_choice(N, eps1, eps2, mu1, mu2):
    n = np.arange(N + 1.0)
    return interleaved((N - n) * (eps1 + mu1 * n), n * (eps2 + mu2 * (N - n)))


def selections(rng, size):
    return np.arange(size), np.unique(rng.integers(0, size, 2))


@pytest.mark.parametrize("family", FAMILIES)
def test_chains_agree_with_their_proofs(kernel, family):
    rng = np.random.default_rng(1)
    for size in (1, 2, 3, 7, 12, 25):
        rates = FAMILIES[family](rng, 2 * size - 2)
        with ctx.workprec(100):
            balls = enclose_chain([arb(rate) for rate in rates], np.arange(size), 70, None)
        for indices in selections(rng, size):
            for index, value, error in zip(indices, *chain_eigenvalues(rates, None, indices, 1), strict=True):
                if error == np.inf:
                    assert 0 < balls[index] < 2e-290
                else:
                    assert_float_agrees(value, error, balls[index], tolerance=4e-15)


@pytest.mark.parametrize("family", FAMILIES)
def test_jacobi_matrices_agree_with_their_proofs(kernel, family):
    rng = np.random.default_rng(2)
    for size in (1, 2, 3, 7, 12, 25):
        diagonal = FAMILIES[family](rng, size) * rng.choice([-1, 1], size)
        coupling = FAMILIES[family](rng, size - 1)
        norm = np.max(abs(diagonal) + np.r_[0, coupling] + np.r_[coupling, 0])
        with ctx.workprec(120):
            entries = [arb(a) for a in diagonal], [arb(b) ** 2 for b in coupling]
            balls = enclose_jacobi(*entries, np.arange(size), 70, None)
        for indices in selections(rng, size):
            for index, value, error in zip(indices, *jacobi_eigenvalues(diagonal, coupling, indices, 1), strict=True):
                assert_float_agrees(value, error, balls[index], scale=norm, tolerance=2e-15)


def test_symmetric_recruitment_has_a_quadratic_spectrum(kernel):
    k = np.arange(1201)
    values, errors = chain_eigenvalues(binary_choice(1200, 0.25, 0.5, 2, 2), None, k, 1)
    assert np.all(abs(values - (0.75 * k + 2 * k * (k - 1))) <= errors)
    assert np.all(errors <= 1e-14 * values)


@pytest.mark.parametrize("rate", [1.0, 1 + 2.0**-52, 1 - 2.0**-53, 1 / 3])
def test_roundings_do_not_add_up_in_a_long_walk(rate):
    size, k = 300_000, np.array([1, 2, 150_000])
    values, errors = chain_eigenvalues(np.full(2 * size - 2, rate), None, k, 1)
    assert np.all(abs(values - 4 * rate * np.sin(np.pi * k / (2 * size)) ** 2) <= errors)
    assert np.all(errors < 1e-13 * values)


def test_a_gap_of_1e_200_feels_the_low_parts_of_the_rates():
    """Two wells: rounding 1.1 the same way in 4,800 rows would move the gap by 4e-13."""
    half, tail = 4800, float(Fraction(11, 10) - Fraction(1.1))
    inward = np.r_[np.tile([0.0, 1.0], half), np.tile([1.0, 0.0], half)]
    hi, lo = np.where(inward, 1.1, 1.0), inward * tail
    (value,), (error,) = chain_eigenvalues(hi, lo, np.array([1]), 1)
    with ctx.workprec(128):
        (ball,) = enclose_chain([arb("1.1") if x else arb(1) for x in inward], np.array([1]), 70, None)
    assert 1e-202 < value < 1e-199
    assert_float_agrees(value, error, ball, tolerance=3e-14)


def test_values_outside_the_doubles_are_marked():
    values, errors = chain_eigenvalues(np.array([1e-200, 1, 1e-200, 1, 1, 1e-200, 1, 1e-200]), None, np.arange(3), 1)
    assert (values[0], errors[0], errors[1]) == (0, 0, np.inf)
    assert values[2] == pytest.approx(1)
    assert chain_eigenvalues(np.full(6, 1e308), None, np.array([3]), 1)[1] == np.inf
    assert jacobi_eigenvalues(np.full(2, 1e308), np.array([1e308]), np.array([1]), 1)[1] == np.inf


def test_zero_count_is_the_nullity_of_the_generator():
    rng = np.random.default_rng(3)
    for size in rng.integers(1, 10, 200):
        rates = rng.integers(0, 2, 2 * size - 2)
        generator = np.diag(rates[::2], 1) + np.diag(rates[1::2], -1)
        generator -= np.diag(generator.sum(axis=1))
        assert chain_zero_count(rates > 0) == size - np.linalg.matrix_rank(generator)


def test_blocks_of_one_row_are_exact_by_index():
    diagonal = np.r_[3e-30, 1e-30, np.full(9, 5.0), 4.9, 100.1]
    coupling = np.r_[0, 0, np.ones(8), 0, 0]
    for index, expected in [(0, 1e-30), (1, 3e-30), (6, 4.9), (12, 100.1)]:
        assert jacobi_eigenvalues(diagonal, coupling, np.array([index]), 1)[0] == expected


@pytest.mark.parametrize("glue", [0, 1e-14, 1e-7, 1e-2])
def test_glued_wilkinson_matrices_match_lapack(kernel, glue):
    diagonal, coupling = np.tile(abs(np.arange(-10.0, 11)), 12), np.tile(np.r_[np.ones(20), glue], 12)[:-1]
    expected = np.linalg.eigvalsh(np.diag(diagonal) + np.diag(coupling, -1))
    for indices in (np.arange(252), np.arange(1, 252, 5)):
        assert abs(jacobi_eigenvalues(diagonal, coupling, indices, 1)[0] - expected[indices]).max() < 1e-13


def test_the_matrix_on_which_stemr_fails(kernel, reference):
    (row,) = reference("symmetric_julia")["rows"]
    diagonal, coupling, expected = (np.array(row[name], dtype=float) for name in ("d", "e", "eig"))
    values, _ = jacobi_eigenvalues(diagonal, abs(coupling), np.arange(len(diagonal)), 1)
    assert abs(values - expected).max() < 1e-13


def test_any_number_of_workers_gives_the_same_bits_and_leaves_the_input():
    rates = binary_choice(2000, 0.3, 0.7, 1.1, 0.5)
    rates.flags.writeable = False
    for indices in (np.arange(2001), np.arange(0, 2001, 3)):
        one, *others = (chain_eigenvalues(rates, None, indices, workers)[0] for workers in (1, 2, 5, None))
        assert all(np.array_equal(one, other) for other in others)


def test_no_indices_give_no_values():
    assert len(chain_eigenvalues(np.ones(8), None, np.arange(0), 1)[0]) == 0
    assert len(jacobi_eigenvalues(np.ones(3), np.ones(2), np.arange(0), 1)[0]) == 0
