"""Bring a table of customers into the ledger, whole or not at all."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from bellowsdesk.desk.customers import details
from bellowsdesk.desk.customers.spreadsheet import CustomerTable
from bellowsdesk.errors import InputError, Problem
from bellowsdesk.model.people import Actor
from bellowsdesk.model.request import Json

if TYPE_CHECKING:
    from bellowsdesk.ledger import Ledger
    from bellowsdesk.pricing import PriceBook

_MOST_PROBLEMS = 100
# The rows of one company must agree on these.
_TERMS = ("discount_percent", "tax_percent", "currency", "terms")


@dataclass(frozen=True)
class Imported:
    """The counts are of companies. `notes` say how the file was read, and what was left out."""

    added: int
    changed: int
    unchanged: int
    notes: list[str]


@dataclass
class _Company:
    """`said` has the place of the first row that gave each field."""

    values: Json
    said: dict[str, str] = field(default_factory=dict)


def import_rows(
    ledger: "Ledger", table: CustomerTable, book: "PriceBook", actor: Actor
) -> Imported:
    keys = {place: details.key_of(row.get("company", "")) for place, row in table.rows.items()}
    companies: dict[str, _Company] = {}
    problems: list[Problem] = []
    notes = list(table.notes)
    with ledger.customers.writing():
        known = ledger.customers.find_all(list(set(keys.values())))
        before = {key: details.stored(known.get(key)) for key in keys.values()}
        for place, row in table.rows.items():
            company = companies.setdefault(keys[place], _Company(before[keys[place]]))
            try:
                notes += _take(company, place, row, book, actor)
            except InputError as error:
                problems += (_in_row(each, table.file, place) for each in error.problems)
        if problems:
            raise InputError(problems[:_MOST_PROBLEMS])
        differing = {key: c.values for key, c in companies.items() if c.values != before[key]}
        new = {key: values for key, values in differing.items() if key not in known}
        changed = {key: values for key, values in differing.items() if key in known}
        ledger.customers.save_all(new, changed)
        if differing:
            said = f"{table.file}: {len(new):,} added, {len(changed):,} changed"
            ledger.enquiries.record(None, actor.name, "imported customers", said)
    return Imported(len(new), len(changed), len(companies) - len(differing), notes)


def _take(
    company: _Company, place: str, row: Mapping[str, str], book: "PriceBook", actor: Actor
) -> list[str]:
    """Add a row to its company, and return any notes on it. A blank cell changes nothing."""
    before, notes = company.values, []
    if "email" in row:
        details.usable_address(row["email"])
    typed: Json = {name: row[name] for name in (*_TERMS, "address") if name in row}
    if "address" in company.said and typed.pop("address", None) not in (None, before["address"]):
        first = company.said["address"]
        notes.append(f"The address in {place} was left out, as {first} has this company's.")
    typed |= details.with_contact(before, row)
    typed["company"] = before["company"] or row.get("company", "")
    after = details.changed(before, typed, book, actor)
    for name in _TERMS:
        if name in company.said and after[name] != before[name]:
            cause = f"differs from {company.said[name]}, which is the same company; make them agree"
            raise InputError(cause, place=name.removesuffix("_percent"))
    company.values, company.said = after, dict.fromkeys(row, place) | company.said
    return notes


def _in_row(problem: Problem, file: str, row: str) -> Problem:
    return replace(problem, file=file, place=", ".join(filter(None, (row, problem.place))))
