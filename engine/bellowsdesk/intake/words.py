"""Names and small words, whatever their case and spacing."""

import re
from typing import Any

from bellowsdesk.sheets.names import fold

__all__ = ["as_text", "fold", "is_blank", "quoted"]

_BLANKS = frozenset(
    {"", "uk", "unk", "unknown", "na", "tbd", "tba", "tbc", "notapplicable", "notstated", "null"}
)
_MARKS = re.compile(r"[\s./?\-–—_]")


def is_blank(typed: Any) -> bool:
    """Whether `typed` says "not stated"."""
    if isinstance(typed, str):
        # "Na" is sodium, and a medium that must not be overlooked.
        return _MARKS.sub("", typed).casefold() in _BLANKS and typed.strip() != "Na"
    if isinstance(typed, dict):
        return all(map(is_blank, typed.values()))
    if isinstance(typed, list | tuple):
        return all(map(is_blank, typed))
    return typed is None


def quoted(typed: Any) -> str:
    """`typed` for a message, cut short if long."""
    if isinstance(typed, dict | list | tuple):
        return "an object" if isinstance(typed, dict) else "a list"
    text = " ".join(as_text(typed).split())
    return f"'{text[:57]}...'" if len(text) > 60 else f"'{text}'"


def as_text(typed: Any) -> str:
    """What was written, as text."""
    if isinstance(typed, bool):
        return "yes" if typed else "no"
    if isinstance(typed, list | tuple):
        return ", ".join(as_text(item) for item in typed if not is_blank(item))
    return str(typed).strip()
