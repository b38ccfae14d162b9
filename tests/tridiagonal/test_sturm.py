"""Proved real spectra, judged by closed forms and by exact rational arithmetic."""

import random
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from flint import arb, ctx, fmpq, fmpq_mat
from support import assert_encloses, assert_matches_decimal, assert_tight, contains, fraction

from triterm._native.core import Minors
from triterm.tridiagonal.sturm import enclose_chain, enclose_jacobi, exact_inertia


def balls(numbers):
    return [arb(number) for number in numbers]


def binary_choice(N, eps1, eps2, mu1, mu2):
    return [x for n in range(N) for x in ((N - n) * (eps1 + mu1 * n), (n + 1) * (eps2 + mu2 * (N - n - 1)))]


def as_jacobi(rates):
    padded = [0, *rates, 0]
    diagonal = [down + up for down, up in zip(padded[::2], padded[1::2], strict=True)]
    return diagonal, [up * down for up, down in zip(rates[::2], rates[1::2], strict=True)]


def assert_holds_eigenvalue(ball, index, diagonal, products):
    middle, radius = ball.mid().fmpq(), ball.rad().fmpq()
    below, _ = exact_inertia([a - middle + radius for a in diagonal], products)
    assert below <= index < sum(exact_inertia([a - middle - radius for a in diagonal], products))


def random_entry(rng, decades):
    return fmpq(rng.randint(0, 6), 3) * fmpq(10) ** rng.randint(-decades, decades)


def test_inertia_agrees_with_descartes_rule_on_the_characteristic_polynomial():
    rng = random.Random(1)
    for _ in range(500):
        size = rng.randint(1, 7)
        diagonal = [fmpq(rng.randint(-1, 1)) for _ in range(size)]
        products = [fmpq(rng.randint(0, 2)) for _ in range(size - 1)]
        matrix = fmpq_mat(size, size)
        for j in range(size):
            matrix[j, j] = -diagonal[j]
            if j:
                matrix[j, j - 1], matrix[j - 1, j] = products[j - 1], 1
        coefficients = matrix.charpoly().coeffs()
        changes = sum(a * b < 0 for a, b in pairwise(c for c in coefficients if c))
        assert exact_inertia(diagonal, products) == (changes, next(k for k, c in enumerate(coefficients) if c))


@pytest.mark.parametrize("words", [2, 5, 6, 17])
def test_minors_in_words_match_integer_arithmetic(words):
    rng = random.Random(2)
    awkward = [1, 2**32 - 1, 2**32, 2**64 - 1, 2**64 + 1, 2**160 - 1, 3**300]
    for _ in range(500):
        a, c, x = (rng.choice(awkward) * rng.randint(-2, 2) for _ in range(3))
        b = rng.choice(awkward)
        result = Minors([(a, 0), (0, 0), (c, 0), (b, 0)], words, False).at(x, 0)
        determinant = (a - x) * (c - x) - b
        bound = Fraction(13, 2 ** (32 * words - 32)) * ((abs(a) + abs(x)) * (abs(c) + abs(x)) + b)
        if result is None:
            assert a == x or abs(determinant) <= bound
        else:
            changes, (mantissa, exponent) = result
            assert abs((-1) ** changes * mantissa * Fraction(2) ** exponent - determinant) <= bound


@pytest.mark.parametrize("digits", [5, 30, 100, 300])
def test_symmetric_recruitment_has_a_quadratic_spectrum(digits):
    rates, bits = binary_choice(20, fmpq(1, 3), fmpq(1, 5), 2, 2), int(3.33 * digits) + 1
    with ctx.workprec(bits + 30):
        chain = enclose_chain(balls(rates), np.arange(21), bits, None)
        jacobi = enclose_jacobi(*map(balls, as_jacobi(rates)), np.arange(21), bits, None)
    assert chain[0].is_zero()
    assert jacobi[0].contains(0)
    for k in range(1, 21):
        for ball in (chain[k], jacobi[k]):
            assert_encloses(ball, k * Fraction(8, 15) + 2 * k * (k - 1), digits)


@pytest.mark.parametrize("decades", [0, 10, 400])
@pytest.mark.parametrize("bits", [100, 600])
def test_random_chains_are_enclosed_tightly_whatever_the_guesses(decades, bits):
    rng = random.Random(3)
    for size in (1, 2, 3, 5, 8):
        rates = [random_entry(rng, decades) for _ in range(2 * size - 2)]
        for guesses in (None, [arb(rng.gauss(0, 1)) for _ in range(size)], [arb("nan")] * size):
            with ctx.workprec(bits + 20):
                found = enclose_chain(balls(rates), np.arange(size), bits, guesses)
            for index, ball in enumerate(found):
                assert_holds_eigenvalue(ball, index, *as_jacobi(rates))
                assert_tight(ball, int(0.3 * bits))


@pytest.mark.parametrize("decades", [0, 10, 300])
def test_jacobi_balls_are_honest_at_every_precision_and_end_tight(decades):
    rng = random.Random(4)
    for size in (1, 2, 3, 5, 8, 8):
        diagonal = [random_entry(rng, decades) * rng.choice([-1, 1]) for _ in range(size)]
        products = [random_entry(rng, decades) ** 2 for _ in range(size - 1)]
        found = None
        for precision in (20, 64, 128, 500, 8000):
            with ctx.workprec(precision):
                found = enclose_jacobi(balls(diagonal), balls(products), np.arange(size), 100, found)
            for index, ball in enumerate(found):
                assert_holds_eigenvalue(ball, index, diagonal, products)
        negative, zero = exact_inertia(diagonal, products)
        for ball in found[:negative] + found[negative + zero :]:
            assert_tight(ball, 30)


@pytest.mark.parametrize("glue", [0, fmpq(1, 10**20), fmpq(1, 10**50), fmpq(1, 10**100)])
def test_clusters_of_glued_wilkinson_matrices(glue):
    diagonal, products = [fmpq(abs(j)) for j in range(-7, 8)] * 3, ([fmpq(1)] * 14 + [glue]) * 3
    with ctx.workprec(170):
        found = enclose_jacobi(balls(diagonal), balls(products[:-1]), np.arange(45), 135, None)
    for index, ball in enumerate(found):
        assert_holds_eigenvalue(ball, index, diagonal, products[:-1])
        assert_tight(ball, 40)


def test_a_gap_of_1e_5000_needs_no_extra_precision():
    slow = fmpq(1, 10**500)
    rates = [slow, fmpq(1)] * 10 + [fmpq(1), slow] * 10
    with ctx.workprec(128):
        (ball,) = enclose_chain(balls(rates), np.array([1]), 100, None)
    assert arb("1e-5001") < ball < arb("1e-4999")
    assert_holds_eigenvalue(ball, 1, *as_jacobi(rates))
    assert_tight(ball, 30)


def test_exponents_of_any_size():
    with ctx.workprec(128):
        tiny = arb((1, -(2**70)))
        (ball,) = enclose_chain([tiny, 2 * tiny], np.array([1]), 100, None)
        assert_encloses(ball / tiny, 3, 29)


@pytest.mark.parametrize("radius", [2.0**-40, 2.0**-6, 0.75])
def test_wide_input_covers_its_corners(radius):
    rng, indices = random.Random(5), np.arange(5)
    rates, diagonal, products = [1, 2, 3, 1, 1, 2, 5, 1], [1, -2, 0, 3, 1], [1, 0, 2, 1]
    with ctx.workprec(100):
        chain = enclose_chain([arb(x, radius) for x in rates], indices, 80, None)
        jacobi = enclose_jacobi(
            [arb(x, radius) for x in diagonal], [arb(x, radius) for x in products], indices, 80, None
        )
    assert all(ball.rad() < 40 * radius for ball in chain)
    assert all(ball.rad() < 5 * radius**0.5 for ball in jacobi)

    def corner(numbers):
        return [x + rng.choice([-1, 1]) * arb(radius).fmpq() for x in numbers]

    for _ in range(100):
        for index in range(5):
            assert_holds_eigenvalue(chain[index], index, *as_jacobi(corner(rates)))
            assert_holds_eigenvalue(jacobi[index], index, corner(diagonal), [max(b, 0) for b in corner(products)])


def test_a_diagonal_matrix_is_exact():
    found = enclose_jacobi(balls([2, 0, -1, 2]), balls([0, 0, 0]), np.arange(4), 100, None)
    assert [fraction(ball) for ball in found] == [-1, 0, 2, 2]
    assert all(ball.is_exact() for ball in found)


def test_a_product_that_touches_zero():
    (ball,) = enclose_jacobi(balls([0, 0]), [arb(0, 2.0**-40)], np.array([1]), 30, None)
    assert contains(ball, 0)
    assert contains(ball, 2.0**-20)
    assert ball.rad() < 2.0**-18


def test_hard_binary_choice_chains(reference):
    rows = [row for row in reference("chains_hard") if row["model"] == "binary_choice"]
    assert rows
    for row in rows:
        N, *parameters = row["arguments"]
        rates = binary_choice(N, *(fmpq(*Fraction(x).as_integer_ratio()) for x in parameters))
        indices = sorted(map(int, row["eigenvalues"]))
        with ctx.workprec(180):
            found = enclose_chain(balls(rates), np.array(indices), 140, None)
        for index, ball in zip(indices, found, strict=True):
            assert_matches_decimal(ball, row["eigenvalues"][str(index)], 40)
