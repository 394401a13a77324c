"""Single moves of the search: what an arc costs, steering for room, and joining two poses exactly."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from lsb_cbf_controller.clearance.body import nearest, nearest_above
from lsb_cbf_controller.clearance.sweep import arc_is_clear
from lsb_cbf_controller.geometry.planar import Triple, advance, into, length, wrapped
from lsb_cbf_controller.geometry.pose import TICK, Array
from lsb_cbf_controller.geometry.robot import Limits, Robot
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.planning.pace import free_time, liked_speed, top_point_speed

JOIN_ARCS = 3
_ROOMY = 0.7
"""Reaches; but no less than a tick's travel, so that full speed is allowed where it is roomy."""
_BACKING_OFF = 0.4
"""Reaches."""
_MOST_SLOWDOWN = 4.0
_CROWDING_COST = 0.6
_CHANGE_COST = 0.25
"""Share of the time that a change of twist takes at full speed. Smoothing spreads a change, so it is below 1/2."""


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
def arc_cost(space: Space, forward: float, turn: float, room: float) -> float:
    """Seconds that an arc seems to take with `room` metres beyond the floor."""
    seconds = length(forward / liked_speed(space.limits, forward), turn / space.limits.turn_rate)
    careful = (abs(forward) + space.body[1, 0] * abs(turn)) / top_point_speed(room, space.reach)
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
        _, sideways = into(by_x, by_y, math.cos(end[2]), math.sin(end[2]))
        turn, step = turn + math.copysign(step, by_yaw + sideways * forward / 2), step / 2
    return turn


@kernel
def openness(space: Space, pose: Triple, floor: float) -> float:
    """0 to 1: how much room stepping away from the nearest obstacle gains. Near 1 by a wall, and 0 in a passage."""
    step = _BACKING_OFF * space.reach
    _, by_x, by_y, by_yaw = nearest(space.tree, space.body, pose, floor + space.roomy)
    away = (pose[0] + step * by_x, pose[1] + step * by_y, pose[2] + 0.5 * step * by_yaw / space.reach**2)
    return min(max(nearest(space.tree, space.body, away, floor + step)[0] - floor, 0.0) / step, 1.0)


@kernel
def _arc_to(pose: Triple, x: float, y: float, gear: float) -> tuple[float, float]:
    ahead, aside = into(x - pose[0], y - pose[1], gear * math.cos(pose[2]), gear * math.sin(pose[2]))
    half = math.atan2(aside, ahead)
    return gear * length(ahead, aside) * (half / math.sin(half) if abs(half) > 1e-9 else 1.0), 2 * half


@kernel
def _biarc(start: Triple, end: Triple, gear: float, arcs: Array) -> bool:
    """Two arcs that meet smoothly, with tangents of equal length. False when they would loop."""
    dx, dy = end[0] - start[0], end[1] - start[1]
    ax, ay = gear * math.cos(start[2]), gear * math.sin(start[2])
    bx, by = gear * math.cos(end[2]), gear * math.sin(end[2])
    along, squared = dx * (ax + bx) + dy * (ay + by), dx * dx + dy * dy
    tangent = squared / (along + math.sqrt(along * along + 2 * max(1 - ax * bx - ay * by, 0.0) * squared))
    if not 0 < tangent < 2 * math.sqrt(squared):
        return False
    joint_x, joint_y = start[0] + (dx + tangent * (ax - bx)) / 2, start[1] + (dy + tangent * (ay - by)) / 2
    arcs[0, 0], arcs[0, 1] = _arc_to(start, joint_x, joint_y, gear)
    arcs[1, 0], arcs[1, 1] = _arc_to((joint_x, joint_y, start[2] + arcs[0, 1]), end[0], end[1], gear)
    arcs[2, 0], arcs[2, 1] = 0.0, 0.0
    miss = wrapped(start[2] + arcs[0, 1] + arcs[1, 1] - end[2])
    return bool(max(abs(arcs[0, 1]), abs(arcs[1, 1])) < 3 and abs(miss) < 1e-6)


@kernel
def _pivots(start: Triple, end: Triple, gear: float, arcs: Array) -> bool:
    """Turn on the spot, drive straight, and turn on the spot."""
    dx, dy = end[0] - start[0], end[1] - start[1]
    heading = math.atan2(gear * dy, gear * dx) if length(dx, dy) > 1e-7 else start[2]
    arcs[0, 0], arcs[0, 1] = 0.0, wrapped(heading - start[2])
    arcs[1, 0], arcs[1, 1] = gear * length(dx, dy), 0.0
    arcs[2, 0], arcs[2, 1] = 0.0, wrapped(end[2] - heading)
    return True


@kernel
def _open_cost(space: Space, arcs: Array) -> float:
    """The cost of driving arcs (n, 2) in turn with nothing near."""
    cost = arc_cost(space, arcs[0, 0], arcs[0, 1], np.inf)
    for k in range(1, len(arcs)):
        cost += arc_cost(space, arcs[k, 0], arcs[k, 1], np.inf)
        cost += change_cost(space.limits, arcs[k - 1, 0], arcs[k - 1, 1], arcs[k, 0], arcs[k, 1])
    return cost


@kernel
def _chain_cost(space: Space, pose: Triple, arcs: Array, floor: float, need: float, most: float) -> float:
    """The cost of driving arcs (n, 2) in turn; infinite if that is over `most`, or they do not keep `need`."""
    cost = _open_cost(space, arcs)
    for k in range(len(arcs)):
        pieces = 1 + int(min(2 * (abs(arcs[k, 0]) / space.reach + abs(arcs[k, 1])), 1000))
        forward, turn = arcs[k, 0] / pieces, arcs[k, 1] / pieces
        for _ in range(pieces):
            if cost >= most:
                return np.inf
            end = advance(pose, forward, turn)
            clearance = nearest_above(space.tree, space.body, end, need, need + space.roomy)[0]
            if clearance < need or not arc_is_clear(space.tree, space.body, pose, forward, turn, need):
                return np.inf
            cost += arc_cost(space, forward, turn, clearance - floor) - arc_cost(space, forward, turn, np.inf)
            pose = end
    return cost if cost < most else np.inf


@kernel
def join(space: Space, start: Triple, end: Triple, floor: float, need: float, most: float, best: Array) -> float:
    """The cheapest simple way between two poses that costs under `most`, left in `best` (3, 2); else infinity."""
    arcs, cheapest = np.empty((JOIN_ARCS, 2)), np.inf
    for kind in range(4 if space.limits.reverse_speed else 2):
        gear = 1.0 if kind < 2 else -1.0
        if _pivots(start, end, gear, arcs) if kind % 2 else _biarc(start, end, gear, arcs):
            cost = _chain_cost(space, start, arcs, floor, need, min(most, cheapest))
            if cost < cheapest:
                cheapest = cost
                for k in range(JOIN_ARCS):
                    best[k, 0], best[k, 1] = arcs[k, 0], arcs[k, 1]
    return cheapest
