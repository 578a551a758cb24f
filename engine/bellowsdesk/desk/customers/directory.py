"""Find, save and import customers."""

from collections.abc import Mapping
from dataclasses import asdict
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from bellowsdesk.desk.customers import details
from bellowsdesk.desk.customers.details import key_of
from bellowsdesk.desk.home import Home
from bellowsdesk.desk.releases import Releases
from bellowsdesk.desk.typed_input import check_paging
from bellowsdesk.desk.uploads import Source
from bellowsdesk.errors import InputError, NotFoundError
from bellowsdesk.model.people import Actor, operator
from bellowsdesk.model.request import Customer

if TYPE_CHECKING:
    from bellowsdesk.desk.customers.importing import Imported
    from bellowsdesk.ledger.customers import CustomerRecord


class Customers:
    """A customer is known by its company's name, whatever the case and punctuation."""

    def __init__(self, home: Home, releases: Releases):
        self._home, self._releases = home, releases

    def page(self, search: str = "", *, limit: int = 50, offset: int = 0) -> "list[CustomerRecord]":
        check_paging(limit, offset)
        return self._home.ledger.customers.page(key_of(search), limit, offset)

    def find(self, company: str) -> "CustomerRecord | None":
        home = self._home
        return home.ledger.customers.find(key_of(company)) if home.has_ledger() else None

    def get(self, company: str) -> "CustomerRecord":
        if record := self.find(company):
            return record
        raise NotFoundError(
            f"there is no customer {company[:60]!r}; look for the name in the list of customers"
        )

    def discount(self, customer: Customer) -> Decimal | None:
        """The discount set at the desk, which goes before the price book's."""
        record = self.find(customer.company) if customer.company else None
        return record.discount_percent if record else None

    def save(
        self, customer: Customer, discount: Any = None, *, actor: Actor | None = None
    ) -> "CustomerRecord":
        """Set the main contact, the address and the discount. The rest stays as it is."""
        changes = asdict(customer) | {"discount_percent": discount}
        return self.update(customer.company, changes, actor=actor)

    def update(
        self, company: str, changes: Mapping[str, Any], *, actor: Actor | None = None
    ) -> "CustomerRecord":
        """Add a customer, or change the fields of its record that are named. A blank clears one."""
        actor, ledger = actor or operator(), self._home.ledger
        actor.need("sales")
        book = self._releases.answering().book
        with ledger.customers.writing():
            record = self.find(company)
            typed = changes if record else {"company": company, **changes}
            values = details.changed(details.stored(record), typed, book, actor)
            if key_of(values["company"]) != key_of(company):
                raise InputError(
                    "can be spelt differently, but not renamed; add a new customer", place="company"
                )
            ledger.customers.save(key_of(company), values)
            percent = values["discount_percent"]
            terms = "no discount of its own" if percent is None else f"discount {percent:f}%"
            ledger.enquiries.record(
                None, actor.name, "saved a customer", f"{values['company']}, {terms}"
            )
        return self.get(company)

    def add_contact(
        self, company: str, contact: Mapping[str, str], *, actor: Actor | None = None
    ) -> "CustomerRecord":
        """`contact` has a `name`, an `email` or a `phone`. One that is known is filled in."""
        if email := contact.get("email", "").strip():
            details.usable_address(email)
        self._releases.answering()  # opened before the write, which must be short
        with self._home.ledger.customers.writing():
            changes = details.with_contact(details.stored(self.get(company)), contact)
            return self.update(company, changes, actor=actor)

    def remove_contact(
        self, company: str, number: int, *, actor: Actor | None = None
    ) -> "CustomerRecord":
        """Contacts count from 1. If the main one goes, the next takes its place."""
        self._releases.answering()
        with self._home.ledger.customers.writing():
            people = [asdict(each) for each in self.get(company).all_contacts]
            if not 1 <= number <= len(people):
                raise NotFoundError(f"there is no contact {number}; list the customer's contacts")
            del people[number - 1]
            main = people[0] if people else dict.fromkeys(details.OF_A_CONTACT, "")
            return self.update(company, {**main, "contacts": people[1:]}, actor=actor)

    def import_file(
        self,
        file: Source,
        *,
        mapping: Mapping[str, str] | None = None,
        sheet: str | None = None,
        actor: Actor | None = None,
    ) -> "Imported":
        """Add and update customers from a spreadsheet: all of its rows, or none."""
        from bellowsdesk.desk.customers.importing import import_rows
        from bellowsdesk.desk.customers.spreadsheet import read_customers

        actor = actor or operator()
        actor.need("sales")
        table = read_customers(file, mapping or {}, sheet)
        return import_rows(self._home.ledger, table, self._releases.answering().book, actor)
