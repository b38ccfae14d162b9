"""The Frobenius coefficients of the Heun equations at 0."""

import math
from fractions import Fraction
from functools import partial

import numpy as np
import pytest
from oracles import as_input, check_arithmetics
from support import Gaussian

import triterm as tt


def rising(x, k):
    return math.prod((x + m for m in range(k)), start=Fraction(1))


@pytest.mark.parametrize("alpha", [Fraction(1, 3), Gaussian(Fraction(1, 3), Fraction(2, 7))], ids=["real", "complex"])
@pytest.mark.parametrize("a", [Fraction(3), Fraction(1, 3)])
def test_the_general_equation_contains_gausss(a, alpha):
    """DLMF 31.7.1. For abs(a) < 1 the series is the minimal solution of its recurrence."""
    beta, gamma = Fraction(2, 5), Fraction(3, 7)
    equation = tt.GeneralHeun(*as_input([a, a * alpha * beta, alpha, beta, gamma, alpha + beta + 1 - gamma]))
    expected = [rising(alpha, k) * rising(beta, k) / rising(gamma, k) / math.factorial(k) for k in range(60)]
    check_arithmetics(partial(equation.recurrence().terms, 60), expected)


def test_the_confluent_equation_contains_kummers():
    a, gamma = Fraction(2, 5), Fraction(3, 7)
    expected = [rising(a, k) / rising(gamma, k) / math.factorial(k) for k in range(40)]
    check_arithmetics(partial(tt.ConfluentHeun(-a, -a, gamma, 0, -1).recurrence().terms, 40), expected)


def test_zagiers_sequence_is_a_heun_series():
    expected = [Fraction(sum(math.comb(n, k) ** 2 * math.comb(2 * k, k) for k in range(n + 1))) for n in range(20)]
    check_arithmetics(partial(tt.GeneralHeun("1/9", "1/3", 1, 1, 1, 1).recurrence().terms, 20), expected)


def test_parameters_may_be_arrays():
    slopes = tt.ConfluentHeun(np.array([1, 2, 3]), 1, 4, 1, 1).recurrence().term(1)
    assert slopes.tolist() == [-0.25, -0.5, -0.75]


def test_a_negative_integer_gamma_stops_the_series():
    with pytest.raises(tt.SingularRecurrenceError) as caught:
        tt.GeneralHeun(2, 1, 1, 1, -3, 1).recurrence().terms(6)
    assert caught.value.index == 3


@pytest.mark.parametrize(
    ("equation", "arguments", "culprit"),
    [
        (tt.GeneralHeun, (0, 1, 1, 1, 1, 1), "a"),
        (tt.GeneralHeun, (2, np.nan, 1, 1, 1, 1), "q"),
        (tt.ConfluentHeun, (1, 1, None, 1, 1), "gamma"),
    ],
)
def test_a_bad_parameter_is_named(equation, arguments, culprit):
    with pytest.raises((TypeError, ValueError), match=rf"\b{culprit}\b"):
        equation(*arguments).recurrence().terms(3)
