"""Read the requests in a file of any kind. Nothing that was not read gets past it."""

from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING

from bellowsdesk import files
from bellowsdesk.desk.home import Home
from bellowsdesk.desk.reading.direct_answer import whole_request
from bellowsdesk.desk.releases import Releases
from bellowsdesk.desk.uploads import Upload
from bellowsdesk.errors import Code, InputError
from bellowsdesk.intake.batch import Batch

if TYPE_CHECKING:
    from bellowsdesk.desk.reading.file_kinds import Kind
    from bellowsdesk.desk.reading.pasting import Pasted


class RequestFiles:
    """The readers of messages and sheets are slow to load, so each waits until it is needed."""

    def __init__(self, home: Home, releases: Releases):
        self._home, self._releases = home, releases

    def kind_of(self, file: Upload, mapping: Mapping[str, str]) -> "Kind":
        if file.name.lower().endswith(".json") and file.data[:400].lstrip().startswith(b"{"):
            return "json"
        from bellowsdesk.desk.reading.file_kinds import kind_of

        return kind_of(self._home, self._releases.answering(), file, mapping)

    def read_message(self, file: Upload) -> "Pasted":
        from bellowsdesk.desk.reading.pasting import read_pasted

        return read_pasted(self._home, self._releases.answering(), file)

    def read(
        self, file: Upload, mapping: Mapping[str, str], sheet: str | None, as_text: bool
    ) -> Batch:
        kind = "message" if as_text else self.kind_of(file, mapping)
        return self._read(kind, file, mapping, sheet)

    def read_own_format(
        self, file: Upload, mapping: Mapping[str, str], sheet: str | None
    ) -> Batch | None:
        """None for a message, and for a form of ours that a person has to look at."""
        kind = self.kind_of(file, mapping)
        if kind == "form":
            with suppress(InputError):
                return self._form(file)
        return None if kind in ("form", "message") else self._read(kind, file, mapping, sheet)

    def _read(
        self, kind: "Kind", file: Upload, mapping: Mapping[str, str], sheet: str | None
    ) -> Batch:
        answering, (name, data) = self._releases.answering(), file
        if kind == "message":
            return Batch((whole_request(self.read_message(file), answering.read, name),))
        if kind == "form":
            return self._form(file)
        if kind == "json":
            return Batch((answering.read(files.parse_json(data, name), name).source,))
        from bellowsdesk.desk.reading.rfq_sheets import read_rfq_sheet

        return read_rfq_sheet(self._home, answering, file, mapping, sheet)

    def _form(self, file: Upload) -> Batch:
        from bellowsdesk.desk.reading.in_context import read_parcel
        from bellowsdesk.intake.messages.parcel import Parcel

        answering = self._releases.answering()
        message = read_parcel(self._home, answering, Parcel(files=[file]))
        if message.unread:
            cause = (
                f"this was not understood: {'; '.join(message.unread)}. "
                "Correct the form, or make a draft from it and correct that"
            )
            raise InputError(cause, file=file.name, code=Code.NOT_UNDERSTOOD)
        return Batch((answering.read(message.request, file.name).source,))
