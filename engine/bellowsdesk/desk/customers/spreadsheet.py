"""Read a spreadsheet of customers into rows of text. headings.json has the headings it knows."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from bellowsdesk.desk.uploads import Source, contents
from bellowsdesk.errors import Code, InputError
from bellowsdesk.intake.words import is_blank
from bellowsdesk.sheets import Grid, read_grids
from bellowsdesk.sheets.grid import as_text
from bellowsdesk.sheets.headings import IGNORE, Known, Vocabulary
from bellowsdesk.sheets.layout import Layout, UnknownHeadingsError, find_table

MAX_BYTES, MOST_ROWS = 10_000_000, 20_000
_AS_THEY_ARE = ("company", "email", "discount_percent", "tax_percent", "currency", "terms")


@dataclass(frozen=True)
class CustomerTable:
    """`rows` are by their place in the file, and have only the fields that are filled."""

    file: str
    rows: dict[str, dict[str, str]]
    notes: list[str]


def read_customers(source: Source, mapping: Mapping[str, str], sheet: str | None) -> CustomerTable:
    file, data = contents(source, MAX_BYTES)
    layout = _find(read_grids(data, file), mapping, file, sheet)
    if "company" not in layout.columns:
        cause = "has no column of companies; give that column the heading Company"
        raise InputError(cause, file=file, code=Code.MISSING)
    if layout.misfits:
        raise InputError(layout.misfits)
    if not layout.rows:
        raise InputError("has no customers below its headings", file=file, code=Code.EMPTY)
    if len(layout.rows) > MOST_ROWS:
        cause = f"may have {MOST_ROWS:,} rows at most; split it into several files"
        raise InputError(cause, file=file, code=Code.TOO_LARGE)
    rows = {
        layout.place(number): _fields(dict(zip(layout.columns, map(as_text, row), strict=True)))
        for number, row in layout.rows.items()
    }
    hidden = [f"Left out: {each.place} {each.cause}." for each in layout.hidden]
    return CustomerTable(file, {at: row for at, row in rows.items() if row}, layout.notes + hidden)


def _find(
    grids: Sequence[Grid], mapping: Mapping[str, str], file: str, sheet: str | None
) -> Layout:
    """Another program's export has columns that mean nothing here. A note names them."""
    headings = json.loads(Path(__file__).with_name("headings.json").read_bytes())
    known = [Known(name, spellings) for name, spellings in headings.items()]
    words = Vocabulary(known, mapping)
    words.check_mapping(mapping)
    notes = [list(grid.notes) for grid in grids]
    try:
        return find_table(grids, words, file, sheet)
    except UnknownHeadingsError as error:
        unknown = error.suggestions
    for grid, before in zip(grids, notes, strict=True):
        grid.notes = before
    layout = find_table(
        grids, Vocabulary(known, {**mapping, **dict.fromkeys(unknown, IGNORE)}), file, sheet
    )
    listed = ", ".join(f"'{heading[:60]}'" for heading in unknown)
    layout.notes.append(f"These columns are not known, and were not read: {listed}.")
    return layout


def _fields(row: Mapping[str, str]) -> dict[str, str]:
    # A dash or "n/a" is an empty cell, and must not clear a discount.
    cells = {name: text for name, text in row.items() if name == "company" or not is_blank(text)}

    def joined(separator: str, *names: str) -> str:
        return separator.join(filter(None, map(cells.get, names)))

    town = joined(" ", "city", "state", "postcode")
    address = joined("\n", "address", "address_2"), town, cells.get("country")
    fields = {name: cells.get(name, "") for name in _AS_THEY_ARE} | {
        "name": joined(" ", "first_name", "last_name" if cells.get("last_name") else "name"),
        "phone": cells.get("phone") or cells.get("mobile", ""),
        "address": "\n".join(filter(None, address)),
    }
    if cells.get("name") and cells.get("first_name", "") in cells["name"]:
        fields["name"] = cells["name"]
    return {name: text for name, text in fields.items() if text}
