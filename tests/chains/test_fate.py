"""Stationary laws, hitting probabilities and mean passage times."""

import math
import random
from fractions import Fraction
from functools import partial

import numpy as np
import pytest
import sympy
from flint import fmpq, fmpq_mat
from oracles import check_arithmetics
from support import assert_float_agrees, assert_matches_decimal, fraction

import triterm as tt


def logit(N, F, J):
    up, down = "(N-n)/(1+exp(-2(F+J(2n-N)/N)-2J/N))", "n/(1+exp(2(F+J(2n-N)/N)-2J/N))"
    return tt.BirthDeath(up, down, N, params={"F": F, "J": J})


def backward_solution(up, down, fixed, source):
    """The dense solution of the backward equation, with given values on some states."""
    size = len(up)
    A, b = fmpq_mat(size, size), fmpq_mat(size, 1)
    for n in range(size):
        A[n, n], b[n, 0] = (1, fixed[n]) if n in fixed else (up[n] + down[n], source)
        for m, rate in ((n - 1, down[n]), (n + 1, up[n])):
            if rate and n not in fixed:
                A[n, m] = -rate
    return [fraction(x) for x in A.solve(b).entries()]


def reachable(up, down, n, stops):
    low = high = n
    while low not in stops and down[low]:
        low -= 1
    while high not in stops and up[high]:
        high += 1
    return set(range(low, high + 1))


@pytest.mark.parametrize("seed", range(60))
def test_random_chains_against_dense_rational_algebra(seed):
    rng = random.Random(seed)
    N, decades, zeros = rng.randint(1, 7), rng.choice([0, 3, 30]), rng.choice([0, 0.25])

    def rate():
        return fmpq(rng.randint(1, 9) * (rng.random() >= zeros), 7) * fmpq(10) ** rng.randint(-decades, decades)

    up, down = [*(rate() for _ in range(N)), fmpq(0)], [fmpq(0), *(rate() for _ in range(N))]
    chain, states = tt.BirthDeath(up, down), range(N + 1)
    barrier, *targets = rng.sample(states, min(N + 1, rng.randint(2, 3)))
    weights = [rng.randint(0, 2) + (n == seed % (N + 1)) for n in states]
    start = [Fraction(weight, sum(weights)) for weight in weights]

    stops = {barrier, *targets}
    fixed = {n: 0 for n in states if not reachable(up, down, n, stops) & set(targets)} | dict.fromkeys(targets, 1)
    chance = backward_solution(up, down, fixed, 0)
    check_arithmetics(partial(chain.hitting_probability, start, targets, barrier), np.dot(start, chance))

    lost = {n for n in states if not reachable(up, down, n, targets) & set(targets)}
    times = backward_solution(up, down, dict.fromkeys([*lost, *targets], 0), 1)
    for n in states:
        call = partial(chain.mean_first_passage, n, targets)
        if reachable(up, down, n, targets) & lost:
            assert call() == call(exact=True) == float(call(digits=10)) == math.inf
        else:
            check_arithmetics(call, times[n])


def test_the_stationary_law_of_binary_choice_is_beta_binomial():
    N, a, b = 25, Fraction(3, 20), Fraction(7, 20)

    def rising(x, count):
        return math.prod(x + k for k in range(count))

    law = [math.comb(N, n) * rising(a, n) * rising(b, N - n) / rising(a + b, N) for n in range(N + 1)]
    chain = tt.BinaryChoice(N, "0.3", "0.7", 2, 2)
    check_arithmetics(chain.stationary, law)
    check_arithmetics(partial(chain.distribution, math.inf, 3), law)


def test_transient_states_have_no_stationary_mass():
    check_arithmetics(tt.BirthDeath([1, 1, 0, 0], [0, 0, 2, 1]).stationary, [0, Fraction(2, 3), Fraction(1, 3), 0])


@pytest.mark.parametrize("keywords", [{}, {"digits": 10}, {"exact": True}])
def test_a_stationary_law_that_is_not_unique_points_to_the_limit(keywords):
    chain = tt.BirthDeath([0, 1, 1, 0], [0, 1, 1, 0])
    with pytest.raises(ValueError, match=r"distribution\(inf, start\)"):
        chain.stationary(**keywords)
    limit = [float(x) for x in chain.distribution(math.inf, 1, **keywords)]
    assert limit == pytest.approx([2 / 3, 0, 0, 1 / 3], rel=1e-10, abs=0)


def test_a_million_states_lose_no_digits():
    N = 10**6
    walk = tt.BirthDeath("0.1", "0.1", N)
    assert_float_agrees(*walk.mean_first_passage(0, N, error=True), 5 * N * (N + 1), tolerance=1e-15)
    assert_float_agrees(*walk.hitting_probability(7, N, 0, error=True), Fraction(7, N), tolerance=1e-15)
    assert abs(walk.stationary() * (N + 1) - 1).max() < 1e-15


def test_values_beyond_the_range_of_doubles():
    chain = tt.BirthDeath(1, 2, 2000)
    with pytest.warns(RuntimeWarning, match="range of doubles"):
        assert chain.mean_first_passage(0, 2000) == math.inf
    assert chain.mean_first_passage(0, 2000, exact=True) == 2**2001 - 2002
    assert chain.stationary().tolist() == [2.0 ** -(n + 1) for n in range(2001)]


def test_symbolic_rates():
    a, b = sympy.symbols("a b", positive=True)
    chain = tt.BirthDeath([a, a, 0], [0, b, b])
    assert sympy.simplify(chain.stationary(exact=True)[1] - a * b / (a**2 + a * b + b**2)) == 0
    assert sympy.simplify(chain.mean_first_passage(0, 2, exact=True) - 2 / a - b / a**2) == 0
    assert sympy.simplify(chain.hitting_probability(1, 2, 0, exact=True) - a / (a + b)) == 0


def test_parameter_arrays():
    chain = tt.BirthDeath("a", 1, 1, params={"a": [0, 4]})
    assert chain.mean_first_passage(0, 1).tolist() == [math.inf, 0.25]
    assert chain.hitting_probability(0, 1).tolist() == [0, 1]
    assert chain.stationary().tolist() == [[1, 0], [0.2, 0.8]]


def test_passage_times_of_the_reference(reference):
    models = {"binary_choice": tt.BinaryChoice, "voter": tt.VacillatingVoter, "logit": logit}
    for row in [row for row in reference("chains_hard.json") if "target" in row]:
        call = partial(models[row["model"]](*row["arguments"]).mean_first_passage, row["start"], row["target"])
        assert_matches_decimal(call(digits=45), row["mean_first_passage"], 44)
        assert_float_agrees(*call(error=True), row["mean_first_passage"])


def test_holehouses_notebook(reference):
    chain = logit(50, "0.025", "1.5")
    above = chain.stationary() * (np.arange(51) > 24)
    found = [chain.hitting_probability(n, 47, 3) for n in (4, 24)] + [chain.mean_first_passage(above / above.sum(), 24)]
    printed = [float(row["value"]) for row in reference("logit_holehouse.json")["rows"][1:]]
    assert found == pytest.approx(printed, rel=1e-9)


@pytest.mark.parametrize(
    ("target", "before", "message"), [([], 0, "at least one"), (range(2, 5), 0, "at most 2"), (2, [0, 2], "both")]
)
def test_bad_targets(target, before, message):
    with pytest.raises(ValueError, match=message):
        tt.BirthDeath(1, 1, 2).hitting_probability(1, target, before)
