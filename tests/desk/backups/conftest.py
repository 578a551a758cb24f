import shutil
from types import SimpleNamespace

import pytest

from bellowsdesk import Desk
from bellowsdesk.ledger import Ledger
from bellowsdesk.model.people import operator
from helpers import rfq


@pytest.fixture(scope="session")
def used(starter, tmp_path_factory):
    """A home that was backed up after one quote. Then came two more, and a token was revoked."""
    folder = tmp_path_factory.mktemp("used")
    home = shutil.copytree(starter.home, folder / "home", ignore=shutil.ignore_patterns("ledger.*"))
    answer = starter.select(rfq({"part": "FC-1"})).to_json()
    with Desk(home) as desk, Ledger.open(home / "ledger.sqlite") as ledger:

        def issue():
            return ledger.issue(
                prefix="Q", request={}, answer=answer, render=lambda *_: b"%PDF" * 9000
            ).number

        token = desk.accounts.create_token("shop", ["sales"], operator())
        desk.accounts.create_token("office", ["sales"], operator())
        numbers = [issue()]
        desk.backup(folder / "backup.zip")
        numbers += [issue(), issue()]
        desk.accounts.revoke_token("shop", operator())
    release = next(home.glob("releases/*.duckdb")).relative_to(home).as_posix()
    return SimpleNamespace(
        home=home, backup=folder / "backup.zip", numbers=numbers, token=token, release=release
    )


@pytest.fixture
def desk(used, tmp_path):
    with Desk(shutil.copytree(used.home, tmp_path / "50% Łódź #1")) as desk:
        yield desk
