"""The graphs with a simulated robot: in our own simulator, or in Gazebo."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.files import shipped
from lsb_cbf_controller.nodes.launching.arguments import Given, Value, file_path, numbers, robot_path, whole_number
from lsb_cbf_controller.nodes.launching.gazebo import gazebo_nodes
from lsb_cbf_controller.nodes.launching.installation import has_screen
from lsb_cbf_controller.nodes.launching.params_file import with_params_file
from lsb_cbf_controller.nodes.launching.spec import NodeSpec
from lsb_cbf_controller.nodes.launching.stack import stack

_FIRST_WITH_DISCOVERY_RANGE = "iron"


class _Scenario(NamedTuple):
    """The parameters that both simulators take."""

    robot: str
    world: str
    start: str
    goal: str


def maze_sim(given: Given) -> list[NodeSpec]:
    scenario = _scenario(given)
    simulator = NodeSpec("simulator", {**_known(scenario), **_faults(given)})
    return _confined(given, [*_stack(given, scenario, _senses(given)), simulator])


def gazebo_sim(given: Given) -> list[NodeSpec]:
    scenario = _scenario(given)
    window = given["gui"] == "true" and has_screen()
    gazebo = gazebo_nodes({**_known(scenario), **numbers(given, "real_time_factor"), "gui": window})
    # Following /clock costs a callback for each step of the physics, so the nodes that can do without it do.
    nodes = [
        replace(node, parameters={**node.parameters, "use_sim_time": node.executable in ("controller", "rviz2")})
        for node in _stack(given, scenario, {"enable_stamped_cmd_vel": False})
    ]
    return _confined(given, [*nodes, *gazebo])


def _scenario(given: Given) -> _Scenario:
    robot, file = robot_path(given), shipped.world_file(given["world"], given["robot"])
    is_shipped = file.parent == shipped.maze_file().parent
    world = str(file) if is_shipped else file_path(given, "world")
    trip = shipped.trip_numbers(file.stem, robot) if is_shipped and file.stem in shipped.WORLDS else ((), ())
    start, goal = (",".join(map(str, pose)) for pose in trip)
    return _Scenario(robot, world, given["start"] or start, (given["goal"] or goal) * (given["autostart"] == "true"))


def _known(scenario: _Scenario) -> dict[str, Value]:
    """Without a start, the parameter decides."""
    return {name: value for name, value in scenario._asdict().items() if value or name != "start"}


def _stack(given: Given, scenario: _Scenario, settings: Mapping[str, Value]) -> list[NodeSpec]:
    models = {file.stem: str(file) for file in shipped.model_files()}
    own_model = models.get(f"{given['world'] or 'maze'}_{given['robot']}".lower(), "")
    model = file_path(given, "model") if given["model"] else own_model
    return stack(given, {"robot": scenario.robot, "map": scenario.world}, model, settings)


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


def _confined(given: Given, nodes: list[NodeSpec]) -> list[NodeSpec]:
    """Whatever domain this runs in, the simulation stays off the network, where a real robot may be."""
    local = _local_discovery() if given["localhost_only"] == "true" else {}
    return [replace(node, environment={**node.environment, **local}) for node in with_params_file(given, nodes)]


def _local_discovery() -> dict[str, str]:
    variables = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "ROS_STATIC_PEERS": "", "ROS_DISCOVERY_SERVER": ""}
    # Distributions are named in alphabetical order. Humble reads only this variable, and later ones warn of it.
    if os.environ.get("ROS_DISTRO", "") < _FIRST_WITH_DISCOVERY_RANGE:
        variables["ROS_LOCALHOST_ONLY"] = "1"
    return variables
