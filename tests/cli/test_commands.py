"""The commands, as a user types them."""

import csv
import json
import math
import shlex
from fractions import Fraction

import pytest
from click.testing import CliRunner
from flint import fmpz
from support import Gaussian

import triterm as tt
from triterm.cli import main

APERY = 'terms -R "(j+1)^3" -Q "34j^3+51j^2+27j+5" -P "j^3"'
BINARY = "spectrum binary-choice -N 4 --eps1 0.3 --eps2 0.7 --mu1 1.1 --mu2 0.5"
VOTER = "spectrum voter -N 5 --p 0.3"
URN = 'spectrum chain -N 9 --up "a(N-n)" --down n --set a=1/3'  # Independent agents: rate k is 4k/3.


def run(command):
    return CliRunner().invoke(main, shlex.split(command), catch_exceptions=False)


def rows(command):
    result = run(f"{command} --format csv")
    assert (result.exit_code, result.stderr) == (0, "")
    return list(csv.DictReader(result.stdout.splitlines()))


def column(command, name="value"):
    return [row[name] for row in rows(command)]


def strict_json(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_exact_terms_are_the_apery_numbers():
    expected = [sum((math.comb(n, k) * math.comb(n + k, k)) ** 2 for k in range(n + 1)) for n in range(30)]
    assert rows(f"{APERY} -n 30 --exact") == [{"index": str(n), "value": str(a)} for n, a in enumerate(expected)]


def test_an_integer_of_over_4300_digits_prints():
    (row,) = strict_json(run("terms -R 1 -Q 7 -P 0 --index 6000 --exact --format json").stdout)["rows"]
    assert row == {"index": 6000, "value": str(fmpz(7) ** 6000)}


def test_numbers_are_exact_as_typed_and_may_be_negative():
    assert column("terms -R 1 -Q -0.1 -P 0 -n 3 --exact") == ["1", "-1/10", "1/100"]
    assert column('terms -R j+3 -Q 2j+3 -P "-3j" -n 6 --exact') == ["1", "1", "2", "4", "9", "21"]
    assert column("terms -R 1 -Q 1 -P -1 --initial -2,1/2 -n 4 --exact") == ["-2", "1/2", "-3/2", "-1"]


def test_commas_make_a_list_only_outside_parentheses():
    assert column('terms -R 1 -Q "2, 3, 1/4" -P 0 -n 4 --exact') == ["1", "2", "6", "3/2"]
    assert column('terms -R 1 -Q "max(j, 2)" -P 0 -n 5 --exact') == ["1", "2", "4", "8", "24"]
    assert [*map(float, column("spectrum chain --up 2,0 --down 0,3"))] == pytest.approx([0, 5])


def test_a_complex_ball_holds_the_true_value():
    truth = Gaussian(Fraction(1))
    for row in rows("terms -R 3 -Q z -P 0 --set z=-1+2i -n 80 --digits 25"):
        assert list(row) == ["index", "real", "imag", "radius"]
        miss = truth - Gaussian(Fraction(row["real"]), Fraction(row["imag"]))
        assert miss.norm <= Fraction(row["radius"]) ** 2 <= truth.norm / 100**25
        truth = truth * Gaussian(Fraction(-1), Fraction(2)) / 3


def test_exact_complex_terms_have_two_columns():
    assert rows("terms -R 2 -Q 1+i -P 0 -n 4 --exact")[-1] == {"index": "3", "real": "-1/4", "imag": "1/4"}


def test_scaled_terms_pass_the_range_of_doubles():
    assert rows("terms -R 1 -Q 4 -P 0 -n 1001 --scaled")[-1] == {"index": "1000", "value": "0.5", "exponent": "2001"}
    last = rows("terms -R 1 -Q 4 -P 0 -n 1001 --scaled --error")[-1]
    assert (last["value"], last["exponent"]) == ("0.5", "2001")
    assert float(last["error"]) < 1e-12


def test_overflow_is_one_warning_and_strict_json():
    result = run("terms -R 1 -Q 1e200 -P 0 -n 4 --format json")
    assert [row["value"] for row in strict_json(result.stdout)["rows"]] == [1, 1e200, "inf", "inf"]
    (line,) = result.stderr.splitlines()
    assert line.startswith("triterm: warning: ")
    assert "--digits" in line
    assert result.exit_code == 0


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        (BINARY, [0, 0.845978565472093, 3.60777147098855, 7.87589686387639, 13.6703530996630]),
        (f"{BINARY} --scaled", [0, 0.887101910400998, 2.46313305226572, 4.63388938541281, 7.34920898525381]),
        (f"{VOTER} --first 3 --workers 2", [0, 0.714836084820832, 1.68600514958963]),
    ],
)
def test_the_spectra_of_the_models(command, expected):
    assert [*map(float, column(command))] == pytest.approx(expected, rel=1e-13, abs=0)


@pytest.mark.parametrize("digits", [1, 30, 200])
def test_printed_rates_are_proved(digits):
    table = rows(f"{URN} --digits {digits}")
    assert len(table) == 10
    for k, row in enumerate(table):
        truth = Fraction(4 * k, 3)
        assert abs(Fraction(row["value"]) - truth) <= Fraction(row["radius"]) <= truth / 10**digits


def test_error_estimates_follow_the_values():
    for k, row in enumerate(rows(f"{URN} --error")):
        assert list(row) == ["index", "value", "error"]
        assert abs(Fraction(float(row["value"])) - Fraction(4 * k, 3)) <= 10 * float(row["error"]) < 1e-9


@pytest.mark.parametrize(
    ("choice", "indices"),
    [("--first 2", [0, 1]), ("--first 99", range(10)), ("--index -1", [9]), ("--index 5,1:3,-2:", [5, 1, 2, 8, 9])],
)
def test_chosen_rates_carry_their_own_index(choice, indices):
    table = rows(f"{URN} {choice}")
    assert [int(row["index"]) for row in table] == list(indices)
    assert [float(row["value"]) for row in table] == pytest.approx([4 * k / 3 for k in indices])


@pytest.mark.parametrize("command", [VOTER, f"{VOTER} --digits 40", f"{APERY} -n 20 --exact"])
def test_the_formats_hold_the_same_cells(command):
    document, expected = strict_json(run(f"{command} --format json").stdout), rows(command)
    assert document["format_version"] == 1
    assert [{name: str(cell) for name, cell in row.items()} for row in document["rows"]] == expected
    lines = [line.split() for line in run(command).stdout.splitlines()]
    assert lines == [document["columns"], *(list(row.values()) for row in expected)]


def test_no_terms_is_an_empty_table():
    assert run(f"{APERY} -n 0").stdout == "index  value\n"
    assert strict_json(run(f"{APERY} -n 0 --format json").stdout)["rows"] == []


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("spectrum -N 5 --p 0.3", "name one of: binary-choice, voter"),
        ("spectrum chain -N 5 --up k --down n", "--set NAME=NUMBER"),
        ("spectrum chain -N 5 --up k --down n --set k=1,2", "--set k:"),
        ("nonsense", "nonsense"),
        ("spectrum voter -N 5", "--p"),
        ("spectrum voter -N five --p 0.3", "five"),
        ("spectrum voter -N 5 --p 1.5", "p"),
        ("spectrum chain --up 1 --down 1", "N"),
        ("spectrum chain -N 3 --up -1 --down 1", "up"),
        (f"{VOTER} --digits 0", "--digits"),
        (f"{VOTER} --digits 1000001", "1000000"),
        (f"{VOTER} --digits 5 --error", "only one"),
        (f"{VOTER} --exact", "exact"),
        (f"{VOTER} --first 1 --index 1", "only one"),
        (f"{VOTER} --index 6", "0..5"),
        (f"{VOTER} --index one", "one"),
        (f"{VOTER} --format xml", "xml"),
        (APERY, "-n"),
        (f"{APERY} -n 3 --index 3", "-n"),
        (f"{APERY} -n 3 --initial 1", "initial"),
        (f"{APERY} -n 3 --set a", "NAME=NUMBER"),
        (f"{APERY} -n 3 --set a=1 --set a=2", "twice"),
        ("terms -R 1 -Q sqrt(2) -P 0 -n 3 --exact", "--digits"),
        (f"{APERY} -n {10**15}", "memory"),
        ("terms -R j-2 -Q 1 -P 1 -n 5", "R"),
        ("terms -R 1 -Q unknown -P 1 -n 5", "unknown"),
        ("terms -R 1 -Q 1/2j -P 1 -n 5", "ambiguous"),
    ],
)
def test_an_error_is_one_line_that_names_the_cause(command, cause):
    result = run(command)
    assert (result.exit_code, result.stdout) == (2, "")
    (line,) = result.stderr.splitlines()
    assert line.startswith("triterm: error: ")
    assert cause in line.removeprefix("triterm: error: ")


def test_a_letter_takes_one_dash_or_two():
    assert rows("spectrum voter --N 5 -p 0.3") == rows(VOTER)


def test_version_and_help():
    assert run("--version").stdout == f"triterm {tt.__version__}\n"
    assert "--eps1" in run("spectrum binary-choice --help").stdout
    assert "binary-choice" in run("spectrum").stderr


def test_the_spectrum_of_a_finite_recurrence():
    root = math.sqrt(2)
    assert [*map(float, column("spectrum recurrence -R 1 -Q 2 -P 1 -N 2"))] == pytest.approx([2 - root, 2, 2 + root])
    assert column("spectrum recurrence -R 0 -Q 3,1,2 -P 1 --index -1,0 --digits 5") == ["3", "1"]
    turning = rows("spectrum recurrence -R 1 -Q 0 -P -1 -N 1")
    assert [complex(float(row["real"]), float(row["imag"])) for row in turning] == pytest.approx([-1j, 1j])


def test_the_spectrum_of_an_infinite_recurrence(tmp_path):
    oscillator = 'spectrum recurrence -R "j+1" -Q j -P "g^2" --set g=1/2'  # Displaced by g: level k is k - g^2.
    assert [*map(float, column(f"{oscillator} --first 3"))] == pytest.approx([-0.25, 0.75, 1.75])
    proved = rows(f"{oscillator} --index 40,2:4 --digits 20")
    assert [row["index"] for row in proved] == ["40", "2", "3"]
    for row in proved:
        assert abs(Fraction(row["value"]) - int(row["index"]) + Fraction(1, 4)) <= Fraction(row["radius"]) < 1e-18
    assert run(f"{oscillator} --first 3 --plot {tmp_path / 'levels.png'}").exit_code == 0
    assert (tmp_path / "levels.png").read_bytes().startswith(b"\x89PNG")
    for extra, cause in (("", "--first"), ("--index -1", "without -N"), ("--index 3:", "without -N")):
        result = run(f"{oscillator} {extra}")
        assert result.exit_code == 2 and cause in result.stderr
