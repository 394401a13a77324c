"""A robot among obstacles, as the search, the smoother and the timing all see it."""

from __future__ import annotations

from typing import NamedTuple

from lsb_cbf_controller.geometry.pose import TICK, Array
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.robot.facts import Limits, Robot

WAYPOINT_RADIUS = 0.1
"""Metres within which each goal but the last is passed."""
WAYPOINT_HEADING = 0.15
"""Radians within which it is passed at its heading, if it has one."""

_ROOMY = 0.7
"""Reaches; but no less than a tick's travel, so that full speed is allowed where it is roomy."""
_LEAST_ROOM = 0.008
"""Reaches. However tight it gets, the robot moves as if it had this much."""


class Space(NamedTuple):
    """All that decides whether the robot can make a move, and at what cost."""

    tree: Array
    body: Array
    limits: Limits
    reach: float
    roomy: float
    """Metres of room beyond the floor. More than this is worth no detour."""


def space_of(robot: Robot, tree: Array) -> Space:
    """A robot among the obstacles of a tree."""
    reach = robot.footprint.reach
    return Space(tree, robot.footprint.packed, robot.limits, reach, max(_ROOMY * reach, robot.max_speed * TICK))


@kernel
def top_point_speed(room: float, reach: float) -> float:
    """The speed of the body's fastest point at which the safety balls of two successive ticks just meet."""
    return 2 * max(room, _LEAST_ROOM * reach) / TICK
