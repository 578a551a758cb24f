"""Each door's limit on the size of a request. No server is needed."""

import asyncio

import pytest
from starlette.exceptions import HTTPException

from bellowsdesk.web.guards import Guards

LIMITS = {
    "/sign-in": 100_000,
    "/set-up": 100_000,
    "/quote/secret": 100_000,
    "/api/select": 10_000_000,
    "/rfqs/paste": 10_000_000,
    "/request": 20_000_000,
    "/api/webhook": 20_000_000,
    "/quote/secret/order": 20_000_000,
    "/rfqs/1/files": 30_000_000,
    "/api/rfqs/1/files": 30_000_000,
    "/rfqs/upload": 30_000_000,
    "/api/rfqs/paste-file": 30_000_000,
    "/catalog/tables/electroformed/stock": 100_000_000,
    "/api/catalog/tables/electroformed/stock": 100_000_000,
}
PIECE = bytes(50_000)


def status(path, pieces, stated=None):
    async def read_all(scope, receive, send):
        for _ in pieces:
            await receive()

    async def receive():
        return {"type": "http.request", "body": next(unread)}

    unread = iter(pieces)
    headers = [(b"content-length", str(stated).encode())] if stated else []
    scope = {"type": "http", "path": path, "headers": headers}
    try:
        asyncio.run(Guards(read_all)(scope, receive, None))
    except HTTPException as error:
        return error.status_code
    return 200


@pytest.mark.parametrize(("path", "limit"), LIMITS.items())
def test_a_request_is_taken_up_to_its_limit_and_not_one_byte_more(path, limit):
    whole = [PIECE] * (limit // len(PIECE))
    assert status(path, whole, stated=limit) == 200
    assert status(path, [*whole, b"x"]) == 413
    assert status(path, [b"x"], stated=limit + 1) == 413
