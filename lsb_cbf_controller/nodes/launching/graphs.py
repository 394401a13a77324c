"""The node graphs, described once for both `ros2 launch` and `lsb-cbf launch`."""

from __future__ import annotations

import logging
import os
import shutil
from collections.abc import Mapping
from dataclasses import replace

from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.files import shipped
from lsb_cbf_controller.nodes.launching.arguments import (
    Argument,
    Given,
    Value,
    file_path,
    params_options,
    robot_path,
    ros_name,
    switches,
    whole_number,
)
from lsb_cbf_controller.nodes.launching.spec import Graph, NodeSpec
from lsb_cbf_controller.nodes.plumbing.contract import CONTROLLERS
from lsb_cbf_controller.sim.hardware import PRESETS

_log = logging.getLogger(__name__)
_SWITCH = ("true", "false")
_TOPICS = ("odom", "scan", "cmd_vel")


def _maze_sim(given: Given) -> list[NodeSpec]:
    robot = robot_path(given)
    scene = {"robot": robot, "map": str(shipped.maze_file())}
    start, goal = (",".join(map(str, pose)) for pose in shipped.maze_trip_numbers(robot))
    trip = {"start": start, "goal": goal if given["autostart"] == "true" else ""}
    models = {file.stem: str(file) for file in shipped.model_files()}
    model = file_path(given, "model") if given["model"] else models.get(f"maze_{given['robot'].lower()}", "")
    simulator = NodeSpec("simulator", {"robot": robot, "world": scene["map"], **trip, **_faults(given)})
    # Whatever domain this runs in, the simulation stays off the network, where a real robot may be.
    environment = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "ROS_STATIC_PEERS": ""}
    nodes = [*_stack(given, scene, model, _senses(given)), simulator]
    return [replace(node, ros_options=params_options(given), environment=environment) for node in nodes]


def _faults(given: Given) -> dict[str, Value]:
    """Those of the simulator's parameters that were given."""
    faults: dict[str, Value] = {"hardware": given["hardware"]} if given["hardware"] else {}
    if given["seed"]:
        faults["seed"] = whole_number(given, "seed", "a whole number such as 1")
    return faults


def _senses(given: Given) -> dict[str, Value]:
    """Faulty hardware is off by more than the margin, and only its scans can show that."""
    if given["hardware"] in ("", "ideal"):
        return {}
    if given["scan"] == "false":
        raise InputError(f"scan:=false cannot be used, as hardware:={given['hardware']} needs its lidar; leave one out")
    return {"scan": True}


def _navigation(given: Given) -> list[NodeSpec]:
    if not given["robot"]:
        raise InputError("robot: it is not set; give your robot's file as robot:=FILE")
    scene = {"robot": robot_path(given), "map": file_path(given, "map")}
    options = [*params_options(given)]
    if namespace := ros_name("namespace", given["namespace"]).lstrip("/"):
        options += ["-r", f"__ns:=/{namespace}"]
    for topic in _TOPICS:
        argument = f"{topic}_topic"
        options += ["-r", f"{topic}:={ros_name(argument, given[argument]) or topic}"]
    settings = switches(given, "enable_stamped_cmd_vel", "allow_unknown")
    nodes = _stack(given, scene, file_path(given, "model"), settings)
    clock = switches(given, "use_sim_time")
    return [replace(node, parameters={**node.parameters, **clock}, ros_options=tuple(options)) for node in nodes]


def _stack(given: Given, scene: Mapping[str, str], model: str, settings: Mapping[str, Value]) -> list[NodeSpec]:
    """The controller, and what serves or shows it."""
    scene = {name: file for name, file in scene.items() if file}
    controller: dict[str, Value] = {**scene, **settings, **switches(given, "scan")}
    nodes = []
    if given["controller"] == "paper":  # its network is part of its NLP, so it needs no server
        controller |= {"controller": "paper", "model": model}
    elif model:
        nodes.append(NodeSpec("clearance_server", {**scene, "model": model}))
    if given["viewer"] == "true":
        port = whole_number(given, "viewer_port", "a port number")
        nodes.append(NodeSpec("viewer", {**scene, "host": given["viewer_host"], "port": port}))
    return [NodeSpec("controller", controller), *nodes, *(_rviz() if given["rviz"] == "true" else [])]


def _rviz() -> list[NodeSpec]:
    if not (shutil.which("rviz2") and (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))):
        _log.warning("going on without RViz, which needs rviz2 and a screen")
        return []
    return [NodeSpec("rviz2", package="rviz2", options=("-d", str(shipped.share_dir() / "config" / "navigation.rviz")))]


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
            Argument("hardware", "", f"The robot's faults: {', '.join(PRESETS)}. Unset: ideal.", tuple(PRESETS)),
            Argument("seed", "", "Seeds those faults. Unset, the parameter decides: 0."),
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
            Argument("allow_unknown", "", "Enter unmapped space. Unset, the parameter decides: false.", _SWITCH),
            *(Argument(f"{topic}_topic", topic, f"The topic to use for `{topic}`.") for topic in _TOPICS),
            Argument("rviz", "false", "Open RViz, where it is installed.", _SWITCH),
            *_SHARED,
        ),
        _navigation,
    ),
}
