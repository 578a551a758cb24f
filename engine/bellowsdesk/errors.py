"""The errors users see."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches


class BellowsdeskError(Exception):
    """A fault that the user can act on; its text says how."""


@dataclass(frozen=True)
class Problem:
    """One thing wrong with an input."""

    cause: str
    file: str | None = None
    place: str | None = None

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.place, self.cause) if part)


class InputError(BellowsdeskError):
    """An input was refused. `problems` holds every fault found, each with file, place and cause."""

    def __init__(
        self,
        cause: str | Sequence[Problem],
        *,
        file: str | None = None,
        place: str | None = None,
    ) -> None:
        found = [Problem(cause)] if isinstance(cause, str) else cause
        self.problems = tuple(
            replace(p, file=p.file or file, place=p.place or place) for p in found
        )
        super().__init__("\n".join(map(str, self.problems)))


class NotFoundError(InputError):
    """The quote, release or other record that was named does not exist."""


class ConflictError(InputError):
    """What was asked cannot be done as things now stand, as when someone else got there first."""


class NotAllowedError(InputError):
    """The person's roles do not allow this."""


class TooOftenError(InputError):
    """A limit on attempts was reached."""


def closest(word: str, known: Iterable[str]) -> str | None:
    """The nearest known word, whatever its case, if any is near."""
    by_fold = {name.casefold(): name for name in known}
    near = get_close_matches(word.casefold(), by_fold, n=1, cutoff=0.6)
    return by_fold[near[0]] if near else None


def suggest(word: str, known: Iterable[str]) -> str:
    """Return "; did you mean 'x'?" for the nearest known word, or nothing if none is near."""
    near = closest(word, known)
    return "" if near is None else f"; did you mean '{near}'?"
