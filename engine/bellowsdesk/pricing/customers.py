"""Find a customer's own terms in the price book."""

import re
import unicodedata
from collections.abc import Iterator

from bellowsdesk.model.request import Customer, Json

Key = tuple[str, str]

_BRACKETED = re.compile(r"<([^<>]*)>\s*$")


def entry_keys(entry: Json) -> Iterator[Key]:
    """Yield what an entry of the book's `customers` answers to."""
    if "email" in entry:
        yield "email", entry["email"].casefold()
    if "domain" in entry:
        yield "domain", entry["domain"].casefold().removeprefix("@")
    if "company" in entry:
        yield "company", company_key(entry["company"])


def customer_keys(customer: Customer) -> Iterator[Key]:
    """Yield what a customer may be listed under, the most specific first."""
    bracketed = _BRACKETED.search(customer.email)
    address = (bracketed[1] if bracketed else customer.email).strip().casefold()
    if address.count("@") == 1:
        yield "email", address
        labels = address.partition("@")[2].split(".")
        for start in range(len(labels) - 1):
            yield "domain", ".".join(labels[start:])
    yield "company", company_key(customer.company)


def company_key(name: str) -> str:
    """Fold case, spacing and punctuation, and no more: a near name is another company."""
    folded = unicodedata.normalize("NFKC", name).casefold()
    return "".join(c for c in folded if unicodedata.category(c)[0] in "LMN")
