"""`lsb-cbf goto`: a small client of the controller's `navigate` action."""

from __future__ import annotations

from typing import Annotated

import typer

from lsb_cbf_controller.cli.numbers import numbers
from lsb_cbf_controller.cli.progress import progress

GOTO_SETTINGS = {"ignore_unknown_options": True}
"""So that a negative x is read as a goal, and not as a flag."""


def goto(
    goals: Annotated[
        list[str], typer.Argument(metavar="X,Y[,YAW]...", help="The goal. Those before it are waypoints.")
    ],
    frame: Annotated[
        str, typer.Option(metavar="NAME", help="The goals' frame.", show_default="the one that the controller works in")
    ] = "",
    namespace: Annotated[str, typer.Option(metavar="NAME", help="The controller's namespace.")] = "",
) -> None:
    """Send a running controller to a goal. Ctrl-C stops the robot. The exit status is 0 if it is reached, else 1."""
    from lsb_cbf_controller.geometry.pose import Goal
    from lsb_cbf_controller.nodes.launching.arguments import ros_name
    from lsb_cbf_controller.nodes.launching.installation import require_ros
    from lsb_cbf_controller.status import State

    poses = [Goal(*numbers("goto", goal, "X,Y or X,Y,YAW", (2, 3))) for goal in goals]
    namespace = ros_name("--namespace", namespace)
    require_ros()
    from lsb_cbf_controller.nodes.goal_client import send_goals

    with progress("waiting for the controller") as show:
        result = send_goals(poses, frame, namespace, show)
    typer.echo(f"{result.outcome}: {result.reason}" if result.reason else result.outcome)
    raise typer.Exit(0 if result.outcome == State.REACHED else 1)
