"""A backup or a restore that is killed can be run again, and leaves nothing behind."""

import subprocess
import sys

import pytest

from bellowsdesk import Desk, scratch
from bellowsdesk.errors import ConflictError
from bellowsdesk.model.people import operator
from damages import contents, cut_short, scratch_in

# Dies with no cleaning up, just before a file is moved to the name given, or that name is removed.
KILLED = """
import os, sys
from bellowsdesk.cli import main
name = sys.argv.pop(1)
def die(event, about):
    if event in ("os.rename", "os.remove") and str(about[event == "os.rename"]) == name:
        os._exit(9)
sys.addaudithook(die)
main()
"""


def kill(at, home, *words):
    command = [sys.executable, "-c", KILLED, at, "--home", home, *words]
    assert subprocess.run(command, check=False).returncode == 9


def test_a_backup_clears_the_scratch_of_a_killed_one_but_not_of_a_running_one(desk, tmp_path):
    target = tmp_path / "out" / "desk.zip"
    kill(target, desk.home, "backup", target)
    assert len(scratch_in(tmp_path)) == 1
    with scratch.folder(target.parent) as running:
        desk.backup(target)
        assert set(target.parent.iterdir()) == {target, running}
    assert list(target.parent.iterdir()) == [target]


def test_a_killed_restore_into_a_new_home_needs_no_replace(used, tmp_path):
    kill(tmp_path / "releases/history.json", tmp_path, "restore", used.backup)
    with Desk(tmp_path) as desk:
        assert desk.restore(used.backup) is None
        assert desk.restore(used.backup) is None  # as when it is killed with all its work done
        assert (len(desk.quotes()), scratch_in(tmp_path)) == (1, [])
        desk.accounts.create_token("later", ["sales"], operator())
        with pytest.raises(ConflictError, match="in use"):
            desk.restore(used.backup)


def test_a_restore_tells_what_the_killed_one_had_moved_aside(desk, used, run):
    for name in ("settings.json", "ledger.sqlite"):
        cut_short(desk.home / name)
    before = contents(desk.home)
    kill(desk.home / "ledger.sqlite", desk.home, "restore", used.backup, "--replace")
    (first,) = desk.home.glob("backups/damaged-*")
    said = run("restore", used.backup, "--replace").stdout
    assert f"has been moved to {first / 'settings.json'}" in said
    assert (first / "settings.json").read_bytes() == before["settings.json"]
    assert (len(desk.quotes()), scratch_in(desk.home)) == (1, [])
