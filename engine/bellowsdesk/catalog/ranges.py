"""One column of ranges, such as "9 - 20", that fills a table's columns for the two ends."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

from bellowsdesk import units
from bellowsdesk.catalog.cells import Reader
from bellowsdesk.errors import InputError
from bellowsdesk.rules.family import Column, Table
from bellowsdesk.sheets.grid import Cell, as_text
from bellowsdesk.sheets.names import fold
from bellowsdesk.units.numbers import MAX_LENGTH, plain_text, split_number

Ends = tuple[float | None, float | None]

_MIN = re.compile(r"(?<![^_])min(?![^_])")
_END = re.compile(r"(?<![a-z])(?:min(?:imum)?|max(?:imum)?|smallest|largest)(?![a-z])\.?", re.I)
_WORDINGS = ("{} min-max", "{} range", "Min-max {}", "{} from-to")
_LINK = re.compile(r"(?<=\S)\s*(?:[-–—−‑~…÷]|\.{2,3}|\b(?:to|bis|à)\b)\s*", re.I)
_SLASH = re.compile(r"\s*/\s*")
_BOTH_ENDS = re.compile(r"min\b.*/.*max", re.I)
_DATE = re.compile(r"\d{4}-\d\d-\d\d.*|\d\d?[-. ]+[A-Z][a-zä]{2}|[A-Z][a-zä]{2}[- ]\d\d")
_ONE_END = re.compile(r"[<>≤≥±]|\b(?:min|max|up to|from|at (?:least|most))", re.I)


@dataclass(frozen=True)
class Span:
    """A pair of columns such as bore_min_mm and bore_max_mm. `column` stands for both."""

    column: Column
    least: Column
    most: Column


@lru_cache(maxsize=64)
def spans_of(table: Table) -> tuple[Span, ...]:
    columns, found = {column.name: column for column in table.columns}, []
    for least in table.columns:
        most, name = columns.get(_MIN.sub("max", least.name)), _MIN.sub("range", least.name)
        if most and name not in columns and least.type == "number" and least.unit == most.unit:
            shared = {fold(stem) for stem in _stems(most)}
            stems = [stem for stem in _stems(least) if fold(stem) in shared]
            headings = [wording.format(stem) for stem in stems for wording in _WORDINGS]
            # Alone, d1 may be the outside diameter D1.
            headings += [stem for stem in stems if len(fold(stem)) > 2]
            title = f"{least.title} to {most.title.lower()}"
            both = Column(name, "number", title, least.unit, headings=tuple(headings))
            found.append(Span(both, least, most))
    return tuple(found)


def _stems(column: Column) -> list[str]:
    named = column.name.split("_m")[0].replace("_", " ")
    return [named, *(_END.sub("", text).strip() for text in (column.title, *column.headings))]


def read_range(cell: Cell, read: Reader, heading: str, decimal: units.DecimalMark | None) -> Ends:
    """A single value is both ends. A slash parts them only under a heading such as "min/max"."""
    text = as_text(cell)
    if _DATE.fullmatch(text):
        raise InputError(
            f"a spreadsheet has turned this range into the date '{text}'; "
            "format the column as text, and type it again"
        )
    text = re.sub(r"^from\s+(?=.*\bto\b)", "", text, flags=re.I)
    pairs = set(_pairs(text, _LINK, read, decimal))
    if not pairs and _BOTH_ENDS.search(heading):
        pairs = set(_pairs(text, _SLASH, read, decimal))
    rising = {pair for pair in pairs if pair[0] <= pair[1]}
    try:
        value = read(cell)
    except InputError:
        if len(rising) == 1:
            return rising.pop()
        if not (pairs or _LINK.search(text)):
            raise
    else:
        if not rising and not _ONE_END.search(text):
            return (None, None) if value is None else (float(value), float(value))
    raise InputError(
        f"'{text[:40]}' is not one clear range; write the smaller end first, as in '9 to 20'"
    )


def _pairs(
    text: str, links: re.Pattern[str], read: Reader, decimal: units.DecimalMark | None
) -> Iterator[tuple[float, float]]:
    for link in links.finditer(text) if len(text) <= MAX_LENGTH else ():
        first, second = text[: link.start()], text[link.end() :]
        with suppress(InputError):
            # In "9 - 20 mm", the unit is that of both.
            unit, last = (_unit_of(end, decimal) for end in (first, second))
            least = read(f"{first} {last}" if last and not unit else first)
            most = read(f"{second} {unit}" if unit and not last else second)
            if least is not None and most is not None:
                yield float(least), float(most)


def _unit_of(end: str, decimal: units.DecimalMark | None) -> str:
    rest = split_number(plain_text(end).lstrip("Øø⌀∅ "), decimal=decimal, count=False)[1]
    return rest if units.kinds_spelt(rest) else ""
