"""What the stages of the reader hand to each other."""

import dataclasses
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from bellowsdesk.intake.messages.lexicon import Label
from bellowsdesk.intake.messages.vocabulary import NO_TERM, Term

Form = Literal["word", "mark", "number", "code", "part", "date", "money", "unit", "contact", "name"]


# These doubts fall away if the same value is also stated for certain.
ELSEWHERE = "It may be about something else than the part."
UNTOUCHED = "It is not said that this touches the part."
NO_SIDE = "It is not said on which side the vacuum is."


@dataclass(eq=False)
class Source:
    """One text of a message. A form's field is "label: value", with the value from `value_at`."""

    name: str
    text: str
    kind: Literal["subject", "body", "field", "file"]
    label: Label | None = None
    value_at: int = 0


class Piece(NamedTuple):
    """Text from `start` in its source, letter for letter, but in plainer characters."""

    start: int
    text: str

    @property
    def end(self) -> int:
        return self.start + len(self.text)

    def cut(self, start: int, end: int | None = None) -> "Piece":
        return Piece(self.start + start, self.text[start:end])

    def blanked(self, start: int, end: int) -> "Piece":
        return Piece(self.start, self.text[:start] + " " * (end - start) + self.text[end:])

    def stripped(self, also: str = "") -> "Piece":
        rest = self.text.lstrip(" \t\r\n" + also)
        return Piece(self.end - len(rest), rest.rstrip(" \t\r\n" + also))


@dataclass
class TextLine:
    """`quoted` is text that stands as history. `envelope` is a quoted mail's From or Date line."""

    piece: Piece
    quoted: bool = False
    seen: bool = False
    envelope: bool = False


@dataclass(frozen=True)
class Amount:
    """A number with its unit. `figure` is written so that the engine reads it as `value`."""

    value: float
    figure: str
    unit: str = ""
    kind: str = ""
    in_words: bool = False
    both_ways: bool = False
    # The far end of a range, and the ± after a nominal value.
    up_to: "Amount | None" = None
    tolerance: "Amount | None" = None
    typed: str = ""

    @property
    def text(self) -> str:
        return self.typed or f"{self.figure} {self.unit}".strip()


@dataclass(eq=False)
class Item:
    """A word, a known phrase, a number or a mark. It is `used` once something accounts for it."""

    start: int
    end: int
    text: str
    form: Form
    term: Term = NO_TERM
    amount: Amount | None = None
    # A part's number or a date, as the engine takes it.
    meaning: str = ""
    in_label: bool = False
    in_a_use: bool = False
    used: bool = False

    def has(self, *roles: str) -> bool:
        return not self.term.roles.isdisjoint(roles)


@dataclass(eq=False)
class Statement:
    """A sentence, a labelled value or a table's cell.

    `labels` are the headings that it stands under, and `exact` the label among them that is known
    by heart. `row` names the table's row or the numbered item that it belongs to.
    """

    source: Source
    piece: Piece
    labels: tuple[Piece, ...] = ()
    exact: Label | None = None
    row: tuple[str, int] | None = None
    paragraph: int = 0
    line: int = 0
    language: str = "en"
    quoted: bool = False
    envelope: bool = False
    # A heading with nothing under it asks for nothing, though it names a field.
    blank: bool = False
    bulleted: bool = False
    in_list_of_values: bool = False
    items: list[Item] = field(default_factory=list)
    findings: list["Finding"] = field(default_factory=list)
    harmless: bool = False
    why_unread: str = ""

    @property
    def said(self) -> str:
        """As it was written, with its label."""
        text = self.source.text
        if len(self.labels) == 1 and 0 <= self.piece.start - self.labels[0].end <= 4:
            whole = text[self.labels[0].start : self.piece.end]
            if "\t" not in whole:
                return " ".join(whole.split())
        label = " ".join(text[each.start : each.end].strip(" :") for each in self.labels)
        own = text[self.piece.start : self.piece.end]
        return " ".join((f"{label}: {own}" if label else own).split())

    def has(self, *roles: str) -> bool:
        # It is asked for each item in turn, so a call for each item would be most of the work.
        return any(not own.isdisjoint(roles) for item in self.items if (own := item.term.roles))


@dataclass(eq=False)
class Finding:
    """A value, and what it is a value of. `first` and `last` are the places of its items.

    With a `doubt` it may fill an empty field, but its text stays unread. If it is `withheld` it
    fills nothing. `placed` lists the line, the field and the text of each field that it filled.
    """

    subject: str
    value: Any
    statement: Statement
    start: int
    end: int
    at: int = 0
    first: int = 0
    last: int = 0
    amount: Amount | None = None
    bound: str = ""
    twice: bool = False
    doubt: str = ""
    withheld: bool = False
    negated: bool = False
    corrects: bool = False
    for_all: bool = False
    labelled: bool = False
    about_us: bool = False
    # A quantity that no label and no word of wanting vouches for.
    weak: bool = False
    # The value that this one gives again in other units.
    repeats: "Finding | None" = None
    # Set where a file of our own format has named the field.
    field: str = ""
    placed: list[tuple[int | None, str, Any]] = dataclasses.field(default_factory=list)

    def distrust(self, why: str, *, withhold: bool = False) -> None:
        self.doubt = self.doubt or why
        self.withheld = self.withheld or withhold
