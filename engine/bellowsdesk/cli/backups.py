"""backup and restore."""

from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

import typer

from bellowsdesk.cli import terminal
from bellowsdesk.cli.common import open_desk


def backup(
    context: typer.Context,
    file: Annotated[
        Path | None,
        typer.Argument(help="The file to write. By default, a dated name in this folder."),
    ] = None,
) -> None:
    """Write the whole home to one archive. The desk may be running."""
    if file is None or file.is_dir():
        file = (file or Path()) / f"bellowsdesk-{datetime.now(UTC):%Y%m%d-%H%M%S}.zip"
    with open_desk(context) as desk:
        desk.backup(file)
    terminal.say(str(file.resolve()))


def restore(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="An archive made by `backup`.")],
    replace: Annotated[
        bool,
        typer.Option(
            "--replace",
            help="Restore even if the home is in use or damaged. What is there is kept first.",
        ),
    ] = False,
) -> None:
    """Put a backup into the home."""
    from bellowsdesk.desk.backups import restoring
    from bellowsdesk.desk.home import Home

    # `Desk.restore` returns only the path, and the owner must also hear of the damage.
    with open_desk(context) as desk, closing(Home(desk.home)) as home:
        done = restoring.restore(home, file, replace)
    terminal.say(
        f"Restored {home.folder}." + (f" What was there is in {done.kept}" if done.kept else "")
    )
    for note in done.notes:
        terminal.say(note)
