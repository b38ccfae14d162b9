"""The program as a process: pipes, signals and terminals."""

import io
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from triterm.arithmetic.progress import report
from triterm.cli import console, main

LONG_OUTPUT = ["terms", "-R", "1", "-Q", "1", "-P", "0", "-n", "1000000"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and pipes")


def start(arguments, stdout=subprocess.PIPE):
    return subprocess.Popen(
        [sys.executable, "-m", "triterm", *arguments],
        stdout=stdout,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # A background job inherits SIG_IGN.
    )


@posix_only
def test_a_closed_pipe_is_quiet():
    with start(LONG_OUTPUT) as process:
        assert process.stdout.readline().split() == ["index", "value"]
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == ("", 141)


@posix_only
def test_ctrl_c_is_quiet():
    with start(LONG_OUTPUT) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert (process.communicate()[1], process.returncode) == ("", 130)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_is_one_line():
    with open("/dev/full", "w") as full, start([*LONG_OUTPUT[:-1], "3"], stdout=full) as process:
        (line,) = process.stderr.read().splitlines()
        assert line.startswith("triterm: error: ")
        assert process.wait() == 2


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("stream", "delay", "shown"), [(Terminal, 0, True), (Terminal, 600, False), (io.StringIO, 0, False)]
)
def test_progress_needs_a_terminal_and_long_work(monkeypatch, stream, delay, shown):
    monkeypatch.setattr(console, "_SECONDS_BEFORE_PROGRESS", delay)
    monkeypatch.setattr(sys, "stderr", stream())
    with console.progress_bar():
        report("counting", 1, 4)
        report("proving", 2, 7)
    text = sys.stderr.getvalue()
    assert ("counting" in text and "2/7" in text) if shown else text == ""


def test_a_proof_reports_its_progress(monkeypatch):
    monkeypatch.setattr(console, "_SECONDS_BEFORE_PROGRESS", 0)
    monkeypatch.setattr(sys, "stderr", Terminal())
    monkeypatch.setattr(sys, "stdout", Terminal())
    with pytest.raises(SystemExit) as end:
        main(["spectrum", "voter", "-N", "20", "--p", "0.3", "--digits", "30"])
    assert end.value.code == 0
    assert "%|" in sys.stderr.getvalue()
    assert len(sys.stdout.getvalue().splitlines()) == 22
