"""A sheet of RFQs, under the headings that are known, given now or remembered for its customer."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from bellowsdesk.desk import column_mappings
from bellowsdesk.desk.answering import Answering
from bellowsdesk.desk.home import Home
from bellowsdesk.desk.reading.row_texts import RowTexts
from bellowsdesk.desk.uploads import Upload
from bellowsdesk.intake.batch import Batch
from bellowsdesk.intake.labels import ABOUT_RFQ, CUSTOMER, line_vocabulary
from bellowsdesk.intake.other_columns import OtherColumn, Parted, part_columns
from bellowsdesk.intake.spreadsheet import read_layout, stated_above
from bellowsdesk.intake.words import is_blank, quoted
from bellowsdesk.pricing.customers import company_key
from bellowsdesk.sheets import read_grids
from bellowsdesk.sheets.grid import as_text
from bellowsdesk.sheets.headings import is_ignored, mapping_key


def read_rfq_sheet(
    home: Home, answering: Answering, file: Upload, mapping: Mapping[str, str], sheet: str | None
) -> Batch:
    schemas, grids = answering.schemas, read_grids(file.data, file.name)
    line_vocabulary(schemas, mapping).check_mapping(mapping)
    for_all = column_mappings.remembered(home.folder, column_mappings.ALL_CUSTOMERS)
    parted = part_columns(grids, schemas, {**for_all, **mapping}, file.name, sheet)
    if own := _remembered_for(parted, column_mappings.of_customers(home.folder)):
        parted = part_columns(grids, schemas, {**for_all, **own, **mapping}, file.name, sheet)

    read, watched, left_out = [], [], []
    for column in parted.others:
        if _ignores(mapping, column):
            left_out.append(column)
        elif _ignores(own, column) or (column.is_of_numbers and _ignores(for_all, column)):
            left_out.append(column)
            watched.append(column)
        else:
            read.append(column)
    is_a_table = parted.layout.columns.keys() - {"row", *CUSTOMER, *ABOUT_RFQ}
    if parted.refusal and (not is_a_table or any(each.is_of_numbers for each in read)):
        raise parted.refusal

    texts = RowTexts(home, answering, read, watched, parted.layout.place)
    batch = read_layout(parted.layout, parted.words, file.name, schemas, answering.parts, texts)
    notes = [_left_out(column, parted) for column in left_out]
    if mapping and (customer := _customer_of(parted)):
        column_mappings.remember_for(home.folder, customer, mapping)
    elif mapping:
        notes.append("The sheet does not name one customer, so its mapping is not remembered.")
    return replace(batch, notes=(*batch.notes, *notes))


def _ignores(mapping: Mapping[str, str], column: OtherColumn) -> bool:
    return any(
        _same_heading(heading, column.heading) and is_ignored(target)
        for heading, target in mapping.items()
    )


def _same_heading(one: str, other: str) -> bool:
    return mapping_key(one) == mapping_key(other)


def _left_out(column: OtherColumn, parted: Parted) -> str:
    row, text = next(iter(column.cells.items()))
    where = parted.layout.place(row)
    return f"The column {quoted(column.heading)} was left out. In {where} it has {quoted(text)}."


def _customer_of(parted: Parted) -> str:
    """The one company that the sheet names, or else its one mail address."""
    layout, above = parted.layout, stated_above(parted.layout, parted.words)
    for name in ("company", "email"):
        cells = [above.get(name, "")]
        if name in layout.columns:
            at = list(layout.columns).index(name)
            cells += (as_text(row[at]) for row in layout.rows.values())
        if not all(map(is_blank, cells)):
            return _only_one(cells)
    return ""


def _only_one(names: Sequence[str]) -> str:
    by_key = {company_key(name[:200]): name[:200] for name in names if not is_blank(name)}
    return next(iter(by_key.values())) if len(by_key) == 1 else ""


def _remembered_for(parted: Parted, known: Mapping[str, Mapping[str, str]]) -> Mapping[str, str]:
    """The heading of the customer's own name may be one of those that were mapped."""
    named = _customer_of(parted)
    for customer, mapping in known.items():
        own_headings = [h for h, target in mapping.items() if target in ("company", "email")]
        cells = [
            text
            for column in parted.others
            if any(_same_heading(column.heading, heading) for heading in own_headings)
            for text in column.cells.values()
        ]
        if (name := named or _only_one(cells)) and company_key(name) == company_key(customer):
            return mapping
    return {}
