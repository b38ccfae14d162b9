"""cext/ builds and installs with CMake, and programs in C and C++ use what was installed."""

import cmath
import os
import re
import shlex
import shutil
import sys
from pathlib import Path

import cmake
import pkgconf
import pytest
from building import CC, ROOT, run
from filelock import FileLock

from triterm._native import core

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses the options and file names of GNU tools")

CMAKE = Path(cmake.CMAKE_BIN_DIR) / "cmake"
CXX = shlex.split(os.environ.get("CXX", "c++"))
PROGRAMS = Path(__file__).with_name("c")
STRICT = ["-Wall", "-Wextra", "-Wpedantic", "-Wshadow", "-Wconversion", "-Werror"]
TOUR = """\
Apery number 10: 13657436403073
relaxation rates: 0.0000000000 3.0000000000 6.0000000000
HeunG(-5): 0.111111111111
HeunG(1): a needed R_j is zero, or z is a singular point
"""


def install_both(folder):
    """A static and a shared library from one set of objects, each moved after its installation."""
    source, build = ROOT / "cext", folder / "build"
    quick = ["-DCMAKE_C_FLAGS_RELEASE=-O1 -DTT_FREE_INLINING", "-DCMAKE_INSTALL_LIBDIR=lib"]
    for kind, shared in (("static", "OFF"), ("shared", "ON")):
        run(CMAKE, "-S", source, "-B", build, f"-DBUILD_SHARED_LIBS={shared}", *quick)
        run(CMAKE, "--build", build, "--parallel", str(os.cpu_count()))
        run(CMAKE, "--install", build, "--prefix", folder / "staged")
        (folder / "staged").rename(folder / kind)


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    """The folder with both installations. The workers of pytest-xdist share it."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "triterm-c"
    with FileLock(folder.with_suffix(".lock")):
        if not (folder / "shared").exists():
            shutil.rmtree(folder, ignore_errors=True)
            install_both(folder)
    return folder


def pkg_config(prefix, *options):
    return shlex.split(run(pkgconf.get_executable(), *options, "triterm", PKG_CONFIG_PATH=prefix / "lib/pkgconfig"))


def build(source, prefix, folder, *options, compiler=(*CC, "-std=c11")):
    flags = pkg_config(prefix, "--cflags", "--libs")
    run(*compiler, source, *flags, *options, f"-Wl,-rpath,{prefix / 'lib'}", "-o", folder / "program")
    return folder / "program"


@pytest.mark.parametrize("kind", ["static", "shared"])
def test_the_example_builds_with_find_package(installed, kind, tmp_path):
    run(CMAKE, "-S", ROOT / "examples/c", "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={installed / kind}")
    run(CMAKE, "--build", tmp_path)
    assert run(tmp_path / "tour") == TOUR


@pytest.mark.parametrize("kind", ["static", "shared"])
def test_the_example_builds_with_pkg_config_as_strict_c11(installed, kind, tmp_path):
    assert run(build(ROOT / "examples/c/tour.c", installed / kind, tmp_path, *STRICT)) == TOUR


def test_the_manual_shows_what_the_example_prints():
    assert TOUR in (ROOT / "docs/embedding.md").read_text(encoding="utf-8")


@pytest.mark.skipif(not shutil.which(CXX[0]), reason="there is no C++ compiler")
@pytest.mark.parametrize("standard", ["c++11", "c++20"])
def test_the_header_is_cpp(installed, standard, tmp_path):
    compiler = [*CXX, f"-std={standard}"]
    program = build(PROGRAMS / "consumer.cpp", installed / "shared", tmp_path, *STRICT, compiler=compiler)
    z = 1 + 4j
    assert complex(run(program)) == pytest.approx(2 / ((1 - z) * cmath.sqrt(4 - z)), rel=1e-13)


def test_the_packages_have_the_version_of_the_header(installed, tmp_path):
    version = int(re.search(r"TRITERM_API_VERSION (\d+)", (installed / "static/include/triterm.h").read_text())[1])
    assert pkg_config(installed / "static", "--modversion") == [f"1.{version}"]
    (tmp_path / "CMakeLists.txt").write_text(
        f"cmake_minimum_required(VERSION 3.16)\nproject(later C)\nfind_package(triterm 1.{version + 1} REQUIRED)\n"
    )
    with pytest.raises(AssertionError, match=rf"version: 1\.{version}"):
        run(CMAKE, "-S", tmp_path, "-B", tmp_path / "build", f"-DCMAKE_PREFIX_PATH={installed / 'static'}")


def test_the_shared_library_exports_the_header_and_neither_prints_nor_aborts(installed):
    def symbols(option):
        return set(run("nm", "-D", "-j", option, installed / "shared/lib/libtriterm.so.1").split())

    declared = re.findall(r"^TRITERM_API .*?(\w+)\(", (ROOT / "cext/include/triterm.h").read_text(), re.MULTILINE)
    assert {name for name in symbols("--defined-only") if name[0] != "_"} == set(declared)
    assert not [name for name in symbols("--undefined-only") if re.search("Py|print|put|write|abort|exit|assert", name)]


def test_every_failed_allocation_is_reported_and_nothing_leaks(installed, tmp_path):
    wrap = "-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=free"
    assert int(run(build(PROGRAMS / "allocations.c", installed / "static", tmp_path, wrap))) > 100


def test_threads_get_the_bits_of_one_thread_on_every_kernel(installed, tmp_path):
    program = build(PROGRAMS / "threads.c", installed / "shared", tmp_path, "-pthread")
    for kernel in core.usable_kernels():
        assert run(program, TRITERM_KERNEL=kernel).strip() == kernel
    assert run(program, TRITERM_KERNEL="unknown").strip() == core.usable_kernels()[0]


def test_rounding_modes_traps_and_flushing_change_nothing(installed, tmp_path):
    assert run(build(PROGRAMS / "environment.c", installed / "static", tmp_path)) == "unchanged\n"


def test_a_new_folder_of_sources_is_built_without_being_named(tmp_path):
    source = shutil.copytree(ROOT / "cext", tmp_path / "cext")
    run(CMAKE, "-S", source, "-B", tmp_path / "build", "-G", "Unix Makefiles")
    (source / "added").mkdir()
    (source / "added/new.c").write_text("#error this file was found\n")
    with pytest.raises(AssertionError, match="this file was found"):
        run(CMAKE, "--build", tmp_path / "build")
