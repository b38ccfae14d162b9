"""The command heun, as a user types it."""

import csv
import shlex
import sys
from fractions import Fraction

import pytest
from click.testing import CliRunner
from heun_support import closed_form, pair

from triterm.cli import main

CLOSED = "heun g --a 4 --q 9/4 --alpha 3/2 --beta 3/2 --gamma 1/2 --delta 2"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(command):
    return CliRunner().invoke(main, shlex.split(command), catch_exceptions=False)


def rows(command):
    result = run(f"{command} --format csv")
    assert (result.exit_code, result.stderr) == (0, "")
    return list(csv.DictReader(result.stdout.splitlines()))


def test_a_point_is_exact_as_typed():
    (row,) = rows(f"{CLOSED} --z -0.41 --digits 50")
    assert list(row) == ["z", "value", "radius"]
    assert abs(Fraction(row["value"]) - 2 / Fraction("2.1") / Fraction("1.41")) <= Fraction(row["radius"]) < 1e-50


def test_a_list_of_points():
    table = rows(f"{CLOSED} --z -5,-12")
    assert [row["z"] for row in table] == ["-5", "-12"]
    assert [float(row["value"]) for row in table] == pytest.approx([1 / 9, 1 / 26])


def test_the_points_of_a_range_are_exact():
    table = rows(f"{CLOSED} --z -0.82:0 --points 3 --digits 30")
    assert [row["z"] for row in table] == ["-41/50", "-41/100", "0"]
    assert abs(Fraction(table[1]["value"]) - 2 / Fraction("2.1") / Fraction("1.41")) < 1e-30


@pytest.mark.parametrize(("z", "count"), [("-1-2i:3+1i", 9), ("5+0i:7", 3), ("1i:3i", 3)])
def test_a_complex_range(z, count):
    table = rows(f"{CLOSED} --z {z} --points 3 --error")
    assert len(table) == count and list(table[0]) == ["z_real", "z_imag", "real", "imag", "error"]
    for row in table:
        x, y, real, imag, _ = map(float, row.values())
        assert complex(real, imag) == pytest.approx(closed_form(complex(x, y + 1e-30)), rel=1e-11)


@pytest.mark.parametrize("letter", "cdbt")
def test_parameters_go_by_name_in_any_order(letter):
    for function, flag in zip(pair(letter), ("", "--prime"), strict=True):
        (row,) = rows(f"heun {letter} --epsilon 5 --z 1/2 --delta 4 --q 1 --gamma 3 --alpha 2 {flag}")
        assert float(row["value"]) == pytest.approx(function(1, 2, 3, 4, 5, 0.5), rel=1e-11)


def test_a_real_point_on_a_cut_is_nan_with_one_warning():
    result = run(f"{CLOSED} --z 5:7")
    assert (result.exit_code, result.stdout.count("nan"), result.stderr.count("\n")) == (0, 11, 1)
    assert "complex" in result.stderr


@pytest.mark.parametrize(("z", "has_image"), [("-3:6", False), ("-3-3i:6+3i", True)])
def test_a_figure_takes_the_place_of_the_table(z, has_image, tmp_path):
    result = run(f"{CLOSED} --z {z} --points 40 --plot figure.svg")
    assert (result.exit_code, result.output) == (0, "")
    assert ("<image" in (tmp_path / "figure.svg").read_text(encoding="utf-8")) == has_image


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--z 1:2:3", "FROM:TO"),
        ("--z 0:x", "--z"),
        ("--z 0:pi", "fractions"),
        ("--z 0 --points 5", "range"),
        ("--z 0:1+i --points 1000000000", "memory"),
        ("--z 0 --plot f.png", "range"),
        ("--z -1:0 --plot f.png --digits 5", "--digits"),
        ("--z -1:0 --plot f.txt", ".png"),
        ("--z -1:0 --plot missing/f.png", "folder"),
    ],
)
def test_bad_input_is_one_line(options, words, tmp_path):
    result = run(f"{CLOSED} {options}")
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert words in result.stderr and not list(tmp_path.iterdir())


def test_a_figure_without_matplotlib_is_one_line(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    result = run(f"{CLOSED} --z -1:0 --plot f.png")
    assert (result.exit_code, result.stderr.count("\n")) == (2, 1)
    assert "extra 'plot'" in result.stderr
