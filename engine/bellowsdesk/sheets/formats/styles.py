"""A stored value and its style, into the cell that a person sees."""

import re
from collections.abc import Iterable, Sequence
from itertools import accumulate, groupby
from typing import NamedTuple

from bellowsdesk.sheets.allowance import COPIED, Allowance
from bellowsdesk.sheets.formats.number_formats import formatted, formatted_text
from bellowsdesk.sheets.grid import STRUCK, Cell, Unreadable, as_text

CONDITIONAL = (
    "The sheet has conditional formats that may strike out cells or change their units. "
    "They were not applied."
)
ERRORS = {
    0x00: "#NULL!",
    0x07: "#DIV/0!",
    0x0F: "#VALUE!",
    0x17: "#REF!",
    0x1D: "#NAME?",
    0x24: "#NUM!",
    0x2A: "#N/A",
}

_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_RAISED = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")


class Style(NamedTuple):
    number_format: str = ""
    struck: bool = False


class Run(NamedTuple):
    """A piece of a cell's text. If `struck` is None, it is as the cell's style says."""

    text: str
    struck: bool | None = None
    raised: bool = False


PLAIN = Style()
Stored = str | float | bool | list[Run] | Unreadable | None


class SharedTexts:
    """Texts that a workbook stores once. Each use is counted, as it costs what a copy would."""

    def __init__(self, texts: Iterable[str | list[Run]], allowance: Allowance):
        self._allowance = allowance
        self._texts = [t if isinstance(t, str) else [r for r in t if r.text] for t in texts]

    def __getitem__(self, number: int) -> str | list[Run]:
        text = self._texts[number]
        size = len(text) if isinstance(text, str) else sum(len(run.text) for run in text)
        self._allowance.spend(COPIED, size)
        return text


def shown(value: Stored, style: Style, since_1904: bool = False) -> Cell | Unreadable:
    cell: Cell | Unreadable
    if isinstance(value, float):
        cell = formatted(value, style.number_format, since_1904)
    elif isinstance(value, str):
        cell = formatted_text(value, style.number_format)
    elif isinstance(value, list):
        return formatted_text(joined(value, style.struck), style.number_format)
    elif isinstance(value, bool):
        cell = "yes" if value else "no"
    else:
        return value
    return struck_out(cell) if style.struck else cell


def struck_out(cell: Cell | Unreadable) -> Cell | Unreadable:
    return cell if isinstance(cell, Unreadable) else _struck(as_text(cell))


def _struck(text: str) -> str:
    return text.replace(text.strip(), f"{STRUCK}{text.strip()}]", 1) if text.strip() else text


def joined(runs: Iterable[Run], struck: bool = False) -> str:
    """Raised digits stay raised, or 10³ would be 103."""
    pieces = []
    for is_struck, alike in groupby(runs, lambda run: struck if run.struck is None else run.struck):
        text = "".join(run.text.translate(_RAISED) if run.raised else run.text for run in alike)
        pieces.append(_struck(text) if is_struck else text)
    return "".join(pieces)


def cut_into_runs(text: str, starts: Sequence[tuple[int, Run]]) -> list[Run]:
    """The binary formats list the character at which each font starts."""
    fonts = [Run(""), *(font for _, font in starts)]
    # A start that goes back would copy the text again.
    cuts = [*accumulate((start for start, _ in starts), max, initial=0), len(text)]
    return [
        font._replace(text=text[start:end])
        for font, start, end in zip(fonts, cuts, cuts[1:], strict=False)
        if text[start:end]
    ]


def unescaped(text: str) -> str:
    """Excel writes a character that XML cannot hold as _x000D_, and a real "_x" as _x005F_x."""
    if "_x" not in text:
        return text
    text = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
