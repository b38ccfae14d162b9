"""Where a figure is drawn. matplotlib is imported only once it is needed."""

import contextlib
import importlib
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

from triterm.arithmetic.errors import shown

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def matplotlib(module: str) -> ModuleType:
    try:
        return importlib.import_module(f"matplotlib.{module}")
    except ModuleNotFoundError as missing:
        message = "figures need matplotlib, which triterm's extra 'plot' installs: pip install matplotlib"
        raise ModuleNotFoundError(message, name="matplotlib") from missing


def axes(ax: "Axes | None") -> "Axes":
    """The user's Axes, or that of a new pyplot figure."""
    if ax is None:
        return matplotlib("pyplot").subplots(layout="constrained")[1]
    if not isinstance(ax, matplotlib("axes").Axes):
        raise TypeError(f"ax must be a matplotlib Axes, not {shown(ax)}")
    return ax


@contextlib.contextmanager
def saved_as(path: Path) -> Iterator["Axes"]:
    """An Axes that needs no display, and is saved at the end. A bad name is refused before any work is done."""
    figure = matplotlib("figure").Figure(layout="constrained")
    suffixes = [f".{name}" for name in figure.canvas.get_supported_filetypes() if name != "pgf"]  # That needs TeX.
    if path.suffix.lower() not in suffixes:
        raise ValueError(f"the name {str(path)!r} must end in one of {' '.join(suffixes)}")
    if not path.parent.is_dir():
        raise ValueError(f"there is no folder {str(path.parent)!r}")
    yield figure.add_subplot()
    figure.savefig(path, dpi=150, bbox_inches="tight")
