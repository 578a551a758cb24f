"""A full disk or a locked file gets one line, and leaves the home as it was."""

import errno
import pickle
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

from bellowsdesk import BellowsdeskError, files
from bellowsdesk.catalog.release_store import ReleaseStore
from bellowsdesk.errors import DamagedError, DiskError
from bellowsdesk.model.people import operator
from bellowsdesk.storage_faults import explain
from damages import contents, no_file_larger_than, scratch_in


@pytest.fixture
def lock(monkeypatch):
    """Hold a file as Excel does on Windows, for some tries or for good."""

    def lock(locked, tries=1000):
        replace, left = Path.replace, iter(range(tries))

        def refusing(path, target):
            if target == locked and next(left, None) is not None:
                raise PermissionError(errno.EACCES, "Access is denied")
            return replace(path, target)

        monkeypatch.setattr(Path, "replace", refusing)

    return lock


def test_a_locked_table_stops_each_command_whole(desk, used, run, edit, lock):
    table = desk.home / "catalog/electroformed/prices.csv"
    edit("catalog/coupling/inventory.csv", "\n", "\n\n")
    edit(table, "FC-1,10,40.50", "FC-1,10,44.00")
    before = contents(desk.home)
    lock(table)
    sheet = used.home / table.relative_to(desk.home)
    for words in (
        ("catalog", "import", sheet, "--table", "electroformed/prices"),
        ("catalog", "restore"),
        ("restore", used.backup, "--replace"),
    ):
        (line,) = run(*words, status=2).stderr.splitlines()
        assert line.startswith(f"error: {table}: cannot be written: Access is denied; close it")
        assert contents(desk.home) == before
    assert not any((desk.home / name).exists() for name in ("drafts", "backups"))


def test_on_windows_a_write_waits_for_a_reader_but_not_for_ever(tmp_path, lock, monkeypatch):
    monkeypatch.setattr(files, "_WAITS_FOR_A_READER", (0, 0))
    lock(tmp_path / "read", tries=2)
    files.write_whole(tmp_path / "read", b"new")
    lock(tmp_path / "held", tries=3)
    with pytest.raises(DiskError, match="held: cannot be written"):
        files.write_whole(tmp_path / "held", b"new")
    assert contents(tmp_path) == {"read": b"new"}


# With the larger limit DuckDB fails as it closes the file, and does not say so.
@pytest.mark.parametrize("size", [20_000, 1_000_000])
def test_a_release_that_does_not_fit_is_not_published(starter, tmp_path, size):
    edition = starter.catalog.published()
    with (
        pytest.raises(BellowsdeskError, match=r"duckdb: cannot be written: .*free some space"),
        no_file_larger_than(size),
    ):
        ReleaseStore(tmp_path).publish(edition, "", "")
    assert contents(tmp_path) == {}


def test_a_backup_or_a_restore_that_does_not_fit_changes_nothing(desk, used, tmp_path):
    (target := tmp_path / "desk.zip").write_bytes(b"yesterday's")
    for size in (100_000, 1_000_000):  # too little for the ledger, then for a release
        for act in (lambda: desk.backup(target), lambda: desk.restore(used.backup, replace=True)):
            with (
                pytest.raises(BellowsdeskError, match="free some space") as refusal,
                no_file_larger_than(size),
            ):
                act()
            assert "partial" not in str(refusal.value)
    assert (target.read_bytes(), scratch_in(tmp_path)) == (b"yesterday's", [])
    assert contents(desk.home) == contents(used.home)


def test_a_ledger_with_no_room_says_so_and_works_when_there_is(desk):
    def add(name):
        desk.accounts.create_token(name, ["sales"], operator())

    add("first")
    with (
        pytest.raises(BellowsdeskError, match=r"ledger\.sqlite: .*written.*free some space"),
        no_file_larger_than((desk.home / "ledger.sqlite-wal").stat().st_size),
    ):
        add("refused")
    add("last")
    assert {token.name for token in desk.accounts.tokens()} == {"office", "first", "last"}


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no device that is always full")
def test_output_that_does_not_fit_is_one_line():
    with Path("/dev/full").open("wb") as full:
        done = subprocess.run(
            [sys.executable, "-m", "bellowsdesk", "--version"],
            stdout=full,
            stderr=subprocess.PIPE,
            text=True,
            check=False,
        )
    (line,) = done.stderr.splitlines()
    assert line.startswith("error: standard output: cannot be written: No space left")
    assert done.returncode == 2


def test_faults_of_the_disk_are_explained_and_bugs_are_not():
    full = OSError(errno.ENOSPC, "No space left on device")
    assert "free some space" in str(explain(full))
    assert "free some space" in str(explain(duckdb.Error(f"Could not write: {full.strerror}")))
    assert str(explain(PermissionError(errno.EACCES, "Denied", "a.csv"))).startswith("a.csv: ")
    for bug in (KeyError("a"), OSError(errno.EBADF, "Bad"), duckdb.BinderException("No column")):
        assert explain(bug) is None


def test_the_errors_keep_their_words_between_processes():
    for error in (
        DiskError.of(OSError(errno.EIO, "Bad"), "a", "read"),
        DamagedError("a", "is odd"),
    ):
        assert str(pickle.loads(pickle.dumps(error))) == str(error)
