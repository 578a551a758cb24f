"""Sentences and part numbers with values in braces, such as "{od_in} is too wide"."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from bellowsdesk import units
from bellowsdesk.errors import InputError
from bellowsdesk.model.answer import NOT_KNOWN
from bellowsdesk.model.request import UnitSystem
from bellowsdesk.rules.evaluate import Scope
from bellowsdesk.rules.tree import Node, equal, make

_SLOT = re.compile(r"\{([^{}:|]*)(?::0(\d))?(?:\|([^{}]*))?\}")


@dataclass(frozen=True)
class Named:
    """A value with what is needed to show it."""

    node: Node
    unit: str = ""
    label: str = ""
    symbol: str = ""
    text: str = ""
    for_desk: bool = False


def show(value: Any, unit: str, system: UnitSystem) -> str:
    if value is None:
        return NOT_KNOWN
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value if isinstance(value, str) else units.show(value, unit, system)


class Wording:
    """Text with slots. `{name:04}` pads a whole number with zeros, for part numbers.

    `{name|words}` gives the words where the value is empty.
    """

    def __init__(self, text: str, resolve: Callable[[str], Named]):
        pieces = _SLOT.split(text)
        self._between: list[str] = pieces[::4]
        if any("{" in piece or "}" in piece for piece in self._between):
            raise InputError(
                "braces hold the name of one value, such as {od_in}; "
                "close each brace, and put any formula under 'values' with a name"
            )
        self._slots = [
            (resolve(name.strip().lower()), width)
            for name, width in zip(pieces[1::4], pieces[2::4], strict=True)
        ]
        self._if_empty: list[str | None] = list(pieces[3::4])
        self.varies = any(named.node.varies for named, _ in self._slots)

    def fill(self, scope: Scope, system: UnitSystem) -> str:
        text = [self._between[0]]
        for (named, width), if_empty, after in zip(
            self._slots, self._if_empty, self._between[1:], strict=True
        ):
            value = scope(named.node)
            if value is None and if_empty is not None:
                text += [if_empty, after]
            elif width and isinstance(value, int | float):
                text += [f"{round(value, 6):0{width}.10g}", after]
            else:
                text += [show(value, named.unit, system), after]
        return "".join(text)

    def matches(self, text: Node) -> list[Node]:
        """Return the conditions that filling the slots gives `text`: a part number read back."""
        groups = [
            r"(\d+(?:\.\d+)?)" if named.node.kind == "number" else "(.+?)"
            for named, _ in self._slots
        ]
        pattern = re.compile(
            "".join(re.escape(a) + b for a, b in zip(self._between, [*groups, ""], strict=True)),
            re.IGNORECASE,
        )

        def capture(index: int, convert: Callable[[str], Any]) -> Callable[[str], Any]:
            return lambda part: convert(m[index]) if (m := pattern.fullmatch(part)) else None

        whole = make("capture", text, value=capture(0, str), kind="text")
        conditions = [make("not", make("missing", whole))]
        for index, (named, _) in enumerate(self._slots, 1):
            kind = named.node.kind
            value = capture(index, float if kind == "number" else str)
            conditions.append(equal(named.node, make("capture", text, value=value, kind=kind)))
        return conditions
