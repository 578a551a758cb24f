"""What the ledger hands back, and what it draws from an answer for listing and searching."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from bellowsdesk.model.answer import Outcome
from bellowsdesk.model.request import Json

# Databases refuse these in text columns. The stored JSON keeps them, escaped.
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


@dataclass(frozen=True)
class StoredQuote:
    """One issued revision. Revisions count from 1, and `created` is in UTC."""

    number: str
    revision: int
    created: datetime
    release: str
    request: Json
    answer: Json
    decisions: Json


@dataclass(frozen=True)
class QuoteSummary:
    """A quote's latest revision. `total` is None when the answer has no totals."""

    number: str
    revision: int
    created: datetime
    company: str
    outcome: Outcome
    currency: str
    total: Decimal | None
    valid_until: date


def summary_columns(answer: Json) -> Json:
    totals = answer.get("totals")
    return {
        "release": answer["release"],
        "company": storable(answer["customer"]["company"]),
        "outcome": _outcome(answer),
        "currency": answer["currency"],
        "total": Decimal(totals["total"]) if totals else None,
        "valid_until": date.fromisoformat(answer["valid_until"]),
    }


def search_words(answer: Json) -> str:
    """Return the words that find a quote: its customer, references and the parts offered."""
    words = [answer["customer"].get(name, "") for name in ("company", "name", "email")]
    words += [answer.get("reference", ""), answer.get("application", "")]
    words += [line["candidates"][0]["part"] for line in answer["lines"] if line.get("candidates")]
    return fold(" ".join(dict.fromkeys(words)))


def storable(text: str) -> str:
    return _UNSTORABLE.sub("\ufffd", text)


def fold(text: str) -> str:
    """Drop case and accents. Done here because SQLite's LIKE folds only ASCII."""
    letters = unicodedata.normalize("NFKD", storable(text)).casefold()
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _outcome(answer: Json) -> Outcome:
    outcomes = {line["outcome"] for line in answer["lines"]}
    if "review" in outcomes:
        return "review"
    return "quote" if "quote" in outcomes else "no_fit"
