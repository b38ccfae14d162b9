"""The commands stationary, evolve and passage."""

import csv
import json
import math
from fractions import Fraction

import pytest
from click.testing import CliRunner

import triterm as tt
from triterm.cli import main

COIN = "chain -N 1 --up 1 --down 2"  # From 0, P(1, t) = (1 - exp(-3t))/3.
WALK = "chain -N 10 --up 1 --down 1"
ERLANG = "chain -N 2 --up 1 --down 0"


def run(command):
    return CliRunner().invoke(main, command, input="up,down\n3,0\n2,1\n1,2\n0,3\n", catch_exceptions=False)


def rows(command):
    result = run(f"{command} --format csv")
    assert (result.exit_code, result.stderr) == (0, "")
    return list(csv.reader(result.stdout.splitlines()))


@pytest.mark.parametrize(
    "model",
    [
        "binary-choice -N 3 --eps1 1 --eps2 1 --mu1 0 --mu2 0",
        "voter -N 3 --p 1",
        "chain -N 3 --up N-n --down n",
        "table -",
    ],
)
def test_independent_agents_in_every_model(model):
    law = [[str(n), f"{math.comb(3, n)}/8"] for n in range(4)]
    assert rows(f"stationary {model} --exact") == [["n", "value"], *law]
    assert rows(f"evolve {model} --start 0 --t inf --exact") == [["t", "n", "value"], *(["inf", *row] for row in law)]
    assert rows(f"passage {model} --start 0 --target 1 --exact") == [["start", "value"], ["0", "1/3"]]


@pytest.mark.parametrize(("arithmetic", "more"), [("", []), ("--error", ["error"]), ("--digits 20", ["radius"])])
@pytest.mark.parametrize("times", ["--t 0,0.5,1", "-t 0 --time 1/2 --times 1", "--t 0:1 --points 3"])
def test_evolution_of_two_states(times, arithmetic, more):
    header, *table = rows(f"evolve {COIN} --start 0 {times} {arithmetic}")
    assert header == ["t", "n", "value", *more]
    assert [(Fraction(row[0]), int(row[1])) for row in table] == [(t, n) for t in (0, 0.5, 1) for n in (0, 1)]
    assert [float(row[2]) for row in table[1::2]] == pytest.approx([-math.expm1(-3 * t) / 3 for t in (0, 0.5, 1)])


def test_times_in_equal_ratios_and_in_json():
    result = run(f"evolve {COIN} --from 2/3,1/3 --t 0.01:100,inf --log-time --points 5 --format json")
    table = json.loads(result.stdout)["rows"][1::2]
    assert [row["t"] for row in table] == [0.01, 0.1, 1, 10, 100, "inf"]
    assert [row["value"] for row in table] == pytest.approx([1 / 3] * 6)


def test_the_gamblers_ruin():
    assert rows(f"passage {WALK} --start 3 --target 0,N --exact")[1] == ["3", "21/2"]
    assert rows(f"passage {WALK} --from 3 --to 0 --to 10 --mean --exact")[1] == ["3", "21/2"]
    assert rows(f"passage {WALK} --start 3 --target N --before 0 --exact")[1] == ["3", "3/10"]


def test_the_erlang_law():
    for option, expected in (("", 1 - 3 / math.e**2), ("--cdf", 1 - 3 / math.e**2), ("--pdf", 2 / math.e**2)):
        header, (t, value) = rows(f"passage {ERLANG} --start 0 --target 2 --t 2 {option}")
        assert (header, t, float(value)) == (["t", "value"], "2.0", pytest.approx(expected, rel=1e-10))
    assert rows(f"passage {ERLANG} --start 0.5,0.5,0 --target 2 --exact")[1] == ["distribution", "3/2"]


@pytest.mark.parametrize("arithmetic", ["", "--error", "--exact", "--digits 10"])
def test_an_unreachable_target_takes_for_ever(arithmetic):
    assert rows(f"passage {ERLANG} --start 1 --target 0 {arithmetic}")[1][1] == "inf"


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("stationary voter -N 4 --p 0", "evolve --t inf"),
        (f"stationary {COIN} --log", "--log needs --plot"),
        (f"evolve {COIN} --start 0 --t 1 --figure curves", "--figure needs --plot"),
        (f"evolve {COIN} --start 0.5 --t 1", "--start takes states"),
        (f"evolve {COIN} --start 2 --t 1", "start must be at most 1"),
        (f"evolve {COIN} --start 0 --t -1", "not negative"),
        (f"evolve {COIN} --start 0 --t 0:inf", "two finite numbers"),
        (f"evolve {COIN} --start 0 --t 0:1:5", "FROM:TO"),
        (f"evolve {COIN} --start 0 --t 0:1 --log-time", "above 0"),
        (f"evolve {COIN} --start 0 --t 1 --points 5", "needs a range"),
        (f"evolve {COIN} --start 0 --t 0:1 --points {10**14}", "memory"),
        (f"passage {COIN} --start 0 --target 1 --pdf", "need times"),
        (f"passage {COIN} --start 0 --target 1 --pdf --cdf --t 1", "only one"),
        (f"passage {WALK} --start 1 --target 5 --before 0 --t 1", "does not go with"),
    ],
)
def test_a_mistake_gets_one_line(command, message):
    result = run(command)
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert message in result.stderr


@pytest.mark.parametrize(
    ("command", "figure", "log"),
    [
        ("spectrum table - --first 3 --log", "spectrum", True),
        (f"stationary {WALK}", "stationary", False),
        (f"evolve {WALK} --start 0 --t 1,inf --log", "distribution", True),
        (f"evolve {WALK} --start 0 --t 0:5", "distribution_map", False),
        (f"evolve {WALK} --start 0 --t 0:5 --figure curves", "distribution", False),
        (f"passage {WALK} --start 0 --target N --t 0:50 --pdf", "first_passage", False),
    ],
)
def test_plot_saves_the_figure_asked_for(command, figure, log, tmp_path, monkeypatch):
    scales, draw = [], getattr(tt.plot, figure)
    monkeypatch.setattr(tt.plot, figure, lambda *args, **keywords: scales.append(draw(*args, **keywords).get_yscale()))
    monkeypatch.chdir(tmp_path)
    assert run(f"{command} --plot figure.png").output == ""
    assert scales == ["log" if log else "linear"]
    assert (tmp_path / "figure.png").read_bytes().startswith(b"\x89PNG")
