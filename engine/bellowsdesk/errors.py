"""The errors users see."""

import dataclasses
import errno
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from enum import StrEnum

FULL_DISK = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
RESTORE = "run `bellowsdesk restore --replace FILE` with your latest backup"


class BellowsdeskError(Exception):
    """A fault that the user can act on; its text says how."""


class DiskError(BellowsdeskError, OSError):
    """The system would not let a file be read or written."""

    action = "written"

    @classmethod
    def of(cls, error: OSError, file: object, action: str = "written") -> "DiskError":
        made = cls(error.errno, error.strerror or str(error), str(file))
        made.action = action
        return made

    def __str__(self) -> str:
        if self.errno in FULL_DISK:
            remedy = "free some space on that disk, then try again"
        elif self.errno in (errno.EACCES, errno.EPERM, errno.EBUSY):
            remedy = (
                "close it if it is open in Excel or another program, "
                "and check that you have permission"
            )
        else:
            remedy = "check the name, the folder and the disk, then try again"
        return f"{self.filename}: cannot be {self.action}: {self.strerror}; {remedy}"


class DamagedError(BellowsdeskError):
    """A file of the home that no one edits is damaged or missing."""

    def __init__(self, file: object, state: str = "is damaged", remedy: str = RESTORE) -> None:
        super().__init__(file, state, remedy)

    def __str__(self) -> str:
        return "{}: {}; {}".format(*self.args)


class Code(StrEnum):
    """What kind of problem it is. Programs read this, and only people read the cause."""

    INVALID = "invalid"
    MISSING = "missing"
    UNKNOWN_FIELD = "unknown_field"
    EMPTY = "empty"
    TOO_LARGE = "too_large"
    NOT_UNDERSTOOD = "not_understood"
    NOT_FOUND = "not_found"
    CONFLICT = "conflict"
    NOT_ALLOWED = "not_allowed"
    TOO_OFTEN = "too_often"


@dataclass(frozen=True)
class Problem:
    """One thing wrong with an input.

    `place` is for people. If the problem is in a line of a request, `line` has its number and
    `field` the place within it.
    """

    cause: str
    file: str | None = None
    place: str | None = None
    code: Code = dataclasses.field(default=Code.INVALID, compare=False)
    line: int | None = dataclasses.field(default=None, compare=False)
    field: str | None = dataclasses.field(default=None, compare=False)

    def in_line(self, number: int) -> "Problem":
        """The same problem, whose place was within this line."""
        place = ", ".join(filter(None, (f"line {number}", self.place)))
        return replace(self, place=place, line=number, field=self.place)

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.place, self.cause) if part)


class InputError(BellowsdeskError):
    """An input was refused. `problems` holds every fault found, each with file, place and cause."""

    _usual_code = Code.INVALID

    def __init__(
        self,
        cause: str | Sequence[Problem],
        *,
        file: str | None = None,
        place: str | None = None,
        code: Code | None = None,
    ) -> None:
        found = [Problem(cause, code=code or self._usual_code)] if isinstance(cause, str) else cause
        self.problems = tuple(
            replace(p, file=p.file or file, place=p.place or place) for p in found
        )
        super().__init__("\n".join(map(str, self.problems)))


class NotFoundError(InputError):
    """The quote, release or other record that was named does not exist."""

    _usual_code = Code.NOT_FOUND


class ConflictError(InputError):
    """What was asked cannot be done as things now stand, as when someone else got there first."""

    _usual_code = Code.CONFLICT


class NotAllowedError(InputError):
    """The person's roles do not allow this."""

    _usual_code = Code.NOT_ALLOWED


class TooOftenError(InputError):
    """A limit on attempts was reached."""

    _usual_code = Code.TOO_OFTEN


def closest(word: str, known: Iterable[str]) -> str | None:
    """The nearest known word, whatever its case, if any is near."""
    by_fold = {name.casefold(): name for name in known}
    near = get_close_matches(word.casefold(), by_fold, n=1, cutoff=0.6)
    return by_fold[near[0]] if near else None


def suggest(word: str, known: Iterable[str]) -> str:
    """Return "; did you mean 'x'?" for the nearest known word, or nothing if none is near."""
    near = closest(word, known)
    return "" if near is None else f"; did you mean '{near}'?"
