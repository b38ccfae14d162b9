"""Text tables as people and spreadsheets save them: the encoding, the header, the separator and the cells."""

import codecs
import csv
import itertools
import re
import sys
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

from triterm.arithmetic.errors import shown
from triterm.arithmetic.limits import require_memory

MAX_BYTES = 10**9
_BYTES_A_LINE = 600
_LINES_ABOVE_THE_DATA = 10_000
_MARKS = {  # UTF-32 comes first, as its little-endian mark starts with that of UTF-16.
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_PACKED = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"\xfd7zXZ", b"%PDF", b"\x93NUMPY")
_INVISIBLE = re.compile("[\ufeff\u00ad\u200b-\u200f\u2060\x1a]")
_COMMENT = re.compile(r'\s*"?#(?!N/[AV]|NV\b|[A-Z/0]+[!?]|#+\s*[,;\t]\s*\d)')  # #N/A and #DIV/0! are failed cells.
_RULE = re.compile(r"[\s|+:]*[-=]{3}[-=\s|+:]*|```\w*\s*")
_UNIT = re.compile(r"[(\[]?(1?/ ?[^\W\d]+|per [^\W\d]+|[^\W\d]+\^?(-1|⁻¹)|[km]?Hz|units?|-|)[)\]]?", re.IGNORECASE)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}( \d{3})+([.,]\d*)?")
_DECORATION = re.compile(r"\s*(\([^()]*\)|\[[^][]*\])|[ _.-]?rates?\b|\brates?[ _.-]", re.IGNORECASE)
_NUMERIC = re.compile(r"[-+]?[.,]?\d[\d.,eE+/-]*")
_QUOTES = "\"'“”„‘’"


class LineError(ValueError):
    def __init__(self, line: int, cause: str) -> None:
        super().__init__(f"line {line}: {cause}")


def read_text(path: str) -> str:
    """The text of a file, or of standard input for "-", with every line ended by a line feed."""
    if path == "-":
        return _decode(_read(sys.stdin.buffer))
    with open(path, "rb") as file:
        _require_size(Path(path).stat().st_size)
        return _decode(_read(file))


def _require_size(size: int) -> None:
    if size > MAX_BYTES:
        raise ValueError("the table is above the limit of 1 GB")


def _read(stream: BinaryIO) -> bytearray:
    data = bytearray()
    while block := stream.read(2**20):
        data += block
        _require_size(len(data))
    return data


def _encoding(data: bytearray) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:4096].rstrip(b"\0")
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) / 8, 4 * min(even, odd)):  # In UTF-16 an ASCII character has one zero byte.
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _decode(data: bytearray) -> str:
    if data.startswith(_PACKED):
        raise ValueError("this is a workbook or a packed file, not text; save the table as CSV")
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise ValueError(f"the file starts as {encoding.upper()}, but is cut short or damaged") from None
        # Names and numbers are ASCII, on which code pages agree, so the choice changes only titles and notes.
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")
    text = _INVISIBLE.sub("", text.rstrip("\0"))
    if "\0" in text:
        raise ValueError("this is not a text file; save the table as CSV")
    text = re.sub("\r+\n|[\r\x85\u2028]", "\n", text) if "\n" in text else text.replace("\r", "\n")
    require_memory(_BYTES_A_LINE * text.count("\n"), "the table")
    return text


def _lines(text: str) -> Iterator[str]:
    return (match[0] for match in re.finditer(".*\n|.+", text))


def _records(lines: Iterable[str], separator: str) -> Any:
    if separator == " ":
        lines = (" ".join(line.split()) for line in lines)
    else:  # The csv module allows no padding after a closing quote.
        padding = re.compile(rf'" +(?=[{separator}]|$)')
        lines = (padding.sub('"', line) if '" ' in line else line for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)


def _cells(line: str, separator: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(_records([line], separator), [])]
    except csv.Error:
        return []


@dataclass(frozen=True)
class Header:
    line: int
    separator: str
    cells: list[str]
    keys: list[str | None]  # For each cell, the known column that it names.

    @classmethod
    def of(cls, line: int, text: str, separator: str, names: Mapping[str, str]) -> "Header":
        text = unicodedata.normalize("NFKC", text).lstrip("#%")
        cells = _cells(_DECORATION.sub("", text), separator)
        while cells and not cells[-1]:  # A cell under no name may be half of a number with a decimal comma.
            cells.pop()
        return cls(line, separator, cells, [names.get(cell.strip(_QUOTES + "#*: ").casefold()) for cell in cells])

    def heads(self, text: str) -> bool:
        """Whether the line is plainly a row of this table."""
        cells = _cells(text, self.separator)
        known = [cell for key, cell in zip(self.keys, cells, strict=False) if key]
        return len(known) > 1 and all(map(_NUMERIC.fullmatch, known))


def find_header(text: str, names: Mapping[str, str], needed: set[str]) -> Header | None:
    """The last line above the data that names the needed columns. A title may name them too, as a sentence."""
    header = None
    for line, content in enumerate(itertools.islice(_lines(text), _LINES_ABOVE_THE_DATA), 1):
        if len(content) > csv.field_size_limit():
            continue
        if header and header.heads(content):
            break
        readings = (Header.of(line, content, separator, names) for separator in "\t;,| ")
        found = next((reading for reading in readings if needed <= set(reading.keys)), None)
        if found and not (header and _COMMENT.match(content) and None in found.keys):
            header = found
    if header:
        for key in set(names.values()):
            if len(same := [cell for cell, its in zip(header.cells, header.keys, strict=True) if its == key]) > 1:
                raise LineError(header.line, f"the columns {same[0]!r} and {same[1]!r} both give {key}; keep one")
    return header


def rows(text: str, header: Header) -> Iterator[tuple[int, list[str]]]:
    """The line and the cells of each row below the header, without empty rows, comments, rules and units."""
    below = itertools.islice(_lines(text), header.line, None)
    lines = ("\n" if _COMMENT.match(line) or _RULE.fullmatch(line) else line for line in below)
    reader, line = _records(lines, header.separator), header.line + 1
    try:
        for record in reader:
            cells = [cell.strip() for cell in record]
            if any(cells) and not (line == header.line + 1 and _holds_units(cells, header)):
                yield line, cells if len(cells) == len(header.cells) else _fitted(cells, header, line)
            line = header.line + reader.line_num + 1
    except csv.Error as problem:
        raise LineError(line, f"a quote is misplaced or never closed, or a cell is too long ({problem})") from None


def _holds_units(cells: list[str], header: Header) -> bool:
    """Two dashes alone may be the missing rates of state 0. A third, in place of the state, shows that they are not."""
    known = [cell for key, cell in zip(header.keys, cells, strict=False) if key]
    return all(map(_UNIT.fullmatch, known)) and (known.count("-") > 2 or any(cell.strip("-") for cell in known))


def _fitted(cells: list[str], header: Header, line: int) -> list[str]:
    """A row of another length than the header, where its columns are not in doubt."""
    width, named = len(header.cells), sum(map(bool, header.cells))
    if header.separator == "\t":  # Typed by hand, with as many tabs or spaces as line the columns up.
        words = " ".join(cells).split()
        if len(words) == named and not any(map(_THOUSANDS.fullmatch, cells)):
            return [words.pop(0) if name else "" for name in header.cells]
    if not any(cells[width:]) and header.separator != " ":
        return (cells + [""] * width)[:width]
    advice = "; decimal commas need quotes, or semicolons between the cells" * (header.separator == ",")
    row = shown(header.separator.join(cells))
    raise LineError(line, f"{row} has {len(cells)} cells, but the header on line {header.line} has {width}{advice}")
