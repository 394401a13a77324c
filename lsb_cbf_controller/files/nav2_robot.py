"""Finds, in a Nav2 parameter file, what a robot file would say."""

from __future__ import annotations

from typing import NamedTuple

from lsb_cbf_controller.files.described import TOLERANCE_RANGES
from lsb_cbf_controller.files.fields import Field
from lsb_cbf_controller.files.masks import KEEP_OUT, STOCK_SPEED_SCALE, MaskScale, speed_scale
from lsb_cbf_controller.files.nav2_drive import drive_facts
from lsb_cbf_controller.files.nav2_limits import Stated, tightest_limits
from lsb_cbf_controller.files.ros_parameters import ParameterFile, Parameters
from lsb_cbf_controller.robot.facts import Robot

_COSTMAPS = ("local_costmap", "global_costmap")
"""Nav2's controller keeps the first one's outline clear, and only its planner reads the second."""


class Nav2Robot(NamedTuple):
    fields: dict[str, Field]
    """The outline and the tolerances, which read as they do in a robot file."""
    limits: dict[str, Stated]
    speed_scale: MaskScale


def find_robot(file: ParameterFile) -> Nav2Robot:
    fields, costmap = _outline(file)
    server, smoother = file.of_node("controller_server"), file.of_node("velocity_smoother")
    controller = _plugin(server, "controller_plugins", "FollowPath")
    controller |= _under(controller, "primary_controller")
    planner = _plugin(file.of_node("planner_server"), "planner_plugins", "GridBased")
    limits = tightest_limits(controller, smoother, drive_facts(controller, smoother, planner))
    # Nav2 keeps its distance by inflation, so a padding of next to nothing does not mean that no margin is needed.
    if (padding := costmap.get("footprint_padding")) and padding.number() >= Robot.margin:
        limits["margin"] = Stated("margin", padding.number(), padding)
    checker = _plugin(server, "goal_checker_plugins", "goal_checker") or _plugin(server, "goal_checker_plugin", "")
    fields |= {key: source for key in TOLERANCE_RANGES if (source := checker.get(key) or controller.get(key))}
    return Nav2Robot(fields, limits, _speed_scale(file))


def _speed_scale(file: ParameterFile) -> MaskScale:
    """From the server of a speed filter's info, whatever it is named."""
    for _, given in file.sections:
        if "mask_topic" in given and "type" in given and given["type"].number() != KEEP_OUT:
            return speed_scale(given, STOCK_SPEED_SCALE)
    return STOCK_SPEED_SCALE


def _outline(file: ParameterFile) -> tuple[dict[str, Field], Parameters]:
    """With the costmap that has it. As in Nav2, a footprint counts before a radius."""
    for costmap in map(file.of_node, _COSTMAPS):
        for key in ("footprint", "robot_radius"):
            if key in costmap and not costmap[key].blank:
                return {key: costmap[key]}, costmap
    raise file.document.error(
        "this ROS parameter file has no footprint or robot_radius under local_costmap or global_costmap; "
        "give the Nav2 parameter file that has one, or a robot file"
    )


def _plugin(server: Parameters, listing: str, default: str) -> Parameters:
    """The parameters of the first plugin that a server lists."""
    names = server.get(listing)
    if names is None or names.blank:
        return _under(server, default)
    return _under(server, (names if isinstance(names.node.content, str) else names.items("[name]")[0]).text())


def _under(parameters: Parameters, name: str) -> Parameters:
    return {key[len(name) + 1 :]: field for key, field in parameters.items() if key.startswith(f"{name}.")}
