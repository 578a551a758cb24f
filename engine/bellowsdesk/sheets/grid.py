"""One sheet's cells."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from bellowsdesk.errors import Code, InputError, Problem
from bellowsdesk.sheets.allowance import CELLS, COPIED, ROWS, Allowance, too_large

# The last row is Excel's.
LAST_ROW, MAX_COLUMNS = 1_048_576, 500

Cell = str | float | None
# First row, first column, last row, last column, counted from 0.
Merge = tuple[int, int, int, int]

_UNSEEN = re.compile("\x1b\\[[0-9;]*m|[\x00-\x08\x0b-\x1f\x7f\u200b\u200e\u200f\ufeff]")


@dataclass(frozen=True)
class Unreadable:
    """A cell whose value cannot be known."""

    cause: str


NO_RESULT = Unreadable("this formula has no result; open the file in a spreadsheet and save it")
STRUCK, IS_STRUCK = "[struck out: ", "is struck out; delete it, or take the line away"
COMMENTS = (
    "The sheet may have comments on its cells. They were not read. Open the file to look at them."
)


@dataclass
class Grid:
    """`rows` holds the rows that are not empty, by the number that a spreadsheet shows."""

    name: str = ""
    rows: dict[int, list[Cell]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    # Text split at a separator, where one too many moves the cells after it.
    separated: bool = False
    # A hidden sheet has only its name.
    visible: bool = True
    # Rows that are hidden or filtered out. They are not in `rows`.
    hidden_rows: dict[int, list[Cell]] = field(default_factory=dict)
    # Counted from 0. Their cells are in `rows`, as one of them may be a requirement.
    hidden_columns: set[int] = field(default_factory=set)
    # Why the sheet cannot be used. That is no fault in a sheet that nobody wants.
    fault: Problem | None = None
    # Shared by all the sheets of a file.
    allowance: Allowance = field(default_factory=Allowance, compare=False, repr=False)
    _to_hide: list[int] = field(default_factory=list)

    def add(self, number: int, cells: Sequence[Cell]) -> None:
        # Nearly every cell is printable, and a call for each would cost a tenth of a large import.
        row = [
            ((cell.strip() or None) if cell.isprintable() else _cleaned(cell))
            if isinstance(cell, str)
            else cell
            for cell in cells
        ]
        while row and row[-1] is None:
            row.pop()
        if row:
            check_row(number)
            if len(row) > MAX_COLUMNS:
                raise too_large(f"has more than the limit of {MAX_COLUMNS} columns")
            self.allowance.spend(ROWS)
            self.allowance.spend(CELLS, len(row))
            self.rows[number] = row

    def place(self, number: int, cells: Mapping[int, Cell | Unreadable], hidden: bool) -> None:
        """Add a workbook's row, whose cells are by column from 0. Call `finish` after the last."""
        row: list[Cell] = []
        for column, cell in cells.items():
            if cell is None or (isinstance(cell, str) and not cell.strip()):
                continue
            if column < 0:
                raise ValueError("a cell is before the first column")
            if column >= MAX_COLUMNS:
                cause = f"the sheet has more than the limit of {MAX_COLUMNS} columns"
                self.refuse(number, column, f"{cause}; delete this cell", Code.TOO_LARGE)
                column = MAX_COLUMNS - 1
            if isinstance(cell, Unreadable):
                if not hidden:
                    self.refuse(number, column, cell.cause)
                cell = "#N/A"
            if column >= len(row):
                row += [None] * (column + 1 - len(row))
            row[column] = cell
        self.add(number, row)
        if hidden and number in self.rows:
            self._to_hide.append(number)

    def repeat(self, number: int, copies: int, hidden: bool) -> None:
        """Copy a row into those below it."""
        if copies and (row := self.rows.get(number)):
            self.allowance.spend(ROWS, copies)
            self.allowance.spend(CELLS, copies * len(row))
            self.allowance.spend(COPIED, copies * sum(map(_characters, row)))
            check_row(number + copies)
            below = range(number + 1, number + copies + 1)
            self.rows.update((each, row.copy()) for each in below)
            self._to_hide += below if hidden else ()

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def refuse(self, number: int, column: int, cause: str, code: Code = Code.INVALID) -> None:
        if self.fault is None:
            self.fault = Problem(cause, place=f"cell {column_name(column)}{number}", code=code)

    def finish(self, merges: Iterable[Merge], hidden_columns: Iterable[int]) -> "Grid":
        # A merged cell still shows when its first row is hidden.
        self._fill(merges)
        self.hidden_rows = {n: self.rows.pop(n) for n in dict.fromkeys(self._to_hide)}
        if hidden := set(hidden_columns):
            filled = (at for r in self.rows.values() for at, c in enumerate(r) if c is not None)
            self.hidden_columns = hidden.intersection(filled)
        return self

    def check(self, file: str) -> None:
        if self.fault:
            raise InputError([self.fault], file=file)

    def left_out(self, file: str | None = None) -> dict[int, Problem]:
        return {
            number: hidden_problem(row, file, f"row {number}")
            for number, row in self.hidden_rows.items()
        }

    def _fill(self, merges: Iterable[Merge]) -> None:
        """A merged cell belongs to every row it covers. Text spread sideways is only a title."""
        last = max(self.rows, default=0)
        for top, left, bottom, right in merges:
            first = self.rows.get(top + 1, [])
            if not 0 <= left < len(first) or (value := first[left]) is None or right < left:
                continue
            end = left + 1 if isinstance(value, str) else min(right + 1, MAX_COLUMNS)
            covered = range(top + 1, min(bottom + 1, last) + 1)
            self.allowance.spend(CELLS, len(covered) * (end - left))
            for row in filter(None, map(self.rows.get, covered)):
                self.allowance.spend(CELLS, max(left - len(row), 0))
                self.allowance.spend(COPIED, _characters(value))
                row += [None] * (end - len(row))
                row[left:end] = [value] * (end - left)


def check_row(number: int) -> None:
    if number < 0:
        raise ValueError("a row is before the first")
    if number > LAST_ROW:
        cause = f"the sheet goes past the limit of row {LAST_ROW:,}; delete the rows below that"
        raise too_large(cause, f"row {number}")


def _characters(cell: Cell) -> int:
    return len(cell) if isinstance(cell, str) else 0


def as_text(cell: Cell) -> str:
    """A cell as it would be typed. Spreadsheets keep 15 digits."""
    return "" if cell is None else cell if isinstance(cell, str) else f"{cell:.15g}"


def hidden_problem(cells: Iterable[Cell], file: str | None, place: str) -> Problem:
    """It has enough of the cells for a person to know the row."""
    text = " ".join(", ".join(as_text(cell) for cell in cells if cell is not None).split())
    text = text if len(text) <= 80 else f"{text[:79]}…"
    return Problem(f"is hidden or filtered out ({text})", file, place)


def column_name(column: int) -> str:
    """A for column 0, and AA for column 26."""
    before, last = divmod(column, 26)
    return (column_name(before - 1) if before else "") + chr(ord("A") + last)


def column_span(first: int, last: int) -> range:
    """The columns from `first` to `last` that a grid can have."""
    return range(max(first, 0), min(last + 1, MAX_COLUMNS))


def _cleaned(text: str) -> str | None:
    return _UNSEEN.sub("", text.replace("\r\n", "\n").replace("\r", "\n")).strip() or None
