"""Run the maintainers' examples against a draft."""

import math
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from datetime import UTC, datetime
from decimal import Decimal
from functools import cached_property
from pathlib import Path
from typing import Any

from bellowsdesk import files, schemas
from bellowsdesk.catalog.edition import Edition
from bellowsdesk.catalog.findings import Level, from_problems, stamped
from bellowsdesk.catalog.release import Release, write_release
from bellowsdesk.desk.answering import Answering
from bellowsdesk.errors import InputError, suggest
from bellowsdesk.intake import read_rating
from bellowsdesk.model.answer import Candidate, Check, Rating
from bellowsdesk.model.decisions import Terms
from bellowsdesk.model.finding import Finding
from bellowsdesk.model.request import Json
from bellowsdesk.rules.family import FITS, Family
from bellowsdesk.rules.rule_files import EXAMPLES
from bellowsdesk.selection.candidates import gather
from bellowsdesk.selection.line_request import LineRequest
from bellowsdesk.selection.rate import rate

# For an example that states no `tolerance`: figures are typed to three or four digits.
_TOLERANCE = 0.005
_OF_SELECTION = ("outcome", "first", "fits", "rejects", "unit_price")


class _GoneError(Exception):
    """The example is about a part that the catalog no longer has."""


def check_examples(edition: Edition, *, selecting: bool) -> Iterator[Finding]:
    """Without `selecting`, only ratings are run: the tables are not fit to build a release from."""
    with ExitStack() as stack:
        bench = _Bench(edition, stack)
        for family in edition.families.values():
            if (file := f"rules/{family.name}/{EXAMPLES}") not in edition.texts:
                continue
            document = files.parse_json(edition.texts[file], file)
            if problems := schemas.problems(document, "bellowsdesk.rules", "examples.schema.json"):
                yield from from_problems(InputError(problems, file=file).problems)
                continue
            for example in document["examples"]:
                if selecting or "design" in example["request"]:
                    yield from _run(bench, family, file, example)


def _run(bench: "_Bench", family: Family, file: str, example: Json) -> Iterator[Finding]:
    severity: Level = example.get("severity", "error")
    try:
        run = bench.rated if "design" in example["request"] else bench.selected
        faults = list(run(family, example))
    except _GoneError as gone:
        severity, faults = "warning", [f"it was not run, because there is no part {gone}"]
    except InputError as error:
        faults = [f"its request is refused: {problem}" for problem in error.problems]
    if faults:
        message, key = "; ".join(faults), f"example '{example['name']}'"
        yield stamped(Finding(severity, file, None, None, message, key), message)


class _Bench:
    def __init__(self, edition: Edition, stack: ExitStack):
        self._edition, self._stack = edition, stack

    @cached_property
    def _answering(self) -> Answering:
        path = Path(self._stack.enter_context(tempfile.TemporaryDirectory())) / "draft.duckdb"
        write_release(self._edition, path)
        release = Release(path)
        self._stack.callback(release.close)
        return Answering(release)

    def rated(self, family: Family, example: Json) -> Iterator[str]:
        request = example["request"] | {"family": family.name}
        line, _ = read_rating(request, {family.name: family.schema}, file=None)
        rating = rate(LineRequest(family, line, "inch"))
        yield from (f"a rating has no '{key}'" for key in _OF_SELECTION if key in example["expect"])
        yield from _compare(family, example, rating, rating.checks)

    def selected(self, family: Family, example: Json) -> Iterator[str]:
        expect = example["expect"]
        line = example["request"] | {"family": family.name}
        if not {"quantities", "quantity"} & line.keys():
            line["quantities"] = [1]
        named = [line.get("part"), expect.get("first")]
        named += [*expect.get("fits", ()), *expect.get("rejects", ())]
        standing = {part: self._standing(family, line, str(part)) for part in named if part}
        for key, wanted in (("fits", "fits"), ("rejects", "is rejected")):
            for part in expect.get(key, ()):
                if standing[part] != wanted:
                    yield f"expected that {part} {wanted}, but it {standing[part]}"
        if expect.keys() <= {"fits", "rejects"}:
            return
        rfq = self._answering.read({"lines": [line]})
        answer = self._answering.answer(rfq, datetime.now(UTC).date(), Terms("inch", None), 1)[
            0
        ].lines[0]
        first = next(iter(answer.candidates), None)
        yield from _differs("the outcome", expect, "outcome", answer.outcome)
        yield from _differs("the first part", expect, "first", first and first.part)
        if "unit_price" in expect:
            price = first.prices[0].unit if first and first.prices else None
            if price != Decimal(str(expect["unit_price"])):
                yield f"expected the unit price to be {expect['unit_price']}, not {_shown(price)}"
        subject = first or next(iter(answer.rejected), None)
        checks = (*answer.checks, *(subject.checks if subject else ()))
        yield from _compare(family, example, subject, checks)

    def _standing(self, family: Family, line: Json, part: str) -> str:
        """How one part stands with a request, without explaining all the others."""
        answering, by_name = self._answering, "part" in family.schema["properties"]
        rfq = answering.read({"lines": [line | {"part": part} if by_name else line]})
        line_requests = answering.line_requests(rfq, datetime.now(UTC).date(), "inch")
        pool = next(iter(gather(answering.release, line_requests, int(by_name), 1)))
        for found in (*pool.fits, *pool.misses):
            name = found.program.part.fill(line_requests[0].scope.candidate(found.leaves), "inch")
            if name.casefold() == part.casefold():
                if found in pool.misses:
                    return "is rejected"
                return "fits" if found.tier == FITS else "needs review"
        tables = (family.tables[p.table] for p in family.programs.values() if p.table)
        if any(part in row for table in tables for row in self._edition.rows[table.path]):
            return "is rejected"
        raise _GoneError(part)


def _compare(
    family: Family, example: Json, subject: Candidate | Rating | None, checks: Sequence[Check]
) -> Iterator[str]:
    expect, figures = example["expect"], subject.figures if subject else {}
    yield from _differs("the status", expect, "status", subject and subject.status)
    for name, wanted in expect.get("figures", {}).items():
        if name not in (known := family.definition.get("figures", ())):
            yield f"there is no figure '{name}'{suggest(name, known)}"
        elif not _agree(got := figures.get(name), wanted, example.get("tolerance", _TOLERANCE)):
            yield f"expected {name} to be {_shown(wanted)}, not {_shown(got)}"
    rules = {rule.id for program in family.programs.values() for rule in program.rules}
    statuses = {check.rule: check.status for check in checks}
    for name in expect.get("checks", {}):
        if name in rules:
            got = statuses.get(name, "skipped")
            yield from _differs(f"rule '{name}'", expect["checks"], name, got)
        else:
            yield f"there is no rule '{name}'{suggest(name, rules)}"


def _differs(what: str, expect: Json, key: str, got: Any) -> Iterator[str]:
    if key in expect and not _agree(got, expect[key], 0):
        yield f"expected {what} to be {expect[key]}, not {_shown(got)}"


def _agree(got: Any, wanted: Any, tolerance: float) -> bool:
    if isinstance(got, int | float) and isinstance(wanted, int | float):
        return math.isclose(got, wanted, rel_tol=max(tolerance, 1e-9))
    return str(got).casefold() == str(wanted).casefold()


def _shown(value: Any) -> str:
    return "none" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)
