"""What a person may change in a mail to a customer, and the limits on it."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import PureWindowsPath

from bellowsdesk.desk.typed_input import short_text
from bellowsdesk.desk.uploads import Source, Upload, contents
from bellowsdesk.errors import Code, InputError
from bellowsdesk.intake.messages.mail_headers import plain_address

MOST_COPIES, MOST_FILES, LONGEST_MESSAGE = 10, 20, 100_000
# Base64 adds a third, and many mail servers take no more than 25 MB.
MAX_BYTES = 15_000_000
_LONGEST_LIST = 5_000


@dataclass(frozen=True)
class Letter:
    """What is blank is as usual: the customer's address, and the template's words.

    An entry of `copies` may list several addresses. `files` are the ids of the RFQ's kept files.
    """

    to: str = ""
    copies: Sequence[str] = ()
    subject: str = ""
    message: str = ""
    files: Sequence[int] = ()
    uploads: Sequence[Source] = ()


def checked(letter: Letter, customers_address: str) -> Letter:
    from bellowsdesk.documents.mail import LONGEST_HEADER

    if letter.to.strip():
        to = _address(letter.to, "to")
    elif not (to := plain_address(customers_address)):
        raise InputError(
            "the quote has no usable e-mail address; give one to send it to, or revise the quote",
            code=Code.MISSING,
        )
    listed = [letter.copies] if isinstance(letter.copies, str) else letter.copies
    addresses = (_address(each, "copies") for entry in listed for each in _entries(entry))
    copies = [each for each in dict.fromkeys(addresses) if each != to]
    if len(copies) > MOST_COPIES:
        cause = f"may have {MOST_COPIES} addresses at most; leave some out"
        raise InputError(cause, place="copies", code=Code.TOO_LARGE)
    if len(message := "\n".join(letter.message.strip().splitlines())) > LONGEST_MESSAGE:
        cause = f"may have {LONGEST_MESSAGE:,} characters at most; shorten it"
        raise InputError(cause, place="message", code=Code.TOO_LARGE)
    message = message.replace("\0", "").encode(errors="replace").decode()
    subject = short_text(letter.subject, "subject", LONGEST_HEADER)
    return replace(letter, to=to, copies=copies, subject=subject, message=message)


def reworded(text: str, letter: Letter) -> str:
    """A template's text, with the letter's own subject and message in place of its."""
    first, _, body = text.strip().partition("\n")
    return f"{f'Subject: {letter.subject}' if letter.subject else first}\n{letter.message or body}"


def enclosures(letter: Letter, kept: Callable[[int], Upload]) -> list[Upload]:
    ids = list(dict.fromkeys(letter.files))
    if len(ids) + len(letter.uploads) > MOST_FILES:
        cause = f"a mail can have {MOST_FILES} of them; put several into one ZIP file"
        raise InputError(cause, place="files", code=Code.TOO_LARGE)
    found = [*map(kept, ids), *(contents(each, MAX_BYTES) for each in letter.uploads)]
    if sum(len(each.data) for each in found) > MAX_BYTES:
        cause = f"together they may have {MAX_BYTES // 10**6} MB at most; leave some out"
        raise InputError(cause, place="files", code=Code.TOO_LARGE)
    if empty := next((each for each in found if not each.data), None):
        raise InputError("is empty; choose the file again", file=empty.name, code=Code.EMPTY)
    return [Upload(PureWindowsPath(name).name[-200:] or "file", data) for name, data in found]


def _entries(typed: str) -> list[str]:
    """Split at commas and semicolons, but not at those inside a quoted name."""
    text = short_text(typed, "copies", _LONGEST_LIST)
    return [each for each in re.findall(r'(?:"[^"]*"|[^,;])+', text) if each.strip()]


def _address(typed: str, what: str) -> str:
    if not (address := plain_address(typed)):
        raise InputError(
            f"{typed.strip()[:60]!r} is not one e-mail address; write one such as ann@example.com",
            place=what,
        )
    return address
