"""Check what is typed about a customer, and make of it the columns that are stored."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from bellowsdesk.desk.typed_input import amount, short_text
from bellowsdesk.errors import Code, InputError, NotAllowedError, suggest
from bellowsdesk.intake.rfq import MAX_HEADER_TEXT
from bellowsdesk.intake.words import is_blank
from bellowsdesk.model.people import Actor
from bellowsdesk.model.request import Json
from bellowsdesk.pricing.customers import company_key

if TYPE_CHECKING:
    from bellowsdesk.ledger.customers import CustomerRecord
    from bellowsdesk.pricing import PriceBook

MOST_CONTACTS, LONGEST_TERMS = 100, 5_000
OF_A_CONTACT = ("name", "email", "phone")
_BLANK: Json = {
    **dict.fromkeys(("company", *OF_A_CONTACT, "address", "currency", "terms"), ""),
    **{"discount_percent": None, "tax_percent": None, "contacts": []},
}


def key_of(company: str) -> str:
    return company_key(company[:200])


def stored(record: "CustomerRecord | None") -> Json:
    known = asdict(record) if record else _BLANK
    return {name: known[name] for name in _BLANK}


def changed(before: Json, typed: Mapping[str, Any], book: "PriceBook", actor: Actor) -> Json:
    """What is not named stays as it is, and a blank clears it."""
    after = before | {name: _read(name, value) for name, value in typed.items()}
    if not key_of(after["company"]):
        raise InputError("is needed; type the company's name", place="company", code=Code.MISSING)
    if after["currency"] not in ("", before["currency"], *book.currencies):
        raise InputError(
            f"the price book has no rate for {after['currency'][:20]!r}; "
            f"choose one of {', '.join(book.currencies)}",
            place="currency",
        )
    percent, limit = after["discount_percent"], book.approval_above_percent
    is_new = percent != before["discount_percent"]
    if percent and percent > limit and is_new and not actor.can("admin"):
        raise NotAllowedError(
            f"only an admin can give a discount above {limit:f}%; "
            "give a smaller one, or ask an admin"
        )
    return after


def usable_address(text: str, place: str = "email") -> str:
    from bellowsdesk.intake.messages.mail_headers import plain_address

    if not (address := plain_address(text)):
        cause = f"{text[:60]!r} is not one e-mail address; write it as name@example.com"
        raise InputError(cause, place=place)
    return address


def _read(name: str, value: Any) -> Any:
    if name not in _BLANK:
        cause = f"is none of {', '.join(_BLANK)}{suggest(name[:60], _BLANK)}"
        raise InputError(cause, place=name[:60], code=Code.UNKNOWN_FIELD)
    if name == "contacts":
        return _contacts(value or ())
    if name in ("discount_percent", "tax_percent"):
        what = name.removesuffix("_percent")
        return None if is_blank(value) else amount(value, what, Decimal(100))
    if name == "terms":
        return short_text(value or "", name, LONGEST_TERMS, lines=True)
    text = _text(value, name)
    return text.upper() if name == "currency" else text


def _text(value: str | None, place: str) -> str:
    if len(text := (value or "").strip()) > MAX_HEADER_TEXT:
        cause = f"may have {MAX_HEADER_TEXT} characters at most; shorten it"
        raise InputError(cause, place=place, code=Code.TOO_LARGE)
    return text


def _contacts(typed: Sequence[Any]) -> list[Json]:
    """Each is a mapping, or a record's own contact. Blank ones and repeats are left out."""
    contacts: list[Json] = []
    for each in typed:
        given = each if isinstance(each, Mapping) else asdict(each)
        contact = {name: _text(given.get(name), f"contact's {name}") for name in OF_A_CONTACT}
        if contact["email"]:
            usable_address(contact["email"], "contact's email")
        if any(contact.values()) and contact not in contacts:
            contacts.append(contact)
        if len(contacts) > MOST_CONTACTS:
            cause = f"a customer may have {MOST_CONTACTS} besides the main one; remove some"
            raise InputError(cause, place="contacts", code=Code.TOO_LARGE)
    return contacts


def with_contact(before: Json, contact: Mapping[str, str]) -> Json:
    """The changes that add a contact, or fill in the one with the same address or name."""
    people = [{name: before[name] for name in OF_A_CONTACT}, *map(dict, before["contacts"])]
    given = {name: text for name in OF_A_CONTACT if (text := contact.get(name, "").strip())}
    if given:
        same = _same_person(people, given)
        if same is None:
            people.append(given)
        else:
            same |= given
    return people[0] | {"contacts": people[1:]}


def _same_person(people: Sequence[Json], given: Mapping[str, str]) -> Json | None:
    def agrees(person: Json, name: str) -> bool | None:
        """None if either does not say."""
        one, other = person[name].casefold(), given.get(name, "").casefold()
        return one == other if one and other else None

    # Two buyers may share a mailbox or a switchboard, so only a blank is no disagreement.
    for name in ("email", "name", "phone"):
        for person in people:
            if agrees(person, name) and False not in (
                agrees(person, "email"),
                agrees(person, "name"),
            ):
                return person
    return None if any(people[0].values()) else people[0]
