"""The command ``terms``."""

import click

from triterm import Recurrence
from triterm.cli.options import Keywords, command_on, option, split
from triterm.cli.subjects import RECURRENCE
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
    if n is None and index is None:
        raise click.UsageError("give -n COUNT for the first terms, or --index I for one")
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
