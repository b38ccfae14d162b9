"""Heun polynomials, against their differential equations, Lamé's polynomials and the binary-choice model."""

import random
from fractions import Fraction

import flint
import numpy as np
import pytest
from support import assert_encloses, assert_float_agrees, assert_tight, magnitude

import triterm as tt


def residual(kind, n, parameters, q, row):
    """The equation, cleared of fractions, applied to the polynomial."""
    z, y = flint.acb_poly([0, 1]), flint.acb_poly(list(row))
    if kind == "g":
        a, beta, gamma, delta = parameters
        epsilon = beta - n + 1 - gamma - delta
        p2, p0 = z * (z - 1) * (z - a), -n * beta * z - q
        p1 = gamma * (z - 1) * (z - a) + delta * z * (z - a) + epsilon * z * (z - 1)
    else:
        gamma, delta, epsilon = parameters
        p2, p1, p0 = z * (z - 1), gamma * (z - 1) + delta * z + epsilon * z * (z - 1), -n * epsilon * z - q
    return p2 * y.derivative().derivative() + p1 * y.derivative() + p0 * y


@pytest.mark.parametrize("kind", "gc")
@pytest.mark.parametrize("seed", range(12))
def test_each_row_solves_its_equation(kind, seed):
    rng = random.Random(seed)
    n, function = rng.randint(0, 9), getattr(tt, f"heun_{kind}_polynomials")
    parameters = [
        rng.uniform(-4, 4) + (1j * rng.uniform(-1, 1) if seed % 3 == 0 else 0) for _ in range(3 + (kind == "g"))
    ]
    q, rows = function(n, *parameters, digits=30)
    (floats, float_rows), (errors, row_errors) = function(n, *parameters, error=True)
    assert rows.shape == float_rows.shape == (n + 1, n + 1)
    assert isinstance(q[0], flint.acb) == (floats.dtype == complex) == (float_rows.dtype == complex)
    with flint.ctx.workdps(60):
        assert not any(q[i].overlaps(q[k]) for k in range(n + 1) for i in range(k))
        for k, row in enumerate(rows):
            assert row[0] == 1
            assert all(c.contains(0) for c in residual(kind, n, [*map(flint.acb, parameters)], q[k], row).coeffs())
            assert_float_agrees(floats[k], errors[k], q[k], 10 * max(map(magnitude, q)) + 1)
            for value, error, ball in zip(float_rows[k], row_errors[k], row, strict=True):
                assert_tight(ball, 30)
                assert_float_agrees(value, error, ball)


def test_lame_polynomials_of_degree_two():
    """sn^2 - (1 + m +- s)/(3m) has h = 2(1 + m) -+ 2s, with s^2 = 1 - m + m^2, a = 1/m and q = -ah/4."""
    m, s = Fraction(5, 8), Fraction(7, 8)
    q, rows = tt.heun_g_polynomials(1, 1 / m, "3/2", "1/2", "1/2", digits=40)
    for k, sign in enumerate((1, -1)):
        assert isinstance(q[k], flint.arb)
        assert_encloses(q[k], -(2 * (1 + m) + 2 * sign * s) / (4 * m), 40)
        assert_encloses(rows[k, 1], -3 * m / (1 + m - sign * s), 40)


def test_lame_polynomials_share_out_their_zeros_as_stieltjes_proved():
    n = 12
    q, rows = tt.heun_g_polynomials(n, 2, n + 0.5, 0.5, 0.5, digits=40)
    with flint.ctx.workdps(40):
        roots = [[float(z.real) for z in flint.acb_poly([c.mid() for c in row]).roots(tol=1e-9)] for row in rows]
    assert all(0 < z < 2 for zeros in roots for z in zeros)
    assert [sum(z < 1 for z in zeros) for zeros in roots] == list(range(n, -1, -1))
    floats = tt.heun_g_polynomials(n, 2, n + 0.5, 0.5, 0.5)[0]
    assert floats.dtype == float and floats == pytest.approx(q.astype(float), rel=1e-12)


def test_the_eigenvectors_of_binary_choice_are_heun_polynomials():
    N, eps1, eps2, mu1, mu2 = 20, *map(Fraction, ("0.3", "0.7", "1.1", "0.5"))
    rates, vectors = tt.BinaryChoice(N, eps1, eps2, mu1, mu2).eigenvectors()
    q, rows = tt.heun_g_polynomials(N, mu2 / mu1, eps1 / mu1, 1 - N - eps2 / mu2, 0)
    assert q == pytest.approx((rates - float(N * eps1)) / float(mu1), abs=1e-10)
    assert rows == pytest.approx((vectors / vectors[0]).T, rel=1e-11, abs=0)


def test_a_row_is_the_heun_function():
    q, rows = tt.heun_c_polynomials(3, 1.5, 0.5, -2)
    assert tt.heun_c(q, 6, 1.5, 0.5, -2, 0.4) == pytest.approx(np.polynomial.polynomial.polyval(0.4, rows.T))


def test_a_polynomial_may_start_at_a_higher_power():
    """With gamma = 0 the equation of degree 1 has the solutions z, at q = delta - epsilon; and one that is 1 at 0."""
    q, rows = tt.heun_c_polynomials(1, 0, 3, 1)
    assert q.tolist() == pytest.approx([0, 2]) and rows == pytest.approx(np.array([[1, 0.5], [0, 1]]))
    assert tt.heun_c_polynomials(1, 0, 3, 1, digits=10)[1][1].tolist() == [0, 1]


def test_a_double_value_of_q_warns():
    with pytest.warns(RuntimeWarning, match="repeat"):
        q, rows = tt.heun_c_polynomials(1, 1, -4, -1)
    assert q.tolist() == pytest.approx([-1, -1]) and rows == pytest.approx(np.ones((2, 2)))


def test_parameter_arrays_lead_the_shapes():
    q, rows = tt.heun_g_polynomials(2, [[2], [-3]], [1, 2, 3], 1, 1)
    assert (q.shape, rows.shape) == ((2, 3, 3), (2, 3, 3, 3))
    assert rows[1, 2] == pytest.approx(tt.heun_g_polynomials(2, -3, 3, 1, 1)[1])


@pytest.mark.parametrize(
    ("arguments", "message"), [((-1, 2, 1, 1, 1), "n"), ((1.5, 2, 1, 1, 1), "n"), ((1, 0, 1, 1, 1), "a")]
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises((ValueError, TypeError), match=f"^{message} must"):
        tt.heun_g_polynomials(*arguments)
