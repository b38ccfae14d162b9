"""Relaxation rates of one-step master equations."""

import random
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
from oracles import Spectrum
from support import assert_encloses, assert_float_agrees, assert_matches_decimal, contains, fraction

import triterm as tt

HARD = {
    "one state": ([0], [0]),
    "two states": (["1/3", 0], [0, "1/7"]),
    "no motion": ([0] * 4, [0] * 4),
    "pure birth": ([1, 3, 2, 3, 0], [0] * 5),
    "pure death": ([0] * 5, [0, 1, 1, 1, "1/3"]),
    "two absorbing ends": ([0, 1, 2, 3, 0], [0, 3, 2, 1, 0]),
    "absorbing middle": ([1, 2, 0, 3, 0], [0, 3, 0, 1, 5]),
    "two equal halves": ([1, 2, 0, 1, 2, 0], [0, 3, 4, 0, 3, 4]),
    "one-way bridge": ([1, 2, "1e-60", 1, 2, 0], [0, 3, 4, 0, 3, 4]),
    "gap of 1e-200": ([1, 2, 1e-200, 1, 2, 0], [0, 3, 4, 1e-200, 3, 4]),
    "two deep wells": ([1e-25] * 8 + [1] * 8 + [0], [0] + [1] * 8 + [1e-25] * 8),
    "three equal wells": ([1, 1e-100, 1, 1e-100, 1, 0], [0, 1, 1e-100, 1, 1e-100, 1]),
    "huge": ([1e300, 2e300, 0], [0, 3e300, 1e299]),
    "tiny": ([1e-270, 2e-270, 0], [0, 3e-270, 1e-271]),
    "graded": ([1e250, 1e125, 1, 1e-125, 1e-250, 0], [0, 1e250, 1e125, 1, 1e-125, 1e-250]),
}


def logit(N, F, J):
    up, down = "(N-n)/(1+exp(-2(F+J(2n-N)/N)-2J/N))", "n/(1+exp(2(F+J(2n-N)/N)-2J/N))"
    return tt.BirthDeath(up, down, N, params={"F": F, "J": J})


@pytest.mark.parametrize("name", HARD)
def test_hard_chains_have_full_relative_accuracy(kernel, name):
    chain, spectrum = tt.BirthDeath(*HARD[name]), Spectrum.of_chain(*HARD[name])
    spectrum.check(chain.eigenvalues, relative=True)
    zeros = spectrum.counts(0)[1]
    assert np.count_nonzero(chain.eigenvalues() == 0) == zeros
    if zeros < spectrum.size:
        ball = chain.relaxation_time(digits=30)
        assert spectrum.is_near(zeros, 1 / fraction(ball), 2 / fraction(ball) / 10**30)
        assert_float_agrees(*chain.relaxation_time(error=True), ball)


@pytest.mark.parametrize("seed", range(12))
def test_random_chains(seed):
    rng = random.Random(seed)
    N, spread = rng.randint(1, 12), [0, 3, 20][seed % 3]

    def rate():
        return Fraction(rng.randint(1, 99), 7) * Fraction(10) ** rng.randint(-spread, spread) * (rng.random() > 0.1)

    up, down = [rate() for _ in range(N)] + [0], [0] + [rate() for _ in range(N)]
    chain, spectrum = tt.BirthDeath(up, down), Spectrum.of_chain(up, down)
    spectrum.check(chain.eigenvalues, relative=True)
    assert list(chain.charpoly(exact=True)) == spectrum.charpoly.coeffs()
    assert list(chain.recurrence.charpoly(N, exact=True)) == spectrum.charpoly.coeffs()


def test_reference_eigenvalues(reference):
    models = {"binary_choice": tt.BinaryChoice, "voter": tt.VacillatingVoter, "logit": logit}
    for row in reference("chains_hard.json"):
        chain, index = models[row["model"]](*row["arguments"]), [int(k) for k in row["eigenvalues"]]
        (values, errors), balls = chain.eigenvalues(error=True), chain.eigenvalues(index, digits=45)
        for k, ball, printed in zip(index, balls, row["eigenvalues"].values(), strict=True):
            assert_matches_decimal(ball, printed, 44)
            assert_float_agrees(values[k], errors[k], ball)
            assert_float_agrees(chain.eigenvalues(k), None, ball)


def test_the_relaxation_time_of_holehouses_notebook(reference):
    printed = reference("logit_holehouse.json")["rows"][0]["value"]
    chain = logit(50, "0.025", "1.5")
    ball = chain.relaxation_time(digits=30)
    assert_matches_decimal(ball, printed, 9, digits=30)
    assert_float_agrees(*chain.relaxation_time(error=True), ball)


def test_a_long_random_walk(kernel):
    N = 200_000
    with mpmath.workdps(40):
        expected = 1 / (4 * mpmath.sin(mpmath.pi / (2 * (N + 1))) ** 2 / 3)
    assert_float_agrees(*tt.BirthDeath("1/3", "1/3", N).relaxation_time(error=True), expected, tolerance=N * 1e-16)


def test_any_number_of_workers_gives_the_same_bits(kernel):
    chain = tt.VacillatingVoter(900, 0.3)
    alone = chain.eigenvalues(workers=1)
    for workers in 2, 5, None:
        assert chain.eigenvalues(workers=workers).tobytes() == alone.tobytes()


def test_a_gap_below_the_double_range_is_proved_and_floats_warn():
    chain = tt.BirthDeath(["1e-400", 0], [0, "2e-400"])
    assert_encloses(chain.eigenvalues(1, digits=30), Fraction(3, 10**400), 30)
    assert_encloses(chain.relaxation_time(digits=30), Fraction(10**400, 3), 30)
    with pytest.warns(RuntimeWarning, match="digits="):
        assert chain.relaxation_time() == np.inf


def test_wells_too_deep_for_doubles_still_have_a_gap():
    up, down = [1e-50] * 8 + [1] * 8 + [0], [0] + [1] * 8 + [1e-50] * 8
    chain = tt.BirthDeath(up, down)
    gap = fraction(chain.eigenvalues(1, digits=30))
    assert Spectrum.of_chain(up, down).is_near(1, gap, gap / 10**30)
    with pytest.warns(RuntimeWarning, match="digits="):
        assert chain.relaxation_time() == np.inf


@pytest.mark.parametrize("how", [{}, {"digits": 20}])
def test_a_chain_that_never_moves_has_no_relaxation_time(how):
    with pytest.raises(ValueError, match="zero"):
        tt.BirthDeath(0, 0, 3).relaxation_time(**how)


def test_a_rate_that_is_zero_only_in_exact_arithmetic_is_zero():
    chain = tt.BirthDeath("(n/10 - 0.3)^2", "(n/10 - 0.1 - 0.3)^2", 6)
    assert list(chain.eigenvalues() == 0) == [True, True] + [False] * 5
    assert_float_agrees(chain.relaxation_time(), None, chain.relaxation_time(digits=20))


def test_a_rate_that_cancels_keeps_its_relative_accuracy():
    chain = tt.BirthDeath("1/3 + 1e-50 - 1/3 + n", "n + 1e-50 - 1", 1)
    assert_float_agrees(*chain.eigenvalues(1, error=True), Fraction(2, 10**50))


def test_parameter_arrays_lead_the_shape():
    chain = tt.BirthDeath("a(N-n)", "n", 4, params={"a": [1, "1/3", 0]})
    assert chain.eigenvalues().shape == chain.eigenvalues(digits=10).shape == chain.rates()[0].shape == (3, 5)
    assert chain.charpoly().shape == (3, 6)
    for value, ball, exact in zip(
        chain.relaxation_time(), chain.relaxation_time(digits=20), ["1/2", "3/4", 1], strict=True
    ):
        assert_float_agrees(value, None, exact)
        assert_encloses(ball, exact, 20)


def test_wide_rates_give_an_honest_ball_and_a_warning():
    with pytest.warns(tt.AccuracyWarning):
        zero, gap = tt.BirthDeath([flint.arb(1, 2**-20), 0], [0, 1]).eigenvalues(digits=30)
    assert zero.is_zero()
    assert gap.rad() < 1e-4
    assert all(contains(gap, 2 + Fraction(side, 2**20)) for side in (-1, 1))


@pytest.mark.parametrize(
    "up", ["1/3", "(N-n+1)/(3N-3n+3)", Fraction(1, 3), lambda n: Fraction(1, 3), ["1/3"] * 3 + [0]]
)
def test_rates_out_of_the_state_space_count_as_zero(up):
    chain, expected = tt.BirthDeath(up, "6/n", 3), [[Fraction(1, 3)] * 3 + [0], [0, 6, 3, 2]]
    assert [[fraction(rate) for rate in rates] for rates in chain.rates(exact=True)] == expected
    np.testing.assert_allclose(chain.rates(), np.array(expected, dtype=float), rtol=1e-15)
    for ball, exact in zip(np.ravel(chain.rates(digits=20)), np.ravel(expected), strict=True):
        assert_encloses(ball, exact, 20)


@pytest.mark.parametrize("how", [{}, {"digits": 20}])
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, -1, 0], [0, 1, 1]), r"up.*1"),
        ((1, "2-n", 5), r"down.*3"),
        ((1, "1 - n - 1e-60", 1), r"down.*1"),
        ((1, "-1e-400", 1), r"down.*1"),
        ((1, "sqrt(2-n)", 5), "down"),
        (("i", 1, 3), "up"),
        (([1, np.nan, 0], [0, 1, 1]), r"up.*1"),
        (([1, 1, 1], [0, 1, 1]), "up"),
        (([1, 1, 0], [1, 1, 1]), "down"),
        (([1, 1, 0], [0, 1]), "down"),
        (([1, 1, 0], [0, 1, 1], 5), "N|up"),
        (([], []), "up|N"),
        ((1, 1), "N"),
        ((1, 1, -1), "N"),
        ((1, 1, 2.5), "N"),
    ],
)
def test_bad_rates_are_named(arguments, message, how):
    with pytest.raises((TypeError, ValueError), match=message):
        tt.BirthDeath(*arguments).eigenvalues(**how)


def test_a_negative_constant_rate_is_refused_at_once():
    with pytest.raises(ValueError, match="up"):
        tt.BirthDeath(-1, 1, 3)
