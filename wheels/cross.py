"""Run setup.py with zig as its compiler. build.py and check.py call this with the Python of their tools.

Sources, flags, metadata and package data are all setup.py's. Only the compiler, the headers of Python and NumPy, and
the name of the extension change. zig caches each object by its text, headers and flags, so a second run is quick.
"""

import argparse
import os
import shutil
import sysconfig
import tempfile
from pathlib import Path

import abi3info
import numpy
import setuptools
import ziglang
from workshop import CACHE, DIST, HERE, ROOT, TARGETS, Target, cached, packages_for, run

ZIG = str(Path(ziglang.__file__).with_name("zig"))


def python_headers() -> Path:
    """This Python's headers, which are the same on every platform but for pyconfig.h."""
    source, config = Path(sysconfig.get_path("include")), HERE / "pyconfig.h"
    if not (source / "Python.h").exists():
        raise SystemExit(f"{source} has no Python.h (Debian, Ubuntu: install python3-dev)")

    def make(folder: Path) -> None:
        shutil.copytree(source, folder, dirs_exist_ok=True)
        shutil.copy(config, folder)

    return cached("python-headers", (source, config.read_text()), make)


def stable_abi() -> list[tuple[str, bool]]:
    """Each name that python3.dll may export, and whether it is data."""
    return [(symbol.name, symbol in abi3info.DATAS) for symbol in (*abi3info.FUNCTIONS, *abi3info.DATAS)]


def import_library() -> Path:
    """What the linker needs to know of python3.dll."""
    lines = ["LIBRARY python3.dll", "EXPORTS", *(name + " DATA" * is_data for name, is_data in stable_abi())]

    def make(folder: Path) -> None:
        (folder / "python3.def").write_text("\n".join(lines) + "\n")
        run(ZIG, "dlltool", "-m", "i386:x86-64", "-d", "python3.def", "-l", "python3.lib", cwd=folder)

    return cached("import-library", lines, make) / "python3.lib"


def crossed(build_ext: type, target: Target) -> type:
    """setup.py's build_ext command, for the target."""
    cc = [ZIG, "cc", "-target", target.triple, "-fPIC", "-DNDEBUG"]
    windows = "windows" in target.triple
    link_flags = ["-shared", "-s"]
    if "macos" in target.triple:
        link_flags += ["-undefined", "dynamic_lookup"]
    numpy_headers = packages_for(target, ["numpy"]) / "numpy/_core/include"

    class Crossed(build_ext):
        def get_ext_filename(self, name: str) -> str:
            return os.path.join(*name.split(".")) + (".pyd" if windows else ".abi3.so")

        def get_libraries(self, extension: setuptools.Extension) -> list[str]:
            return extension.libraries

        def build_extensions(self) -> None:
            self.compiler.set_executables(compiler_so=cc, linker_so=cc + link_flags, linker_exe=[*cc, "-s"])
            self.compiler.set_include_dirs([str(python_headers())])
            self.compiler.set_library_dirs([])
            for extension in self.extensions:
                own = [folder for folder in extension.include_dirs if folder != numpy.get_include()]
                extension.include_dirs = [*own, str(numpy_headers)]
                if windows:
                    extension.extra_objects = [str(import_library())]
            super().build_extensions()
            for leftover in Path(self.build_lib).rglob("*.lib"):  # The linker's import library of the extension.
                leftover.unlink()

    return Crossed


def for_c_tests(build_ext: type, programs: Path) -> type:
    """The same command, but it links the C core into each of cext/tests in place of the extension."""

    class Tests(build_ext):
        def build_extension(self, extension: setuptools.Extension) -> None:
            def compile_all(sources: list[str]) -> list[str]:
                return self.compiler.compile(
                    sources,
                    output_dir=self.build_temp,
                    macros=extension.define_macros,
                    include_dirs=extension.include_dirs,
                    extra_postargs=extension.extra_compile_args,
                )

            core = compile_all([source for source in extension.sources if source.startswith("cext/")])
            for main in sorted(Path("cext/tests").glob("test_*.c")):
                self.compiler.undefine_macro("NDEBUG")
                self.compiler.link_executable([*compile_all([str(main)]), *core], f"{main.stem}.exe", str(programs))

    return Tests


def main() -> None:
    from distutils.core import run_setup  # setuptools supplies it, once imported.

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("target", choices=TARGETS)
    parser.add_argument("--c-tests", type=Path, metavar="FOLDER", help="build the C tests there, and no wheel")
    options = parser.parse_args()
    target = TARGETS[options.target]
    os.chdir(ROOT)
    with tempfile.TemporaryDirectory(dir=CACHE) as scratch:  # New each time, so that no stale file is packed.
        arguments = ["-q", "egg_info", "--egg-base", scratch, "build", "--build-base", scratch]
        if not options.c_tests:
            arguments += ["bdist_wheel", "--plat-name", target.tag, "--dist-dir", str(DIST)]
        distribution = run_setup("setup.py", arguments, stop_after="commandline")
        command = crossed(distribution.cmdclass["build_ext"], target)
        distribution.cmdclass["build_ext"] = for_c_tests(command, options.c_tests) if options.c_tests else command
        distribution.run_commands()


if __name__ == "__main__":
    main()
