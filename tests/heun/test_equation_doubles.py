"""Local solutions, connections and paths in doubles, with their error estimates, against the balls."""

import random

import numpy as np
import pytest
from support import assert_float_agrees, magnitude

import triterm as tt
from triterm.arithmetic import modes

GENERIC = (2.3 + 1.1j, 0.7 - 0.4j, 0.6 + 0.3j, 1.3 - 0.2j, 1.4 + 0.1j, 0.8 - 0.5j)


def random_equation(seed):
    """The equation, its points and its finite singular points. Every third has logarithms."""
    rng = random.Random(seed)
    size = rng.choice([1, 1, 3, 6])

    def number(whole=False):
        value = complex(rng.uniform(-size, size), rng.uniform(-size, size) * (seed % 2))
        return round(value.real) if whole else value

    logarithms = seed % 3 == 0
    if seed % 5 == 4:
        return (
            tt.ConfluentHeun(number(), number(), number(logarithms), number(logarithms), number() / size),
            (0, 1),
            (0, 1),
        )
    a = number() * 3 / size
    return tt.GeneralHeun(a, number(), *(number(logarithms) for _ in range(4))), (0, 1, "a", "inf"), (0, 1, a)


def check_pair(values, errors, balls, z, singular):
    r = min(1, *(abs(z - s) for s in singular))
    scale = float(magnitude(balls[0])) + r * float(magnitude(balls[1]))
    for value, error, ball, size in zip(values, errors, balls, (scale, scale / r), strict=True):
        assert_float_agrees(value, error, ball, size)


@pytest.fixture
def no_balls(monkeypatch):
    monkeypatch.setattr(modes, "_escalate", lambda *arguments: pytest.fail("doubles were not enough"))


@pytest.mark.parametrize("seed", range(15))
def test_local_solutions_alone_and_in_a_table(kernel, seed):
    equation, points, singular = random_equation(seed)
    rng = np.random.default_rng(seed)
    z = rng.choice(singular, 70) + 10 ** rng.uniform(-3, 1, 70) * np.exp(2j * np.pi * rng.random(70))
    z[:2] = complex(-1.7, 0.0), complex(3.5, -0.0)
    for k, (at, second) in enumerate((at, second) for at in points for second in (False, True)):
        table = [equation.local(z, at, second, slope, error=True) for slope in (False, True)]
        for i in (k % 2, 2 + k):
            balls = [equation.local(z[i], at, second, slope, digits=17) for slope in (False, True)]
            alone = [equation.local(z[i], at, second, slope, error=True) for slope in (False, True)]
            check_pair(*zip(*alone, strict=True), balls, z[i], singular)
            check_pair([value[i] for value, _ in table], [error[i] for _, error in table], balls, z[i], singular)


@pytest.mark.parametrize("parameters", [GENERIC, ("2.5", "0.3", "1/3", "4/3", 1, -1)])
def test_ordinary_problems_stay_in_doubles_with_the_same_bits_on_any_threads(parameters, no_balls):
    equation, z = tt.GeneralHeun(*parameters), np.random.default_rng(0).uniform(-9, 9, 80_000).view(complex)
    for at in (0, 1, "a", "inf"):
        for second in (False, True):
            assert (
                equation.local(z, at, second, True, workers=1) == equation.local(z, at, second, True, workers=2)
            ).all()
    assert np.isfinite(equation.connection(0, 1)).all()
    assert np.isfinite(equation.solve(5 * np.exp(1j * np.linspace(0, 7, 3000)), 1, "1/3")).all()


@pytest.mark.parametrize("seed", range(15))
def test_connections(kernel, seed):
    equation, points, _ = random_equation(seed)
    source, target = random.Random(seed).sample(points, 2)
    values, errors = equation.connection(source, target, error=True)
    for value, error, ball in zip(
        values.flat, errors.flat, equation.connection(source, target, digits=17).flat, strict=True
    ):
        assert_float_agrees(value, error, ball)


@pytest.mark.parametrize("seed", range(15))
def test_paths(kernel, seed):
    equation, _, singular = random_equation(seed)
    path = np.random.default_rng(seed).uniform(-3, 3, 12).view(complex).round(3)
    given = [f"{z.real}+({z.imag})i" for z in path] if seed % 2 else path
    (y, dy), errors = equation.solve(given, "1/3", 2j, error=True)
    balls = equation.solve(given, "1/3", 2j, digits=17)
    for k, z in enumerate(path):
        check_pair((y[k], dy[k]), [error[k] for error in errors], [ball[k] for ball in balls], z, singular)


def test_real_input_is_real_off_the_cuts_and_one_bad_point_spoils_no_other():
    equation, z = tt.GeneralHeun(2, 0, 0, 0, 1, 0), np.linspace(0.01, 0.99, 100)  # Its second solution is log z.
    z[:3] = -0.5, np.nan, 0
    with pytest.warns(RuntimeWarning) as caught:
        values = equation.local(z, second=True)
    assert any("complex" in str(warning.message) for warning in caught)
    assert np.isnan(values[:2]).all() and values[2] == -np.inf
    assert values[3:] == pytest.approx(np.log(z[3:]), abs=1e-14)


def test_arrays_of_parameters_give_what_each_gives_alone():
    gammas, z = [1, 0.5, -2], np.linspace(-3, 3, 70) + 0.5j
    many = tt.GeneralHeun(2.5, 0.3, 0.6, 1.1, np.array(gammas)[:, None], 0.8)
    for k, gamma in enumerate(gammas):
        one = tt.GeneralHeun(2.5, 0.3, 0.6, 1.1, gamma, 0.8)
        assert many.local(z, 0, True)[k] == pytest.approx(one.local(z, 0, True), rel=1e-12)
        assert many.local(z[0], 0, False)[k, 0] == pytest.approx(one.local(z[0], 0, False), rel=1e-12)
        assert many.connection(0, 1)[k, 0] == pytest.approx(one.connection(0, 1), rel=1e-12)
        assert many.solve(z, 1, 0)[1][k, 0] == pytest.approx(one.solve(z, 1, 0)[1], rel=1e-12)


def test_a_logarithmic_solution_that_decays_keeps_its_error_estimate():
    equation, _, singular = random_equation(123)
    z = -0.008324362644179064 + 0.012603433117687975j
    alone = [equation.local(z, "inf", True, slope, error=True) for slope in (False, True)]
    check_pair(
        *zip(*alone, strict=True), [equation.local(z, "inf", True, k, digits=17) for k in (False, True)], z, singular
    )


@pytest.mark.parametrize(
    ("at", "point"), [(1, 0), (1, GENERIC[0]), ("a", 0), ("a", 1), ("inf", 1), ("inf", GENERIC[0])]
)
def test_doubles_reach_close_to_the_other_singular_points(at, point, no_balls):
    equation = tt.GeneralHeun(*GENERIC)
    for z in (point + 1e-6j, point + (3 - 1j) * 1e-12):
        alone = [equation.local(z, at, True, slope, error=True) for slope in (False, True)]
        balls = [equation.local(z, at, True, slope, digits=17) for slope in (False, True)]
        check_pair(*zip(*alone, strict=True), balls, z, (0, 1, GENERIC[0]))
