"""P(n, t), its generating function and the law of a first passage."""

import math
import random
from fractions import Fraction

import flint
import numpy as np
import pytest
import sympy
from flint import arb, arb_mat, ctx
from support import assert_encloses, assert_float_agrees, assert_matches_decimal, assert_tight, fraction

import triterm as tt
from triterm.chains import advance, distribution
from triterm.chains.contour import Contour

LOGIT = "(N-n)/(1+exp(-2(F+J(2n-N)/N)-2J/N))", "n/(1+exp(2(F+J(2n-N)/N)-2J/N))"


@pytest.fixture
def doubles_alone(monkeypatch):
    monkeypatch.setattr(distribution, "enclose_distribution", lambda *_: pytest.fail("the floats needed balls"))


def random_rates(rng, N, decades):
    zeros = rng.choice([0, 0, 0.25])
    up, down = ([0.0 if rng.random() < zeros else 10 ** rng.uniform(-decades, decades) for _ in range(N)] for _ in "ud")
    return [*up, 0.0], [0.0, *down]


def by_arb(up, down, t, start, bits=1100):
    """A column of Arb's matrix exponential."""
    size = len(up)
    with ctx.workprec(bits + 2 * max(0, int(math.log2(max(*up, *down, 1)) + math.log2(t)))):
        A = arb_mat(size, size)
        for n in range(size):
            A[n, n] = -(arb(up[n]) + down[n])
            if n:
                A[n, n - 1], A[n - 1, n] = up[n - 1], down[n]
        whole = (A * t).exp()
        return [whole[n, start] for n in range(size)]


def assert_law(found, truth):
    """The promise for floats, and the honesty of error=. truth may map some of the states to their values."""
    p, error = found
    assert p.min() >= 0
    assert abs(p.sum() - 1) < 1e-14
    for n, ball in truth.items() if isinstance(truth, dict) else enumerate(truth):
        miss = abs(p[n] - float(ball))
        assert miss <= error[n] + 1e-300
        assert error[n] <= 1e-10 * max(float(ball), 1e-280)


@pytest.mark.parametrize("decades", [1, 6, 30, 100, 300])
def test_random_chains_in_floats(doubles_alone, decades):
    rng = random.Random(decades)
    for _ in range(20):
        N = rng.randint(1, 5)
        up, down = random_rates(rng, N, decades)
        t, start = 10 ** rng.uniform(-decades, min(3 * decades, 300)), rng.randint(0, N)
        assert_law(tt.BirthDeath(up, down).distribution(t, start, error=True), by_arb(up, down, t, start))


@pytest.mark.parametrize("decades", [1, 4, 20])
def test_random_chains_in_balls(decades):
    rng = random.Random(decades)
    for _ in range(15):
        N = rng.randint(1, 7)
        up, down = random_rates(rng, N, decades)
        t, start = 10 ** rng.uniform(-decades, 2 * decades), rng.randint(0, N)
        balls = tt.BirthDeath(up, down).distribution(t, start, digits=30)
        for ball, truth in zip(balls, by_arb(up, down, t, start), strict=True):
            assert ball.overlaps(truth)
            assert ball.rel_accuracy_bits() > 100


@pytest.mark.parametrize("method", ["uniformization", "squaring", "contour"])
def test_each_proof_holds_at_a_precision_where_its_tail_matters(method):
    rng = random.Random(method)
    for _ in range(25):
        N, bits = rng.randint(1, 12), rng.choice([24, 40, 100])
        up, down = random_rates(rng, N, 1.5)
        start = rng.randint(0, N)
        edges = [arb(rate) for pair in zip(up, down[1:], strict=False) for rate in pair]
        p, pace = [arb(int(n == start)) for n in range(N + 1)], arb(2 * max(*up, *down, 1))
        with ctx.workprec(bits):
            if method == "contour":
                balls = Contour(edges, p).integral()
            elif method == "squaring":
                balls = advance._squared(edges, p, pace)
            else:
                balls = advance._uniformized(edges, p, pace, [True] * (N + 1), 1e-4 if bits < 100 else 1e-28)
        for ball, truth in zip(balls, by_arb(up, down, 1, start, 400), strict=True):
            assert ball.overlaps(truth)
            assert ball.is_finite()
            assert bits < 100 or ball.rad() < 1e-20


def test_the_stationary_law_stands_in_only_when_it_encloses():
    rng, used = random.Random(0), 0
    for _ in range(300):
        up, down = random_rates(rng, rng.randint(1, 4), 1)
        t = 10 ** rng.uniform(0, 2)
        with ctx.workprec(40):
            balls = advance._relaxed([arb(rate) * t for pair in zip(up, down[1:], strict=False) for rate in pair])
        if balls:
            used += 1
            assert all(map(arb.contains, balls, by_arb(up, down, t, 0, 200)))
    assert 30 < used < 200


def test_the_resolvent_obeys_the_bound_that_the_contour_rests_on():
    rng = random.Random(0)
    for _ in range(200):
        N, theta = rng.randint(1, 6), rng.uniform(0, 3.1)
        up, down = map(np.array, random_rates(rng, N, 1))
        s = 10 ** rng.uniform(-2, 2) * np.exp(1j * theta)
        G = np.linalg.inv(np.diag(s + up + down) - np.diag(up[:-1], -1) - np.diag(down[1:], 1))
        distance = abs(np.subtract.outer(range(N + 1), range(N + 1)))
        assert (abs(s * G) <= (1 + 1e-9) / math.cos(theta / 2) ** (distance + 1)).all()


def test_hard_chains_of_the_reference(reference):
    def logit(N, F, J):
        return tt.BirthDeath(*LOGIT, N, params={"F": F, "J": J})

    models = {"binary_choice": tt.BinaryChoice, "voter": tt.VacillatingVoter, "logit": logit}
    for row in [row for row in reference("chains_hard.json") if "distribution" in row]:
        chain = models[row["model"]](*row["arguments"])
        for t, printed in row["distribution"].items():
            assert_law(chain.distribution(t, row["start"], error=True), printed)
            for ball, entry in zip(chain.distribution(t, row["start"], digits=40), printed, strict=True):
                assert_matches_decimal(ball, entry, 40)


def binomial(N, t, states):
    """Independent agents that start off, and switch on at the rate 1 and off at the rate 2."""
    with ctx.workprec(200):
        on = -(-3 * arb(t)).expm1() / 3
        return {n: arb.bin_uiui(N, n) * on**n * (1 - on) ** (N - n) for n in states}


@pytest.mark.parametrize("t", [1e-300, 1e-3, 0.5, 30, 1e8, 1e300])
def test_ten_thousand_independent_agents(doubles_alone, t):
    found = tt.BirthDeath("N-n", "2n", 10_000).distribution(t, 0, error=True)
    assert_law(found, binomial(10_000, t, [1, *range(0, 10_001, 13)]))


def test_many_times_in_any_order_and_shape(doubles_alone):
    times = np.random.default_rng(0).permutation([*np.logspace(-4, 4, 397), 0, 1, 1]).reshape(20, 20)
    p, error = tt.BirthDeath("N-n", "2n", 300).distribution(times, 0, error=True)
    for where in np.ndindex(times.shape):
        assert_law((p[where], error[where]), binomial(300, times[where], range(1, 301, 23)))


@pytest.mark.parametrize(("N", "t"), [(150, 5), (60, 1e-30), (3000, 1e200)])
def test_independent_agents_in_balls(N, t):
    balls = tt.BirthDeath("N-n", "2n", N).distribution(t, 0, digits=20)
    for n, truth in binomial(N, t, range(N + 1)).items():
        assert balls[n].overlaps(truth)
        assert_tight(balls[n], 20)


@pytest.mark.parametrize(("N", "t"), [(5, 0.01), (5, 600), (40, 3), (3000, 2500)])
def test_the_erlang_law(N, t):
    chain = tt.BirthDeath(1, 0, N)
    with ctx.workprec(300):
        poisson = [arb(-t).exp() * arb(t) ** n / arb.fac_ui(n) for n in range(N)]
        cdf = 1 - sum(poisson)
    assert_law(chain.distribution(t, 0, error=True), [*poisson, cdf])
    for method, truth in ((chain.first_passage_cdf, cdf), (chain.first_passage_pdf, poisson[-1])):
        assert_float_agrees(*method(t, 0, N, error=True), truth, tolerance=1e-10)
        if N < 100:
            ball = method(t, 0, N, digits=30)
            assert ball.overlaps(truth)
            assert_tight(ball, 30)


def test_a_stiff_front(doubles_alone):
    """The first step takes no time to speak of, but puts uniformization out of reach."""
    p, error = tt.BirthDeath([1e30] + [1] * 999 + [0], [0] * 1001).distribution(500, 0, error=True)
    with ctx.workprec(200):
        assert_law((p, error), {n + 1: arb(-500).exp() * arb(500) ** n / arb.fac_ui(n) for n in range(999)})


@pytest.mark.parametrize(("s", "t"), [(0.01, 0.3), (5, 1e3), (1e20, 1e40), (1e299, 1e300)])
def test_chapman_kolmogorov_in_a_metastable_chain(doubles_alone, s, t):
    chain = tt.BirthDeath(*LOGIT, 1000, params={"F": "0.01", "J": "1.5"})
    direct = chain.distribution(s + t, 100)
    np.testing.assert_allclose(chain.distribution(t, chain.distribution(s, 100)), direct, rtol=1e-10, atol=1e-290)


def test_inputs_that_double_doubles_cannot_hold_need_no_balls(doubles_alone):
    truth = by_arb([1, 2, 0], [0, 3, 4], 1, 0)
    tiny = tt.BirthDeath(["1e-300", "2e-300", 0], [0, "3e-300", "4e-300"])
    huge = tt.BirthDeath(["1e300", "2e300", 0], [0, "3e300", "4e300"])
    assert_law(tiny.distribution("1e300", 0, error=True), truth)
    assert_law(huge.distribution("1e-300", [1, "1e-400", 0], error=True), truth)
    assert_law(tt.BirthDeath([arb(1, 1e-20), 2, "1e-400", 0], [0, 3, 4, 0]).distribution(1, 0, error=True), truth)


def test_a_rate_below_the_range_of_doubles_tells_in_the_end():
    p = tt.BirthDeath("1e-400", 0, 1).distribution([1, 1e300, "1e400", math.inf], 0)
    np.testing.assert_allclose(p[:, 1], [0, 1e-100, -math.expm1(-1), 1], rtol=1e-12)


def test_the_density_through_a_state_that_is_left_at_once():
    assert tt.BirthDeath([1, 1e300, 0], [0, 0, 0]).first_passage_pdf(1, 0, 2) == pytest.approx(math.exp(-1), rel=1e-10)


def test_a_passage_with_two_exits_and_mass_on_a_target():
    chain, start, times = tt.BirthDeath(2, 3, 2), ["1/4", "3/4", 0], np.array([0, 1e-200, 0.3, 100, math.inf])
    cdf, pdf = chain.first_passage_cdf(times, start, [0, 2]), chain.first_passage_pdf(times, start, [0, 2])
    np.testing.assert_allclose(cdf, 1 - 0.75 * np.exp(-5 * times), rtol=1e-10)
    np.testing.assert_allclose(pdf, 3.75 * np.exp(-5 * times), rtol=1e-10)


def test_what_cannot_happen_is_an_exact_zero():
    chain = tt.BirthDeath([1, 0, 1, 0], [0, 1, 1, 0])
    assert [ball.is_zero() for ball in chain.distribution(7, 1, digits=20)] == [False, False, True, True]
    assert chain.distribution([7, 1e9, math.inf], 1)[:, 2:].max() == 0
    assert chain.first_passage_cdf(7, 0, 3, digits=20).is_zero()
    assert chain.first_passage_pdf(math.inf, 2, 3, digits=20).is_zero()
    assert list(map(fraction, chain.distribution("inf", 2, exact=True))) == [0.25, 0.25, 0, 0.5]


def test_one_state():
    chain = tt.BirthDeath(1, 1, 0)
    assert chain.distribution([0, 1, math.inf], 0).tolist() == [[1], [1], [1]]
    assert_encloses(chain.distribution(1, 0, digits=20)[0], 1, 20)
    assert (chain.first_passage_cdf(0, 0, 0), chain.first_passage_pdf(1, 0, 0)) == (1, 0)


def test_the_generating_function_of_independent_agents():
    chain, z, t = tt.BirthDeath("N-n", "2n", 20), np.array([[0], [0.5], [-1], [3], [1j]]), np.array([0, 0.1, 2, 1e9])
    on = -np.expm1(-3 * t) / 3
    np.testing.assert_allclose(chain.generating_function(z, t, 0), (1 - on + on * z) ** 20, rtol=1e-10)
    assert_encloses(chain.generating_function("1/2", "inf", 0, digits=30), Fraction(5, 6) ** 20, 30)
    x = sympy.Symbol("x")
    assert sympy.expand(chain.generating_function(x, "inf", 0, exact=True) - ((2 + x) / 3) ** 20) == 0


def test_a_generating_function_that_underflows_needs_no_balls(doubles_alone):
    assert tt.BirthDeath("N-n", "2n", 5000).generating_function([0, 0.1], 1e6, 0).max() < 1e-280


@pytest.mark.parametrize(("down", "t", "mean"), [("n", 1, -math.expm1(-1)), ("n", math.inf, 1), (0, 3, 3)])
def test_a_poisson_generating_function_beyond_the_unit_disc_needs_no_balls(doubles_alone, down, t, mean):
    z = np.array([1.1, 5, 3 + 1j])
    found = tt.BirthDeath(1, down, 3000).generating_function(z, t, 0)
    np.testing.assert_allclose(found, np.exp(mean * (z - 1)), rtol=1e-10)


def test_a_generating_function_that_rests_on_what_underflows():
    found = tt.BirthDeath("N-n", "2n", 120).generating_function(1e4, 1e-3, 0)
    assert found == pytest.approx((1 - 9999 * math.expm1(-3e-3) / 3) ** 120, rel=1e-10)


def test_parameter_arrays_lead_the_shape():
    a, t = np.array([[0.0], [1], [2.5]]), np.array([0.5, 2])
    chain = tt.BirthDeath("a", "b", 1, params={"a": a, "b": [1, 3]})
    total = (a + np.array([1, 3]))[..., None]
    truth = -a[..., None] / total * np.expm1(-total * t)
    np.testing.assert_allclose(chain.distribution(t, 0, workers=2)[..., 1], truth, rtol=1e-12)
    np.testing.assert_allclose(chain.distribution(t, 0, digits=20)[..., 1].astype(float), truth, rtol=1e-14)


def test_wide_balls_carry_through():
    with pytest.warns(tt.AccuracyWarning):
        balls = tt.BirthDeath([arb(1, 2**-20), 2, 0], [0, 3, 4]).distribution(1, 0, digits=20)
    for rate in (1 - 2**-20, 1 + 2**-20):
        assert all(map(arb.contains, balls, by_arb([rate, 2, 0], [0, 3, 4], 1, 0)))
    assert max(ball.rad() for ball in balls) < 1e-4


@pytest.mark.parametrize(
    ("t", "start", "message"),
    [
        (-1, 0, "not negative"),
        (math.nan, 0, "not a finite number"),
        (1j, 0, "complex"),
        ([[1, 2], [3]], 0, "rectangular"),
        (1, 3, "at most 2"),
        (1, [1, 0], "3 entries"),
        (1, [1, 1, 1], "sum to 1"),
        (1, [1.5, -0.5, 0], "index 1"),
    ],
)
def test_bad_input(t, start, message):
    with pytest.raises(ValueError, match=message):
        tt.BirthDeath(1, 1, 2).distribution(t, start)


def test_a_finite_time_has_no_exact_answer():
    with pytest.raises(ValueError, match="digits="):
        tt.BirthDeath(1, 1, 2).distribution(1, 0, exact=True)


def test_late_times_of_a_chain_with_two_absorbing_ends():
    N, t = 150, 10**30  # In Moran's model the mean stays, and n (N - n) decays at the rate 2/N.
    p = tt.BirthDeath("n(N-n)/N", "n(N-n)/N", N).distribution(t, 15, digits=20)
    with flint.ctx.workprec(300):
        assert p[N].contains(flint.arb(1) / 10) and p[0].contains(flint.arb(9) / 10)
        spread = sum(n * (N - n) * p[n] for n in range(1, N)) / (flint.arb(-2 * t) / N).exp()
        assert spread.contains(15 * 135) and spread.rad() < 1e-16


@pytest.mark.parametrize(("up", "down"), [("2n(1-n/N)", "n"), ("N-n", "n(N-n)/30"), ("n(N-n)/40", "n(N-n)/41")])
def test_slow_modes_agree_with_doubles(up, down):
    chain = tt.BirthDeath(up, down, 80)
    np.testing.assert_allclose(
        chain.distribution(3000, 7, digits=15).astype(float), chain.distribution(3000, 7), 1e-10, 1e-280
    )


@pytest.mark.parametrize("t", ["1/4", 10, 10**9])
@pytest.mark.parametrize(("up", "down", "step"), [(0, "n", 1), ("N-n", 0, -1)])
def test_independent_deaths_are_binomial_at_any_time(up, down, step, t):
    N = 120
    p = tt.BirthDeath(up, down, N).distribution(t, N if step > 0 else 0, digits=20)[::step]
    with flint.ctx.workprec(4000):
        alive = (-flint.arb(flint.fmpq(t))).exp()
        for n, ball in enumerate(p):
            assert ball.overlaps(math.comb(N, n) * alive**n * (1 - alive) ** (N - n))
            assert ball.rad() < ball * 1e-20
