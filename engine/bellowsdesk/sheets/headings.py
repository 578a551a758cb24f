"""Match a heading with a known name, and take off the unit that it may end in."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from bellowsdesk.errors import InputError, closest, suggest
from bellowsdesk.units import unit_spelt

IGNORE = "ignore"
MONEY = "money"

_FOOTNOTE = re.compile(r"[*†‡§]+(?=$|[\s(\[])|(?<=[^\W\d]{4})[¹²³⁴]|(?<=\))[¹²³⁴]|\s?[(\[]\d[)\]]")
_BREAK = re.compile(r"[\s_,/]*[(\[]|[\s,]+in\s+(?=\w)|[\s_,/]+")
_NOT_A_LETTER = re.compile(r"[\W_]")
_CURRENCY = re.compile(r"[A-Za-z]{3}|\w{0,2}[$€£¥]")


def fold(name: str) -> str:
    """The form in which names are compared: "O.D. Max", "odMax" and "od_max" are one name."""
    return _NOT_A_LETTER.sub("", unicodedata.normalize("NFKC", name).casefold())


@dataclass(frozen=True)
class Known:
    """A column that is expected. `unit` is its unit's token, MONEY, or None if it has none."""

    name: str
    spellings: Sequence[str] = ()
    unit: str | None = None


@dataclass(frozen=True)
class Heading:
    """`name` is None for an unknown heading. `unit` is as the sheet spells it."""

    text: str
    name: str | None = None
    unit: str = ""
    spelling: str = ""


class Vocabulary:
    """The names that a sheet may use. `mapping` is the user's: heading to name, or to "ignore"."""

    def __init__(self, known: Sequence[Known], mapping: Mapping[str, str] | None = None):
        self.known = {each.name: each for each in known}
        self._folded = {
            fold(s): (each, s) for each in reversed(known) for s in reversed(each.spellings)
        }
        self._folded |= {fold(each.name): (each, each.name) for each in known}
        self._mapped: dict[str, Heading] = {}
        for text, target in (mapping or {}).items():
            if fold(target) in (IGNORE, ""):
                self._mapped[_key(text)] = Heading(text, IGNORE)
            elif (found := self._match(target)).name:
                self._mapped[_key(text)] = found

    def check_mapping(self, mapping: Mapping[str, str]) -> None:
        for text, target in mapping.items():
            if _key(text) not in self._mapped:
                cause = f"'{target[:60]}' is not a column here{suggest(target[:60], self.known)}"
                raise InputError(cause, place=f"mapping of '{text[:60]}'")

    def match(self, text: str) -> Heading:
        if (mapped := self._mapped.get(_key(text))) is None or mapped.name is None:
            return self._match(text)
        # A unit in the heading itself still counts.
        known = self.known.get(mapped.name)
        units = (unit for _, tail in _splits(text) if known and (unit := unit_of(known, tail)))
        own = next(units, "")
        return Heading(text, mapped.name, mapped.unit or own, "" if own else mapped.spelling)

    def nearest(self, text: str) -> str | None:
        stem = re.split(r"[(\[]", text[:80])[0].strip()
        spellings = {s: each.name for each, s in self._folded.values()}
        near = closest(stem, spellings)
        return None if near is None else spellings[near]

    def _match(self, text: str) -> Heading:
        clean = " ".join(_FOOTNOTE.sub("", text[:200]).split())
        splits = list(_splits(clean))
        whole = self._folded.get(fold(clean))
        # Folding drops the signs that tell lb·in from lb/in, so a unit is tried first.
        for stem, tail in splits if not whole or whole[1] != clean else ():
            if (found := self._folded.get(fold(stem))) and (unit := unit_of(found[0], tail)):
                return Heading(text, found[0].name, unit, found[1])
        return Heading(text, whole[0].name, "", whole[1]) if whole else Heading(text)


def _key(text: str) -> str:
    return " ".join(text.casefold().split())


def _splits(text: str) -> Iterator[tuple[str, str]]:
    for found in _BREAK.finditer(text):
        yield text[: found.start()], text[found.end() :].rstrip(")]: ")


def unit_of(known: Known, text: str) -> str:
    """`text` as a unit of this column, or nothing if it is not one."""
    text = text.strip("()[] ")
    if known.unit == MONEY:
        return text if _CURRENCY.fullmatch(text) else ""
    if known.unit is None:
        return ""
    if known.unit == "":
        return "pcs" if fold(text) in ("pcs", "pieces", "ea", "each") else ""
    # Names such as rate_n_mm spell a slash as an underscore.
    spellings = text, text.replace("_", " "), "/".join(text.rsplit("_", 1))
    return next((each for each in spellings if unit_spelt(each, known.unit)), "")
