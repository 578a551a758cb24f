"""The command line. It parses, calls the desk and prints."""

import gc
import sys
from typing import Any


def main() -> None:
    # Starting makes many objects that last, and looking through them again and again is slow.
    gc.disable()  # until the desk is open
    gc.set_threshold(100_000, 10, 10)
    from bellowsdesk.cli import commands, disk_faults

    with disk_faults.reported():
        for stream in (sys.stdout, sys.stderr):
            if hasattr(stream, "reconfigure"):
                stream.reconfigure(errors="replace")
        try:
            commands.application(commands.named_in(sys.argv[1:]))(prog_name="bellowsdesk")
        finally:
            gc.freeze()  # or Python would look through them once more on leaving


def __getattr__(name: str) -> Any:
    if name != "app":
        raise AttributeError(f"module 'bellowsdesk.cli' has no attribute '{name}'")
    from bellowsdesk.cli import commands

    return commands.application()
