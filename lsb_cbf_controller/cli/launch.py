"""`lsb-cbf launch`: the launch files' graphs, without `ros2 launch`."""

from __future__ import annotations

from typing import Annotated

import typer

from lsb_cbf_controller.errors import InputError


def launch(
    graph: Annotated[str, typer.Argument(metavar="GRAPH", help="maze_sim, gazebo_sim or navigation.")],
    arguments: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME:=VALUE]...", help="Launch arguments.", show_default=False)
    ] = None,
    show_args: Annotated[bool, typer.Option("--show-args", help="List the graph's arguments and exit.")] = False,
) -> None:
    """Start the ROS 2 nodes, as `ros2 launch lsb_cbf_controller GRAPH.launch.py` does. Ctrl-C ends them all."""
    from lsb_cbf_controller.nodes.launching.graphs import GRAPHS
    from lsb_cbf_controller.nodes.launching.installation import require_ros
    from lsb_cbf_controller.nodes.launching.starter import run_graph

    if (chosen := GRAPHS.get(graph.removesuffix(".launch.py"))) is None:
        raise InputError(f"there is no graph {graph!r}; give {' or '.join(GRAPHS)}")
    if show_args:
        for argument in chosen.arguments:
            typer.echo(f"{argument.name}:={argument.default}".ljust(28) + argument.description)
        return
    nodes = chosen.nodes(dict(map(_named, arguments or [])))
    require_ros()
    raise typer.Exit(run_graph(nodes))


def _named(argument: str) -> tuple[str, str]:
    name, separator, value = argument.partition(":=")
    if not separator:
        raise InputError(f"{argument!r} is not a launch argument; write it as name:=value")
    return name, value
