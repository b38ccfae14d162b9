"""The one writer of results: any number of index columns, then a real or complex value, in any arithmetic."""

import csv
import itertools
import json
import math
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from flint import acb

from triterm.arithmetic.gaussian import Gaussian
from triterm.arithmetic.progress import report
from triterm.cli.decimals import ball_text

FORMAT_VERSION = 1
_ROWS_AT_A_TIME = 4096

Cell = int | float | str
Blocks = Iterator[list[list[Cell]]]


@dataclass(frozen=True)
class Table:
    """A result of the library, with a name and labels for each of its axes."""

    axes: Mapping[str, Sequence[Cell]]
    result: Any  # As the library returned it: under error=True, the pair (values, errors).
    extra: Mapping[str, Any] = field(default_factory=dict)  # Further columns, each shaped as the values.


def write(table: Table, style: str, digits: int | None, exact: bool, error: bool) -> None:
    """Write one row for each value to standard output."""
    values, extra = table.result, dict(table.extra)
    if error:
        values, errors = values
        extra = {"error": errors, **extra}
    values = np.ravel(np.asarray(values, dtype=object if digits or exact else None))
    is_complex = values.dtype.kind == "c" or any(isinstance(value, acb | Gaussian) for value in values[:1])
    columns = [*table.axes, *(["real", "imag"] if is_complex else ["value"]), *(["radius"] if digits else []), *extra]
    others = [np.ravel(column) for column in extra.values()]

    def cells(value: Any) -> Sequence[Cell]:
        parts = [value.real, value.imag] if is_complex else [value]
        return ball_text(parts, digits) if digits else [str(part) for part in parts] if exact else parts

    def blocks() -> Blocks:
        labels = _grid(list(table.axes.values()))
        for start in range(0, len(values), _ROWS_AT_A_TIME):
            block = (column[start : start + _ROWS_AT_A_TIME].tolist() for column in (values, *others))
            yield [[*next(labels), *cells(value), *rest] for value, *rest in zip(*block, strict=True)]
            report("writing", min(start + _ROWS_AT_A_TIME, len(values)), len(values))

    about = {"arithmetic": "ball", "digits": digits} if digits else {"arithmetic": "exact" if exact else "float"}
    WRITERS[style](columns, blocks(), about)


def _grid(axes: Sequence[Sequence[Cell]]) -> Iterator[tuple[Cell, ...]]:
    """As itertools.product, which would hold every label of a long range in memory."""
    if not axes:
        return iter([()])
    return ((*outer, label) for outer in _grid(axes[:-1]) for label in axes[-1])


def _write_aligned(columns: list[str], blocks: Blocks, about: dict[str, Any]) -> None:
    widths = [0] * (len(columns) - 1)  # They only grow, so that a long table need not be held in memory.
    first: list[list[Cell]] = [[*columns], *next(blocks, [])]
    for block in itertools.chain([first], blocks):
        rows = [[str(cell) for cell in row] for row in block]
        widths = [max(width, *(len(row[k]) for row in rows)) for k, width in enumerate(widths)]
        sys.stdout.writelines("  ".join([*map(str.ljust, row, widths), row[-1]]) + "\n" for row in rows)


def _write_csv(columns: list[str], blocks: Blocks, about: dict[str, Any]) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(columns)
    for block in blocks:
        writer.writerows(block)


def _write_json(columns: list[str], blocks: Blocks, about: dict[str, Any]) -> None:
    head = json.dumps({"format_version": FORMAT_VERSION, **about, "columns": columns})
    sys.stdout.write(head.removesuffix("}") + ', "rows": [')
    separator = "\n  "
    for row in itertools.chain.from_iterable(blocks):
        strict = (str(cell) if isinstance(cell, float) and not math.isfinite(cell) else cell for cell in row)
        sys.stdout.write(separator + json.dumps(dict(zip(columns, strict, strict=True))))
        separator = ",\n  "
    sys.stdout.write("\n]}\n")


WRITERS: dict[str, Callable[[list[str], Blocks, dict[str, Any]], None]] = {
    "table": _write_aligned,
    "csv": _write_csv,
    "json": _write_json,
}
