"""HTML cut into tags and text. Python's own parser takes quadratic time on unclosed markup."""

import re
from collections.abc import Iterator
from html import unescape
from typing import NamedTuple

from bellowsdesk.sheets.allowance import TAGS, Allowance

_MARKUP = re.compile(
    r"""<!--|<[!?][^<>]*+>|<(/?)([a-z][\w:-]*+)(?![@.])"""
    r"""((?:[^<>=]++|=\s*+(?:"[^"]*+"|'[^']*+')?)*+)(>?)""",
    re.I,
)
_ATTRIBUTE = re.compile(r"""([^\s=/]++)(?:\s*+=\s*+(?:"([^"]*+)"|'([^']*+)'|(\S*+)))?""")
_ENDS = {name: re.compile(rf"</{name}\s*>", re.I) for name in ("style", "script", "title", "xml")}
_COMMENT_END = re.compile("--!?>")
_CONTROLS = re.compile("[\x00-\x08\x0b\x0e-\x1f\xad\u200b-\u200f\u2060\ufeff]")
_HUGE_ENTITY = re.compile(r"&#\d{9,}")


class Tag(NamedTuple):
    """`content` is what a style sheet, script or title holds: none of it is shown."""

    name: str
    attributes: dict[str, str]
    closes: bool = False
    content: str = ""
    # Written as <div/>.
    is_empty: bool = False


def tags_and_text(html: str, allowance: Allowance) -> Iterator[Tag | str]:
    """Markup that never ends hides nothing: what follows it is read as usual."""
    never_found: set[re.Pattern[str]] = set()

    def skip_to(end: re.Pattern[str], start: int) -> int:
        if end not in never_found and (found := end.search(html, start)):
            return found.end()
        never_found.add(end)
        return start

    at = 0
    while found := _MARKUP.search(html, at):
        allowance.spend(TAGS)
        if found.start() > at:
            yield _text(html[at : found.start()])
        at, name = found.end(), (found[2] or "").lower()
        if found[0] == "<!--":
            at = max(at, skip_to(_COMMENT_END, at - 2))
        elif name and not found[4]:
            yield _text(found[0])
        elif name in _ENDS and not found[1]:
            at = skip_to(_ENDS[name], at)
            yield Tag(name, {}, content=html[found.end() : at])
        elif name:
            pairs = reversed(_ATTRIBUTE.findall(found[3]))
            attributes = {key.lower(): _text("".join(value)) for key, *value in pairs}
            yield Tag(name, attributes, closes=bool(found[1]), is_empty=found[3].endswith("/"))
    yield _text(html[at:])


def _text(markup: str) -> str:
    if "&" in markup:
        markup = unescape(_HUGE_ENTITY.sub("\ufffd", markup))
    return _CONTROLS.sub("", markup)
