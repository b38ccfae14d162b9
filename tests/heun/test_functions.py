"""The ten Heun functions: values, cuts, singular points and proofs."""

import cmath
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from flint import acb, arb, ctx, fmpq
from heun_support import CLOSED, PARAMETERS, REACH, assert_floats_agree, closed_form, pair, square
from support import assert_encloses, assert_float_agrees, assert_matches_decimal, assert_tight, gaussian

import triterm as tt


def number(text):
    return complex(text.replace("i", "j"))


def decimals(text):
    """A printed complex number as exact (real, imag)."""
    if not text.endswith("i"):
        return Decimal(text), 0
    cut = max(text.rfind("+"), text.rfind("-"))
    return Decimal(text[:cut]), Decimal(text[cut:-1])


def assert_is(letter, parameters, z, truths):
    """Balls and floats agree with (y, y') from an oracle."""
    for function, truth in zip(pair(letter), truths, strict=True):
        ball = function(*parameters, z, digits=30)
        assert_tight(truth, 35)
        assert_tight(ball, 30)
        assert acb(ball).overlaps(truth)
    assert_floats_agree(letter, parameters, z, truths)


def test_values_published_from_mathematica(reference):
    for row in reference("heun_mathematica")["rows"]:
        function = pair(row["function"][4].lower())[row["function"].endswith("Prime")]
        *parameters, z = row["arguments"]
        arguments = [*parameters, z + "+0i" * row["value"].endswith("i")]
        ball = function(*arguments, digits=50)
        assert_matches_decimal(ball, decimals(row["value"]), row["digits"], 50)
        assert_float_agrees(*function(*arguments, error=True), ball, tolerance=1e-11)


@pytest.mark.parametrize("letter", "gcdbt")
def test_hard_cases(reference, letter):
    for row in (row for row in reference("heun_hard") if row["kind"] == letter):
        *parameters, z = map(number, row["arguments"])
        truths = [gaussian(row[key]) for key in ("value", "derivative")]
        for function, truth in zip(pair(letter), truths, strict=True):
            assert_matches_decimal(function(*parameters, z, digits=30), truth, 40, 30)
        assert_floats_agree(letter, parameters, z, truths)


@pytest.mark.parametrize("z", [0.25, -7.5, 3 + 4j, 1 + 2.0**-20 * 1j, -1e5 + 0j, 9 - 2.0**-30 * 1j])
@pytest.mark.parametrize("a", [2, -3, 0.5 + 1j])
def test_heun_g_reduces_to_2f1(a, z):
    """With q = a alpha beta and epsilon = 0, a is no singular point."""
    alpha, beta, gamma = 0.75, -1.25, 1.625
    with ctx.workprec(300):
        y = acb(z).hypgeom_2f1(alpha, beta, gamma)
        slope = acb(z).hypgeom_2f1(alpha + 1, beta + 1, gamma + 1) * alpha * beta / gamma
    assert_is("g", (a, a * alpha * beta, alpha, beta, gamma, alpha + beta + 1 - gamma), complex(z), [y, slope])


@pytest.mark.parametrize("z", [0.5, -30, 12 + 5j, -4j])
def test_heun_c_and_heun_b_reduce_to_1f1(z):
    a, b = 0.75 + 0.5j, 1.625
    with ctx.workprec(300):
        truths = [acb(z).hypgeom_1f1(a, b), acb(z).hypgeom_1f1(a + 1, b + 1) * a / b]
    assert_is("c", (-a, -a, b, 0, -1), z, truths)
    assert_is("b", (a, 0, b, -1, 0), z, truths)


@pytest.mark.parametrize("z", [0.5, -20, 10, 3 + 6j])
def test_heun_t_reduces_to_airy_functions(z):
    with ctx.workprec(300):
        (_, ai0, _, bi0), (ai, ai_slope, bi, bi_slope) = acb(0).airy(), acb(z).airy()
        truths = [arb.pi() * (bi0 * ai - ai0 * bi), arb.pi() * (bi0 * ai_slope - ai0 * bi_slope)]
    assert_is("t", (0, -1, 0, 0, 0), z, truths)


@pytest.mark.parametrize("z", [0.001, 40, -3 + 0j, -2 - 1j])
def test_heun_d_reduces_to_powers(z):
    """z^2 y'' + z y' - y/16 = 0."""
    with ctx.workprec(300):
        angle = acb(z).log() / 4
        truths = [angle.cosh(), angle.sinh() / 4 / z]
    assert_is("d", (0.0625, 0, 0, 1, 0), z, truths)


def test_a_closed_form_over_the_plane(kernel):
    rings = [point + np.geomspace(1e-9, 1, 300) * np.exp(1j * np.arange(1, 301)) for point in (0, 1, 4)]
    z = np.concatenate([square(20, 20_000), square(1e6, 300), *rings])
    y = closed_form(z)
    slope = y * (0.5 / (4 - z) + 1 / (1 - z))
    r = np.minimum(1, np.minimum(abs(z - 1), abs(z - 4)))
    scale = abs(y) + r * abs(slope)
    assert np.max(abs(tt.heun_g(*CLOSED, z) - y) / scale) <= 1e-12
    assert np.max(abs(tt.heun_g_prime(*CLOSED, z) - slope) * r / scale) <= 1e-12


@pytest.mark.parametrize("letter", "gcdbt")
def test_random_floats_and_their_estimates_against_balls(letter):
    for seed, size in enumerate([1, 2, 2, 4, 10]):
        *parameters, z = square(1, len(PARAMETERS[letter]) + 1, seed)
        assert_floats_agree(letter, [size * value for value in parameters], z * REACH[letter] / size**0.5)


HARD = {
    "a near 0": ("g", (1e-6, 0.5, 1.25, -0.75, 1.5, 0.25), -2 + 1j),
    "a near 1": ("g", (1 + 1e-7, 0.5, 1.25, -0.75, 1.5, 0.25), 3 + 0.5j),
    "between cuts that nearly meet": ("g", (1 + 1e-6j, 0.5, 1.25, -0.75, 1.5, 0.25), 3 + 1e-6j),
    "on the cut between 1 and a": ("g", (1.001, 0.5, 1.25, -0.75, 1.5, 0.25), 1.0005 + 0j),
    "beside 1": ("c", (0.5, 1.25, 0.75, 2.5, 1), 1 - 2.0**-45),
    "beside a": ("g", (-2 + 1j, 0.5, 1.25, -0.75, 1.5, 0.25), -2 + 1j + 1e-11),
    "beside the irregular point": ("d", (0.5, 1.25, -0.75, 1.5, 0.25), 0.01),
    "gamma near -3": ("g", (3, 0.5, 1.25, -0.75, -3 + 1e-11, 0.25), -4.0),
    "gamma near -40": ("c", (0.5, 1.25, -40 + 1e-13, 1.5, 0.25), 0.5 + 0.25j),
    "gamma near 0": ("b", (0.5, 1.25, 1e-14, 1.5, 0.25), 2.0),
    "hundreds, general": ("g", (3, 250.5, 120.25, -110.5, 130.75, 100.5), -0.75 + 0.5j),
    "hundreds, confluent": ("c", (-300.5, 200.25, 150.5, -120.25, 100.5), -1 + 1j),
    "hundreds, tri-confluent": ("t", (-400, 300, 100, -100, 100), 1 + 0.5j),
}


@pytest.mark.parametrize("case", HARD.values(), ids=HARD)
def test_hard_kinds_against_balls(case):
    assert_floats_agree(*case)


def test_a_small_solution_beside_a_growing_one():
    with ctx.workprec(300):
        decay, bell = acb(-60).exp(), acb(-64).exp()
        bell_slope = -16 * bell
        decay_slope = -decay
    assert_is("b", (-2.5, -1, 2.5, 0, 0), 60.0, [decay, decay_slope])  # exp(-z), beside exp(z) / z^2.5
    assert_is("t", (-2, 0, 0, 2, 0), 8.0, [bell, bell_slope])  # exp(-z^2), beside 1/z


CUTS = [
    ("g", (4, 0.5, 1.25, -0.75, 1.5, 0.25), 2.5),
    ("g", (4, 0.5, 1.25, -0.75, 1.5, 0.25), 7.0),
    ("g", (0.25, 0.5, 1.25, -0.75, 1.5, 0.25), 0.5),
    ("g", (-2, 0.5, 1.25, -0.75, 1.5, 0.25), -5.0),
    ("c", (0.5, 1.25, 0.75, 0.25, 1), 3.0),
    ("d", (0.5, 1.25, 0.75, 0.25, 1), -2.0),
]


@pytest.mark.parametrize(("letter", "parameters", "x"), CUTS)
def test_the_sign_of_zero_chooses_the_side_of_a_real_cut(letter, parameters, x):
    for function in pair(letter):
        above, below = function(*parameters, [complex(x, 1e-10), complex(x, -1e-10)])
        assert abs(above - below) > 1e-4 * abs(above)
        for z, limit in (complex(x, 0.0), above), (complex(x, -0.0), below):
            assert function(*parameters, z) == pytest.approx(limit, rel=1e-8)
            assert complex(function(*parameters, z, digits=15)) == pytest.approx(limit, rel=1e-8)
        both = function(*parameters, np.tile([complex(x, 0.0), complex(x, -0.0)], 100))
        assert both == pytest.approx(np.tile([above, below], 100), rel=1e-8)
        assert function(*parameters, f"{x}+0i") == pytest.approx(above, rel=1e-8)


@pytest.mark.parametrize("a", [1 + 2j, -1.5 - 0.5j, 0.25j])
def test_a_cut_off_the_axis_has_the_value_from_the_larger_argument(a):
    parameters = a, 0.5, 1.25, -0.75, 1.5, 0.25
    larger, smaller = (tt.heun_g(*parameters, 3 * a * cmath.exp(turn)) for turn in (1e-10j, -1e-10j))
    assert abs(larger - smaller) > 1e-4 * abs(larger)
    assert tt.heun_g(*parameters, 3 * a) == pytest.approx(larger, rel=1e-8)
    assert_floats_agree("g", parameters, 3 * a)


@pytest.mark.parametrize(("letter", "parameters", "x"), CUTS)
def test_real_input_on_a_cut_asks_for_a_complex_argument(letter, parameters, x):
    function = pair(letter)[0]
    with pytest.warns(RuntimeWarning, match="complex"):
        values = function(*parameters, [x, 0.125])
    assert values.dtype == float and np.isnan(values[0])
    assert values[1] == pytest.approx(function(*parameters, 0.125), rel=1e-12)
    with pytest.raises(ValueError, match="complex"):
        function(*parameters, x, digits=10)


def test_the_normalisations():
    assert (tt.heun_g(4, 3, 1, 2, 0.5, 2, 0), tt.heun_g_prime(4, 3, 1, 2, 0.5, 2, 0)) == (1, 1.5)
    for letter, z, slope in ("c", 0, -6), ("b", 0, 6), ("d", 1, 0), ("t", 0, 0):
        for function, expected in zip(pair(letter), (1, slope), strict=True):
            assert function(3, 1, 0.5, 2, 1, z) == expected
            assert_encloses(function(3, 1, 0.5, 2, 1, z, digits=20), expected, 20)


def test_a_finite_limit_at_a_singular_point_is_gauss_sum():
    alpha, beta, gamma = 0.75, -1.25, 1.625
    parameters = 3, 3 * alpha * beta, alpha, beta, gamma, alpha + beta + 1 - gamma
    with ctx.workprec(300):
        y = acb(1).hypgeom_2f1(alpha, beta, gamma)
        slope = acb(1).hypgeom_2f1(alpha + 1, beta + 1, gamma + 1) * alpha * beta / gamma
    for function, truth in zip(pair("g"), (y, slope), strict=True):
        assert_float_agrees(*function(*parameters, 1, error=True), truth)
        ball = function(*parameters, 1, digits=25)
        assert_tight(ball, 25)
        assert truth.overlaps(acb(ball))


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        (tt.heun_g, (*CLOSED, 1)),
        (tt.heun_g, (*CLOSED, 4 + 0j)),
        (tt.heun_c, (1, 2, 3, 1, 1, 1)),
        (tt.heun_d, (1, 2, 3, 4, 5, 0)),
    ],
)
def test_a_singular_point_without_a_finite_limit_says_so(function, arguments):
    with pytest.warns(RuntimeWarning):
        assert not np.isfinite(function(*arguments))
    with pytest.raises((ValueError, ArithmeticError)):
        function(*arguments, digits=10)


@pytest.mark.parametrize(
    ("function", "parameters", "why"),
    [
        (tt.heun_g, (0, 1, 2, 3, 4, 5), r"\ba\b"),
        (tt.heun_g, (3, 1, 2, 3, 0, 5), "gamma"),
        (tt.heun_g_prime, (3, 1, 2, 3, -7, 5), "gamma"),
        (tt.heun_c, (1, 2, -1, 4, 5), "gamma"),
        (tt.heun_b, (1, 2, -200, 4, 5), "gamma"),
    ],
)
def test_a_function_that_does_not_exist_says_why(function, parameters, why):
    with pytest.warns(RuntimeWarning, match=why):
        assert np.isnan(function(*parameters, -0.25))
    with pytest.raises(ValueError, match=why):
        function(*parameters, -0.25, digits=10)


def test_a_series_that_ends_before_a_negative_gamma_matters():
    """2F1(-2, 1; -3; z) = 1 + 2z/3 + z^2/3."""
    parameters = 2, -4, -2, 1, -3, 3
    assert tt.heun_g(*parameters, -3) == pytest.approx(2, rel=1e-12)
    assert_encloses(tt.heun_g(*parameters, -3, digits=30), 2, 30)
    assert_encloses(tt.heun_g_prime(*parameters, -3, digits=30), Fraction(-4, 3), 30)


def test_too_much_work_is_refused_and_spoils_no_other_point():
    parameters = 0, -1, 0, 0, 0
    with pytest.warns((RuntimeWarning, tt.AccuracyWarning), match="work|steps"):
        values = tt.heun_t(*parameters, [-1e12, 1])
    assert np.isnan(values[0]) and values[1] == pytest.approx(1.172299970057931, rel=1e-12)
    with pytest.raises((ValueError, ArithmeticError), match=r"work|steps"):
        tt.heun_t(*parameters, -1e12, digits=10)


def test_a_value_beyond_doubles_points_to_digits():
    with pytest.warns(RuntimeWarning, match="digits="):
        assert tt.heun_b(1, 0, 1, -1, 0, 800) == np.inf  # exp(z)
    with ctx.workprec(200):
        assert tt.heun_b(1, 0, 1, -1, 0, 800, digits=20).overlaps(arb(800).exp())


def test_a_thousand_digits():
    before = ctx.prec
    assert_encloses(tt.heun_g(*CLOSED, -5, digits=1000), Fraction(1, 9), 1000)
    assert ctx.prec == before


def test_strings_are_exact_even_in_floats():
    z = 1 - Fraction(1, 10**12)
    with ctx.workprec(200):
        truth = 2 * 10**12 / arb(3 + fmpq(1, 10**12)).sqrt()
    assert_float_agrees(*tt.heun_g(*CLOSED, "0.999999999999", error=True), truth)
    assert tt.heun_g(*CLOSED, z, digits=30).overlaps(truth)


def test_the_radius_of_a_ball_argument_carries_through():
    with pytest.warns(tt.AccuracyWarning):
        ball = tt.heun_g(*CLOSED, arb(-5, 2.0**-30), digits=30)
    assert_tight(ball, 5)
    for x in -5 - 0.999 * 2.0**-30, -5 + 0.999 * 2.0**-30:
        assert ball.contains(closed_form(x))
    assert_encloses(tt.heun_g(4, arb(2.25, 2.0**-200), *CLOSED[2:], -5, digits=30), Fraction(1, 9), 30)


def test_the_types_of_results():
    assert type(tt.heun_g(*CLOSED, -1)) is np.float64
    assert type(tt.heun_g(*CLOSED, -1 + 0j)) is np.complex128
    assert type(tt.heun_g(*CLOSED, -1, digits=5)) is arb
    assert type(tt.heun_g(*CLOSED, 1j, digits=5)) is acb
    balls = tt.heun_g(*CLOSED, [[-5], [-12]], digits=20)
    assert (balls.shape, balls.dtype) == ((2, 1), object)
    assert_encloses(balls[1, 0], Fraction(1, 26), 20)


def test_bad_arguments_are_named():
    with pytest.raises((TypeError, ValueError), match="gamma"):
        tt.heun_c(1, 2, None, 4, 5, 0.5)
    with pytest.raises(ValueError, match="z"):
        tt.heun_c(1, 2, 3, 4, 5, np.nan, digits=10)
    with pytest.raises(ValueError, match="digits="):
        tt.heun_c(1, 2, 3, 4, 5, 0.5, exact=True)


@pytest.mark.parametrize("place", range(7))
def test_an_argument_that_is_not_finite_at_the_first_precision(place):
    arguments = ["3", "1/3", "1/2", "5/4", "2/3", "1/5", "-3/2"]
    expected = tt.heun_g(*arguments, digits=20)
    arguments[place] += " * 1e-100 / (exp(1e-100) - 1)"  # This factor is 1 - 5e-101.
    assert tt.heun_g(*arguments, digits=10).overlaps(expected)
