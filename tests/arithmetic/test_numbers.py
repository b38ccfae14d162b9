"""Inputs mean exactly what they are."""

import math
from decimal import Decimal
from fractions import Fraction
from functools import partial

import flint
import mpmath
import numpy as np
import pytest
import sympy as sp
from oracles import check_arithmetics
from support import assert_encloses, assert_float_agrees, gaussian

import triterm as tt

with mpmath.workprec(300):
    LONG_MPF = 1 + mpmath.mpf(2) ** -250
LONG = 1 + Fraction(1, 2**250)


def uses(x):
    """Calls that give x back, from each place where a number can stand."""
    return [
        partial(tt.Recurrence(1, x, 0).term, 1),
        partial(tt.Recurrence(1, [x], 0).term, 1),
        partial(tt.Recurrence(1, "a", 0, params={"a": x}).term, 1),
        partial(tt.Recurrence(1, 1, 0).term, 2, (0, x)),
        partial(tt.Recurrence(1, 0, 0).phi, 1, 1, x),
    ]


@pytest.mark.parametrize(
    ("number", "meaning"),
    [
        (3**100, 3**100),
        (Fraction(-3, 10), "-3/10"),
        (Decimal("0.3"), "3/10"),
        (Decimal("1." + "0" * 50 + "1"), 1 + Fraction(1, 10**51)),
        (0.3, Fraction(5404319552844595, 2**54)),
        (-0.0, 0),
        (flint.fmpz(7), 7),
        (flint.fmpq(3, 10), "3/10"),
        (np.int8(-7), -7),
        (np.uint64(2**64 - 1), 2**64 - 1),
        (np.float32(0.1), Fraction(13421773, 2**27)),
        (np.longdouble(1) + np.finfo(np.longdouble).eps, 1 + Fraction(1, 2 ** int(np.finfo(np.longdouble).nmant))),
        (np.array(0.5), "1/2"),
        (LONG_MPF, LONG),
        ("0.3", "3/10"),
        ("3/10", "3/10"),
        (" -1e-3 ", "-1/1000"),
        ("1.5E+2", 150),
        (".5", "1/2"),
        ("5.", 5),
        ("0." + "3" * 5000, Fraction(10**5000 // 3, 10**5000)),
    ],
    ids=lambda x: type(x).__name__,
)
def test_real_numbers(number, meaning):
    for call in uses(number):
        check_arithmetics(call, Fraction(meaning), digits=100)


@pytest.mark.parametrize(
    ("number", "meaning"),
    [
        (0.5 - 2j, ("1/2", -2)),
        (np.complex64(0.5 + 0.25j), ("1/2", "1/4")),
        ("1+2i", (1, 2)),
        ("0.1-0.3I", ("1/10", "-3/10")),
        (mpmath.mpc(1, 2), (1, 2)),
        (flint.acb(1, 2), (1, 2)),
        (sp.Rational(1, 3) + sp.I / 7, ("1/3", "1/7")),
        (sp.Rational(3, 10), "3/10"),
        (sp.Float(0.5), "1/2"),
        (flint.arb(0.5), "1/2"),
    ],
    ids=lambda x: type(x).__name__,
)
def test_other_numbers(number, meaning):
    for call in uses(number):
        assert_encloses(call(digits=60), meaning, 60)
        assert_float_agrees(*call(error=True), meaning)
        assert isinstance(call(), complex) == (gaussian(meaning).imag != 0)


def test_an_irrational_sympy_number_is_exact():
    with mpmath.workdps(150):
        expected = mpmath.sqrt(2) + mpmath.pi
    for call in uses(sp.sqrt(2) + sp.pi):
        assert_encloses(call(digits=60), expected, 60)
        assert call(exact=True) == sp.sqrt(2) + sp.pi


@pytest.mark.parametrize(
    "bad",
    [math.nan, -math.inf, complex(1, math.nan), Decimal("NaN"), flint.arb("nan"), mpmath.inf, sp.oo, sp.nan, "1/0"],
    ids=repr,
)
@pytest.mark.parametrize("how", [{}, {"digits": 10}])
def test_what_is_not_finite_is_refused(bad, how):
    with pytest.raises(ValueError, match=r"\ba\b"):
        tt.Recurrence(1, "a", 0, params={"a": bad}).term(1, **how)


@pytest.mark.parametrize("huge", [Decimal("1e999999999"), "1e-999999999", mpmath.mpf(2) ** 10**10], ids=repr)
def test_a_huge_exponent_is_refused_at_once(huge):
    with pytest.raises(ValueError, match="bits"):
        tt.Recurrence(1, "a", 0, params={"a": huge}).term(1, exact=True)


@pytest.mark.parametrize("how", [{}, {"digits": 10}])
def test_a_symbol_has_no_numerical_value(how):
    with pytest.raises((TypeError, ValueError), match="exact=True"):
        tt.Recurrence(1, sp.Symbol("x"), 0).term(1, **how)


def test_a_ball_has_no_exact_value():
    with pytest.raises((TypeError, ValueError), match="exact"):
        tt.Recurrence(1, flint.arb(1, 1e-30), 0).term(1, exact=True)


@pytest.mark.parametrize(
    ("function", "meaning"),
    [
        (lambda j: j / 3, Fraction(5, 3)),
        (lambda j: (j + 1) ** -1, Fraction(1, 6)),
        (lambda j: j / 3 if j % 2 else 0, Fraction(5, 3)),
        (lambda j: j * 0.1, 5 * Fraction(0.1)),
        (lambda j: 0.1 + j, 5 + Fraction(0.1)),
        (lambda j: int(j) / 3, Fraction(5, 3)),
        (lambda j: float(j) / 3, Fraction(5, 3)),
        (lambda j: 1 / math.factorial(j), Fraction(1, 120)),
        (lambda j: j + 1 / len(range(j)), Fraction(26, 5)),
        (lambda j: (j // 2) / 3, Fraction(2, 3)),
        (lambda j: np.float64(1) / j, Fraction(1, 5)),
        (lambda j: Decimal(1) / j, Fraction(1, 5)),
        (lambda j: mpmath.mpf(1) / j, Fraction(1, 5)),
        (lambda j: 3**-j, Fraction(1, 243)),
        (lambda j: flint.arb(j / 3), Fraction(5, 3)),
        (lambda j: flint.arb((2 * j + 1) ** -1), Fraction(1, 11)),
        (lambda j: flint.arb(j) + j / 3, Fraction(20, 3)),
        (lambda j: flint.arb(j) + j * 0.1, 5 + 5 * Fraction(0.1)),
        (lambda j: Fraction(np.divide(j, 3)), Fraction(5, 3)),
    ],
)
def test_rounding_in_a_callable_never_passes_as_proof(function, meaning):
    rec = tt.Recurrence(1, function, 0)
    assert rec.phi(5, 1) == pytest.approx(float(meaning), rel=1e-15)
    try:
        ball = rec.phi(5, 1, digits=40)
    except (TypeError, ValueError) as refusal:
        assert "string" in str(refusal)
    else:
        assert_encloses(ball, meaning, 40)


@pytest.mark.parametrize(
    "function",
    [
        lambda j: flint.fmpq(j, 3),
        lambda j: flint.arb(j + 1) / 3 - flint.fmpq(1, 3),
        lambda j: flint.arb(j * j).sqrt() / 3,
        lambda j: sp.Rational(j, 3),
        lambda j: Fraction(j, 3),
        lambda j: Fraction(math.comb(j, 1), 3),
        lambda j: Fraction(int(np.arange(9)[j]), 3),
    ],
)
def test_a_callable_may_use_exact_types_and_balls(function):
    assert_encloses(tt.Recurrence(1, function, 0).phi(5, 1, digits=40), Fraction(5, 3), 40)


def test_a_sympy_function_that_cannot_be_enclosed_is_named():
    with pytest.raises(ValueError, match=r"besselj.*ball"):
        tt.Recurrence(1, sp.besselj(0, 1), 0).term(1)


@pytest.mark.parametrize("how", [{"digits": 30}, {"exact": True}])
@pytest.mark.parametrize(
    "function", [math.sqrt, lambda j: j + math.sqrt(j), lambda j: j * math.exp(j), lambda j: Fraction(math.sqrt(j))]
)
def test_a_callable_that_uses_math_is_refused_with_the_string_form(function, how):
    with pytest.raises((TypeError, ValueError), match="string"):
        tt.Recurrence(1, function, 0).phi(5, 1, **how)


def test_a_callable_that_uses_math_works_in_floats():
    assert tt.Recurrence(1, lambda j: math.sqrt(j + 1), 0).term(4) == pytest.approx(math.sqrt(24), rel=1e-15)


def test_an_error_inside_a_callable_reaches_the_caller():
    with pytest.raises(KeyError):
        tt.Recurrence(1, lambda j: {0: 1}[j], 0).terms(4)
