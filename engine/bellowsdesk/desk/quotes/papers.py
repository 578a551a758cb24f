"""Internal notes and attached files. No customer sees them, unless a file is sent with a mail."""

from typing import TYPE_CHECKING

from bellowsdesk.desk import kept_files
from bellowsdesk.desk.quotes.stored_rfqs import DRAFTERS, NOTED, Name, StoredRfqs
from bellowsdesk.desk.typed_input import short_text
from bellowsdesk.desk.uploads import Source, Upload, contents
from bellowsdesk.errors import Code, ConflictError, InputError
from bellowsdesk.model.enquiry import Enquiry

if TYPE_CHECKING:
    from bellowsdesk.ledger.attachments import Attachment

LONGEST_NOTE = 5_000


class Papers(StoredRfqs):
    """These can be added in any state, and do not disturb someone who is editing the draft."""

    def note(self, name: Name, text: str) -> Enquiry:
        self.actor.need(*DRAFTERS)
        enquiry = self.get(name)
        if not (text := short_text(text, "note", LONGEST_NOTE, lines=True)):
            raise InputError("is empty; write the note first", place="note", code=Code.MISSING)
        self._store.record(enquiry.id, self.actor.name, NOTED, text)
        return enquiry

    def attach(self, name: Name, file: Source) -> "Attachment":
        self.actor.need(*DRAFTERS)
        enquiry, upload = self.get(name), contents(file, kept_files.MAX_BYTES)
        with self._home.ledger.transaction(write=True):
            kept = kept_files.keep(self._home, enquiry, "desk", upload, self.actor.name)
            self._store.record(enquiry.id, self.actor.name, "attached", kept.name)
        return kept

    def file(self, name: Name, id: int) -> Upload:
        kept, content = self._home.ledger.attachments.get(self._store.get(name).id, id)
        return Upload(kept.name, content)

    def detach(self, name: Name, id: int) -> Enquiry:
        self.actor.need(*DRAFTERS)
        enquiry, store = self.get(name), self._home.ledger.attachments
        if (kept := store.get(enquiry.id, id)[0]).kind != "desk":
            raise ConflictError(f"{kept.name} is part of the record of an order, so it must stay")
        with self._home.ledger.transaction(write=True):
            store.remove(kept)
            self._store.record(enquiry.id, self.actor.name, "removed the file", kept.name)
        return enquiry
