"""Requests that arrive by themselves: stored first, then worked on until done or set aside."""

import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING

from bellowsdesk import files
from bellowsdesk.desk.accounts import digest
from bellowsdesk.desk.customers import Customers
from bellowsdesk.desk.home import Home
from bellowsdesk.desk.messages.auto_reply import AutoReply
from bellowsdesk.desk.messages.budget import OverBudgetError, ProcessDiedError, PutOffError
from bellowsdesk.desk.messages.folder_notes import FolderNotes
from bellowsdesk.desk.reading.in_context import attachment, unpack
from bellowsdesk.desk.releases import Releases
from bellowsdesk.desk.typed_input import check_paging
from bellowsdesk.errors import BellowsdeskError, ConflictError, TooOftenError
from bellowsdesk.intake.messages import mime
from bellowsdesk.intake.messages.mail_headers import from_first_lines, plain_address
from bellowsdesk.intake.messages.parcel import Parcel
from bellowsdesk.intake.messages.posts import open_post
from bellowsdesk.model.message import HEAVY, PENDING, SET_ASIDE, Box, StoredMessage, Waiting
from bellowsdesk.model.people import Actor
from bellowsdesk.model.request import Json

if TYPE_CHECKING:
    from bellowsdesk.ledger.messages import Messages

MOST_TRIES = {"incoming": 8, "outgoing": 15}
LONGEST_WAIT = 3_600
# Each of the several steps of sending has a timeout of its own.
_SECONDS_TO_SEND = 150

# Given a mail's recipient and its bytes.
Deliver = Callable[[str, bytes], None]
# Answers a stored request, wherever it does so.
Answer = Callable[[StoredMessage], None]

log = logging.getLogger(__name__)


class UndeliverableError(BellowsdeskError):
    """The mail server has refused for good."""


class MessageQueue:
    def __init__(self, home: Home, releases: Releases, customers: Customers):
        self._home, self._releases, self._customers = home, releases, customers

    @property
    def _store(self) -> "Messages":
        return self._home.ledger.messages

    def take_mail(self, raw: bytes, *, fault: str = "") -> tuple[StoredMessage, bool]:
        """Store a mail from the mailbox, and say if it is new. With a `fault` it is set aside."""
        values: Json = {"box": "incoming", "kind": "mail", "raw": raw, "details": {"fetched": True}}
        if fault:
            values |= {"state": SET_ASIDE, "reason": fault, "attention": True}
        return self._store.add([mime.mail_key(raw)], values | _envelope(raw))

    def read_mail(
        self, raw: bytes, file: str, *, answer: Answer | None = None
    ) -> tuple[StoredMessage, bool]:
        """Store a mail and answer it now. A worker takes it up only if this process dies."""
        files.check_size(raw, file, mime.MAX_BYTES)
        mime.check_is_mail(raw, file)
        item, new = self._store.add(
            [mime.mail_key(raw)],
            {"box": "incoming", "kind": "mail", "raw": raw} | _envelope(raw),
            max(timedelta(minutes=3), self._time_for("incoming")),
        )
        self.work(item.id, None, answer=answer)
        return self._store.get(item.id), new or item.state == PENDING

    def take_post(
        self, kind: str, raw: bytes, key: str | None = None, *, spam: bool = False
    ) -> tuple[StoredMessage, bool]:
        """Store a form's post. With no `key`, the same content within a day or so is a repeat."""
        post, today = open_post(raw), datetime.now(UTC).date()
        content = post.digest
        salts = [key] if key else [today, today - timedelta(days=1)]
        values: Json = {"box": "incoming", "kind": kind, "raw": raw}
        values["address"] = plain_address(dict(post.fields).get("email", ""))
        if spam:
            values |= {
                "state": "ignored",
                "reason": "This looks like spam: a hidden field of the form was filled in.",
            }
        return self._store.add(
            [digest(f"{kind} {salt} {content} {spam}") for salt in salts], values
        )

    def throttle(self, what: str, most_in_an_hour: int) -> None:
        if not self._home.ledger.accounts.attempt(
            digest(what), most_in_an_hour, timedelta(hours=1)
        ):
            raise TooOftenError("too many requests have come in the last hour; please try later")

    def due(self) -> list[int]:
        return self._store.due()

    def waiting(self, box: Box) -> list[Waiting]:
        return self._store.waiting(box)

    def work(
        self,
        id: int,
        deliver: Deliver | None,
        *,
        if_due: bool = False,
        answer: Answer | None = None,
    ) -> float | None:
        """Try a message once. Return the seconds to wait if it is to be tried again.

        Without `answer`, a request is answered in this process and under no budget.
        """
        within = self._time_for(self._store.get(id).box)
        if (item := self._store.begin(id, if_due=if_due, within=within)) is None:
            return None
        try:
            self._try(item, deliver, answer)
        except KeyboardInterrupt:
            self._put_back(item)
            raise
        except PutOffError:
            log.info("put off", extra={"facts": _about(item)})
            return self._put_back(_as_heavy(item))
        except Exception as error:  # whatever one message does, the others go on
            return self._after_failure(item, error)
        done = self._store.get(id)
        log.info(done.state, extra={"facts": _about(item) | {"rfq": done.enquiry_id}})
        return None

    def _time_for(self, box: Box) -> timedelta:
        """How long one try may last before its worker is taken for stuck."""
        work = self._home.settings().work
        seconds = work.message_seconds if box == "incoming" else _SECONDS_TO_SEND
        return timedelta(seconds=seconds + work.stalled_seconds)

    def _try(self, item: StoredMessage, deliver: Deliver | None, answer: Answer | None) -> None:
        if item.attempts > MOST_TRIES[item.box]:
            raise BellowsdeskError(
                item.reason
                or "the program stopped each time that it tried this message; "
                "open the message and deal with it yourself"
            )
        if item.box == "outgoing":
            if deliver and self._home.settings().mail.send:
                deliver(item.address, self._store.raw(item))
                self._store.end_try(item, {"state": "sent", "reason": ""})
            else:
                self._store.end_try(item, {"state": "kept", "reason": "Sending is off."})
        elif answer:
            answer(item)
        else:
            AutoReply(self._home, self._releases.answering(), self._customers, item).answer()

    def _put_back(self, item: StoredMessage) -> float | None:
        """The try was cut short through no fault of the message, so it does not count."""
        with suppress(ConflictError):  # it was finished after all
            self._store.end_try(item, {"attempts": item.attempts - 1, "due": datetime.now(UTC)})
            return 0
        return None

    def _after_failure(self, item: StoredMessage, error: Exception) -> float | None:
        if self._store.get(item.id).state != PENDING:
            return None  # another worker finished it, or it was ended just as it had finished
        reason = (str(error) or type(error).__name__)[:500]
        log.warning(
            "failed",
            extra={"facts": _about(item) | {"reason": reason}},
            exc_info=not isinstance(error, BellowsdeskError),
        )
        if isinstance(error, OverBudgetError | ProcessDiedError):
            item = _as_heavy(item)
        is_final = isinstance(error, UndeliverableError | OverBudgetError)
        if is_final or item.attempts >= MOST_TRIES[item.box]:
            self._store.end_try(item, {"state": SET_ASIDE, "reason": reason, "attention": True})
            return None
        first = self._home.settings().work.retry_seconds
        wait = float(min(first * 2 ** (item.attempts - 1), LONGEST_WAIT))
        self._store.end_try(
            item, {"reason": reason, "due": datetime.now(UTC) + timedelta(seconds=wait)}
        )
        return wait

    def check_health(self) -> None:
        """Fail if work is not being done. The ledger tells, so the worker may be anywhere."""
        if overrun := self._store.overrun():
            raise BellowsdeskError(
                f"the worker that took up message {overrun[0]} is stuck or has stopped; "
                "restart `serve` or `worker`, and look in its log"
            )
        patience = self._home.settings().work.stalled_seconds
        if neglected := self._store.neglected(timedelta(seconds=patience)):
            count = sum(neglected.values())
            raise BellowsdeskError(
                f"{count:,} {'message has' if count == 1 else 'messages have'} waited for more "
                f"than {patience:g} seconds, and no worker is taking up work; "
                "start or restart `serve` or `worker`, and look in its log"
            )

    def notes_on(self, folder: str) -> FolderNotes:
        return FolderNotes(self._store.marks, digest(folder))

    def report_fault(self, fault: str) -> None:
        """Tell the desk, once a day, of a fault that belongs to no message."""
        key = digest(f"fault {datetime.now(UTC).date()} {fault}")
        self._store.add(
            [key],
            {
                "box": "incoming",
                "kind": "fault",
                "raw": b"",
                "state": "failed",
                "reason": fault[:500],
                "attention": True,
            },
        )

    def page(self, box: Box | None, *, limit: int = 50, offset: int = 0) -> list[StoredMessage]:
        """Newest first. With no box, those that need attention."""
        check_paging(limit, offset)
        return self._store.page(box, limit, offset)

    def thread(self, enquiry: int) -> list[StoredMessage]:
        return self._store.of_enquiry(enquiry)

    def get(self, id: int) -> StoredMessage:
        return self._store.get(id)

    def raw(self, id: int) -> bytes:
        return self._store.raw(self.get(id))

    def unpack(self, id: int) -> Parcel:
        return unpack(self._safe_to_open(id), self.raw(id))

    def attachment(self, id: int, number: int) -> tuple[str, bytes]:
        return attachment(self._safe_to_open(id), self.raw(id), number)

    def _safe_to_open(self, id: int) -> StoredMessage:
        """Here no budget holds, so a message that has proved heavy is not taken apart."""
        if (item := self.get(id)).is_heavy:
            raise ConflictError(
                f"message {id} takes too much time or memory to open here; download the original "
                f"from the desk, or with `mail show {id} --raw`, and open it in a mail program"
            )
        return item

    def retry(self, id: int, actor: Actor) -> None:
        """Try again what was set aside, or send what was kept."""
        actor.need("sales")
        item = self.get(id)
        if item.state not in (SET_ASIDE, "kept"):
            raise ConflictError(
                f"message {id} is {item.state}, so there is nothing to try again; "
                "only a message that was set aside or kept can be tried again"
            )
        if item.box == "outgoing" and not self._home.settings().mail.send:
            raise ConflictError("sending is off; turn on mail.send in settings.json")
        if item.kind == "quote" and item.enquiry_id:
            self._home.ledger.enquiries.expire(self._home.today())
            enquiry = self._home.ledger.enquiries.get(item.enquiry_id)
            if enquiry.state == "expired":
                raise ConflictError(f"{enquiry.name} has expired; revise it and send it again")
            if enquiry.revision != item.details["revision"]:
                raise ConflictError(
                    f"{enquiry.name} has been revised since this mail was written; "
                    "send the latest revision of the quote instead"
                )
        with self._home.ledger.transaction(write=True):
            self._store.change(
                item, {"state": PENDING, "attempts": 0, "attention": False, "reason": ""}
            )
            self._store.schedule(id)

    def dismiss(self, id: int, actor: Actor) -> None:
        actor.need("sales")
        self._store.change(self.get(id), {"attention": False})


def _about(item: StoredMessage) -> Json:
    return {"item": item.id, "box": item.box, "attempt": item.attempts}


def _as_heavy(item: StoredMessage) -> StoredMessage:
    return replace(item, details=item.details | {HEAVY: True})


def _envelope(raw: bytes) -> Json:
    """What the headers say, so that a mail which is never read can be told from the others."""
    parcel = from_first_lines(raw)
    return {
        "message_id": parcel.message_id,
        "address": parcel.address,
        "subject": parcel.subject[:300],
    }
