"""One release, ready to answer requests."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NamedTuple

from bellowsdesk.catalog.edition import LABELS, POLICY, PRICE_BOOK, WEBHOOK
from bellowsdesk.catalog.findings import Row
from bellowsdesk.catalog.release import Release
from bellowsdesk.errors import InputError
from bellowsdesk.files import parse_json
from bellowsdesk.intake import read_rating, read_rfq, reread_line
from bellowsdesk.intake.part_numbers import Parts
from bellowsdesk.model.answer import Answer, LineAnswer, Rating
from bellowsdesk.model.request import Json, Line, Rfq, UnitSystem
from bellowsdesk.pricing import PriceBook
from bellowsdesk.rules.family import Family, Outline, Table
from bellowsdesk.rules.policy import Policy
from bellowsdesk.selection.line_request import LineRequest
from bellowsdesk.selection.rate import rate
from bellowsdesk.selection.select import Progress, select

if TYPE_CHECKING:
    from bellowsdesk.intake.messages.lexicon import Lexicon

DEFAULT_TOP = 5
_REMEMBERED = 500


class Automation(NamedTuple):
    policy: Policy
    lexicon: "Lexicon"
    webhook: Json


def read_automation(
    texts: Mapping[str, str], families: Mapping[str, Family], parts: Callable[[], Parts]
) -> Automation:
    from bellowsdesk.intake.messages.lexicon import Catalogued, Lexicon
    from bellowsdesk.intake.messages.passages import check_webhook

    policy, labels, webhook = (parse_json(texts[file], file) for file in (POLICY, LABELS, WEBHOOK))
    schemas = {name: family.schema for name, family in families.items()}
    titles = {name: family.title for name, family in families.items()}
    judged = [
        phrase
        for family in families.values()
        for _, lookup in family.lookups.values()
        for phrases in (*lookup.get("classes", {}).values(), lookup.get("ignore", ()))
        for phrase in phrases
    ]
    catalog = Catalogued(titles, parts, judged)
    lexicon = Lexicon(labels, LABELS, schemas, catalog)
    return Automation(Policy(policy, POLICY), lexicon, check_webhook(webhook, WEBHOOK, lexicon))


def parts_of(families: Mapping[str, Outline], rows: Callable[[Table], list[Row]]) -> Parts:
    """A source whose part number is just one column lists its parts. The others make theirs up."""
    listed: dict[str, str] = {}
    patterns: dict[str, str] = {}
    for family in families.values():
        for source in family.definition["sources"].values():
            pattern, table = source["part"], family.tables.get(source.get("table", ""))
            columns = [f"{{row.{column.name}}}" for column in table.columns] if table else []
            if table and pattern in columns:
                listed |= {str(row[columns.index(pattern)]): family.name for row in rows(table)}
            else:
                patterns[pattern] = family.name
    return Parts(listed, patterns)


class Answering:
    def __init__(self, release: Release):
        self.release = release
        self._recent: dict[str, LineAnswer] = {}

    @cached_property
    def book(self) -> PriceBook:
        return PriceBook.parse(self.release.texts[PRICE_BOOK], PRICE_BOOK)

    @cached_property
    def schemas(self) -> dict[str, Json]:
        return {name: each.schema for name, each in self.release.families.outlines.items()}

    @cached_property
    def automation(self) -> Automation:
        return read_automation(self.release.texts, self.release.families, self.parts)

    def parts(self) -> Parts:
        return self._parts

    @cached_property
    def _parts(self) -> Parts:
        return parts_of(self.release.families.outlines, self.release.rows)

    def read(self, document: Any, file: str | None = None) -> Rfq:
        return read_rfq(document, self.schemas, file=file, parts=self.parts)

    def line_requests(
        self, rfq: Rfq, on: date, units: UnitSystem, discount: Decimal | None = None
    ) -> list[LineRequest]:
        deal = self.book.deal(rfq.customer, rfq.currency, on, discount_percent=discount)
        families, reread = self.release.families, partial(reread_line, rfq, self.schemas)
        return [
            LineRequest(
                families[line.family],
                line,
                rfq.units or self._usual(line, units),
                deal,
                rfq.application,
                reread,
            )
            for line in rfq.lines
        ]

    def answer(
        self,
        rfq: Rfq,
        on: date,
        units: UnitSystem,
        top: int,
        progress: Progress | None = None,
        discount: Decimal | None = None,
    ) -> Answer:
        """`units` are for display where the request names none."""
        if top < 0:
            raise InputError("must be 1 or more, or 0 to list all", place="top")
        line_requests = self.line_requests(rfq, on, units, discount)
        return self.assemble(rfq, line_requests, select(self.release, line_requests, top, progress))

    def recall(self, line_requests: Sequence[LineRequest]) -> list[LineAnswer]:
        """Answer lines, remembering the latest: while one is typed, the others stay the same."""
        keys = [
            repr(
                (line_request.line, line_request.units, line_request.application, line_request.deal)
            )
            for line_request in line_requests
        ]
        known = {key: answer for key in keys if (answer := self._recent.get(key))}
        new = {
            key: line_request
            for key, line_request in zip(keys, line_requests, strict=True)
            if key not in known
        }
        known |= zip(new, select(self.release, list(new.values()), DEFAULT_TOP), strict=True)
        self._recent = known | (self._recent if len(self._recent) < _REMEMBERED else {})
        return [known[key] for key in keys]

    def assemble(
        self, rfq: Rfq, line_requests: Sequence[LineRequest], lines: Sequence[LineAnswer]
    ) -> Answer:
        deal = line_requests[0].deal
        assert deal is not None
        offered = [line.candidates[0].prices for line in lines if line.candidates]
        totals = [prices[0].total for prices in offered if prices]
        return Answer(
            release=self.release.id,
            date=deal.on,
            valid_until=deal.valid_until,
            customer=rfq.customer,
            application=rfq.application,
            reference=rfq.reference,
            currency=deal.currency,
            units=line_requests[0].units,
            sample_prices=self.book.sample,
            lines=tuple(lines),
            totals=deal.totals(totals) if totals else None,
            terms=self.book.terms,
            omitted=rfq.omitted,
        )

    def rate(self, document: Any, file: str | None, units: UnitSystem) -> Rating:
        line, stated_units = read_rating(document, self.schemas, file=file)
        return rate(
            LineRequest(
                self.release.families[line.family], line, stated_units or self._usual(line, units)
            )
        )

    def shell(self, document: Any, file: str | None) -> Json:
        from bellowsdesk.selection import analysis

        line, _ = read_rating(self._with_family(document, "shell"), self.schemas, file=file)
        return analysis.profile(LineRequest(self.release.families[line.family], line, "metric"))

    def fatigue(self, document: Any, file: str | None) -> Json:
        from bellowsdesk.intake.load_cases import read_load_cases
        from bellowsdesk.selection import analysis

        line, cases = read_load_cases(self._with_family(document, "fatigue"), self.schemas, file)
        return analysis.fatigue_lives(
            LineRequest(self.release.families[line.family], line, "metric"), cases
        )

    def _with_family(self, document: Any, analysis: str) -> Any:
        """A line that names no family is of the first one that has this analysis."""
        named = not isinstance(document, dict) or "family" in map(str.lower, map(str, document))
        able = [name for name, each in self.release.families.items() if analysis in each.analyses]
        return document if named or not able else {"family": able[0]} | document

    def _usual(self, line: Line, otherwise: UnitSystem) -> UnitSystem:
        """A family whose trade is metric is shown so, unless the request says otherwise."""
        return self.release.families[line.family].definition.get("units") or otherwise
