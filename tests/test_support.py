"""The checks that the other tests rest on can fail."""

from fractions import Fraction

import pytest
from flint import acb, arb, ctx
from support import assert_encloses, assert_float_agrees, assert_matches_decimal

with ctx.workprec(200):
    THIRD = arb(1) / 3
    COMPLEX = acb(1, -2) / 3


def test_right_values_pass():
    assert_encloses(THIRD, Fraction(1, 3), 55)
    assert_encloses(COMPLEX, ("1/3", "-2/3"), 55)
    assert_encloses(arb(0), 0, 55)
    assert_matches_decimal(THIRD, "0.33333333333333333333", 20)
    assert_float_agrees(1 / 3, 2e-17, THIRD)
    assert_float_agrees((1 - 2j) / 3, 5e-17, COMPLEX)


@pytest.mark.parametrize(
    ("check", "arguments"),
    [
        (assert_encloses, (THIRD, Fraction(1, 3) + Fraction(1, 10**58), 30)),
        (assert_encloses, (THIRD, Fraction(1, 3), 65)),
        (assert_encloses, (COMPLEX, ("1/3", "2/3"), 30)),
        (assert_encloses, (arb(0, "1e-100"), 0, 30)),
        (assert_encloses, (arb("nan"), 0, 30)),
        (assert_encloses, (0.5, 0.5, 10)),
        (assert_matches_decimal, (THIRD, "0.33333333333333333335", 20)),
        (assert_float_agrees, (0.33333333333, None, THIRD)),
        (assert_float_agrees, (1 / 3, 1e-19, THIRD)),
        (assert_float_agrees, (1 / 3, 1e-3, THIRD)),
        (assert_float_agrees, (float("nan"), None, THIRD)),
    ],
)
def test_wrong_values_fail(check, arguments):
    with pytest.raises(AssertionError):
        check(*arguments)
