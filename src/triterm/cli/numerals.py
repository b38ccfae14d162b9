"""The numbers in a table, exactly, with a decimal point or a decimal comma."""

import re
from collections.abc import Iterable
from typing import Any

from flint import fmpq

from triterm.arithmetic.errors import shown
from triterm.arithmetic.inputs import scalar

MARKS = {"point": ".", "comma": ","}
_OTHER = {".": ",", ",": "."}
_SPELLINGS = str.maketrans("−–\u00a0\u202f\u2009’dDE０１２３４５６７８９．", "--   'eee0123456789.")
# Most cells: short decimals with one reading, which need neither the parser nor its limits.
_PLAIN = re.compile(r"(?![1-9]\d{0,2}[.,]\d{3}$)(\d{1,99})([.,])(\d{1,99})(?:[eE]([-+]?\d{1,3}))?", re.ASCII)
_FRACTION = re.compile(r"[-+]?[0-9]+ ?/ ?0*[1-9][0-9]*")


def _pattern(mark: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<group>[{_OTHER[mark]} '])\d{{3}}(?:(?P=group)\d{{3}})*(?![\d{_OTHER[mark]}]*e)"
    return re.compile(rf"[-+]?(?=[{mark}]?\d)(?:\d*|{grouped})(?:[{mark}]\d*)?(?:e[-+]?\d+)?", re.ASCII)


_PATTERNS = {mark: _pattern(mark) for mark in _OTHER}


def _readings(text: str) -> dict[str, re.Match[str]]:
    """The decimal marks under which the text is a number."""
    return {mark: match for mark, pattern in _PATTERNS.items() if (match := pattern.fullmatch(text))}


class Numerals:
    """Reads the cells of one table. Only a number such as 1,250 has two readings; the other cells may settle which."""

    def __init__(self, cells: Iterable[str], separator: str, decimal: str | None) -> None:
        self.given = MARKS[decimal] if decimal else None
        self.marks: set[str] = set()  # Those that some cell proves to be a decimal mark.
        self.groups: set[str] = set()  # Those that some cell proves to separate thousands.
        for cell in cells:
            if plain := _PLAIN.fullmatch(cell):
                self.marks.add(plain[2])
            elif ("," in cell or "." in cell) and len(readings := _readings(cell.translate(_SPELLINGS))) == 1:
                ((mark, match),) = readings.items()
                self.marks.add(mark)
                self.groups.add(match["group"])
        if not self.marks:  # Spreadsheets separate by semicolons where the comma is the decimal mark.
            self.marks.add("," if separator == ";" else ".")

    def value(self, cell: str) -> Any:
        if cell.isascii() and cell.isdigit() and len(cell) < 19:
            return int(cell)
        if (plain := _PLAIN.fullmatch(cell)) and self.given in (None, plain[2]):
            digits, power = int(plain[1] + plain[3]), int(plain[4] or 0) - len(plain[3])
            return fmpq(digits * 10 ** max(power, 0), 10 ** max(-power, 0))
        text = cell.translate(_SPELLINGS)
        if _FRACTION.fullmatch(text):
            return scalar(text)
        readings = _readings(text)
        if not readings:
            raise ValueError(f"{shown(cell)} is not a number")
        if self.given and self.given not in readings:
            raise ValueError(f"{shown(cell)} does not have the decimal mark that --decimal names")
        doubtful = len(readings) == 2 and ("," in text or "." in text)
        mark = self.given or (self._settle(cell) if doubtful else next(iter(readings)))
        return scalar(text.replace(readings[mark]["group"] or " ", "").replace(mark, "."))

    def _settle(self, cell: str) -> str:
        sign = "," if "," in cell else "."
        if self.marks == {sign}:
            return sign
        if self.marks == {_OTHER[sign]} and sign in self.groups:
            return _OTHER[sign]
        raise ValueError(
            f"{shown(cell)} is ambiguous, as {sign!r} may mark decimals or thousands; "
            "give --decimal point or --decimal comma"
        )
