"""Read a price book's JSON, with every number exact, and check it against its schema."""

import json
import re
from collections.abc import Iterator
from decimal import Decimal
from functools import cache
from importlib.resources import files
from typing import Any

from babel.numbers import is_currency
from jsonschema import Draft202012Validator, FormatChecker, ValidationError

from bellowsdesk.errors import InputError, Problem, suggest
from bellowsdesk.model.request import Json

MAX_CHARACTERS = 20_000_000

_TEXT_FIELDS = {"description", "company", "label"}
_PLAIN_NUMBER = re.compile(r"-?[0-9]{1,20}(\.[0-9]{1,20})?")
_TYPES = {
    "object": "an object in { }",
    "array": "a list in [ ]",
    "string": "text in double quotes",
    "boolean": "true or false",
    "integer": "a whole number",
    "number": "a number such as 12.50, with no unit or thousands separator",
}
_BOUNDS = {
    "minimum": "at least",
    "maximum": "at most",
    "exclusiveMinimum": "more than",
    "exclusiveMaximum": "less than",
}


def read_book(text: str, file: str) -> Json:
    """Return the book as plain data, or raise an InputError that lists everything wrong."""
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"is longer than {MAX_CHARACTERS:,} characters", file=file)
    try:
        book: Json = json.loads(
            text.removeprefix("\ufeff"),
            parse_float=Decimal,
            parse_constant=str,
            object_pairs_hook=_entries,
        )
        problems = [
            Problem(cause, place=_place(error))
            for error in _validator().iter_errors(book)
            for cause in _causes(error)
        ]
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"is not valid JSON ({error.msg})", file=file, place=place) from None
    except InputError as error:
        raise InputError(error.problems, file=file) from None
    except RecursionError:
        raise InputError("is nested too deeply to be a price book", file=file) from None
    except (ValueError, ArithmeticError):
        raise InputError("holds a number with too many digits", file=file) from None
    if problems:
        raise InputError(list(dict.fromkeys(problems)), file=file)
    return book


def _entries(pairs: list[tuple[str, Any]]) -> Json:
    """Build an object, taking "12.50" as 12.50. Plain JSON would let a repeated name win."""
    entries: Json = {}
    for name, value in pairs:
        if name in entries:
            raise InputError("is given twice in the same { }; keep one", place=name)
        if name not in _TEXT_FIELDS and isinstance(value, str) and _PLAIN_NUMBER.fullmatch(value):
            value = Decimal(value) if "." in value else int(value)
        entries[name] = value
    return entries


@cache
def _validator() -> Draft202012Validator:
    schema = files(__package__).joinpath("pricebook.schema.json").read_text(encoding="utf-8")
    formats = FormatChecker(["date"])
    formats.checks("currency")(lambda code: not isinstance(code, str) or is_currency(code.upper()))
    return Draft202012Validator(json.loads(schema), format_checker=formats)


def _place(error: ValidationError) -> str | None:
    steps = (f"[{s}]" if isinstance(s, int) else f".{s}" for s in error.absolute_path)
    return "".join(steps).lstrip(".") or None


def _causes(error: ValidationError) -> Iterator[str]:
    """Say a schema error in a maintainer's words."""
    schema: Any = error.schema
    wanted: Any = error.validator_value
    found: Any = error.instance
    match error.validator:
        case "additionalProperties":
            for name in found:
                if name not in schema["properties"]:
                    yield f"unknown name '{name}'{suggest(name, schema['properties'])}"
        case "required":
            yield from (f"'{name}' is missing" for name in wanted if name not in found)
        case "dependentRequired":
            for name, needs in wanted.items():
                missing = [need for need in needs if name in found and need not in found]
                yield from (f"'{need}' is missing, and '{name}' needs it" for need in missing)
        case "anyOf":
            yield "needs one of " + ", ".join(option["required"][0] for option in wanted)
        case "type":
            yield f"must be {schema.get('title') or _TYPES[wanted]}, not {_shown(found)}"
        case "format" | "pattern":
            yield f"must be {schema['title']}, not {_shown(found)}"
        case "minItems":
            yield "needs at least one row"
        case str(bound) if bound in _BOUNDS:
            yield f"must be {_BOUNDS[bound]} {wanted:,}, not {_shown(found)}"
        case _:
            yield error.message


def _shown(value: object) -> str:
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    text = str(value) if isinstance(value, Decimal) else json.dumps(value, ensure_ascii=False)
    return text if len(text) <= 60 else text[:60] + "…"
