"""What the search makes of a single arc: its cost, the turn that gives it most room, and how open a place is."""

from __future__ import annotations

import math

from lsb_cbf_controller.clearance.body import VALUE, nearest, point_travel
from lsb_cbf_controller.geometry.planar import into, length
from lsb_cbf_controller.geometry.pose import YAW, Triple, X, Y
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.planning.space import Space, top_point_speed
from lsb_cbf_controller.robot.arcs import advance
from lsb_cbf_controller.robot.facts import Limits
from lsb_cbf_controller.robot.limits import free_time, liked_speed

_BACKING_OFF = 0.4
"""Reaches."""
_MOST_SLOWDOWN = 4.0
_CROWDING_COST = 0.6
_CHANGE_COST = 0.25
"""Share of the time that a change of twist takes at full speed. Smoothing spreads a change, so it is below 1/2."""


@kernel
def arc_cost(space: Space, forward: float, turn: float, room: float) -> float:
    """Seconds that an arc seems to take with `room` metres beyond the floor."""
    seconds = length(forward / liked_speed(space.limits, forward), turn / space.limits.turn_rate)
    careful = (point_travel(space.body, forward, turn)) / top_point_speed(room, space.reach)
    crowding = max(1 - room / space.roomy, 0.0)
    return min(max(seconds, careful), _MOST_SLOWDOWN * seconds) + _CROWDING_COST * crowding**2 * seconds


@kernel
def change_cost(limits: Limits, forward: float, turn: float, next_forward: float, next_turn: float) -> float:
    """Seconds lost between two arcs. No motion at all stands for rest."""
    first, second = max(free_time(limits, forward, turn), 1e-9), max(free_time(limits, next_forward, next_turn), 1e-9)
    return _CHANGE_COST * max(
        abs(forward / first - next_forward / second) / limits.accel,
        abs(turn / first - next_turn / second) / limits.turn_accel,
    )


@kernel
def roomiest_turn(space: Space, pose: Triple, forward: float, widest: float) -> float:
    """The turn within ±`widest` that ends an arc with the most clearance, by bisection on its slope."""
    turn, step = 0.0, widest / 2
    for _ in range(5):
        end = advance(pose, forward, turn)
        _, by_x, by_y, by_yaw = nearest(space.tree, space.body, end, space.roomy)
        _, sideways = into(by_x, by_y, math.cos(end[YAW]), math.sin(end[YAW]))
        turn, step = turn + math.copysign(step, by_yaw + sideways * forward / 2), step / 2
    return turn


@kernel
def openness(space: Space, pose: Triple, floor: float) -> float:
    """0 to 1: how much room stepping away from the nearest obstacle gains. Near 1 by a wall, and 0 in a passage."""
    step = _BACKING_OFF * space.reach
    _, by_x, by_y, by_yaw = nearest(space.tree, space.body, pose, floor + space.roomy)
    away = (pose[X] + step * by_x, pose[Y] + step * by_y, pose[YAW] + 0.5 * step * by_yaw / space.reach**2)
    return min(max(nearest(space.tree, space.body, away, floor + step)[VALUE] - floor, 0.0) / step, 1.0)
