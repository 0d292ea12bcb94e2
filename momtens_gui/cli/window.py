"""Opening the window."""

from pathlib import Path

import click

from momtens_gui.core import display
from momtens_gui.core.errors import InputError


@click.command()
@click.argument("target", metavar="[PROJECT.spr | FOLDER]", required=False, type=click.Path(path_type=Path))
@click.pass_context
def window(context: click.Context, target: Path | None) -> None:
    """Open the window, on a project or a folder of records if one is named."""
    if target is not None and not target.exists():
        raise InputError(f"{target}: there is no such project or folder. `momtens --help` lists the commands.")
    if obstacle := display.obstacle():
        raise InputError(obstacle)
    from momtens_gui.gui.app import run

    context.exit(run(target and target.resolve()))
