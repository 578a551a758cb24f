"""Keep a file with an RFQ, within limits."""

from pathlib import PureWindowsPath
from typing import TYPE_CHECKING

from bellowsdesk import files
from bellowsdesk.desk.home import Home
from bellowsdesk.desk.uploads import Upload
from bellowsdesk.errors import Code, InputError
from bellowsdesk.model.enquiry import Enquiry
from bellowsdesk.model.text import one_line

if TYPE_CHECKING:
    from bellowsdesk.ledger.attachments import Attachment, Kind

MAX_BYTES, MOST_FILES = 30_000_000, 100


def keep(home: Home, enquiry: Enquiry, kind: "Kind", file: Upload, by: str) -> "Attachment":
    name = one_line(PureWindowsPath(file.name).name)[-200:] or "file"
    files.check_size(file.data, name, MAX_BYTES)
    if not file.data:
        raise InputError("is empty; choose the file again", file=name, code=Code.EMPTY)
    with home.ledger.transaction(write=True, turn=f"files of {enquiry.id}"):
        if len(home.ledger.attachments.of_enquiry(enquiry.id)) >= MOST_FILES:
            raise InputError(
                f"an RFQ can have {MOST_FILES} files; put several of them into one ZIP file",
                file=name,
                code=Code.TOO_LARGE,
            )
        return home.ledger.attachments.add(enquiry.id, kind, name, file.data, by)
