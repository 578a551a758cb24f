"""Read a message with all that the home knows beside it, and keep the account of it."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import partial

from bellowsdesk.desk.answering import Answering
from bellowsdesk.desk.home import Home
from bellowsdesk.errors import NotFoundError
from bellowsdesk.intake.messages.attachments import picture_type
from bellowsdesk.intake.messages.history import Thread
from bellowsdesk.intake.messages.limits import message_allowance
from bellowsdesk.intake.messages.mime import is_mail, open_mail
from bellowsdesk.intake.messages.parcel import MAX_FILES, Parcel
from bellowsdesk.intake.messages.passages import DEEPEST_FORWARD, digest_of
from bellowsdesk.intake.messages.posts import open_post
from bellowsdesk.intake.messages.read_message import Context, Message, read_message
from bellowsdesk.model.enquiry import Enquiry
from bellowsdesk.model.message import PENDING, StoredMessage
from bellowsdesk.model.request import Json
from bellowsdesk.sheets.allowance import Allowance

# Of a longer account, only what is unread is kept with the message.
MOST_STRETCHES = 5_000
_LATEST_IN_THREAD, _MOST_SHOWN = 20, 500


def unpack(item: StoredMessage, raw: bytes, own_addresses: Sequence[str] = ()) -> Parcel:
    return open_post(raw) if item.kind in ("form", "webhook") else open_mail(raw, own_addresses)


def files_of(
    parcel: Parcel, depth: int = 0, allowance: Allowance | None = None
) -> list[tuple[str, bytes]]:
    """Its own files, then those inside attached mails, each under its name in the reading."""
    found, allowance = list(parcel.files), allowance or message_allowance()
    for name, data in parcel.files[:MAX_FILES] if depth < DEEPEST_FORWARD else ():
        if is_mail(data):
            inside = files_of(open_mail(data, (), allowance), depth + 1, allowance)
            found += ((f"{name}, {n}", each) for n, each in inside)
    return found


def attachment(item: StoredMessage, raw: bytes, number: int) -> tuple[str, bytes]:
    if not 1 <= number <= len(attached := files_of(unpack(item, raw))):
        raise NotFoundError(
            f"message {item.id} has no file {number}; open the message to see its files"
        )
    return attached[number - 1]


def safe_type(data: bytes) -> str | None:
    """The media type of a stranger's file, by its content, if a browser may show it."""
    return picture_type(data) or ("application/pdf" if data.startswith(b"%PDF-") else None)


def is_logo(home: Home, digest: str) -> bool:
    return home.has_ledger() and bool(home.ledger.logos.starting(digest))


def read_parcel(
    home: Home,
    answering: Answering,
    parcel: Parcel,
    *,
    site: Json | None = None,
    replies_to: Enquiry | None = None,
    questions: Sequence[str] = (),
    names: Sequence[str] = (),
) -> Message:
    """`names` are those of other people in it than the sender, such as a forwarded mail's."""
    seller = home.settings().seller.name
    context = Context(home.today(), seller, site, names, is_logo=partial(is_logo, home))
    if replies_to:
        post = home.ledger.messages
        items = [
            item
            for item in post.of_enquiry(replies_to.id)
            if (item.box == "outgoing" or item.state != PENDING) and item.kind != "acceptance"
        ]
        earlier = [(item, unpack(item, post.raw(item))) for item in items[:_LATEST_IN_THREAD]]
        thread = Thread(
            theirs=[each.text for item, each in earlier if item.box == "incoming"],
            ours=[each.text for item, each in earlier if item.box == "outgoing"],
            subjects=[item.subject for item in items],
            numbers=filter(None, (f"RFQ-{replies_to.id}", replies_to.number)),
        )
        files = {digest_of(data) for _, each in earlier for _, data in each.files}
        context = replace(
            context,
            thread=thread,
            earlier=replies_to.request,
            questions=questions,
            seen_files=files,
        )
    return read_message(parcel, answering.automation.lexicon, context)


def details_of(parcel: Parcel, message: Message) -> Json:
    """What is stored beside a message, for the desk to see."""
    reading = [
        each
        for at, each in enumerate(message.reading)
        if at < MOST_STRETCHES or each.role == "unread"
    ]
    values = [each for each in reading if each.role == "value"]
    text = parcel.text or "\n".join(f"{key}: {value}" for key, value in parcel.fields if value)
    names = [name for name, _ in parcel.files]
    return {
        "digest": parcel.digest,
        "references": parcel.references,
        "text": text[:20_000],
        "files": names,
        "read": [[each.line or 0, each.field, each.value] for each in values[:300]],
        "lines_from_files": len(
            {each.line for each in values if each.source in names and each.line}
        ),
        "unread": list(message.unread),
        "reading": [
            asdict(each)
            | {"offers": [asdict(offer) | {"fields": list(offer.fields)} for offer in each.offers]}
            for each in reading[: 2 * MOST_STRETCHES]
        ],
        "from_sentences": message.from_sentences,
        "objections": list(message.objections),
        "is_cut_short": len(reading) < len(message.reading),
        "shown": _shown(parcel, message),
    }


def _shown(parcel: Parcel, message: Message) -> list[Json]:
    """Each file by its number. A picture has the `entry` that holds the quote for it, if any."""
    entries = {each.source: each.entry for each in message.reading if each.role == "unread"}
    return [
        {
            "number": number,
            "name": name,
            "type": safe_type(data),
            "digest": digest_of(data),
            "entry": entries.get(name, "") if picture_type(data) else "",
        }
        for number, (name, data) in enumerate(files_of(parcel)[:_MOST_SHOWN], 1)
    ]
