"""Read a spreadsheet's sheets. The readers are slow to load, so they wait until one is needed."""

from bellowsdesk import files
from bellowsdesk.errors import Code, InputError
from bellowsdesk.sheets.allowance import Allowance
from bellowsdesk.sheets.grid import Grid

MAX_BYTES = 100_000_000

_SUFFIXES = (".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")


def is_spreadsheet(name: str, data: bytes) -> bool:
    """With no `data`, whether a file of this name may be one."""
    from bellowsdesk.sheets.formats.by_content import is_workbook

    if name.lower().endswith(_SUFFIXES) or is_workbook(data):
        return True
    if name.lower().endswith(".xml") and not data:
        return True
    return name.lower().endswith(".txt") and b"{" not in data[:200]


def read_grids(
    data: bytes, file: str, encoding: str | None = None, allowance: Allowance | None = None
) -> list[Grid]:
    """Every visible sheet that is not empty. There is at least one. `check` the one you use."""
    sheets = read_sheets(data, file, encoding, allowance)
    grids = [grid for grid in sheets if grid.rows]
    if not grids:
        hides = any(grid.hidden_rows or not grid.visible for grid in sheets)
        cause = "is empty but for hidden rows or sheets; unhide them" if hides else "is empty"
        raise InputError(cause, file=file, code=Code.EMPTY)
    if len(grids) == 1:
        grids[0].check(file)
    return grids


def read_sheets(
    data: bytes, file: str, encoding: str | None = None, allowance: Allowance | None = None
) -> list[Grid]:
    """Every sheet, the empty and the hidden ones too. With no `allowance`, it has its own."""
    from bellowsdesk.sheets.formats.by_content import grids_in

    files.check_size(data, file, MAX_BYTES)
    try:
        return list(grids_in(data, encoding, allowance or Allowance()))
    except InputError as error:
        raise InputError(error.problems, file=file) from None
    except Exception as error:  # the readers of damaged archives raise almost anything
        cause = "cannot be read as a spreadsheet; it may be damaged or have a password"
        raise InputError(cause, file=file) from error
