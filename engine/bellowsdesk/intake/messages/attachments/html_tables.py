"""An HTML table as lines: a row of data on each, or what its cells hold if it is only a layout."""

from dataclasses import dataclass, field

from bellowsdesk.sheets.allowance import CELLS, COPIED, Allowance

MAX_SPAN = 100
# So that one long cell over many rows cannot multiply the text.
MAX_REPEATED_CHARACTERS = 500
_LINES_OF_A_BLOCK, _LINES_OF_A_PAGE = 3, 20


@dataclass
class Cell:
    lines: list[str] = field(default_factory=list)
    across: int = 1
    down: int = 1
    holds_table: bool = False

    @property
    def height(self) -> int:
        return sum(map(bool, self.lines))


def table_lines(rows: list[list[Cell]], allowance: Allowance) -> list[str]:
    records = sum(len(_filled(row)) > 1 for row in rows)
    lines: list[str] = []
    # By column: the last row that a cell from above reaches, and its text.
    above: dict[int, tuple[int, str]] = {}
    for number, row in enumerate(rows):
        if not above and _is_layout(row, records):
            for cell in row:
                lines += cell.lines
            continue
        allowance.spend(COPIED, sum(len(text) for _, text in above.values()))
        allowance.spend(CELLS, len(above) + sum(cell.across for cell in row))
        if any(cells := _aligned(row, number, above)):
            lines.append("\t".join(cells))
    return lines


def _filled(row: list[Cell]) -> list[Cell]:
    return [cell for cell in row if any(cell.lines)]


def _is_layout(row: list[Cell], records: int) -> bool:
    tallest = max((cell.height for cell in row), default=0)
    if not records or tallest > _LINES_OF_A_PAGE:
        return True
    if any(cell.holds_table and cell.height > 1 for cell in row):
        return True
    return tallest >= _LINES_OF_A_BLOCK and (records == 1 or len(row) == 1)


def _aligned(row: list[Cell], number: int, above: dict[int, tuple[int, str]]) -> list[str]:
    cells: list[str] = []
    for cell in row:
        while len(cells) in above:
            cells.append(above[len(cells)][1])
        text = " ".join(" ".join(cell.lines).split())
        for each in [text, *[""] * (cell.across - 1)]:
            if cell.down > 1 and len(cells) < MAX_SPAN:
                repeated = each if len(each) <= MAX_REPEATED_CHARACTERS else ""
                above[len(cells)] = number + cell.down - 1, repeated
            cells.append(each)
    cells += [above.get(at, (0, ""))[1] for at in range(len(cells), max(above, default=-1) + 1)]
    for column in [column for column, (last, _) in above.items() if last <= number]:
        del above[column]
    return cells
