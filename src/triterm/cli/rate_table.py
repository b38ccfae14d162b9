"""The model ``table``: a chain from a file with a row of rates for each state."""

from typing import Any

from triterm import BirthDeath
from triterm.arithmetic.errors import shown
from triterm.arithmetic.progress import report
from triterm.cli.numerals import Numerals
from triterm.cli.sheets import Header, LineError, find_header, read_text, rows

_NAMES = {
    **dict.fromkeys(("up", "birth", "births"), "up"),
    **dict.fromkeys(("down", "death", "deaths"), "down"),
    **dict.fromkeys(("n", "state", "states", "state n"), "the state"),
}
_ROWS_A_REPORT = 4096

Row = tuple[int, list[str]]


def read_chain(file: str, decimal: str | None = None) -> BirthDeath:
    """The chain of a table with the columns up and down, and perhaps n. The file "-" is standard input."""
    name = "standard input" if file == "-" else file
    try:
        return BirthDeath(*_rates(read_text(file), decimal))
    except OSError as problem:
        raise ValueError(f"{name}: {problem.strerror}") from None
    except ValueError as problem:
        raise ValueError(f"{name}{',' if isinstance(problem, LineError) else ':'} {problem}") from None


def _rates(text: str, decimal: str | None) -> tuple[list[Any], list[Any]]:
    header = find_header(text, _NAMES, {"up", "down"})
    if header is None:
        raise _no_header(text)
    table = list(rows(text, header))
    if not table:
        raise LineError(header.line, "there are no rows below the header")
    columns = {key: k for k, key in enumerate(header.keys) if key}
    numerals = Numerals((cells[k] for _, cells in table for k in columns.values()), header.separator, decimal)

    by_state: dict[int, tuple[int, Any, Any]] = {}
    for position, (line, cells) in enumerate(table):
        values = {key: _value(cells[k], key, line, numerals) for key, k in columns.items()}
        state = int(values.get("the state", position))
        if state in by_state:
            raise LineError(line, f"state {state} is already on line {by_state[state][0]}")
        by_state[state] = line, values["up"], values["down"]
        if position % _ROWS_A_REPORT == 0:
            report("reading", position, len(table))
    if "the state" not in columns:
        _require_order(table, header)

    N = len(table) - 1
    for n in range(N + 1):
        if n not in by_state:
            above = min(state for state in by_state if state > n)
            cause = f"this is state {above}, but state {n} is missing; every state from 0 up needs a row"
            raise LineError(by_state[above][0], cause)
    lines, up, down = zip(*(by_state[n] for n in range(N + 1)), strict=True)
    for key, rate, n, end in (("down", down, 0, "first"), ("up", up, N, "last")):
        if rate[n] != 0:
            raise LineError(lines[n], f"{key} must be 0 at the {end} state, {n}, as the chain ends there")
    return list(up), list(down)


def _no_header(text: str) -> ValueError:
    if not text.strip():
        return ValueError("the table is empty")
    for found, absent in (("up", "down (or death)"), ("down", "up (or birth)")):
        if header := find_header(text, _NAMES, {found}):
            return LineError(header.line, f"the header has no column {absent}")
    line = text.count("\n", 0, len(text) - len(text.lstrip())) + 1
    return LineError(line, "no header here or below names the columns up and down (or birth and death)")


def _value(cell: str, key: str, line: int, numerals: Numerals) -> Any:
    if not cell:
        raise LineError(line, f"{key} is empty" + "; write 0 for no rate" * (key != "the state"))
    try:
        value = numerals.value(cell)
    except ValueError as problem:
        raise LineError(line, f"{key}: {problem}") from None
    if value < 0:
        raise LineError(line, f"{key} is negative: {shown(cell)}")
    if key == "the state" and (value.denominator != 1 or value >= 2**53):
        raise LineError(line, f"the state must be a whole number from 0 to N, not {shown(cell)}")
    return value


def _require_order(table: list[Row], header: Header) -> None:
    """Without a column n the rows are the states in order. Refuse if another column numbers them otherwise."""
    for k in (k for k, key in enumerate(header.keys) if key is None):
        if all(cells[k].isdecimal() and len(cells[k]) < 19 for _, cells in table):
            numbers = [int(cells[k]) for _, cells in table]
            in_order = list(range(min(numbers), min(numbers) + len(numbers)))
            if numbers != in_order and sorted(numbers) == in_order:
                line = next(line for (line, _), a, b in zip(table, numbers, in_order, strict=True) if a != b)
                cause = f"column {k + 1} ({header.cells[k]!r}) numbers the rows in another order"
                raise LineError(line, f"{cause}; name it n if it is the state, and else remove it")
