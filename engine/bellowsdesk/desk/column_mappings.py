"""What users have said that their own headings mean, kept for the next file.

The file has an entry for each table, and one for each customer's sheets of RFQs. An earlier
version kept one entry for the sheets of all customers, which a home may still have.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from bellowsdesk import files
from bellowsdesk.errors import InputError, NotFoundError
from bellowsdesk.model.people import Actor, operator
from bellowsdesk.pricing.customers import company_key

FILE = "mappings.json"
ALL_CUSTOMERS, _OF_A_CUSTOMER = "rfq", "rfq of "


@dataclass(frozen=True)
class Remembered:
    """`owner` is a customer or a table. It is empty for the sheets of all customers."""

    owner: str
    is_of_a_table: bool
    heading: str
    column: str


class Mappings:
    def __init__(self, home: Path):
        self._home = home

    def all(self) -> list[Remembered]:
        return [
            Remembered(_owner(subject), _is_a_table(subject), heading, column)
            for subject, mapping in sorted(_load(self._home).items())
            for heading, column in mapping.items()
        ]

    def forget(
        self, owner: str, heading: str | None = None, *, actor: Actor | None = None
    ) -> list[Remembered]:
        """Forget one heading of a customer or a table, or all of them. Return what is gone."""
        actor = actor or operator()
        with files.locked(self._home / ".mappings.lock"):
            gone = [
                each
                for each in self.all()
                if company_key(each.owner) == company_key(owner[:200])
                and (heading is None or each.heading.casefold() == heading.casefold())
            ]
            if not gone:
                raise NotFoundError("no such mapping is remembered; check the list of mappings")
            known = _load(self._home)
            for each in gone:
                actor.need(*(("maintainer",) if each.is_of_a_table else ("sales", "engineer")))
                del known[_subject(each)][each.heading]
            _save(self._home, {subject: left for subject, left in known.items() if left})
        return gone


def remembered(home: Path, subject: str) -> dict[str, str]:
    return _load(home).get(subject, {})


def of_customers(home: Path) -> dict[str, dict[str, str]]:
    return {_owner(k): each for k, each in _load(home).items() if k.startswith(_OF_A_CUSTOMER)}


def remember(home: Path, subject: str, mapping: Mapping[str, str]) -> None:
    if mapping:
        with files.locked(home / ".mappings.lock"):
            known = _load(home)
            _save(home, known | {subject: known.get(subject, {}) | dict(mapping)})


def remember_for(home: Path, customer: str, mapping: Mapping[str, str]) -> None:
    same = (name for name in of_customers(home) if company_key(name) == company_key(customer))
    remember(home, _OF_A_CUSTOMER + next(same, customer), mapping)


def _is_a_table(subject: str) -> bool:
    return subject != ALL_CUSTOMERS and not subject.startswith(_OF_A_CUSTOMER)


def _owner(subject: str) -> str:
    return "" if subject == ALL_CUSTOMERS else subject.removeprefix(_OF_A_CUSTOMER)


def _subject(entry: Remembered) -> str:
    if entry.is_of_a_table:
        return entry.owner
    return _OF_A_CUSTOMER + entry.owner if entry.owner else ALL_CUSTOMERS


def _save(home: Path, known: Mapping[str, Mapping[str, str]]) -> None:
    files.write_whole(home / FILE, json.dumps(known, indent=1, ensure_ascii=False).encode())


def _load(home: Path) -> dict[str, dict[str, str]]:
    known = files.load_json(home / FILE) if (home / FILE).exists() else {}
    if not isinstance(known, dict) or not all(
        isinstance(each, dict) and all(isinstance(name, str) for name in each.values())
        for each in known.values()
    ):
        cause = 'must be like {"FAMILY/TABLE": {"Heading": "column"}}'
        raise InputError(cause, file=str(home / FILE))
    return known
