"""What a mailed purchase order seems to say. A clerk confirms or corrects it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from bellowsdesk.model.answer import Answer
from bellowsdesk.model.message import StoredMessage

_LABEL = (
    r"(?:p\.?\s?o\.?|purchase[\s_-]order|order|bestellung|bestell|auftrags?|(?:bon de )?commande)"
    r"[\s_-]*(?:(?:no|nr|n°|number|nummer|num[ée]ro)\b\.?)?(?:\s+(?:is|ist|est)\b)?"
)
_PO = re.compile(rf"(?<![^\W_]){_LABEL}[\s:#_-]*((?:[a-z]{{1,5}}[/-]?)?\d[\w/-]{{2,30}})", re.I)
_WHOLE_PO = re.compile(r"\bPO-?\d[\w/-]{2,30}")
_FIGURE = re.compile(
    r"(?<![\w.,$€£/-])\d{1,3}(?:,\d{3})+(?![\w/-])|(?<![\w.,$€£/-])\d+(?![\d/-]|[.,]\d)"
)
_QUOTED_TEXT = re.compile(r"(?m)^\s*>.*$")


@dataclass(frozen=True)
class MailedOrder:
    """`quantities` has the lines for which the message names just one of the quoted quantities."""

    message: int
    po: str
    quantities: dict[int, int]


def mailed_order(thread: Sequence[StoredMessage], answer: Answer) -> MailedOrder | None:
    """From the newest mail that still needs attention, if it names an order's number."""
    waiting = (each for each in thread if each.kind == "mail" and each.attention)
    found = (read_order(each, answer) for each in waiting)
    return next((each for each in found if each.po), None)


def read_order(item: StoredMessage, answer: Answer) -> MailedOrder:
    text = _own_words(item)
    numbers = (
        match[1] if match.re is _PO else match[0]
        for where in (text, item.subject, *item.details.get("files", ()))
        for match in (*_WHOLE_PO.finditer(where), *_PO.finditer(where))
    )
    quoted = {n for line in answer.lines for n in line.quantities}
    # In "order 250 pieces", the figure is no order's number.
    po = next((each for each in numbers if not (each.isdecimal() and int(each) in quoted)), "")
    figures = {
        int(each.replace(",", "")[:15])
        for each in _FIGURE.findall(text.replace(po, "") if po else text)
    }
    named = {
        line.line: figures.intersection(line.quantities)
        for line in answer.lines
        if len(line.quantities) > 1
    }
    return MailedOrder(item.id, po, {n: each.pop() for n, each in named.items() if len(each) == 1})


def _own_words(item: StoredMessage) -> str:
    """Its text and its attachments', without our own mail that it quotes."""
    reading = item.details.get("reading")
    if reading is None:
        return _QUOTED_TEXT.sub("", item.details.get("text", ""))
    return " ".join(each["text"] for each in reading if each["role"] != "seen")
