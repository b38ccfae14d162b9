"""evolve, against closed forms and mpmath's matrix exponential."""

import _thread
import math
import random
import signal
import threading
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
from scipy.special import jv
from support import assert_float_agrees, assert_tight, contains, gaussian, magnitude

import triterm as tt


def by_mpmath(R, Q, P, t, start):
    size = len(start)
    A = mpmath.zeros(size)
    for j in range(size):
        for k, entry in enumerate((P[j], -Q[j], R[j]), j - 1):
            if 0 <= k < size:
                A[j, k] = entry
    return list(mpmath.expm(A * t) * mpmath.matrix(start))


@pytest.mark.parametrize("seed", range(40))
def test_random_problems_agree_with_a_dense_exponential(seed):
    rng = random.Random(seed)
    size, kind = rng.randint(1, 7), seed % 4

    def number():
        value = rng.choice([0, 1, 1, 1, 1]) * rng.uniform(0 if kind == 0 else -1, 1) * 4 ** rng.randint(-2, 2)
        return complex(value, rng.uniform(-1, 1)) if kind == 3 else value

    R, Q, P, start = ([number() for _ in range(size)] for _ in range(4))
    t = rng.choice([-1, 1, 1]) * 10 ** rng.uniform(-3, 1) * (1j if kind == 2 else 1)
    rec = tt.Recurrence(R, Q, P)
    values, errors = rec.evolve(t, start, error=True)
    assert values.dtype == (complex if kind > 1 else float)
    with mpmath.workdps(120):
        truth = by_mpmath(R, Q, P, t, start)
    scale = max(map(magnitude, truth))
    for value, error, ball, true in zip(values, errors, rec.evolve(t, start, digits=30), truth, strict=True):
        assert_float_agrees(value, error, gaussian(true), scale)
        assert contains(ball, true, scale / 10**100)
        assert_tight(ball, 30)


def test_a_free_wave_spreads_as_bessel_functions():
    start = np.zeros(401)
    start[200] = 1
    rec = tt.Recurrence("-1/2", 0, "1/2")
    assert rec.evolve(60, start) == pytest.approx(jv(np.arange(-200, 201), 60), abs=1e-13, rel=0)
    with flint.ctx.workdps(60):  # The walls are 140 sites beyond the front, which changes no digit here.
        true = flint.arb(60).bessel_j(7)
    ball = rec.evolve(60, start, digits=30)[207]
    assert contains(ball, gaussian(true), Fraction(1, 10**55))
    assert_tight(ball, 30)


@pytest.mark.parametrize("t", [1e-9, 0.3, 1e3, 1e9])
def test_a_stiff_chain_keeps_its_law_at_any_time(t):
    N, start = 300, [1] + [0] * 300
    p = Fraction(-math.expm1(-t * 4 / 3)) / 4
    binomial = [float(math.comb(N, n) * p**n * (1 - p) ** (N - n)) for n in range(N + 1)]
    assert tt.BirthDeath("(N-n)/3", "n", N).recurrence.evolve(t, start) == pytest.approx(binomial, abs=1e-14, rel=0)


def test_a_jordan_block_gives_the_poisson_law():
    values = tt.Recurrence(0, 1, 1).evolve(200, [1] + [0] * 399)
    with mpmath.workdps(30):
        poisson = [float(mpmath.exp(-200) * mpmath.mpf(200) ** k / mpmath.factorial(k)) for k in range(400)]
    assert values == pytest.approx(poisson, abs=1e-14, rel=0)


def test_a_start_without_the_slowest_mode_decays_faster_and_keeps_its_node():
    rec = tt.Recurrence(1, 2, 1)
    assert rec.evolve(300, [1, 0, -1]) == pytest.approx([math.exp(-600), 0, -math.exp(-600)], abs=1e-273)
    assert rec.evolve("1/3", ["1/3", 0, "-1/3"], digits=20)[1].is_zero()


def test_shapes_threads_and_the_time_zero():
    rec = tt.Recurrence(1, "a j", 1, params={"a": [1, 2]})
    values = rec.evolve([[0], [1], [2]], [1, "1/3"])
    assert values.shape == (2, 3, 1, 2)
    assert values[:, 0, 0].tolist() == [[1, 1 / 3]] * 2
    assert (rec.evolve([[0], [1], [2]], [1, "1/3"], workers=3) == values).all()
    assert rec.evolve(0, [1, "1/3"], exact=True)[1, 1] == flint.fmpq(1, 3)
    assert rec.evolve([], [1, 2]).shape == (2, 0, 2)


def test_a_result_beyond_doubles_warns():
    rec = tt.Recurrence(0, -1, 0)
    with pytest.warns(RuntimeWarning, match="digits="):
        assert rec.evolve(1000, [-1]).tolist() == [-math.inf]
    assert rec.evolve(1000, ["1e-400"])[0] == pytest.approx(float(mpmath.exp(1000) / mpmath.mpf(10) ** 400), rel=1e-13)


@pytest.mark.parametrize(
    ("t", "start", "message"),
    [(1, 0, "start must be a sequence"), (1, [], "empty"), (math.nan, [1], "t"), (1, [[1]], "one-dimensional")],
)
def test_bad_input_is_named(t, start, message):
    with pytest.raises((ValueError, TypeError), match=message):
        tt.Recurrence(1, 1, 1).evolve(t, start)


def test_only_the_underflow_of_the_whole_vector_warns():
    rec = tt.Recurrence(0, 1, "1e-100")
    assert rec.evolve(500, [1, 0, 0])[0] == pytest.approx(math.exp(-500), rel=1e-13)
    assert rec.evolve(1, [1, "1e-400", 0, 0, 0])[4] == 0
    with pytest.warns(RuntimeWarning, match="digits="):
        assert not rec.evolve(900, [1, 0, 0]).any()


@pytest.mark.parametrize("t", [10**5, 10**20])
def test_a_long_time_on_a_long_lattice_is_a_sum_of_sines(t):
    size = 300
    with flint.ctx.workdps(90):
        angles = [flint.fmpq(k, size + 1) for k in range(1, size + 1)]
        sine, cosine = flint.arb.sin_pi_fmpq, flint.arb.cos_pi_fmpq
        top = 2 * cosine(angles[0])
        true = sum(sine(a) * sine(8 * a) * (t * (2 * cosine(a) - top)).exp() for a in angles) * 2**8 / (size + 1)
    rec, start = tt.Recurrence("1/2", "2cos(pi/301)", 2), [1] + [0] * (size - 1)
    ball = rec.evolve(t, start, digits=25)[7]
    assert contains(ball, gaussian(true), magnitude(true) / 10**50)
    assert_tight(ball, 25)
    values, errors = rec.evolve(t, start, error=True)
    assert_float_agrees(values[7], errors[7], true, abs(values).max())


@pytest.mark.parametrize("t", [300, 1e6, 1e12])
def test_a_spin_precesses_for_any_time(t):
    N = 120  # exp(2 i t J_x) on the lowest state gives a binomial amplitude.
    rec = tt.Recurrence("i*sqrt((j+1)(N-j))", 0, "i*sqrt(j(N-j+1))", params={"N": N})
    value, error = rec.evolve(t, np.eye(N + 1)[0], error=True)
    cos, sin = math.cos(t), 1j * math.sin(t)
    expected = np.array([math.comb(N, k) ** 0.5 * cos ** (N - k) * sin**k for k in range(N + 1)])
    assert abs(value - expected).max() < 3e-14 and error.max() < 1e-12 * abs(value).max()


@pytest.mark.parametrize("t", [1e3, 1e7, 1e10])
@pytest.mark.parametrize(
    ("R", "Q", "P", "unit"),
    [
        ("i", "i*(j-12)^2/3", "i", 1),  # Its levels come in close pairs.
        ("i*exp(i/3)", "i*j+1e-10", "i*exp(-i/3)", 1),
        (1, "abs(j-12)", "11/10", 1j),
        ("j+1", 0, "-j", -1),
    ],
)
def test_long_oscillations_agree_with_balls(R, Q, P, unit, t):
    rec, start = tt.Recurrence(R, Q, P), np.arange(25) % 7 - 2
    value, error = rec.evolve(unit * t, start, error=True)
    expected = rec.evolve(unit * t, start, digits=18).astype(complex)
    assert (abs(value - expected) <= 2 * error).all() and error.max() < 1e-12 * abs(expected).max()


@pytest.mark.parametrize("t", [10**4, 10**30])
def test_a_long_oscillation_in_balls_is_a_sum_of_sines(t, monkeypatch):
    monkeypatch.delattr("triterm.recurrence.exponential._series")
    monkeypatch.setattr("triterm.recurrence.exponential._LARGEST_DENSE", 0)
    size = 40
    ball = tt.Recurrence("i", "3i", "i").evolve(t, [1] + [0] * (size - 1), digits=20)[7]
    with flint.ctx.workprec(400):
        angles = [flint.arb.pi() * k / (size + 1) for k in range(1, size + 1)]
        true = sum(a.sin() * (8 * a).sin() * flint.acb(0, t * (2 * a.cos() - 3)).exp() for a in angles) * 2 / (size + 1)
        assert ball.contains(true)
    assert_tight(ball, 20)


NEARLY_ONE = "(1e-100/(exp(1e-100) - 1))"  # 1 - 5e-101, whose ball is not finite below 333 bits.


@pytest.mark.parametrize("place", ["Q", "start", "t"])
def test_an_input_that_needs_more_precision_to_be_finite_still_counts(place):
    def evolved(one, **mode):
        given = {"Q": "0", "start": "1", "t": "1"}
        given[place] = {"Q": "-400", "start": "1e100", "t": "1"}[place] + f" * {one}"
        recurrence = tt.Recurrence(-1, [0] * 59 + [given["Q"]], 1)
        return recurrence.evolve(given["t"], [1] * 59 + [given["start"]], **mode)

    # The last row is further from the first than the series of the other rows alone would reach.
    for ball, expected in zip(evolved(NEARLY_ONE, digits=5), evolved("1", digits=20), strict=True):
        assert ball.overlaps(expected)


def test_an_unbounded_input_ball_gives_no_entry():
    recurrence = tt.Recurrence(-1, "1 / (49 - j + a)", 1, params={"a": flint.arb(0, 0.5)})
    with pytest.raises(tt.PrecisionError, match="could not be bounded") as caught:
        recurrence.evolve(1, [1] * 50, digits=5)
    assert caught.value.enclosure is None


def test_such_an_input_serves_in_other_calls_too():
    assert tt.BirthDeath(1, 1, N=1).mean_first_passage([NEARLY_ONE, 0], 1, digits=10).contains(1)
    assert tt.Recurrence(1, f"3 * {NEARLY_ONE}", 1).continued_fraction() == pytest.approx((3 - 5**0.5) / 2)
    assert tt.Recurrence("j+1", f"j * {NEARLY_ONE}", "1/4").eigenvalues(index=1) == pytest.approx(0.75)
    assert tt.GeneralHeun(NEARLY_ONE, 1, 1, 1, 1, 1).a.overlaps(flint.arb(1, 1e-99))


def test_ctrl_c_does_not_wait_for_lapack(monkeypatch, request):
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job starts with it ignored.
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    released, ended = threading.Event(), threading.Event()

    def eigh(matrix):
        _thread.interrupt_main()
        released.wait(10)
        ended.set()

    monkeypatch.setattr(np.linalg, "eigh", eigh)
    with pytest.raises(KeyboardInterrupt):
        tt.Recurrence(1, 2, 1).evolve(1e6j, np.eye(200)[0])
    assert not ended.is_set()
    released.set()


def test_uncoupled_blocks_evolve_alone():
    balls = tt.Recurrence([1] + [0] * 299, [0, 0, *range(2, 300)], [0, 1] + [0] * 298).evolve(
        1e6j, [1] * 300, digits=20
    )
    with flint.ctx.workprec(300):
        for ball, level in zip(balls, [-1, -1, *range(2, 300)], strict=True):
            assert ball.contains(flint.acb(0, -(10**6) * level).exp()) and ball.rad() < 1e-20
