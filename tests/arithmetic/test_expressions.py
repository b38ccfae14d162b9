"""Expression strings: what they mean, and that nothing else gets through."""

import operator
import random
import warnings
from fractions import Fraction
from functools import partial

import mpmath
import numpy as np
import pytest
from oracles import check_arithmetics
from support import assert_encloses, assert_float_agrees

import triterm as tt

A = Fraction(2, 7)


def at(text, j):
    """The call that evaluates text at the index j."""
    return partial(tt.Recurrence(1, text, 0, params={"a": A}).phi, j, 1)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2j", 6),
        ("2n + j", 9),
        ("34j^3", 918),
        ("2(j+1)", 8),
        ("(j+1)(j+2)", 20),
        ("j(j+1)", 12),
        ("a(j+4)", 2),
        ("(j+1)j", 12),
        ("2 j", 6),
        ("7a j", 6),
        ("-j^2", -9),
        ("2^-j", "1/8"),
        ("2^3^2", 512),
        ("2**j**2", 512),
        ("(-1)^j", -1),
        ("(-2)^(j-5)", "1/4"),
        ("0^(j-3)", 1),
        ("12/j/2", 2),
        ("12/j*2", 8),
        ("1-j-1", -3),
        ("- -j", 3),
        ("+j", 3),
        ("1e2j", 300),
        ("1/(2j)", "1/6"),
        ("abs(1-j)", 2),
        ("min(j, 5/2)", "5/2"),
        ("max(j, 1/3, a)", 3),
        ("2abs(-j)^2", 18),
        ("\tj +\n1", 4),
    ],
)
def test_grammar(text, value):
    check_arithmetics(at(text, 3), Fraction(value))


@pytest.mark.parametrize(
    ("text", "function"),
    [
        ("sqrt(j)", mpmath.sqrt),
        ("j^(1/3)", mpmath.cbrt),
        ("exp(-j)", lambda j: mpmath.exp(-j)),
        ("log(j)", mpmath.log),
        ("sin(j)cos(j)", lambda j: mpmath.sin(2 * j) / 2),
        ("tanh(j)", mpmath.tanh),
        ("gamma(j/2)", lambda j: mpmath.gamma(j / 2)),
        ("2pi j", lambda j: 2 * mpmath.pi * j),
        ("min(sqrt(j), pi)", mpmath.sqrt),
        ("exp(i j)", mpmath.expj),
        ("abs(j + I)", lambda j: mpmath.hypot(j, 1)),
        ("sqrt(j i)", lambda j: mpmath.sqrt(1j * j)),
        ("sin(1e22 j)", lambda j: mpmath.sin(10**22 * j)),
        ("exp(600 + j/7)", lambda j: mpmath.exp(600 + j / 7)),
        ("exp(1e-30 j) - 1", lambda j: mpmath.expm1(j / 10**30)),
        ("log(1 + 1e-30 j)", lambda j: mpmath.log1p(j / 10**30)),
        ("gamma(200 + j)/gamma(200 + j + 1/2)", lambda j: mpmath.gamma(200 + j) / mpmath.gamma(200.5 + j)),
        ("1/(1 + exp(1000 j)) + 1/3", lambda j: 1 / mpmath.mpf(3)),
    ],
)
def test_functions(text, function):
    with mpmath.workdps(200):
        expected = function(mpmath.mpf(3))
    assert_encloses(at(text, 3)(digits=40), expected, 40)
    assert_float_agrees(*at(text, 3)(error=True), expected)


@pytest.mark.parametrize("text", ["sqrt(-j)", "log(-j)", "(-j)^(1/2)"])
def test_a_real_input_with_no_real_value_asks_for_a_complex_one(text):
    with pytest.warns(RuntimeWarning, match="complex"):
        assert np.isnan(at(text, 3)())
    with pytest.raises(ValueError, match="complex"):
        at(text, 3)(digits=20)


def test_an_irrational_value_is_not_exact():
    with pytest.raises((TypeError, ValueError), match=r"exact|rational"):
        at("sqrt(j)", 3)(exact=True)


@pytest.mark.parametrize("text", ["1/2j", "1/2(j+1)", "j/2a"])
def test_an_implicit_product_after_a_division_is_ambiguous(text):
    with pytest.raises(ValueError, match="ambiguous"):
        at(text, 3)


@pytest.mark.parametrize(
    "text",
    [
        "",
        " ",
        "j+",
        "(j",
        "j)",
        "()",
        "2 3",
        "1..2",
        "j,1",
        "*j",
        "sqrt",
        "sqrt()",
        "sqrt(1,2)",
        "b",
        "f(j)",
        "j!",
        "j²",
        "٣",
    ],
)
def test_malformed_text_is_refused(text):
    with pytest.raises(ValueError, match="Q"):
        at(text, 3)


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("j+" * 5000 + "j", "10,?000"),
        ("(" * 101 + "j" + ")" * 101, "100"),
        ("(" * 4000 + "j" + ")" * 4000, "100"),
        ("abs(" * 1000 + "j" + ")" * 1000, "100"),
        ("j^" * 4000 + "j", "100"),
        ("9**9**9", "bits"),
        ("1e99999999999", "bits"),
        ("(1/9)^(9^9)", "bits"),
        ("(1+2i)^(9^9)", "bits"),
        ("(2^9000000)*(2^9000000)*(2^9000000)", "bits"),
        ("j^9^9", "bits"),
    ],
    ids=lambda text: text[:20],
)
def test_limits_are_stated(text, limit):
    with pytest.raises(ValueError, match=limit):
        at(text, 3)(exact=True)


@pytest.mark.parametrize(
    ("text", "value"),
    [("j+" * 4999 + "j", 15000), ("(" * 90 + "j" + ")" * 90, 3), ("j/j*" * 2000 + "j", 3)],
    ids=["sum", "nest", "product"],
)
def test_long_expressions_within_the_limits_work(text, value):
    check_arithmetics(at(text, 3), value)


def test_text_is_never_executed(tmp_path):
    witness = tmp_path / "witness"
    for text in f"open({str(witness)!r}, 'w')", "j.__class__", "(lambda: 1)()", "[1][0]", "j if j else 1":
        with pytest.raises(ValueError, match="Q"):
            at(text, 3)()
        with pytest.raises(ValueError, match="a"):
            tt.Recurrence(1, "a", 0, params={"a": text}).term(1, exact=True)
    assert not witness.exists()


SUM, PRODUCT, SIGN, POWER, ATOM = range(5)
OPERATORS = {
    "+": (SUM, operator.add),
    "-": (SUM, operator.sub),
    "*": (PRODUCT, operator.mul),
    "/": (PRODUCT, operator.truediv),
}


def random_expression(rng, depth, j, least=SUM):
    """Text with no more parentheses than it needs to bind as tightly as least, and its value."""
    kind = rng.choice([*OPERATORS, *OPERATORS, "sign", "power", "implicit", "call"]) if depth else "atom"
    part = partial(random_expression, rng, depth - 1, j)
    if kind in OPERATORS:
        level, function = OPERATORS[kind]
        (left, x), (right, y) = part(level), part(level + 1)
        text, value = left + rng.choice(["", " "]) + kind + right, function(x, y)
    elif kind == "sign":
        inner, x = part(POWER)
        level, text, value = SIGN, f"-{inner}", -x
    elif kind == "power":
        (base, x), exponent = part(ATOM), rng.randint(-2, 3)
        level, text, value = POWER, f"{base}{rng.choice(['^', '**'])}{exponent}", x**exponent
    elif kind == "implicit":
        (inner, x), factor = part(), rng.randint(2, 9)
        level, text, value = SUM, f"{factor}({inner})", factor * x
        least = ATOM if least else SUM
    elif kind == "call":
        (left, x), (right, y), function = part(), part(), rng.choice([min, max])
        level, text, value = ATOM, f"{function.__name__}({left}, abs({right}))", function(x, abs(y))
    else:
        level, text = ATOM, rng.choice(["j", "j", "n", "a", "1", "7", "0.1", "2.5e-1", "1e9"])
        value = Fraction({"j": j, "n": j, "a": A}.get(text, text))
    return (text if level >= least else f"({text})"), value


@pytest.mark.parametrize("seed", range(4))
def test_random_expressions_have_their_value(seed):
    rng, checked = random.Random(seed), 0
    while checked < 40:
        j = rng.randint(1, 30)
        try:
            text, value = random_expression(rng, rng.randint(1, 4), j)
        except ZeroDivisionError:
            continue
        check_arithmetics(at(text, j), value)
        checked += 1


@pytest.mark.parametrize("seed", range(4))
def test_garbage_gives_a_value_or_a_clear_error(seed):
    rng, refused = random.Random(seed), 0
    pieces = [*"jnaiIe0199..,,(())+-*/^ _'[\\\0é", "**", "pi", "sqrt(", "gamma(", "exp(", "log(", "min(", "1e9", "j"]
    for _ in range(500):
        text = "".join(rng.choices(pieces, k=rng.randint(1, 8)))
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                assert isinstance(at(text, 3)(), float | complex), text
        except ValueError:
            refused += 1
    assert 250 < refused < 500
