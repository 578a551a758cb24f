"""The home folder: a user's settings, editable catalog, rules, templates, releases and ledger."""

import hashlib
import json
import os
from collections.abc import Iterator
from pathlib import Path
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from filelock import FileLock

from bellowsdesk import files, schemas
from bellowsdesk.errors import BellowsdeskError, InputError
from bellowsdesk.model.request import Json

_DEFAULTS = {"timezone": "UTC", "units": "inch", "quote_prefix": "Q"}


def starter_folder() -> Path:
    """The starter set: inside the package when installed, at the top of a checkout otherwise."""
    package = Path(__file__).resolve().parents[1]
    return package / "starter" if (package / "starter").is_dir() else package.parents[1]


def starter_files() -> Iterator[tuple[str, Path]]:
    """Yield each starter file with its place in a home."""
    starter = starter_folder()
    for folder, place in {
        "catalog": "",
        "rules": "",
        "templates": "",
        "data/examples": "data",
    }.items():
        for path in sorted((starter / folder).rglob("*")):
            if path.is_file():
                yield path.relative_to(starter / place).as_posix(), path
    yield "settings.json", starter / "data" / "settings.json"


class Home:
    def __init__(self, folder: str | os.PathLike[str] | None = None):
        chosen = folder or os.environ.get("BELLOWSDESK_HOME") or "~/bellowsdesk-home"
        self.folder = Path(chosen).expanduser().resolve()
        # What each starter file held when it was copied, which tells a user's edits from ours.
        self.manifest = self.folder / ".starter.json"

    def create(self) -> None:
        """Lay out the starter set, once. A file that is already there is left alone."""
        if self.manifest.exists():
            return
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with FileLock(self.folder / ".lock"):
                if not self.manifest.exists():
                    self._copy_starter()
        except OSError as error:
            raise BellowsdeskError(
                f"{self.folder}: the home folder cannot be created: {error.strerror}"
            ) from None

    def _copy_starter(self) -> None:
        copied = {}
        for name, source in starter_files():
            content = source.read_bytes()
            copied[name] = hashlib.sha256(content).hexdigest()
            if not (self.folder / name).exists():
                files.write_whole(self.folder / name, content)
        files.write_whole(self.manifest, json.dumps(copied, indent=1).encode())

    def settings(self) -> Json:
        path = self.folder / "settings.json"
        stated = files.load_json(path)
        if problems := schemas.problems(stated, __package__, "settings.schema.json"):
            raise InputError(problems, file=str(path))
        settings: Json = _DEFAULTS | stated
        try:
            ZoneInfo(settings["timezone"])
        except (ZoneInfoNotFoundError, ValueError, OSError):
            cause = f"'{settings['timezone']}' is not a time zone such as America/New_York"
            raise InputError(cause, file=str(path), place="timezone") from None
        return settings
