"""What a mail's headers say: who wrote it, and whether a person did."""

import re
from base64 import b64decode
from collections.abc import Collection
from contextlib import suppress
from datetime import UTC
from email.message import Message
from email.parser import BytesHeaderParser
from email.utils import getaddresses, parsedate_to_datetime
from itertools import islice
from quopri import decodestring
from typing import NamedTuple

from bellowsdesk.intake.messages.attachments.charsets import Decoded, decode
from bellowsdesk.intake.messages.parcel import GARBLED, Parcel
from bellowsdesk.model.message import OUR_MARK
from bellowsdesk.model.text import one_line

MAX_SUBJECT, MAX_ENCODED_WORDS = 2_000, 300
# The longest that SMTP carries (RFC 5321, 4.5.3.1.3).
MAX_ADDRESS = 254
_FIRST_BYTES, _RECIPIENT_CHARACTERS, _MOST_GUESSES = 100_000, 10_000, 3
_OURS, _BOUNCE = "it is our own mail", "it is a bounce or a report"
_ADDRESS = re.compile(
    r"[A-Za-z0-9!#$%&'*+/=?^_`{|}~.-]{1,64}@[A-Za-z0-9-]{1,63}(\.[A-Za-z0-9-]{1,63}){1,5}"
)
MESSAGE_ID = re.compile(r"<[!-;=?-~]{1,250}>")
_ROBOT = re.compile(
    r"no[-_.]?reply|do[-_.]?not[-_.]?reply|^(mailer-daemon|postmaster|bounces?)[-+@]"
)
_AWAY = re.compile(
    r"\W*(auto(matic)?[ -]?(reply|response(?! \w))|auto:|out of (the )?office|abwesen"
    r"|automatische antwort|réponse automatique)",
    re.I,
)
_RETURNED = re.compile(
    r"\W*(undeliver|delivery (status|failure|has failed)"
    r"|mail delivery|returned mail|failure notice)",
    re.I,
)
_ENCODED_WORD = re.compile(rb"=\?([\w-]{1,40})(?:\*[\w-]{1,20})?\?([bq])\?([^?]*+)\?=", re.I)
_LIST_HOSTS = re.compile(r"googlegroups\.com|groups\.io|(?:lists?|listserv|mailman)\..*")
_BULK_HEADERS = ("X-Mailman-Version", "Feedback-ID", "X-Campaign", "X-CampaignID", "X-MC-User")


class _Mailbox(NamedTuple):
    name: str = ""
    address: str = ""


def plain_address(text: str) -> str:
    """One usable address, in lower case and with its domain in ASCII, or nothing."""
    found = [address for _, address in _addresses(text[:1000]) if address]
    if len(found) != 1:
        return ""
    local, _, domain = found[0].rpartition("@")
    if not domain.isascii():
        # Python's own codec follows the old standard, and would send straße.de to strasse.de.
        import idna

        with suppress(UnicodeError):
            domain = idna.encode(domain, uts46=True).decode()
    address = f"{local}@{domain}"
    # Mail programs decode an encoded word even in an address, and would then write to another.
    is_usable = _ADDRESS.fullmatch(address) and len(address) <= MAX_ADDRESS and "=?" not in address
    return address.lower() if is_usable else ""


def _addresses(text: str) -> list[tuple[str, str]]:
    try:
        return getaddresses([text])
    except RecursionError:  # brackets inside brackets
        return []


def takes_no_replies(address: str) -> bool:
    return bool(_ROBOT.search(address.partition("@")[0] + "@"))


def from_headers(mail: Message, own_addresses: Collection[str]) -> Parcel:
    author = _mailbox(mail, "From")
    behind_group = _behind_our_group(mail, own_addresses)
    answered = behind_group or _mailbox(mail, "Reply-To")
    if not answered.address or (answered.address == author.address and not answered.name):
        answered = author
    subject, sure = decoded(raw_header(mail, "Subject"))
    thread = f"{header_text(mail, 'References')} {header_text(mail, 'In-Reply-To')}"
    parcel = Parcel(
        address=answered.address,
        sender=(behind_group or author).address,
        name=answered.name,
        subject=subject[:MAX_SUBJECT],
        message_id=next(iter(MESSAGE_ID.findall(header_text(mail, "Message-ID"))), ""),
        references=list(dict.fromkeys(MESSAGE_ID.findall(thread)))[-20:],
    )
    if len(subject) > MAX_SUBJECT:
        parcel.faults.append(f"Only the first {MAX_SUBJECT:,} characters of the subject were read.")
    if not sure:
        parcel.faults.append(GARBLED.format("subject"))
    if "\ufffd" in parcel.name:
        parcel.faults.append(GARBLED.format("sender's name"))
    with suppress(ValueError, OverflowError):
        sent = parsedate_to_datetime(header_text(mail, "Date"))
        parcel.sent = sent.replace(tzinfo=sent.tzinfo or UTC)
    parcel.automatic = _why_automatic(mail, parcel.subject, bool(behind_group))
    parcel.ours, parcel.bounced = parcel.automatic == _OURS, parcel.automatic == _BOUNCE
    return parcel


def from_first_lines(raw: bytes) -> Parcel:
    """What a mail says of itself, at a cost that does not grow with the mail."""
    head = re.split(rb"\r?\n\r?\n", raw[:_FIRST_BYTES], maxsplit=1)[0]
    return from_headers(BytesHeaderParser().parsebytes(head), ())


def raw_header(mail: Message, name: str) -> bytes:
    value = next((value for key, value in mail.raw_items() if key.lower() == name.lower()), "")
    return re.sub(rb"[\r\n]", b"", value[:100_000].encode(errors="surrogateescape"))


def header_text(mail: Message, name: str) -> str:
    return decoded(raw_header(mail, name)).text


def decoded(header: bytes) -> Decoded:
    """Python's own decoding knows nothing of mislabelled character sets, and hides its failures.

    A header with too many encoded words is cut short, and then is not `sure`.
    """
    runs: list[tuple[str, bytearray]] = []
    at, words = 0, _ENCODED_WORD.finditer(header)
    for word in islice(words, MAX_ENCODED_WORDS):
        if (between := header[at : word.start()]).strip():
            runs.append(("", bytearray(between)))
        at, charset = word.end(), word[1].decode().lower()
        try:
            is_q = word[2] in b"qQ"
            data = decodestring(word[3], header=True) if is_q else b64decode(word[3] + b"==")
        except ValueError:
            data = word[0] + b"\0?"
        # A character may be split between two words.
        if not runs or runs[-1][0] != charset:
            runs.append((charset, bytearray()))
        runs[-1][1].extend(data)
    pieces = [
        decode(bytes(data), charset, guess=number < _MOST_GUESSES)
        for number, (charset, data) in enumerate(runs)
    ]
    pieces.append(Decoded("", False) if next(words, None) else decode(header[at:]))
    return Decoded(one_line("".join(p.text for p in pieces)), all(p.sure for p in pieces))


def _mailbox(mail: Message, header: str) -> _Mailbox:
    # Names are decoded last, as an encoded one may hold a comma or a bracket.
    text = decode(raw_header(mail, header)[:1000]).text
    found = _addresses(text) or [("", "")]
    # A name with a comma and no quotation marks is parsed as two addresses.
    if named := re.fullmatch(r'([^<>@"]*,[^<>@"]*)<([^<>]*)>\s*', text):
        found, text = [(named[1], named[2])], named[2]
    return _Mailbox(decoded(found[0][0].encode()).text[:200], plain_address(text))


def _behind_our_group(mail: Message, own_addresses: Collection[str]) -> _Mailbox | None:
    """Who wrote, if the list that sent this on is only an address such as sales@ that we share."""
    listed = re.search(r"<([^<>]+)>", header_text(mail, "List-Id").lower())
    if not listed:
        return None
    headers = (header_text(mail, name)[:_RECIPIENT_CHARACTERS] for name in ("To", "Cc"))
    to = [each.lower() for text in headers for _, each in _addresses(text)]
    group = next((each for each in to if each.replace("@", ".") == listed[1]), "")
    domain = group.partition("@")[2]
    readers = [*own_addresses] or [_mailbox(mail, "Delivered-To").address or group]
    if (
        not domain
        or domain not in {each.lower().partition("@")[2] for each in readers}
        or _LIST_HOSTS.fullmatch(domain)
        or any(name in mail for name in _BULK_HEADERS)
        or header_text(mail, "Precedence").lower() in ("bulk", "junk")
    ):
        return None
    named = [_mailbox(mail, name) for name in ("Reply-To", "X-Original-Sender")]
    person = next((each for each in named if each.address not in ("", group)), None)
    if not person or any(takes_no_replies(each.address) for each in named):
        return None
    others = (_mailbox(mail, name) for name in ("X-Original-From", "From"))
    name = next((each.name for each in others if each.address == person.address), "")
    return person._replace(name=person.name or name)


def _why_automatic(mail: Message, subject: str, through_our_group: bool) -> str:
    def says(name: str) -> str:
        return header_text(mail, name).lower()

    if OUR_MARK in mail:
        return _OURS
    robot = re.search(r"mailer-daemon|postmaster@", says("From"))
    if (
        robot
        or says("Return-Path") == "<>"
        or mail.get_content_type() == "multipart/report"
        or _RETURNED.match(subject)
    ):
        return _BOUNCE
    flagged = any(name in mail for name in ("X-Autoreply", "X-Autorespond")) or "auto" in says(
        "Precedence"
    )
    if (
        flagged
        or says("Auto-Submitted").split(";")[0].strip() not in ("", "no")
        or _AWAY.match(subject)
    ):
        return "it is an automatic message"
    listed = says("Precedence") in ("bulk", "list", "junk") or any(
        name in mail for name in ("List-Id", "List-Unsubscribe", "List-Post")
    )
    if listed and not through_our_group:
        return "it is from a mailing list"
    if says("X-Spam-Flag") == "yes" or says("X-Spam-Status").startswith("yes"):
        return "the mail server marked it as spam"
    return "it asks for no automatic reply" if says("X-Auto-Response-Suppress") == "all" else ""
