"""MIME bytes into a tree of parts, at a bounded cost, and whatever their headers say."""

import re
from email import policy
from email.message import EmailMessage, Message
from email.parser import BytesParser
from typing import Any, NamedTuple

from bellowsdesk.errors import InputError
from bellowsdesk.intake.messages.limits import HEADERS, LINES, PARTS
from bellowsdesk.sheets.allowance import Allowance, too_large

MAX_DEPTH = 30
# Python's time to parse a header grows with the square of its length.
MAX_HEADER = 4_000

_TEXT = re.compile(r"\s*(text/(?:plain|html))\b", re.I)
_STAND_INS = {"content-type": "application/octet-stream", "content-disposition": "attachment"}


class Tree(NamedTuple):
    """Each of the `faults` completes "It ...". The tree has what could be read in spite of them.

    More may be added while the tree is in use, as a header is parsed only when it is asked for.
    """

    root: Any
    faults: list[str]


def parse_mime(raw: bytes, allowance: Allowance, depth: int = 0) -> Tree:
    """`depth` is that of the part which held these bytes."""
    builder = _Builder(allowance, depth)
    # An attached mail is written out again as it came.
    rules: Any = policy.default.clone(
        refold_source="none",
        max_line_length=0,
        message_factory=builder.part,
        header_factory=builder.header,
    )
    try:
        allowance.spend(LINES, max(raw.count(b"\n"), raw.count(b"\r")))
        BytesParser(policy=rules).parsebytes(raw)
    except InputError as error:
        builder.faults.append(str(error))
        for part in builder.root.walk() if builder.root is not None else ():
            if part.get_payload() is None:  # the parser was stopped inside it
                part.set_payload("")
    return Tree(EmailMessage() if builder.root is None else builder.root, builder.faults)


def too_deep() -> InputError:
    return too_large(f"nests its parts more than the limit of {MAX_DEPTH} deep")


class _Part(EmailMessage):
    depth = 0

    def attach(self, payload: Any) -> None:
        payload.depth = self.depth + 1
        if payload.depth > MAX_DEPTH:
            raise too_deep()
        super().attach(payload)


class _Builder:
    def __init__(self, allowance: Allowance, depth: int) -> None:
        self.root: _Part | None = None
        self.faults: list[str] = []
        self._allowance, self._depth = allowance, depth
        self._headers: dict[tuple[str, str], Any] = {}

    def part(self, policy: Any) -> _Part:
        self._allowance.spend(PARTS)
        part = _Part(policy)
        if self.root is None:
            self.root, part.depth = part, self._depth
        return part

    def header(self, name: str, value: str) -> Any:
        """Python parses a header again each time that it is asked for, which is often."""
        if (name, value) not in self._headers:
            self._headers[name, value] = self._parsed(name, value)
        return self._headers[name, value]

    def _parsed(self, name: str, value: str) -> Any:
        try:
            if len(value) > MAX_HEADER:
                limit = f"the limit of {MAX_HEADER:,} characters"
                raise too_large(f"has a {name.title()} header longer than {limit}")
            self._allowance.spend(HEADERS, len(value))
            return _usable(name, value)
        except InputError as error:
            self.faults.append(str(error))
        except Exception:  # Python's parser raises almost anything
            self.faults.append(f"has a malformed {name.title()} header")
        # As a file, the part is still read by its content.
        text = _TEXT.match(value)
        stand_in = text[1] if text else _STAND_INS.get(name.lower(), "7bit")
        return policy.default.header_factory(name, stand_in)


def _usable(name: str, value: str) -> Any:
    """Some faults show only when the parameters are taken out."""
    trial, header = Message(), policy.default.header_factory(name, value)
    trial[name] = str(header)
    trial.get_boundary(), trial.get_filename(), trial.get_content_charset()
    return header
