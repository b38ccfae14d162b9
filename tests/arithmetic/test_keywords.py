"""What every numerical call promises: its keywords, its limits, and that it leaves the process as it was."""

import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from functools import partial

import flint
import pytest
from support import assert_encloses

import triterm as tt


@pytest.fixture(
    params=[
        lambda: partial(tt.Recurrence("j+1", "1/3", 1).terms, 5),
        lambda: partial(tt.Recurrence("j+1", "1/3", 1).continued_fraction, 5),
        lambda: partial(tt.Recurrence("j+1", "1/3", 1).charpoly, 5),
        lambda: partial(tt.Recurrence("j+1", "1/3", 1).eigenvalues, 5),
        lambda: partial(tt.eigvals_tridiagonal, [1, 2], ["1/3"]),
        lambda: tt.VacillatingVoter(5, "0.3").eigenvalues,
        lambda: tt.VacillatingVoter(5, "0.3").relaxation_time,
    ],
    ids=["terms", "fraction", "charpoly", "eigenvalues", "tridiagonal", "chain", "relaxation"],
)
def call(request):
    return request.param()


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"digits": 0}, "digits"),
        ({"digits": -3}, "digits"),
        ({"digits": 2.5}, "digits"),
        ({"digits": "30"}, "digits"),
        ({"digits": True}, "digits"),
        ({"digits": 10**6 + 1}, r"digits.*(10\^6|1,?000,?000)"),
        ({"digits": 10, "exact": True}, "exact"),
        ({"digits": 10, "error": True}, "error"),
        ({"workers": 0}, "workers"),
        ({"workers": 1.5}, "workers"),
        ({"digit": 10}, "digit"),
    ],
    ids=str,
)
def test_a_bad_keyword_is_named(call, keywords, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call(**keywords)


def test_a_call_neither_depends_on_flints_precision_nor_changes_it_nor_prints(call, capfd):
    results = []
    for precision in 5, 53, 999:
        with flint.ctx.workprec(precision):
            floats, balls = call(), call(digits=40)
            assert flint.ctx.prec == precision
        last = balls if isinstance(balls, flint.arb) else balls[1]
        results.append((repr(floats), last.mid().man_exp(), last.rad().man_exp()))
    assert results[0] == results[1] == results[2]
    assert capfd.readouterr() == ("", "")


def test_flints_precision_is_restored_after_an_error():
    before = flint.ctx.prec
    with pytest.raises(tt.SingularRecurrenceError):
        tt.Recurrence("j-2", 1, 1).terms(9, digits=200)
    assert flint.ctx.prec == before


def test_threads_may_ask_for_different_digits_at_once():
    rec, chain, before = tt.Recurrence(1, "10/3", 1), tt.BinaryChoice(20, "1/3", "1/5", 2, 2), flint.ctx.prec

    def work(digits):
        assert_encloses(rec.term(200, (1, "1/3"), digits=digits), Fraction(1, 3**200), digits)
        assert_encloses(chain.eigenvalues(1, digits=digits), Fraction(8, 15), digits)

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(work, [5, 300, 20, 100] * 3))
    finally:
        sys.setswitchinterval(interval)
    assert flint.ctx.prec == before


def test_very_many_digits():
    assert_encloses(tt.Recurrence(3, 1, 0).term(5, digits=20_000), Fraction(1, 243), 20_000)
    assert_encloses(tt.BinaryChoice(4, "1/3", "1/5", 2, 2).eigenvalues(1, digits=5000), Fraction(8, 15), 5000)


@pytest.mark.parametrize(
    "work",
    [
        lambda: tt.Recurrence(1, 1, 1).terms(10**13),
        lambda: tt.Recurrence(1, 1, 1).terms(10**30),
        lambda: tt.Recurrence(1, 1, 1).terms(10**13, exact=True),
        lambda: tt.Recurrence(1, "1/3", 1).terms(10**8, digits=10**6),
        lambda: tt.Recurrence(1, 1, 1).ratios(10**13),
        lambda: tt.Recurrence(1, 1, 1).charpoly(10**13),
        lambda: tt.Recurrence(1, 1, 1).eigenvalues(10**13),
        lambda: tt.VacillatingVoter(10**13, 0.3).rates(),
        lambda: tt.VacillatingVoter(10**13, 0.3).eigenvalues(),
        lambda: tt.VacillatingVoter(10**13, 0.3).relaxation_time(digits=20),
    ],
)
def test_work_beyond_the_memory_is_refused(work):
    with pytest.raises(ValueError, match="memory"):
        work()


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_ctrl_c_stops_long_calls():
    calls = [
        "tt.Recurrence('j+1', '0.3(2j+1)', 'j').term(10**11)",
        "tt.Recurrence('j+1', '(2j+1)x', 'j', params={'x': [0.1, 0.3] * 5000}).term(10**9, workers=2)",
        "tt.Recurrence('j+1', '0.3(2j+1)', 'j').term(10**7, digits=30)",
        "tt.VacillatingVoter(10**6, 0.3).eigenvalues(workers=2)",
        "tt.VacillatingVoter(3000, 0.3).eigenvalues(digits=300)",
        "tt.BirthDeath(1, 0, 10**5).distribution(1e5, 0)",
        "tt.VacillatingVoter(1000, 0.3).distribution(10, 0, digits=300)",
    ]
    script = f"""
import signal, flint, triterm as tt
signal.signal(signal.SIGINT, signal.default_int_handler)
for call in [{", ".join(f"lambda: {call}" for call in calls)}]:
    try:
        print("started", flush=True)
        call()
    except KeyboardInterrupt:
        print("stopped", flint.ctx.prec, flush=True)
"""
    command = [sys.executable, "-c", script]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child, ThreadPoolExecutor(1) as reader:
        try:
            for call in calls:
                assert reader.submit(child.stdout.readline).result(60) == "started\n", call
                time.sleep(0.3)
                child.send_signal(signal.SIGINT)
                # Each call would run for minutes. The wait is generous, since the machine may be busy.
                assert reader.submit(child.stdout.readline).result(10) == "stopped 53\n", call
        finally:
            child.kill()
