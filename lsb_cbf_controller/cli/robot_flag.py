"""The flag `--robot`. It imports the rest only when it runs, so that `--help` loads no numerical library."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from lsb_cbf_controller.files.described import RobotFile

RobotOption = Annotated[
    str, typer.Option(metavar="FILE", help="A robot file, a Nav2 parameter file, or a shipped robot's name.")
]


def described_robot(name_or_path: str) -> RobotFile:
    """Reads the file, and says what was taken from one of Nav2's."""
    from lsb_cbf_controller.files.robot import read_robot_file
    from lsb_cbf_controller.files.shipped import robot_file

    described = read_robot_file(robot_file(name_or_path))
    if described.account:
        typer.echo(described.account, err=True)
    return described
