"""The commands. Each calls the library once and labels the result."""

from collections.abc import Sequence
from typing import Any

import click

from triterm import BirthDeath, Recurrence, plot
from triterm.cli.options import LOG, Keywords, command_on, group_on, option, split
from triterm.cli.subjects import MODELS, RECURRENCE
from triterm.cli.tables import Table


@command_on(
    RECURRENCE,
    option("-n", type=click.IntRange(0), metavar="COUNT", help="Print C_0 .. C_{n-1}."),
    option("--index", type=click.IntRange(0), metavar="I", help="Print C_I alone."),
    option("--initial", metavar="C0,C1", help="Start from these two terms instead."),
    option("--scaled", is_flag=True, help="Print each term as value x 2^exponent, beyond the range of doubles."),
)
def terms(
    recurrence: Recurrence, keywords: Keywords, n: int | None, index: int | None, initial: str | None, scaled: bool
) -> Table:
    """The terms of a three-term recurrence.

    R_j C_{j+1} - Q_j C_j + P_j C_{j-1} = 0, with C_{-1} = 0 and C_0 = 1. In an expression, 2j is twice the index, and
    the imaginary unit is i.
    """
    if initial is not None:
        keywords["initial"] = tuple(split(initial))
    if index is not None and n is None and not scaled:
        return Table({"index": [index]}, recurrence.term(index, **keywords))
    if n is None or index is not None:
        raise click.UsageError("give either -n, with or without --scaled, or --index")
    if not scaled:
        return Table({"index": range(n)}, recurrence.terms(n, **keywords))
    result = recurrence.terms(n, scaled=True, **keywords)
    if "error" in keywords:
        (mantissas, exponents), errors = result
        return Table({"index": range(n)}, (mantissas, errors), {"exponent": exponents})
    mantissas, exponents = result
    return Table({"index": range(n)}, mantissas, {"exponent": exponents})


def _draw_spectrum(chain: BirthDeath, ax: Any, first: int | None, index: str | None, log: bool) -> None:
    plot.spectrum(chain, _chosen(chain, first, index), log=log, ax=ax)


@group_on(
    MODELS,
    option("--first", type=click.IntRange(1), metavar="K", help="Only the K smallest, the zero included."),
    option("--index", metavar="LIST", help="Only these: 1, or 0,5,-1, or 10:20. Negative ones count from the end."),
    LOG,
    draw=_draw_spectrum,
)
def spectrum(chain: BirthDeath, keywords: Keywords, first: int | None, index: str | None) -> Table:
    """The relaxation rates of a birth-death chain.

    They are the eigenvalues of minus its generator, ascending from 0.
    """
    chosen = _chosen(chain, first, index)
    return Table({"index": chosen}, chain.eigenvalues(index=chosen, **keywords))


def _chosen(chain: BirthDeath, first: int | None, index: str | None) -> Sequence[int]:
    if first is not None and index is not None:
        raise click.UsageError("give only one of --first and --index")
    every = range(chain.N + 1)
    return every[:first] if index is None else _select(every, index)


def _select(every: range, text: str) -> Sequence[int]:
    """Read a list of Python's indices and slices."""
    chosen: list[int] = []
    for item in split(text):
        try:
            if ":" in item:
                chosen += every[slice(*(int(end) if end.strip() else None for end in item.split(":")))]
            else:
                chosen.append(every[int(item)])
        except IndexError:
            raise click.UsageError(f"--index {item} is outside 0..{every[-1]}") from None
        except (ValueError, TypeError):
            raise click.UsageError(f"--index takes integers and slices such as 10:20, not {item!r}") from None
    return chosen
