"""Connection matrices and initial-value problems, against Gauss, Abel and Fuchs."""

import itertools

import flint
import numpy as np
import pytest
from flint import acb, acb_mat, arb
from frobenius import CONFLUENT, DIGITS, EQUATIONS, GENERAL, ball, equation_of, exactly, expected_local
from support import assert_encloses, assert_float_agrees, assert_matches_decimal, assert_tight, contains

import triterm as tt

POINTS = (0, 1, "a", "inf")


@pytest.fixture(autouse=True)
def precise_oracles():
    with flint.ctx.workprec(700):
        yield


def gauss(a, b, c, far="3"):
    far, a, b, c = map(exactly, (far, a, b, c))
    return tt.GeneralHeun(*(x.expand() for x in (far, far * a * b, a, b, c, a + b + 1 - c)))


def check_matrix(equation, source, target, expected):
    balls = equation.connection(source, target, digits=DIGITS)
    values, errors = equation.connection(source, target, error=True)
    assert values.dtype == complex and values.shape == (2, 2)
    for k in np.ndindex(len(expected), 2):
        truth = acb(expected[k[0]][k[1]]).mid()
        assert_matches_decimal(balls[k], truth, DIGITS + 5, DIGITS)
        assert_float_agrees(values[k], errors[k], truth)


@pytest.mark.parametrize("far", ["3", "1/2", "-2+i", "1/2-i"])
@pytest.mark.parametrize("abc", [("1/3", "-4/5", "3/7"), ("1/3+2i", "7/2", "-5/7-i"), ("1/3", "1/3+1e-25", "-2+1e-30")])
def test_gausss_formulas(abc, far):
    """DLMF 15.10.21, 22, 25 and 26. The region is below the axis if the removable point is."""
    equation, (a, b, c), side = gauss(*abc, far), map(ball, abc), -1 if far == "1/2-i" else 1

    def to_one(a, b, c):
        return [
            c.gamma() * (c - a - b).gamma() * (c - a).rgamma() * (c - b).rgamma(),
            c.gamma() * (a + b - c).gamma() * a.rgamma() * b.rgamma(),
        ]

    def to_infinity(a, b, c):
        return [
            c.gamma() * (v - u).gamma() * v.rgamma() * (c - u).rgamma() * (side * u).exp_pi_i()
            for u, v in ((a, b), (b, a))
        ]

    for target, row in ((1, to_one), ("inf", to_infinity)):
        check_matrix(equation, 0, target, [row(a, b, c), row(a - c + 1, b - c + 1, 2 - c)])


@pytest.mark.parametrize("m", [0, 1, 3])
def test_gausss_logarithmic_formula(m):
    """DLMF 15.8.10, for c = a + b + m. The term (1 - z)^m of its second sum is the multiple of the other solution."""
    a, b = ball("1/3"), ball("2/5+i")
    c = a + b + m
    of_log = -((-1) ** m) * c.gamma() / a.gamma() / b.gamma() / arb.fac_ui(m)
    of_other = of_log * ((a + m).digamma() + (b + m).digamma() - acb(1).digamma() - acb(m + 1).digamma())
    row = [acb(m).gamma() * c.gamma() / (a + m).gamma() / (b + m).gamma(), of_other] if m else [of_other, of_log]
    check_matrix(gauss("1/3", "2/5+i", f"11/15+i+{m}"), 0, 1, [row])


def test_an_entry_that_vanishes_is_an_exact_zero():
    equation = gauss("-2", "1/3", "3/7")  # The polynomial is regular at 1 too.
    assert equation.connection(0, 1, digits=DIGITS)[0, 1].is_zero()
    assert equation.connection(0, 1)[0, 1] == 0


@pytest.mark.parametrize("name", [name for name in EQUATIONS if "nearly" not in name])  # That is beyond the oracle.
def test_a_connection_relates_the_local_solutions(name):
    parameters = EQUATIONS[name]
    z = (1 + ball(parameters[0])) / 3 if name in ("complex", "first is logarithmic") else acb(-1, 2)
    points = POINTS if name in GENERAL else POINTS[:2]
    bases = [acb_mat([expected_local(parameters, at, second, z) for second in (False, True)]) for at in points]
    for at, basis in zip(points[1:], bases[1:], strict=True):
        check_matrix(equation_of(parameters), 0, at, (bases[0] * basis.inv()).tolist())


@pytest.mark.parametrize("a", ["-1+2i", "1e-3", "1-1e-3i", "5+1e-20i"])
def test_connections_compose(a):
    equation = tt.GeneralHeun(a, "2/7", "1/3", "4/3", "3/7", "1")
    cycle = [(1, "a"), ("a", "inf"), ("inf", 0), (0, 1)]
    matrices = [acb_mat(equation.connection(*pair, digits=30).tolist()) for pair in cycle]
    for entry, expected in zip(
        (matrices[0] * matrices[1] * matrices[2] * matrices[3]).entries(), (1, 0, 0, 1), strict=True
    ):
        assert contains(entry, expected) and entry.rad() < 1e-18
    for pair, matrix in zip(cycle, matrices, strict=True):
        for value, truth in zip(equation.connection(*pair).flat, matrix.entries(), strict=True):
            assert_float_agrees(value, None, truth)


def test_the_shape_of_a_connection():
    equation = tt.ConfluentHeun([1, 2, 3], 1, 0.5, 0.25, 1)
    assert equation.connection(1, 1).tolist() == [[[1, 0], [0, 1]]] * 3
    np.testing.assert_allclose(
        equation.connection(0, 1)[1], tt.ConfluentHeun(2, 1, 0.5, 0.25, 1).connection(0, 1), 1e-12
    )
    with pytest.raises(ValueError, match="target must name"):
        equation.connection(0, "a")
    with pytest.raises(tt.PrecisionError, match="real axis"):
        tt.GeneralHeun(acb(3, arb(0, 1e-40)), 1, 1, 0.5, 0.5, 0.25).connection(0, 1, digits=10)


@pytest.mark.parametrize("name", EQUATIONS)
def test_abels_identity(name):
    """The Wronskian at 0 is (1 - gamma) z^-gamma, or 1/z with a logarithm, times the factors of the other points."""
    equation, z, numbers = equation_of(EQUATIONS[name]), acb(-3, 2), list(map(ball, EQUATIONS[name]))
    if name in GENERAL:
        a, _, alpha, beta, gamma, delta = numbers
        rest = (1 - z / a) ** (gamma + delta - alpha - beta - 1)
    else:
        _, _, gamma, delta, epsilon = numbers
        rest = (-epsilon * z).exp()
    expected = (1 if gamma == 1 else 1 - gamma) * z**-gamma * (1 - z) ** -delta * rest
    basis = acb_mat([[equation.local(z, 0, i, j, digits=70) for j in (False, True)] for i in (False, True)])
    assert basis.det().overlaps(expected)
    assert_tight(basis.det(), DIGITS)


@pytest.mark.parametrize("name", ["real", "complex", "confluent, complex"])
def test_solve_carries_a_local_solution(name):
    path = [0.25 + 0.25j, 0.5 - 0.5j, 0.5 - 0.5j, 2 - 3j, -4 - 1j]
    expected = [expected_local(EQUATIONS[name], 0, True, acb(z)) for z in path]
    equation, start = equation_of(EQUATIONS[name]), [x.mid() for x in expected[0]]
    balls, (values, errors) = equation.solve(path, *start, digits=DIGITS), equation.solve(path, *start, error=True)
    for k, slope in itertools.product(range(len(path)), (0, 1)):
        assert_matches_decimal(balls[slope][k], expected[k][slope].mid(), DIGITS + 5, DIGITS)
        scale = sum(abs(complex(x)) for x in expected[k])
        assert_float_agrees(values[slope][k], errors[slope][k], expected[k][slope].mid(), scale)


def monodromy(equation, path, **mode):
    y, dy = equation.solve(path, [1, 0], [0, 1], **mode)
    return acb_mat([list(y[:, -1]), list(dy[:, -1])])


@pytest.mark.parametrize("mode", [{}, {"digits": DIGITS}], ids=["floats", "balls"])
@pytest.mark.parametrize("parameters", [GENERAL["real"], ("3", "1/2-i", "1", "1", "1", "1")], ids=["powers", "logs"])
def test_the_monodromy_round_all_singular_points_is_the_identity(parameters, mode):
    equation, base = equation_of(parameters), -1j
    *_, alpha, beta, gamma, delta = map(ball, parameters)
    loops = [[base, s + 0.5, s + 0.5j, s - 0.5, base] for s in (3, 1, 0)] + [[base, -2, 2j, 5, base]]
    exponents = [(0, gamma + delta - alpha - beta), (0, 1 - delta), (0, 1 - gamma), (alpha, beta)]
    product, tolerance = acb_mat([[1, 0], [0, 1]]), 1e-24 if mode else 1e-9
    for loop, pair in zip(loops, exponents, strict=True):
        matrix = monodromy(equation, loop, **mode)
        assert abs(matrix.trace() - sum(acb(2 * rho).exp_pi_i() for rho in pair)) < tolerance
        product = matrix * product
    assert all(abs(x - y) < tolerance for x, y in zip(product.entries(), (1, 0, 0, 1), strict=True))


def test_a_loop_round_nothing_comes_back_exactly():
    y, dy = equation_of(CONFLUENT["confluent"]).solve([2, 3 + 1j, 3 - 1j, 2], 1, 0, digits=DIGITS)
    assert_encloses(y[-1], 1, DIGITS)
    assert dy[-1].is_zero()


def test_a_logarithm_counts_the_turns():
    equation = tt.GeneralHeun(2, 0, 0, 0, 1, 0)
    path = [0.5, *[0.5j, -0.5, -0.5j, 0.5] * 10]
    assert equation.solve(path, 0, 2, digits=DIGITS)[0][-1].overlaps(acb(0, 20 * arb.pi()))
    assert equation.solve(path, 0, 2)[0][-1] == pytest.approx(20j * np.pi, rel=1e-12)


def test_real_problems_and_exact_ones():
    y, dy = tt.GeneralHeun(2, 0, 0, 0, 1, 0).solve([0.25, 0.5, 0.75], 0, 4)
    assert y.dtype == dy.dtype == float
    np.testing.assert_allclose([y, dy], [np.log([1, 2, 3]), [4, 2, 4 / 3]], rtol=1e-12)
    y, dy = tt.GeneralHeun(3, "-3/2", -1, "1/2", -1, "3/2").solve([4, 5, 8], 3, "1/2", exact=True)
    assert y.tolist() == [3, flint.fmpq(7, 2), 5] and dy.tolist() == [flint.fmpq(1, 2)] * 3


def test_balls_as_vertices():
    equation, r = equation_of(GENERAL["complex"]), 2.0**-30
    with pytest.warns(tt.AccuracyWarning, match="too wide"):
        wide = equation.solve([arb(2, r), acb(arb(0, r), 1), arb(-1, r)], 1, 2, digits=20)
    for u, v in itertools.product((-r, r), repeat=2):
        for outer, inner in zip(
            np.ravel(wide), np.ravel(equation.solve([2 + u, 1j + v, v - 1], 1, 2, digits=20)), strict=True
        ):
            assert contains(outer, inner) and outer.rad() < 1e-5


@pytest.mark.parametrize("mode", [{}, {"digits": 10}], ids=["floats", "balls"])
@pytest.mark.parametrize(
    ("path", "message"),
    [
        ([0, 0.5], r"path\[0\] is the singular point 0"),
        ([1], r"path\[0\] is the singular point 1"),
        ([0.5j, 0.5, 2], r"path\[1\] to path\[2\] passes through the singular point 1"),
        (["2-i/3", "5+2i/3"], r"path\[0\] to path\[1\] passes through the singular point a = 3"),
        ([], "not empty"),
        ([[2, 2j]], "one-dimensional"),
        (0.5, "sequence"),
        ([2, np.nan], "path"),
    ],
)
def test_a_bad_path_is_named(path, message, mode):
    with pytest.raises((TypeError, ValueError), match=message):
        equation_of(GENERAL["real"]).solve(path, 1, 0, **mode)
