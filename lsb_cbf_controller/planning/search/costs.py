"""What the search makes of a single arc: its cost, the bend that gives it most room, and how open a place is."""

from __future__ import annotations

import math

from lsb_cbf_controller.clearance.body import VALUE, nearest, point_travel
from lsb_cbf_controller.geometry.planar import into, length
from lsb_cbf_controller.geometry.pose import FORWARD, SIDE, TURN, YAW, Triple, X, Y
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.planning.space import Space, top_point_speed
from lsb_cbf_controller.robot.arcs import advance, scaled, travel
from lsb_cbf_controller.robot.limits import liked_speeds, sharpest_turn, slides

_BACKING_OFF = 0.4
"""Reaches."""
_MOST_SLOWDOWN = 4.0
_CROWDING_COST = 0.6


@kernel
def arc_cost(space: Space, arc: Triple, room: float) -> float:
    """Seconds that an arc seems to take with `room` metres beyond the floor."""
    along, around, aside = liked_speeds(space.limits, arc[FORWARD])
    seconds = math.sqrt((arc[FORWARD] / along) ** 2 + (arc[TURN] / around) ** 2 + (arc[SIDE] / aside) ** 2)
    careful = point_travel(space.body, arc) / top_point_speed(room, space.reach)
    crowding = max(1 - room / space.roomy, 0.0)
    return min(max(seconds, careful), _MOST_SLOWDOWN * seconds) + _CROWDING_COST * crowding**2 * seconds


@kernel
def roomiest_arc(space: Space, pose: Triple, straight: Triple, widest: float) -> Triple:
    """A straight arc, bent by up to `widest` and shifted, as far as the base can, to end with the most clearance.

    It is a bisection on the slope of the clearance.
    """
    forward, turn, side = straight
    across_x, across_y = scaled((-side, forward, 0.0), slides(space.limits) / travel(straight))[:2]
    step = min(widest, sharpest_turn(space.limits, forward)) / 2
    for _ in range(5):
        end = advance(pose, (forward, turn, side))
        _, by_x, by_y, by_yaw = nearest(space.tree, space.body, end, space.roomy)
        ahead, aside = into(by_x, by_y, math.cos(end[YAW]), math.sin(end[YAW]))
        by_turn = by_yaw + (aside * forward - ahead * side) / 2
        by_shift = space.reach * (ahead * across_x + aside * across_y)
        size = length(by_turn, by_shift)
        shift = space.reach * step * by_shift / size if size else 0.0
        turn += step * by_turn / size if size else step
        forward, side, step = forward + shift * across_x, side + shift * across_y, step / 2
    return forward, turn, side


@kernel
def openness(space: Space, pose: Triple, floor: float) -> float:
    """0 to 1: how much room stepping away from the nearest obstacle gains. Near 1 by a wall, and 0 in a passage."""
    step = _BACKING_OFF * space.reach
    _, by_x, by_y, by_yaw = nearest(space.tree, space.body, pose, floor + space.roomy)
    away = (pose[X] + step * by_x, pose[Y] + step * by_y, pose[YAW] + 0.5 * step * by_yaw / space.reach**2)
    return min(max(nearest(space.tree, space.body, away, floor + step)[VALUE] - floor, 0.0) / step, 1.0)
