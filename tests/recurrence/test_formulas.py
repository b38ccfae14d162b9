"""phi, theta, the closed form, ratios, the continued fraction and the characteristic polynomial."""

import math
import random
from fractions import Fraction
from functools import partial

import flint
import numpy as np
import oracles
import pytest
from oracles import as_input, check_arithmetics, determinant, neighbour_scales, random_number, random_rows
from support import assert_encloses, assert_float_agrees, fraction, gaussian

import triterm as tt

ARITHMETICS = [{}, {"digits": 20}, {"exact": True}]


@pytest.fixture(params=[(field, N) for field in ("real", "complex") for N in (1, 2, 7, 30)], ids=str)
def case(request):
    """A recurrence with rows 0..N and no more, those rows, N and a point."""
    field, N = request.param
    rows = random_rows(N, field, N + 1)
    return tt.Recurrence(*as_input(rows)), rows, N, random_number(random.Random(-N), field)


def test_phi(case):
    rec, rows, N, x = case
    for degree in {0, 1, N // 2, N}:
        check_arithmetics(partial(rec.phi, N, degree, as_input(x)), x * 0 + determinant(*rows, N - degree + 1, N, x))


def test_theta(case):
    rec, rows, N, x = case
    for k in {1, 2, N, N + 1}:
        column = oracles.inverse_column(*rows, k, N + 1)
        for i in {1, N, N + 1}:
            check_arithmetics(partial(rec.theta, i, k), x * 0 + column[i])


def test_closed_form(case):
    rec, rows, N, _ = case
    check_arithmetics(partial(rec.closed_form, N + 1), oracles.terms(*rows, N + 2)[-1])


def test_ratios(case):
    rec, rows, N, lam = case
    expected = oracles.ratios(*rows, N, lam)
    check_arithmetics(partial(rec.ratios, N, as_input(lam)), expected, neighbour_scales(expected))


def test_continued_fraction(case):
    rec, (R, Q, P), N, x = case
    tail = Q[N] + x
    for j in range(N - 1, 0, -1):
        tail = Q[j] + x - R[j] * P[j + 1] / tail
    check_arithmetics(partial(rec.continued_fraction, N, as_input(x)), 1 / tail)


def test_charpoly(case):
    rec, (R, Q, P), N, _ = case
    before, expected = [], [Fraction(1)]
    for j in range(N + 1):
        product = R[j - 1] * P[j] if j else 0
        parts = zip([0, *expected], [*expected, 0], [*before, 0, 0], strict=True)
        before, expected = expected, [shifted - Q[j] * same - product * old for shifted, same, old in parts]
    check_arithmetics(partial(rec.charpoly, N), expected)


def test_the_smallest_sizes():
    rec = tt.Recurrence(2, 3, 5)
    check_arithmetics(partial(rec.closed_form, 0), 1)
    check_arithmetics(partial(rec.closed_form, 1), Fraction(3, 2))
    check_arithmetics(partial(rec.phi, 0, 0), 1)
    check_arithmetics(partial(rec.ratios, 0), [])
    check_arithmetics(partial(rec.charpoly, 0), [-3, 1])


def test_every_kernel_gives_phi_at_an_array_of_points(kernel):
    rows, x = random_rows(3, "real", 13), np.linspace(-3, 3, 19)
    values, errors = tt.Recurrence(*rows).phi(12, 12, x, error=True)
    for value, error, point in zip(values, errors, x, strict=True):
        assert_float_agrees(value, error, determinant(*rows, 1, 12, fraction(point)))


def test_a_complex_point_of_a_real_recurrence():
    rows, x = random_rows(4, "real", 9), gaussian(("1/3", "-2/7"))
    rec = tt.Recurrence(*rows)
    check_arithmetics(partial(rec.phi, 8, 8, "1/3-(2/7)i"), determinant(*rows, 1, 8, x))
    check_arithmetics(partial(rec.ratios, 8, str(x)), oracles.ratios(*rows, 8, x))


def test_phi_of_a_polynomial_is_a_polynomial():
    hermite = tt.Recurrence(1, 0, "(j-1)/2").phi(5, 5, flint.fmpq_poly([0, 1]), exact=True)
    assert hermite * 2**5 == flint.fmpq_poly([0, 120, 0, -160, 0, 32])


def test_phi_and_charpoly_need_no_division_by_R():
    rec = tt.Recurrence(0, "j+1", 1)
    check_arithmetics(partial(rec.phi, 4, 4), 120)
    check_arithmetics(partial(rec.charpoly, 2), [-6, 11, -6, 1])


def test_a_coefficient_of_charpoly_that_is_zero_is_exactly_zero():
    check_arithmetics(partial(tt.Recurrence("1/3", "(j-1)/7", "1/5").charpoly, 2), [0, -Fraction(113, 735), 0, 1])


def test_the_closed_form_survives_cancellation():
    rec = tt.Recurrence(1, ["1/3"] + ["10/3"] * 60, 1)
    check_arithmetics(partial(rec.closed_form, 60), Fraction(1, 3**60))


def test_quotients_whose_parts_overflow_are_right():
    rows = oracles.rows(401, lambda j: (j + 1) ** 2, lambda j: (2 * j + 1) ** 2, lambda j: 3 * j**2)
    rec = tt.Recurrence("(j+1)^2", "(2j+1)^2", "3j^2")
    check_arithmetics(partial(rec.closed_form, 400), oracles.terms(*rows, 401)[400])
    check_arithmetics(partial(rec.theta, 400, 3), oracles.inverse_column(*rows, 3, 400)[400])
    check_arithmetics(partial(rec.continued_fraction, 400), determinant(*rows, 2, 400) / determinant(*rows, 1, 400))
    expected = oracles.ratios(*rows, 400, 0)
    check_arithmetics(partial(rec.ratios, 400), expected, neighbour_scales(expected))


def test_phi_and_charpoly_warn_when_they_overflow():
    rec = tt.Recurrence(0, "j", 0)
    with pytest.warns(RuntimeWarning, match="digits="):
        assert rec.phi(200, 200) == np.inf
    with pytest.warns(RuntimeWarning, match="digits="):
        assert rec.charpoly(200)[1] == np.inf
    assert_encloses(rec.phi(200, 200, digits=20), math.factorial(200), 20)


def test_a_zero_denominator_inside_a_continued_fraction_is_passed():
    check_arithmetics(partial(tt.Recurrence(1, [9, 2, 1, 0], 1).continued_fraction, 3), Fraction(1, 2))
    check_arithmetics(partial(tt.Recurrence(1, [9, 2, 0], 1).continued_fraction, 2), 0)


@pytest.mark.parametrize("name", ["continued_fraction", "ratios"])
def test_a_pole_is_infinity_with_a_warning_in_floats_and_else_an_error(name):
    call = partial(getattr(tt.Recurrence(1, "1/3", "1/9"), name), 2)
    with pytest.warns(RuntimeWarning, match="pole"):
        assert np.ravel(call())[0] == np.inf
    for how in ARITHMETICS[1:]:
        with pytest.raises(ValueError, match="pole"):
            call(**how)


def test_near_a_pole_floats_are_still_right():
    x = Fraction(1, 10**40)
    rec = tt.Recurrence(1, "1/3", "1/9")
    check_arithmetics(partial(rec.continued_fraction, 2, x), (Fraction(1, 3) + x) / (x * (Fraction(2, 3) + x)))


def test_a_zero_P_makes_a_ratio_zero():
    rec = tt.Recurrence(1, 3, [0, 1, 0, 1])
    check_arithmetics(partial(rec.ratios, 3), [Fraction(1, 3), 0, Fraction(1, 3)])


def test_at_an_eigenvalue_the_ratios_multiply_to_the_terms():
    ehrenfest = tt.Recurrence("j+1", 6, "7-j")  # Its stationary law is binomial.
    products = np.cumprod(ehrenfest.ratios(6, 0, exact=True))
    assert list(products) == [math.comb(6, k) for k in range(1, 7)]


@pytest.mark.parametrize("how", ARITHMETICS)
@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("phi", (5, 4, "1/3")),
        ("theta", (5, 2)),
        ("theta", (2, 5)),
        ("closed_form", (5,)),
        ("closed_form", (0,)),
        ("ratios", (5, "1/3")),
        ("continued_fraction", (5, "1/3")),
        ("charpoly", (5,)),
    ],
)
def test_parameter_arrays_lead_the_shape(name, arguments, how):
    def call(a, **how):
        return getattr(tt.Recurrence("j+1", "a+3j", "j/a", params={"a": a}), name)(*arguments, **how)

    grid = np.array([[2, 3, 5], [7, 11, 13]])
    results = call(grid, **how)
    for place in np.ndindex(grid.shape):
        expected = call(grid[place], exact=True)
        assert results.shape == grid.shape + np.shape(expected)
        for result, exact in zip(np.ravel(results[place]), np.ravel(expected), strict=True):
            assert abs(fraction(result) - fraction(exact)) <= abs(fraction(exact)) / 10**12


@pytest.mark.parametrize("how", ARITHMETICS)
def test_theta_needs_only_the_R_that_it_divides_by(how):
    rec = tt.Recurrence("j-2", 1, 1)
    assert fraction(rec.theta(5, 4, **how)) == Fraction(1, 2)
    with pytest.raises(tt.SingularRecurrenceError) as caught:
        rec.theta(5, 3, **how)
    assert caught.value.index == 2
