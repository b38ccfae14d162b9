"""The command ``heun``: five functions, at a point or over a range."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import click
import numpy as np
from flint import fmpq

import triterm
from triterm.arithmetic.gaussian import Gaussian
from triterm.arithmetic.inputs import naming, scalar
from triterm.arithmetic.limits import require_memory
from triterm.cli.options import Keywords, Subject, group_on, number, option, split
from triterm.cli.tables import Cell, Table

_POINTS_IN_A_TABLE = 11
_BYTES_A_POINT = 400


@dataclass(frozen=True)
class _Heun:
    letter: str
    parameters: tuple[str, ...]

    def function(self, prime: bool) -> Callable[..., Any]:
        return getattr(triterm, f"heun_{self.letter}{'_prime' * prime}")


def _subject(letter: str, names: str, summary: str, equation: str) -> Subject:
    def build(**given: str) -> _Heun:
        return _Heun(letter, tuple(given[name] for name in names.split()))

    options = [number(f"--{name}", f"The parameter {name}.") for name in names.split()]
    return Subject(letter, f"{summary}\n\n\b\n{equation}", build, options)


_CONFLUENT = "q alpha gamma delta epsilon"
_FUNCTIONS = [
    _subject(
        "g",
        "a q alpha beta gamma delta",
        "The general Heun function.",
        "y'' + (gamma/z + delta/(z-1) + epsilon/(z-a)) y'\n    + (alpha beta z - q) y / (z(z-1)(z-a)) = 0,\n"
        "epsilon = alpha + beta + 1 - gamma - delta; regular at 0, y(0) = 1.",
    ),
    _subject(
        "c",
        _CONFLUENT,
        "The confluent Heun function.",
        "y'' + (gamma/z + delta/(z-1) + epsilon) y' + (alpha z - q) y / (z(z-1)) = 0;\nregular at 0, y(0) = 1.",
    ),
    _subject(
        "d",
        _CONFLUENT,
        "The double-confluent Heun function.",
        "z^2 y'' + (gamma + delta z + epsilon z^2) y' + (alpha z - q) y = 0;\ny(1) = 1, y'(1) = 0.",
    ),
    _subject(
        "b",
        _CONFLUENT,
        "The bi-confluent Heun function.",
        "z y'' + (gamma + delta z + epsilon z^2) y' + (alpha z - q) y = 0;\nregular at 0, y(0) = 1.",
    ),
    _subject(
        "t",
        _CONFLUENT,
        "The tri-confluent Heun function.",
        "y'' + (gamma + delta z + epsilon z^2) y' + (alpha z - q) y = 0;\ny(0) = 1, y'(0) = 0.",
    ),
]


def _ends(text: str) -> list[Any]:
    """The two ends of a range, as fmpq or Gaussian."""
    parts = text.split(":")
    if len(parts) != 2:
        raise click.UsageError(f"--z must be a range FROM:TO here, not {text!r}")
    with naming("--z"):
        ends = [scalar(part) for part in parts]
    if not all(isinstance(end, int | fmpq | Gaussian) for end in ends):
        raise click.UsageError(f"the ends of the range {text!r} must be decimals or fractions")
    return [fmpq(end) if isinstance(end, int) else end for end in ends]


def _steps(first: fmpq, last: fmpq, points: int) -> list[fmpq]:
    step = (last - first) / (points - 1)
    return [first + k * step for k in range(points)] if step else [first]


def _draw(heun: _Heun, ax: Any, z: str, points: int | None, prime: bool) -> None:
    ends = _ends(z)
    figure = triterm.plot.heun_phase if any(getattr(end, "imag", 0) != 0 for end in ends) else triterm.plot.heun_curve
    figure(heun.function(prime), heun.parameters, ends, ax=ax, **({"points": points} if points else {}))


@group_on(
    _FUNCTIONS,
    option("--z", required=True, metavar="LIST|FROM:TO", help="Points with commas, a real range, or two corners."),
    option("--points", type=click.IntRange(2), metavar="COUNT", help="Along each side of a range, with both ends."),
    option("--prime", is_flag=True, help="The derivative with respect to z."),
    draw=_draw,
    noun="FUNCTION",
)
def heun(heun: _Heun, keywords: Keywords, z: str, points: int | None, prime: bool) -> Table:
    """Heun functions, with Mathematica's parameters.

    Real input gives real output. On a cut, write z as a complex number, such as 3+0i, for the limit from above.
    """
    function = heun.function(prime)
    if ":" not in z:
        if points is not None:
            raise click.UsageError("--points needs a range: --z FROM:TO")
        given = split(z)
        return Table({"z": given}, function(*heun.parameters, given if len(given) > 1 else z, **keywords))

    ends, points = _ends(z), points or _POINTS_IN_A_TABLE
    first, last = (end if isinstance(end, Gaussian) else Gaussian(end) for end in ends)
    total = points ** ((first.real != last.real) + (first.imag != last.imag))
    require_memory(total * _BYTES_A_POINT, f"a range of {total:,} points")
    sides = {"z": _steps(first.real, last.real, points)}
    grid: list[Any] = sides["z"]
    if any(isinstance(end, Gaussian) for end in ends):
        sides = {"z_real": grid, "z_imag": _steps(first.imag, last.imag, points)}
        grid = [Gaussian(x, y) for x in grid for y in sides["z_imag"]]
    label: Callable[[fmpq], Cell] = str if keywords.keys() & {"digits", "exact"} else float
    values = function(*heun.parameters, np.fromiter(grid, object), **keywords)
    return Table({name: [label(x) for x in side] for name, side in sides.items()}, values)
