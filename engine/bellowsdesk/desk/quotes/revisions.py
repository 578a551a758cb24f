"""What changed from one revision of a quote to the next."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from datetime import datetime
from itertools import zip_longest
from typing import TYPE_CHECKING

from bellowsdesk.model.answer import Answer, LineAnswer
from bellowsdesk.model.request import Json

if TYPE_CHECKING:
    from bellowsdesk.ledger import StoredQuote


@dataclass(frozen=True)
class Revision:
    revision: int
    issued: datetime
    total: str | None
    currency: str
    changes: tuple[str, ...]


def revisions(stored: "Sequence[StoredQuote]") -> list[Revision]:
    answers = [Answer.from_json(quote.answer) for quote in stored]
    return [
        Revision(
            quote.revision,
            quote.created,
            _total(answer),
            answer.currency,
            tuple(_changes(before, answer)) if before else (),
        )
        for before, answer, quote in zip([None, *answers], answers, stored, strict=False)
    ]


def _total(answer: Answer) -> str | None:
    return f"{answer.totals.total:f}" if answer.totals else None


def _changes(old: Answer, new: Answer) -> Iterator[str]:
    yield from _differences("", _of_whole(old), _of_whole(new))
    for number, (was, now) in enumerate(zip_longest(old.lines, new.lines), 1):
        if was and now:
            yield from _differences(f"Line {number}, ", _of_line(was), _of_line(now))
        else:
            yield f"Line {number} {'added' if now else 'removed'}: {_of_line(now or was)['part']}"


def _differences(place: str, old: Json, new: Json) -> Iterator[str]:
    for label in old | new:
        if (was := old.get(label) or "none") != (now := new.get(label) or "none"):
            yield f"{place}{label}: {was} → {now}"


def _of_whole(answer: Answer) -> Json:
    facts = {key.capitalize(): value for key, value in asdict(answer.customer).items()}
    facts |= {
        key.replace("_", " ").capitalize(): getattr(answer, key)
        for key in ("reference", "application", "currency", "valid_until", "release")
    }
    tax = f"{answer.totals.tax_percent.normalize():f}%" if answer.totals else None
    facts |= {"Tax": tax, "Terms": " ".join(answer.terms), "Covering note": answer.note}
    return facts | {"Total": _total(answer)}


def _of_line(line: LineAnswer) -> Json:
    prices = line.offered.prices if line.offered else ()
    return {
        **{shown.label.lower(): shown.text for shown in line.request},
        "part": line.offered.part if line.offered else "no part",
        "optional": "yes" if line.optional else "no",
        "outcome": line.outcome.replace("_", " "),
        "prices": "; ".join(f"{p.quantity:,} at {p.unit:f} in {p.lead_days} days" for p in prices),
    }
