"""The one reader of text tables: any delimiter, decimal points or commas, titles, headers and comments."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from momtens_gui.core import limits
from momtens_gui.core.errors import InputError
from momtens_gui.io.values import as_number

_COMMENT = re.compile(r"^[\s\"]*(#|!|%|//|\*|sep=.\s*$)|\s(#|!|//)")
_BRACKETED_UNIT = re.compile(r"\s*[(\[]([^)\]]*)[)\]]")
_DECIMAL_COMMA = re.compile(r"[^,]*\d,\d[^,]*")
_NUMERAL = re.compile(r"\W?\d")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,]\d{3})+")
_SPREADSHEET_ERROR = re.compile(r"#(?=DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!)")
_LONGEST_LINE = 20_000


@dataclass(frozen=True)
class Row:
    """The cells of one line. An empty cell keeps its place."""

    name: str
    line: int
    cells: tuple[str, ...]

    def error(self, cause: str) -> InputError:
        """An error that names the file and the line. `cause` ends with the remedy."""
        return InputError(f"{self.name}, line {self.line}: {cause}")

    def text(self, index: int | None) -> str:
        return self.cells[index] if index is not None and index < len(self.cells) else ""

    def optional(self, index: int | None) -> float | None:
        return as_number(self.text(index))

    def number(self, index: int, what: str) -> float:
        if (value := self.optional(index)) is None:
            found = f"'{self.text(index)[:30]}' is not a number" if self.text(index) else "there is no value"
            raise self.error(f"{found} for the {what}. Correct the line, or begin it with # to leave it out.")
        return value

    @property
    def is_data(self) -> bool:
        """Whether the line is mostly numbers, unlike a title or a header."""
        numeric = [as_number(cell) is not None for cell in self.cells if cell]
        return 2 * sum(numeric) >= len(numeric) and any(numeric) and (numeric[0] or sum(numeric) > 1)


@dataclass(frozen=True)
class Table:
    """`columns` gives the position of each column that a header names, and `headings` its text in lower case."""

    rows: tuple[Row, ...]
    columns: Mapping[str, int]
    headings: Mapping[str, str]

    def unit(self, column: str) -> str:
        """The last word of a column's heading, as in depth_km or depth (km)."""
        return re.split(r"[_ ]", self.headings.get(column, ""))[-1]


def read_table(text: str, name: str, known: Mapping[str, str], needed: int = 2) -> Table:
    """The rows of a table. `known` maps each column to a pattern for the start of its heading.

    A line above the data, comment or not, is the header if it names `needed` columns.
    """
    limits.require_at_most(text.count("\n"), limits.TABLE_LINES, f"Lines in {name}", "Check that it is the right file.")
    lines = text.split("\n")
    if any(len(line) > _LONGEST_LINE or "\0" in line for line in lines):
        raise InputError(f"{name} is not a text table. Save it as plain text or CSV.")
    bare = [_COMMENT.split(_SPREADSHEET_ERROR.sub("", line), 1)[0] for line in lines]
    delimiter = _delimiter([line for line in bare if re.search(r"\d", line)])
    split = _without_thousands([_cells(line, delimiter) for line in bare])
    rows = [Row(name, number, cells) for number, cells in enumerate(split, 1) if cells]
    start = next((row.line for row in rows if row.is_data and len(row.cells) > 1), len(lines) + 1)
    header_line, columns, headings = _header(lines[: start - 1], delimiter, known, needed)
    if columns:
        # Between the header and the numbers there may be a line of units, or rows that are mostly text.
        below = (row.line for row in rows if row.line > header_line and any(map(_NUMERAL.match, row.cells)))
        start = next(below, start)
    # A lone number above the data may count the rows. Headers that come again further down are dropped.
    above = {row.cells for row in rows if row.line < start and not (row.is_data and len(row.cells) == 1)}
    kept = [row for row in rows if row.cells not in above]
    while kept and not re.search(r"\d", "".join(kept[-1].cells)):
        kept.pop()
    return Table(tuple(kept), columns, headings)


def _is_number(cell: str) -> bool:
    return as_number(cell) is not None


def _without_thousands(lines: list[tuple[str, ...]]) -> list[tuple[str, ...]]:
    """Where numbers have both points and commas, the rarer mark groups thousands if it always stands so."""
    marked = {mark: [cell for cells in lines for cell in cells if mark in cell and _is_number(cell)] for mark in ",."}
    rare, common = sorted(marked, key=lambda mark: len(marked[mark]))
    if not marked[rare] or not all(_THOUSANDS.fullmatch(cell) for cell in marked[rare] if common not in cell):
        return lines
    return [tuple(cell.replace(rare, "") if _is_number(cell) else cell for cell in cells) for cells in lines]


def _delimiter(lines: list[str]) -> str | None:
    """What most lines are divided by. None stands for blanks."""
    votes = Counter(_line_delimiter(line.strip(" ")) for line in lines if len(re.findall(r"[^\s|;,]+", line)) > 1)
    delimiter = max(votes, key=lambda mark: (votes[mark], mark is not None), default=None)
    if delimiter == "\t":
        # Tabs that only align the columns are blanks.
        widths = {line.count("\t") for line in lines if "\t" in line}
        shared_cell = any(re.search(r"(^|\t) *[-+\d.,]+ +[-+\d.,]+ *(\t|$| [-+\d])", line) for line in lines)
        doubled = all("\t\t" in line or line.startswith("\t") for line in lines if "\t" in line)
        return None if len(widths) > 1 or shared_cell or doubled else delimiter
    return delimiter


def _line_delimiter(line: str) -> str | None:
    if mark := next((mark for mark in "|;\t" if mark in line), None):
        return mark
    words = line.split()
    decimal = len(words) > 1 and all(
        _DECIMAL_COMMA.fullmatch(word) and _is_number(word) for word in words if "," in word
    )
    return "," if "," in line and not decimal else None


def _cells(line: str, delimiter: str | None) -> tuple[str, ...]:
    if delimiter is None or delimiter not in line:
        cells = line.split()
    else:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    cells = [cell.strip().strip("\"'").strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return tuple(cells)


def _header(
    lines: list[str], delimiter: str | None, known: Mapping[str, str], needed: int
) -> tuple[int, dict[str, int], dict[str, str]]:
    """The last line that names enough columns: its number, their positions and their headings."""
    for number in range(len(lines), 0, -1):
        line = _BRACKETED_UNIT.sub(r"_\1", re.sub(r"^\s*[#!%/*]+", "", lines[number - 1]).lower())
        if delimiter is None:
            line = re.sub(r"take[ -]?off([ -]angle)?", "takeoff", line).replace("phase vel", "vel")
        cells = _cells(line.replace(",", " ") if delimiter is None else line, delimiter)
        columns: dict[str, int] = {}
        for index, cell in enumerate(cells):
            if column := next((c for c, start in known.items() if c not in columns and re.match(start, cell)), None):
                columns[column] = index
        # A sentence that happens to hold the words is no header.
        if len(columns) >= needed and (delimiter is not None or _fits(cells, columns)):
            return number, columns, {column: cells[index] for column, index in columns.items()}
    return 0, {}, {}


def _fits(cells: tuple[str, ...], columns: Mapping[str, int]) -> bool:
    prose = {"and", "of", "the", "in", "for", "from", "with", "is", "are", "km", "km/s", "m", "m/s", "s", "deg"}
    return 2 * len(columns) >= len(cells) and not any(cell in prose or cell.endswith(":") for cell in cells)
