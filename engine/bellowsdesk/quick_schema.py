"""See at once that a sound document meets its schema, without waiting for jsonschema to load.

The answer is "surely" or "not sure". jsonschema decides all that is not sure, and words the faults.
"""

import operator
import re
from collections.abc import Callable, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

_NUMBERS = (int, float, Decimal)
_TYPES: dict[str, tuple[type, ...]] = {
    "object": (dict,),
    "array": (list,),
    "string": (str,),
    "boolean": (bool,),
    "null": (type(None),),
    "integer": (int,),
    "number": _NUMBERS,
}
_BOUNDS = {
    "minimum": operator.ge,
    "maximum": operator.le,
    "exclusiveMinimum": operator.gt,
    "exclusiveMaximum": operator.lt,
}
_NOTES = ("$schema", "$defs", "title", "description")


def is_date(text: str) -> bool:
    try:
        return date.fromisoformat(text).isoformat() == text
    except ValueError:
        return False


def surely_meets(document: Any, root: Any, formats: Mapping[str, Callable[[str], bool]]) -> bool:
    def meets(value: Any, schema: Any) -> bool:
        if isinstance(schema, bool):
            return schema
        return all(holds(value, key, wanted, schema) for key, wanted in schema.items())

    def holds(value: Any, key: str, wanted: Any, schema: Any) -> bool:
        entries = value if isinstance(value, dict) else {}
        match key:
            case "type":
                names = [wanted] if isinstance(wanted, str) else wanted
                return any(type(value) in _TYPES[name] for name in names)
            case "$ref" if wanted.startswith("#/$defs/"):
                return meets(value, root["$defs"][wanted.removeprefix("#/$defs/")])
            case "properties":
                return all(meets(entries[name], wanted[name]) for name in entries.keys() & wanted)
            case "additionalProperties":
                others = entries.keys() - schema.get("properties", {})
                return all(meets(entries[name], wanted) for name in others)
            case "required":
                return entries.keys() >= set(wanted)
            case "dependentRequired":
                return all(entries.keys() >= set(wanted[name]) for name in entries.keys() & wanted)
            case "anyOf":
                return any(meets(value, each) for each in wanted)
            case "items":
                return type(value) is list and all(meets(item, wanted) for item in value)
            case "minItems":
                return type(value) is list and len(value) >= wanted
            case "enum":
                return type(value) is str and value in wanted
            case "pattern":
                return type(value) is str and bool(re.search(wanted, value))
            case "format":
                return type(value) is str and wanted in formats and formats[wanted](value)
        if key in _BOUNDS:
            return type(value) in _NUMBERS and bool(_BOUNDS[key](value, wanted))
        return key in _NOTES

    return meets(document, root)
