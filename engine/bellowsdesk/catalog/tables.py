"""A spreadsheet into a table's rows, and back."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from bellowsdesk import files, units
from bellowsdesk.catalog.cells import check_currency, reader
from bellowsdesk.catalog.findings import Row
from bellowsdesk.errors import InputError, Problem
from bellowsdesk.model.finding import Finding
from bellowsdesk.rules.family import Column, Table
from bellowsdesk.sheets import Cell, read_grids, write_sheet
from bellowsdesk.sheets.headings import MONEY, Heading, Known, Vocabulary, fold
from bellowsdesk.sheets.layout import Layout, find_table

_TITLE_UNITS = {
    "metric": re.compile(r"\b(?:mm|metric|millimet)", re.I),
    "inch": re.compile(r"\binch", re.I),
}


@dataclass(frozen=True)
class Reading:
    """How a file is to be read, where the file cannot say."""

    mapping: Mapping[str, str] | None = None
    sheet: str | None = None
    encoding: str | None = None
    fill_down: Sequence[str] = ()
    currency: str | None = None


@dataclass(frozen=True)
class TableData:
    """`given` names the columns that the file has. A cell with a fault is left blank."""

    rows: list[Row]
    numbers: list[int]
    given: tuple[str, ...]
    faults: list[Finding]
    notes: list[str]


def vocabulary(table: Table, mapping: Mapping[str, str] | None = None) -> Vocabulary:
    def known(column: Column) -> Known:
        unit = {"text": None, "money": MONEY}.get(column.type, column.unit)
        return Known(column.name, (*column.headings, column.title, _stem(column)), unit)

    return Vocabulary([known(column) for column in table.columns], mapping)


def _stem(column: Column) -> str:
    """The name without its unit: od for od_in."""
    words = column.name.split("_")
    for at in range(1, len(words)) if column.unit else ():
        if any(units.unit_spelt(mark.join(words[at:]), column.unit) for mark in " /"):
            return "_".join(words[:at])
    return column.name


def read_table(data: bytes, file: str, table: Table, how: Reading) -> TableData:
    grids = read_grids(data, file, how.encoding)
    layout = find_table(grids, vocabulary(table, how.mapping), file, how.sheet)
    if layout.misfits:
        raise InputError(layout.misfits[: files.MAX_PROBLEMS])
    numbers = list(layout.rows)
    cells = {
        name: [row[at] for row in layout.rows.values()] for at, name in enumerate(layout.columns)
    }
    numerals = {cell for c in table.columns if c.type != "text" for cell in cells.get(c.name, ())}
    decimal = units.decimal_mark(cell for cell in numerals if isinstance(cell, str))
    bare, marks = _bare_units(layout, table, file, how.currency), "".join(layout.footnote_marks)

    columns, faults = [], []
    for column in table.columns:
        typed = cells.get(column.name, [None] * len(numbers))
        if column.name in how.fill_down:
            typed = _filled_down(typed)
        read = reader(column, bare.get(column.name), decimal, how.currency, marks)
        values: dict[Cell, Any] = {}
        refused: dict[Cell, str] = {}
        for cell in set(typed):
            try:
                values[cell] = read(cell)
            except InputError as error:
                refused[cell] = str(error)
        columns.append([values.get(cell) for cell in typed])
        for number, cell in zip(numbers, typed if refused else (), strict=False):
            if cell in refused:
                faults.append(Finding("error", table.path, number, column.name, refused[cell]))
    return TableData(
        list(zip(*columns, strict=True)), numbers, tuple(layout.columns), faults, layout.notes
    )


def _filled_down(cells: list[Cell]) -> list[Cell]:
    above: Cell = None
    return [above := (above if cell is None else cell) for cell in cells]


def _bare_units(layout: Layout, table: Table, file: str, currency: str | None) -> dict[str, str]:
    """The unit of each column's bare numbers, where its heading settles that."""
    bare, listed = {}, dict[str, Heading]()
    columns = {column.name: column for column in table.columns}
    for name, heading in layout.columns.items():
        column = columns[name]
        if column.type == "money" and heading.unit:
            try:
                check_currency(heading.unit, currency)
            except InputError as error:
                raise InputError(error.problems, file=file, place=heading.text) from None
        elif column.unit and heading.unit:
            bare[name] = units.unit_spelt(heading.unit, column.unit) or ""
        elif column.unit and heading.spelling == name:
            bare[name] = column.unit
        elif column.unit and fold(heading.spelling) in map(fold, column.headings):
            listed[name] = heading

    # A heading listed in family.json stands for its column's unit, unless the file hints otherwise.
    title = " ".join(cell for row in layout.above for cell in row if isinstance(cell, str))
    hinted = {system for system, words in _TITLE_UNITS.items() if words.search(title)}
    hinted |= {units.system_of(unit) for unit in bare.values() if unit in ("in", "mm")}
    for name, heading in listed.items():
        unit = columns[name].unit
        if hinted - {units.system_of(unit)}:
            cause = (
                f"'{heading.text}' has no unit, and the file has units other than the table's; "
                f"write one in the heading, as in '{heading.text} ({units.symbol(unit)})'"
            )
            raise InputError([Problem(cause)], file=file)
        bare[name] = unit
    if listed:
        said = ", ".join(f"{h.text} ({units.symbol(columns[n].unit)})" for n, h in listed.items())
        layout.notes.append(
            f"These headings give no unit, and are read as family.json lists them: {said}."
        )
    return bare


def write_table(table: Table, rows: Sequence[Row], format: str = "csv") -> bytes:
    money = [column.type == "money" for column in table.columns]
    written = (
        [
            Decimal(cell) if is_money and cell else cell
            for cell, is_money in zip(row, money, strict=True)
        ]
        for row in rows
    )
    return write_sheet(
        [c.name for c in table.columns], written if any(money) else rows, format, table.title
    )
