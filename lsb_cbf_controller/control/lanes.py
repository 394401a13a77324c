"""Kernels that find the way along a wall or through a door, for a twist that would run into it.

A *lane* is a straight strip that the body fits, near the place where the twist is blocked. It is written as the pose at
its far end. Nothing here is trusted: the guard has the last word.
"""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.clearance.body import clearance_at, point_travel
from lsb_cbf_controller.geometry.footprint import BOX, LEVER, ROUNDING, SIZE
from lsb_cbf_controller.geometry.planar import box_gap_squared, into, put
from lsb_cbf_controller.geometry.pose import TICK, YAW, Array, Pair, Triple, V, X, Y
from lsb_cbf_controller.geometry.tree import HALF_X, HALF_Y, JUMP, MID_X, MID_Y, RADIUS, X0, X1, Y0, Y1
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.robot.aiming import speed_on_bends, toward_line
from lsb_cbf_controller.robot.arcs import advance, scaled
from lsb_cbf_controller.robot.controls import reachable
from lsb_cbf_controller.robot.facts import Limits

COST = 3
"""A lane's column after its pose."""
_MOST_SHIFT = 1.5
"""Reaches from the blocked pose to a lane. Each radian between their headings counts as one."""
_HEADINGS, _BETWEEN = 24, math.radians(2.5)
"""To each side."""
_DEPTH, _DEPTH_A_RADIAN = 1.0, 1.5
"""Reaches that a lane runs on. One that turns off has to run further, so that a wall met head-on has none."""
_ROOM, _NARROWNESS = 0.12, 8.0
"""Reaches of room that a lane keeps where it can, and what each that it lacks counts as."""
_SHIFTS = 1001
_STRIDE = 0.03
"""Reaches between two poses that are checked, at least."""
_MOST_TICKS = 600


@kernel
def free_seconds(tree: Array, body: Array, pose: Triple, twist: Triple, level: float, most: float) -> float:
    """For how long, up to `most`, a twist can be held above a clearance."""
    reach, speed = body[SIZE, LEVER] + body[SIZE, ROUNDING], point_travel(body, twist)
    seconds = 0.0
    while seconds < most:
        here = advance(pose, scaled(twist, seconds))
        room = clearance_at(tree, body, here, level, level + reach) - level
        if room < 0:
            return seconds
        seconds += max(room, _STRIDE * reach) / speed
    return most


@kernel
def lanes_near(tree: Array, body: Array, blocked: Triple, gear: float, level: float) -> Array:
    """The best lane (n, 4) at each heading that has one, for driving forward (gear 1) or in reverse (gear -1)."""
    reach = body[SIZE, LEVER] + body[SIZE, ROUNDING]
    shapes = _shapes_near(tree, blocked, (_DEPTH + _DEPTH_A_RADIAN + _MOST_SHIFT + 1) * reach + level)
    lanes, count = np.empty((2 * _HEADINGS + 1, COST + 1)), 0
    for step in range(-_HEADINGS, _HEADINGS + 1):
        turn = step * _BETWEEN
        cos, sin = math.cos(blocked[YAW] + turn), math.sin(blocked[YAW] + turn)
        depth, most = gear * (_DEPTH + _DEPTH_A_RADIAN * abs(turn)) * reach, (_MOST_SHIFT - abs(turn)) * reach
        shift, cost = _best_shift(_shut_shifts(shapes, body, cos, sin, depth, most, level), most, _ROOM * reach)
        if cost < math.inf:
            x, y = into(depth, shift, cos, -sin)
            put(lanes, count, (blocked[X] + x, blocked[Y] + y, blocked[YAW] + turn, cost + reach * abs(turn)))
            count += 1
    return lanes[:count]


@kernel
def _shapes_near(tree: Array, centre: Triple, within: float) -> Array:
    """The shapes (n, 5) that may be so near, as seen from there."""
    rows, row = [], 0
    while row < len(tree):
        if not tree[row, JUMP]:
            rows.append(row)
        else:
            x, y = tree[row, MID_X] - centre[X], tree[row, MID_Y] - centre[Y]
            if box_gap_squared(x, y, tree[row, HALF_X], tree[row, HALF_Y]) > within * within:
                row += int(tree[row, JUMP]) - 1
        row += 1
    shapes, (x, y, _) = np.empty((len(rows), JUMP)), centre
    for k, row in enumerate(rows):
        put(shapes, k, (tree[row, X0] - x, tree[row, Y0] - y, tree[row, X1] - x, tree[row, Y1] - y, tree[row, RADIUS]))
    return shapes


@kernel
def _shut_shifts(shapes: Array, body: Array, cos: float, sin: float, depth: float, most: float, level: float) -> Array:
    """For sideways shifts from -most to most, how many shapes the body's box would meet on its way to `depth`."""
    counts, scale = np.zeros(_SHIFTS + 1), (_SHIFTS - 1) / (2 * most)
    for k in range(len(shapes)):
        grown = shapes[k, RADIUS] + body[SIZE, ROUNDING] + level
        half_x, half_y = body[BOX, HALF_X] + grown + abs(depth) / 2, body[BOX, HALF_Y] + grown
        (ax, ay), (bx, by) = into(shapes[k, X0], shapes[k, Y0], cos, sin), into(shapes[k, X1], shapes[k, Y1], cos, sin)
        ax, bx = ax - body[BOX, MID_X] - depth / 2, bx - body[BOX, MID_X] - depth / 2
        if min(ax, bx) > half_x or max(ax, bx) < -half_x:
            continue
        slope = (by - ay) / (bx - ax) if ax != bx else 0.0
        ay, by = ay + slope * (min(max(ax, -half_x), half_x) - ax), by + slope * (min(max(bx, -half_x), half_x) - bx)
        first = math.ceil(max((min(ay, by) - body[BOX, MID_Y] - half_y + most) * scale, 0.0))
        last = math.floor(min((max(ay, by) - body[BOX, MID_Y] + half_y + most) * scale, _SHIFTS - 1.0))
        if first <= last:
            counts[first] += 1
            counts[last + 1] -= 1
    for k in range(1, _SHIFTS):
        counts[k] += counts[k - 1]
    counts[_SHIFTS] = 1
    return counts


@kernel
def _best_shift(shut: Array, most: float, wanted_room: float) -> Pair:
    """The least shift that is open and has room, or is in the middle of what room there is; and its cost."""
    best, least, first, step = 0.0, math.inf, 0, 2 * most / (_SHIFTS - 1)
    for k in range(len(shut)):
        if not shut[k]:
            continue
        if k > first:
            low, high = first * step - most, (k - 1) * step - most
            room = min((high - low) / 2, wanted_room)
            shift = min(max(0.0, low + room), high - room)
            cost = abs(shift) + _NARROWNESS * (wanted_room - room)
            if cost < least:
                best, least = shift, cost
        first = k + 1
    return best, least


@kernel
def drive_into(
    tree: Array,
    body: Array,
    limits: Limits,
    pose: Triple,
    last: Triple,
    lane: Triple,
    wanted: Triple,
    radius: float,
    delay: int,
    level: float,
) -> Array:
    """The twists (n, 3) to a lane's end, by bends of this radius, after `delay` ticks of the wanted twist.

    There are none if they would go below the clearance `level`.
    """
    reach, twists, room = body[SIZE, LEVER] + body[SIZE, ROUNDING], np.empty((_MOST_TICKS, 3)), 0.0
    v = math.copysign(min(abs(wanted[V]), speed_on_bends(limits, radius)), wanted[V])
    for k in range(_MOST_TICKS):
        if v * into(pose[X] - lane[X], pose[Y] - lane[Y], math.cos(lane[YAW]), math.sin(lane[YAW]))[X] >= 0:
            return twists[:k]
        aim = wanted if k < delay else toward_line(limits, pose, lane, v, radius)
        last = reachable(limits, last, aim)
        put(twists, k, last)
        pose = advance(pose, scaled(last, TICK))
        room -= point_travel(body, scaled(last, TICK))
        if room < 0:
            room = clearance_at(tree, body, pose, level, level + reach) - level
            if room < 0:
                return twists[:0]
            room = max(room, _STRIDE * reach)
    return twists
