"""Hold a table against its own definition: required cells, ranges, whole numbers and keys."""

from collections.abc import Iterator
from typing import Any

from bellowsdesk.catalog.findings import Row, Sheet, plain
from bellowsdesk.model.finding import Finding
from bellowsdesk.rules.family import Column
from bellowsdesk.units import symbol


def check_cells(sheet: Sheet) -> Iterator[Finding]:
    for column in sheet.table.columns:
        cells = sheet.cells(column.name)
        faults = {cell: fault for cell in set(cells) if (fault := _fault(column, cell))}
        for index, cell in enumerate(cells if faults else ()):
            if cell in faults:
                yield sheet.finding("error", index, column.name, faults[cell])
    seen: dict[Row, int] = {}
    for index, key in enumerate(sheet.row_keys()):
        # Requests name parts without case, so two spellings would be one part.
        folded = tuple(cell.casefold() if isinstance(cell, str) else cell for cell in key)
        if (first := seen.setdefault(folded, index)) != index and None not in key:
            message = f"{' / '.join(map(plain, key))} is already in row {sheet.numbers[first]}"
            yield sheet.finding("error", index, sheet.table.key[-1], message)


def _fault(column: Column, cell: Any) -> str | None:
    if cell is None:
        return "this cell must be filled in" if column.required else None
    if column.type == "text":
        return None
    number, unit = float(cell), f" {symbol(column.unit)}".rstrip()
    if column.minimum is not None and number < column.minimum:
        return f"{plain(cell)}{unit} is below the least allowed, {plain(column.minimum)}{unit}"
    if column.maximum is not None and number > column.maximum:
        return f"{plain(cell)}{unit} is above the most allowed, {plain(column.maximum)}{unit}"
    if column.type == "integer" and not number.is_integer():
        return f"{plain(cell)} must be a whole number"
    return None
