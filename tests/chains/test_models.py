"""The two models of social choice."""

from fractions import Fraction

import numpy as np
import pytest
from oracles import Spectrum, binary_choice_rates, check_arithmetics, voter_rates
from support import assert_encloses, assert_float_agrees, assert_matches_decimal, contains, fraction

import triterm as tt

ARGUMENTS = [Fraction(x) for x in ("0.3", "0.7", "1.1", "0.5")]


@pytest.mark.parametrize(
    ("model", "arguments", "printed"),
    [
        (tt.BinaryChoice, (4, *ARGUMENTS), "0.845978565472093 3.60777147098855 7.87589686387639 13.6703530996630"),
        (
            tt.BinaryChoice,
            (4, *ARGUMENTS, True),
            "0.887101910400998 2.46313305226572 4.63388938541281 7.34920898525381",
        ),
        (
            tt.VacillatingVoter,
            (5, "0.3"),
            "0.714836084820832 1.68600514958963 3.38450454148227 5.76399485041037 8.82565937369690",
        ),
    ],
)
def test_small_spectra(model, arguments, printed):
    zero, *balls = model(*arguments).eigenvalues(digits=20)
    assert zero.is_zero()
    for ball, value in zip(balls, printed.split(), strict=True):
        assert_matches_decimal(ball, value, 15)


@pytest.mark.parametrize(
    ("model", "rates", "arguments"),
    [
        (tt.BinaryChoice, binary_choice_rates, (1, *ARGUMENTS)),
        (tt.BinaryChoice, binary_choice_rates, (12, *ARGUMENTS)),
        (tt.BinaryChoice, binary_choice_rates, (12, 0, 0, 1, 2)),
        (tt.BinaryChoice, binary_choice_rates, (12, 1, 0, 0, 2)),
        (tt.BinaryChoice, binary_choice_rates, (12, Fraction("1e-200"), Fraction("1e-200"), 1, 1)),
        (tt.VacillatingVoter, voter_rates, (2, Fraction(3, 10))),
        (tt.VacillatingVoter, voter_rates, (13, Fraction(3, 10))),
        (tt.VacillatingVoter, voter_rates, (13, Fraction(0))),
        (tt.VacillatingVoter, voter_rates, (13, Fraction(1))),
    ],
)
def test_a_model_is_the_chain_of_its_rates(model, rates, arguments):
    chain, (up, down) = model(*arguments), rates(*arguments)
    assert isinstance(chain, tt.BirthDeath)
    assert [[fraction(rate) for rate in side] for side in chain.rates(exact=True)] == [up, down]
    spectrum = Spectrum.of_chain(up, down)
    spectrum.check(chain.eigenvalues, relative=True)
    spectrum.check(lambda **how: chain.recurrence.eigenvalues(arguments[0], **how))
    check_arithmetics(chain.charpoly, [fraction(c) for c in spectrum.charpoly.coeffs()])


def test_symmetric_recruitment_has_a_quadratic_spectrum(kernel):
    chain = tt.BinaryChoice(300, "1/3", "1/5", 2, 2)
    exact = [k * Fraction(8, 15) + 2 * k * (k - 1) for k in range(301)]
    for value, error, expected in zip(*chain.eigenvalues(error=True), exact, strict=True):
        assert_float_agrees(value, error, expected)
    for ball, expected in zip(chain.eigenvalues(slice(None, None, 60), digits=40), exact[::60], strict=True):
        assert_encloses(ball, expected, 40)


def test_the_recurrence_of_a_chain_gives_its_stationary_law():
    up, down = voter_rates(6, Fraction(3, 10))
    C = [fraction(c) for c in tt.VacillatingVoter(6, "0.3").recurrence.terms(7, exact=True)]
    assert all(C[n] * up[n] == C[n + 1] * down[n + 1] for n in range(6))


@pytest.mark.parametrize("scaled", [False, True])
@pytest.mark.filterwarnings("ignore::triterm.AccuracyWarning")
def test_the_eigenvalues_and_no_other_numbers_end_the_heun_series(scaled):
    N = 6
    chain = tt.BinaryChoice(N, *ARGUMENTS, scaled=scaled)
    for lam in chain.eigenvalues(digits=60):
        equation = chain.heun(lam)
        assert isinstance(equation, tt.GeneralHeun)
        C = equation.recurrence().terms(N + 4, digits=30)
        assert not contains(C[N], 0)
        assert all(contains(c, 0) and c.rad() < 1e-40 for c in C[N + 1 :])
        assert not contains(chain.heun(fraction(lam) + Fraction(1, 10**20)).recurrence().term(N + 1, digits=10), 0)


@pytest.mark.parametrize("scaled", [False, True])
def test_the_heun_series_at_a_rational_eigenvalue_is_an_eigenvector(scaled):
    N, eps1, eps2 = 5, Fraction(1, 3), Fraction(1, 5)
    mu = Fraction(2, N - 1 if scaled else 1)
    lam = 3 * (eps1 + eps2) + 6 * mu
    series = tt.BinaryChoice(N, eps1, eps2, 2, 2, scaled).heun(lam).recurrence().terms(N + 3, exact=True)
    C, (up, down) = [fraction(c) for c in series], binary_choice_rates(N, eps1, eps2, mu, mu)
    assert C[N + 1 :] == [0, 0]
    for n in range(N):
        assert down[n + 1] * C[n + 1] + up[n - 1] * C[n - 1] == (up[n] + down[n] - lam) * C[n]


@pytest.mark.parametrize("mu", [(0, 1), (1, 0)])
def test_without_recruitment_there_is_no_heun_form(mu):
    with pytest.raises(ValueError, match="mu"):
        tt.BinaryChoice(4, 1, 1, *mu).heun(0)


def test_a_models_parameters_may_be_arrays():
    times = tt.BinaryChoice(9, np.array([1, 2, 3]), 1, 2, 2).relaxation_time()
    np.testing.assert_allclose(times, [1 / 2, 1 / 3, 1 / 4], rtol=1e-12)


@pytest.mark.parametrize(
    ("model", "arguments", "culprit"),
    [
        (tt.BinaryChoice, (-1, 1, 1, 1, 1), "N"),
        (tt.BinaryChoice, (4.5, 1, 1, 1, 1), "N"),
        (tt.BinaryChoice, (1, 1, 1, 1, 1, True), "N"),
        (tt.BinaryChoice, (4, -1, 1, 1, 1), "eps1"),
        (tt.BinaryChoice, (4, 1, np.nan, 1, 1), "eps2"),
        (tt.BinaryChoice, (4, 1, 1, 1j, 1), "mu1"),
        (tt.BinaryChoice, (4, 1, 1, 1, "n"), "mu2"),
        (tt.VacillatingVoter, (1, 0.3), "N"),
        (tt.VacillatingVoter, (5, -0.1), "p"),
        (tt.VacillatingVoter, (5, "1.0000000000000000000000001"), "p"),
        (tt.VacillatingVoter, (5, None), "p"),
    ],
)
def test_a_bad_argument_is_named(model, arguments, culprit):
    with pytest.raises((TypeError, ValueError), match=rf"\b{culprit}\b"):
        model(*arguments).eigenvalues()
