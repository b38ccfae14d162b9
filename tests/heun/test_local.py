"""Local solutions, against Frobenius's method on the equation as it is printed, and against Gauss's function."""

import itertools
import math
import pickle

import flint
import numpy as np
import pytest
import sympy
from flint import acb, arb
from frobenius import CONFLUENT, DIGITS, EQUATIONS, GENERAL, ball, equation_of, exactly, expected_local, in_t, series
from support import assert_float_agrees, assert_matches_decimal, assert_tight, contains, fraction

import triterm as tt
from triterm.heun import taylor
from triterm.heun.operators import Operator

CASES = [(name, at) for name in EQUATIONS for at in ((0, 1, "a", "inf") if name in GENERAL else (0, 1))]


@pytest.fixture(autouse=True)
def precise_oracles():
    with flint.ctx.workprec(700):
        yield


def check(call, expected, scale=None):
    """The call in balls and in floats."""
    assert_matches_decimal(call(digits=DIGITS), expected.mid(), DIGITS + 5, DIGITS)
    assert_float_agrees(*call(error=True), expected.mid(), scale)


def check_local(parameters, at, second, z, expected):
    equation, gap = equation_of(parameters), min(1, abs(z), abs(z - 1), abs(z - complex(ball(parameters[0]))))
    scale = abs(complex(expected[0])) + gap * abs(complex(expected[1]))
    check(lambda **mode: equation.local(z, at, second, **mode), expected[0], scale)
    check(lambda **mode: equation.local(z, at, second, True, **mode), expected[1], scale / gap)


@pytest.mark.parametrize(("name", "at"), CASES)
def test_both_solutions_near_and_far(name, at):
    for second, z in ((False, 0.625 + 0.25j), (True, -2.5 - 3j)):
        check_local(EQUATIONS[name], at, second, z, expected_local(EQUATIONS[name], at, second, acb(z)))


@pytest.mark.parametrize(("a", "at"), [("1e-6", 0), ("1+1e-6i", 1), ("1e-6", "a"), ("-1e6", "inf")])
def test_singular_points_that_nearly_merge(a, at):
    parameters, z = (a, "2/7", "1/3", "-4/5", "1", "5/4"), 0.5 - 0.75j
    check_local(parameters, at, True, z, expected_local(parameters, at, True, acb(z)))


@pytest.mark.parametrize(
    ("gamma", "z"), [("3/7", 0.25 + 0j), ("3/7", -3 + 0j), ("-2+1e-30", 2.5 + 0j), ("3-1e-30", 7 - 2j)]
)
def test_kummers_six_solutions(gamma, z):
    """DLMF 15.10.11 to 15.10.16. On the real axis, each is the limit from above in its own variable."""
    a, b, c = map(exactly, ("1/3", "-4/5", gamma))
    parameters = tuple(map(str, (4, 4 * a * b, a, b, c, a + b + 1 - c)))
    a, b, c = map(ball, (a, b, c))
    for at, second, t, rate, rho, *abc in [
        (0, False, acb(z), 1, 0, a, b, c),
        (0, True, acb(z), 1, 1 - c, a - c + 1, b - c + 1, 2 - c),
        (1, False, 1 - acb(z), -1, 0, a, b, a + b + 1 - c),
        (1, True, 1 - acb(z), -1, c - a - b, c - a, c - b, c - a - b + 1),
        ("inf", False, 1 / acb(z), -1 / acb(z) ** 2, a, a, a - c + 1, a - b + 1),
        ("inf", True, 1 / acb(z), -1 / acb(z) ** 2, b, b, b - c + 1, b - a + 1),
    ]:
        t += acb(0, 2.0**-300)
        y = t**rho * t.hypgeom_2f1(*abc)
        slope = rho * y / t + t**rho * abc[0] * abc[1] / abc[2] * t.hypgeom_2f1(*(x + 1 for x in abc))
        check_local(parameters, at, second, z, (y, slope * rate))


@pytest.mark.parametrize("name", ["real", "equal exponents", "second is logarithmic", "first is logarithmic"])
@pytest.mark.parametrize("at", [0, 1, "a", "inf"])
def test_a_cut_belongs_to_the_side_that_the_manual_states(name, at):
    equation, a = equation_of(GENERAL[name]), exactly(GENERAL[name][0])
    other = sympy.expand({0: a, 1: 1 - a, "a": 1 - 1 / a, "inf": 1 / a}[at])
    for t in (sympy.Rational(-7, 4), sympy.Rational(7, 4), other * 13 / 4):
        nudge = sympy.I / 10**20 * (1 if t.is_real else t)
        on, beside = (
            tt.Gaussian(
                *(flint.fmpq(x.p, x.q) for x in {0: u, 1: 1 - u, "a": a * (1 - u), "inf": 1 / u}[at].as_real_imag())
            )
            for u in (t, t + nudge)
        )
        assert equation.local(on, at, True) == pytest.approx(equation.local(beside, at, True), rel=1e-11)


@pytest.mark.parametrize("name", ["real", "equal exponents"])
@pytest.mark.parametrize("at", [0, 1, "a", "inf"])
def test_a_negative_zero_is_below_the_axis(name, at):
    equation, x = equation_of(GENERAL[name]), (-4.5, -0.5, 0.5, 1.5, 4.5)
    below = equation.local([complex(u, -0.0) for u in x], at, True)
    np.testing.assert_allclose(below, equation.local([complex(u, -1e-15) for u in x], at, True), rtol=1e-11)


@pytest.mark.parametrize(("at", "real", "not_real"), [(0, 0.5, -1), (1, 0.5, 2), ("a", 2, 4), ("inf", 4, 2)])
def test_real_input_gives_real_output(at, real, not_real):
    equation = equation_of(GENERAL["real"])
    with pytest.warns(RuntimeWarning, match="not real"):
        values = equation.local([real, not_real], at, True)
    assert values.dtype == float and np.isnan(values[1])
    assert values[0] == pytest.approx(equation.local(complex(real), at, True), rel=1e-12)
    assert isinstance(equation.local(real, at, True, digits=20), arb)
    with pytest.raises(ValueError, match="not real"):
        equation.local(not_real, at, True, digits=20)


def test_an_elementary_solution_is_real_beyond_a_point_where_it_is_regular():
    check(lambda **mode: tt.ConfluentHeun("-1/2", "1/2", "-1/2", 1, 1).local(2, **mode), arb(-2).exp())
    check(lambda **mode: tt.heun_c("-1/2", "1/2", "-1/2", 1, 1, 2, **mode), arb(-2).exp())


@pytest.mark.parametrize("a", ["1+2i", "1-2i", "1+i/100"])
@pytest.mark.parametrize("z", [4 + 0j, complex(4, -0.0)])
def test_two_singular_points_abreast_of_the_line(a, z):
    parameters = (a, *GENERAL["real"][1:])
    beside = tt.heun_g(*parameters, complex(4, math.copysign(1e-60, z.imag)), digits=40)
    check(lambda **mode: tt.heun_g(*parameters, z, **mode), beside)


def test_limits_at_the_singular_points():
    """Gauss's sum, DLMF 15.4.20, for the solutions about 0, 1 and infinity."""
    equation = tt.GeneralHeun(4, "-16/15", "1/3", "-4/5", "3/7", "11/105")
    a, b, c = map(ball, ("1/3", "-4/5", "3/7"))

    def gauss(a, b, c):
        return c.gamma() * (c - a - b).gamma() / (c - a).gamma() / (c - b).gamma()

    check(lambda **mode: equation.local(1, 0, True, **mode), gauss(a - c + 1, b - c + 1, 2 - c))
    check(lambda **mode: equation.local(0, 1, **mode), gauss(a, b, a + b + 1 - c))
    check(lambda **mode: equation.local(1, "inf", **mode), gauss(a, a - c + 1, a - b + 1))
    limit = (a - b + 1).gamma() * (1 - c).gamma() / (a - c + 1).gamma() / (1 - b).gamma() * a.exp_pi_i()
    check(lambda **mode: equation.local(0j, "inf", **mode), limit)
    check(
        lambda **mode: equation.local(4, "inf", **mode), acb(4) ** -a * acb(0.25).hypgeom_2f1(a, a - c + 1, a - b + 1)
    )


def test_values_at_the_point_itself():
    equation = equation_of(GENERAL["real"])
    assert (equation.local(1, 1), equation.local(3, "a"), equation.local(0, 0, True)) == (1, 1, 0)
    assert equation.local(0, derivative=True, exact=True) == flint.fmpq(2, 9)  # q / (a gamma)
    for call, limit in [
        (lambda **mode: equation.local(1, 1, True, **mode), math.inf),
        (lambda **mode: equation.local(1, 1, True, True, **mode), math.inf),
        (lambda **mode: equation_of(GENERAL["equal exponents"]).local(0, 0, True, **mode), -math.inf),
    ]:
        with pytest.warns(RuntimeWarning, match="infinite"):
            assert call() == limit
        with pytest.raises(ValueError, match="infinite"):
            call(digits=10)


def test_integer_exponents_without_a_logarithm():
    """With gamma = -1 and d_2 = 0 the solution is F(-1, 1/2; -1; z), cut short: 1 + z/2."""
    equation = tt.GeneralHeun(3, "-3/2", -1, "1/2", -1, "3/2")
    assert equation.local(-5, exact=True) == flint.fmpq(-3, 2)
    assert equation.local([-5, 7]).tolist() == pytest.approx([-1.5, 4.5], rel=1e-12)
    assert equation.local(-2, digits=20).is_zero()


@pytest.mark.parametrize(
    ("name", "z"),
    [("complex", -2.5 - 3j), ("equal exponents", 0.0625 + 0.03125j), ("confluent, logarithmic", -2.5 - 3j)],
)
def test_a_ball_holds_the_values_at_its_corners(name, z):
    q, r = int(name in GENERAL), 2.0**-30
    for at in (0, 1, "a", "inf")[: 2 + 2 * q]:
        parameters = list(EQUATIONS[name])
        centre = ball(parameters[q]).mid()
        parameters[q] = centre + arb(0, r)
        with pytest.warns(tt.AccuracyWarning, match="too wide"):
            wide = equation_of(parameters).local(acb(z) + acb(arb(0, r), arb(0, r)), at, True, digits=20)
        assert_tight(wide, 3)
        for u, v in itertools.product((-r, r), repeat=2):
            parameters[q] = centre + u
            assert contains(wide, equation_of(parameters).local(z + complex(v, u), at, True, digits=20))


def test_what_balls_cannot_decide_is_refused():
    with pytest.raises(tt.PrecisionError, match="integer"):
        tt.GeneralHeun(3, 1, 1, 1, arb(1, 1e-40), 1).local(0.5, second=True, digits=10)
    for name in ("real", "equal exponents"):
        with pytest.raises(tt.PrecisionError, match="cut"):
            equation_of(GENERAL[name]).local(acb(-0.25, arb(0, 1e-40)), second=True, digits=10)


@pytest.mark.parametrize("m", [0, 1, 4, 15])
def test_the_tail_bound_of_a_logarithmic_series(m):
    """From the first length at which there is a bound, it is above the sum of the next 300 terms."""
    numbers = [flint.fmpq(x) for x in (-2, 3, 2, 5, 1 - m, 3)]
    rows = taylor.scaled(Operator.of("g", numbers).local(flint.fmpq(0), singular=True), arb(0.25))
    columns = [[arb(int(m > 0))], [arb(int(m == 0))]]
    taylor._extend_logarithmic(m, True, rows, columns, 360)
    for N in range(1, 60):
        bounds = taylor.logarithmic_tail_bounds(taylor.sizes(rows), rows[0][1], [u[:N] for u in columns])
        assert bounds is None if m >= N else bounds is not None or N < 50
        for u, bound in zip(columns, bounds or [], strict=False):
            tail = sum(n * abs(u[n]) for n in range(N, N + 300))
            assert tail < bound and (N < 50 or bound < 1000 * tail)


@pytest.mark.parametrize(("name", "at"), [case for case in CASES if "logarithmic" not in case[0]])
@pytest.mark.parametrize("second", [False, True])
def test_recurrences_are_exact(name, at, second):
    polynomials, exponents = in_t(EQUATIONS[name], at)
    expected = series([[ball(c) for c in p] for p in polynomials], ball(exponents[second]), [acb(1)], 12)
    recurrence = pickle.loads(pickle.dumps(equation_of(EQUATIONS[name]).recurrence(at, second)))
    for term, value, truth in zip(recurrence.terms(12, exact=True), recurrence.terms(12), expected, strict=True):
        assert contains(truth, (fraction(term.real), fraction(term.imag)) if type(term) is tt.Gaussian else term)
        assert_float_agrees(value, None, truth, max(abs(complex(x)) for x in expected))
    assert recurrence.term(11, digits=DIGITS).overlaps(expected[11] if "complex" in name else expected[11].real)


@pytest.mark.parametrize(("count", "at"), [(6, 0), (6, 1), (6, "a"), (6, "inf"), (5, 0), (5, 1)])
def test_recurrences_take_symbols(count, at):
    symbols = sympy.symbols(f"x:{count}")
    values = dict(zip(symbols, map(exactly, GENERAL["real"]), strict=False))
    polynomials, exponents = in_t(list(values.values()), at)
    recurrence = pickle.loads(pickle.dumps(equation_of(symbols).recurrence(at, True)))
    terms = [sympy.sympify(term).subs(values) for term in recurrence.terms(3, exact=True)]
    assert terms == series(polynomials, exponents[1], [1], 3)


def test_a_recurrence_stops_where_the_logarithm_begins():
    with pytest.raises(tt.SingularRecurrenceError) as caught:
        equation_of(GENERAL["second is logarithmic"]).recurrence(0, True).terms(6)
    assert caught.value.index == 2


def test_parameters_broadcast_with_z():
    q, z = np.array([[0.5], [2.0]]), np.array([4, 5, 6 + 1j])
    values = pickle.loads(pickle.dumps(tt.GeneralHeun(3, q, 1, 2, 0.5, 1))).local(z, math.inf)
    expected = [[tt.GeneralHeun(3, u, 1, 2, 0.5, 1).local(x, "inf") for x in z] for u in q[:, 0]]
    np.testing.assert_allclose(values, expected, rtol=1e-12)
    assert tt.GeneralHeun(3, q, 1, 2, 0.5, 1).local([], 1).shape == (2, 0)


@pytest.mark.parametrize(
    ("parameters", "arguments", "message"),
    [
        (GENERAL["real"], {"at": 3}, "at must name"),
        (GENERAL["real"], {"at": None}, "at must name"),
        (GENERAL["real"], {"at": [0, 1]}, "at must name"),
        (GENERAL["real"], {"second": 2}, "second must be"),
        (GENERAL["real"], {"derivative": "yes"}, "derivative must be"),
        (GENERAL["real"], {"exact": True}, "not rational"),
        (CONFLUENT["confluent"], {"at": "inf"}, "at must name"),
        ((1, 1, 1, 1, 1, 1), {"at": "a"}, "merge"),
    ],
)
def test_bad_input_is_named(parameters, arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        equation_of(parameters).local(0.5, **arguments)
