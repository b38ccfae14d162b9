"""Tables of rates, as people save them."""

import json
from fractions import Fraction

import pytest
from click.testing import CliRunner

from triterm.cli import main, sheets
from triterm.cli.rate_table import read_chain

CLEAN = "n,up,down\n0,0.1,0\n1,1250.5,0.3\n2,0,2\n"
RATES = [["1/10", "2501/2", "0"], ["0", "3/10", "2"]]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
TITLED = "Taux mesurés à Genève\n\n" + CLEAN


@pytest.fixture
def read(tmp_path):
    def read(content, decimal=None):
        path = tmp_path / "rates.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return [list(map(str, rate)) for rate in read_chain(str(path), decimal).rates(exact=True)]

    return read


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850", "mac-roman"]
)
def test_encodings_and_line_endings(read, encoding, ending):
    for text in (CLEAN, TITLED):
        assert read(text.replace("\n", ending).encode(encoding)) == RATES


@pytest.mark.parametrize(
    "text",
    [
        EUROPEAN,
        "sep=;\n" + EUROPEAN.replace("1250", "1.250"),
        EUROPEAN.replace(";", "\t").replace("1250", "1\u00a0250"),
        EUROPEAN.replace(";", "   "),
        CLEAN.replace(",", ";"),
        CLEAN.replace(",", " , ").rstrip(),
        CLEAN.replace("\n", ",,\n,,,,\n"),
        CLEAN.replace("down\n", "down\n-,1/s,1/s\n"),
        "```csv\n" + CLEAN.replace("down\n", "down\n-,-,-\n") + "```\n",
        CLEAN.replace("1250.5", '"1,250.5"'),
        "# " + CLEAN.replace(",", " ") + "# the end\n",
        "Birth and death rates\n2024\nup, down and n\n" + CLEAN,
        'A 5" title; with, all\tkinds\n' + CLEAN,
        "DEATH,State,Birth\n2,2,0\n0,0,.1\n3e-1,1.0,+1.2505E3\n",
        'up,down\n"0,1" ,0\n\n"1250,5","0,3"\n0,2\n',
        'birth_rate,Death rate (1/s),note\n1/10,0,"two\nlines"\n2501/2,0.3\n0,2,"a, b"\n',
        ",up,down\n0,0.1,0\n1,1250.5,0.3\n2,0,2\n",
        "n\tup\tdown\n0\t0.1\t\t0\n1  1250.5\t0.3\n2\t0\t\t2\n",
        "n  birth rate  death rate\n0 0.1 0\n1 1250.5 0.3\n2 0 2\n",
        "| n | up | down |\n|---|---|---|\n| 0 | 0.1 | 0 |\n| 1 | 1250.5 | 0.3 |\n| 2 | 0 | 2 |\n",
    ],
)
def test_layouts(read, text):
    assert read(text) == RATES


@pytest.mark.parametrize(
    ("text", "decimal", "value"),
    [
        ("up;down\n1,250;0\n0;1", None, "5/4"),
        ("up,down\n1.250,0\n0,1", None, "5/4"),
        ("up down\n1,250 0\n0 0,5", None, "5/4"),
        ("up;down\n1.250;0\n0;0.5", None, "5/4"),
        ("up;down\n1.250;0\n0;2.000,5", None, "1250"),
        ("up;down\n1.250;0\n0;1", "comma", "1250"),
        ("up;down\n1.250;0\n0;1", "point", "5/4"),
        ("up down\n1,250 0\n0 1", "point", "1250"),
        ("up down\n1,250e-1 0\n0 1", None, "1/8"),
        ("up down\n0.1000000000000000000000001 0\n0 1", None, str(Fraction(10**24 + 1, 10**25))),
    ],
)
def test_the_decimal_mark(read, text, decimal, value):
    assert read(text, decimal)[0][0] == value


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("up;down\n1.250;0\n0;1", "line 2: up: '1.250' is ambiguous.*--decimal"),
        ("up\tdown\n1,250\t0\n0\t1", "line 2: up: '1,250' is ambiguous"),
        ("up;down\n1.250;0\n0;0,5", "line 2: up: '1.250' is ambiguous"),
        (CLEAN.replace(".", ","), "line 2: .* 4 cells.*decimal commas"),
        ("up,down,\n1,5,2\n0,1,\n", "line 2: .* 3 cells"),
        ("n up down\n0 1\n1 0 1", "line 2: .* 2 cells"),
        (TITLED.replace("0.3", ""), "line 5: down is empty"),
        ("n\tup\tdown\n0\t\t0\n1\t0\t1", "line 2: up is empty"),
        ("up,down\n-,-\n1,0\n0,1", "line 2: up: '-' is not a number"),
        ("up,down\nn/a,n/a\n1,0\n0,1", "line 2: up: 'n/a' is not a number"),
        (CLEAN.replace("0.3", "−0.3"), "line 3: down is negative"),
        (CLEAN.replace("0.3", "nan"), "line 3: down: 'nan' is not a number"),
        (CLEAN.replace("0.3", "1/0"), "line 3: down: '1/0' is not a number"),
        (CLEAN.replace("0.3", "1e999999999"), "line 3: down: .*limit"),
        ("up,down\n1,0\n#N/A,1\n0,1", "line 3: up: '#N/A'"),
        ("up,down\n1,0\n#DIV/0!,1\n0,1", "line 3: up: '#DIV/0!'"),
        ("up,down\n1,0\n####,1\n0,1", "line 3: up: '####'"),
        (CLEAN.replace("2,0,2", "3,0,2"), "line 4: .*state 2 is missing"),
        (CLEAN.replace("0,0.1,0\n", ""), "line 2: .*state 0 is missing"),
        (CLEAN.replace("2,0,2", "1,0,2"), "line 4: state 1 is already on line 3"),
        (CLEAN.replace("2,0,2", "1.5,0,2"), "line 4: the state must be a whole number"),
        (CLEAN.replace("2,0,2", "2,1,2"), "line 4: up must be 0"),
        (CLEAN.replace("0.1,0", "0.1,1"), "line 2: down must be 0"),
        (CLEAN + CLEAN, "line 5: "),
        ("k,up,down\n0,1,0\n2,1,1\n1,2,2\n3,0,1", "line 3: column 1 .* another order"),
        ('up,down,note\n1,0,"open\n0,1,\n', "line 2: a quote"),
        ("up,birth,down\n0,0,0", "line 1: .*both give up"),
        ("n,up,dwon\n0,0,0", "line 1: .*no column down"),
        ("\n1,0\n0,1", "line 2: no header"),
        ("up,down\n", "line 1: .*no rows"),
        (" \n", "empty"),
        (b"PK\x03\x04\x14\0", "save the table as CSV"),
        (CLEAN.encode("utf-16")[:-1], "cut short"),
    ],
)
def test_a_fault_is_named_with_its_line(read, content, message):
    with pytest.raises(ValueError, match=f"rates.csv.*{message}"):
        read(content)


def test_the_limit_holds_for_files_and_streams(read, monkeypatch):
    monkeypatch.setattr(sheets, "MAX_BYTES", len(CLEAN) - 1)
    with pytest.raises(ValueError, match="limit of 1 GB"):
        read(CLEAN)
    assert "limit of 1 GB" in CliRunner().invoke(main, "spectrum table -", input=CLEAN).stderr


def test_standard_input():
    table = "up;down\n0,5;0\n0;2\n".encode("utf-16")
    result = CliRunner().invoke(main, "spectrum table - --format json", input=table)
    assert [row["value"] for row in json.loads(result.stdout)["rows"]] == pytest.approx([0, 2.5])


def test_a_missing_file_is_named(tmp_path):
    result = CliRunner().invoke(main, ["stationary", "table", str(tmp_path / "absent.csv")])
    assert result.exit_code == 2 and "absent.csv: No such file" in result.stderr
