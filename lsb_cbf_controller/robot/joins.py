"""The ways in which a base can join two poses exactly, each of up to three arcs."""

from __future__ import annotations

import math

from lsb_cbf_controller.geometry.planar import length, wrapped
from lsb_cbf_controller.geometry.pose import TURN, YAW, Pair, Triple, X, Y
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.robot.arcs import NO_ARC, arc_between, arc_to
from lsb_cbf_controller.robot.facts import Limits
from lsb_cbf_controller.robot.limits import miss, slides, steers

Join = tuple[Triple, Triple, Triple]
JOIN_ARCS = 3
NO_JOIN = ((math.nan, 0.0, 0.0), NO_ARC, NO_ARC)

_BIARCS, _PIVOTS, _GLIDES, _TANGENTS, _CIRCLES = 2, 2, 3, 12, 8
"""How many kinds each family has."""


@kernel
def join_count(limits: Limits) -> int:
    """How many kinds of join the base may be able to drive."""
    return _BIARCS + (_TANGENTS + _CIRCLES if steers(limits) else _PIVOTS + _GLIDES * slides(limits))


@kernel
def join_of(limits: Limits, kind: int, start: Triple, end: Triple) -> Join:
    """One kind of join. It begins with NaN when these poses have none of that kind which the base can drive."""
    gear, later = 1.0 - 2 * (kind % 2), kind - _BIARCS
    if later < 0:
        arcs = biarc(start, end, gear)
    elif not steers(limits):
        arcs = _pivots(start, end, gear) if later < _PIVOTS else glide(start, end, later - _PIVOTS)
    elif later < _TANGENTS:
        arcs = _tangent(start, end, 1 / limits.curvature, later)
    else:
        arcs = _circles(start, end, 1 / limits.curvature, later - _TANGENTS)
    for arc in arcs:
        if not miss(limits, 1.0, arc) < 1e-7:
            return NO_JOIN
    return arcs


@kernel
def biarc(start: Triple, end: Triple, gear: float) -> Join:
    """Two arcs that meet smoothly, with tangents of equal length, unless they would loop."""
    dx, dy = end[X] - start[X], end[Y] - start[Y]
    ax, ay = gear * math.cos(start[YAW]), gear * math.sin(start[YAW])
    bx, by = gear * math.cos(end[YAW]), gear * math.sin(end[YAW])
    along, squared = dx * (ax + bx) + dy * (ay + by), dx * dx + dy * dy
    tangent = squared / (along + math.sqrt(along * along + 2 * max(1 - ax * bx - ay * by, 0.0) * squared))
    if not 0 < tangent < 2 * math.sqrt(squared):
        return NO_JOIN
    joint_x, joint_y = start[X] + (dx + tangent * (ax - bx)) / 2, start[Y] + (dy + tangent * (ay - by)) / 2
    first = arc_to(start, joint_x, joint_y, gear)
    second = arc_to((joint_x, joint_y, start[YAW] + first[TURN]), end[X], end[Y], gear)
    off = wrapped(start[YAW] + first[TURN] + second[TURN] - end[YAW])
    return (first, second, NO_ARC) if max(abs(first[TURN]), abs(second[TURN])) < 3 and abs(off) < 1e-6 else NO_JOIN


@kernel
def _pivots(start: Triple, end: Triple, gear: float) -> Join:
    """Turn on the spot, drive straight, and turn on the spot."""
    dx, dy = end[X] - start[X], end[Y] - start[Y]
    heading = math.atan2(gear * dy, gear * dx) if length(dx, dy) > 1e-7 else start[YAW]
    before, after = wrapped(heading - start[YAW]), wrapped(end[YAW] - heading)
    return (0.0, before, 0.0), (gear * length(dx, dy), 0.0, 0.0), (0.0, after, 0.0)


@kernel
def glide(start: Triple, end: Triple, kind: int) -> Join:
    """Along the straight line, turning all the way (kind 0), only before it (1), or only after it (2)."""
    dx, dy, turn = end[X] - start[X], end[Y] - start[Y], wrapped(end[YAW] - start[YAW])
    last = (end[X], end[Y], start[YAW] + turn)
    if kind:
        corner = (start[X], start[Y], last[YAW]) if kind == 1 else (end[X], end[Y], start[YAW])
        return arc_between(start, corner), arc_between(corner, last), NO_ARC
    first = (start[X] + dx / 3, start[Y] + dy / 3, start[YAW] + turn / 3)
    second = (end[X] - dx / 3, end[Y] - dy / 3, last[YAW] - turn / 3)
    return arc_between(start, first), arc_between(first, second), arc_between(second, last)


@kernel
def _centre(pose: Triple, radius: float) -> Pair:
    """Of the circle that a pose turns on. A radius above 0 is to the left."""
    return pose[X] - radius * math.sin(pose[YAW]), pose[Y] + radius * math.cos(pose[YAW])


@kernel
def _around(radius: float, turn: float, is_forward: bool) -> Triple:
    """The arc on a circle that makes a turn: forward, or else the short way round."""
    sense = math.copysign(1.0, radius)
    turn = sense * ((sense * turn + 1e-9) % math.tau - 1e-9) if is_forward else wrapped(turn)
    return radius * turn, turn, 0.0


@kernel
def _tangent(start: Triple, end: Triple, radius: float, kind: int) -> Join:
    """Full lock, straight, and full lock. Kinds 0 to 3 are Dubins's, and the rest change gear where that is shorter."""
    first, last = radius * (1 - 2 * (kind % 2)), radius * (1 - 2 * (kind // 2 % 2))
    (ax, ay), (bx, by) = _centre(start, first), _centre(end, last)
    squared = (bx - ax) ** 2 + (by - ay) ** 2 - (last - first) ** 2
    if squared < 0:
        return NO_JOIN
    straight = math.sqrt(squared) * (1.0 if kind < 8 else -1.0)
    heading = math.atan2(by - ay, bx - ax) - math.atan2(last - first, straight)
    before, after = _around(first, heading - start[YAW], kind < 4), _around(last, end[YAW] - heading, kind < 4)
    return before, (straight, 0.0, 0.0), after


@kernel
def _circles(start: Triple, end: Triple, radius: float, kind: int) -> Join:
    """Full lock, the opposite lock, and the first again. From kind 4 it changes gear, as a three-point turn does."""
    outer, is_forward = radius * (1 - 2 * (kind % 2)), kind < 4
    (ax, ay), (bx, by) = _centre(start, outer), _centre(end, outer)
    apart = length(bx - ax, by - ay)
    if apart > 4 * radius:
        return NO_JOIN
    spread = math.acos(apart / (4 * radius)) * (1 - 2 * (kind // 2 % 2))
    across = math.atan2(by - ay, bx - ax) + math.copysign(math.pi / 2, outer)
    entering, leaving = across + spread, across + math.pi - spread
    return (
        _around(outer, entering - start[YAW], is_forward),
        _around(-outer, leaving - entering, is_forward),
        _around(outer, end[YAW] - leaving, is_forward),
    )
