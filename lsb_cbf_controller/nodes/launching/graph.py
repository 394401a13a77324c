"""The node graphs, described once for both `ros2 launch` and `lsb-cbf launch`.

`ros2 launch` imports this under the system's Python, so it must not need the numerical libraries.
"""

from __future__ import annotations

import difflib
import json
import logging
import os
import re
import shutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.files import shipped

PACKAGE = "lsb_cbf_controller"
BAD_INPUT = 2
"""The exit status of a node that cannot use what it was given."""
STOP_PATIENCE = 30.0
"""Seconds that a node gets to end by itself. The controller first brakes the robot to rest."""
CONTROLLERS = ("default", "paper")

_log = logging.getLogger(__name__)
_SWITCH = ("true", "false")
_TOPICS = ("odom", "scan", "cmd_vel")
_ROS_NAME = re.compile(r"/?([A-Za-z_]\w*(/[A-Za-z_]\w*)*)?", re.ASCII)

Value = bool | int | str
Given = Mapping[str, str]


class Argument(NamedTuple):
    name: str
    default: str
    description: str
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class NodeSpec:
    """One process of a graph."""

    executable: str
    parameters: Mapping[str, Value] = field(default_factory=dict)
    package: str = PACKAGE
    options: tuple[str, ...] = ()
    ros_options: tuple[str, ...] = ()
    environment: Mapping[str, str] = field(default_factory=dict)

    def arguments(self) -> list[str]:
        # JSON is YAML, so a file's name reaches the node as text, whatever it looks like.
        values = [f"{name}:={json.dumps(value, ensure_ascii=False)}" for name, value in self.parameters.items()]
        return [*self.options, "--ros-args", *self.ros_options, *(word for value in values for word in ("-p", value))]

    def ends_graph(self, exit_status: int) -> bool:
        """The robot can do without any node but the controller. Bad input, though, should not go unnoticed."""
        return self.executable == "controller" or exit_status == BAD_INPUT


class Graph(NamedTuple):
    arguments: tuple[Argument, ...]
    build: Callable[[Given], list[NodeSpec]]

    def nodes(self, given: Given) -> list[NodeSpec]:
        """The processes to start for these launch arguments."""
        values = {argument.name: argument.default for argument in self.arguments}
        for name in given.keys() - values.keys():
            close = difflib.get_close_matches(name, values, 1)
            fix = f"did you mean {close[0]}?" if close else f"the arguments are {', '.join(values)}"
            raise InputError(f"{name!r} is not a launch argument; {fix}")
        values.update(given)
        for name, default, _, choices in self.arguments:
            if choices and values[name] != default:
                if values[name].lower() not in choices:
                    raise InputError(f"{name}:={values[name]} cannot be used; give {' or '.join(choices)}")
                values[name] = values[name].lower()
        return self.build(values)


def _maze_sim(given: Given) -> list[NodeSpec]:
    robot = _robot(given)
    scene = {"robot": robot, "map": str(shipped.maze_file())}
    start, goal = (",".join(map(str, pose)) for pose in shipped.maze_trip_numbers(robot))
    trip = {"start": start, "goal": goal if given["autostart"] == "true" else ""}
    models = {file.stem: str(file) for file in shipped.model_files()}
    model = _file(given, "model") if given["model"] else models.get(f"maze_{given['robot'].lower()}", "")
    simulator = NodeSpec("simulator", {"robot": robot, "world": scene["map"], **trip})
    # Whatever domain this runs in, the simulation stays off the network, where a real robot may be.
    environment = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "ROS_STATIC_PEERS": ""}
    nodes = [*_stack(given, scene, model, {}), simulator]
    return [replace(node, ros_options=_params_file(given), environment=environment) for node in nodes]


def _navigation(given: Given) -> list[NodeSpec]:
    if not given["robot"]:
        raise InputError("robot: it is not set; give your robot's file as robot:=FILE")
    scene = {"robot": _robot(given), "map": _file(given, "map")}
    options = [*_params_file(given)]
    if namespace := ros_name("namespace", given["namespace"]).lstrip("/"):
        options += ["-r", f"__ns:=/{namespace}"]
    for topic in _TOPICS:
        argument = f"{topic}_topic"
        options += ["-r", f"{topic}:={ros_name(argument, given[argument]) or topic}"]
    nodes = _stack(given, scene, _file(given, "model"), _switches(given, "enable_stamped_cmd_vel"))
    clock = _switches(given, "use_sim_time")
    return [replace(node, parameters={**node.parameters, **clock}, ros_options=tuple(options)) for node in nodes]


def _stack(given: Given, scene: Mapping[str, str], model: str, settings: Mapping[str, Value]) -> list[NodeSpec]:
    """The controller, and what serves or shows it."""
    scene = {name: file for name, file in scene.items() if file}
    controller: dict[str, Value] = {**scene, **settings, **_switches(given, "scan")}
    nodes = []
    if given["controller"] == "paper":  # its network is part of its NLP, so it needs no server
        controller |= {"controller": "paper", "model": model}
    elif model:
        nodes.append(NodeSpec("clearance_server", {**scene, "model": model}))
    if given["viewer"] == "true":
        if not given["viewer_port"].isdecimal():
            raise InputError(f"viewer_port:={given['viewer_port']} cannot be used; give a port number")
        nodes.append(NodeSpec("viewer", {**scene, "host": given["viewer_host"], "port": int(given["viewer_port"])}))
    return [NodeSpec("controller", controller), *nodes, *(_rviz() if given["rviz"] == "true" else [])]


def _rviz() -> list[NodeSpec]:
    if not (shutil.which("rviz2") and (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))):
        _log.warning("going on without RViz, which needs rviz2 and a screen")
        return []
    return [NodeSpec("rviz2", package="rviz2", options=("-d", str(shipped.share_dir() / "config" / "navigation.rviz")))]


def _switches(given: Given, *names: str) -> dict[str, Value]:
    """Those that were given. The others are left to the parameter file, or to the node."""
    return {name: given[name] == "true" for name in names if given[name]}


def _robot(given: Given) -> str:
    return _file({"robot": str(shipped.robot_file(given["robot"]))}, "robot")


def _file(given: Given, name: str) -> str:
    if given[name].lower() in ("", "none"):
        return ""
    path = os.path.abspath(os.path.expanduser(given[name]))
    if not os.path.isfile(path):
        raise InputError(f"{name}: there is no file {path}; check the path")
    return path


def _params_file(given: Given) -> tuple[str, ...]:
    path = _file(given, "params_file")
    return ("--params-file", path) if path else ()


def ros_name(argument: str, name: str) -> str:
    """`name`, if it can be a topic or a namespace."""
    if not _ROS_NAME.fullmatch(name):
        raise InputError(f"{argument}: {name!r} is not a ROS name; use letters, digits, _ and /, with no digit first")
    return name


_SHARED = (
    Argument("controller", "default", "`paper` runs the paper's one-step controller.", CONTROLLERS),
    Argument("scan", "", "`false` drives without a lidar. Unset, the parameter decides: true.", _SWITCH),
    Argument("params_file", "", "A ROS parameter file for the nodes, such as a copy of config/parameters.yaml."),
    Argument("viewer", "false", "Serve the live page.", _SWITCH),
    Argument("viewer_host", "127.0.0.1", "The address that the live page listens on."),
    Argument("viewer_port", "8765", "The live page's port."),
)

GRAPHS = {
    "maze_sim": Graph(
        (
            Argument("robot", "cross", "`rectangle`, `triangle`, `cross`, or a robot file."),
            Argument("model", "", "A clearance model, or `none`. Unset, a shipped robot has its own."),
            Argument("autostart", "true", "Set off for the paper's goal.", _SWITCH),
            Argument("rviz", "true", "Open RViz, where it is installed.", _SWITCH),
            *_SHARED,
        ),
        _maze_sim,
    ),
    "navigation": Graph(
        (
            Argument("robot", "", "The robot file. Required."),
            Argument("map", "", "A Nav2 map YAML or a world file. Unset: the `map` topic, or else no map."),
            Argument("model", "", "A clearance model for this map and robot. Unset: exact clearance."),
            Argument("namespace", "", "The namespace of every node and topic."),
            Argument("use_sim_time", "", "Follow /clock. Unset, the parameter decides: false.", _SWITCH),
            Argument("enable_stamped_cmd_vel", "", "Send TwistStamped. Unset, the parameter decides: false.", _SWITCH),
            *(Argument(f"{topic}_topic", topic, f"The topic to use for `{topic}`.") for topic in _TOPICS),
            Argument("rviz", "false", "Open RViz, where it is installed.", _SWITCH),
            *_SHARED,
        ),
        _navigation,
    ),
}
