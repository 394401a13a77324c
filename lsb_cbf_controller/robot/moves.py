"""The moves that a search may make with this base, and the ways in which it can join two poses exactly."""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.geometry.planar import length, wrapped
from lsb_cbf_controller.geometry.pose import YAW, Array, Pair, Triple, X, Y
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.robot.arcs import arc_to
from lsb_cbf_controller.robot.facts import Limits

GEAR, SIDE, MANNER = range(3)
PLAIN, STEER, PEEL = 0.0, 1.0, 2.0
MOVES = np.array(
    [(gear, side, PLAIN) for gear in (1, 0, -1) for side in (0, 1, -1) if gear or side]
    + [(gear, 0, STEER) for gear in (1, -1)]
    + [(gear, side, PEEL) for gear in (1, -1) for side in (1, -1)]
)
"""A plain move that is blocked is halved once for each level. A steering move turns for the most room. A peeling
move is the sharpest long arc that is clear: the way off a wall that is too near to turn beside."""

JOIN_ARCS = 3
TRAVEL, TURN = range(2)
"""The columns of a join's arcs."""


@kernel
def join_count(limits: Limits) -> int:
    """How many kinds of join the base can drive."""
    return 4 if limits.reverse_speed else 2


@kernel
def write_join(kind: int, start: Triple, end: Triple, arcs: Array) -> bool:
    """Fill `arcs` (JOIN_ARCS, 2) with one kind of join. False when these poses have none of that kind."""
    gear = 1.0 if kind < 2 else -1.0
    return _pivots(start, end, gear, arcs) if kind % 2 else _biarc(start, end, gear, arcs)


@kernel
def _biarc(start: Triple, end: Triple, gear: float, arcs: Array) -> bool:
    """Two arcs that meet smoothly, with tangents of equal length. False when they would loop."""
    dx, dy = end[X] - start[X], end[Y] - start[Y]
    ax, ay = gear * math.cos(start[YAW]), gear * math.sin(start[YAW])
    bx, by = gear * math.cos(end[YAW]), gear * math.sin(end[YAW])
    along, squared = dx * (ax + bx) + dy * (ay + by), dx * dx + dy * dy
    tangent = squared / (along + math.sqrt(along * along + 2 * max(1 - ax * bx - ay * by, 0.0) * squared))
    if not 0 < tangent < 2 * math.sqrt(squared):
        return False
    joint_x, joint_y = start[X] + (dx + tangent * (ax - bx)) / 2, start[Y] + (dy + tangent * (ay - by)) / 2
    first = arc_to(start, joint_x, joint_y, gear)
    second = arc_to((joint_x, joint_y, start[YAW] + first[TURN]), end[X], end[Y], gear)
    _write(arcs, (first, second, (0.0, 0.0)))
    miss = wrapped(start[YAW] + first[TURN] + second[TURN] - end[YAW])
    return max(abs(first[TURN]), abs(second[TURN])) < 3 and abs(miss) < 1e-6


@kernel
def _pivots(start: Triple, end: Triple, gear: float, arcs: Array) -> bool:
    """Turn on the spot, drive straight, and turn on the spot."""
    dx, dy = end[X] - start[X], end[Y] - start[Y]
    heading = math.atan2(gear * dy, gear * dx) if length(dx, dy) > 1e-7 else start[YAW]
    _write(
        arcs, ((0.0, wrapped(heading - start[YAW])), (gear * length(dx, dy), 0.0), (0.0, wrapped(end[YAW] - heading)))
    )
    return True


@kernel
def _write(arcs: Array, given: tuple[Pair, Pair, Pair]) -> None:
    for k in range(JOIN_ARCS):
        arcs[k, TRAVEL], arcs[k, TURN] = given[k]
