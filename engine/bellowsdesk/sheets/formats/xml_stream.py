"""A stranger's XML, parsed at a cost that its allowance bounds."""

from collections.abc import Container, Iterator
from typing import IO, Any
from xml.etree.ElementTree import Element, XMLPullParser
from xml.parsers.expat import ExpatError, ParserCreate

from bellowsdesk.errors import InputError
from bellowsdesk.sheets.allowance import MAX_DEPTH, TAGS, Allowance, too_deep, too_large

# Rows are let go once they are read. All else stays in memory until its part ends.
MAX_HELD = 2_000_000
_PIECE = 16_384


def elements(
    stream: IO[Any],
    allowance: Allowance,
    wanted: Container[str],
    passing: Container[str] = (),
    early: Container[str] = (),
) -> Iterator[tuple[str, Element]]:
    """Each wanted element as it ends, with its name without the namespace. The root is last, as "".

    A `passing` element is emptied once it has been yielded. An `early` one is yielded as it starts.
    """
    names: dict[str, str | None] = {}
    held, held_before = 0, list[int]()
    for events in _events(stream):
        allowance.spend(TAGS, sum(event == "start" for event, _ in events))
        for event, element in events:
            if event == "start":
                held_before.append(held)
                held += 1
                if len(held_before) > MAX_DEPTH:
                    raise too_deep()
                if held > MAX_HELD:
                    raise too_large(f"has more than the limit of {MAX_HELD:,} tags in one place")
                if early and (local := element.tag.rpartition("}")[2]) in early:
                    yield local, element
                continue
            before, tag = held_before.pop(), element.tag
            if tag not in names:
                local = tag.rpartition("}")[2]
                names[tag] = local if local in wanted else None
            if name := names[tag]:
                yield name, element
                if name in passing:
                    element.clear()
                    held = before
            if not held_before:
                yield "", element


def tree(stream: IO[Any], allowance: Allowance) -> Element:
    """A part that is empty is an element with nothing in it."""
    roots = [root for _, root in elements(stream, allowance, ())]
    return roots[0] if roots else Element("none")


def _events(stream: IO[Any]) -> Iterator[list[Any]]:
    parser: Any = XMLPullParser(("start", "end"))
    prolog, size, started = _Prolog(), _PIECE, False
    while piece := stream.read(size):
        if not started and not (piece := piece.lstrip()):
            continue
        started = True
        prolog.check(piece)
        parser.feed(piece)
        yield (events := list(parser.read_events()))
        # Expat reads an unfinished tag from its start with each piece, so those must be few.
        size = _PIECE if events else 2 * size
    if started:
        parser.close()
        yield list(parser.read_events())


class _Prolog:
    """Refuses declarations, as one entity or default attribute can stand for any amount of text."""

    def __init__(self) -> None:
        self._is_over = False
        self._parser = ParserCreate()
        self._parser.StartDoctypeDeclHandler = self._doctype
        self._parser.StartElementHandler = self._root

    def check(self, piece: str | bytes) -> None:
        if not self._is_over:
            try:
                self._parser.Parse(piece)
            except ExpatError:  # the real parser reports it
                self._is_over = True

    def _doctype(self, _name: str, _system: Any, _public: Any, has_declarations: bool) -> None:
        if has_declarations:
            raise InputError("its XML has declarations of its own; open it, and save it again")

    def _root(self, _name: str, _attributes: Any) -> None:
        self._is_over = True
        self._parser.StartElementHandler = None
