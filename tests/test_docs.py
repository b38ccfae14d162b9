"""Every example in the README, the manual and the docstrings runs, and prints what it shows."""

import doctest
import importlib
import math
import pkgutil
import re
import shlex
import textwrap
from pathlib import Path

import pytest
from click.testing import CliRunner

import triterm
from triterm.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
MODULES = ["triterm", *(module.name for module in pkgutil.walk_packages(triterm.__path__, "triterm."))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
FENCE = re.compile(r"^ *```(\w*)[^\n]*\n(.*?)^ *```", re.MULTILINE | re.DOTALL)
FILE = re.compile(r'^```csv title="([\w.]+)"\n(.*?)^```', re.MULTILINE | re.DOTALL)
DOUBLE = re.compile(r"(?<![\d.])((?=0?\.0{0,4}\d{12,17}(?!\d)|[\d.]{13,18}(?![\d.]))\d+\.\d+(?:e[-+]\d+)?)")


class Checker(doctest.OutputChecker):
    """Doubles that are shown in full may differ in their last digits, as they do between vector kernels."""

    def check_output(self, want, got, optionflags):
        shown, printed = DOUBLE.split(want), DOUBLE.split(got)
        if len(shown) == len(printed):
            for k in range(1, len(shown), 2):
                if math.isclose(float(shown[k]), float(printed[k]), rel_tol=1e-13):
                    printed[k] = shown[k]
        return any(
            doctest.OutputChecker.check_output(self, want, text, optionflags) for text in (got, "".join(printed))
        )


def blocks(page):
    """Yield (line, language, text) for each fenced block."""
    text = page.read_text(encoding="utf-8")
    for match in FENCE.finditer(text):
        yield text.count("\n", 0, match.start(2)), match[1], textwrap.dedent(match[2])


def commands():
    for page in PAGES:
        for line, _, text in blocks(page):
            for example in re.split(r"^\$ ", text.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
                command, _, output = example.partition("\n")
                if command.startswith("triterm"):
                    yield pytest.param(page, command, output, id=f"{page.name}:{line}")


def assert_passes(test):
    report = []
    outcome = doctest.DocTestRunner(Checker(), verbose=False, optionflags=FLAGS).run(
        test, out=report.append, clear_globs=False
    )
    assert not outcome.failed, "".join(report)


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if any(">>> " in text or language == "python" for _, language, text in blocks(page))],
    ids=lambda page: page.relative_to(ROOT).as_posix(),
)
def test_the_python_examples_of_a_page(page):
    names = {}
    for line, language, text in blocks(page):
        test = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), line)
        assert test.examples or language != "python", f"line {line}: write the example with >>>, so that it is checked"
        assert_passes(test)
        names = test.globs


@pytest.mark.parametrize(("page", "command", "output"), list(commands()))
def test_a_command_prints_what_is_shown(page, command, output):
    for name, content in FILE.findall(page.read_text(encoding="utf-8")):
        Path(name).write_text(content, encoding="utf-8")
    printed = CliRunner().invoke(main, shlex.split(command)[1:], catch_exceptions=False).output
    assert Checker().check_output(output, printed, FLAGS), printed


@pytest.mark.parametrize("name", MODULES)
def test_the_docstring_examples_of_a_module(name):
    for test in doctest.DocTestFinder().find(importlib.import_module(name), extraglobs={"tt": triterm}):
        assert_passes(test)


def test_only_the_last_digits_of_a_double_are_forgiven():
    same = Checker().check_output
    assert same("1 0.7148360848208321\n", "1 0.714836084820832\n", FLAGS)
    assert not same("1 0.7148360848208321\n", "1 0.7148360848308321\n", FLAGS)
    assert not same("0.71483608482083210000000000001\n", "0.71483608482083210000000000002\n", FLAGS)
    assert not same("13657436403073001\n", "13657436403073002\n", FLAGS)
