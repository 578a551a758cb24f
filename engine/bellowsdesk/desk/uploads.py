"""A user's file, on disk or already in memory."""

import os
from pathlib import Path
from typing import NamedTuple

from bellowsdesk import files


class Upload(NamedTuple):
    name: str
    data: bytes


Source = str | os.PathLike[str] | Upload


def contents(source: Source, limit: int = files.MAX_BYTES) -> Upload:
    if isinstance(source, Upload):
        files.check_size(source.data, source.name, limit)
        return source
    return Upload(os.fspath(source), files.read_bytes(Path(source), limit))
