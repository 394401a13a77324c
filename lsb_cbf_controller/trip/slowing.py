"""How fast the robot may go now, to be slow enough by the time that it enters a slow zone."""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.geometry.pose import TICK, Array, OmniTwist, Pose
from lsb_cbf_controller.perception.zoning import SlowZones
from lsb_cbf_controller.planning.route.follower import Follower
from lsb_cbf_controller.robot.arcs import rollout
from lsb_cbf_controller.robot.facts import Limits

_EFFORT = 0.7
"""The share of its braking that the robot counts on."""
_EARLY = 0.3
"""Seconds by which it is early, for wheels that lag."""
_POSES = 24


def zone_speed(zones: SlowZones, limits: Limits, pose: Pose, twist: OmniTwist, follower: Follower | None) -> float:
    """m/s. It holds both for a robot that keeps to its route and for one that keeps its twist."""
    if not zones.exist:
        return math.inf
    speed, decel = math.hypot(twist.v, twist.vy) + limits.accel * TICK, _EFFORT * limits.decel
    spare = speed * (_EARLY + limits.stall)
    metres = speed**2 / (2 * decel) + spare
    if not zones.are_within(pose, metres):
        return math.inf
    held = np.tile(np.multiply(twist, metres / speed / TICK / _POSES), (_POSES, 1))
    ways: list[Array] = [rollout((*pose,), held)]
    if follower is not None:
        knots = np.linspace(follower.knot, follower.knot_along(follower.knot, metres), _POSES + 1)[1:]
        ways.append(follower.poses[np.unique(np.ceil(knots).astype(int))])
    return min(zones.top_speed(np.vstack([pose, way]), decel, spare) for way in ways)
