"""What changed from one revision of a quote to the next."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import zip_longest
from typing import TYPE_CHECKING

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
    answers = [quote.answer for quote in stored]
    return [
        Revision(
            quote.revision,
            quote.created,
            (quote.answer["totals"] or {}).get("total"),
            quote.answer["currency"],
            tuple(_changes(before, quote.answer)) if before else (),
        )
        for before, quote in zip([None, *answers], stored, strict=False)
    ]


def _changes(old: Json, new: Json) -> Iterator[str]:
    yield from _differences("", _of_whole(old), _of_whole(new))
    for number, (was, now) in enumerate(zip_longest(old["lines"], new["lines"]), 1):
        if was and now:
            yield from _differences(f"Line {number}, ", _of_line(was), _of_line(now))
        else:
            yield f"Line {number} {'added' if now else 'removed'}: {_of_line(now or was)['part']}"


def _differences(place: str, old: Json, new: Json) -> Iterator[str]:
    for label in old | new:
        if (was := old.get(label) or "none") != (now := new.get(label) or "none"):
            yield f"{place}{label}: {was} → {now}"


def _of_whole(answer: Json) -> Json:
    facts = {key.capitalize(): value for key, value in answer["customer"].items()}
    facts |= {
        key.replace("_", " ").capitalize(): answer[key]
        for key in ("reference", "application", "currency", "valid_until", "release")
    }
    return facts | {"Total": (answer["totals"] or {}).get("total")}


def _of_line(line: Json) -> Json:
    first = (line["candidates"] or [{"part": "no part", "prices": []}])[0]
    return {
        **{shown["label"].lower(): shown["text"] for shown in line["request"]},
        "part": first["part"],
        "outcome": line["outcome"].replace("_", " "),
        "prices": "; ".join(
            f"{p['quantity']:,} at {p['unit']} in {p['lead_days']} days" for p in first["prices"]
        ),
    }
