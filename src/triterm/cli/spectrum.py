"""The command ``spectrum``, for a chain or for any recurrence."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import click

from triterm import BirthDeath, Recurrence, plot
from triterm.arithmetic.limits import integer, require_memory
from triterm.cli.options import LOG, Keywords, Subject, group_on, option, split
from triterm.cli.subjects import MODELS, RECURRENCE
from triterm.cli.tables import Table


@dataclass(frozen=True)
class _Matrix:
    """A recurrence in the rows 0..N, or in all of them if N is None."""

    recurrence: Recurrence
    N: int | None

    @property
    def eigenvalues(self) -> Callable[..., Any]:
        return functools.partial(self.recurrence.eigenvalues, self.N)


def _matrix(N: int | None, Q: Any, **others: Any) -> _Matrix:
    last = len(Q) - 1 if N is None and isinstance(Q, list) else N
    return _Matrix(Recurrence(Q=Q, **others), last if last is None else integer(last, "N"))


_MATRIX = Subject(
    "recurrence",
    "Any three-term recurrence, finite or infinite.",
    _matrix,
    [
        *RECURRENCE.options,
        option("-N", "--N", type=int, help="The last row.  [default: that of a list -Q, or else none]"),
    ],
)


def _draw(source: BirthDeath | _Matrix, ax: Any, first: int | None, index: str | None, log: bool) -> None:
    chosen = _chosen(source.N, first, index)
    if isinstance(source, BirthDeath):
        plot.spectrum(source, chosen, log=log, ax=ax)
    else:
        plot.spectrum(source.recurrence, chosen, N=source.N, log=log, ax=ax)


@group_on(
    [*MODELS, _MATRIX],
    option("--first", type=click.IntRange(1), metavar="K", help="Only the first K, from index 0."),
    option("--index", metavar="LIST", help="Only these: 1, or 0,5,-1, or 10:20. Negative ones count from the end."),
    LOG,
    draw=_draw,
)
def spectrum(source: BirthDeath | _Matrix, keywords: Keywords, first: int | None, index: str | None) -> Table:
    """Relaxation rates of a chain, or eigenvalues of a recurrence.

    They are those of minus the generator, or of tridiag(-P, Q, -R), ascending: by real part, then by imaginary part.
    """
    chosen = _chosen(source.N, first, index)
    return Table({"index": chosen}, source.eigenvalues(index=chosen, **keywords))


def _chosen(N: int | None, first: int | None, index: str | None) -> Sequence[int]:
    if first is not None and index is not None:
        raise click.UsageError("give only one of --first and --index")
    if index is not None:
        return [k for item in split(index) for k in _select(N, item)]
    if N is not None:
        return range(N + 1)[:first]
    if first is None:
        raise click.UsageError("without -N the spectrum is infinite, so give --first or --index")
    return range(first)


def _select(N: int | None, item: str) -> range:
    """Read one of Python's indices or slices."""
    try:
        ends = [int(end) if end.strip() or ":" not in item else None for end in item.split(":")]
        part = slice(*ends) if len(ends) > 1 else slice(int(item), int(item) + 1 or None)
        if N is None and (part.stop is None or any(end is not None and end < 0 for end in ends)):
            raise click.UsageError(f"--index {item} counts from the end, but without -N there is none")
        chosen = range((part.stop or 0) if N is None else N + 1)[part]
    except (ValueError, TypeError):
        raise click.UsageError(f"--index takes integers and slices such as 10:20, not {item!r}") from None
    if not chosen and len(ends) == 1:
        raise click.UsageError(f"--index {item} is outside 0..{N}")
    require_memory(80 * ((chosen.stop - chosen.start) // chosen.step), "so many eigenvalues")
    return chosen
