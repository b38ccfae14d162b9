"""Enclosures for all later indices hold each value, and close in on the limit."""

import random

import mpmath
import pytest
from flint import arb, fmpq
from support import contains, magnitude

from triterm.arithmetic.asymptotics import NoBoundError, beyond
from triterm.arithmetic.errors import UndecidedError
from triterm.arithmetic.fields import BallField
from triterm.arithmetic.formula import COMPLEX
from triterm.arithmetic.inputs import coefficient
from triterm.arithmetic.precision import working_precision

NAMES = {name: getattr(mpmath, name) for name in ("sqrt", "exp", "log", "sin", "cos", "tanh", "pi")} | {"i": 1j}


def tail(text, n, shift=0):
    formula = coefficient(text, "Q", {}).formula.at(shift)
    return beyond(BallField((), 0, bool(formula.traits & COMPLEX)), formula, n)


def check(text, n, shift=0):
    with working_precision(100):
        found = tail(text, n, shift)
        factor = found.factor()
    with mpmath.workdps(80):
        for j in (n, n + 1, n + 2, 2 * n + 1, 10 * n, 1000 * n + 1):
            value = mpmath.mpmathify(eval(text, NAMES | {"j": mpmath.mpf(j + shift)}))
            scaled = value / mpmath.mpf(j) ** (mpmath.mpf(int(found.order.p)) / int(found.order.q))
            assert contains(factor, scaled, magnitude(scaled) / 10**50 + magnitude(1) / 10**50), (text, j)
            assert not found.sign() or found.sign() * value.real > 0
    return found.order, factor


@pytest.mark.parametrize(
    ("text", "order", "limit"),
    [
        ("(j+1)**2 - j**2", 1, 2),
        ("(3*j-50)**2/((j+2)*(2*j+i))", 0, 4.5),
        ("sqrt(j+1)*sqrt(j+2)", 1, 1),
        ("j + 5*(-1)**j + sin(j) - sqrt(j)", 1, 1),
        ("2/sqrt(j) + 1/j", fmpq(-1, 2), 2),
        ("3 + exp(-j/4) + (1/2)**j + i**j/j", 0, 3),
        ("max(j, 200) * tanh(j) / abs(7 - j) + log(1 + 1/j)", 0, 1),
        ("(j+1)**100/j**99", 1, 1),
    ],
)
def test_the_factor_holds_every_value_and_closes_in(text, order, limit):
    check(text, 1000, shift=1)
    found, factor = check(text, 10**8)
    assert found == order
    assert abs(factor - limit) < 1e-3


@pytest.mark.parametrize("seed", range(20))
def test_random_expressions_are_enclosed(seed):
    rng = random.Random(seed)

    def expression(depth):
        if not depth:
            return rng.choice(["j", "j", "(j-9)", "(-1)**j", "3", "sqrt(j)", "cos(j)", "pi"])
        a, b = expression(depth - 1), expression(rng.randrange(depth))
        return rng.choice([f"({a}+{b})", f"({a}-{b})", f"{a}*{b}", f"{a}/({b})", f"abs({a})", f"min({a},{b})"])

    enclosed = 0
    for _ in range(15):
        try:
            check(expression(3), rng.choice([1, 5, 30, 1000]))
            enclosed += 1
        except (UndecidedError, ValueError):
            pass
    assert enclosed >= 5


def test_a_sign_is_proved_as_soon_as_it_holds():
    assert [tail("(j-1000)(j+5)", n).sign() for n in (1000, 1001)] == [0, 1]
    assert (tail("2j+1", 1) * tail("2j+1", 1) - 4 * tail("j(j+1)", 1)).sign() == 1
    assert (arb(3, 1) - tail("j", 5)).sign() == -1


@pytest.mark.parametrize("text", ["1/(j-50)", "1/(1/(j-50))", "0/(j-50)+1", "sqrt(j-50)"])
def test_a_later_pole_or_branch_point_is_not_missed(text):
    with pytest.raises(UndecidedError):
        tail(text, 10).factor()
    assert tail(text, 60).factor().is_finite()


@pytest.mark.parametrize("given", [[1, 2], lambda j: j, "2^j", "gamma(j)", "j^j", "j^pi"])
def test_what_cannot_be_bounded_is_named(given):
    with pytest.raises(NoBoundError, match="Q: "):
        tail(given, 10)
