"""What each measure of a statement is a measure of, from its unit and the words near it."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise

from bellowsdesk import units
from bellowsdesk.errors import InputError
from bellowsdesk.intake.messages import amounts
from bellowsdesk.intake.messages.amounts import LENGTH, PRESSURE
from bellowsdesk.intake.messages.pairing import BREAK, Distances, pair_up
from bellowsdesk.intake.messages.records import Amount, Finding, Item, Statement
from bellowsdesk.intake.messages.subjects import PIECES, QUANTITIES, Subject, Subjects
from bellowsdesk.intake.messages.vocabulary import Term

# How far from its measure a cue may stand: before it, after it, and if it has no unit.
_BEFORE, _AFTER, _BARE = 8.0, 5.0, 2.5
_DIRECTIONS = ("compression", "extension")
_PLAIN = (amounts.PLAIN, amounts.CYCLES, "revolution count")


@dataclass
class Cue:
    """A run of words that name one subject, such as "axial compression"."""

    subject: Subject
    first: int
    last: int
    soft: bool
    used: bool = False


def finding_at(
    statement: Statement, subject: str, value: object, at: int, last: int | None = None
) -> Finding:
    """Record a value that the items from `at` to `last` give, and mark them as accounted for."""
    items, last = statement.items, at if last is None else last
    for item in items[at : last + 1]:
        item.used = True
    found = Finding(subject, value, statement, items[at].start, items[last].end, at, at, last)
    found.amount, found.labelled = items[at].amount, statement.exact is not None
    statement.findings.append(found)
    return found


class Measures:
    def __init__(self, statement: Statement, subjects: Subjects):
        self.statement, self.items, self.subjects = statement, statement.items, subjects
        self.between = Distances(self.items)
        self.cues = self._cues()

    def read_with_units(self) -> None:
        self._name_vacuums()
        for item in self.items:
            if item.has("endless") and any(
                amounts.CYCLES in cue.subject.kinds for cue in self.cues
            ):
                item.amount = Amount(units.INFINITE, "infinite", kind=amounts.CYCLES)
        self._share_unit_in_pairs()
        kinds = dict.fromkeys(item.amount.kind for item in self.items if item.amount)
        for kind in kinds:
            if kind not in ("", PIECES):
                self._read_kind(kind)
        self._read_bare(lambda subject: not subject.kinds.isdisjoint(_PLAIN))

    def read_without_units(self, length_unit: str) -> None:
        """Such a value goes to its field as it is, and the engine asks for the unit."""
        for item in self.items if length_unit else ():
            if item.amount and not item.amount.kind and not item.used and not item.amount.in_words:
                item.amount = amounts.with_unit(item.amount, (length_unit, LENGTH), None, "en")
        if length_unit:
            self._read_kind(LENGTH)
        self._read_bare(lambda subject: bool(subject.kinds), needs_a_unit=True)

    def _cues(self) -> list[Cue]:
        cues: list[Cue] = []
        for at, item in enumerate(self.items):
            item.term = self._as_meant_here(at)
            if not item.term.cue or item.term.cue == QUANTITIES:
                continue
            if at and self.items[at - 1].has("instead") and item.term.cue in _DIRECTIONS:
                continue  # "The movement is not compression."
            cue = Cue(self.subjects[item.term.cue], at, at, item.has("soft"))
            last = cues[-1] if cues else None
            near = 0.3 if cue.soft else 1
            if (
                last
                and self.between(last.last, at) < near
                and (both := _either(last.subject, cue.subject))
            ):
                if cue.soft and not last.soft:
                    both = last.subject
                last.subject, last.last, last.soft = (
                    both,
                    at,
                    last.soft and cue.soft and both is cue.subject,
                )
            else:
                cues.append(cue)
        return cues

    def _as_meant_here(self, at: int) -> Term:
        """After "comp.", "ext." is no side. A label that starts "In dia." is of the inside."""
        item, before = self.items[at], self.items[:at]
        is_of_a_length = any(
            each.amount and each.amount.kind == LENGTH
            for each in self.items[max(at - 1, 0) : at + 3]
        )
        if (
            item.text.lower() == "ext"
            and is_of_a_length
            and not any(
                each.term.cue.endswith("pressure") or (each.amount and each.amount.kind == PRESSURE)
                for each in self.items
            )
            and any(each.term.cue == "compression" for each in before)
            and not any(each.term.cue for each in self.items[at + 1 : at + 3])
        ):
            return Term(cue="extension")
        if item.has("shorter", "longer") and at and is_of_a_length and before[-1].amount:
            is_moved = any(each.has("moves") for each in self.items)
            cue = "compression" if item.has("shorter") else "extension"
            for each in self.items if is_moved else ():
                each.used = each.used or each.has("moves")
            return Term(cue=cue) if is_moved else item.term  # "It is pushed 2 mm shorter."
        if (
            item.in_label
            and item.term.cue == "diameter"
            and re.match(r"in\b", self.items[0].text, re.I)
            and at < 3
        ):
            return Term(cue="id")
        return item.term

    def _name_vacuums(self) -> None:
        """A vacuum is a pressure. With a figure beside it, it shows that figure to be absolute."""
        figures = [at for at in self._places(PRESSURE) if self.items[at].form == "number"]
        for at, item in enumerate(self.items):
            if not item.has("vacuum", "atmosphere") or item.amount:
                continue
            near = [n for n in figures if self.between(at, n) < BREAK and _is_faint(self.items[n])]
            is_again = item.has("vacuum") and any(
                each.has("vacuum") for each in self.items[max(at - 3, 0) : at]
            )
            if is_again:  # "pumped down to vacuum"
                item.used = True
            elif near and item.has("vacuum"):
                figure = self.items[near[0]]
                assert figure.amount
                figure.amount, item.used = amounts.with_datum(figure.amount, absolute=True), True
            else:
                word = "vacuum" if item.has("vacuum") else "atmospheric"
                item.amount = Amount(0, word, kind=PRESSURE, in_words=True)

    def _share_unit_in_pairs(self) -> None:
        """In "bores 19/24 mm" the first number has the unit of the second."""
        is_of_a_part = any(item.form == "part" for item in self.items) and any(
            item.text == "/" for item in self.items
        )
        if not (is_of_a_part or any(cue.subject.pair and not cue.soft for cue in self.cues)):
            return
        for at in self._places(LENGTH):
            links = [each for each in self.items[max(at - 2, 0) : at] if each.term.cue]
            first = at - 2 - len(links)
            if (
                first >= 0
                and (bare := self.items[first].amount)
                and not bare.kind
                and _links_a_pair(self.items[first + 1])
            ):
                amount = self.items[at].amount
                assert amount
                self.items[first].amount = amounts.with_unit(
                    bare, (amount.unit, LENGTH), None, "en"
                )

    def _places(self, kind: str) -> list[int]:
        return [
            at
            for at, item in enumerate(self.items)
            if item.amount and item.amount.kind == kind and not item.used
        ]

    def _cost(self, at: int, cue: Cue) -> float | None:
        amount = self.items[at].amount
        if cue.subject.least and amount and _is_below(amount, cue.subject.least):
            return None
        if cue.last < at:
            distance = self.between(cue.last, at)
            limit = _BEFORE if not cue.soft else BREAK + 1
            if cue.soft and cue.subject.pair and distance >= BREAK:
                return None
        else:
            distance, limit = 0.4 + 1.3 * self.between(at, cue.first), _AFTER if not cue.soft else 2
        return distance + 4 * cue.soft if distance <= limit else None

    def _read_kind(self, kind: str) -> None:
        places = [at for at in self._places(kind) if not self._is_a_rate(at)]
        cues = [cue for cue in self.cues if kind in cue.subject.kinds and not cue.used]
        chosen = dict(pair_up(places, cues, self._cost))
        found: list[Finding] = []
        for at in places:
            if found and self._continues_a_pair(found[-1], at, chosen.get(at)):
                found.append(finding_at(self.statement, found[-1].subject, None, at))
                if (cue := chosen.get(at)) and _either(
                    cue.subject, self.subjects[found[-1].subject]
                ):
                    self._take(found[-1], cue)
            elif cue := chosen.get(at):
                found.append(finding_at(self.statement, cue.subject.name, None, at))
                self._take(found[-1], cue)
            else:
                found.append(finding_at(self.statement, self.subjects.alone(kind), None, at))
        for finding in found:
            if (
                kind == amounts.CYCLES
                and finding.amount
                and finding.amount.in_words
                and finding.amount.value < 50
            ):
                finding.distrust("So few times may not be the part's life.", withhold=True)
        for cue in cues:
            if not cue.used and found:
                self._refine(found, cue)
        for last, finding in pairwise(found):  # "The holes are ø24 and ø26 mm."
            if finding.subject == "diameter" and self._continues_a_pair(last, finding.at, None):
                finding.subject = last.subject

    def _is_a_rate(self, at: int) -> bool:
        """A rate, such as "120 strokes a minute", is no life."""
        return any(item.has("per_time") for item in self.items[at + 1 : at + 2])

    def _continues_a_pair(self, last: Finding, at: int, own: Cue | None) -> bool:
        subject = self.subjects[last.subject]
        between = self.items[last.at + 1 : at]
        linked = 0 < len(between) <= 3 and all(
            _links_a_pair(item) or item.text in (",", "ø") or item.has("article", "fit")
            for item in between
        )
        if own and own.first > at and own.subject.pair:
            return False
        return bool(subject.pair) and linked and (not own or bool(_either(own.subject, subject)))

    def _take(self, finding: Finding, cue: Cue) -> None:
        cue.used = True
        finding.first, finding.last = min(finding.first, cue.first), max(finding.last, cue.last)
        for item in self.items[cue.first : cue.last + 1]:
            if item.term.cue:
                item.used = item.used or not item.has("max", "min", "over", "under", "least")
                finding.twice = finding.twice or item.has("plural")
        finding.twice = finding.twice or any(
            item.has("both") for item in self.items[max(cue.first - 1, 0) : cue.first]
        )
        if finding.subject and (both := _either(self.subjects[finding.subject], cue.subject)):
            finding.subject = both.name

    def _refine(self, found: list[Finding], cue: Cue) -> None:
        """A word that is left over may say more of a measure: "Travel: 2 mm, in compression"."""

        def distance(finding: Finding) -> float:
            return self.between(finding.at, cue.first) + 0.1 * (cue.first < finding.at)

        near = min(found, key=distance)
        is_of_a_share = any(
            item.amount and item.amount.value < 1 for item in self.items[near.at + 1 : cue.first]
        )
        if cue.soft or is_of_a_share or distance(near) > _BEFORE:
            return
        if not near.subject and near.at < cue.first and cue.subject.name in _DIRECTIONS:
            near.subject = cue.subject.name  # "It is 2 mm, still compression."
        if _either(self.subjects[near.subject], cue.subject):
            self._take(near, cue)
        elif (
            near.subject
            and self._cost(near.at, cue) is not None
            and min(self.between(cue.last, near.first), self.between(near.last, cue.first)) < 0.5
        ):
            near.distrust("The words around it name two different things.")

    def _read_bare(self, serves: Callable[[Subject], bool], *, needs_a_unit: bool = False) -> None:
        places = [
            at
            for at in self._places("")
            if not self._is_a_rate(at) and not self.items[at].term.value
        ]
        cues = [cue for cue in self.cues if not cue.used and not cue.soft and serves(cue.subject)]

        def cost(at: int, cue: Cue) -> float | None:
            amount, price = self.items[at].amount, self._cost(at, cue)
            assert amount
            is_one = amount.in_words and amount.value == 1
            is_verb = needs_a_unit and self.items[cue.last].has("action") and amount.value % 1 == 0
            reach = 1 if needs_a_unit and at < cue.first else _BARE
            return (
                price if price is not None and price <= reach and not (is_one or is_verb) else None
            )

        for at, cue in pair_up(places, cues, cost):
            amount = self.items[at].amount
            assert amount
            if amounts.CYCLES in cue.subject.kinds:
                amount = replace(
                    amounts.with_unit(amount, ("", amounts.CYCLES), None, "en"), typed=""
                )
                self.items[at].amount = amount
            self._take(finding_at(self.statement, cue.subject.name, None, at), cue)


def share_backwards(statement: Statement, subjects: Subjects) -> None:
    """In "14 mm and 16 mm bores" the word serves the first measure as well.

    Two lengths with no word at all are kept together, as they may be a pair of bores.
    """
    found = sorted((each for each in statement.findings if each.amount), key=lambda each: each.at)
    for first, second in pairwise(found):
        assert first.amount and second.amount
        between = statement.items[first.at + 1 : second.at]
        is_linked = 0 < len(between) <= 3 and all(
            _links_a_pair(item) or item.has("article") for item in between
        )
        if first.subject or not is_linked or {first.amount.kind, second.amount.kind} != {LENGTH}:
            continue
        if subjects[second.subject].pair:
            first.subject = second.subject
        elif not (second.subject or first.amount.up_to) and first in statement.findings:
            first.amount, first.end = replace(first.amount, up_to=second.amount), second.end
            statement.findings.remove(second)


def _either(one: Subject, other: Subject) -> Subject | None:
    """The more exact of two subjects, if both can be said of one measure."""
    if one is other or other.name in one.yields_to:
        return other
    return one if one.name in other.yields_to else None


def _links_a_pair(item: Item) -> bool:
    return item.text in ("/", "-", "+") or item.has("and", "times", "range")


def _is_faint(item: Item) -> bool:
    amount = item.amount
    return bool(
        amount and 0 < amount.value < 1 and amount.unit.lower() in ("mbar", "torr", "pa", "hpa")
    )


def _is_below(amount: Amount, least: str) -> bool:
    """A tenth of a millimetre beside the word "shaft" is no shaft's diameter."""
    with suppress(InputError):
        return (
            amount.kind == LENGTH
            and units.read(amount.text, "in").value < units.read(least, "in").value
        )
    return False
