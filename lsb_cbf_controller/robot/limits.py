"""Which twists and arcs a base can drive, and how long they take."""

from __future__ import annotations

import math

from lsb_cbf_controller.geometry.planar import clipped
from lsb_cbf_controller.geometry.pose import FORWARD, SIDE, TURN, Triple
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.robot.arcs import travel
from lsb_cbf_controller.robot.facts import Limits

_REVERSE_DISLIKE, _SIDE_DISLIKE = 1.6, 1.3
"""How much longer reversing and sliding are made to seem than they take, so that a robot faces where it goes."""


@kernel
def slides(limits: Limits) -> bool:
    """Whether the base can move sideways."""
    return limits.side_speed > 0


@kernel
def steers(limits: Limits) -> bool:
    """Whether the base turns by steering, and so only while it rolls."""
    return limits.curvature < math.inf


@kernel
def sharpest_turn(limits: Limits, forward: float) -> float:
    """The most radians that the base can turn within so much travel."""
    return abs(forward) * limits.curvature if steers(limits) else math.inf


@kernel
def drivable(limits: Limits, arc: Triple) -> Triple:
    """An arc or a twist, without what the wheels cannot do at any speed."""
    forward = arc[FORWARD] if limits.reverse_speed else max(arc[FORWARD], 0.0)
    most = sharpest_turn(limits, forward)
    return forward, clipped(arc[TURN], -most, most), arc[SIDE] if slides(limits) else 0.0


@kernel
def miss(limits: Limits, reach: float, arc: Triple) -> float:
    """Metres by which the body ends off an arc, when the base does what it can of it."""
    forward, turn, side = drivable(limits, arc)
    return abs(arc[FORWARD] - forward) + reach * abs(arc[TURN] - turn) + abs(arc[SIDE] - side)


@kernel
def free_time(limits: Limits, arc: Triple) -> float:
    """Seconds that an arc takes at full speed. For a twist, that is its share of the full speed."""
    speed = limits.speed if arc[FORWARD] >= 0 or not limits.reverse_speed else limits.reverse_speed
    seconds = max(abs(arc[FORWARD]) / speed, abs(arc[TURN]) / limits.turn_rate)
    if slides(limits):
        return max(seconds, abs(arc[SIDE]) / limits.side_speed, travel(arc) / limits.ground_speed)
    return seconds


@kernel
def liked_speeds(limits: Limits, forward: float) -> Triple:
    """The speeds by which the parts of an arc in this direction are costed. What cannot be driven costs nothing."""
    least = 0.002 * limits.speed
    along = limits.speed if forward >= 0 else max(min(limits.reverse_speed, limits.speed) / _REVERSE_DISLIKE, least)
    aside = min(limits.side_speed, limits.speed) / _SIDE_DISLIKE if slides(limits) else math.inf
    return along, limits.turn_rate, aside


@kernel
def turning_time(limits: Limits, angle: float) -> float:
    """Seconds that it takes to change the heading by so much."""
    return angle / min(limits.turn_rate, limits.speed * limits.curvature)


@kernel
def accelerations(limits: Limits, sense: float) -> Triple:
    """How fast each part of a twist can grow (sense 1) or fall (sense -1), at full speed."""
    along = limits.accel if sense > 0 else limits.decel
    return along, min(limits.turn_accel, limits.speed * limits.steering_rate), along


@kernel
def least_rate_change(limits: Limits, sense: float) -> float:
    """The share of its full speed that the base can gain (sense 1) or lose (sense -1) in a second, on any arc."""
    along = (limits.accel if sense > 0 else limits.decel) / max(limits.speed, limits.side_speed)
    return min(along, limits.turn_accel * turning_time(limits, 1.0))


@kernel
def forbidden_parts(limits: Limits, arc: Triple) -> tuple[Triple, Triple]:
    """Weights on an arc's parts, whose sums are the metres of sliding and of reversing that the base cannot do."""
    is_backing = arc[FORWARD] < 0 and not limits.reverse_speed
    return (0.0, 0.0, 0.0 if slides(limits) else 1.0), (1.0 if is_backing else 0.0, 0.0, 0.0)
