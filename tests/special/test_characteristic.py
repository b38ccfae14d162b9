"""Mathieu and spheroidal characteristic values against tables, identities and asymptotic series."""

from fractions import Fraction

import flint
import numpy as np
import pytest
import sympy
from flint import arb, ctx
from scipy.linalg import eigvalsh_tridiagonal
from support import assert_encloses, assert_float_agrees, assert_matches_decimal, assert_tight

from triterm.arithmetic.fields import BallField
from triterm.arithmetic.formula import ZERO
from triterm.special import mathieu_a, mathieu_b, obl_cv, pro_cv
from triterm.special.characteristic import _mathieu, _spheroidal


def test_mathieu_values_match_yoshimura_to_60_digits(reference):
    for row in reference("mathieu_yoshimura")["rows"]:
        n = row["n"]
        q = f"{max(n, 1) ** 2}*sqrt({row['u']})"
        for function, printed in ((mathieu_a, row["a_minus_n2"]), (mathieu_b, row["b_minus_n2"])):
            if printed is not None:
                ball = function(n, q, digits=70)
                with ctx.workprec(300):
                    assert_matches_decimal(ball - n * n, printed, 60)
                assert_float_agrees(*function(n, q, error=True), ball, tolerance=3e-16)


def test_spheroidal_values_match_van_buren(reference):
    rows = reference("spheroidal_van_buren")["rows"]
    for kind, function in (("prolate", pro_cv), ("oblate", obl_cv)):
        m, n, c, printed = zip(*((r["m"], r["n"], r["c"], r["value"]) for r in rows if r["kind"] == kind), strict=True)
        np.testing.assert_allclose(function(m, n, c), list(map(float, printed)), rtol=3e-16)
        for ball, value in zip(function(m[::5], n[::5], c[::5], digits=30), printed[::5], strict=True):
            assert_matches_decimal(ball, value, 26)


def test_values_that_other_libraries_have_got_wrong(kernel):
    assert mathieu_a(5, 21) == pytest.approx(37.462613226028196, rel=2e-16)
    np.testing.assert_allclose(obl_cv(1, [1, 2, 3], 2), [1.11855339, 4.22274733, 10.16324506], atol=1e-8)
    assert pro_cv(0, 0, 500) == pytest.approx(500 - 3 / 4 - 3 / 8000, abs=2e-6)  # A & S 21.7.6


def test_a_sweep_agrees_with_lapack(kernel):
    q, k = np.linspace(-100, 100, 5001), np.arange(1.0, 120, 2)
    values = mathieu_a(5, q)
    for x, value in zip(q[::97], values[::97], strict=True):
        assert value == pytest.approx(eigvalsh_tridiagonal(k**2 + x * (k == 1), np.full(59, x))[2], abs=1e-10)
    np.testing.assert_array_equal(values, mathieu_b(5, -q, workers=2))  # DLMF 28.2.27


@pytest.mark.parametrize("q", [1e-3, 30, 1e4, 1e6])
def test_orders_to_500_interlace(q):
    a, b = mathieu_a(np.arange(501), q), mathieu_b(np.arange(1, 502), q)
    assert (a <= b).all()  # DLMF 28.2.25
    assert (b[:-1] <= a[1:]).all()
    assert (np.diff(a) > 0).all()
    for m in (0, 499, 500):
        assert_float_agrees(a[m], None, mathieu_a(m, q, digits=20), tolerance=3e-16)


def test_large_parameters_follow_their_asymptotic_series():
    s, h = 2 * np.arange(6) + 1, 1000
    series = -2 * h * h + 2 * s * h - (s * s + 1) / 8 - (s**3 + 3 * s) / (128 * h)  # DLMF 28.8.1
    np.testing.assert_allclose(mathieu_a(np.arange(6), h * h), series, atol=1e-4, rtol=0)
    series = h * s - (s * s + 5) / 8 - s * (s * s + 11) / (64 * h)  # A & S 21.7.6
    np.testing.assert_allclose(pro_cv(0, np.arange(6), h), series, atol=2e-4, rtol=0)
    s = 2 * (np.arange(6) // 2) + 1
    series = -h * h + 2 * h * s - (s * s + 1) / 2 - s * (s * s + 1) / (8 * h)  # A & S 21.8.2
    np.testing.assert_allclose(obl_cv(0, np.arange(6), h), series, atol=2e-4, rtol=0)


@pytest.mark.parametrize("function", [pro_cv, obl_cv])
@pytest.mark.parametrize(("m", "n"), [(0, 500), (250, 499), (500, 500)])
def test_high_spheroidal_orders_agree_with_their_balls(function, m, n):
    ball = function(m, n, 1000, digits=25)
    assert_tight(ball, 25)
    assert_float_agrees(*function(m, n, 1000, error=True), ball, tolerance=3e-16)


def test_no_coupling_is_exact():
    assert mathieu_a([0, 1, 2, 500], 0).tolist() == [0, 1, 4, 250000]
    assert obl_cv(0, [0, 1, 7], 0).tolist() == [0, 2, 56]
    for ball, exact in zip(mathieu_a([0, 1, 2], 0, digits=30), [0, 1, 4], strict=True):
        assert ball.is_exact()
        assert ball == exact
    assert_encloses(pro_cv(2, 3, 0, digits=30), 12, 30)


def test_a_tiny_value_keeps_its_relative_accuracy():
    q = np.array([1e-9, 1e-20, 1e-100])
    np.testing.assert_allclose(mathieu_a(0, q), -q * q / 2, rtol=1e-15)
    np.testing.assert_allclose(pro_cv(0, 0, q), q * q / 3, rtol=1e-15)


def test_everything_broadcasts():
    m, n, c = np.array([0, 1.0, 2]), np.array([[2], [5]]), np.array([0.5, 3]).reshape(2, 1, 1)
    values, errors = pro_cv(m, n, c, error=True)
    assert values.shape == errors.shape == (2, 2, 3)
    assert values.ravel().tolist() == [pro_cv(*point) for point in np.broadcast(m, n, c)]
    assert mathieu_a(np.arange(12), np.arange(12)).tolist() == [mathieu_a(k, k) for k in range(12)]
    assert mathieu_b(1, []).shape == mathieu_b([], 1).shape == (0,)
    assert isinstance(mathieu_a(1, 1), np.float64)
    assert isinstance(mathieu_a(1, Fraction(1, 3), digits=5), arb)
    assert np.isnan(mathieu_a(1, [1, np.nan, np.inf])).tolist() == [False, True, True]


@pytest.mark.parametrize(
    ("function", "args", "message"),
    [
        (mathieu_a, (-1, 1), "m must be"),
        (mathieu_a, ([1, 2.5], 1), "m must be"),
        (mathieu_a, (np.nan, 1), "m"),
        (mathieu_a, (10**30, 1), "m must be"),
        (mathieu_b, (0, 1), "from 1"),
        (mathieu_a, (1, 1j), "real"),
        (mathieu_a, ([1, 2], [1, 2, 3]), "broadcast"),
        (pro_cv, (2, 1, 1), "at least m"),
        (obl_cv, (-1, 1, 1), "m must be"),
    ],
)
def test_bad_arguments_are_refused(function, args, message):
    with pytest.raises(ValueError, match=message):
        function(*args)


@pytest.mark.parametrize("x", [0.0, 3.0, -3.0, 1e3, -1e3, 1e6, -1e6])
def test_the_floor_of_a_family_lies_below_its_tail(x):
    field = BallField((), 0, False)
    for family in [*map(_mathieu, range(4)), *map(_spheroidal, [0, 1, 2, 3, 40, 601])]:
        for n in (1, 16, 90):
            rows = range(n + 1, n + 200)
            base, slope, weight = (
                np.array(field.values(part or ZERO, rows), float) for part in (family.base, family.slope, family.weight)
            )
            least = (base + slope * x).min() - 2 * abs(x) * weight.max() ** 0.5
            assert family.floor(n, np.array([x]))[0] <= least + 1e-9


def test_a_ball_around_zero():
    for ball, value in [
        (mathieu_a(2, flint.arb(0, 1e-30), digits=20), 4),
        (obl_cv(1, 2, flint.arb(0, 1e-30), digits=20), 6),
    ]:
        assert ball.contains(value) and ball.rad() < 1e-20


def test_an_order_may_come_from_sympy():
    assert pro_cv(sympy.Integer(1), [sympy.Integer(2), 3], 0).tolist() == [6, 12]
