"""Minimal solutions and infinite continued fractions."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest
from flint import acb, arb, ctx, fmpq
from support import assert_encloses, assert_float_agrees, assert_tight

import triterm as tt


@pytest.fixture(autouse=True)
def references_in_many_bits():
    with ctx.workprec(3000):
        yield


def bessel(x, sign=1):
    """J_j(x), or with sign -1, I_j(x)."""
    return tt.Recurrence(sign, "2j/x", 1, params={"x": x})


def assert_both_modes(call, truths, digits=30):
    values, errors = map(np.ravel, call(error=True))
    for value, error, ball, truth in zip(values, errors, np.ravel(call(digits=digits)), truths, strict=True):
        assert truth.rel_accuracy_bits() > 4 * digits + 20
        assert_float_agrees(value, error, truth)
        assert ball.overlaps(truth)
        assert_tight(ball, digits)


@pytest.mark.parametrize(("kind", "sign"), [("J", 1), ("I", -1)])
def test_bessel_functions_from_boost(reference, kind, sign):
    rows = [row for row in reference("bessel_boost")["rows"] if row["f"] == kind]
    xs = sorted({row["x"] for row in rows})
    for x in xs:
        own = [row for row in rows if row["x"] == x and abs(row["value"]) > 1e-300]
        terms = bessel(x, sign).minimal(int(max(row["n"] for row in own)) + 1)
        first = float(getattr(arb(x), f"bessel_{kind.lower()}")(0))
        for row in own:
            assert terms[int(row["n"])] * first == pytest.approx(row["value"], rel=1e-13, abs=0)


@pytest.mark.parametrize("x", [0.001, 1, 2.404825557695773, 3.8317059702075125, 1000, 30 + 2j, -7.5, 100j])
def test_bessel_j_through_nodes_and_long_oscillation(x):
    z = acb(x) if isinstance(x, complex) else arb(x)
    assert_both_modes(lambda **mode: bessel(x).minimal(12, **mode), [z.bessel_j(n) / z.bessel_j(0) for n in range(12)])


def test_a_slowly_separating_stretch():
    assert bessel(700, -1).minimal(4)[3] * float(arb(700).bessel_i(0)) == pytest.approx(
        1.519784811927045e302, rel=1e-14
    )


def test_parameter_arrays_lead_the_shape_and_each_lane_has_its_own_start():
    x, nu = np.array([0.5, 30, 5000]), np.array([[0], [0.25]])
    rec = tt.Recurrence(1, "2(j+nu)/x", 1, params={"x": x, "nu": nu, "unused": np.ones((2, 1, 1))})
    truth = [[float(arb(z).bessel_j(v + 2) / arb(z).bessel_j(v)) for z in x] for v in nu[:, 0]]
    np.testing.assert_allclose(rec.minimal(3)[..., 2], [truth, truth], rtol=1e-14)
    assert rec.continued_fraction(None, np.zeros((4, 1, 1, 1))).shape == (4, 2, 2, 3)
    assert rec.minimal(0).shape == (2, 2, 3, 0)
    assert (rec.minimal(1) == 1).all()
    assert (rec.minimal(3, workers=2) == rec.minimal(3, workers=1)).all()


@pytest.mark.parametrize("x", ["20.5", "100.5", "-60", "300.5"])
def test_two_solutions_that_change_places_far_out(x):
    """The solutions are 1 and x^j/j!. Until j is near abs(x), the approximants settle on the first."""
    rec = tt.Recurrence("(j+1)(j-x)/x", "(j+1)(j-x)/x + j+1-x", "j+1-x", params={"x": x})
    assert_both_modes(lambda **mode: rec.minimal(3, **mode), [arb(1), arb(x), arb(x) ** 2 / 2], 20)


@pytest.mark.parametrize("c", ["-1", "0.2499999", "-10000", "1+0.01i", "0.26-0.001i", "3i"])
def test_constant_coefficients_however_near_the_cut(c):
    rec = tt.Recurrence(1, 1, c)
    z = tt.Recurrence(1, c, 0).term(1, digits=200)
    assert_both_modes(lambda **mode: rec.continued_fraction(**mode), [2 / (1 + (1 - 4 * z).sqrt())], 20)


@pytest.mark.parametrize("x", [1 + 2**-14, -3, 0.5 + 2**-7 * 1j])
def test_legendre_functions_near_the_cut(x):
    """Q_1/Q_0 = x - 1/Q_0, here also through the symmetric recurrence."""
    z = acb(x) if isinstance(x, complex) else arb(x)
    Q0 = ((z + 1) / (z - 1)).log() / 2
    for R, P in (("j+1", "j"), ("sqrt((j+1)^2)", "sqrt(j^2)")):
        rec = tt.Recurrence(R, "(2j+1)x", P, params={"x": x})
        assert_both_modes(lambda rec=rec, **mode: rec.continued_fraction(**mode), [z - 1 / Q0], 15)


def test_a_real_product_very_near_the_cut():
    """C_j = 1 is a solution, and the other grows like 1.002^j times a power of j."""
    assert_encloses(tt.Recurrence("j+1", "2.002j + 7", "1.002j + 6").minimal(2, digits=20)[1], 1, 20)


def test_a_product_that_nears_the_cut_as_one_over_j():
    """C_j = g^j is a solution, and the other grows like (1.03 g)^j times a power of j."""
    rec = tt.Recurrence("j+1", "g*(2.03j + 7)", "g^2*(1.03j + 6)", params={"g": "3/5 + 4i/5"})
    assert_encloses(rec.minimal(2, digits=20)[1], (Fraction(3, 5), Fraction(4, 5)), 20)


@pytest.mark.parametrize("x", [1, 0.125, -1 + 2j])
def test_leavers_kind_of_separation(x):
    """The fraction of Laguerre's polynomials is exp(x) E_1(x)."""
    rec, z = tt.Recurrence("j", "2j-1", "j-1"), acb(x) if isinstance(x, complex) else arb(x)
    assert_both_modes(lambda **mode: rec.continued_fraction(None, x, **mode), [z.exp() * z.expint(1)])


@pytest.mark.parametrize(
    ("R", "P"),
    [("sqrt(j+1)", "1/sqrt(j)"), ("2^j", "2^(1-j)"), ("(-1)^j", "-(-1)^j"), ("gamma(j+2)/(j+1)", "1/gamma(j)")],
)
def test_only_the_products_need_be_rational(R, P):
    assert_both_modes(lambda **mode: tt.Recurrence(R, 3, P).continued_fraction(**mode), [(3 - arb(5).sqrt()) / 2])


def test_seeded_recurrences_with_a_known_minimal_solution():
    """P is chosen so that C_j = g^j (j + s)/s is a solution. The other grows like h^j."""
    rng = random.Random(6)
    for _ in range(15):
        g, s = Fraction(rng.choice([-1, 1]) * rng.randint(1, 30), 10), Fraction(rng.randint(11, 90), 10)
        h, k = rng.choice([-1, 1]) * g * Fraction(rng.randint(11, 40), 10), rng.randint(0, 40)
        Q = "(g+h)(j+k+1)/(j+1)"
        rec = tt.Recurrence(1, Q, f"g*({Q}*(j+s) - g*(j+s+1))/(j+s-1)", params={"g": g, "h": h, "s": s, "k": k})
        values, errors = rec.minimal(6, error=True)
        for j, ball in enumerate(rec.minimal(6, digits=25)):
            assert_encloses(ball, g**j * (j + s) / s, 25)
            assert_float_agrees(values[j], errors[j], g**j * (j + s) / s)


@pytest.mark.parametrize(
    ("coefficients", "truth"),
    [
        ((1, 1, "1-j"), lambda: (arb.pi() * arb(1).exp() / 2).sqrt() * arb(0.5).sqrt().erfc()),
        ((1, "2 + 30/j^2 + 0", 1), None),
        ((1, lambda j: 2 * j - 1, -1), lambda: arb(1).tanh()),
        ((1, list(range(-1, 60, 2)), -1), lambda: arb(1).tanh()),
        ((1, lambda j: 2 - j % 2, -1), lambda: arb(3).sqrt() - 1),
    ],
    ids=["stieltjes", "algebraic", "callable", "sequence", "periodic"],
)
def test_what_doubles_find_and_balls_cannot_prove(coefficients, truth):
    rec = tt.Recurrence(*coefficients)
    assert_float_agrees(*rec.continued_fraction(error=True), truth() if truth else rec.continued_fraction(200_000))
    with pytest.raises(tt.PrecisionError, match="tail cannot be bounded"):
        rec.continued_fraction(digits=10)


@pytest.mark.parametrize(
    "coefficients",
    [(1, 1, 1), (1, 0, 1), (1, 2, 1), (1, 1, "-j^4"), (1, 1, "j"), (1, lambda j: 3 if j < 1000 else 1, 1)],
    ids=["oscillating", "zero diagonal", "too slow", "two limits", "growing", "oscillating far out"],
)
def test_no_convergence_is_an_error(coefficients):
    with pytest.raises(tt.ConvergenceError, match="limit"):
        tt.Recurrence(*coefficients).continued_fraction()
    with pytest.raises((tt.ConvergenceError, tt.PrecisionError)):
        tt.Recurrence(*coefficients).minimal(2, digits=10)


def test_a_fraction_that_ends_needs_no_later_row():
    for rec in (tt.Recurrence("3-j", "1/(5-j)", 1), tt.Recurrence([3, 2, 1, 0], ["1/5", "1/4", "1/3", "1/2"], [1] * 4)):
        truth = 1 / (Fraction(1, 4) - 2 / (Fraction(1, 3) - 2))
        assert rec.continued_fraction(exact=True) == fmpq(truth.numerator, truth.denominator)
        assert_encloses(rec.continued_fraction(digits=30), truth, 30)
        assert_float_agrees(*rec.continued_fraction(error=True), truth)


def test_the_minimal_solution_is_zero_after_a_zero_p():
    rec = tt.Recurrence(1, 1, "j-3")
    for mode in ({}, {"exact": True}, {"digits": 10}):
        assert rec.minimal(6, **mode).tolist() == [1, -1, 1, 0, 0, 0]


def test_the_minimal_solution_goes_on_after_a_zero_r():
    rec, ratio = tt.Recurrence("min(1, abs(j-1))", 3, 1), (3 - arb(5).sqrt()) / 2
    assert_both_modes(lambda **mode: rec.minimal(4, **mode), [arb(1), *(ratio**k / 3 for k in range(3))])


def test_a_minimal_solution_that_begins_with_zero_is_not_scaled():
    rec = tt.Recurrence(1, "min(2j - 3/2, 5/2)", 1)
    with pytest.warns(tt.AccuracyWarning, match="C_0"):
        assert math.isnan(rec.minimal(2)[1])
    with pytest.raises(tt.PrecisionError, match="C_0"):
        rec.minimal(2, digits=10)


def test_an_input_ball_carries_through():
    with pytest.warns(tt.AccuracyWarning, match="too wide"):
        ball = bessel(arb(1, 1e-20)).continued_fraction(digits=40)
    assert all(ball.contains(x.bessel_j(1) / x.bessel_j(0)) for x in (1 - arb(1e-20), 1 + arb(1e-20)))
    assert_tight(ball, 18)


def test_bad_calls():
    with pytest.raises(ValueError, match="only 10 entries"):
        tt.Recurrence(1, [3] * 10, 1).minimal(3)
    with pytest.raises(ValueError, match="Q at index 7"):
        tt.Recurrence(1, "3 + 1/(j-7)", 1).minimal(3)
    with pytest.raises(ValueError, match="digits="):
        bessel(1).minimal(3, exact=True)
    with pytest.raises(ValueError, match="n must"):
        bessel(1).minimal(-1)
