"""`lsb-cbf import`: our own robot file from Nav2's parameters."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Annotated

import typer

from lsb_cbf_controller.errors import InputError


def import_robot(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A Nav2 parameter file.")],
    output: Annotated[Path, typer.Option(metavar="FILE", help="The robot file to write.")] = Path("robot.yaml"),
    force: Annotated[bool, typer.Option("--force", help="Replace that file if it exists.")] = False,
) -> None:
    """Write a robot file with the outline, limits and tolerances of a Nav2 parameter file."""
    from lsb_cbf_controller.files.atomic import replacing
    from lsb_cbf_controller.files.robot import read_robot_file

    described, target = read_robot_file(file), os.path.expanduser(output)
    if not described.taken:
        raise InputError(f"{file}: this is a robot file already; use it as it is, or give a Nav2 parameter file")
    if os.path.isfile(target):
        if os.path.samefile(target, described.path):
            raise InputError(f"--output: {output} is the file to import; give another name")
        if not force:
            raise InputError(f"--output: {output} exists; give another name, or add --force to replace it")
    with replacing(output) as temporary:
        temporary.write_text(described.as_robot_file, encoding="utf-8")
    typer.echo(f"{described.account}\nwrote {output}", err=True)
