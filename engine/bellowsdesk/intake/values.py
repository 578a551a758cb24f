"""Reads one typed value by its field's schema."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from bellowsdesk.errors import Code, InputError, suggest
from bellowsdesk.intake.dates import read_date
from bellowsdesk.intake.words import as_text, fold, is_blank, quoted
from bellowsdesk.model.request import Json, UnitSystem, Value
from bellowsdesk.quick_schema import surely_meets
from bellowsdesk.units import DecimalMark, Reading, bare_unit, read, show, system_of
from bellowsdesk.units.numbers import leans_on_file
from bellowsdesk.units.reader import Datum, atmosphere
from bellowsdesk.units.tokens import COUNTS

if TYPE_CHECKING:
    from jsonschema.protocols import Validator

MAX_TEXT = 10_000

_YES = frozenset({"yes", "y", "true", "1", "x", "required"})
_NO = frozenset({"no", "n", "false", "0", "none", "nil", "notrequired"})
_CONTROL = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_LIMITS = {
    "minimum": "at least",
    "exclusiveMinimum": "more than",
    "maximum": "at most",
    "exclusiveMaximum": "less than",
    "multipleOf": "a multiple of",
}
# Gauges mark full vacuum as -15 psi or -30 inHg, a little beyond the true figure.
_GAUGE_END = 1.025


@dataclass(frozen=True)
class ValueReading:
    """How one typed value was read. `echo` says it back in the request's units.

    A pressure on a side is the difference from air, negative below it; `datum` is how it was given.
    """

    value: Value
    echo: str
    datum: Datum | None = None
    assumption: str | None = None


class Field:
    """One property of a request schema, ready to read values."""

    def __init__(self, schema: Json) -> None:
        self.schema = schema
        self.unit: str = schema.get("x-unit", "")
        self.is_number = schema.get("type") in ("number", "integer")
        self.choices = {fold(choice): choice for choice in schema.get("enum", ())} | {
            fold(alias): choice for alias, choice in schema.get("x-aliases", {}).items()
        }

    def read(
        self, typed: Any, units: UnitSystem | None, decimal: DecimalMark | None
    ) -> ValueReading | None:
        if is_blank(typed):
            return None
        if self.is_number:
            return self._number(typed, units, decimal)
        text = read_text(typed)
        if self.schema.get("type") == "boolean":
            answer = self._boolean(text)
            return ValueReading(answer, as_text(answer))
        if self.choices:
            if fold(text) == "none" and "none" not in self.choices:
                return None
            text = self._choice(text)
        elif self.schema.get("format") == "date":
            text = read_date(text)
        self._validate(text, typed, units)
        return ValueReading(text, text)

    def _boolean(self, text: str) -> bool:
        word = fold(text)
        if word in _YES or word in _NO:
            return word in _YES
        if not self.schema.get("x-described"):
            raise InputError(f"{quoted(text)} is neither yes nor no")
        # "No vibration" is no; "no shock, but 5 g at 60 Hz" says more, and is yes.
        first, *rest = re.findall(r"\w+", text.casefold()) or [""]
        own = {*self.schema.get("title", "").casefold().split(), "or", "required", "expected"}
        return not (first in ("no", "none") and own.issuperset(rest))

    def _choice(self, text: str) -> str:
        if (choice := self.choices.get(fold(text))) is None:
            known = self.schema["enum"]
            hint = suggest(text[:60], known)
            raise InputError(f"{quoted(text)} is not one of {', '.join(known)}{hint}")
        return str(choice)

    def _number(
        self, typed: Any, units: UnitSystem | None, decimal: DecimalMark | None
    ) -> ValueReading | None:
        if isinstance(typed, bool) or not isinstance(typed, str | int | float):
            raise InputError(f"a number is needed here, not {quoted(typed)}")
        if isinstance(typed, str) and fold(typed) == "none":
            return None
        bare = self.schema.get("x-bare", {}).get(units) or bare_unit(self.unit, units)
        reading = read(typed, self.unit, bare=bare, decimal=decimal)
        self._check_bound(reading, typed)
        self._check_datum(reading, typed)
        value = reading.value
        self._validate(abs(value) if "x-side" in self.schema else value, typed, units)
        echo, assumption = show(value, self.unit, units or system_of(self.unit), digits=6), None
        if "x-side" in self.schema and value < 0:
            echo = f"{echo.lstrip('-')} below atmospheric"
        if isinstance(typed, str) and self.unit not in COUNTS and leans_on_file(typed):
            role = "a decimal mark" if decimal == "," else "a thousands separator"
            assumption = (
                f"The comma in {quoted(typed)} is read as {role}, "
                "going by the request's other numbers."
            )
        return ValueReading(value, echo, reading.datum, assumption)

    def _check_bound(self, reading: Reading, typed: Any) -> None:
        if reading.bound == "±":
            if not self.schema.get("x-plus-minus"):
                raise InputError(f"{quoted(typed)} goes both ways; give one value, without ±")
        elif reading.bound and self.schema.get("x-bound", reading.bound) != reading.bound:
            limit = f"{reading.bound}imum"
            raise InputError(f"{quoted(typed)} is a {limit}; put it in the field for the {limit}")

    def _check_datum(self, reading: Reading, typed: Any) -> None:
        if "x-side" not in self.schema:
            if reading.datum in ("absolute", "vacuum"):
                raise InputError(
                    f"{quoted(typed)} is an absolute pressure, which has no use here; "
                    "give the gauge pressure, which is the difference from the air around it"
                )
        elif reading.datum == "doubtful":
            raise InputError(
                f"{quoted(typed)} could be a vacuum or a pressure above air; "
                "write 'abs', 'gauge' or 'vacuum' after the unit"
            )
        elif reading.value < 0 and -reading.value > _GAUGE_END * atmosphere(self.unit):
            raise InputError(
                f"{quoted(typed)} is negative beyond a full vacuum; "
                "give a positive pressure on the side where it acts"
            )

    def _validate(self, value: Value, typed: Any, units: UnitSystem | None) -> None:
        if surely_meets(value, self._limits, {}):
            return
        for error in self._validator.iter_errors(value):
            keyword = str(error.validator)
            if keyword in _LIMITS:
                limit = self.schema[keyword]
                if isinstance(value, float) and value < 0 <= limit and self.unit[:3] != "deg":
                    raise InputError(f"{quoted(typed)} cannot be negative")
                allowed = show(limit, self.unit, units or system_of(self.unit), digits=6)
                raise InputError(f"{quoted(typed)} must be {_LIMITS[keyword]} {allowed}")
            if keyword == "type":
                raise InputError(f"{quoted(typed)} must be a whole number")
            raise InputError(
                f"{quoted(typed)} breaks the {keyword} of {error.validator_value}; "
                "give a value that meets this limit"
            )

    @cached_property
    def _limits(self) -> Json:
        """Without the annotations there is less to walk for each value."""
        return {k: v for k, v in self.schema.items() if k[:2] != "x-"}

    @cached_property
    def _validator(self) -> "Validator":
        from jsonschema import Draft202012Validator

        return Draft202012Validator(self._limits)


def read_value(
    field_schema: Json,
    typed: Any,
    units: UnitSystem | None = None,
    *,
    decimal: DecimalMark | None = None,
) -> ValueReading | None:
    """Read what was typed into one field. None means "not stated"; a fault is an `InputError`."""
    return Field(field_schema).read(typed, units, decimal)


def read_text(typed: Any) -> str:
    """Text, a number or a list of them, as text."""
    items = typed if isinstance(typed, list | tuple) else [typed]
    if any(isinstance(item, dict | list | tuple) for item in items):
        raise InputError(
            "text is needed here, not an object or a list of lists; "
            "give plain words, without brackets"
        )
    text = as_text(typed)
    if len(text) > MAX_TEXT:
        raise InputError(
            f"text may have {MAX_TEXT:,} characters; this has {len(text):,}. Please shorten it",
            code=Code.TOO_LARGE,
        )
    text = _CONTROL.sub(" ", text.replace("\r\n", "\n").replace("\r", "\n"))
    return unicodedata.normalize("NFC", text).strip()
