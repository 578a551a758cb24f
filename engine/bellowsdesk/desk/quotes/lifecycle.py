"""An RFQ's life: drafted, handed on, issued, revised, and won or lost."""

from collections.abc import Sequence
from dataclasses import replace

from bellowsdesk.desk.orders import placing
from bellowsdesk.desk.pdf_process import SheetProgress
from bellowsdesk.desk.quotes.draft import Draft
from bellowsdesk.desk.quotes.issuing import Issuer, listing, state_when_issued
from bellowsdesk.desk.quotes.papers import Papers
from bellowsdesk.desk.quotes.stored_rfqs import DRAFTERS, Name
from bellowsdesk.desk.quotes.teamwork import Teamwork
from bellowsdesk.desk.quotes.winning import Winning
from bellowsdesk.desk.reading.pasting import Pasted, read_pasted
from bellowsdesk.desk.typed_input import reason_given
from bellowsdesk.desk.uploads import Source, Upload, contents
from bellowsdesk.errors import ConflictError, InputError
from bellowsdesk.intake import as_form
from bellowsdesk.intake.messages import mime
from bellowsdesk.intake.rfq import usual_family
from bellowsdesk.model.answer import OTHER, Answer
from bellowsdesk.model.decisions import Decisions
from bellowsdesk.model.enquiry import EDITABLE, STATES, Enquiry, Once
from bellowsdesk.model.quote import Quote
from bellowsdesk.model.request import Json

_MOST_NOTES = 100


class Lifecycle(Teamwork, Papers, Winning):
    def check_is_plain(self, enquiry: Enquiry) -> None:
        """A change that nobody has seen answered may be issued only if it gives a plain quote."""
        lines = self.work_out(enquiry).lines
        if any(not each.answer or each.answer.outcome != "quote" for each in lines):
            raise ConflictError("that last change has altered the answer; check it, then try again")

    def new(
        self,
        rfq: Json | None = None,
        *,
        once: Once | None = None,
        unread: Sequence[str] = (),
        notes: Sequence[str] = (),
    ) -> Enquiry:
        """Start a draft: empty, or from an RFQ, which must be readable.

        `unread` and `notes` are about the file that the RFQ was read from.
        """
        self.actor.need(*DRAFTERS)
        if once and (done := self._store.claimed(once)):
            return done[0]
        if rfq is not None:
            decisions = Decisions(unread=list(unread), file_notes=list(notes)[:_MOST_NOTES])
            return self._start(as_form(self._releases.answering().read(rfq)), decisions, "", once)
        family = usual_family(self._releases.answering().schemas)
        blank: Json = {
            "customer": {},
            "units": self._home.settings().units,
            "lines": [{"family": family}],
        }
        return self._start(blank, Decisions(), "", once)

    def paste(self, text: str, *, once: Once | None = None) -> Enquiry:
        """Start a draft from the customer's own words, however little of them can be read."""
        return self._start_from(text, once)

    def paste_file(self, file: Source, *, once: Once | None = None) -> Enquiry:
        """As `paste`, from a saved mail, a PDF, a Word or text file, or any spreadsheet."""
        return self._start_from(contents(file, mime.MAX_BYTES), once)

    def copy(self, name: Name) -> Enquiry:
        """A draft for a reorder: the parts last quoted, priced and reviewed anew."""
        self.actor.need("sales")
        enquiry = self.get(name)
        draft = Draft(enquiry)
        kept = [line.choice() for line in draft.decisions.lines]
        if enquiry.number and not enquiry.editable:
            quoted = Issuer(self._home).answer(enquiry.number).lines
            for decided, line in zip(kept, quoted, strict=True):
                if line.offered and line.family != OTHER and not (decided.part or decided.design):
                    decided.part = line.offered.part
        draft.type_header({"reference": None, "omitted": None})
        for typed in draft.request["lines"]:
            typed.pop("date_required", None)
        return self._start(draft.request, Decisions(kept), f"as a copy of {enquiry.name}", None)

    def submit(self, name: Name, *, version: int | None = None) -> Enquiry:
        """Hand a draft to whoever must see it next."""
        enquiry = self._open(name, version, DRAFTERS, EDITABLE)
        if (worked := self.work_out(enquiry)).faults:
            raise InputError(worked.faults)
        return self._move(
            enquiry, {"state": worked.waits_for}, "handed on", STATES[worked.waits_for]
        )

    def preview(self, name: Name) -> bytes:
        enquiry = self.get(name)
        if (worked := self.work_out(enquiry)).faults or worked.answer is None:
            raise InputError(worked.faults)
        quotation = Issuer(self._home).quotation(
            worked.answer, enquiry.decided, enquiry.revision + 1
        )
        with self._home.pdfs.watched(enquiry.id) as progress:
            return self._home.pdfs.pdf(self._home.settings(), quotation, progress)

    def printing(self, name: Name) -> Json | None:
        """How far this process is with the design sheets of a long preview or quote."""
        counts = self._home.pdfs.under_way.get(self._store.get(name).id)
        return dict(zip(("done", "sheets"), counts, strict=True)) if counts else None

    def issue(
        self,
        name: Name,
        *,
        version: int | None = None,
        release: str | None = None,
        once: Once | None = None,
        sheet_progress: SheetProgress | None = None,
    ) -> Quote:
        """`release` is the one whose prices were on the screen."""
        self.actor.need("sales")
        issuer = Issuer(self._home)

        def issue() -> Quote:
            enquiry = self._open(name, version, ("sales",), EDITABLE)
            worked = self.work_out(enquiry)
            if worked.faults or worked.answer is None:
                raise InputError(worked.faults)
            if release and release != worked.release:
                raise ConflictError(
                    "the catalog has just changed; check the new prices, then issue again"
                )
            if worked.unapproved:
                raise ConflictError(f"an admin must first approve {'; '.join(worked.unapproved)}")
            assert worked.terms
            decided = enquiry.request, enquiry.decided, worked.answer, worked.terms
            with self._home.pdfs.watched(enquiry.id, sheet_progress) as progress:
                return issuer.issue(enquiry, *decided, self.actor, once=once, progress=progress)

        return issuer.only(once, issue)

    def revise(self, name: Name, *, version: int | None = None) -> Enquiry:
        """Open an issued quote for its next revision."""
        enquiry = self._open(name, version, ("sales",), ("quoted", "no_fit", "expired", "lost"))
        return self._move(enquiry, {"state": "draft"}, "began a revision")

    def discard(self, name: Name, *, version: int | None = None) -> Enquiry:
        """Drop a draft. If it is a revision, the quote stands as last issued."""
        enquiry = self._open(name, version, ("sales",), EDITABLE)
        if enquiry.number is None:
            return self._move(enquiry, {"state": "discarded"}, "discarded")
        stored = self._home.ledger.get(enquiry.number)
        answer = Answer.from_json(stored.answer)
        values = listing(stored.request, answer, enquiry.number) | {
            "state": state_when_issued(answer),
            "request": stored.request,
            "decisions": replace(Decisions.from_json(stored.decisions), terms=None).to_json(),
        }
        return self._move(enquiry, values, "discarded the changes")

    def lost(self, name: Name, reason: str, *, version: int | None = None) -> Enquiry:
        enquiry = self._open(name, version, ("sales",), (*EDITABLE, "quoted", "expired"))
        return self._move(
            enquiry, {"state": "lost", "reason": reason_given(reason)}, "lost", reason
        )

    def reopen(self, name: Name, *, version: int | None = None) -> Enquiry:
        """Undo won, lost or discarded. To undo a win cancels its order."""
        enquiry = self._open(name, version, ("sales",), ("won", "lost", "discarded"))
        values: Json = {"state": "draft", "reason": "", "po": "", "order_number": None}
        if enquiry.number:
            stored = self._home.ledger.get(enquiry.number)
            # What the customer wrote afterwards is no change to the quote.
            decided = {key: each for key, each in enquiry.decisions.items() if key != "unread"}
            if stored.request == enquiry.request and decided.items() <= stored.decisions.items():
                answer = Answer.from_json(stored.answer)
                values |= listing(stored.request, answer, enquiry.number)
                values["state"] = state_when_issued(answer)
        with self._home.ledger.transaction(write=True):
            self._move(enquiry, values, "reopened")
            placing.cancel(self._home, enquiry, self.actor.name)
        return self.get(enquiry.id)

    def _start_from(self, source: str | Upload, once: Once | None) -> Enquiry:
        self.actor.need(*DRAFTERS)
        if once and (done := self._store.claimed(once)):
            return done[0]
        pasted = read_pasted(self._home, self._releases.answering(), source)
        decisions = Decisions(unread=list(pasted.unread))
        detail = "from pasted text" if isinstance(source, str) else f"from {pasted.name}"
        return self._start(pasted.request, decisions, detail, once, pasted)

    def _start(
        self,
        request: Json,
        decisions: Decisions,
        detail: str,
        once: Once | None,
        pasted: Pasted | None = None,
    ) -> Enquiry:
        values: Json = {"request": request, "decisions": decisions.to_json()}
        worked = self._work_out(request, decisions)
        values |= listing(request, worked.answer, None) | {
            "source": self.actor.door,
            "owner": self.actor.name,
        }
        try:
            with self._home.ledger.transaction(write=True):
                enquiry = self._store.create(values)
                self._store.record(enquiry.id, self.actor.name, "started", detail)
                if pasted:
                    pasted.store(self._home, enquiry.id)
                if once:
                    self._store.claim(once, enquiry)
        except ConflictError:
            if not (once and (done := self._store.claimed(once))):
                raise
            return done[0]
        return enquiry
