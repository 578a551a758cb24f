"""Find the parts that a drawing is asked for by: a request, a design, a quote or a part number."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from bellowsdesk import files, sheets
from bellowsdesk.desk.answering import DEFAULT_TOP
from bellowsdesk.desk.releases import Releases
from bellowsdesk.desk.uploads import Request
from bellowsdesk.errors import Code, InputError, NotFoundError
from bellowsdesk.intake.words import fold
from bellowsdesk.model.answer import Answer, Candidate, LineAnswer, Rating
from bellowsdesk.model.request import UnitSystem

# A request: its JSON data, or the path of a file.


class Found(NamedTuple):
    lines: Sequence[LineAnswer]
    units: UnitSystem
    file: str | None = None


@dataclass(frozen=True)
class DrawingSources:
    """`select` takes a request and how many candidates to list; `issued` a number and revision."""

    select: Callable[[Request, int], Answer]
    rate: Callable[[Request], Rating]
    issued: Callable[[str, int | None], Answer]
    releases: Releases

    def look_up(self, source: Request, revision: int | None, every_fit: bool) -> Found:
        if isinstance(source, str) and not _names_a_file(source):
            return self._by_number(source.strip(), revision)
        if revision is not None:
            raise InputError(
                "only an issued quote has revisions; "
                "give a quote's number, or leave out the revision",
                place="revision",
            )
        file = os.fspath(source) if isinstance(source, str | os.PathLike) else None
        is_json = file is not None and not (
            sheets.is_spreadsheet(file, b"") or file.lower().endswith(".pdf")
        )
        document = files.load_json(Path(str(file))) if is_json else source
        if isinstance(document, Mapping) and any(fold(str(key)) == "design" for key in document):
            rating = self.rate(source)
            return Found([_as_line(rating, Path(file or "design").stem)], rating.units, file)
        answer = self.select(source, 0 if every_fit else DEFAULT_TOP)
        if unread := getattr(answer, "unread", ()):
            raise InputError(
                f"this was not understood: {'; '.join(unread)}. "
                "Make a draft from the file and issue it, then draw the quote",
                file=file,
                code=Code.NOT_UNDERSTOOD,
            )
        return Found(answer.lines, answer.units, file)

    def _by_number(self, number: str, revision: int | None) -> Found:
        try:
            answer = self.issued(number, revision)
            return Found(answer.lines, answer.units)
        except NotFoundError:
            if revision is not None:
                raise
        answering = self.releases.answering()
        for family in answering.schemas:
            request = {"lines": [{"family": family, "part": number, "quantities": [1]}]}
            try:
                # A family may take no part numbers, and text such as "TBD" is read as none.
                if not answering.read(request).lines[0].values.get("part"):
                    continue
            except InputError:
                continue
            answer = self.select(request, DEFAULT_TOP)
            line = answer.lines[0]
            if found := line.candidates or line.rejected:
                return Found([replace(line, candidates=found)], answer.units)
        raise NotFoundError(
            f"'{number[:80]}' is not a file, an issued quote or a part number; check the spelling"
        )


def _as_line(rating: Rating, name: str) -> LineAnswer:
    part = Candidate("design", name, rating.status, rating.figures, rating.checks)
    return LineAnswer(1, rating.family, rating.title, "quote", (), rating.request, (part,))


def _names_a_file(source: str) -> bool:
    # Unlike pathlib's, these tests do not raise on a name that no file could have.
    there = os.path.exists(source) and not os.path.isdir(source)  # noqa: PTH110, PTH112
    return there or source.casefold().endswith(".json")
