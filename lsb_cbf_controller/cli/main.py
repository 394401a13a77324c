"""The command's entry point, and the one place where its errors become words."""

from __future__ import annotations

import logging
import os
import sys
from typing import Annotated

import typer

from lsb_cbf_controller.cli.certify import certify
from lsb_cbf_controller.cli.doctor import doctor
from lsb_cbf_controller.cli.evaluate import evaluate
from lsb_cbf_controller.cli.goto import GOTO_SETTINGS, goto
from lsb_cbf_controller.cli.import_robot import import_robot
from lsb_cbf_controller.cli.launch import launch
from lsb_cbf_controller.cli.replay import ReplayCommand, replay
from lsb_cbf_controller.cli.reproduce import reproduce
from lsb_cbf_controller.cli.run.command import run
from lsb_cbf_controller.cli.train import train
from lsb_cbf_controller.errors import LsbCbfError

_BAD_INPUT = 2

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
)
app.command()(run)
app.command("import")(import_robot)
app.command()(doctor)
app.command()(launch)
app.command(context_settings=GOTO_SETTINGS)(goto)
app.command(cls=ReplayCommand)(replay)
app.command()(train)
app.command()(evaluate)
app.command()(certify)
app.command()(reproduce)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib import metadata

        typer.echo(f"lsb-cbf {metadata.version('lsb_cbf_controller')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version and exit.")
    ] = False,
) -> None:
    """Drive a robot of any outline through any gap that it fits. Try `lsb-cbf run --plot run.png`."""


def main() -> None:
    """Run the command."""
    # The matrices here are tiny, and a BLAS pool would only spin. Torch has threads of its own.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    logging.basicConfig(format="lsb-cbf: warning: %(message)s", level=logging.WARNING)
    try:
        app(prog_name="lsb-cbf")
    except (LsbCbfError, OSError) as error:
        typer.echo(f"lsb-cbf: {error}", err=True)
        sys.exit(_BAD_INPUT)


if __name__ == "__main__":
    main()
