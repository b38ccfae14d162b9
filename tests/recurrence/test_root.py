"""Roots in a parameter, and the quasinormal modes of the example."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from flint import acb, arb, ctx
from scipy import linalg, special
from support import assert_encloses, assert_float_agrees, assert_tight

import triterm as tt

EXAMPLE = str(Path(__file__).parents[2] / "examples" / "quasinormal_modes.py")


def zeros_of_j0(x="x", **params):
    return tt.Recurrence(1, f"2(j+1)/({x})", 1, params={"x": 1, **params})


def test_zeros_of_a_bessel_function_are_the_nearest_and_real():
    zeros = special.jn_zeros(0, 60)[[0, 1, 2, 10, 59]]
    found = zeros_of_j0().root("x", zeros + np.array([[-0.7], [0], [0.7]]))
    assert found.dtype == float
    np.testing.assert_allclose(found, [zeros] * 3, rtol=1e-14)


def test_a_real_ball_holds_a_change_of_sign():
    ball = zeros_of_j0().root("x", 5, digits=60)
    assert_tight(ball, 60)
    with ctx.workprec(1000):
        assert ball.lower().bessel_j(0) * ball.upper().bessel_j(0) < 0
    assert_float_agrees(*zeros_of_j0().root("x", 5, error=True), ball)


@pytest.mark.parametrize(("x", "guess"), [("x^2 + i", 1.6 - 0.3j), ("exp(x)", 0.9 + 6.3j), ("sqrt(x+i)", 6 - 1j)])
def test_a_complex_ball_holds_the_root(x, guess):
    zero, ball = zeros_of_j0().root("x", 2, digits=100), zeros_of_j0(x).root("x", guess, digits=40)
    with ctx.workprec(500):
        i = acb(0, 1)
        truths = {"x": (zero - i).sqrt(), "e": zero.log() + 2 * arb.pi() * i, "s": zero * zero - i}
        assert ball.contains(truths[x[0]])
    assert_tight(ball, 40)
    assert_float_agrees(*zeros_of_j0(x).root("x", guess, error=True), ball)


@pytest.mark.parametrize("q", [0, 1, 300])
def test_every_level_is_found_from_a_quarter_of_the_way_to_the_next(q):
    """Mathieu's b_2, b_4, ...: for the higher ones, the fraction from row 0 has a pole within rounding of the root."""
    levels = linalg.eigvalsh_tridiagonal((2.0 * np.arange(1, 201)) ** 2, np.full(199, float(q)))[:61]
    rec = tt.Recurrence("q", "(2j+2)^2 - a", "q", params={"a": 0, "q": q})
    np.testing.assert_allclose(rec.root("a", levels[:-1] + np.diff(levels) / 4), levels[:-1], rtol=1e-11)
    assert float(rec.root("a", levels[50] + 9, digits=30)) == pytest.approx(levels[50], rel=1e-13)


def test_rational_roots_and_a_root_at_zero():
    oscillator = tt.Recurrence("1/4", "j - E", "j", params={"E": 0})
    assert_encloses(oscillator.root("E", 3, digits=30), 2.75, 30)
    assert tt.Recurrence("1/4", "j + 1/4 - E", "j", params={"E": 0}).root("E", [0.2, 0]).tolist() == [0, 0]


def test_the_value_of_the_parameter_is_ignored_and_the_others_broadcast():
    rec = tt.Recurrence(1, "2(j+nu+1)/x", 1, params={"x": [[1j], [2], [3]], "nu": [0, 1]})
    np.testing.assert_allclose(rec.root("x", 3), [special.jn_zeros(nu, 1)[0] for nu in (0, 1)], rtol=1e-14)


@pytest.mark.parametrize("guess", [2, 2 + 0.1j])
def test_an_input_ball_carries_through(guess):
    zero = zeros_of_j0().root("x", 2, digits=60)
    with pytest.warns(tt.AccuracyWarning, match="too wide"):
        ball = zeros_of_j0("x+s", s=arb(0, 1e-20)).root("x", guess, digits=40)
    with ctx.workprec(300):
        assert ball.contains(zero + arb(0, 0.99e-20))
    assert_tight(ball, 15)


def test_what_is_not_analytic_is_proved_only_on_the_real_line():
    assert zeros_of_j0("abs(x)").root("x", -2, digits=10).overlaps(arb("-2.404825557695773 +/- 1e-14"))
    with pytest.raises(tt.PrecisionError, match="not analytic"):
        zeros_of_j0("x + abs(x)/1000").root("x", 2.4 + 0j, digits=10)
    with pytest.raises(tt.PrecisionError, match="branch cut"):
        zeros_of_j0("x + sqrt(x)*sqrt(x)/10^20").root("x", -2.4 + 0j, digits=10)


def test_a_double_root_is_found_but_not_proved():
    rec = tt.Recurrence("1/4", "j + 1/4 + (E-1)^2", "j", params={"E": 0})
    assert_float_agrees(*rec.root("E", 1.2, error=True), 1)
    with pytest.raises(tt.PrecisionError, match="multiple"):
        rec.root("E", 1.2, digits=5)


@pytest.mark.parametrize("Q", ["j + 3 + x^2", "2 + x", "j + 3 + exp(x)"])
def test_no_root_is_an_error(Q):
    with pytest.raises(tt.ConvergenceError, match="no root"):
        tt.Recurrence(1, Q, 1, params={"x": 0}).root("x", 1)


def test_bad_calls():
    with pytest.raises(ValueError, match="key of params"):
        zeros_of_j0().root("y", 1)
    with pytest.raises(ValueError, match="no coefficient depends"):
        zeros_of_j0(y=1).root("y", 1)
    with pytest.raises(ValueError, match="guess"):
        zeros_of_j0().root("x", float("nan"))
    with pytest.raises(ValueError, match="digits="):
        zeros_of_j0().root("x", 2, exact=True)


def test_the_example_prints_leavers_modes(capsys):
    runpy.run_path(EXAMPLE, run_name="__main__")
    printed = capsys.readouterr().out
    modes = [complex(line.split()[-1]) for line in printed.splitlines() if line.startswith("  n =")]
    table = [0.747343 - 0.177925j, 0.693422 - 0.547830j, 0.602107 - 0.956554j, 0.503010 - 1.410296j]  # Leaver's table 1
    np.testing.assert_allclose(2 * np.array(modes), table, atol=1e-6)
    assert "proved   0.3736716844180418" in printed


def test_the_example_keeps_to_the_fundamental_kerr_mode(capsys):
    runpy.run_path(EXAMPLE, run_name="__main__")
    spin, frequency = capsys.readouterr().out.split()[-2:]
    assert spin == "0.9"
    assert abs(complex(frequency) - (0.6716 - 0.0649j)) < 1e-4  # The first overtone is 0.6677 - 0.1953i.


@pytest.mark.parametrize("k", range(9))
def test_kerr_modes_by_cook(reference, k):
    row = reference("kerr_modes_cook")["rows"][k]
    truth = complex(*row["omega"])
    guess = complex(np.round(truth, 2 if row["a"] <= 0.9 else 4))
    assert abs(runpy.run_path(EXAMPLE)["kerr"](row["a"], guess, m=row["m"]) - truth) < 1e-10
