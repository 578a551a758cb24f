"""A user's file, on disk or already in memory."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from bellowsdesk import files


class Upload(NamedTuple):
    name: str
    data: bytes


Request = Mapping[str, Any] | str | os.PathLike[str]
Source = str | os.PathLike[str] | Upload


def contents(source: Source, limit: int = files.MAX_BYTES) -> Upload:
    if isinstance(source, Upload):
        files.check_size(source.data, source.name, limit)
        return source
    return Upload(os.fspath(source), files.read_bytes(Path(source), limit))
