"""Limits that are counted over a whole file or message, however many pieces it is cut into."""

from collections.abc import Mapping

from bellowsdesk.errors import Code, InputError

# What is counted, in the words of the error.
SHEETS, ROWS, CELLS = "sheets", "rows", "cells"
TAGS, UNPACKED = "tags or records", "bytes when unpacked"
COPIED = "characters of shared, repeated or merged text"

OF_A_FILE = {
    SHEETS: 1_000,
    ROWS: 1_000_000,
    CELLS: 15_000_000,
    TAGS: 50_000_000,
    UNPACKED: 500_000_000,
    COPIED: 500_000_000,
}
# Tags inside tags, or groups inside groups.
MAX_DEPTH = 200


class Allowance:
    """What may still be read. `excess` is the cause of a refusal, with {} for the limit."""

    def __init__(
        self, limits: Mapping[str, int] = OF_A_FILE, excess: str = "has more than the limit of {}"
    ) -> None:
        self._limits, self._excess = limits, excess
        self._left = dict(limits)

    def spend(self, what: str, amount: int = 1) -> None:
        """Call it before the work. An amount that is refused is left for whatever comes next."""
        if amount > self._left[what]:
            raise too_large(self._excess.format(f"{self._limits[what]:,} {what}"))
        self._left[what] -= amount

    def left(self, what: str) -> int:
        return self._left[what]


def too_large(cause: str, place: str | None = None) -> InputError:
    """With no `place`, the cause follows the file's name, or the word "it"."""
    return InputError(cause, place=place, code=Code.TOO_LARGE)


def too_deep(what: str = "tags") -> InputError:
    return too_large(f"nests its {what} more than the limit of {MAX_DEPTH} deep")
