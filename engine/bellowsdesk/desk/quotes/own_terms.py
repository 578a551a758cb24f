"""Read the terms that a person types for one quote."""

from collections.abc import Mapping
from dataclasses import fields, replace
from decimal import Decimal
from typing import Any

from bellowsdesk.desk.typed_input import amount, short_text, whole_days
from bellowsdesk.errors import Code, InputError, suggest
from bellowsdesk.model.decisions import OwnTerms

LONGEST_TEXT = 5_000
NAMES = tuple(each.name for each in fields(OwnTerms))


def changed(own: OwnTerms, typed: Mapping[str, Any]) -> OwnTerms:
    """A blank goes back to the usual. What is not named stays as it is."""
    changes: dict[str, Any] = {}
    for name, value in typed.items():
        if name not in NAMES:
            cause = f"is none of {', '.join(NAMES)}{suggest(name[:60], NAMES)}"
            raise InputError(cause, place=name[:60], code=Code.UNKNOWN_FIELD)
        text = "\n".join(map(str, value)) if isinstance(value, list | tuple) else value
        is_blank = text is None or not str(text).strip()
        changes[name] = getattr(OwnTerms, name) if is_blank else _read(name, str(text))
    return replace(own, **changes)


def in_words(before: OwnTerms, after: OwnTerms) -> str:
    """For the log."""
    said = []
    for name in NAMES:
        if (value := getattr(after, name)) != getattr(before, name):
            text = " ".join(value) if isinstance(value, tuple) else value
            said.append(f"{name.replace('_', ' ')}: {'as usual' if text in (None, '') else text}")
    return "; ".join(said)


def _read(name: str, text: str) -> Any:
    if name == "tax_percent":
        return amount(text, name, Decimal(100))
    if name in ("lead_days", "valid_days"):
        return whole_days(text, name)
    text = short_text(text, name, LONGEST_TEXT, lines=True)
    return tuple(filter(None, text.splitlines())) if name == "terms" else text
