"""`lsb-cbf reproduce`: the paper's figures and table, from our code."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from lsb_cbf_controller.cli.evaluate import shipped_model
from lsb_cbf_controller.cli.train import budget_seconds, progress_bar, require_extra
from lsb_cbf_controller.errors import InputError


def reproduce(
    output: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")] = Path("reproduction"),
    robot: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="rectangle, triangle or cross.", show_default="all three")
    ] = None,
    minutes: Annotated[
        float | None,
        typer.Option(help="Train the paper's network this long for each robot.", show_default="use the shipped models"),
    ] = None,
) -> None:
    """Write the paper's figures and table of results, from our code."""
    from lsb_cbf_controller.files.atomic import replacing, require_writable
    from lsb_cbf_controller.files.shipped import maze_file
    from lsb_cbf_controller.files.world import load_world
    from lsb_cbf_controller.paper import figures
    from lsb_cbf_controller.paper.reproduction import measure
    from lsb_cbf_controller.paper.tables import PUBLISHED_MS, tables

    names = list(dict.fromkeys(robot or PUBLISHED_MS))
    if unknown := set(names) - set(PUBLISHED_MS):
        raise InputError(f"--robot: the paper has no {min(unknown)!r}; give one of {', '.join(PUBLISHED_MS)}")
    seconds = None if minutes is None else budget_seconds(minutes)
    if seconds:
        require_extra("training", "torch", "onnx")
    try:
        output.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"--output: {output} cannot be made a folder ({error.strerror}); choose another") from None
    require_writable(output / "results.md")
    maze = load_world(maze_file())
    with progress_bar() as show:
        results = [measure(name, maze, shipped_model(name), seconds, show) for name in names]
    for draw in (figures.circles, figures.errors, figures.trajectories):
        figures.plot_panels(output / f"{draw.__name__}.png", maze, [result.panel for result in results], draw)
    text = tables(results, "shipped model" if seconds is None else "--arch paper")
    with replacing(output / "results.md") as temporary:
        temporary.write_text(text, encoding="utf-8")
    typer.echo(f"{text}\nWrote results.md, circles.png, errors.png and trajectories.png to {output}.")
