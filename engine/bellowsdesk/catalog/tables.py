"""A spreadsheet into a table's rows, and back."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from operator import itemgetter
from typing import Any

from bellowsdesk import files, units
from bellowsdesk.catalog import price_lists
from bellowsdesk.catalog.cells import check_currency, reader
from bellowsdesk.catalog.findings import Row
from bellowsdesk.catalog.price_lists import PRICE, QUANTITY
from bellowsdesk.catalog.ranges import Span, read_range, spans_of
from bellowsdesk.errors import InputError, Problem
from bellowsdesk.model.finding import Finding
from bellowsdesk.rules.family import Column, Table
from bellowsdesk.sheets import Cell, read_grids, write_sheet
from bellowsdesk.sheets.headings import MONEY, Heading, Known, Vocabulary
from bellowsdesk.sheets.layout import Layout, find_table
from bellowsdesk.sheets.names import fold
from bellowsdesk.units.numbers import MAX_LENGTH

_TITLE_UNITS = {
    "metric": re.compile(r"\b(?:mm|metric|millimet)", re.I),
    "inch": re.compile(r"\binch", re.I),
}
_UNIT_IN_CELL = re.compile(r"[\d¼-¾]\s*([^\d\s.,/*†…–-]\D*[23]?)$")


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
    """`given` names the columns that the file has. A cell with a fault is left blank.

    `problems` are the faults as the file's author would look for them. `has_all_breaks` is true
    of a price list that has a column for each break.
    """

    rows: list[Row]
    numbers: list[int]
    given: tuple[str, ...]
    faults: list[Finding]
    notes: list[str]
    problems: list[Problem]
    layout: Layout
    has_all_breaks: bool = False

    def place(self, number: int, column: str) -> str:
        return f"{self.layout.place(number, column)}, {column}"


def vocabulary(table: Table, mapping: Mapping[str, str] | None = None) -> Vocabulary:
    def known(column: Column) -> Known:
        unit = {"text": None, "money": MONEY}.get(column.type, column.unit)
        return Known(column.name, (*column.headings, column.title, _stem(column)), unit)

    return Vocabulary(
        [known(column) for column in _columns(table).values()],
        mapping,
        key=table.key[0],
        by_quantity=PRICE if price_lists.has_breaks(table) else None,
    )


def _columns(table: Table) -> dict[str, Column]:
    """The table's own columns, and one for each range that fills two of them."""
    return {c.name: c for c in (*table.columns, *(span.column for span in spans_of(table)))}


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
    breaks = price_lists.read_breaks(layout, file)
    spans = {span.column.name: span for span in spans_of(table)}
    values, faults = _read_columns(layout, table, spans, file, how)
    for name in spans.keys() & values.keys():
        values |= _split(spans[name], values.pop(name), layout, file)
    numbers = list(layout.rows)
    if breaks:
        numbers, values = _row_for_each_break(layout, values, breaks)
    columns = (values.get(column.name, [None] * len(numbers)) for column in table.columns)
    return TableData(
        list(zip(*columns, strict=True)),
        numbers,
        tuple(values),
        [finding for finding, _ in faults],
        layout.notes,
        [Problem(finding.message, place=place) for finding, place in faults],
        layout,
        bool(breaks),
    )


def _read_columns(
    layout: Layout, table: Table, spans: Mapping[str, Span], file: str, how: Reading
) -> tuple[dict[str, list[Any]], list[tuple[Finding, str]]]:
    """The values of each column of the file, and each fault with its place."""
    known = _columns(table)
    columns = {name: known[str(heading.name)] for name, heading in layout.columns.items()}
    cells = {
        name: list(map(itemgetter(at), layout.rows.values())) for at, name in enumerate(columns)
    }
    distinct = {name: set(typed) for name, typed in cells.items()}
    numerals = set[Cell]().union(*(distinct[n] for n, c in columns.items() if c.type != "text"))
    decimal = units.decimal_mark(cell for cell in numerals if isinstance(cell, str))
    bare = _bare_units(layout, columns, distinct, file, how.currency)
    if any(column.name == PRICE for column in columns.values()):
        price_lists.check_title(layout, file, how.currency)
    marks = "".join(layout.footnote_marks)

    values, faults = {}, []
    for name, column in columns.items():
        read: Callable[[Cell], Any] = reader(column, bare.get(name), decimal, how.currency, marks)
        names = [column.name]
        if name in spans:
            read = partial(
                read_range, read=read, heading=layout.columns[name].text, decimal=decimal
            )
            names += spans[name].least.name, spans[name].most.name
        typed = _filled_down(cells[name]) if set(names) & set(how.fill_down) else cells[name]
        found: dict[Cell, Any] = {}
        refused: dict[Cell, str] = {}
        for cell in distinct[name]:
            try:
                found[cell] = read(cell)
            except InputError as error:
                refused[cell] = str(error)
        values[name] = list(map(found.get, typed))
        for number, cell in zip(layout.rows, typed if refused else (), strict=False):
            if cell in refused:
                finding = Finding("error", table.path, number, column.name, refused[cell])
                faults.append((finding, f"{layout.place(number, name)}, {column.name}"))
    return values, sorted(faults, key=lambda fault: fault[0].row or 0)


def _split(span: Span, ranges: list[Any], layout: Layout, file: str) -> dict[str, list[Any]]:
    text, ends = layout.columns[span.column.name].text, (span.least.name, span.most.name)
    for name in ends:
        if other := layout.columns.get(name):
            cause = f"'{text}' and '{other.text}' both give {name}; map one of them to ignore"
            raise InputError(cause, file=file)
    is_single = any(pair and pair[0] is not None and pair[0] == pair[1] for pair in ranges)
    layout.notes.append(
        f"The ranges under '{text}' fill {' and '.join(ends)}."
        + (" A single value fills both." if is_single else "")
    )
    return {name: [pair and pair[at] for pair in ranges] for at, name in enumerate(ends)}


def _row_for_each_break(
    layout: Layout, values: Mapping[str, list[Any]], breaks: Mapping[str, int]
) -> tuple[list[int], dict[str, list[Any]]]:
    numbers, prices = list(layout.rows), {name: values[name] for name in breaks}
    layout.notes += price_lists.blank_notes(layout, prices, numbers)
    priced = [(at, n) for at in range(len(numbers)) for n in breaks if prices[n][at] is not None]
    long = {n: [cells[at] for at, _ in priced] for n, cells in values.items() if n not in breaks}
    long[QUANTITY] = [float(breaks[name]) for _, name in priced]
    long[PRICE] = [prices[name][at] for at, name in priced]
    return [numbers[at] for at, _ in priced], long


def _filled_down(cells: list[Cell]) -> list[Cell]:
    above: Cell = None
    return [above := (above if cell is None else cell) for cell in cells]


def _bare_units(
    layout: Layout,
    columns: Mapping[str, Column],
    cells: Mapping[str, set[Cell]],
    file: str,
    currency: str | None,
) -> dict[str, str]:
    """The unit of each column's bare numbers, where its heading settles that."""
    bare, listed = {}, dict[str, Heading]()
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
    written = {
        n: _units_in(cells[n], c.unit)
        for n, c in columns.items()
        if c.unit and listed and n not in bare
    }
    seen = {*bare.values(), *(unit for each in written.values() for unit in each if unit)}
    hinted |= {units.system_of(unit) for unit in seen & {"in", "mm"}}
    assumed = []
    for name, heading in listed.items():
        unit = columns[name].unit
        if None not in written[name]:
            continue
        is_in_both = units.display_unit(unit, "inch") == units.display_unit(unit, "metric")
        if written[name] - {None, unit}:
            continue  # its cells have other units, so each bare number is refused
        if hinted - {units.system_of(unit)} and not is_in_both:
            cause = (
                f"'{heading.text}' has no unit, and the file has units other than the table's; "
                f"write one in the heading, as in '{heading.text} ({units.symbol(unit)})'"
            )
            raise InputError([Problem(cause)], file=file)
        bare[name] = unit
        assumed.append(f"{heading.text} ({units.symbol(unit)})")
    if assumed:
        said = ", ".join(assumed)
        layout.notes.append(
            f"These headings give no unit, and are read as family.json lists them: {said}."
        )
    return bare


def _units_in(cells: Iterable[Cell], unit: str) -> set[str | None]:
    """The units that a column's cells are written in. None stands for a bare number."""
    endings: set[str] = set()
    for cell in cells:
        if not isinstance(cell, str):
            endings.update(() if cell is None else [""])
        elif len(cell) <= MAX_LENGTH and (found := _UNIT_IN_CELL.search(cell)):
            endings.add(found[1])
        elif "" not in endings and re.search(r"[\d¼-¾]", cell):
            endings.add("")
    return {units.unit_spelt(ending, unit) for ending in endings}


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
