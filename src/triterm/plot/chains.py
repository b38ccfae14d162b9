"""Spectra, and the laws of birth-death chains."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from triterm.arithmetic.constants import best_value
from triterm.arithmetic.errors import shown
from triterm.arithmetic.inputs import is_array, parameter
from triterm.arithmetic.modes import flag
from triterm.chains.birth_death import BirthDeath
from triterm.plot.canvas import axes, matplotlib
from triterm.recurrence.recurrence import Recurrence

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_MARKERS = 120
_MOST_IN_A_LEGEND = 10
_SMALLEST = 1e-280  # Below it the library promises no relative accuracy.
_DECADES_OF_COLOUR = 12


def time_as_double(time: Any) -> float:
    """Where a time lies on an axis."""
    if time == math.inf or (isinstance(time, str) and time.strip().lower() in ("inf", "+inf", "infinity")):
        return math.inf
    try:
        double = complex(best_value(parameter(time, "t").formula))
    except OverflowError:
        return math.inf
    if double.imag or double.real < 0:
        raise ValueError(f"t must be real and not negative, not {shown(time)}")
    return double.real


def _single(chain: Any) -> BirthDeath:
    if not isinstance(chain, BirthDeath):
        raise TypeError(f"chain must be a BirthDeath, not {shown(chain)}")
    if chain._rates.shape:
        raise ValueError("chain has arrays of parameters; draw one chain at a time, on the same ax")
    return chain


def _times(t: Any) -> tuple[list[Any], NDArray[np.float64]]:
    """The times in ascending order, each once: as given, and as doubles."""
    given = list(t) if is_array(t) else [t]
    if not given or any(map(is_array, given)):
        raise ValueError(f"t must be a time or a flat sequence of times, not {shown(t)}")
    doubles, order = np.unique([time_as_double(time) for time in given], return_index=True)
    return [given[k] for k in order], doubles


def _time_axis(ax: "Axes | None", doubles: NDArray[np.float64]) -> "Axes":
    """An Axes with time along x, on the scale where the times are the more evenly spread."""
    if len(doubles) < 2 or doubles[-1] == math.inf:
        raise ValueError("t must hold at least two different times, all finite, to make an axis")
    ax = axes(ax)
    if doubles[0] > 0 and _unevenness(np.log(doubles)) < _unevenness(doubles) - 1e-9:
        ax.set_xscale("log")
    ax.set(xlabel="time t", xlim=(doubles[0], doubles[-1]))
    return ax


def _unevenness(x: NDArray[np.float64]) -> float:
    return float(np.diff(x).max() / np.ptp(x))


def _dots(count: int) -> dict[str, Any]:
    return {"marker": "o", "markersize": 3.5 if count <= 60 else 2} if count <= _MOST_MARKERS else {}


def _visible(values: NDArray[np.float64], log: bool) -> NDArray[np.float64]:
    if not flag(log, "log"):
        return values
    if not (values >= _SMALLEST).any():
        raise ValueError("no value is above 1e-280, so a log scale would show nothing")
    return np.where(values >= _SMALLEST, values, np.nan)


def _finish(ax: "Axes", y: str, log: bool) -> "Axes":
    if log:
        ax.set_yscale("log")
    else:
        ax.set_ylim(bottom=0, auto=None)
    ax.set_ylabel(y)
    ax.grid(True, alpha=0.25)
    return ax


def _count_along(axis: Any, label: str) -> None:
    axis.set_label_text(label)
    axis.set_major_locator(matplotlib("ticker").MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))


def spectrum(
    source: Any,
    index: Any = None,
    *,
    N: int | None = None,
    log: bool = False,
    label: str | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw real eigenvalues against their index, or complex ones in the plane.

    Parameters
    ----------
    source
        A chain, a recurrence, or a sequence of eigenvalues: doubles or balls, real or complex.
    index
        Which of them to draw, as in `BirthDeath.eigenvalues`.
    N
        The last row of a recurrence; None if it is infinite.
    log
        A logarithmic scale, which shows a small gap and leaves out zeros. The eigenvalues must not be negative.
    label
        For a legend.

    Examples
    --------
    >>> import triterm as tt
    >>> from matplotlib.figure import Figure
    >>> ax = tt.plot.spectrum(tt.VacillatingVoter(50, "0.01"), range(10), ax=Figure().add_subplot())
    >>> ax.figure.savefig("spectrum.png")
    """
    chosen = slice(None) if index is None else index
    if N is not None and not isinstance(source, Recurrence):
        raise ValueError("N is the last row of a Recurrence, but source is none")
    if is_chain := isinstance(source, BirthDeath):
        values = np.atleast_1d(_single(source).eigenvalues(index))
        indices = np.atleast_1d(np.arange(source.N + 1)[chosen])
    elif isinstance(source, Recurrence):
        if source._shape:
            raise ValueError("source has arrays of parameters; draw one recurrence at a time, on the same ax")
        values = np.atleast_1d(source.eigenvalues(N, index))
        size = N + 1 if N is not None else chosen.stop if isinstance(chosen, slice) else np.max(chosen, initial=0) + 1
        indices = np.atleast_1d(np.arange(size)[chosen])
    elif is_array(source) and np.ndim(source) == 1:
        indices = np.atleast_1d(np.arange(len(source))[chosen])
        values = np.asarray(source)[indices].astype(complex)
    else:
        raise TypeError(
            f"source must be a BirthDeath, a Recurrence or a flat sequence of eigenvalues, not {shown(source)}"
        )
    is_complex = values.imag.any()
    if flag(log, "log") and (is_complex or (values.real < 0).any() or not values.any()):
        raise ValueError("a log scale needs real eigenvalues, none negative and some positive")

    ax = axes(ax)
    style = {"linestyle": "none", "marker": "o", "markersize": 4 if len(values) <= 60 else 2, "label": label}
    ax.grid(True, alpha=0.25)
    if is_complex:
        ax.plot(values.real, values.imag, **style)
        ax.set(xlabel="Re λ", ylabel="Im λ")
        return ax
    ax.plot(indices, np.where(values.real > 0, values.real, np.nan) if log else values.real, **style)
    ax.set(
        yscale="log" if log else "linear", ylabel=("relaxation rate" if is_chain else "eigenvalue") + r" $\lambda_k$"
    )
    _count_along(ax.xaxis, "index k")
    return ax


def stationary(chain: BirthDeath, *, log: bool = False, label: str | None = None, ax: "Axes | None" = None) -> "Axes":
    """Draw the stationary law of a chain.

    Parameters
    ----------
    log
        A logarithmic scale, which shows the tails down to 1e-280.
    label
        For a legend.

    Examples
    --------
    >>> import triterm as tt
    >>> from matplotlib.figure import Figure
    >>> ax = tt.plot.stationary(tt.VacillatingVoter(50, "0.01"), ax=Figure().add_subplot())
    >>> ax.figure.savefig("stationary.png")
    """
    law = _visible(_single(chain).stationary(), log)
    ax = axes(ax)
    ax.plot(np.arange(len(law)), law, label=label, **_dots(len(law)))
    _count_along(ax.xaxis, "state n")
    return _finish(ax, "stationary probability", log)


def distribution(chain: BirthDeath, t: Any, start: Any, *, log: bool = False, ax: "Axes | None" = None) -> "Axes":
    """Draw ``P(n, t)`` against ``n``, with one curve for each time. The limit ``t = inf`` is black.

    Parameters
    ----------
    t, start
        As in `BirthDeath.distribution`.
    log
        A logarithmic scale, which shows the tails down to 1e-280.

    Examples
    --------
    >>> import triterm as tt
    >>> from matplotlib.figure import Figure
    >>> ax = tt.plot.distribution(tt.VacillatingVoter(50, "0.01"), [1, 10, "inf"], 25, ax=Figure().add_subplot())
    >>> ax.figure.savefig("curves.png")
    """
    times, doubles = _times(t)
    laws = _visible(_single(chain).distribution(times, start), log)
    ax = axes(ax)
    colours = matplotlib("cm").viridis(np.linspace(0.85, 0.15, np.isfinite(doubles).sum()))
    named = np.linspace(0, len(times) - 1, _MOST_IN_A_LEGEND).round()
    for k, (time, law) in enumerate(zip(doubles, laws, strict=True)):
        style = {"color": colours[k]} if time < math.inf else {"color": "black", "linestyle": "--", "linewidth": 1.2}
        label = f"t = {time:.4g}".replace("inf", "∞") if k in named else None
        ax.plot(np.arange(len(law)), law, label=label, **style, **_dots(len(law)))
    ax.legend(fontsize="small")
    _count_along(ax.xaxis, "state n")
    return _finish(ax, "P(n, t)", log)


def distribution_map(chain: BirthDeath, t: Any, start: Any, *, log: bool = False, ax: "Axes | None" = None) -> "Axes":
    """Draw ``P(n, t)`` as a heat map, with time along x and the state along y.

    The colours reach the largest probability in the later half of the times, so that a sharp start does not
    leave the rest dark. ``ax.collections[-1].set_clim(low, high)`` changes their range.

    Parameters
    ----------
    t
        Finite times. If they are nearer to equal ratios than to equal steps, the time axis is logarithmic.
    start
        As in `BirthDeath.distribution`.
    log
        Logarithmic colours, over 12 decades at most.

    Examples
    --------
    >>> import numpy as np
    >>> import triterm as tt
    >>> from matplotlib.figure import Figure
    >>> times = np.geomspace(0.1, 1000, 100)
    >>> ax = tt.plot.distribution_map(tt.VacillatingVoter(50, "0.01"), times, 25, ax=Figure().add_subplot())
    >>> ax.figure.savefig("map.png")
    """
    times, doubles = _times(t)
    laws = _single(chain).distribution(times, start)
    ax = _time_axis(ax, doubles)
    colours, top = matplotlib("colors"), laws[len(laws) // 2 :].max()
    bottom = min(max(laws.min(), top / 10**_DECADES_OF_COLOUR), top / 10) if flag(log, "log") else 0
    norm = (colours.LogNorm if log else colours.Normalize)(bottom, top)
    early, late = doubles[:-1], doubles[1:]
    between = np.sqrt(early) * np.sqrt(late) if ax.get_xscale() == "log" else early / 2 + late / 2
    edges = np.concatenate([doubles[:1], between, doubles[-1:]]), np.arange(chain.N + 2) - 0.5
    cells = np.maximum(laws.T, _SMALLEST) if log else laws.T
    mesh = ax.pcolormesh(*edges, cells, norm=norm, cmap="magma", rasterized=True)
    extend = ("neither", "min", "max", "both")[int(laws.min() < bottom) + 2 * int(laws.max() > top)]
    ax.figure.colorbar(mesh, ax=ax, label="P(n, t)", extend=extend, pad=0.02)
    _count_along(ax.yaxis, "state n")
    return ax


def first_passage(
    chain: BirthDeath,
    t: Any,
    start: Any,
    target: Any,
    *,
    density: bool = False,
    log: bool = False,
    label: str | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw the probability of having reached a target, against time.

    Parameters
    ----------
    t
        As in `distribution_map`.
    start, target
        As in `BirthDeath.first_passage_cdf`.
    density
        Draw the density of the passage time instead.
    log
        A logarithmic scale, which shows the tails down to 1e-280.
    label
        For a legend.

    Examples
    --------
    >>> import triterm as tt
    >>> from matplotlib.figure import Figure
    >>> ax = tt.plot.first_passage(tt.BirthDeath(1, 1, N=10), range(100), 3, [0, 10], ax=Figure().add_subplot())
    >>> ax.figure.savefig("passage.png")
    """
    times, doubles = _times(t)
    law = _single(chain).first_passage_pdf if flag(density, "density") else _single(chain).first_passage_cdf
    values = _visible(law(times, start, target), log)
    ax = _time_axis(ax, doubles)
    ax.plot(doubles, values, label=label)
    return _finish(ax, "density of the passage time" if density else "probability of passage by t", log)
