"""What a check of the catalog finds."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Finding:
    """An error blocks publishing; a warning does not.

    `table` is FAMILY/TABLE, or the path of a rule file. `row` is the row's number as a spreadsheet
    shows it, and `key` names the row, rule or example. `id` is what an acknowledgement refers to.
    """

    severity: Literal["error", "warning"]
    table: str
    row: int | None
    column: str | None
    message: str
    key: str = ""
    suggestion: str | None = None
    id: str = ""
