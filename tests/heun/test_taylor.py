"""The proved Heun solver, through its task: against published values, Arb's own functions and closed forms."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest
from flint import acb, arb, ctx, fmpq
from support import assert_encloses, assert_matches_decimal, assert_tight

from triterm import AccuracyWarning, PrecisionError
from triterm.arithmetic.errors import NotRationalError, NotRealError
from triterm.arithmetic.gaussian import Gaussian
from triterm.arithmetic.inputs import parameter
from triterm.arithmetic.modes import Mode, compute
from triterm.heun import taylor
from triterm.heun.continuation import Solver
from triterm.heun.kinds import KINDS
from triterm.heun.operators import Operator
from triterm.heun.values import HeunValues

GENERIC = ("0.3", "0.7", "1.1", "0.6", "0.4")
ALGEBRAIC = (4, "9/4", "3/2", "3/2", "1/2", 2)  # 2/(sqrt(4 - z) (1 - z))


def heun(kind, *arguments, prime=False, below=False, **keywords):
    formulas = tuple(parameter(argument, "x").formula for argument in arguments)
    return compute(HeunValues(kind, formulas, prime, below), Mode(**keywords))


def ball(number):
    return acb(number.real, number.imag) if isinstance(number, Gaussian) else acb(number)


def assert_same(value, truth, digits=25):
    assert truth.rel_accuracy_bits() > 4 * digits
    assert acb(value).overlaps(acb(truth)), f"{value} is not {truth}"
    assert_tight(value, digits)


def gauss(alpha, beta, gamma, a=3):
    """The parameters for which HeunG is 2F1(alpha, beta; gamma; z)."""
    return a, a * alpha * beta, alpha, beta, gamma, alpha + beta + 1 - gamma


def two_powers(a, rho, sigma):
    """The parameters for which HeunG is (1 - z)^rho (1 - z/a)^sigma."""
    gamma = fmpq(2, 3)
    return a, -gamma * (a * rho + sigma), -rho - sigma, gamma + 1, gamma, 1 - rho


@pytest.fixture(autouse=True)
def _precise_oracles():
    with ctx.workprec(1500):
        yield


def test_hard_cases(reference):
    for k, row in enumerate(reference("heun_hard")):
        *parameters, z = row["arguments"]
        value = heun(row["kind"], *parameters, f"{z}+0i", prime=k % 2 == 1, digits=30)
        assert_matches_decimal(value, row["derivative" if k % 2 else "value"], 43, digits=30)


def test_published_values(reference):
    for row in reference("heun_mathematica")["rows"]:
        *parameters, z = row["arguments"]
        name = row["function"]
        value = heun(name[4].lower(), *parameters, f"{z}+0i", prime=name.endswith("Prime"), digits=50)
        printed = ball(parameter(row["value"], "value").formula.args[0].data)
        assert abs(value - printed) < abs(printed) * arb(10) ** (1 - row["digits"]) * 1.5


@pytest.mark.parametrize(
    ("alpha", "beta", "gamma", "z"),
    [
        (fmpq(1, 3), fmpq(2, 7), fmpq(5, 4), Gaussian(-7, 3)),
        (fmpq(1, 3), fmpq(2, 7), fmpq(5, 4), Gaussian(1, fmpq(1, 10**20))),
        (fmpq(1, 3), fmpq(2, 7), fmpq(5, 4), fmpq(-(10**12))),
        (fmpq(1, 3), fmpq(2, 7), -200 + fmpq(1, 10**9), fmpq(-2)),
        (fmpq(1, 3), fmpq(2, 7), -3 + fmpq(1, 10**40), fmpq(1, 10**5)),
        (fmpq(401, 2), fmpq(-451, 3), fmpq(120), Gaussian(2, 1)),
    ],
)
def test_gauss_function(alpha, beta, gamma, z):
    assert_same(heun("g", *gauss(alpha, beta, gamma), z, digits=25), ball(z).hypgeom_2f1(alpha, beta, gamma))


def test_kummer_and_airy_functions():
    a, b = fmpq(2, 3), fmpq(5, 7)
    for z in (Gaussian(-30, 4), fmpq(25)):
        assert_same(heun("c", -a, -a, b, 0, -1, z, digits=25), ball(z).hypgeom_1f1(a, b))
        assert_same(heun("b", a, 0, b, -1, 0, z, digits=25), ball(z).hypgeom_1f1(a, b))
        (_, ai_slope, _, bi_slope), (ai, _, bi, _) = acb(0).airy(), ball(z).airy()
        assert_same(heun("t", 0, -1, 0, 0, 0, z, digits=25), arb.pi() * (bi_slope * ai - ai_slope * bi))


def test_a_thousand_digits():
    assert_encloses(heun("g", *ALGEBRAIC, -5, digits=1000), Fraction(1, 9), digits=1000)


def test_branches_follow_the_straight_line():
    rng, rho, sigma, tiny = random.Random(1), fmpq(1, 3), fmpq(-2, 7), fmpq(1, 10**12)
    cases = [
        (Gaussian(1, tiny), Gaussian(2, tiny)),  # Between two points that nearly meet.
        (1 + tiny, Gaussian(3, -tiny)),
        (Gaussian(1, -1), Gaussian(2, tiny)),
        (Gaussian(tiny, tiny), Gaussian(1, 1 + tiny)),
    ]
    cases += [[Gaussian(*(fmpq(rng.randint(-400, 400), 97) for _ in "xy")) for _ in "az"] for _ in range(10)]
    for a, z in cases:
        truth = ball(1 - z) ** rho * ball(1 - z / a) ** sigma
        assert_same(heun("g", *two_powers(a, rho, sigma), z, digits=10), truth, digits=10)


@pytest.mark.parametrize("below", [False, True])
@pytest.mark.parametrize("a", [fmpq(2), fmpq(1), fmpq(1, 2), fmpq(-2), Gaussian(1, 1), Gaussian(0, -2)])
def test_sides_of_cuts(a, below):
    rho, sigma, z = fmpq(1, 3), fmpq(-2, 7), 3 * a + Gaussian(0)
    nudge = acb(0, arb(10) ** -300)
    near = ball(z) + (nudge * ball(z) if z.imag else -nudge if below else nudge)
    truth = (1 - near) ** rho * (1 - near / ball(a)) ** sigma
    assert abs(heun("g", *two_powers(a, rho, sigma), z, below=below, digits=20) - truth) < 1e-19


@pytest.mark.parametrize(("z", "below", "turn"), [(-2 + 0j, False, 1), (-2 + 0j, True, -1), (2j, False, 0.5)])
def test_double_confluent_cut(z, below, turn):
    """z^2 y'' + z y' - y/9 = 0 has the solution cosh(log(z)/3)."""
    truth = (acb(arb(2).log(), arb.pi() * turn) / 3).cosh()
    assert_same(heun("d", "1/9", 0, 0, 1, 0, z, below=below, digits=25), truth)


def test_maple_row_is_maples_equation():
    alpha, beta, gamma, delta, z = map(Fraction, ("2/3", "5/7", "-3/11", "7/5", "1/5"))
    t, slope, bend, cube = (1 + z) / (1 - z), 2 / (1 - z) ** 2, 4 / (1 - z) ** 3, (z * z - 1) ** 3
    printed = [
        cube * slope**2,
        cube * bend - (alpha * z**4 - 2 * z**5 + 4 * z**3 - alpha - 2 * z) * slope,
        beta * z * z + (gamma + 2 * alpha) * z + delta,
    ]
    ours = [sum(c * t**k for k, c in enumerate(p)) for p in KINDS["maple_d"].polynomials(alpha, beta, gamma, delta)]
    assert len({one / other for one, other in zip(printed, ours, strict=True)}) == 1


@pytest.mark.parametrize("gamma", [fmpq(5, 4), fmpq(-21, 2), fmpq(60)])
@pytest.mark.parametrize("h", [fmpq(1, 2), fmpq(-1, 3), fmpq(9, 10)])
def test_a_series_cut_short_still_encloses(gamma, h):
    alpha, beta = fmpq(7, 3), fmpq(9, 7)
    operator = Operator([fmpq(0), fmpq(1)], [-gamma, alpha + beta + 1], [alpha * beta])
    rows = taylor.scaled(operator.local(fmpq(0), singular=True), arb(h))
    truth = arb(h).hypgeom_2f1(alpha, beta, gamma)
    slope = h * alpha * beta / gamma * arb(h).hypgeom_2f1(alpha + 1, beta + 1, gamma + 1)
    terms, excesses = [arb(1)], []
    for _ in range(200):
        taylor.extend(rows, [terms], 1)
        tails = taylor.tail_bounds(taylor.sizes(rows), rows[0][1], [terms])
        if tails is not None:
            value, derivative = taylor.summed(terms, tails[0], arb(1), False)
            assert value.contains(truth)
            assert derivative.contains(slope)
            excesses.append(float(tails[0] / abs(derivative.mid() - slope)))
    assert min(excesses) < 1000


def test_no_tail_is_claimed_beyond_the_disc():
    rows = taylor.scaled(Operator([fmpq(1)], [fmpq(1)], []).local(fmpq(0)), arb(1))
    terms = [arb(0), arb(1)]
    taylor.extend(rows, [terms], 100)
    assert taylor.tail_bounds(taylor.sizes(rows), rows[0][1], [terms]) is None


def test_a_loop_gives_the_monodromy():
    """(z - 1) y'' + y' = 0 has the solution log(1 - z)."""
    loop = [fmpq(0), Gaussian(1, -1), fmpq(2), Gaussian(1, 1), fmpq(0)]
    with ctx.workprec(120):
        _, (value, slope) = Solver(Operator([fmpq(1)], [fmpq(1)], [])).transition(loop)
    assert_same(value, acb(0, -2 * arb.pi()))
    assert_encloses(slope, 1, digits=25)


@pytest.mark.parametrize("gamma", [fmpq(9, 4), fmpq(55, 21), fmpq(201, 2)])
def test_finite_limits_are_gauss_sums(gamma):
    def total(a, b, c):
        return arb(c).gamma() * arb(c - a - b).gamma() / arb(c - a).gamma() / arb(c - b).gamma()

    a, b = fmpq(1, 3), fmpq(2, 7)
    assert_same(heun("g", *gauss(a, b, gamma), 1, digits=25), total(a, b, gamma))
    slope = heun("g", *gauss(a, b, gamma), 1, prime=True, digits=25)
    assert_same(slope, a * b / gamma * total(a + 1, b + 1, gamma + 1))


@pytest.mark.parametrize(
    ("kind", "parameters", "s"),
    [
        ("g", ("5/2", 1, "1/3", "-5/2", "1/2", "3/4"), "5/2"),
        ("g", ("1+i", 1, "1/3", "-5/2", "1/2", "3/4"), "1+i"),
        ("g", (1, 2, 2, "-6", "1/2", "3/4"), "1"),
        ("g", (1, -16, 2, "-6", 1, "3/4"), "1"),
        ("c", (1, 2, "1/2", "-3/2+i", 3), "1"),
    ],
)
@pytest.mark.parametrize("prime", [False, True])
def test_limits_are_approached(kind, parameters, s, prime):
    near = heun(kind, *parameters, f"({s})*(1-1e-14)+0i", prime=prime, digits=10)
    if abs(near) > 1e6:
        with pytest.raises(ValueError, match="infinite"):
            heun(kind, *parameters, f"{s}+0i", prime=prime, digits=10)
    else:
        assert abs(heun(kind, *parameters, f"{s}+0i", prime=prime, digits=10) - near) < 1e-6 * (1 + abs(near))


@pytest.mark.parametrize("delta", [0, "1/2", 1, 2, "7/2"])
@pytest.mark.parametrize("q", [-3, 5])
def test_infinite_limits_have_the_sign_of_the_approach(q, delta):
    for prime in (True,) if delta in (0, "1/2") else (False, True):
        with pytest.warns(RuntimeWarning, match="singular point"):
            value = heun("c", q, 1, "1/2", delta, 1, 1, prime=prime)
        assert value == math.copysign(math.inf, heun("c", q, 1, "1/2", delta, 1, "1-1e-9", prime=prime))


def test_limits_of_elementary_solutions():
    third = fmpq(1, 3)
    assert_encloses(heun("g", *two_powers(3, third, third), 1, digits=20), 0, digits=20)
    assert_same(heun("g", *gauss(third, fmpq(5), fmpq(5)), -1, digits=25), arb(2) ** -third)
    # (1 - 2z)^(1/3) is regular at 1, whatever delta is.
    regular = (fmpq(1, 2), -2 * third**2, -third, fmpq(14, 3), 2 * third, 4)
    assert_same(heun("g", *regular, 1 + 0j, digits=25), acb(-third).exp_pi_i())
    assert_same(heun("c", 1, 4, 1, 3, 1, 1, prime=True, digits=25), -arb(-1).exp())  # exp(-z)
    assert_encloses(heun("b", 2, 0, 1, -1, 0, -1, digits=20), 0, digits=20)  # (1 + z) exp(z)


def test_a_solution_that_is_small_beside_the_other():
    assert_same(heun("b", 1, 0, 1, -1, 0, -4000, digits=25), arb(-4000).exp())
    a = 1 + fmpq(1, 10**80)
    assert_same(heun("b", a, 0, 1, -1, 0, -200, digits=25), arb(-200).hypgeom_1f1(a, 1))


def test_polynomials_are_exact():
    laguerre = (-2, 0, 1, -1, 0)  # 1 - 2z + z^2/2
    assert heun("b", *laguerre, "1/3", exact=True) == fmpq(7, 18)
    assert_encloses(heun("b", *laguerre, 2, prime=True, digits=30), 0, digits=30)
    assert heun("g", *gauss(-2, 1, -2), 5, exact=True) == 31  # The series ends just before gamma stops it.
    assert heun("g", 3, *GENERIC, 0, prime=True, exact=True) == fmpq(1, 6)
    with pytest.raises(NotRationalError):
        heun("g", 3, *GENERIC, "1/2", exact=True)


def test_real_input_on_a_cut():
    assert_encloses(heun("g", *ALGEBRAIC, 3, digits=30), -1, digits=30)  # A pole is no branch point.
    with pytest.raises(NotRealError, match="complex argument"):
        heun("g", *ALGEBRAIC, 5, digits=10)


def test_each_bad_point_has_its_own_warning():
    with pytest.warns((RuntimeWarning, AccuracyWarning)) as caught:
        values = heun("c", 1, 1, [1, -1, 1, 1, 1], 2, 1, [0.5, 0.5, 2, 1, -1e12])
    assert np.isfinite(values[0])
    assert np.isnan(values[[1, 2, 4]]).all()
    assert np.isinf(values[3])
    for warning, words in zip(caught, ("gamma", "branch cut", "singular point", "limit of"), strict=True):
        assert words in str(warning.message)
    assert caught[-1].category is AccuracyWarning


def test_digits_refuses_what_has_no_value():
    with pytest.raises(ValueError, match="a = 0"):
        heun("g", 0, *GENERIC, 1, digits=5)
    with pytest.raises(ValueError, match="gamma"):
        heun("g", *gauss(-3, 1, -2), "1/2", digits=5)
    with pytest.raises(ValueError, match="irregular"):
        heun("d", *GENERIC, 0, digits=5)
    with pytest.raises(PrecisionError, match="limit of"):
        heun("t", *GENERIC, 10**6, digits=5)
    with pytest.raises(PrecisionError, match="limit of"):
        heun("g", 3, *GENERIC, "-1e100000", digits=5)
    with pytest.raises(PrecisionError, match="side of a branch cut"):
        heun("g", 3, *GENERIC, acb(2, arb(0, 1e-9)), digits=5)


@pytest.mark.parametrize(("position", "radius"), [*((k, 1e-9) for k in range(7)), (6, 5.0)])
def test_input_balls_propagate(position, radius):
    def at(number):
        arguments = [3, 0.25, 0.75, 1.125, 0.625, 0.375, -8]
        arguments[position] += number
        return heun("g", *arguments, digits=20)

    with pytest.warns(AccuracyWarning, match="too wide"):
        wide = at(arb(0, radius))
    ends = [at(arb(side * radius)) for side in (-1, 1)]
    assert all(wide.contains(end) for end in ends)
    assert wide.rad() < 2000 * abs(ends[0] - ends[1])
