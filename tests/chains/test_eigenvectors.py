"""The modes of a chain."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest
from vector_support import assert_eigenpairs, check_vectors, dense, mpmath_vectors

import triterm as tt
from triterm.tridiagonal.vectors import Eigenvectors


def entries(up, down):
    return [a + b for a, b in zip(up, down, strict=True)], down[1:], up[:-1]


@pytest.fixture
def no_balls(monkeypatch):
    monkeypatch.setattr(Eigenvectors, "balls", lambda *_: pytest.fail("the kernel left a mode to the balls"))


@pytest.mark.parametrize("seed", range(9))
def test_random_rates(seed):
    rng = random.Random(seed)
    N, spread = rng.randint(1, 9), (0, 3, 20)[seed % 3]
    rates = [rng.randint(1, 99) * Fraction(10) ** rng.randint(-spread, spread) for _ in range(2 * N)]
    up, down = [*rates[:N], 0], [0, *rates[N:]]
    check_vectors(tt.BirthDeath(up, down).eigenvectors, mpmath_vectors(*entries(up, down), 600))


def double_well():
    small = Fraction(1, 10**40)
    return [small] * 5 + [1, 2, 3, 4, 5, 0], [0, 6, 7, 8, 9, 10] + [small] * 5


def test_a_gap_of_ten_to_the_minus_two_hundred():
    up, down = double_well()
    check_vectors(tt.BirthDeath(up, down).eigenvectors, mpmath_vectors(*entries(up, down), 900))


def test_the_slow_modes_need_no_balls(no_balls):
    values, vectors = tt.BirthDeath(*double_well()).eigenvectors([0, 1])
    assert 0 < values[1] < 1e-200
    np.testing.assert_allclose(vectors[[0, -1], 1], [0.5**0.5, -(0.5**0.5)], rtol=1e-15)


def test_independent_agents_in_the_far_tails(no_balls):
    """Mode 0 is binomial, and mode 1 is that times N - 2n."""
    N = 900
    vectors = tt.BirthDeath("N-n", "n", N=N).eigenvectors()[1]
    for k in (0, 1):
        exact = [math.comb(N, n) * (N - 2 * n) ** k for n in range(N + 1)]
        length = math.isqrt(sum(x * x for x in exact))
        np.testing.assert_allclose(vectors[:, k], [x / length for x in exact], rtol=2e-15)


def test_each_absorbing_state_is_a_mode(no_balls):
    up = [n * (20 - n) for n in range(21)]
    values, vectors = tt.BirthDeath(up, up).eigenvectors()
    assert (vectors[:, :2] == np.eye(21)[:, [0, 20]]).all()
    assert_eigenpairs(dense(*entries(up, up)), values, vectors)


def test_pure_death_has_the_modes_of_one_minus_z_to_the_k(no_balls):
    vectors = tt.BirthDeath(0, "n", N=30).eigenvectors()[1]
    exact = np.array([[(-1) ** n * math.comb(k, n) for k in range(31)] for n in range(31)], float)
    np.testing.assert_allclose(vectors, exact / np.linalg.norm(exact, axis=0), rtol=2e-15)


def test_the_erlang_chain_is_defective():
    with pytest.warns(RuntimeWarning, match="no full set"):
        values, vectors = tt.BirthDeath(3, 0, N=5).eigenvectors()
    np.testing.assert_allclose(values, [0, 3, 3, 3, 3, 3])
    np.testing.assert_allclose(vectors[:, 1:].T, [[0, 0, 0, 0, 0.5**0.5, -(0.5**0.5)]] * 5)


@pytest.mark.filterwarnings("ignore:the matrix has no full set")
@pytest.mark.parametrize("seed", range(40))
def test_floats_and_balls_agree_on_reducible_chains(seed):
    rng = random.Random(seed)
    N = rng.randint(1, 9)
    up, down = [*rng.choices((0, 1, 2), k=N), 0], [0, *rng.choices((0, 1, 2), k=N)]
    values, vectors = tt.BirthDeath(up, down).eigenvectors()
    assert_eigenpairs(dense(*entries(up, down)), values, vectors)
    np.testing.assert_allclose(vectors, tt.BirthDeath(up, down).eigenvectors(digits=20)[1].astype(float), rtol=1e-13)
