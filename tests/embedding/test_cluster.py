"""Sweeps on process pools and on a Dask cluster, and the threads that their workers start."""

import multiprocessing
import os
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction
from operator import methodcaller

import pytest
from building import ROOT, run

import triterm as tt
from triterm.arithmetic.threads import usable_cores

CHAINS = [tt.VacillatingVoter(60, Fraction(k, 25)) for k in range(1, 25)]
PROVE = methodcaller("eigenvalues", digits=40)
forks = pytest.mark.skipif(sys.platform != "linux", reason="fork is safe only on Linux")


def bits(spectra):
    return [[(ball.mid().man_exp(), ball.rad().man_exp()) for ball in spectrum] for spectrum in spectra]


def python(*arguments):
    return run(sys.executable, *arguments)


# How many threads a large call starts. As text, because a worker cannot import this file.
THREADS_STARTED = """
import threading, triterm
seen = set()
threading.settrace(lambda *event: seen.add(threading.get_ident()))
triterm.VacillatingVoter(5000, "0.3").eigenvalues()
threading.settrace(None)
"""
COUNT_THREADS = f"(lambda names: exec({THREADS_STARTED!r}, names) or len(names['seen']))({{}})"


@pytest.fixture(autouse=True)
def no_cap(monkeypatch):
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)


def test_a_process_pool_gives_the_serial_balls_and_starts_no_threads():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert bits(pool.map(PROVE, CHAINS[:4])) == bits(map(PROVE, CHAINS[:4]))
        assert pool.submit(eval, COUNT_THREADS, {}).result() == 0


def test_a_pool_of_threads_starts_no_more():
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(eval, COUNT_THREADS, {}).result() == 0


@pytest.mark.skipif(usable_cores() < 2, reason="needs two cores")
def test_a_plain_program_uses_threads_unless_the_environment_caps_them(monkeypatch):
    assert int(python("-c", f"print({COUNT_THREADS})")) > 0
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    assert int(python("-c", f"print({COUNT_THREADS})")) == 0


def test_a_sweep_survives_the_death_of_a_worker(tmp_path):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path), "silence_logs": 50}
    with distributed.Client(n_workers=2, threads_per_worker=1, **options) as client:
        assert client.submit(eval, COUNT_THREADS, {}).result() == 0
        workers = client.run(os.getpid)
        futures = client.map(PROVE, CHAINS[:12])
        first = next(distributed.as_completed(futures))
        victim = client.who_has([first])[first.key][0]  # It holds a result, which must be computed again.
        futures += client.map(PROVE, CHAINS[12:])
        os.kill(workers[victim], 9)
        spectra = client.gather(futures)
        assert workers[victim] not in client.run(os.getpid, on_error="ignore").values()
    assert bits(spectra) == bits(map(PROVE, CHAINS))


def test_the_example_prints_the_serial_times():
    pytest.importorskip("distributed")
    rows = [line.split() for line in python(ROOT / "examples/dask_sweep.py").splitlines()]
    assert len(rows) == 10
    assert rows[-1] == ["1", "0.5" + "0" * 29]  # At p = 1 the voters are independent, and relax at the rate 2.
    for p, time in rows:
        assert time == tt.VacillatingVoter(200, p).relaxation_time(digits=30).str(30, radius=False)


@forks
def test_a_fork_after_a_threaded_call_does_not_hang():
    script = """
import os, triterm as tt
chain = tt.VacillatingVoter(3000, "0.3")
before = chain.eigenvalues(workers=2)
if not os.fork():
    os._exit(int((chain.eigenvalues(workers=2) != before).any()))
print(os.wait()[1])
"""
    assert python("-c", script) == "0\n"


@forks
def test_a_fork_during_a_proof_in_another_thread_does_not_hang():
    script = """
import os, threading, flint, triterm as tt
from triterm.arithmetic.precision import working_precision
inside, finish = threading.Event(), threading.Event()
def hold():
    with working_precision(999):
        inside.set(), finish.wait()
threading.Thread(target=hold).start()
inside.wait()
if not os.fork():
    os._exit(int(flint.ctx.prec != 53 or not tt.VacillatingVoter(9, 1).relaxation_time(digits=20).contains(0.5)))
print(os.wait()[1])
finish.set()
"""
    assert python("-c", script) == "0\n"


def test_no_thread_outlives_a_call():
    before = set(threading.enumerate())
    tt.VacillatingVoter(3000, "0.3").eigenvalues(workers=4)
    assert set(threading.enumerate()) <= before
