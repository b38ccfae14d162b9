#!/usr/bin/env python3
"""Check the wheels in dist/, on x86_64 Linux: audit them all, and run those that this machine can run or emulate."""

import argparse
import re
import shutil
import sys
import tempfile
import zipfile
from pathlib import Path

from machines import arm_python, local_python, qemu, windows_python, wine
from workshop import HERE, PROJECT, ROOT, TARGETS, Failure, Target, packages_for, pythons, run, tools, wheel_of

MAIN_JOB = HERE / "main_job.py"
LINUX, ARM, WINDOWS = TARGETS["linux-x86_64"], TARGETS["linux-aarch64"], TARGETS["windows-x86_64"]


def audit(scratch: Path) -> None:
    """abi3audit, auditwheel, and the same files in every wheel"""
    contents = set()
    for name, target in TARGETS.items():
        wheel = wheel_of(target)
        run(tools(), "-m", "abi3audit", "--strict", wheel, quiet=True)
        if "linux" in name:
            report = " ".join(run(tools(), "-m", "auditwheel", "show", wheel, quiet=True).split())
            glibc = re.search(r'consistent with the following platform tag: "manylinux_2_(\d+)_', report)
            if not glibc or int(glibc[1]) > int(target.tag.split("_")[2]):
                raise Failure(report)
        with zipfile.ZipFile(wheel) as archive:
            contents.add(frozenset(file.replace(".abi3.so", ".pyd") for file in archive.namelist()))
        print(wheel.name)
    if len(contents) > 1:
        raise Failure(f"only some wheels have {sorted(frozenset.union(*contents) - frozenset.intersection(*contents))}")


def new_environment(python: Path, folder: Path) -> Path:
    """Install the x86_64 wheel as a user would. The folder returned is the whole PATH, so there is no compiler."""
    run(python, "-m", "venv", folder)
    path = folder / "bin"
    run(path / "pip", "install", "--only-binary=:all:", "--no-compile", wheel_of(LINUX), quiet=True, PATH=path)
    return path


def native(scratch: Path) -> None:
    """the x86_64 wheel, in a new environment of each Python from 3.11"""
    for number, python in enumerate(pythons().values()):
        path = new_environment(python, scratch / str(number))
        run(path / "python", MAIN_JOB, cwd=scratch, PATH=path)
        run(path / "triterm", "spectrum", "voter", "-N", "1000", "--p", "0.3", "--first", "5", quiet=True, PATH=path)


def no_avx(scratch: Path) -> None:
    """the x86_64 wheel, on an emulated processor without AVX"""
    path = new_environment(Path(sys.executable), scratch)
    run(qemu("x86_64"), "-cpu", "Nehalem", path / "python", MAIN_JOB, "scalar", cwd=scratch, PATH=path)


def installed(target: Target, scratch: Path) -> list[Path]:
    """The module path of the target's wheel, with its dependencies and those of the tests."""
    shutil.unpack_archive(wheel_of(target), scratch / "site", "zip")
    wanted = [*PROJECT["project"]["dependencies"], *PROJECT["project"]["optional-dependencies"]["test"]]
    if target is WINDOWS:  # pip reads the conditions of a dependency as for this machine.
        wanted += ["colorama", "tzdata"]
    return [scratch / "site", packages_for(target, wanted)]


def kernel_tests(names: str) -> list[object]:
    """Python's arguments for every test that takes the fixture `kernel`, on the kernels that `names` selects."""
    takes_kernel = re.compile(r'def test_\w+\([^)]*\bkernel\b|usefixtures\([^)]*"kernel"')
    files = [path for path in sorted(ROOT.glob("tests/**/test_*.py")) if takes_kernel.search(path.read_text("utf-8"))]
    options = ["-q", "-p", "no:cacheprovider", "--disable-plugin-autoload", "-k", names]
    return ["-m", "pytest", *options, *(path.relative_to(ROOT) for path in files)]


def kernels(scratch: Path) -> None:
    """the x86_64 wheel: the numerical tests on each kernel that this processor runs"""
    path = ":".join(map(str, installed(LINUX, scratch)))
    run(local_python(), "-S", *kernel_tests("avx512 or avx2 or scalar"), cwd=ROOT, PYTHONPATH=path)


def neon(scratch: Path) -> None:
    """the aarch64 wheel under qemu: the main job, and the numerical tests on its NEON kernel"""
    python, path = arm_python(), ":".join(map(str, installed(ARM, scratch)))
    run(*python, MAIN_JOB, "neon", "scalar", cwd=scratch, PYTHONPATH=path)
    run(*python, *kernel_tests("neon"), cwd=ROOT, PYTHONPATH=path)


def wine_c(scratch: Path) -> None:
    """the tests of the C library, built for Windows, under Wine"""
    run(tools(), HERE / "cross.py", "windows-x86_64", "--c-tests", scratch, quiet=True)
    for source in sorted(ROOT.glob("cext/tests/test_*.c")):
        run(*wine(), scratch / f"{source.stem}.exe", quiet=True)
        print(source.name)


def wine_wheel(scratch: Path) -> None:
    """the Windows wheel under Wine: the main job, and the numerical tests on its fastest kernel"""
    python, path = windows_python(), ";".join(f"Z:{folder}" for folder in installed(WINDOWS, scratch))
    print(run(*python, MAIN_JOB, cwd=scratch, quiet=True, PYTHONPATH=path), end="")
    fastest = "from triterm._native import core; print(core.kernel_name())"
    kernel = run(*python, "-c", fastest, cwd=scratch, quiet=True, PYTHONPATH=path).strip()
    print(run(*python, *kernel_tests(kernel), cwd=ROOT, quiet=True, PYTHONPATH=path), end="")


CHECKS = {
    check.__name__.replace("_", "-"): check for check in (audit, native, kernels, no_avx, neon, wine_c, wine_wheel)
}


def main() -> int:
    listing = "\n".join(f"  {name:12}{check.__doc__}" for name, check in CHECKS.items())
    parser = argparse.ArgumentParser(
        description=__doc__, epilog=f"checks:\n{listing}", formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("checks", nargs="*", metavar="CHECK", help="default: all")
    names = parser.parse_args().checks or list(CHECKS)
    if unknown := [name for name in names if name not in CHECKS]:
        parser.error(f"no check {unknown[0]!r}; choose from {', '.join(CHECKS)}")
    failed = []
    for name in names:
        print(f"== {name}: {CHECKS[name].__doc__}")
        with tempfile.TemporaryDirectory() as scratch:
            try:
                CHECKS[name](Path(scratch))
            except Failure as failure:
                print(failure)
                failed.append(name)
    print(f"{len(names) - len(failed)} passed, {len(failed)} failed", *(f"FAILED {name}" for name in failed), sep="\n")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
