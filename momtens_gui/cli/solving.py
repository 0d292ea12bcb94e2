"""Commands for one event."""

from pathlib import Path
from typing import Any

import click

from momtens_gui.cli.console import shown_progress
from momtens_gui.cli.options import NUMBER, PATH, TIME, figures_option, json_option, settings_options


@click.command()
@click.argument("folder", type=PATH)
def example(folder: Path) -> None:
    """Copy the example projects into FOLDER."""
    from momtens_gui.workflow.examples import copy_examples

    for project in copy_examples(folder):
        click.echo(project)
    click.echo("Open one with `momtens PROJECT.spr`, or solve it with `momtens invert PROJECT.spr`.", err=True)


@click.command()
@click.argument("inputs", metavar="INPUT...", nargs=-1, type=PATH)
@settings_options
@click.option(
    "--origin",
    type=(TIME, NUMBER, NUMBER, NUMBER),
    metavar="TIME LAT LON DEPTH_KM",
    help="Else from the event file or the headers. The depth only centres the search.",
)
@click.option("--polarities", type=PATH, metavar="FILE", help="A bulletin or a polarity.sup.")
@click.option(
    "--out", type=PATH, metavar="FOLDER", help="For the project and results. Default: a new one, named for the event."
)
@click.option("--overwrite", is_flag=True, help="Replace a project of the same name there; else ours is numbered.")
@figures_option
@json_option
def invert(
    inputs: tuple[Path, ...],
    origin: tuple[float, float, float, float] | None,
    out: Path | None,
    overwrite: bool,
    no_figures: bool,
    as_json: bool,
    **changes: Any,
) -> None:
    """Solve an event without a window.

    INPUT is one .spr project, or any files and folders of waveforms, station metadata and an event.
    """
    with shown_progress() as progress:
        from momtens_gui.core.records import Origin
        from momtens_gui.io import summary
        from momtens_gui.workflow import invert as workflow

        changes["origin"] = origin and Origin(*origin)
        project = workflow.invert(inputs, changes, out, overwrite, not no_figures, progress)
    solution = project.solutions[-1]
    if as_json:
        for warning in solution.warnings:
            click.echo(f"Warning: {warning}", err=True)
        click.echo(summary.dumps(summary.solution_json(solution, project.path)))
    else:
        click.echo(summary.solution_text(solution))
        click.echo(summary.table_text([("Project", str(project.path))]))


COMMANDS = (example, invert)
