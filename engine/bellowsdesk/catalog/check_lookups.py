"""Gaps and overlaps in look-up tables."""

from collections.abc import Iterator

from bellowsdesk.catalog.findings import Level, plain, stamped
from bellowsdesk.model.finding import Finding
from bellowsdesk.model.request import Json
from bellowsdesk.rules.family import Family
from bellowsdesk.rules.lookups import numeric_rows, words_of

_Fault = tuple[Level, int | None, str | None, str]


def check_lookups(family: Family) -> Iterator[Finding]:
    for name, (file, table) in family.lookups.items():
        faults = _words(table) if table["kind"] == "words" else _numbers(table)
        for severity, row, column, message in faults:
            finding = Finding(severity, file, row, column, message, f"look-up table '{name}'")
            yield stamped(finding, message)


def _numbers(table: Json) -> Iterator[_Fault]:
    rows, columns = list(enumerate(numeric_rows(table), 1)), table["columns"]
    for number, row in rows:
        for column, cell in zip(columns, row, strict=True):
            if cell is None:
                yield "warning", number, column, f"the row for {plain(row[0])} has a blank here"
    if table["kind"] != "bands":
        return
    reached: float | None = None
    for number, (start, end, *_) in sorted(rows, key=lambda row: row[1][:2]):
        if end <= start:
            message = f"the band from {plain(start)} to below {plain(end)} holds nothing"
            yield "error", number, columns[1], message
            continue
        if reached is not None and start > reached:
            message = f"there is a gap: no band holds {plain(reached)} to below {plain(start)}"
            yield "warning", number, columns[0], message
        elif reached is not None and start < reached:
            message = f"two bands overlap from {plain(start)} to below {plain(min(reached, end))}"
            yield "error", number, columns[0], message
        reached = end if reached is None else max(reached, end)


def _words(table: Json) -> Iterator[_Fault]:
    seen: dict[tuple[str, ...], str] = {}
    for name, phrases in (("ignore", table.get("ignore", ())), *table["classes"].items()):
        for phrase in phrases:
            if (first := seen.setdefault(words_of(phrase), name)) != name:
                # The later class would win, and the later class is the milder one.
                severity: Level = "warning" if first == "ignore" else "error"
                yield severity, None, name, f"'{phrase}' is listed under both {first} and {name}"
