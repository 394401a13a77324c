"""A graph as a description for `ros2 launch`."""

from __future__ import annotations

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.events.process import ProcessExited
from launch_ros.actions import Node

from lsb_cbf_controller.nodes.launching.graphs import GRAPHS
from lsb_cbf_controller.nodes.launching.spec import STOP_PATIENCE, NodeSpec


def launch_description(name: str) -> LaunchDescription:
    graph = GRAPHS[name]

    def start(context: LaunchContext) -> list[Node]:
        given = {argument.name: context.launch_configurations[argument.name] for argument in graph.arguments}
        return [_action(node) for node in graph.nodes(given)]

    declarations = [
        DeclareLaunchArgument(argument.name, default_value=argument.default, description=argument.description)
        for argument in graph.arguments
    ]
    return LaunchDescription([*declarations, OpaqueFunction(function=start)])


def _action(node: NodeSpec) -> Node:
    def on_exit(event: ProcessExited, context: LaunchContext) -> Shutdown | None:
        ends = node.ends_graph(event.returncode) and not context.is_shutdown
        return Shutdown(reason=f"{node.executable} ended") if ends else None

    return Node(
        package=node.package,
        executable=node.executable,
        arguments=node.arguments(),
        additional_env=dict(node.environment),
        output="screen",
        on_exit=on_exit,
        sigkill_timeout=str(STOP_PATIENCE),
    )
