"""A damaged home says which file is at fault, is not backed up as if whole, and can be mended."""

import json
import shutil
import sqlite3
from contextlib import closing
from zipfile import ZipFile

import pytest

from bellowsdesk import BellowsdeskError, Desk
from bellowsdesk.ledger import Ledger
from damages import contents, cut_short, overwrite, scratch_in, spoil_middle, spoil_table

LEDGER, HISTORY = "ledger.sqlite", "releases/history.json"


def last_used(home):
    with closing(sqlite3.connect(home / LEDGER)) as ledger:
        return ledger.execute("SELECT last_used FROM counters").fetchone()[0]


def aside(home):
    (folder,) = home.glob("backups/damaged-*")
    return folder


def empty(path):
    path.write_bytes(b"")


def remove(path):
    path.unlink()


USES = {
    LEDGER: lambda desk: desk.quotes(),
    HISTORY: lambda desk: desk.catalog.history(),
    "settings.json": lambda desk: desk.settings,
    ".starter.json": lambda desk: desk.upgrade(),
    "release": lambda desk: desk.catalog.frame("electroformed/prices", published=True),
}


@pytest.mark.parametrize(
    ("name", "harm"),
    [
        *((name, harm) for name in USES for harm in (cut_short, empty)),
        *((name, remove) for name in (LEDGER, "settings.json", "release")),
        (LEDGER, lambda path: spoil_table(path, "revisions")),
    ],
)
def test_use_and_backup_name_the_damaged_file_and_the_remedy(desk, used, tmp_path, name, harm):
    harm(path := desk.home / (used.release if name == "release" else name))
    for act in (USES[name], lambda desk: desk.backup(tmp_path / "new.zip")):
        with pytest.raises(BellowsdeskError, match="restore --replace") as refusal:
            act(desk)
        assert str(refusal.value).startswith(f"{path}: ")
        assert "\n" not in str(refusal.value)
    assert list(tmp_path.iterdir()) == [desk.home]


def test_damage_in_the_middle_of_a_release_is_found_and_publishing_again_mends_it(
    desk, used, starter, tmp_path
):
    spoil_middle(path := desk.home / used.release)
    spoilt, store = path.read_bytes(), desk._home.release_store
    with pytest.raises(BellowsdeskError, match=r"duckdb: is damaged; no backup was made"):
        desk.backup(tmp_path / "new.zip")
    edition = starter.catalog.published()
    with (
        closing(store.open(path.stem)) as release,
        pytest.raises(BellowsdeskError, match=r"duckdb: is damaged; run .*restore --replace"),
    ):
        for table in list(release.records("SELECT table_name FROM duckdb_tables()")):
            release.records(f'FROM "{table["table_name"]}"')

    assert store.publish(edition, "", "") is None
    assert (aside(desk.home) / used.release).read_bytes() == spoilt
    assert desk.catalog.published().rows == edition.rows


def test_a_lost_history_does_not_bring_the_sample_prices_back(desk, used):
    remove(desk.home / HISTORY)
    other = shutil.copy(desk.home / used.release, desk.home / "releases/0123456789abcdef.duckdb")
    with pytest.raises(BellowsdeskError, match=r"history\.json: is missing; run .*--replace"):
        desk.catalog.history()
    other.unlink()  # what is left is the starter's release, as after a kill on first use
    assert len(desk.catalog.history()) == 1


def test_one_restore_mends_every_kind_of_file_and_keeps_the_damaged_ones(desk, used, run):
    home = desk.home
    harms = {
        LEDGER: lambda path: spoil_table(path, "revisions"),
        used.release: spoil_middle,
        HISTORY: empty,
        "settings.json": cut_short,
        ".starter.json": lambda path: path.write_text("[]"),
        "mappings.json": lambda path: path.write_text("{"),
        "rules/policy.json": cut_short,
        "catalog/coupling/stock.csv": empty,
        "templates/quote.html": lambda path: path.write_bytes(b"<p>" + bytes(500)),
    }
    for name, harm in harms.items():
        harm(home / name)
    remove(home / "templates/offer.html")
    (home / "templates/style.css").write_text("/* an edit, and no damage */")
    before = contents(home)
    assert "--replace" in run("restore", used.backup, status=2).output
    assert contents(home) == before

    said = run("restore", used.backup, "--replace").stdout
    kept = contents(aside(home))
    assert kept.pop("notes.txt").decode().splitlines() == said.splitlines()[1:]
    assert kept == {name: before[name] for name in harms}
    for name in harms:
        assert f"{name} was damaged, and has been moved to {aside(home) / name}" in said
    sound, now = contents(used.home), contents(home)
    assert json.loads(now["settings.json"]) == json.loads(sound.pop("settings.json"))
    assert [name for name in sound if now[name] != sound[name]] == [LEDGER]
    with ZipFile(next(home.glob("backups/*.zip"))) as earlier:
        assert earlier.read("templates/style.css") == before["templates/style.css"]
    assert [quote.number for quote in desk.quotes()] == used.numbers[:1]
    assert (last_used(home), desk.accounts.of_token(used.token)) == (3, None)
    assert "none will be used twice" in said
    assert scratch_in(home) == []


@pytest.mark.parametrize(
    ("harm", "last"), [(lambda path: overwrite(path, 0), 3), (empty, 1), (remove, 1)]
)
def test_a_ledger_that_cannot_be_read_gives_up_what_numbers_it_shows_and_no_accounts(
    desk, used, run, harm, last
):
    harm(desk.home / LEDGER)
    said = run("restore", used.backup, "--replace").stdout
    assert f"Numbers go on after {used.numbers[last - 1]}. If you have sent a later one" in said
    assert "Accounts, passwords and tokens are those of the backup" in said
    assert last_used(desk.home) == last
    assert desk.accounts.of_token(used.token)


def test_a_damaged_log_goes_aside_with_its_ledger(desk, used):
    for end in ("-wal", "-shm"):
        (desk.home / f"{LEDGER}{end}").write_bytes(b"junk " + used.numbers[0][:-1].encode() + b"7")
    desk.restore(used.backup, replace=True)
    assert (aside(desk.home) / f"{LEDGER}-wal").read_bytes().startswith(b"junk")
    assert (last_used(desk.home), len(desk.quotes())) == (7, 1)


def test_a_desk_that_has_the_damaged_ledger_open_goes_on_in_the_new_one(desk, used):
    spoil_table(desk.home / LEDGER, "revisions")
    with Ledger.open(desk.home / LEDGER) as running:
        desk.restore(used.backup, replace=True)
        assert len(running.list()) == 1


def test_what_was_newer_than_the_backup_comes_back_from_the_copy_made_before(desk, used):
    spoil_middle(desk.home / used.release)
    desk.restore(desk.restore(used.backup, replace=True), replace=True)
    assert len(desk.quotes()) == 3
    assert (desk.home / used.release).read_bytes() == (used.home / used.release).read_bytes()


def test_a_damaged_earlier_release_costs_only_itself(desk, used, tmp_path):
    history = json.loads((desk.home / HISTORY).read_bytes())
    history["entries"].insert(0, history["entries"][0] | {"release": "0ld"})
    (desk.home / HISTORY).write_text(json.dumps(history))
    (desk.home / "releases/0ld.duckdb").write_bytes(b"junk")
    (target := tmp_path / "desk.zip").write_bytes(b"yesterday's")
    with pytest.raises(BellowsdeskError, match=r"0ld\.duckdb: is damaged; .*desk-incomplete\.zip"):
        desk.backup(target)
    assert target.read_bytes() == b"yesterday's"
    desk.restore(tmp_path / "desk-incomplete.zip", replace=True)
    assert (len(desk.quotes()), len(desk.catalog.history())) == (3, 1)
    assert (aside(desk.home) / "releases/0ld.duckdb").read_bytes() == b"junk"


@pytest.mark.parametrize(
    ("name", "harm", "cause"),
    [
        (LEDGER, lambda path: spoil_table(path, "events"), "its ledger.sqlite is damaged"),
        (LEDGER, empty, "its ledger.sqlite is damaged"),
        ("release", spoil_middle, "duckdb is damaged"),
        ("release", remove, "duckdb is damaged or missing"),
        (HISTORY, cut_short, "history.json is damaged"),
        ("settings.json", empty, "its settings.json is damaged"),
        ("bellowsdesk-backup", lambda path: path.write_text("2"), "newer Bellowsdesk"),
        ("bellowsdesk-backup", remove, "not a Bellowsdesk backup"),
    ],
)
def test_a_faulty_backup_is_refused_before_the_home_is_touched(
    desk, used, tmp_path, name, harm, cause
):
    shutil.unpack_archive(used.backup, folder := tmp_path / "unpacked")
    harm(folder / (used.release if name == "release" else name))
    with ZipFile(tmp_path / "faulty.zip", "w") as faulty:
        for member, data in contents(folder).items():
            faulty.writestr(member, data)
    with pytest.raises(BellowsdeskError, match=rf"faulty\.zip: .*{cause}"):
        desk.restore(tmp_path / "faulty.zip", replace=True)
    assert contents(desk.home) == contents(used.home)


@pytest.mark.parametrize("member", ["../x.json", "/x.json", "C:x.json", r"rules\..\..\x.json"])
def test_a_backup_names_no_file_outside_the_home(desk, used, tmp_path, member):
    with ZipFile(shutil.copy(used.backup, tmp_path), "a") as changed:
        changed.writestr(member, "{}")
    with pytest.raises(BellowsdeskError, match="not a Bellowsdesk backup"):
        desk.restore(changed.filename, replace=True)


def test_damaged_settings_do_not_turn_a_postgresql_home_into_a_local_one(desk, used):
    (desk.home / "settings.json").write_text('{"ledger": "postgresql://desk@')
    with pytest.raises(BellowsdeskError, match="another database"):
        desk.restore(used.backup, replace=True)


def test_the_owner_can_choose_to_start_a_lost_ledger_again(desk):
    for name in (LEDGER, f"{LEDGER}-made"):
        remove(desk.home / name)
    with Desk(desk.home) as again:
        assert again.quotes() == []
