"""An RFQ's internal notes and attached files: their page routes and their API."""

from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request, Response

from bellowsdesk.desk.uploads import Upload
from bellowsdesk.errors import Code, InputError
from bellowsdesk.model.json_form import to_json
from bellowsdesk.web.access import AnyToken, Drafter, DrafterToken, Staff, Visit
from bellowsdesk.web.api import TAKES_A_FILE, Body, router
from bellowsdesk.web.pages import download, go, page
from bellowsdesk.web.problems import AsciiJson

routes = APIRouter(include_in_schema=False)
api = router("RFQs")


class Note(Body):
    text: str


@routes.post("/rfqs/{name}/files")
def change(visit: Drafter, name: str) -> Response:
    rfqs, (action, _, argument) = visit.rfqs, visit.typed("do").partition(" ")
    enquiry, uploads, note = rfqs.get(name), visit.uploads("files"), visit.typed("note")
    if action == "remove" and argument.isdecimal():
        rfqs.detach(name, int(argument[:9]))
    elif not (uploads or note.strip()):
        raise InputError("write a note or choose a file first", code=Code.MISSING)
    else:
        for upload in uploads:
            rfqs.attach(name, upload)
        if note.strip():
            rfqs.note(name, note)
    if not visit.by_htmx:
        return go(visit, f"/rfqs/{enquiry.id}")
    notes, files = rfqs.notes(name), rfqs.files(name)
    return page(visit, "papers.html", enquiry=enquiry, notes=notes, files=files)


@routes.get("/rfqs/{name}/files/{id}")
def show_file(visit: Staff, name: str, id: int) -> Response:
    return _file(visit, name, id)


@api.post("/api/rfqs/{name}/notes")
def add_note(visit: DrafterToken, name: str, body: Note) -> Response:
    """No customer sees a note."""
    return AsciiJson(visit.rfqs.describe(visit.rfqs.note(name, body.text)))


async def _content(request: Request) -> bytes:
    return await request.body()


@api.post("/api/rfqs/{rfq}/files", openapi_extra=TAKES_A_FILE)
def attach(
    visit: DrafterToken,
    rfq: str,
    content: Annotated[bytes, Depends(_content)],
    name: Annotated[str, Query(min_length=1, max_length=200, description="The file's name.")],
) -> Response:
    """The body is the file."""
    return AsciiJson(to_json(visit.rfqs.attach(rfq, Upload(name, content))))


@api.get("/api/rfqs/{name}/files/{id}", response_class=Response)
def get_file(visit: AnyToken, name: str, id: int) -> Response:
    return _file(visit, name, id)


@api.delete("/api/rfqs/{name}/files/{id}")
def detach(visit: DrafterToken, name: str, id: int) -> Response:
    return AsciiJson(visit.rfqs.describe(visit.rfqs.detach(name, id)))


def _file(visit: Visit, name: str, id: int) -> Response:
    """It may be a stranger's, so the browser is never asked to show it."""
    file = visit.rfqs.file(name, id)
    return download(file.data, file.name, "application/octet-stream")
