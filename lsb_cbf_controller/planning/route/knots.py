"""A path as a table of knots (n, 6), with an arc from each to the next."""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.clearance.body import point_travel
from lsb_cbf_controller.clearance.sweep import arc_is_clear
from lsb_cbf_controller.geometry.planar import put
from lsb_cbf_controller.geometry.pose import TICK, TURN, Array, Pose, Triple, arc_end
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.planning.space import Space
from lsb_cbf_controller.robot.arcs import NO_ARC, advance, arc_between, pose_at, scaled, travel
from lsb_cbf_controller.robot.limits import miss

FLOOR, PIN, PASSED = 3, 4, 5
"""After x, y and an unwrapped yaw: the clearance to keep from here on, what may not move, and goals reached."""
LOOSE, PLACE, POSE = 0.0, 1.0, 2.0

_LONGEST = 0.6
"""Reaches that the body's fastest point travels between two knots."""
_WIDEST = 0.2
"""Radians between two knots."""
_MOST_PIECES = 2000


@kernel
def knot_arc(knots: Array, k: int) -> Triple:
    """The arc that leaves a knot. The base can drive it, but for a miss that the route allows for."""
    return arc_between(pose_at(knots, k), pose_at(knots, k + 1))


def knots_along(start: Triple, arcs: Array, passed: int) -> Array:
    """The knots of arcs (n, 4), each with its floor in the last column. Long turns are split."""
    rows = [[*start, arcs[0, -1], LOOSE, passed]]
    for forward, turn, side, floor in arcs.tolist():
        if abs(forward) + abs(turn) + abs(side) > 1e-9:
            rows[-1][FLOOR] = floor
            pieces = math.ceil(abs(turn) + 1e-9)
            for _ in range(pieces):
                x, y, yaw, *_ = rows[-1]
                end = arc_end((x, y, yaw), (forward / pieces, turn / pieces, side / pieces))
                rows.append([*end, floor, LOOSE, passed])
    return np.array(rows)


@kernel
def _bulk(space: Space, arc: Triple) -> float:
    """An arc's size, where 1 is the most that should lie between two knots."""
    return float(max(point_travel(space.body, arc) / (_LONGEST * space.reach), abs(arc[TURN]) / _WIDEST))


@kernel
def _can_skip(space: Space, knots: Array, k: int) -> bool:
    start, floor = pose_at(knots, k - 1), knots[k - 1, FLOOR]
    arc = arc_between(start, pose_at(knots, k + 1))
    off = miss(space.limits, space.reach, arc)
    if floor != knots[k, FLOOR] or off > 0.002 * space.reach or _bulk(space, arc) > 1:
        return False
    return arc_is_clear(space.tree, space.body, start, arc, floor + off + 0.003 * space.reach)


@kernel
def remeshed(space: Space, knots: Array, sizes: Array) -> Array:
    """Nearly the same path, with arcs of about size 1. Arcs are split exactly, and merged only where that is clear."""
    pieces = np.ones(len(knots), np.int64)
    for k in range(len(sizes)):
        pieces[k] = min(max(int(sizes[k] + 0.6), int(_bulk(space, knot_arc(knots, k)) + 0.9), 1), _MOST_PIECES)
    fresh = np.empty((sum(pieces), knots.shape[1]))
    count, merged = 0, False
    for k in range(len(knots)):
        mergeable = 0 < k < len(sizes) and not merged and not knots[k, PIN] and pieces[k - 1] == pieces[k] == 1
        merged = mergeable and sizes[k - 1] + sizes[k] < 1.2 and _can_skip(space, knots, k)
        if merged:
            continue
        arc = knot_arc(knots, k) if k < len(sizes) else NO_ARC
        for piece in range(pieces[k]):
            x, y, yaw = advance(pose_at(knots, k), scaled(arc, piece / pieces[k]))
            pin = LOOSE if piece else knots[k, PIN]
            put(fresh, count, (x, y, yaw, knots[k, FLOOR], pin, knots[k, PASSED]))
            count += 1
    return fresh[:count]


def poses_every(knots: Array, metres: float) -> Array:
    """The knots' poses (n, 3), with more on their arcs, so that none is further than this from the next."""
    poses = []
    for k in range(len(knots) - 1):
        start, arc = pose_at(knots, k), knot_arc(knots, k)
        pieces = 1 + int(travel(arc) / metres)
        poses += [advance(start, scaled(arc, piece / pieces)) for piece in range(pieces)]
    return np.array([*poses, pose_at(knots, len(knots) - 1)])


def knots_of_stop(pose: Pose, twists: Array) -> Array:
    """The knots along twists (n, 3) that end at rest. They name no floor."""
    return knots_along((*pose,), np.column_stack([twists * TICK, np.full(len(twists), np.inf)]), 0)
