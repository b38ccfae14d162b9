"""What build.py and check.py share: the targets, and a cache of everything that is fetched."""

import fcntl
import hashlib
import os
import shlex
import shutil
import subprocess
import sys
import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
DIST = ROOT / "dist"
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "triterm-wheels"
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))

# The checkout's settings must not leak in, and a forced OpenBLAS kernel is wrong for an emulated processor.
_DROPPED = ("PYTHONPATH", "PYTHONHOME", "TRITERM_KERNEL", "OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE")
ENVIRONMENT = {name: value for name, value in os.environ.items() if name not in _DROPPED}
ENVIRONMENT["PYTHONDONTWRITEBYTECODE"] = ""  # Compiling Python under an emulator is slow.
ENVIRONMENT["ZIG_GLOBAL_CACHE_DIR"] = ENVIRONMENT["ZIG_LOCAL_CACHE_DIR"] = str(CACHE / "zig")


@dataclass(frozen=True)
class Target:
    triple: str  # zig's name, with the oldest glibc or macOS.
    tag: str  # The platform tag of our wheel.
    newer_tags: tuple[str, ...] = ()  # Those that the wheels of dependencies may have.


TARGETS = {
    "linux-x86_64": Target("x86_64-linux-gnu.2.17", "manylinux_2_17_x86_64", ("manylinux_2_28_x86_64",)),
    "linux-aarch64": Target("aarch64-linux-gnu.2.17", "manylinux_2_17_aarch64", ("manylinux_2_28_aarch64",)),
    "macos-x86_64": Target("x86_64-macos.11.0", "macosx_11_0_x86_64"),
    "macos-arm64": Target("aarch64-macos.11.0", "macosx_11_0_arm64"),
    "windows-x86_64": Target("x86_64-windows-gnu", "win_amd64"),
}


class Failure(Exception):
    """A step went wrong, and the message says which."""


def run(*command: object, cwd: Path | None = None, quiet: bool = False, **variables: object) -> str:
    """Run a command with more environment variables. If `quiet`, return its output and show it only on failure."""
    words = [str(word) for word in command]
    environment = ENVIRONMENT | {name: str(value) for name, value in variables.items()}
    pipe = subprocess.PIPE if quiet else None
    sys.stdout.flush()
    done = subprocess.run(words, cwd=cwd, env=environment, input="", stdout=pipe, stderr=pipe, text=True)
    if done.returncode:
        raise Failure(
            f"{shlex.join(words)} ended with status {done.returncode}\n{done.stdout or ''}{done.stderr or ''}"
        )
    return done.stdout or ""


def cached(name: str, inputs: object, make: Callable[[Path], object]) -> Path:
    """A folder that `make` has filled, once for each value of `inputs`."""
    folder = CACHE / f"{name}-{hashlib.sha256(repr(inputs).encode()).hexdigest()[:8]}"
    CACHE.mkdir(parents=True, exist_ok=True)
    with open(f"{folder}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / ".complete").exists():
            print(f"Preparing {folder}", flush=True)
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir(parents=True)
            make(folder)
            (folder / ".complete").touch()
    return folder


@cache
def pythons() -> dict[tuple[int, ...], Path]:
    """Each CPython from 3.11 on the PATH or under pyenv, oldest first. Free-threaded builds have no stable ABI."""
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    candidates = [Path(sys.executable), *pyenv.glob("versions/*/bin/python3")]
    for folder in map(Path, os.get_exec_path()):
        if folder.name != "shims":
            candidates += folder.glob("python3.[1-9][0-9]")
    probe = (
        "import sys; assert sys.version_info >= (3, 11) and sys.implementation.name == 'cpython';"
        "assert 't' not in sys.abiflags; print(*sys.version_info[:3])"
    )
    found = {}
    for python in sorted({path.resolve() for path in candidates}):
        answer = subprocess.run([python, "-Ic", probe], capture_output=True, text=True).stdout
        if answer:
            found[tuple(map(int, answer.split()))] = python
    return dict(sorted(found.items()))


def tools() -> Path:
    """The Python of an environment with zig, the auditors and the build requirements."""
    wanted = PROJECT["build-system"]["requires"]
    listed = HERE / "requirements.txt"

    def make(folder: Path) -> None:
        run(sys.executable, "-m", "venv", folder)
        run(folder / "bin/python", "-m", "pip", "install", *wanted, "-r", listed, quiet=True)

    return cached("tools", (wanted, listed.read_text(), sys.version), make) / "bin/python"


def pip_for(target: Target, action: str, *arguments: object) -> None:
    """Run pip on wheels for the target's Python 3.11."""
    tags = [target.tag, *target.newer_tags]
    if target.tag.startswith("manylinux"):  # pip does not infer the older tags from these.
        tags.append(target.tag.replace("_2_17", "2014"))
    options = ["--only-binary=:all:", "--python-version=3.11", *(f"--platform={tag}" for tag in tags)]
    run(tools(), "-m", "pip", action, *options, *arguments, quiet=True)


def packages_for(target: Target, requirements: list[str]) -> Path:
    """A folder of packages, installed from the target's wheels."""
    return cached(
        f"packages-{target.tag}",
        requirements,
        lambda folder: pip_for(target, "install", "--target", folder, "--no-compile", *requirements),
    )


def wheel_of(target: Target) -> Path:
    found = list(DIST.glob(f"triterm-*-abi3-{target.tag}.whl"))
    if len(found) != 1:
        raise Failure(f"expected one wheel for {target.tag} in {DIST}, found {len(found)}: run wheels/build.py")
    return found[0]
