"""Match a heading with a known name, and take off the unit that it may end in."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

from bellowsdesk.errors import InputError, closest, suggest
from bellowsdesk.sheets.multipliers import split_multiplier
from bellowsdesk.sheets.names import fold
from bellowsdesk.sheets.quantity_headings import Quantities, quantities_in
from bellowsdesk.units import kinds_spelt, unit_spelt
from bellowsdesk.units.tokens import COUNTS

IGNORE = "ignore"
MONEY = "money"

_FOOTNOTE = re.compile(r"[*†‡§]+(?=$|[\s(\[])|(?<=[^\W\d]{4})[¹²³⁴]|(?<=\))[¹²³⁴]|\s?[(\[]\d[)\]]")
_BREAK = re.compile(r"[\s_,/]*[(\[]|[\s,]+in\s+(?=\w)|[\s_,/]+")
_CURRENCY = re.compile(r"[A-Za-z]{3}|\w{0,2}[$€£¥]")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
# What a maker adds to a name without changing its meaning. H7 is the fit of a bore.
_ASIDE = re.compile(r"±|\+/-|[Ø⌀∅]|\b(?:H[678]|approx(?:imate)?|ca|possible)\b\.?", re.I)
_LETTER = re.compile(r"""["']?[A-Z]["']?|[dD][12](?:[/;,][dD]?2)?""")


@dataclass(frozen=True)
class Known:
    """A column that is expected. `unit` is its unit's token, MONEY, or None if it has none."""

    name: str
    spellings: Sequence[str] = ()
    unit: str | None = None


@dataclass(frozen=True)
class Heading:
    """`name` is None for an unknown heading. `unit` is as the sheet spells it.

    The cells count in tens to the `power`. `quantities` are those that a price is for, and
    `fault` says why the column cannot be read.
    """

    text: str
    name: str | None = None
    unit: str = ""
    spelling: str = ""
    power: int = 0
    quantities: Quantities | None = None
    fault: str = ""


class Vocabulary:
    """The names that a sheet may use. `mapping` is the user's: heading to name, or to "ignore".

    A maker's table has a `key`, the column that names each part. In a price list, `by_quantity`
    is the column that may come once for each price break.
    """

    def __init__(
        self,
        known: Sequence[Known],
        mapping: Mapping[str, str] | None = None,
        *,
        key: str | None = None,
        by_quantity: str | None = None,
    ):
        self.key, self.by_quantity = key, by_quantity
        self.known = {each.name: each for each in known}
        self._folded = {
            fold(s): (each, s) for each in reversed(known) for s in reversed(each.spellings)
        }
        self._folded |= {fold(each.name): (each, each.name) for each in known}
        self._mapped: dict[str, Heading] = {}
        # On a drawing, d and D are two sizes.
        self._mapped_exactly: dict[str, Heading] = {}
        for text, target in (mapping or {}).items():
            found = Heading(text, IGNORE) if is_ignored(target) else self._read(target)
            if found.name:
                self._mapped[mapping_key(text)] = self._mapped_exactly[text] = found

    def check_mapping(self, mapping: Mapping[str, str]) -> None:
        for text, target in mapping.items():
            if mapping_key(text) not in self._mapped:
                cause = f"'{target[:60]}' is not a column here{suggest(target[:60], self.known)}"
                raise InputError(cause, place=f"mapping of '{text[:60]}'")

    def match(self, text: str) -> Heading:
        """For a caller that applies no multiplier, to whom a label that has one is unknown."""
        found = self.mapped(text) or self._match(text)
        return Heading(text) if found.power or found.fault else found

    def heading(self, text: str) -> Heading:
        """A table's heading, with its multiplier or its quantities."""
        return self.mapped(text) or self._read(text)

    def mapped(self, text: str) -> Heading | None:
        """What the user has said of a heading. Its own unit and multiplier still count."""
        target = self._mapped_exactly.get(text) or self._mapped.get(mapping_key(text))
        if target is None or (known := self.known.get(target.name or "")) is None:
            return target and replace(target, text=text)
        is_price = known.name == self.by_quantity
        if is_price and not target.quantities and (own := self._price_break(text)):
            return own
        own = measure(known, text)
        is_other = target.unit and own.unit and not same_unit(known, target.unit, own.unit)
        if own.power and (is_other or target.power not in (0, own.power)):
            cause = f"'{text[:60]}' has a multiplier, and is mapped to another unit"
            own = replace(own, fault=f"{cause}; map it to {known.name} alone")
        return replace(
            target,
            text=text,
            unit=target.unit or own.unit,
            spelling="" if own.unit else target.spelling,
            power=target.power or own.power,
            fault=own.fault,
        )

    def nearest(self, text: str) -> str | None:
        stem = re.split(r"[(\[]", text[:80])[0].strip()
        spellings = {s: each.name for each, s in self._folded.values()}
        near = closest(stem, spellings)
        return None if near is None else spellings[near]

    def _price_break(self, text: str) -> Heading | None:
        if self.by_quantity and (found := quantities_in(text)):
            return Heading(text, self.by_quantity, found.currency, quantities=found)
        return None

    def _read(self, text: str) -> Heading:
        found = self._price_break(text) or self._match(text)
        if found.name or text[:1].isdigit():
            return found
        # The name comes first. It says which units, and so which multipliers, may follow.
        clean = " ".join((_ASIDE.sub(" ", text[:200]) if self.key else text[:200]).split())
        for stem in (clean, *reversed([stem for stem, _ in islice(_splits(clean), 8)])):
            known, spelling = self._folded.get(fold(_FOOTNOTE.sub("", stem)), (None, ""))
            if known and known.unit is not None and (own := self._after(known, clean[len(stem) :])):
                return replace(own, text=text, spelling="" if own.unit else spelling)
        return found

    def _after(self, known: Known, text: str) -> Heading | None:
        """What follows a name, if that is no more than a multiplier, a unit and a symbol."""
        own = measure(known, text)
        if own.fault:
            return own
        rest = _split_multiplier(known, text)[0].replace(own.unit, " ", 1)
        rest = _FOOTNOTE.sub("", rest)
        for word in re.sub(r"[()\[\]*†]", " ", rest).split():
            is_symbol = _LETTER.fullmatch(word) or self._folded.get(fold(word), [None])[0] == known
            if word not in (",", "/", "in" if own.unit else "") and not (self.key and is_symbol):
                return None
        return own

    def _match(self, text: str) -> Heading:
        clean = " ".join(_FOOTNOTE.sub("", text[:200]).split())
        whole = self._folded.get(fold(clean))
        # Folding drops the signs that tell lb·in from lb/in, so a unit is tried first.
        for stem, tail in _splits(clean) if not whole or whole[1] != clean else ():
            if (found := self._folded.get(fold(stem))) and (unit := unit_of(found[0], tail)):
                return Heading(text, found[0].name, unit, found[1])
        return Heading(text, whole[0].name, "", whole[1]) if whole else Heading(text)


def measure(known: Known, text: str) -> Heading:
    """The unit and the multiplier of this column that stand anywhere in `text`."""
    if known.unit is None:
        return Heading(text, known.name)
    try:
        rest, power = _split_multiplier(known, text[:200])
    except InputError as error:
        return Heading(text, known.name, fault=str(error))
    found = (unit_of(known, inside.lstrip("± ")) for inside in _BRACKETS.findall(rest))
    unit = next(filter(None, found), "")
    for tail in (rest if power or "/" in rest else "", *(tail for _, tail in _splits(rest))):
        # N/mm ends in mm, but is no length.
        if unit or (unit := unit_of(known, tail)) or ("/" in tail and kinds_spelt(tail)):
            break
    return Heading(text, known.name, unit, power=power)


def unit_alone(known: Known, text: str) -> Heading | None:
    """A cell of a row of units, if it holds only a unit of this column, a multiplier, or both."""
    with suppress(InputError):
        rest, power = _split_multiplier(known, re.sub(r"±|\+/-", "", text[:200]).strip())
        if (unit := unit_of(known, rest)) or (power and not rest):
            return Heading(text, known.name, unit, power=power)
    return None


def same_unit(known: Known, one: str, other: str) -> bool:
    if known.unit in (None, "", MONEY):
        return known.unit != MONEY or one.upper() == other.upper()
    return unit_spelt(one, str(known.unit)) == unit_spelt(other, str(known.unit))


def _split_multiplier(known: Known, text: str) -> tuple[str, int]:
    return split_multiplier(
        text,
        lambda rest: known.unit != MONEY and unit_of(known, rest),
        count=known.unit == "" or known.unit in COUNTS,
        money=known.unit == MONEY,
    )


def is_ignored(column: str) -> bool:
    return fold(column) in (IGNORE, "")


def mapping_key(text: str) -> str:
    """A mapping's heading matches whatever its case and spacing."""
    return " ".join(text.casefold().split())


def _splits(text: str) -> Iterator[tuple[str, str]]:
    for found in _BREAK.finditer(text):
        yield text[: found.start()], text[found.end() :].rstrip(")]: ")


def unit_of(known: Known, text: str) -> str:
    """`text` as a unit of this column, or nothing if it is not one."""
    text = text.strip("()[]*† ")
    if known.unit == MONEY:
        return text if _CURRENCY.fullmatch(text) else ""
    # Units are matched whatever their case, which would make millinewtons of MN.
    if known.unit is None or text.startswith("MN"):
        return ""
    if known.unit == "":
        return "pcs" if fold(text) in ("pcs", "pieces", "ea", "each") else ""
    # Names such as rate_n_mm spell a slash as an underscore.
    spellings = text, text.replace("_", " "), "/".join(text.rsplit("_", 1))
    return next((each for each in spellings if unit_spelt(each, known.unit)), "")
