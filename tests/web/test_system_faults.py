"""What the machine gets wrong: the types of files, and a full disk."""

import asyncio
import errno
import mimetypes
from pathlib import Path

import httpx

from bellowsdesk import web
from bellowsdesk.desk.maintenance.catalog import Catalog
from bellowsdesk.web.static_files import TYPES


def get(desk, *paths, headers=None):
    """In this process, so that the test's patches hold."""

    async def ask():
        transport = httpx.ASGITransport(web.create_app(desk), raise_app_exceptions=False)
        async with httpx.AsyncClient(transport=transport, base_url="http://desk") as client:
            return [await client.get(path, headers=headers) for path in paths]

    return asyncio.run(ask())


def test_our_files_have_their_own_types_whatever_the_registry_says(desk, monkeypatch):
    mimetypes.init()
    own = sorted(Path(web.__file__).with_name("static").iterdir())
    for path in own:
        monkeypatch.setitem(mimetypes.types_map, path.suffix, "application/x-wrong")
    served = get(desk, *(f"/static/{path.name}" for path in own))
    assert [each.headers["content-type"] for each in served] == [TYPES[p.suffix] for p in own]


def test_a_full_disk_is_one_line_and_a_bug_is_still_a_bug(desk, bearer, monkeypatch):
    faults = [OSError(errno.EBADF, "Bad"), OSError(errno.ENOSPC, "No space left on device")]

    def fail(*_):
        raise faults.pop()

    monkeypatch.setattr(Catalog, "published", fail)
    path = "/api/catalog/tables/electroformed/prices"
    full, bug = get(desk, path, path, headers=bearer("maintainer"))
    assert (full.status_code, bug.status_code) == (503, 500)
    assert "No space left on device; free some space" in full.json()["errors"][0]["cause"]
