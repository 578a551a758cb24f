"""What passes from a damaged ledger to the restored one: quote numbers, accounts and tokens."""

import shutil
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from bellowsdesk import files
from bellowsdesk.ledger import damage
from bellowsdesk.model.settings import Settings


@dataclass(frozen=True)
class Salvaged:
    """`used` is the last number of each series. `notes` tell the owner what to expect."""

    used: Mapping[str, int]
    notes: list[str]


def salvage(damaged: Path, restored: Path, settings: Iterable[Path], work: Path) -> Salvaged:
    """Change the ledger `restored`. Only a copy of the damaged one is opened."""
    copies = []
    for path in damage.with_companions(damaged):
        if path.exists() and not path.name.endswith("-shm"):
            copies.append(work / f"damaged-{path.name}")
            with files.writing(work):
                shutil.copyfile(path, copies[-1])
    copy = work / f"damaged-{damaged.name}"
    used = damage.read_counters(restored) or {}
    prefixes = {series.rpartition("-")[0] for series in used} | set(map(_prefix, settings))
    # Before SQLite opens the copy, since it throws away a log that it cannot use.
    seen = _highest(damage.numbers_in(copies, prefixes))
    has_all = not damage.has_damaged_log(copy)
    counted = damage.read_counters(copy)
    if counted is not None and has_all:
        seen = {}
    used = _highest([*used.items(), *seen.items(), *(counted or {}).items()])
    damage.raise_counters(restored, used.items())

    notes = ["Quotes, RFQs and messages that are newer than the backup are not in the new ledger."]
    if counted is not None and has_all:
        notes.append("The old ledger's quote numbers could be read, so none will be used twice.")
    else:
        last = ", ".join(f"{series}-{serial:05d}" for series, serial in sorted(used.items()))
        notes.append(
            "The old ledger's quote numbers could not all be read. "
            + (f"Numbers go on after {last}. " if last else "Numbers start at 1. ")
            + "If you have sent a later one, change quote_prefix in settings.json, "
            "or it will be used twice."
        )
    if damage.carry_access(copy, restored):
        notes.append("Accounts and tokens were read from the old ledger, and stay as they were.")
    else:
        notes.append(
            "Accounts, passwords and tokens are those of the backup. "
            "Close again any account, and revoke again any token, that you have withdrawn since."
        )
    return Salvaged(used, notes)


def _prefix(settings: Path) -> str:
    return str(files.load_json(settings).get("quote_prefix") or Settings().quote_prefix)


def _highest(numbers: Iterable[tuple[str, int]]) -> dict[str, int]:
    highest: dict[str, int] = {}
    for series, serial in numbers:
        highest[series] = max(serial, highest.get(series, 0))
    return highest
