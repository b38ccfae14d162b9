"""What this installation is made of."""

import platform
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import flint
import numpy as np

from triterm._native import core
from triterm.arithmetic.threads import usable_cores

try:
    __version__ = version("triterm")
except PackageNotFoundError:  # A source tree that was built in place.
    __version__ = "unknown"


def get_include() -> str:
    """The folder that holds ``triterm.h``, for extensions that cimport ``triterm.capi``."""
    return str(Path(__file__).with_name("include"))


def show_config() -> None:
    """Print the versions in use, and the vector kernel."""
    print(f"triterm {__version__}")
    print(f"Python {platform.python_version()} on {platform.system()} {platform.machine()}")
    print(f"NumPy {np.__version__}, python-flint {flint.__version__}")
    print(f"kernel {core.kernel_name()} (this processor runs {', '.join(core.usable_kernels())})")
    print(f"cores {usable_cores()}")
