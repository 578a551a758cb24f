"""A mail's body as lines of text, from HTML, from flowed text, or from both forms at once."""

import re
import unicodedata

from bellowsdesk.intake.messages.attachments.html_text import read_html
from bellowsdesk.intake.messages.limits import message_allowance

_WORD = re.compile(r"\d++(?:[.,]\d++)*+|[^\W\d_]++")
# What a mail program adds when it writes one form from the other.
_ADDED = re.compile(
    r"(?:https?://|mailto:|tel:|cid:)[^\s<>]*+|\[(?:image|inline image)\b[^\[\]]{0,300}\]"
    r"|\[picture\]|\[struck out:|<[^<>\s@]{1,100}\.(?:png|jpe?g|gif|pdf|docx?|xlsx?)>"
    r"|^[>\s]*+(?:(?:\d{1,3}|[a-z]|[ivx]{1,4})[.)]|o)(?=\s)",
    re.I | re.M,
)
_STUB_WORDS = frozenset(
    _WORD.findall(
        """a an and be by can cannot capable client compatible contains display displayed does e
        email enable enabled for format formatted has if in is it mail message mime multi multipart
        not only open or part plain please program read reader requires see sent support supports
        text that the this to use using version view viewed viewer viewing was which with you your
        html als an ansicht bitte das der die diese dieser ein eine einem enthält im ist lesen
        nachricht nutzen sehen sie um unterstützt zu au ce cet courriel en est le lire pour un
        utiliser veuillez voir"""
    )
)


def html_as_text(html: str) -> str:
    """A line for each line shown, with blank lines between paragraphs and tabs between cells.

    A quotation's lines start with "> ", a power with "^", and struck text is "[struck out: ...]".
    """
    return read_html(html, message_allowance()).text


def unflowed(text: str, delete_space: bool) -> str:
    """Join the lines that were broken only for sending, which end in a space (RFC 3676)."""
    pieces: list[str] = []
    open_depth = None
    for line in text.split("\n"):
        depth = len(line) - len(line.lstrip(">"))
        words = line[depth:].removeprefix(" ")
        if depth == open_depth and words != "-- ":
            pieces[-1] = pieces[-1][:-1] if delete_space else pieces[-1]
            pieces.append(words if words.strip() else "\n")
        else:
            # The space that guards a typed ">" stays, or the line would pass for a quotation.
            pieces += ["\n", line if depth or words.startswith(">") else words]
        open_depth = depth if words.endswith(" ") and words.strip() and words != "-- " else None
    return "".join(pieces[1:])


def lines_lacking(other: str, chosen: str) -> list[str]:
    """The lines of one form of a body that have a word which the chosen form has nowhere."""
    # Plain text may run together what HTML sets apart: a power, struck text, the cells of a row.
    joined = re.sub(r"\[struck out: |[\]^]", "", chosen)
    known = {word for text in (chosen, joined, joined.replace("\t", "")) for word in _words(text)}
    return [
        line
        for line in other.split("\n")
        if not known.issuperset(words := _words(_ADDED.sub(" ", line)))
        and not ("html" in words and _STUB_WORDS.issuperset(words))
    ]


def _words(text: str) -> list[str]:
    return _WORD.findall(unicodedata.normalize("NFKC", text).casefold())
