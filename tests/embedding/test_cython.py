"""Cython modules cimport the installed package, and call it without the GIL."""

import importlib.machinery
import importlib.util
import math
import os
import re
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from building import ROOT, run

import triterm as tt
from triterm import capi
from triterm._native import core

PACKAGE = Path(tt.__file__).parent


def build(source, folder):
    """Build one module with the example's setup.py, and import it."""
    shutil.copy(source, folder)
    (folder / "setup.py").write_text((ROOT / "examples/cython/setup.py").read_text().replace("sweep", source.stem))
    paths = os.pathsep.join(str(Path(path).resolve()) for path in sys.path)
    run(sys.executable, "setup.py", "build_ext", "-i", cwd=folder, CFLAGS="-O0", PYTHONPATH=paths)
    spec = importlib.machinery.PathFinder.find_spec(source.stem, [str(folder)])
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.fixture(scope="module")
def calls(tmp_path_factory):
    return build(Path(__file__).with_name("every_function.pyx"), tmp_path_factory.mktemp("cython"))


def test_the_header_and_the_pxd_and_the_capsules_name_the_same_things():
    header, pxd = (Path(tt.get_include()) / "triterm.h").read_text(), (PACKAGE / "capi.pxd").read_text()
    functions = re.findall(r"^TRITERM_API .*?(\w+)\(", header, re.MULTILINE)
    assert functions == re.findall(r"^cdef .*?(\w+)\(", pxd, re.MULTILINE) == list(capi.__pyx_capi__)
    assert re.findall(r"(TRITERM_\w+) = \d", header) == re.findall(r"^ +(TRITERM_\w+)$", pxd, re.MULTILINE)


def test_the_example_runs_on_several_threads(tmp_path):
    sweep = build(ROOT / "examples/cython/sweep.pyx", tmp_path)
    q, z = np.linspace(0.25, 4.25, 9), -3 + 2j
    with ThreadPoolExecutor(4) as pool:
        found = np.array(list(pool.map(lambda _: sweep.over_q(4, q, 1.5, 1.5, 0.5, 2, z), range(40))))
    assert (found == found[0]).all()
    assert found[0, 4] == pytest.approx(2 / ((1 - z) * np.sqrt(4 - z)), rel=1e-13)
    assert found[0] == pytest.approx(tt.heun_g(4, q, 1.5, 1.5, 0.5, 2, z, digits=20).astype(complex), rel=1e-12)
    with pytest.raises(ArithmeticError, match="singular point"):
        sweep.over_q(4, q, 1.5, 1.5, 0.5, 2, 1)


def test_the_version_and_the_kernel(calls):
    linked, included, kernel = calls.about()
    assert linked == included >= 1
    assert kernel in core.usable_kernels()


def test_terms(calls):
    j, mantissas, exponents = np.arange(2000.0), np.empty(2001), np.empty(2001, dtype=np.int64)
    calls.terms(j + 1, 4 * j + 2, 0 * j, mantissas, exponents)
    assert mantissas[-1] * 2.0 ** (exponents[-1] - 4000) == pytest.approx(math.comb(4000, 2000) / 2**4000, rel=1e-14)
    with pytest.raises(ArithmeticError, match="R_j is zero"):
        calls.terms(j - 7, 4 * j + 2, 0 * j, mantissas, exponents)

    x, chebyshev = 0.5 + 0.25j, np.empty(30, dtype=complex)
    calls.complex_terms(np.repeat([[1], [2 * x], [1]], 29, axis=1), chebyshev)
    assert chebyshev == pytest.approx(np.sin(np.arange(1, 31) * np.arccos(x)) / np.sin(np.arccos(x)), rel=1e-12)


@pytest.mark.parametrize("seed", range(20))
def test_any_window_of_a_reducible_spectrum_is_within_its_errors(calls, seed):
    random = np.random.default_rng(seed)
    size = int(random.integers(2, 30))
    first = int(random.integers(size))
    window = range(first, int(random.integers(first, size)) + 1)
    up, down = 10 ** random.uniform(-3, 3, (2, size)) * (random.random((2, size)) > 0.3)
    up[-1] = down[0] = 0
    values, errors = np.empty((2, len(window)))

    calls.chain_eigenvalues(up, down, first, values, errors)
    proved = tt.BirthDeath(up, down).eigenvalues(window, digits=20).astype(float)
    assert (abs(values - proved) <= 10 * errors).all()
    assert (errors <= 1e-12 * proved).all()

    calls.eigenvalues(down - 1, up, first, values, errors)
    proved = tt.eigvals_tridiagonal(down - 1, up[:-1], index=window, digits=20).astype(float)
    assert (abs(values - proved) <= 10 * errors).all()
    assert (errors <= 1e-12 * max(abs(down - 1).max(), up.max())).all()


@pytest.mark.parametrize("function", range(10))
def test_each_heun_constant_is_the_function_of_its_name(calls, function):
    name = re.search(rf"TRITERM_(HEUN_\w+) = {function}\b", (Path(tt.get_include()) / "triterm.h").read_text())[1]
    parameters = np.array([3 + 1j, 0.5, 1.25, 0.75 - 0.5j, 1.5, 0.25])[function >= 2 :]
    z = np.linspace(0.5 + 0.5j, 2 + 1j, 40_000)  # More than the interface takes in one piece.
    values = np.empty_like(z)
    calls.heun_array(function, parameters, z, values)
    proved = getattr(tt, name.lower())(*parameters, z[::13_333], digits=20).astype(complex)
    assert values[::13_333] == pytest.approx(proved, rel=1e-11)
