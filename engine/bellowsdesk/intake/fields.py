"""A set of fields, as one object of a request schema describes them."""

import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

from bellowsdesk.errors import Code, InputError, Problem, suggest
from bellowsdesk.files import MAX_PROBLEMS
from bellowsdesk.intake.pressure import Stated, settle_pressures
from bellowsdesk.intake.ranges import Spreader
from bellowsdesk.intake.values import Field
from bellowsdesk.intake.words import as_text, fold, is_blank, quoted
from bellowsdesk.model.request import Json, UnitSystem
from bellowsdesk.units import DecimalMark, system_of

if TYPE_CHECKING:
    from jsonschema.protocols import Validator

# What every line may hold besides its family's fields, with other names for each.
LINE_KEYS = {"family": (), "quantities": ("quantity", "qty")}
RATING_KEYS = {**LINE_KEYS, "design": (), "units": (), "customer": ()}

_ACROSS_FIELDS = ("required", "dependentRequired")


@dataclass
class Faults:
    """The problems found so far in one file. Reading stops once there are too many to act on."""

    file: str | None
    found: list[Problem] = field(default_factory=list)
    _line: int | None = None

    @contextmanager
    def in_line(self, number: int) -> Iterator[None]:
        """The places that are given meanwhile are within this line."""
        self._line = number
        try:
            yield
        finally:
            self._line = None

    def add(self, cause: str | InputError, *place: str, code: Code = Code.INVALID) -> None:
        code = cause.problems[0].code if isinstance(cause, InputError) else code
        problem = Problem(str(cause), place=", ".join(filter(None, place)) or None, code=code)
        self.found.append(problem.in_line(self._line) if self._line else problem)
        if len(self.found) >= MAX_PROBLEMS:
            self.found.append(
                Problem(
                    f"reading stopped after {MAX_PROBLEMS} problems; "
                    "correct these first, then try again"
                )
            )
            self.refuse()

    def refuse(self) -> None:
        if self.found:
            raise InputError(self.found, file=self.file)


class Names:
    """Matches typed keys with known names, whatever their case and spacing."""

    def __init__(self, known: Mapping[str, Iterable[str]]) -> None:
        self._spellings = {a: name for name, aliases in known.items() for a in (*aliases, name)}
        self._folded = {fold(alias): name for alias, name in self._spellings.items()}
        self._known = list(known)

    def match(self, typed: Json, faults: Faults, place: str) -> Json:
        """Return `typed` under the known names."""
        matched: Json = {}
        keys: dict[str, str] = {}
        for key, value in typed.items():
            name = self._spellings.get(key) or self._folded.get(fold(key))
            if name is None:
                faults.add(
                    f"unknown field{self._hint(key[:60])}", place, key[:60], code=Code.UNKNOWN_FIELD
                )
            elif is_blank(matched.get(name)):
                matched[name], keys[name] = value, key
            elif not is_blank(value):
                faults.add(f"is given twice, as '{keys[name]}' and '{key}'; keep one", place, name)
        return matched

    def _hint(self, key: str) -> str:
        listed = f" (the fields are {', '.join(self._known)})" if len(self._known) <= 8 else ""
        return listed + suggest(key, self._known)


class Form:
    """The fields of a line, or of a design, and how they bear on each other."""

    def __init__(self, schema: Json) -> None:
        self.schema = schema
        self.fields = {name: Field(spec) for name, spec in schema.get("properties", {}).items()}
        known = {name: f.schema.get("x-names", ()) for name, f in self.fields.items()}
        self.names = Names(known)
        self.line_names = Names(known | LINE_KEYS)
        self.rating_names = Names(known | RATING_KEYS)
        self._sides = {
            f.schema["x-side"]: n for n, f in self.fields.items() if "x-side" in f.schema
        }
        design = schema.get("$defs", {}).get("design")
        self.design = Form(design) if design else None

    def unpack(self, typed: Json, faults: Faults, place: str) -> Json:
        """Move the parts of an x-items field, such as each end's length, into their own fields."""
        unpacked = {name: value for name, value in typed.items() if name in self.fields}
        for name, value in list(unpacked.items()):
            spec = self.fields[name].schema.get("x-items")
            if not spec or is_blank(value) or not isinstance(value, dict | list | tuple):
                continue
            count = min(map(len, spec["fields"].values()))
            items = [value] * count if isinstance(value, dict) else value
            if len(items) > count:
                faults.add(f"has {len(items):,} items; give at most {count}", place, name)
                del unpacked[name]
                continue
            names = Names(dict.fromkeys([spec["text"], *spec["fields"]], ()))
            unpacked[name] = texts = []
            for index, item in enumerate(items):
                if not isinstance(item, dict):
                    texts.append(item)
                    continue
                if index == 0 or item is not value:
                    parts = names.match(item, faults, f"{place}, {name}".lstrip(", "))
                texts.append(parts.get(spec["text"]))
                for part, targets in spec["fields"].items():
                    if is_blank(parts.get(part)):
                        continue
                    if not is_blank(unpacked.get(targets[index])):
                        faults.add(
                            f"is given twice, here and in {name}; keep one", place, targets[index]
                        )
                    unpacked[targets[index]] = parts[part]
        return unpacked

    def numerals(self, typed: Json) -> Iterator[str]:
        """The typed numbers that can show which decimal mark the file uses."""
        return (v for n, v in typed.items() if isinstance(v, str) and self.fields[n].is_number)

    def spread(
        self, typed: Json, units: UnitSystem | None, decimal: DecimalMark | None, faults: Faults
    ) -> tuple[Json, list[str]]:
        """The values with each range or tolerance in its own fields, and how those were read."""
        spreader, values, readings = Spreader(self.fields, units, decimal), dict(typed), []
        for name, text in typed.items():
            if not (isinstance(text, str) and (filled := spreader.spread(name, text))):
                continue
            del values[name]
            if taken := [each for each in filled if not is_blank(values.get(each))]:
                faults.add(f"{quoted(text)} gives {taken[0]}, which is given too; keep one", name)
            else:
                values |= filled
                readings.append(spreader.reading(text, filled))
        return values, readings

    def read(
        self,
        typed: Json,
        units: UnitSystem | None,
        decimal: DecimalMark | None,
        faults: Faults,
        place: str,
    ) -> Stated:
        """Read unpacked values, adding each problem to `faults`."""
        line = Stated()
        for name, value in typed.items():
            try:
                reading = self.fields[name].read(value, units, decimal)
            except InputError as error:
                faults.add(error, place, name)
                continue
            if reading is not None:
                line.readings[name], line.values[name] = reading, reading.value
                line.typed[name] = as_text(value)
                if reading.assumption and reading.assumption not in line.assumptions:
                    line.assumptions.append(reading.assumption)
        self._check_order(line, faults, place)
        if self._sides:
            unit = self.fields[next(iter(self._sides.values()))].unit
            settle_pressures(line, self._sides, unit, units or system_of(unit))
        return line

    def check_complete(self, line: Stated, typed: Json, faults: Faults, place: str) -> None:
        """Report missing fields, unless a value was refused and would be reported twice."""
        if not any(keyword in self.schema for keyword in _ACROSS_FIELDS):
            return
        if any(n not in line.readings and not _unstated(v) for n, v in typed.items()):
            return
        for name in self.schema.get("required", ()):
            if name not in line.values:
                faults.add("is missing", place, name, code=Code.MISSING)
        for error in self._validator.iter_errors(line.values):
            if list(error.schema_path) != ["required"]:
                faults.add(error.message, place)

    def _check_order(self, line: Stated, faults: Faults, place: str) -> None:
        for name, value in line.values.items():
            schema = self.fields[name].schema
            for keyword, fault in (("x-at-most", "is above"), ("x-below", "must be less than")):
                for other in schema.get(keyword, ()):
                    if other not in line.values:
                        continue
                    low, high = float(value), float(line.values[other])
                    if low > high or (low == high and keyword == "x-below"):
                        mine, theirs = quoted(line.typed[name]), quoted(line.typed[other])
                        faults.add(
                            f"{mine} {fault} {other}, which is {theirs}; check both values",
                            place,
                            name,
                        )

    @cached_property
    def _validator(self) -> "Validator":
        from jsonschema import Draft202012Validator

        return Draft202012Validator({k: v for k, v in self.schema.items() if k in _ACROSS_FIELDS})


def _unstated(typed: Any) -> bool:
    return is_blank(typed) or (isinstance(typed, str) and fold(typed) == "none")


def form_for(schema: Json) -> Form:
    return _compile(json.dumps(schema))


@lru_cache(maxsize=32)
def _compile(schema: str) -> Form:
    return Form(json.loads(schema))
