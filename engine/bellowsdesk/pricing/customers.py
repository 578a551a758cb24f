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
    address = _address(customer)
    if address.count("@") == 1:
        yield "email", address
        labels = address.partition("@")[2].split(".")
        for start in range(len(labels) - 1):
            yield "domain", ".".join(labels[start:])
    yield "company", company_key(customer.company)


def is_same_customer(before: Customer, after: Customer) -> bool:
    """Details may be added. A company or an address that is changed may be a stranger's."""
    was, now = ((company_key(each.company), _address(each)) for each in (before, after))
    if any(was):
        return all(old in ("", new) for old, new in zip(was, now, strict=True))
    # Two companies may each have a buyer of this name.
    return not any(now) and company_key(before.name) == company_key(after.name)


def _address(customer: Customer) -> str:
    bracketed = _BRACKETED.search(customer.email)
    return (bracketed[1] if bracketed else customer.email).strip().casefold()


def company_key(name: str) -> str:
    """Fold case, spacing and punctuation, and no more: a near name is another company."""
    folded = unicodedata.normalize("NFKC", name).casefold()
    return "".join(c for c in folded if unicodedata.category(c)[0] in "LMN")
