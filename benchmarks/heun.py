"""Heun functions beside SciPy, NumPy and mpmath. Usage: python benchmarks/heun.py [WORD ...]"""

import itertools
from functools import partial

import mpmath
import numpy as np
from harness import Row, best_times, extra_memory, main, race
from scipy.integrate import solve_ivp
from scipy.special import hyp2f1

import triterm as tt

GENERAL = (2.3 + 1.1j, 0.7 - 0.4j, 0.6 + 0.3j, 1.3 - 0.2j, 1.4 + 0.1j, 0.8 - 0.5j)
CONFLUENT = (0.7 - 0.4j, 0.6 + 0.3j, 1.4 + 0.1j, 0.8 - 0.5j, 0.4 + 0.2j)
REAL = tuple(value.real for value in GENERAL)
LOGARITHMIC = (*GENERAL[:2], 0.5 + 0.25j, 0.5 + 0.25j, 1, 2)
POINTS = (0, 1, "a", "inf")
MILLION = 10**6
START = 0.05  # The integrators cannot start at the singular point 0.


def square(half, count=MILLION, seed=0):
    return np.random.default_rng(seed).uniform(-half, half, 2 * count).view(complex)


def agrees_with_balls(function, parameters, z):
    """For a peer that computes another function: a check of triterm's values alone."""

    def agree(ours, _):
        proved = function(*parameters, z[:5], digits=16).astype(ours.dtype)
        return np.isfinite(ours).all() and np.allclose(ours[:5], proved, rtol=1e-10, atol=0)

    return agree


def beside_hyp2f1(function, parameters, z, least=None):
    peers = {"scipy.special.hyp2f1": partial(hyp2f1, *REAL[2:5], z)}
    return race(partial(function, *parameters, z, workers=1), peers, agrees_with_balls(function, parameters, z), least)


def confluent(function, half):
    return beside_hyp2f1(function, CONFLUENT, square(half))


def real_line():
    return beside_hyp2f1(tt.heun_g, REAL, np.random.default_rng(0).uniform(-20, 1, MILLION))


def beside_exp():
    z = square(20)
    peers = {"two complex numpy.exp": lambda: (np.exp(z), np.exp(z))}
    return race(partial(tt.heun_g, *GENERAL, z, workers=1), peers, agrees_with_balls(tt.heun_g, GENERAL, z), 1)


def series(a, q, alpha, beta, gamma, delta, z, terms):
    """y and y' near 0, by DLMF 31.3."""
    epsilon = alpha + beta + 1 - gamma - delta
    previous, current, y, slope = 0, 1, 0, 0
    for j in range(terms):
        y, slope = y + current * z**j, slope + j * current * z ** (j - 1)
        Q = j * ((j - 1 + gamma) * (1 + a) + a * delta + epsilon) + q
        P = (j - 1 + alpha) * (j - 1 + beta)
        previous, current = current, (Q * current - P * previous) / (a * (j + 1) * (j + gamma))
    return [y, slope]


def along_a_ray(a, q, alpha, beta, gamma, delta, direction):
    """The equation as a system for (y, y') in s, where z = s direction."""
    epsilon = alpha + beta + 1 - gamma - delta

    def rate(s, state):
        z, (y, slope) = s * direction, state
        friction = gamma / z + delta / (z - 1) + epsilon / (z - a)
        return [
            direction * slope,
            -direction * (friction * slope + (alpha * beta * z - q) * y / (z * (z - 1) * (z - a))),
        ]

    return rate


def integrate(*arguments):
    *parameters, z = arguments
    direction = z / abs(z)
    start, rate = series(*parameters, START * direction, 16), along_a_ray(*parameters, direction)
    return solve_ivp(rate, (START, abs(z)), start, method="DOP853", rtol=1e-13, atol=1e-300).y[0, -1]


def scattered(count):
    return [*(value + square(0.25, count, seed) for seed, value in enumerate(GENERAL, 1)), square(20, count)]


def other_parameters_at_every_point():
    count, few = 20_000, 20
    arguments = scattered(count)
    rows = np.transpose(arguments)[:few].tolist()
    peers = {"solve_ivp, DOP853": lambda: [integrate(*row) for row in rows]}

    def agree(ours, theirs):
        return np.allclose(ours[:few], theirs, rtol=1e-9, atol=0)

    return race(partial(tt.heun_g, *arguments, workers=1), peers, agree, 500, (count, few))


def thirty_digits():
    def odefun():
        with mpmath.workdps(30):
            parameters, start = [mpmath.mpf(value) for value in REAL], mpmath.mpf(START)
            return mpmath.odefun(along_a_ray(*parameters, -1), start, series(*parameters, -start, 30))(10)[0]

    def agree(ours, theirs):
        with mpmath.workdps(40):
            return abs(mpmath.mpf(ours.str(35, radius=False)) / theirs - 1) < 1e-27

    return race(partial(tt.heun_g, *REAL, -10, digits=30), {"mpmath.odefun": odefun}, agree, 50)


def two_threads(*arguments):
    call = partial(tt.heun_g, *arguments)
    return race(partial(call, workers=2), {"one thread": partial(call, workers=1)}, np.array_equal, 1.7)


def local_solutions(equation, function, parameters, points):
    """The slowest of both solutions and their derivatives at the points, beside the Heun function."""
    z = square(20)
    choices = list(itertools.product(points, (False, True), (False, True)))
    calls = [partial(equation(*parameters).local, z, *choice, workers=1) for choice in choices]
    times, _ = best_times([lambda call=call: call()[0] for call in calls])
    slowest = times.index(max(times))
    proved = equation(*parameters).local(z[:5], *choices[slowest], digits=16).astype(complex)
    peers = {function.__name__: partial(function, *parameters, z, workers=1)}
    return race(calls[slowest], peers, lambda ours, _: np.allclose(ours[:5], proved, rtol=1e-10, atol=0), 0.5)


def memory():
    points = "import numpy as np; z = np.random.default_rng(0).uniform(-20, 20, 2 * 10**7).view(complex)"
    return extra_memory(f"{points}; tt.heun_g(*{GENERAL}, z)", f"{points}; z + 1", "z and a result alone", 100e6)


ROWS = [
    Row("heun_g at 10^6 z", lambda: beside_hyp2f1(tt.heun_g, GENERAL, square(20), 3)),
    Row("heun_g with other parameters at every point, for each", other_parameters_at_every_point),
    Row("heun_g at z = -10, 30 proved digits", thirty_digits),
    Row("heun_g at 10^6 z, beside exp", beside_exp),
    Row("heun_c at 10^6 z", partial(confluent, tt.heun_c, 20)),
    Row("heun_d at 10^6 z", partial(confluent, tt.heun_d, 20)),
    Row("heun_b at 10^6 z", partial(confluent, tt.heun_b, 10)),
    Row("heun_t at 10^6 z", partial(confluent, tt.heun_t, 5)),
    Row("heun_g at 10^6 z on a real line", real_line),
    Row("heun_g at 4 x 10^6 z, two threads", lambda: two_threads(*GENERAL, square(20, 4 * MILLION))),
    Row("heun_g with 10^5 sets of parameters, two threads", lambda: two_threads(*scattered(10**5))),
    Row("heun_g at 10^7 z, memory", memory),
    Row("local at 10^6 z, the slowest of 16", partial(local_solutions, tt.GeneralHeun, tt.heun_g, GENERAL, POINTS)),
    Row(
        "local at 10^6 z with logarithms, the slowest of 16",
        partial(local_solutions, tt.GeneralHeun, tt.heun_g, LOGARITHMIC, POINTS),
    ),
    Row(
        "confluent local at 10^6 z, the slowest of 8",
        partial(local_solutions, tt.ConfluentHeun, tt.heun_c, CONFLUENT, POINTS[:2]),
    ),
]

if __name__ == "__main__":
    main(ROWS)
