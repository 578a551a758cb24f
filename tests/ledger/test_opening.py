import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from bellowsdesk.errors import BellowsdeskError, InputError
from bellowsdesk.ledger import Ledger, database, migrations, tables
from servers import free_port


def sql(path, statement):
    with closing(sqlite3.connect(path)) as connection, connection:
        return connection.execute(statement).fetchall()


@pytest.fixture
def ledger(path):
    """The tests of the file itself are for SQLite alone."""
    with Ledger.open(path) as opened:
        yield opened


def test_the_migrations_build_the_tables_that_the_code_expects(url, other):
    Ledger.open(url).close()
    head = ScriptDirectory.from_config(migrations.configuration()).get_current_head()
    assert head == tables.VERSION
    ours = {"include_name": lambda name, *_: "procrastinate" not in (name or "")}
    assert compare_metadata(MigrationContext.configure(other, opts=ours), tables.metadata) == []


def test_an_up_to_date_ledger_opens_without_alembic(ledger, path):
    code = (
        "import sys; from bellowsdesk.ledger import Ledger;"
        "Ledger.open(sys.argv[1]).list(); print('alembic' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code, path], text=True) == "False\n"


def test_an_interrupted_migration_leaves_nothing_behind(path, monkeypatch):
    upgrade = migrations.upgrade

    def interrupted(connection):
        upgrade(connection)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(migrations, "upgrade", interrupted)
        Ledger.open(path)
    assert sql(path, "SELECT name FROM sqlite_master") == []
    with Ledger.open(path) as ledger:
        assert ledger.list() == []


def test_a_ledger_from_a_newer_version_is_refused(ledger, path):
    sql(path, "UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(InputError, match=r"ledger\.sqlite: .*newer Bellowsdesk.*Upgrade"):
        Ledger.open(path)


def test_other_files_are_refused_and_left_as_they_were(tmp_path):
    text, other = tmp_path / "notes.txt", tmp_path / "other.db"
    text.write_text("part,price\n" * 100)
    sql(other, "CREATE TABLE recipes (name)")
    for file, cause in ((text, "not a database"), (other, "not a Bellowsdesk ledger")):
        before = file.read_bytes()
        with pytest.raises(InputError, match=f"{file.name}: .*{cause}"):
            Ledger.open(file)
        assert file.read_bytes() == before
    with pytest.raises(InputError, match="cannot be opened"):
        Ledger.open(tmp_path)
    with pytest.raises(InputError, match="folder cannot be made"):
        Ledger.open(text / "ledger.sqlite")


@pytest.mark.parametrize("url", ["", "sqlite://", ":memory:", "://", "mysql://me:secret@/quotes"])
def test_a_url_that_names_no_sqlite_file_is_refused_without_being_repeated(url):
    with pytest.raises(InputError, match="the ledger") as refusal:
        Ledger.open(url)
    assert "secret" not in str(refusal.value)


def test_a_server_that_is_down_is_named_without_its_password():
    with pytest.raises(BellowsdeskError, match=r"me@127\.0\.0\.1.*cannot be opened") as refusal:
        Ledger.open(f"postgresql://me:secret@127.0.0.1:{free_port()}/quotes")
    assert "secret" not in str(refusal.value)


def test_any_folder_name_will_do(tmp_path):
    path = tmp_path / "50% Łódź #1" / "ledger.sqlite"
    Ledger.open(str(path)).close()
    assert sql(path, "PRAGMA journal_mode") == [("wal",)]


def test_a_ledger_that_stays_locked_can_be_read_and_says_why_not_written(
    ledger, path, answer, monkeypatch
):
    monkeypatch.setattr(database, "WAIT_SECONDS", 0)
    with closing(sqlite3.connect(path)) as other:
        other.execute("BEGIN IMMEDIATE")
        with Ledger.open(path) as blocked:
            assert blocked.list() == []
            with pytest.raises(BellowsdeskError, match=r"could not be written \(.*locked"):
                blocked.issue(prefix="Q", request={}, answer=answer(), render=lambda *_: b"pdf")
