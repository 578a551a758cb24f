"""The API for requests in the customer's own words: pasting, what was read, and logos."""

import hashlib
from typing import Annotated

from fastapi import Depends, Query, Request, Response
from pydantic import Field

from bellowsdesk.desk.uploads import Upload
from bellowsdesk.model.json_form import to_json
from bellowsdesk.web.access import AnyToken, DrafterToken
from bellowsdesk.web.api import TAKES_A_FILE, Body, Key, Limit, Offset, once, router
from bellowsdesk.web.api_rfqs import Line, Step
from bellowsdesk.web.pages import download
from bellowsdesk.web.problems import AsciiJson

routes = router("Messages")


class Paste(Body):
    text: str


class Put(Step):
    entry: int | str = Field(
        description="An entry of `decisions.unread`: its text, or its number, counted from 1."
    )
    value: str = Field(description="A value that is marked in that entry's text.")
    field: str


class Picture(Step):
    message: int
    file: int = Field(description="The file's number in the message, counted from 1.")


async def _content(request: Request) -> bytes:
    return await request.body()


@routes.post("/api/rfqs/paste")
def paste(visit: DrafterToken, body: Paste, key: Key = None) -> Response:
    """Start a draft from any text. What is not understood is in `decisions.unread`."""
    enquiry = visit.rfqs.paste(body.text, once=once(visit, key, body.text))
    return AsciiJson(visit.rfqs.describe(enquiry))


@routes.post("/api/rfqs/paste-file", openapi_extra=TAKES_A_FILE)
def paste_file(
    visit: DrafterToken,
    data: Annotated[bytes, Depends(_content)],
    name: Annotated[str, Query(min_length=1, max_length=200)] = "file",
    key: Key = None,
) -> Response:
    """Start a draft from the body: a mail, a PDF, a Word or text file, or any spreadsheet."""
    asked = once(visit, key, name, hashlib.sha256(data).hexdigest())
    return AsciiJson(visit.rfqs.describe(visit.rfqs.paste_file(Upload(name, data), once=asked)))


@routes.post("/api/rfqs/{name}/lines/{line}/put")
def put_value(visit: DrafterToken, name: str, line: Line, body: Put) -> Response:
    """Put a value from unread text into a field."""
    rfqs = visit.rfqs
    enquiry = rfqs.put_value(name, body.entry, body.value, body.field, line, version=body.version)
    return AsciiJson(rfqs.describe(enquiry))


@routes.get("/api/rfqs/{name}/messages")
def messages(visit: AnyToken, name: str) -> Response:
    """Newest first. `details.reading` says what each stretch of a message was taken for."""
    return AsciiJson({"messages": to_json(visit.desk.reception.thread(visit.rfqs.get(name).id))})


@routes.get("/api/messages/{id}/files/{number}", response_class=Response)
def file(visit: AnyToken, id: int, number: int) -> Response:
    """One of a message's files, as `details.shown` numbers them."""
    name, data = visit.desk.reception.attachment(id, number)
    return download(data, name, "application/octet-stream")


@routes.get("/api/logos")
def logos(visit: AnyToken, limit: Limit = 50, offset: Offset = 0) -> Response:
    return AsciiJson({"logos": to_json(visit.desk.logos.page(limit=limit, offset=offset))})


@routes.post("/api/logos")
def add_logo(visit: DrafterToken, body: Picture) -> Response:
    """Take a picture for harmless from now on, and clear it in its message's RFQ."""
    logo = visit.desk.logos.add(body.message, body.file, actor=visit.actor, version=body.version)
    return AsciiJson(to_json(logo))


@routes.delete("/api/logos/{digest}")
def forget_logo(visit: DrafterToken, digest: str) -> Response:
    return AsciiJson(to_json(visit.desk.logos.forget(digest, actor=visit.actor)))
