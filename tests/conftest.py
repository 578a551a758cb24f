import json
import shutil

import pytest
from hypothesis import settings
from typer.testing import CliRunner

from bellowsdesk import Desk
from bellowsdesk.cli import app
from servers import new_database, postgres

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def starter(tmp_path_factory):
    """A desk on the starter set, for tests that change nothing."""
    with Desk(tmp_path_factory.mktemp("starter")) as desk:
        desk.catalog.publish()
        yield desk


@pytest.fixture
def desk(starter, tmp_path):
    """A desk of the test's own."""
    home = shutil.copytree(
        starter.home, tmp_path / "home", ignore=shutil.ignore_patterns("ledger.*")
    )
    with Desk(home) as desk:
        yield desk


@pytest.fixture
def edit(desk):
    """Replace text in one of the home's files; with no text to replace, write JSON to it."""

    def edit(name, old, new=None):
        path = desk.home / name
        if new is None:
            path.write_text(json.dumps(old), encoding="utf-8")
        else:
            text = path.read_text(encoding="utf-8")
            assert old in text
            path.write_text(text.replace(old, new), encoding="utf-8")

    return edit


@pytest.fixture
def run(desk):
    """Run a command on the test's home, and insist on its exit status."""

    def run(*words, status=0):
        result = CliRunner().invoke(app, ["--home", str(desk.home), *map(str, words)])
        if not isinstance(result.exception, SystemExit | None):
            raise result.exception
        assert result.exit_code == status, result.output
        return result

    return run


@pytest.fixture(scope="session")
def postgres_server():
    with postgres() as url:
        yield url


@pytest.fixture
def database(postgres_server):
    """The URL of an empty PostgreSQL database."""
    return new_database(postgres_server)


@pytest.fixture
def configure(desk):
    """Change the home's settings."""

    def configure(**changes):
        path = desk.home / "settings.json"
        path.write_text(json.dumps(json.loads(path.read_text()) | changes))

    return configure


@pytest.fixture
def real_prices(desk, edit, configure):
    """A seller who has put in their own prices, so that quotes may go out unattended."""
    edit("rules/pricebook.json", '"sample": true', '"sample": false')
    configure(public={"url": "https://quotes.example.com"})
    desk.catalog.publish()
