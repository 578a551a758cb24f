"""Find the table in a sheet: its headings, its rows, and what stands around it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from bellowsdesk.errors import Code, InputError, Problem, suggest
from bellowsdesk.sheets.grid import Cell, Grid, as_text
from bellowsdesk.sheets.heading_rows import MAX_ROWS_BELOW, count_known, is_heading_row, join
from bellowsdesk.sheets.headings import IGNORE, Heading, Vocabulary
from bellowsdesk.sheets.hidden import parts_in_columns, parts_in_rows
from bellowsdesk.sheets.multipliers import factor, multiplied
from bellowsdesk.sheets.names import fold
from bellowsdesk.sheets.turning import column_letter, heading_column, turn

ROWS_ABOVE_HEADINGS = 50
SAMPLES = 3

_FOOTNOTE = re.compile(r"([*†‡§¹²³⁴]+)|[(\[]\d[)\]]|#\s|notes?\b|sources?\s*[:\d]", re.I)
_RULES = frozenset([None, "-", "---", "```"])
_TOTAL = re.compile(r"(?:grand |sub-?)?totals?:?|sum:?", re.I)


class UnknownHeadingsError(InputError):
    """For each heading that was not known: the nearest column or None, and some of its cells."""

    def __init__(
        self,
        problems: Sequence[Problem],
        file: str,
        suggestions: dict[str, str | None],
        samples: dict[str, list[str]] | None = None,
    ):
        super().__init__(problems, file=file)
        self.suggestions = suggestions
        self.samples = samples or {}


@dataclass
class Layout:
    """`columns` and each row's cells are by known name. `misfits` are rows that cannot be read.

    The cells are already multiplied as their headings say. If the table `is_turned`, its rows are
    the sheet's columns. `origins` has the number of the sheet's column, or else row, for each name.
    """

    columns: dict[str, Heading]
    rows: dict[int, list[Cell]] = field(default_factory=dict)
    misfits: list[Problem] = field(default_factory=list)
    above: list[list[Cell]] = field(default_factory=list)
    footnote_marks: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)
    is_turned: bool = False
    origins: dict[str, int] = field(default_factory=dict)
    # The parts or lines that were left out because the sheet hides them.
    hidden: list[Problem] = field(default_factory=list)

    def place(self, number: int, name: str | None = None) -> str:
        """Where the user sees a row of the table, or its cell in the column `name`."""
        origin = self.origins.get(name or "")
        if origin and (self.is_turned or self.columns[name or ""].quantities):
            row, column = (origin, number) if self.is_turned else (number, origin)
            return f"row {row}, column {column_letter(column)}"
        return f"column {column_letter(number)}" if self.is_turned else f"row {number}"


class _Found(NamedTuple):
    """Where a sheet has its best headings: in the row `top`, or else down the column `side`."""

    grid: Grid
    known: int
    top: int
    side: int | None = None


def find_table(
    grids: Sequence[Grid], words: Vocabulary, file: str, sheet: str | None = None
) -> Layout:
    grid, _, top, side = _choose(grids, words, file, sheet)
    grid.check(file)
    seen = parts_in_rows(grid, top, file) if side is None else parts_in_columns(grid, side, file)
    layout = Layout(
        {}, notes=grid.notes + seen.notes, is_turned=side is not None, hidden=seen.left_out
    )
    if side is None:
        rows, origins = grid.rows, None
        layout.above = [row for number, row in rows.items() if number < top]
    else:
        turned = turn(seen.rows, side, words)
        rows, top, origins, layout.above = turned.rows, turned.top, turned.origins, turned.above
        layout.notes.append(
            f"The headings were read down column {column_letter(top)}, "
            f"with one {'part' if words.key else 'line'} in each column."
        )
        _note_left_out(layout, turned.left_out)
    headings, taken = _headings(rows, top, words, layout)
    below = dict(islice(rows.items(), list(rows).index(taken[-1]) + 1, None))
    places = [f"row {number}" for number in origins or [top] * len(headings)]
    _check(headings, places, list(below.values()), words, file)

    for at, heading in enumerate(headings):
        if heading.name not in (None, IGNORE):
            layout.columns[_column_name(heading)] = heading
            layout.origins[_column_name(heading)] = origins[at] if origins else at + 1
    hint = "; is there a separator inside a cell?" if grid.separated else ""
    for number, at in _fill(layout, below, headings, [rows[number] for number in taken]):
        line, place = "column", layout.place(number)
        if origins:
            line, place = "row", f"row {origins[at]}, {place}"
        cause = f"'{as_text(below[number][at])[:40]}' is in a {line} with no heading{hint}"
        layout.misfits.append(Problem(cause, file, place))
    _multiply(layout, file)
    return layout


def _fill(
    layout: Layout,
    rows: Mapping[int, list[Cell]],
    headings: Sequence[Heading],
    heading_rows: Sequence[list[Cell]],
) -> list[tuple[int, int]]:
    """Put the rows of values in the layout. Return the places of cells that have no heading."""
    kept = [at for at, h in enumerate(headings) if h.name not in (None, IGNORE)]
    width, unheaded = len(headings), [at for at, h in enumerate(headings) if not h.text]
    strays = []
    for number, row in rows.items():
        if row in heading_rows or _RULES.issuperset(row):
            continue
        if isinstance(row[0], str) and _TOTAL.fullmatch(row[0]):
            where = layout.place(number).replace("row", "Row").replace("column", "Column")
            layout.notes.append(f"{where} was taken for a total, and left out.")
            continue
        if not layout.is_turned and (note := _footnote(row)):
            _note_footnote(layout, number, note)
            continue
        row = row + [None] * (width - len(row))
        if len(row) > width:
            strays.append((number, len(row) - 1))
        elif unheaded and (filled := [at for at in unheaded if row[at] is not None]):
            strays.append((number, filled[0]))
        else:
            layout.rows[number] = row if len(kept) == width else [row[at] for at in kept]
    return strays


def _column_name(heading: Heading) -> str:
    """A price list has its price once for each break."""
    return f"{heading.name} {heading.text}" if heading.quantities else str(heading.name)


def _multiply(layout: Layout, file: str) -> None:
    for at, (name, heading) in enumerate(layout.columns.items()):
        if not heading.power:
            continue
        unit = f", and read in {heading.unit}" if heading.unit else ""
        layout.notes.append(
            f"The figures of '{heading.text}' were multiplied by {factor(heading.power)}{unit}."
        )
        for number, row in list(layout.rows.items()):
            try:
                row[at] = multiplied(row[at], heading.power)
            except InputError as error:
                place = f"{layout.place(number, name)}, {heading.name}"
                layout.misfits.append(Problem(str(error), file, place))
                del layout.rows[number]


def _note_footnote(layout: Layout, number: int, note: re.Match[str]) -> None:
    layout.footnote_marks.update(filter(None, [note[1]]))
    layout.notes.append(f"Row {number} was taken for a footnote: {note.string[:80]}")


def _note_left_out(layout: Layout, rows: Mapping[int, list[Cell]]) -> None:
    for number, row in rows.items():
        if note := _footnote(row):
            _note_footnote(layout, number, note)
        else:
            said = " ".join(as_text(cell) for cell in row if cell is not None)
            layout.notes.append(f"Row {number} has no values, and was left out: {said[:80]}")


def _footnote(row: Sequence[Cell]) -> re.Match[str] | None:
    first = row[0] if row[0] is not None else next(cell for cell in row if cell is not None)
    if not (isinstance(first, str) and " " in first and (found := _FOOTNOTE.match(first))):
        return None
    # Commas in a footnote of a CSV file cut it up, but into words and not numbers.
    rest = [as_text(cell) for cell in row if cell is not None][1:]
    return found if all(re.search(r"[^\W\d]{2}", cell) for cell in rest) else None


def _matched(row: Sequence[Cell], words: Vocabulary) -> list[Heading]:
    return [Heading("") if cell is None else words.heading(as_text(cell)) for cell in row]


def _candidates(grid: Grid, words: Vocabulary) -> Iterator[tuple[int, int, int]]:
    """For each row that may hold the headings: its known headings, its cells and its number."""
    for number, row in islice(grid.rows.items(), ROWS_ABOVE_HEADINGS + 1):
        yield count_known(_matched(row, words), words), sum(c is not None for c in row), number


def _best(grid: Grid, words: Vocabulary) -> _Found:
    # With nothing known, the first of the widest rows gets the suggestions.
    known, width, top = max(_candidates(grid, words), key=lambda each: each[:2])
    if known < 2 or known < width:
        down, side = heading_column(grid.rows, words)
        if down > known:
            return _Found(grid, down, top, side)
    return _Found(grid, known, top)


def _choose(grids: Sequence[Grid], words: Vocabulary, file: str, sheet: str | None) -> _Found:
    names = [grid.name for grid in grids]
    if sheet and any(names):
        grids = [grid for grid in grids if fold(grid.name) == fold(sheet)]
        if not grids:
            raise InputError(f"has no sheet '{sheet[:40]}'{suggest(sheet[:40], names)}", file=file)
    found = [_best(grid, words) for grid in grids]
    most = max(each.known for each in found)
    best = [each for each in found if each.known == most]
    if len(best) > 1 and most:
        listed = ", ".join(f"'{each.grid.name}'" for each in best)
        raise InputError(
            f"the sheets {listed} could each be the table; name one with --sheet", file=file
        )
    if len(grids) > 1:
        best[0].grid.notes.append(f"Only the sheet '{best[0].grid.name}' was read.")
    return best[0]


def _headings(
    rows: Mapping[int, list[Cell]], top: int, words: Vocabulary, layout: Layout
) -> tuple[list[Heading], list[int]]:
    """The headings, and the numbers of the rows that they take up."""
    near = list(islice(rows, ROWS_ABOVE_HEADINGS + MAX_ROWS_BELOW + 2))
    at, headings, taken = near.index(top), _matched(rows[top], words), [top]
    for number in near[at + 1 : at + 1 + MAX_ROWS_BELOW]:
        if rows[number] == rows[top] or not is_heading_row(headings, rows[number], words):
            break
        taken.append(number)
        headings = join([rows[each] for each in taken], 0, words)
    for number in reversed(near[:at] if layout.is_turned else near[:at][-1:]):
        upper = [number, *taken]
        joined = join([rows[each] for each in upper], upper.index(top), words)
        is_title = (
            sum(cell is not None for cell in rows[number]) < 2 and rows[number][0] is not None
        )
        if layout.is_turned or (not is_title and _facts(joined) > _facts(headings)):
            headings, taken = joined, upper
    if len(taken) > 1:
        first, *_, last = (layout.place(number) for number in sorted(taken))
        layout.notes.append(f"The headings and their units were read from {first} to {last}.")
    if layout.is_turned and words.key and all(h.name != words.key for h in headings):
        headings[0] = _corner(headings, words.key, layout)
    return headings, taken


def _facts(headings: Sequence[Heading]) -> int:
    return sum(1 + bool(h.unit) + bool(h.power) + bool(h.fault) for h in headings if h.name)


def _corner(headings: Sequence[Heading], key: str, layout: Layout) -> Heading:
    """The top row names the parts, though its first cell is blank or heads the breaks below."""
    corner = headings[0]
    if corner.text and not (corner.name and any(h.quantities for h in headings[1:])):
        return corner
    layout.notes.append(f"The first row of the table was read as the column {key}.")
    return Heading(corner.text or key, key)


def _check(
    headings: Sequence[Heading],
    places: Sequence[str],
    rows: Sequence[list[Cell]],
    words: Vocabulary,
    file: str,
) -> None:
    problems, seen = [], dict[str, str]()
    unknown: dict[str, str | None] = {}
    for heading, place in zip(headings, places, strict=False):
        text = heading.text
        if text and heading.name is None and text not in unknown:
            near = unknown[text] = words.nearest(text)
            hint = f"; did you mean '{near}'?" if near else "."
            option = f'--map "{text[:60]}={near or "COLUMN"}"'
            remedy = f"Name its column with {option}, or map it to {IGNORE}"
            problems.append(
                Problem(
                    f"unknown heading '{text[:60]}'{hint} {remedy}",
                    place=place,
                    code=Code.UNKNOWN_FIELD,
                )
            )
    for heading, place in zip(headings, places, strict=False):
        if heading.name not in (None, IGNORE):
            if (name := _column_name(heading)) in seen:
                cause = f"'{seen[name]}' and '{heading.text}' are both the column {heading.name}"
                problems.append(Problem(f"{cause}; map one of them to {IGNORE}", place=place))
                if words.key:
                    unknown |= dict.fromkeys((seen[name], heading.text), heading.name)
            seen[name] = heading.text
    if problems:
        samples = {h.text: _samples(rows, at) for at, h in enumerate(headings) if h.text in unknown}
        raise UnknownHeadingsError(problems, file, unknown, samples)
    if faults := [
        Problem(h.fault, place=at) for h, at in zip(headings, places, strict=False) if h.fault
    ]:
        raise InputError(faults, file=file)


def _samples(rows: Sequence[list[Cell]], at: int) -> list[str]:
    cells = dict.fromkeys(row[at] for row in rows if at < len(row) and row[at] is not None)
    return [as_text(cell)[:80] for cell in islice(cells, SAMPLES)]
