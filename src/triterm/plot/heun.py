"""Heun functions along the real line and over the complex plane."""

import itertools
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from triterm.arithmetic.constants import best_value
from triterm.arithmetic.errors import shown
from triterm.arithmetic.inputs import is_array, parameter
from triterm.arithmetic.limits import integer, require_memory
from triterm.plot.canvas import axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# By the name of a function: its cuts, each as (singular point, direction), from its first parameter.
_CUTS: dict[str, Callable[[complex], list[tuple[complex, complex]]]] = {
    **dict.fromkeys(("heun_g", "HeunG"), lambda a: [(1, 1), (a, a)] if a else []),
    **dict.fromkeys(("heun_c", "HeunC"), lambda _: [(1, 1)]),
    "heun_d": lambda _: [(0, -1)],
    "HeunD": lambda _: [(1, 1), (-1, -1)],
    **dict.fromkeys(("heun_b", "HeunB", "heun_t", "HeunT"), lambda _: []),
}
_BYTES_A_POINT = 200
_NEAR_A_POLE = 0.05  # The share of the width, on each side of a singular point, that does not set the vertical range.


def _number(value: Any, name: str) -> complex:
    if is_array(value):
        raise TypeError(f"{name} must be one number, not an array")
    return complex(best_value(parameter(value, name).formula))


def _pair(values: Any, name: str) -> tuple[complex, complex]:
    if not is_array(values) or len(values) != 2:
        raise TypeError(f"{name} must be a pair of numbers, not {shown(values)}")
    return _number(values[0], name), _number(values[1], name)


def _text(number: complex) -> str:
    text = f"{number.real:.4g}{number.imag:+.4g}i" if number.imag else f"{number.real:.4g}"
    return text.replace("-", "−")


class _Function:
    """A Heun function with its parameters fixed."""

    def __init__(self, function: Callable[..., Any], parameters: Sequence[Any]) -> None:
        name = getattr(function, "__name__", "")
        family = name.removesuffix("_prime").removesuffix("Prime")
        if family not in _CUTS:
            raise TypeError(f"function must be a Heun function such as triterm.heun_g, not {shown(function)}")
        if not is_array(parameters) or not len(parameters):
            raise TypeError(f"parameters must be a sequence of the arguments before z, not {shown(parameters)}")
        numbers = [_number(value, f"parameters[{k}]") for k, value in enumerate(parameters)]
        self.at: Callable[[NDArray[Any]], NDArray[Any]] = lambda z: function(*parameters, z)
        self.cuts = _CUTS[family](numbers[0])
        self.is_real = not any(number.imag for number in numbers)
        self.title = f"{name}({', '.join(map(_text, numbers))}; z)"

    def label(self, ax: "Axes", x: str, y: str) -> None:
        ax.set(xlabel=x, ylabel=y)
        ax.set_title(self.title, fontsize="medium" if len(self.title) < 60 else "small", wrap=True)


def heun_curve(
    function: Callable[..., Any],
    parameters: Sequence[Any],
    interval: Sequence[Any],
    *,
    points: int = 1000,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw a Heun function over an interval of the real line.

    The curve breaks at singular points, which dotted lines mark, and a pole does not set the vertical range. Where the
    value is not real, its imaginary part is drawn too. Along a cut, which is shaded, it is the limit from above.

    Parameters
    ----------
    function
        One of ``triterm.heun_g``, ``triterm.heun_g_prime``, ..., or of ``triterm.maple``.
    parameters
        Its arguments before z.
    interval
        The two ends.
    points
        About how many values to draw.

    Examples
    --------
    >>> import triterm as tt
    >>> from matplotlib.figure import Figure
    >>> ax = tt.plot.heun_curve(tt.heun_g, (4, "9/4", 1.5, 1.5, 0.5, 2), (-3, 6), ax=Figure().add_subplot())
    >>> ax.figure.savefig("curve.png")
    """
    heun, ends = _Function(function, parameters), _pair(interval, "interval")
    if ends[0].imag or ends[1].imag or ends[0] == ends[1]:
        raise ValueError(f"interval must have two different real ends, not {shown(interval)}")
    low, high = sorted(end.real for end in ends)
    require_memory(integer(points, "points", 2) * _BYTES_A_POINT, f"a curve of {points:,} points")
    cuts = [(point.real, direction.real) for point, direction in heun.cuts if not point.imag]
    singular = sorted({point for point, _ in cuts if low <= point <= high})

    x = _abscissas(low, high, singular, points)
    regular = ~np.isin(x, singular)
    y = np.full(x.shape, complex(np.nan, np.nan))
    y[regular] = heun.at(x[regular] + 0j)
    y[~np.isfinite(y)] = complex(np.nan, np.nan)
    not_real = np.full(x.shape, not heun.is_real)
    for point, direction in cuts:
        not_real |= (x - point) * direction > 0
    parts = np.array([y.real, np.where(not_real, y.imag, np.nan)])

    ax = axes(ax)
    (line,) = ax.plot(x, parts[0], label="real part")
    if not_real.any():
        ax.plot(x, parts[1], linestyle="--", label="imaginary part")
    else:
        line.set_label(heun.title)
    shaded = [(a, b) for a, b in itertools.pairwise([low, *singular, high]) if _on_a_cut((a + b) / 2, cuts) and a < b]
    for k, (a, b) in enumerate(shaded):
        ax.axvspan(a, b, color="0.5", alpha=0.1, linewidth=0, label=None if k else "cut, from above")
    for point in singular:
        ax.axvline(point, color="0.3", linestyle=":", linewidth=1)
    if not_real.any():
        ax.legend(fontsize="small")
    distance = np.min([abs(x - point) for point in singular], axis=0, initial=np.inf)
    if singular:
        _leave_out_poles(ax, parts, parts[:, distance > _NEAR_A_POLE * (high - low)])
    ax.set_xlim(low, high)
    ax.grid(alpha=0.25)
    heun.label(ax, "z", "value")
    return ax


def _on_a_cut(x: float, cuts: list[tuple[float, float]]) -> bool:
    return any((x - point) * direction > 0 for point, direction in cuts)


def _abscissas(low: float, high: float, singular: list[float], points: int) -> NDArray[np.float64]:
    """Even steps from one singular point to the next. The singular points are among them."""
    pieces = itertools.pairwise(sorted({low, *singular, high}))
    steps = (np.linspace(a, b, max(round(points * (b - a) / (high - low)), 4)) for a, b in pieces)
    return np.unique(np.concatenate(list(steps)))


def _leave_out_poles(ax: "Axes", values: NDArray[np.float64], calm: NDArray[np.float64]) -> None:
    """Let the values beside singular points widen the range of the others by a quarter at most."""
    calm = calm[np.isfinite(calm)]
    span = np.ptp(calm) if calm.size else 0
    if span > 0:
        bottom, top = max(np.nanmin(values), calm.min() - span / 4), min(np.nanmax(values), calm.max() + span / 4)
        ax.set_ylim(bottom - span / 20, top + span / 20)


def heun_phase(
    function: Callable[..., Any],
    parameters: Sequence[Any],
    corners: Sequence[Any],
    *,
    points: int = 600,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw the phase portrait of a Heun function over a rectangle of the complex plane.

    The hue is the argument of the value, with red for positive. Each band of shade is a doubling of the modulus, from
    dark to light. Cuts are black lines, singular points are white dots, and what has no finite value is grey.

    Parameters
    ----------
    function, parameters
        As for `heun_curve`.
    corners
        Two opposite corners.
    points
        The number of pixels along each side.

    Examples
    --------
    >>> import triterm as tt
    >>> from matplotlib.figure import Figure
    >>> ax = tt.plot.heun_phase(tt.heun_c, (1, 2, 3, 4, 1), (-4 - 4j, 4 + 4j), ax=Figure().add_subplot())
    >>> ax.figure.savefig("phase.png")
    """
    heun, (first, second) = _Function(function, parameters), _pair(corners, "corners")
    (left, right), (bottom, top) = sorted((first.real, second.real)), sorted((first.imag, second.imag))
    if left == right or bottom == top:
        raise ValueError(f"corners must differ in their real and in their imaginary parts, not {shown(corners)}")
    require_memory(integer(points, "points", 2) ** 2 * _BYTES_A_POINT, f"a portrait of {points:,}^2 points")
    centres = (np.arange(points) + 0.5) / points
    values = heun.at(left + (right - left) * centres + 1j * (bottom + (top - bottom) * centres)[:, None])

    ax = axes(ax)
    shape = (right - left) / (top - bottom)
    extent = left, right, bottom, top
    ax.imshow(_colours(values), origin="lower", extent=extent, aspect="equal" if 1 / 4 <= shape <= 4 else "auto")
    for point, direction in heun.cuts:
        end = point + direction / abs(direction) * 2 * (abs(point) + abs(first) + abs(second))
        ax.plot([point.real, end.real], [point.imag, end.imag], color="black", linewidth=1.6, label="_cut")
        ax.plot(point.real, point.imag, "o", color="white", markeredgecolor="black", zorder=3, label="_singular point")
    ax.set(xlim=(left, right), ylim=(bottom, top))
    heun.label(ax, "Re z", "Im z")
    _phase_key(ax)
    return ax


def _hues(angle: NDArray[Any]) -> NDArray[np.float64]:
    """Three cosines: a colour wheel without the bright seams of HSV, which would pass for features of the function."""
    return 0.6 + 0.4 * np.cos(angle[..., None] - np.array([0, 2, 4]) * np.pi / 3)


def _colours(values: NDArray[Any]) -> NDArray[np.float64]:
    with np.errstate(divide="ignore", over="ignore"):
        level = np.log2(abs(values))
    known = np.isfinite(level)
    level = np.where(known, level, 0)
    # Bands that are narrower than a few pixels fade out, or they would show as moire.
    contrast = 0.25 * np.clip(1.5 - 4 * np.hypot(*np.gradient(level)), 0, 1)
    shade = 0.875 + contrast * (level % 1 - 0.5)
    return np.where(known[..., None], _hues(np.angle(np.where(known, values, 1))) * shade[..., None], 0.6)


def _phase_key(ax: "Axes") -> None:
    key = ax.inset_axes((1.03, 0, 0.035, 1))
    hues = _hues(np.linspace(-np.pi, np.pi, 256)[:, None]) * 0.9
    key.imshow(hues, origin="lower", extent=(0, 1, -1, 1), aspect="auto")
    key.set(xticks=[], ylabel="argument")
    key.set_yticks([-1, -0.5, 0, 0.5, 1], ["−π", "−π/2", "0", "π/2", "π"])
    key.yaxis.tick_right()
    key.yaxis.set_label_position("right")
