"""From a request, a design, a quote or a part number to drawing files."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from bellowsdesk import files, sheets
from bellowsdesk.errors import InputError, NotFoundError, Problem, suggest
from bellowsdesk.intake.words import fold
from bellowsdesk.model.answer import HELD
from bellowsdesk.model.request import Json, UnitSystem

if TYPE_CHECKING:
    from bellowsdesk.desk.desk import Desk, Request

MOST_LINES = 500

_DOUBTS = {
    "Did not pass these checks": ("fail",),
    "Needs an engineer's review": HELD,
}


@dataclass(frozen=True)
class Drawing:
    """An exported file. `notes` say what its user should know, which a STEP file cannot show."""

    part: str
    format: str
    units: UnitSystem
    file_name: str
    media_type: str
    notes: tuple[str, ...]
    content: bytes = field(repr=False)
    line: int | None = None


@dataclass(frozen=True)
class DrawingSet:
    """`skipped` says why each line that has no drawing has none."""

    drawings: tuple[Drawing, ...]
    skipped: tuple[Problem, ...]


@dataclass(frozen=True)
class Chosen:
    """`ending` tells the files of several lines apart: one part number may have other ends."""

    candidate: Json
    line: int
    ending: str


def draw(
    candidate: Json, format: str, units: UnitSystem | None, settings: Json, ending: str = ""
) -> Drawing:
    from bellowsdesk.documents import exporting

    part, figures, seller = candidate["part"], candidate["figures"], settings["seller"]
    system, remarks = units or settings["units"], _doubts(candidate["checks"])
    name = seller["name"] + (" (sample seller)" if seller.get("sample") else "")
    content = exporting.export(figures, part, format, system, seller=name, remarks=remarks)
    return Drawing(
        part=part,
        format=format,
        units="metric" if format == "step" else system,
        file_name=f"{exporting.file_stem(part)}{ending}.{format}",
        media_type=exporting.MEDIA_TYPES[format],
        notes=(*remarks, *exporting.caveats(figures, system)),
        content=content,
    )


def _doubts(checks: Sequence[Json]) -> list[str]:
    """A drawing travels without its quote, so it says itself if the part is in doubt."""
    found = {
        words: dict.fromkeys(check["label"] for check in checks if check["status"] in statuses)
        for words, statuses in _DOUBTS.items()
    }
    return [f"{words}: {'; '.join(labels)}." for words, labels in found.items() if labels]


def draw_all(
    chosen: Sequence[Chosen],
    skipped: Sequence[Problem],
    formats: Sequence[str],
    units: UnitSystem,
    settings: Json,
) -> DrawingSet:
    """A line that cannot be drawn is skipped, unless that leaves nothing."""
    from bellowsdesk.documents.exporting import check_options

    for format in formats or [""]:
        check_options(format, units)
    drawn, problems = [], list(skipped)
    for one in chosen:
        for format in dict.fromkeys(formats):
            try:
                drawing = draw(one.candidate, format, units, settings, one.ending)
                drawn.append(replace(drawing, line=one.line))
            except InputError as error:
                problems.append(Problem(str(error), place=f"line {one.line}"))
    problems = list(dict.fromkeys(problems))
    if not drawn:
        raise InputError(problems)
    return DrawingSet(tuple(drawn), tuple(problems))


def look_up(
    desk: "Desk", source: "Request", revision: int | None, every_fit: bool
) -> tuple[Json, str | None]:
    """Return the `units` and `lines` of the answer that `source` stands for, and its file."""
    if isinstance(source, str) and not _names_a_file(source):
        return _by_number(desk, source.strip(), revision), None
    if revision is not None:
        raise InputError("only an issued quote has revisions", place="revision")
    file = os.fspath(source) if isinstance(source, str | os.PathLike) else None
    is_json = file is not None and not (
        sheets.is_spreadsheet(file, b"") or file.lower().endswith(".pdf")
    )
    document = files.load_json(Path(str(file))) if is_json else source
    if isinstance(document, Mapping) and any(fold(str(key)) == "design" for key in document):
        rating = desk.rate(source).to_json()
        candidate = rating | {"part": Path(file or "design").stem}
        line = {"line": 1, "candidates": [candidate], "rejected": []}
        return {"units": rating["units"], "lines": [line]}, file
    return (desk.select(source, top=0) if every_fit else desk.select(source)).to_json(), file


def _names_a_file(source: str) -> bool:
    # Unlike pathlib's, these tests do not raise on a name that no file could have.
    there = os.path.exists(source) and not os.path.isdir(source)  # noqa: PTH110, PTH112
    return there or source.casefold().endswith(".json")


def _by_number(desk: "Desk", number: str, revision: int | None) -> Json:
    try:
        return desk.get_quote(number, revision).answer
    except NotFoundError:
        if revision is not None:
            raise
    answering = desk.catalog._answering()
    for family in answering.schemas:
        request = {"lines": [{"family": family, "part": number, "quantities": [1]}]}
        try:
            # A family may take no part numbers, and text such as "TBD" is read as none.
            if not answering.read(request).lines[0].values.get("part"):
                continue
        except InputError:
            continue
        answer = desk.select(request).to_json()
        line = answer["lines"][0]
        if found := line["candidates"] or line["rejected"]:
            return answer | {"lines": [line | {"candidates": found}]}
    raise NotFoundError(f"'{number[:80]}' is not a file, an issued quote or a part number")


def choose(
    answer: Json, number: int | None, part: str | None
) -> tuple[list[Chosen], list[Problem]]:
    """Pick what to draw from each line, and say why where there is nothing."""
    lines = answer["lines"]
    several = len(lines) > 1
    if number is not None:
        if not 1 <= number <= len(lines):
            raise InputError(f"there is no line {number}; the last is line {len(lines)}")
        lines = [lines[number - 1]]
    if part is None:
        picks = [(line, line["candidates"][0]) for line in lines if line["candidates"]]
    else:
        picks = _named(lines, part)
    if len(picks) > MOST_LINES:
        raise InputError(f"at most {MOST_LINES} lines are drawn at once; name one line")
    chosen = [
        Chosen(candidate, line["line"], f"-line-{line['line']}" if several else "")
        for line, candidate in picks
    ]
    skipped = [
        Problem(f"there is no part to draw. {why}".strip(), place=f"line {line['line']}")
        for line in lines
        if part is None and not line["candidates"]
        for why in line["reasons"][:1] or [""]
    ]
    return chosen, skipped


def _named(lines: Sequence[Json], part: str) -> list[tuple[Json, Json]]:
    """Find a part on every line that offers it, or else on those that turned it down."""
    wanted = part.strip().casefold()
    for kind in ("candidates", "rejected"):
        picks = []
        for line in lines:
            alike = [c for c in line[kind] if c["part"].casefold() == wanted]
            if alike:
                picks.append((line, min(alike, key=lambda c: c["part"] != part)))
        if picks:
            return picks
    hint = suggest(part[:80], (c["part"] for line in lines for c in line["candidates"]))
    raise NotFoundError(f"'{part[:80]}' is not among the candidates{hint}", place="part")
