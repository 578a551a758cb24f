"""Hold a maintainer's JSON against one of our schemas, and say what is wrong in plain words."""

import json
from collections.abc import Iterator
from decimal import Decimal
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING, Any

from bellowsdesk.errors import Code, Problem, suggest
from bellowsdesk.quick_schema import is_date, surely_meets

if TYPE_CHECKING:
    from jsonschema import Draft202012Validator, ValidationError

_TYPES = {
    "object": "an object in { }",
    "array": "a list in [ ]",
    "string": "text in double quotes",
    "boolean": "true or false",
    "integer": "a whole number",
    "number": "a number such as 12.50, with no unit or thousands separator",
    "null": "null",
}
_BOUNDS = {
    "minimum": "at least",
    "maximum": "at most",
    "exclusiveMinimum": "more than",
    "exclusiveMaximum": "less than",
}
_CODES: dict[object, Code] = {
    "additionalProperties": Code.UNKNOWN_FIELD,
    "required": Code.MISSING,
    "dependentRequired": Code.MISSING,
    "maxItems": Code.TOO_LARGE,
}


def problems(document: Any, package: str, schema: str) -> list[Problem]:
    """Return what the schema file `schema`, kept in `package`, finds wrong with `document`."""
    if surely_meets(document, _schema(package, schema), FORMATS):
        return []
    found = (
        Problem(
            cause, place=_place(error, document), code=_CODES.get(error.validator, Code.INVALID)
        )
        for error in _validator(package, schema).iter_errors(document)
        for cause in _causes(error)
    )
    return list(dict.fromkeys(found))


@cache
def _validator(package: str, schema: str) -> "Draft202012Validator":
    from jsonschema import Draft202012Validator, FormatChecker  # slow to import

    formats = FormatChecker(["date"])
    formats.checks("currency")(_is_currency)
    return Draft202012Validator(_schema(package, schema), format_checker=formats)


@cache
def _schema(package: str, schema: str) -> Any:
    return json.loads(files(package).joinpath(schema).read_text(encoding="utf-8"))


def _is_currency(code: object) -> bool:
    from babel.numbers import is_currency

    return not isinstance(code, str) or is_currency(code.upper())


FORMATS = {"date": is_date, "currency": _is_currency}


def _place(error: "ValidationError", document: Any) -> str | None:
    place = ""
    for step in error.absolute_path:
        document = document[step]
        if isinstance(step, str):
            place += f".{step}"
        elif isinstance(document, dict) and isinstance(document.get("id"), str):
            place += f"[{document['id']}]"
        else:
            place += f"[{step}]"
    return place.lstrip(".") or None


def _causes(error: "ValidationError") -> Iterator[str]:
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
            kinds = [wanted] if isinstance(wanted, str) else wanted
            title = schema.get("title") or " or ".join(_TYPES[kind] for kind in kinds)
            yield f"must be {title}, not {_shown(found)}"
        case "enum":
            yield f"must be one of {', '.join(map(str, wanted))}, not {_shown(found)}"
        case "format" | "pattern":
            yield f"must be {schema['title']}, not {_shown(found)}"
        case "minItems":
            yield "needs at least one row" if wanted == 1 else f"needs at least {wanted} entries"
        case "maxItems":
            yield f"may hold {wanted:,} entries at most"
        case str(bound) if bound in _BOUNDS:
            yield f"must be {_BOUNDS[bound]} {wanted:,}, not {_shown(found)}"
        case _:
            yield error.message[:200]


def _shown(value: object) -> str:
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    text = str(value) if isinstance(value, Decimal) else json.dumps(value, ensure_ascii=False)
    return text if len(text) <= 60 else text[:60] + "…"
