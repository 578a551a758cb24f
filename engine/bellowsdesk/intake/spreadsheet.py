"""A spreadsheet of requests, one line a row, into RFQ documents."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Protocol

from bellowsdesk import units
from bellowsdesk.errors import Code, InputError, Problem
from bellowsdesk.files import MAX_PROBLEMS
from bellowsdesk.intake.batch import Batch
from bellowsdesk.intake.dates import settled_dates
from bellowsdesk.intake.labels import ABOUT_RFQ, CUSTOMER, as_document, line_vocabulary, with_unit
from bellowsdesk.intake.part_numbers import Parts
from bellowsdesk.intake.quantities import read_quantities
from bellowsdesk.intake.rfq import MAX_LINES, read_rfq
from bellowsdesk.intake.words import fold, is_blank
from bellowsdesk.model.request import Json
from bellowsdesk.sheets import Cell, read_grids
from bellowsdesk.sheets.grid import IS_STRUCK, STRUCK, as_text
from bellowsdesk.sheets.headings import Vocabulary
from bellowsdesk.sheets.layout import Layout, find_table
from bellowsdesk.units.numbers import with_points
from bellowsdesk.units.tokens import COUNTS

MAX_ROWS = 20_000


class OtherText(Protocol):
    """What the rows say in columns that have no field."""

    def has_text(self, row: int) -> bool: ...

    def complete(self, row: int, line: Json, rfq: Json) -> tuple[Json, list[str]]: ...


def read_sheet(
    data: bytes,
    file: str,
    schemas: Mapping[str, Json],
    mapping: Mapping[str, str] | None = None,
    sheet: str | None = None,
    parts: Callable[[], Parts] | None = None,
) -> Batch:
    """Rows of one customer and reference make one RFQ. A row that names none joins the last."""
    words = line_vocabulary(schemas, mapping)
    layout = find_table(read_grids(data, file), words, file, sheet)
    return read_layout(layout, words, file, schemas, parts)


def read_layout(
    layout: Layout,
    words: Vocabulary,
    file: str,
    schemas: Mapping[str, Json],
    parts: Callable[[], Parts] | None = None,
    other: OtherText | None = None,
) -> Batch:
    if len(layout.rows) > MAX_ROWS:
        raise InputError(
            f"has {len(layout.rows):,} rows; the limit is {MAX_ROWS:,}. "
            "Split it into several files",
            file=file,
            code=Code.TOO_LARGE,
        )
    rows = {n: dict(zip(layout.columns, row, strict=True)) for n, row in layout.rows.items()}
    _settle_dates(rows, schemas)
    numeric = [name for name in layout.columns if words.known[name].unit]
    decimal = units.decimal_mark(
        c for row in rows.values() for n in numeric if isinstance(c := row[n], str)
    )

    header = stated_above(layout, words)
    rfqs: dict[tuple[str, ...], Json] = {}
    unread: dict[tuple[str, ...], list[str]] = {}
    left_out = layout.misfits + layout.hidden
    problems = list(left_out)
    for number, row in rows.items():
        stated = {name: cell for name, cell in row.items() if not is_blank(cell)}
        about = {
            name: as_text(stated.pop(name)) for name in (*CUSTOMER, *ABOUT_RFQ) if name in stated
        }
        system = about.pop("units", None)
        new = any(
            fold(about[n]) != fold(header.get(n, "")) for n in about.keys() & {"company", "email"}
        )
        header = (
            (stated_above(layout, words) if new else header)
            | about
            | ({"units": system} if system else {})
        )
        if not (stated.keys() - {"row"} or (other and other.has_text(number))):
            continue
        key = tuple(fold(header.get(n, "")) for n in (*CUSTOMER, *ABOUT_RFQ))
        rfq = rfqs.setdefault(key, as_document(header))
        try:
            line = _line(stated, layout, words, decimal)
            line, left = other.complete(number, line, rfq) if other else (line, [])
            read_rfq(rfq | {"lines": [line], "omitted": []}, schemas, parts=parts)
            if len(rfq["lines"]) >= MAX_LINES:
                raise InputError(
                    f"an RFQ may have {MAX_LINES:,} lines; put the rest in another RFQ",
                    code=Code.TOO_LARGE,
                )
            rfq["lines"].append(line)
            unread.setdefault(key, []).extend(left)
        except InputError as error:
            found = [_in_row(problem, number, layout) for problem in error.problems]
            rfq.setdefault("omitted", []).extend(map(str, found))
            problems += (replace(problem, file=file) for problem in found)
    if len(rfqs) == 1 and left_out:
        next(iter(rfqs.values())).setdefault("omitted", []).extend(
            str(replace(p, file=None)) for p in left_out
        )
    whole = tuple(rfq for rfq in rfqs.values() if rfq["lines"])
    if not whole:
        cause = "has headings but no rows; add one row for each bellows"
        raise InputError(problems[:MAX_PROBLEMS] or cause, file=file, code=Code.EMPTY)
    return Batch(
        whole,
        tuple(problems),
        tuple(layout.notes),
        tuple(" ".join(map(as_text, row)) for row in layout.above),
        tuple(tuple(unread[key]) for key in rfqs if key in unread) if any(unread.values()) else (),
    )


def _settle_dates(rows: Mapping[int, dict[str, Cell]], schemas: Mapping[str, Json]) -> None:
    names = {
        name
        for schema in schemas.values()
        for name, spec in schema["properties"].items()
        if spec.get("format") == "date"
    }
    for name in names:
        settled = settled_dates(str(row[name]) for row in rows.values() if row.get(name))
        for row in rows.values():
            if isinstance(cell := row.get(name), str):
                row[name] = settled.get(cell, cell)


def stated_above(layout: Layout, words: Vocabulary) -> dict[str, str]:
    """What rows such as "Company: Acme" above the table say of the whole request."""
    said = {}
    for row in layout.above:
        cells = [as_text(cell) for cell in row if cell is not None]
        label, *value = cells if len(cells) > 1 else cells[0].split(":", 1)
        if len(value) == 1 and (name := words.match(label).name) in (*CUSTOMER, *ABOUT_RFQ):
            said[str(name)] = value[0].strip()
    return said


def _line(
    stated: Mapping[str, Cell], layout: Layout, words: Vocabulary, decimal: units.DecimalMark | None
) -> Json:
    """The stored request must read the same without the file, so it gets units and points."""
    line: Json = {}
    for name, cell in stated.items():
        unit = words.known[name].unit
        try:
            if isinstance(cell, str) and STRUCK in cell:
                raise InputError(IS_STRUCK)
            if name == "quantities":
                line[name] = list(read_quantities(cell, decimal))
            elif name != "row":
                text = as_text(cell)
                if unit and isinstance(cell, str):
                    text = with_points(text, decimal, count=unit in COUNTS)
                line[name] = with_unit(text, layout.columns[name].unit)
        except InputError as error:
            raise InputError(error.problems, place=name) from None
    return line


def _in_row(problem: Problem, number: int, layout: Layout) -> Problem:
    within = problem.field if problem.line else problem.place
    place = ", ".join(filter(None, (layout.place(number, within), within)))
    return Problem(problem.cause, place=place, code=problem.code)
