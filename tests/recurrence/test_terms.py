"""Terms of a recurrence, run forward."""

import math
import random
from fractions import Fraction
from functools import partial

import flint
import mpmath
import numpy as np
import oracles
import pytest
import scipy.special
from oracles import as_input, check_arithmetics, neighbour_scales, random_number, random_rows
from support import Gaussian, assert_encloses, assert_float_agrees, assert_matches_decimal, contains, fraction

import triterm as tt

APERY = "(j+1)^3", "34j^3+51j^2+27j+5", "j^3"
LEGENDRE = "j+1", "(2j+1)x", "j"


def apery(n):
    return sum((math.comb(n, k) * math.comb(n + k, k)) ** 2 for k in range(n + 1))


def inverse_factorial(k):
    return Fraction((-1) ** k, math.factorial(k))


def legendre(x, n):
    return oracles.terms(*oracles.rows(n, lambda j: j + 1, lambda j: (2 * j + 1) * x, lambda j: j), n)


def test_integer_sequences_of_the_oeis(reference):
    for row in reference("oeis.json")["rows"]:
        rec, expected = tt.Recurrence(row["R"], row["Q"], row["P"]), [Fraction(term) for term in row["terms"]]
        check_arithmetics(partial(rec.terms, len(expected)), expected)
        assert fraction(rec.closed_form(len(expected) - 1, exact=True)) == expected[-1]


@pytest.mark.parametrize("field", ["real", "complex"])
@pytest.mark.parametrize("seed", range(4))
def test_random_terms(kernel, field, seed):
    n = [2, 3, 17, 40][seed]
    rows = random_rows(seed, field, n)
    rec, expected = tt.Recurrence(*as_input(rows)), oracles.terms(*rows, n)
    scales = neighbour_scales(expected)
    check_arithmetics(partial(rec.terms, n), expected, scales, digits=[1, 15, 100, 30][seed])
    check_arithmetics(partial(rec.term, n - 1), expected[-1], scales[-1:])


@pytest.mark.parametrize("coefficients", ["real", "complex"])
@pytest.mark.parametrize("start", ["real", "complex"])
def test_initial_values_replace_row_zero(coefficients, start):
    rows, rng = random_rows(5, coefficients, 20), random.Random(6)
    rows[0][0] = 0
    initial = [random_number(rng, start), random_number(rng, start)]
    rec, expected = tt.Recurrence(*as_input(rows)), oracles.terms(*rows, 20, initial)
    scales = neighbour_scales(expected)
    check_arithmetics(partial(rec.terms, 20, as_input(initial)), expected, scales)
    check_arithmetics(partial(rec.term, 19, as_input(initial)), expected[19], scales[19:])


@pytest.mark.parametrize("n", [0, 1, 2])
def test_the_first_terms(n):
    rec = tt.Recurrence(2, 3, 5)
    check_arithmetics(partial(rec.terms, n), [1, Fraction(3, 2)][:n])
    check_arithmetics(partial(rec.terms, n, initial=(7, 11)), [7, 11][:n])
    check_arithmetics(partial(rec.term, n), [1, Fraction(3, 2), Fraction(-1, 4)][n])
    check_arithmetics(partial(rec.term, n, initial=(7, 11)), [7, 11, -1][n])


def test_a_far_term_is_exact():
    rec, expected = tt.Recurrence(*APERY), apery(700)
    assert rec.term(700, exact=True) == expected
    assert_encloses(rec.term(700, digits=50), expected, 50)


def test_a_long_oscillating_sequence_keeps_its_accuracy(kernel):
    n = 100_000
    values, errors = tt.Recurrence(1, "3/5", 1).terms(n, error=True)
    with mpmath.workdps(50):
        angle = mpmath.acos(mpmath.mpf(3) / 10)
        for k in range(0, n, 9091):
            assert_float_agrees(values[k], errors[k] + 1e-40, mpmath.sin((k + 1) * angle) / mpmath.sin(angle), 1)


def test_a_long_oscillating_sequence_in_balls():
    balls = tt.Recurrence(*LEGENDRE, params={"x": "3/10"}).terms(3000, digits=30)
    for n in 1234, 2999:
        assert_encloses(balls[n], flint.fmpq_poly.legendre_p(n)(flint.fmpq(3, 10)), 30)


@pytest.mark.parametrize("x", ["1", "-1", "0.999999999", "1.000000001", "1e-30", "0"])
def test_legendre_where_the_characteristic_roots_meet_or_terms_cancel(x):
    rec, expected = tt.Recurrence(*LEGENDRE, params={"x": x}), legendre(Fraction(x), 80)
    check_arithmetics(partial(rec.terms, 80), expected, neighbour_scales(expected))


@pytest.mark.parametrize("n", [10, 20, 35, 150])
def test_a_minimal_solution_run_forward_is_still_right(kernel, n):
    rec, expected = tt.Recurrence(1, "10/3", 1), [Fraction(1, 3**k) for k in range(n)]
    check_arithmetics(partial(rec.terms, n, initial=(1, "1/3")), expected)
    check_arithmetics(partial(rec.term, n - 1, initial=(1, "1/3")), expected[-1])


@pytest.mark.parametrize("n", [15, 30, 90])
def test_a_complex_minimal_solution_run_forward(n):
    small = Gaussian(Fraction(1, 5), Fraction(1, 7))
    expected = oracles.terms([1] * n, [small + 1 / small] * n, [1] * n, n, [Fraction(1), small])
    rec = tt.Recurrence(1, str(small + 1 / small), 1)
    check_arithmetics(partial(rec.terms, n, initial=(1, str(small))), expected)


@pytest.mark.parametrize("hidden", ["1e-20", "1e-40", "1e-100"])
def test_a_dominant_part_below_the_rounding_of_the_input_is_not_lost(hidden):
    initial = [Fraction(1), Fraction(1, 2) + Fraction(hidden)]
    expected = oracles.terms([2] * 200, [5] * 200, [2] * 200, 200, initial)
    check_arithmetics(partial(tt.Recurrence(2, 5, 2).terms, 200, initial), expected)


def test_a_coefficient_that_cancels_is_still_right():
    rec = tt.Recurrence(1, "(j + 1e40 + 1/3) - 1e40", 0)
    expected = oracles.terms(*oracles.rows(8, lambda j: 1, lambda j: j + Fraction(1, 3), lambda j: 0), 8)
    check_arithmetics(partial(rec.terms, 8), expected)


def test_a_series_that_ends_by_cancellation_gives_exact_zeros():
    rec = tt.Recurrence(1, ["1/3", "3/7", "1/9", 2, 3, 4], [0, "1/7", 0, 1, 1, 1])
    assert [ball.is_zero() for ball in rec.terms(6, digits=30)] == [False, False, True, True, True, True]
    assert rec.term(4, digits=30).is_zero()
    assert rec.closed_form(4, digits=30).is_zero()
    assert not rec.terms(6)[3:].any()


def test_a_complex_term_that_is_zero_is_exactly_zero():
    assert tt.Recurrence(1, "(1+i)/3", "2i/9").term(2, digits=30).is_zero()


def test_irrational_coefficients():
    rec = tt.Recurrence(1, "2cos(1)", 1)
    with mpmath.workdps(80):
        expected = mpmath.sin(501) / mpmath.sin(1)
    assert_encloses(rec.term(500, digits=40), expected, 40)
    assert_float_agrees(*rec.term(500, error=True), expected, 1)


@pytest.mark.parametrize("count", [1, 3, 8, 37])
def test_each_lane_of_a_parameter_array_is_its_own_recurrence(kernel, count):
    x = np.linspace(-1.2, 0.9, count)
    rec = tt.Recurrence(*LEGENDRE, params={"x": x})
    (values, errors), (last, last_errors) = rec.terms(14, error=True), rec.term(13, error=True)
    assert values.shape == errors.shape == (count, 14)
    assert last.shape == (count,)
    for lane in range(count):
        expected = legendre(fraction(x[lane]), 15)
        scales = neighbour_scales(expected)
        assert_float_agrees(last[lane], last_errors[lane], expected[13], scales[13])
        for k in range(14):
            assert_float_agrees(values[lane, k], errors[lane, k], expected[k], scales[k])


def test_only_the_hard_lanes_of_an_array_are_hard(kernel):
    sums = ["10/3", "7/2", "10/3", 4, "10/3"]
    values = tt.Recurrence(1, "s", 1, params={"s": sums}).term(80, initial=(1, "1/3"))
    for value, s in zip(values, sums, strict=True):
        expected = oracles.terms([1] * 81, [Fraction(s)] * 81, [1] * 81, 81, [Fraction(1), Fraction(1, 3)])
        assert_float_agrees(value, None, expected[80])


def test_a_complex_parameter_array(kernel):
    x = np.linspace(-1, 1, 11) + 0.25j
    values = tt.Recurrence(*LEGENDRE, params={"x": x}).term(20)
    for value, point in zip(values, x, strict=True):
        assert_float_agrees(value, None, legendre(Gaussian(fraction(point.real), fraction(point.imag)), 21)[20])


def test_parameter_arrays_broadcast_and_lead_the_shape():
    a, b = [[1], [2]], ["1/3", 0.5, Fraction(5, 7)]
    rec = tt.Recurrence("j+a", "b", 0, params={"a": a, "b": b})
    floats, balls, rationals = rec.terms(4), rec.terms(4, digits=20), rec.terms(4, exact=True)
    assert floats.shape == balls.shape == rationals.shape == (2, 3, 4)
    assert balls.dtype == object
    for row, column, k in np.ndindex(2, 3, 4):
        expected = Fraction(b[column]) ** k / math.prod(range(a[row][0], a[row][0] + k))
        assert_float_agrees(floats[row, column, k], None, expected)
        assert_encloses(balls[row, column, k], expected, 20)
        assert fraction(rationals[row, column, k]) == expected


@pytest.mark.parametrize("how", [{}, {"digits": 20}, {"exact": True}])
def test_an_empty_parameter_array_gives_an_empty_result(how):
    assert tt.Recurrence(*LEGENDRE, params={"x": np.empty(0)}).terms(4, **how).shape == (0, 4)


def test_any_number_of_workers_gives_the_same_bits(kernel):
    x = np.linspace(-1, 1, 5001)
    rec = tt.Recurrence(*LEGENDRE, params={"x": x})
    alone = rec.term(200, workers=1)
    np.testing.assert_allclose(alone, scipy.special.eval_legendre(200, x), rtol=0, atol=1e-12)
    for workers in 2, 7, None:
        assert rec.term(200, workers=workers).tobytes() == alone.tobytes()


def test_scaled_terms_go_beyond_the_double_range(kernel):
    for rec, exact in (tt.Recurrence(*APERY), apery), (tt.Recurrence("-j-1", 1, 0), inverse_factorial):
        mantissas, exponents = rec.terms(400, scaled=True)
        assert exponents.dtype.kind == "i"
        assert np.all((np.abs(mantissas) >= 0.5) & (np.abs(mantissas) < 1))
        for k in 0, 1, 57, 399:
            assert_float_agrees(mantissas[k], None, exact(k) / Fraction(2) ** int(exponents[k]))


def test_scaled_terms_are_frexp_of_the_plain_ones():
    rec = tt.Recurrence(*LEGENDRE, params={"x": [0, 0.3, 7]})
    np.testing.assert_array_equal(rec.terms(30, scaled=True), np.frexp(rec.terms(30)))


def test_overflow_gives_infinity_and_a_warning(kernel):
    with pytest.warns(RuntimeWarning, match="digits="):
        values = tt.Recurrence(*APERY).terms(260)
    first = next(k for k in range(190, 260) if apery(k) >= 2**1024)
    assert np.all(values[first:] == np.inf)
    assert_float_agrees(values[first - 1], None, apery(first - 1))


def test_underflow_gives_zero_and_a_warning(kernel):
    with pytest.warns(RuntimeWarning, match="digits="):
        values = tt.Recurrence("-j-1", 1, 0).terms(200)
    assert not values[180:].any()
    assert_float_agrees(values[170], None, inverse_factorial(170))


def test_a_term_may_come_back_from_beyond_the_double_range(kernel):
    Q = [1e300] * 5 + [1e-300] * 10 + [1e300] * 5
    assert_float_agrees(tt.Recurrence(1, Q, 0).term(20), None, math.prod(map(Fraction, Q)))


@pytest.mark.parametrize("factor", ["1e-400", "1e-310", "1e-300", "1e-160", "1e160", "1e300", "1e400"])
def test_a_common_factor_of_the_coefficients_changes_nothing(kernel, factor):
    rows = random_rows(8, "real", 12)
    rec, expected = tt.Recurrence(*([c * Fraction(factor) for c in row] for row in rows)), oracles.terms(*rows, 12)
    check_arithmetics(partial(rec.terms, 12), expected, neighbour_scales(expected))


def test_bessel_y_overflows_to_minus_infinity():
    with mpmath.workdps(40):
        initial = [mpmath.bessely(order, mpmath.mpf("1.01")) for order in (0, 1)]
    rec = tt.Recurrence(1, "2j/x", 1, params={"x": "1.01"})
    with pytest.warns(RuntimeWarning, match="digits="):
        assert rec.term(185, initial) == -np.inf
    assert_matches_decimal(rec.term(185, initial, digits=20), "-5.52761023791e392", 12)


@pytest.mark.parametrize("how", [{}, {"digits": 20}, {"exact": True}])
@pytest.mark.parametrize("R", ["j-3", "j/10-0.3", "(j/3-1)(1+j/7)", [1, 2, 3, 0, 5, 6, 7], lambda j: j - 3])
def test_a_zero_R_is_an_error_only_where_it_is_needed(R, how):
    rec = tt.Recurrence(R, 1, 1)
    assert len(rec.terms(4, **how)) == 4
    for call in rec.terms, rec.term, rec.closed_form:
        with pytest.raises(tt.SingularRecurrenceError, match="3") as caught:
            call(5, **how)
        assert caught.value.index == 3
        assert isinstance(caught.value, ValueError)


def test_an_R_that_only_rounds_to_zero_is_no_error():
    rec = tt.Recurrence("j - 3 + 1e-40", 1, 0)
    expected = 1 / math.prod(j - 3 + Fraction("1e-40") for j in range(5))
    check_arithmetics(partial(rec.term, 5), expected)


def test_a_narrow_ball_propagates():
    with flint.ctx.workprec(300):
        x = flint.arb(3) / 10 + flint.arb(0, "1e-50")
    ball = tt.Recurrence(*LEGENDRE, params={"x": x}).term(30, digits=30)
    for side in -1, 1:
        assert_encloses(ball, legendre(Fraction(3, 10) + side * Fraction("0.99e-50"), 31)[30], 30)


@pytest.mark.parametrize("how", [{"digits": 30}, {"error": True}])
def test_a_wide_ball_gives_an_honest_result_and_a_warning(how):
    with pytest.warns(tt.AccuracyWarning):
        result = tt.Recurrence(*LEGENDRE, params={"x": flint.arb(0.25, 1e-8)}).term(10, **how)
    ball = result if "digits" in how else flint.arb(result[0], 10 * result[1])
    assert ball.rad() < 1e-3
    for side in -1, 1:
        assert contains(ball, legendre(Fraction(1, 4) + side * Fraction("0.99e-8"), 11)[10])


def test_an_R_that_may_be_zero_has_no_proof():
    with pytest.raises((tt.PrecisionError, tt.SingularRecurrenceError)):
        tt.Recurrence(flint.arb(0, 1), 1, 1).terms(3, digits=10)


def test_a_zero_that_cannot_be_proved_raises_with_its_enclosure():
    with pytest.raises(tt.PrecisionError) as caught:
        tt.Recurrence(1, "exp(log(3)) - 3", 0).term(1, digits=10)
    assert isinstance(caught.value, ArithmeticError)
    assert contains(caught.value.enclosure, 0)


def test_terms_before_the_first_that_is_not_real_are_kept():
    with pytest.warns(RuntimeWarning, match="complex"):
        values = tt.Recurrence(1, "sqrt(x-j)", 0, params={"x": [2, 9]}).terms(7)
    np.testing.assert_allclose(values[0], [1, 2**0.5, 2**0.5, 0, np.nan, np.nan, np.nan], rtol=1e-15)
    assert np.isfinite(values[1]).all()


def test_a_bad_lane_names_its_coefficient():
    with pytest.raises(ValueError, match=r"Q.*division by zero"):
        tt.Recurrence(1, "j/x", 1, params={"x": [1, 0]}).terms(4)


def test_an_exponent_that_does_not_fit_is_refused():
    with pytest.raises(ValueError, match="exponent"):
        tt.Recurrence(1, "exp(exp(100))", 0).terms(2, scaled=True)


@pytest.mark.parametrize("unit", [Fraction(1), Gaussian(Fraction(1), Fraction(2))], ids=["real", "complex"])
def test_a_dip_that_is_no_sign_change_is_judged_by_itself(kernel, unit):
    rows, initial = (
        [[1] * 4, [Fraction(1, 3)] * 4, [0, Fraction(1, 7) - Fraction(1, 10**28), -1, 0]],
        [7 * unit, 3 * unit],
    )
    check_arithmetics(partial(tt.Recurrence(*rows).terms, 5, as_input(initial)), oracles.terms(*rows, 5, initial))


def test_a_node_at_the_end_needs_no_balls(monkeypatch):
    monkeypatch.delattr("triterm.recurrence.terms.Terms.balls")
    monkeypatch.delattr("triterm.recurrence.terms.Terms.objects")
    assert tt.Recurrence(1, 1, 1).terms(3000).tolist() == [1, 1, 0, -1, -1, 0] * 500


def test_a_node_at_the_end_of_a_sequence():
    assert tt.Recurrence([1] * 299, 1, 1).terms(300).tolist() == [1, 1, 0, -1, -1, 0] * 50


def test_a_whole_power_of_a_ball_around_zero():
    ball = tt.Recurrence(1, "1+g^3", 0, params={"g": flint.arb(0, 2.0**-16)}).term(1, digits=10)
    assert ball.contains(1 + 2.0**-48) and ball.contains(1 - 2.0**-48) and ball.rad() < 1e-13
