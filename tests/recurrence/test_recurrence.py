"""The forms that a coefficient takes, and the arguments that are refused."""

from decimal import Decimal
from fractions import Fraction
from functools import partial

import flint
import numpy as np
import oracles
import pytest
from oracles import check_arithmetics

import triterm as tt

ARITHMETICS = [{}, {"digits": 20}, {"exact": True}]
HALVES = [Fraction(2 * j + 1, 2) for j in range(8)]


@pytest.mark.parametrize(
    "form",
    [
        "j + 1/2",
        "n + 0.5",
        "j + h",
        HALVES,
        tuple(HALVES),
        [str(x) for x in HALVES],
        [Decimal(j) + Decimal("0.5") for j in range(8)],
        [flint.fmpq(2 * j + 1, 2) for j in range(8)],
        [0.5, "3/2", Fraction(5, 2), Decimal("3.5"), np.float32(4.5), flint.arb(5.5), 6.5, 7.5],
        np.arange(8) + 0.5,
        np.arange(8, dtype=np.float32) + np.float32(0.5),
        (np.arange(16) / 2 + 0.5)[::2],
        (np.arange(8) + 0.5).astype(">f8"),
        np.array(HALVES, dtype=object),
        lambda j: j + Fraction(1, 2),
        lambda j: (2 * j + 1) / 2,
        lambda j: HALVES[j],
    ],
    ids=lambda form: type(form).__name__,
)
def test_every_form_of_a_coefficient_means_the_same(form):
    rec = tt.Recurrence(form, form, form, params={"h": "1/2"})
    check_arithmetics(partial(rec.terms, 8), oracles.terms(HALVES, HALVES, HALVES, 8), [1] * 8)


@pytest.mark.parametrize("form", [range(2**60 + 1, 2**60 + 4), np.arange(2**60 + 1, 2**60 + 4)])
def test_large_integers_are_not_rounded_to_doubles(form):
    check_arithmetics(partial(tt.Recurrence(1, form, 0).phi, 2, 1, -(2**60)), 3)


def test_a_list_of_integers_and_floats_is_not_rounded_to_doubles():
    check_arithmetics(partial(tt.Recurrence(1, [0.5, 2**60 + 1], 0).phi, 1, 1, -(2**60)), 1)


@pytest.mark.parametrize("how", ARITHMETICS)
def test_a_sequence_need_be_no_longer_than_its_use(how):
    rec = tt.Recurrence(1, [1, 2, 3], 0)
    assert rec.terms(4, **how)[3] == 6
    with pytest.raises(ValueError, match=r"Q.*3"):
        rec.terms(5, **how)


@pytest.mark.parametrize("how", ARITHMETICS)
def test_P_at_zero_is_never_needed(how):
    assert tt.Recurrence(1, 2, "1/j").term(2, **how) == 3


@pytest.mark.parametrize("how", ARITHMETICS)
@pytest.mark.parametrize("Q", ["1/(j-2)", "1/(j/10-0.2)", [1, 1, np.nan, 1, 1], np.array([1, 1, np.inf, 1, 1])])
def test_a_coefficient_that_is_not_finite_is_named_with_its_index(Q, how):
    with pytest.raises(ValueError, match=r"Q.*2"):
        tt.Recurrence(1, Q, 1).terms(5, **how)


@pytest.mark.parametrize("bad", [None, {}, {1, 2}, object(), b"j", [[1, 2], [3, 4]], [1, None, 2], np.nan, "", "j+"])
def test_a_bad_coefficient_is_named(bad):
    with pytest.raises((TypeError, ValueError), match="Q"):
        tt.Recurrence(1, bad, 1).terms(3)


@pytest.mark.parametrize(
    "params",
    [{}, {"a": None}, {"a": np.nan}, {"a": [1, np.inf]}, {"a": "b"}, {"a": [1, 2], "b": [1, 2, 3]}, [("a", 1)], 3],
)
def test_bad_parameters_are_refused(params):
    with pytest.raises((TypeError, ValueError), match=r"\ba\b|params"):
        tt.Recurrence(1, "a", 1, params=params).terms(3)


@pytest.mark.parametrize("name", ["j", "n", "i", "I", "pi", "not a name", 3])
def test_a_parameter_cannot_take_a_reserved_or_impossible_name(name):
    with pytest.raises((TypeError, ValueError), match=str(name)):
        tt.Recurrence(1, "j", 1, params={name: 1})


def test_a_parameter_may_be_called_gamma():
    assert tt.Recurrence(1, "gamma + 1", 0, params={"gamma": 2}).term(1) == 3


@pytest.mark.parametrize("how", ARITHMETICS)
@pytest.mark.parametrize(
    ("name", "arguments", "culprit"),
    [
        ("terms", (-1,), "n"),
        ("terms", (2.5,), "n"),
        ("terms", (None,), "n"),
        ("terms", (3, (1,)), "initial"),
        ("terms", (3, (1, 2, 3)), "initial"),
        ("terms", (3, 1), "initial"),
        ("terms", (3, "12"), "initial"),
        ("terms", (3, (1, np.nan)), "initial"),
        ("term", (-1,), "i"),
        ("closed_form", (-1,), "i"),
        ("phi", (2, 4), "j"),
        ("phi", (2, -2), "j"),
        ("phi", (-1, 0), "i"),
        ("phi", (2, 2, np.inf), "x"),
        ("theta", (0, 1), "i"),
        ("theta", (1, 0), "k"),
        ("ratios", (-1,), "N"),
        ("ratios", (3, "what"), "lam"),
        ("continued_fraction", (-1,), "N"),
        ("charpoly", (-1,), "N"),
    ],
)
def test_a_bad_argument_is_named(name, arguments, culprit, how):
    with pytest.raises((TypeError, ValueError), match=rf"\b{culprit}\b"):
        getattr(tt.Recurrence(1, 3, 1), name)(*arguments, **how)


def test_sizes_may_be_any_kind_of_integer():
    for three in np.int8(3), np.uint64(3), flint.fmpz(3):
        assert tt.Recurrence(1, 3, 1).term(three) == 21
