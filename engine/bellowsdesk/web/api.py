"""What the API's routes share: reading an RFQ, the Idempotency-Key, and the shape of errors."""

import json
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Header, Query, Request
from pydantic import BaseModel, ConfigDict

from bellowsdesk import files
from bellowsdesk.desk.accounts import digest
from bellowsdesk.errors import InputError
from bellowsdesk.model.enquiry import Once
from bellowsdesk.model.request import Json
from bellowsdesk.web.access import Visit
from bellowsdesk.web.problems import AsciiJson


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid")


class Problem(BaseModel):
    cause: str
    file: str | None
    place: str | None
    code: str
    line: int | None
    field: str | None


class Errors(BaseModel):
    errors: list[Problem]


def router(tag: str) -> APIRouter:
    refused: dict[int | str, Json] = {
        "4XX": {"model": Errors, "description": "Refused, with the causes"}
    }
    return APIRouter(tags=[tag], default_response_class=AsciiJson, responses=refused)


async def _document(request: Request) -> Json:
    document = files.parse_json(await request.body(), "request")
    if not isinstance(document, dict):
        raise InputError("a JSON object is needed; send the fields inside { }", file="request")
    return document


TAKES_A_FILE: Json = {
    "requestBody": {
        "required": True,
        "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}},
    }
}


def takes(description: str, example: Json, properties: Json) -> Json:
    """The OpenAPI entry of a body that the desk's own readers check."""
    schema = {
        "type": "object",
        "description": description,
        "properties": properties,
        "examples": [example],
    }
    return {"requestBody": {"required": True, "content": {"application/json": {"schema": schema}}}}


def once(visit: Visit, key: str | None, *asked: Any) -> Once | None:
    """A key belongs to its token."""
    if key is None:
        return None
    request = json.dumps([visit.request.url.path, *asked], sort_keys=True)
    return Once(digest(f"{visit.actor.name} {key}"), digest(request))


Document = Annotated[Json, Depends(_document)]
Key = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        min_length=1,
        max_length=255,
        description="Any unique text. "
        "If the same key is sent again, you get the first result back.",
    ),
]
Limit = Annotated[int, Query(ge=0, le=1000)]
Offset = Annotated[int, Query(ge=0, le=1_000_000)]

_TYPED = {"type": ["string", "number", "boolean", "null"]}
_LINE = {
    "type": "object",
    "description": "GET /api/catalog gives each family's fields.",
    "properties": {
        "family": {"type": "string"},
        "quantities": {"type": "array", "items": {"type": "integer", "minimum": 1}},
        **dict.fromkeys(("od_max", "length_max", "compression", "external_pressure"), _TYPED),
    },
}
RFQ = takes(
    "A request for quotation",
    {
        "customer": {"company": "Example Instruments"},
        "lines": [{"quantities": [10], "od": "1/4 in"}],
    },
    {
        "customer": {
            "type": "object",
            "properties": dict.fromkeys(("company", "name", "email"), _TYPED),
        },
        **dict.fromkeys(("application", "reference", "currency"), _TYPED),
        "units": {"enum": ["inch", "metric"]},
        "lines": {"type": "array", "items": _LINE},
    },
)
