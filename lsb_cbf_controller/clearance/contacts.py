"""Kernels for the nearest obstacle of every feature of a body along an arc. They serve smoothing, not safety.

Feature 2k is the first corner of the body's edge k, which meets obstacles' edges. Feature 2k + 1 is that edge, which
meets their corners. Each feature skips the parts of the tree that are further from it than what it has already met.
"""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.clearance.body import box_is_beyond, point_travel
from lsb_cbf_controller.clearance.sweep import Segment, chord_gap
from lsb_cbf_controller.geometry.footprint import FIRST_EDGE, ROUNDING, SIZE
from lsb_cbf_controller.geometry.planar import box_gap_squared, into, length, put
from lsb_cbf_controller.geometry.pose import YAW, Array, Triple, X, Y
from lsb_cbf_controller.geometry.tree import HALF_X, HALF_Y, JUMP, MID_X, MID_Y, RADIUS, X0, X1, Y0, Y1
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.robot.arcs import advance

GAP, AWAY_X, AWAY_Y, POINT_X, POINT_Y, SHARE, ROW, CONTACT_COLUMNS = range(8)
"""A lower bound on a feature's clearance, the direction in which that grows, the body's point (both in the body's
frame), the share of the arc at which it holds, and the obstacle's row in the tree."""

Contact = tuple[float, float, float, float, float, float]
Arc = tuple[float, float, float, float, float]
"""An arc's end as x, y, cos and sin in its start's frame, and its sagitta as a share of its chord."""


@kernel
def _moved(motion: Arc, x: float, y: float) -> tuple[float, float]:
    end_x, end_y, cos, sin, _ = motion
    u, v = into(x, y, cos, -sin)
    return end_x + u, end_y + v


@kernel
def _swept_boxes(body: Array, motion: Arc) -> Array:
    """Centres and half sizes (4, features) of boxes that hold each feature all along the arc."""
    boxes = np.empty((4, 2 * (len(body) - FIRST_EDGE)))
    _, _, _, _, bulge = motion
    for feature in range(boxes.shape[Y0]):
        k = FIRST_EDGE + feature // 2
        ax, ay = body[k, X0], body[k, Y0]
        bx, by = (body[k, X1], body[k, Y1]) if feature % 2 else (ax, ay)
        (cx, cy), (dx, dy) = _moved(motion, ax, ay), _moved(motion, bx, by)
        slack = body[SIZE, ROUNDING] + bulge * max(length(cx - ax, cy - ay), length(dx - bx, dy - by))
        for axis, ends in enumerate(((ax, bx, cx, dx), (ay, by, cy, dy))):
            boxes[MID_X + axis, feature] = (max(ends) + min(ends)) / 2
            boxes[HALF_X + axis, feature] = (max(ends) - min(ends)) / 2 + slack
    return boxes


@kernel
def _meet(edge: Segment, is_edge: bool, shape: Segment, motion: Arc, cap: float) -> Contact:
    """How near a feature of a body's edge comes to a shape, up to `cap`."""
    x, y, cos, sin, bulge = motion
    if is_edge:
        ax, ay = shape[X0], shape[Y0]
        ex, ey = into(ax - x, ay - y, cos, sin)
        gap, u, v, share = chord_gap((ax, ay, ex, ey), edge, bulge, cap)
        return gap, -u, -v, ax + share * (ex - ax), ay + share * (ey - ay), share
    gap, u, v, share = chord_gap((edge[X0], edge[Y0], *_moved(motion, edge[X0], edge[Y0])), shape, bulge, cap)
    return gap, *into(u, v, 1 + share * (cos - 1), share * sin), edge[X0], edge[Y0], share


@kernel
def _shape(tree: Array, row: int, x: float, y: float, cos: float, sin: float) -> Segment:
    return *into(tree[row, X0] - x, tree[row, Y0] - y, cos, sin), *into(tree[row, X1] - x, tree[row, Y1] - y, cos, sin)


@kernel
def _note(contacts: Array, feature: int, body: Array, row: int, shape: Segment, radius: float, motion: Arc) -> None:
    """Keep a shape as the feature's contact, if it is the nearest so far."""
    k, grown = FIRST_EDGE + feature // 2, radius + body[SIZE, ROUNDING]
    limit, edge = contacts[feature, GAP] + grown, (body[k, X0], body[k, Y0], body[k, X1], body[k, Y1])
    contact = _meet(edge, feature % 2 == 1, shape, motion, limit)
    if contact[GAP] < limit and (feature % 2 or not radius):
        put(contacts, feature, (contact[GAP] - grown, *contact[AWAY_X:], float(row)))


@kernel
def find_contacts(tree: Array, body: Array, pose: Triple, arc: Triple, cap: float, contacts: Array) -> None:
    """Fill `contacts` (features, CONTACT_COLUMNS), up to `cap`, for an arc of under half a turn that starts free.

    It holds zeros, or the contacts of another arc in this tree. Those of a near one make the search quick.
    """
    x, y, cos, sin = pose[X], pose[Y], math.cos(pose[YAW]), math.sin(pose[YAW])
    end_x, end_y, turn = advance((0.0, 0.0, 0.0), arc)
    motion = (end_x, end_y, math.cos(turn), math.sin(turn), math.tan(abs(turn) / 4) / 2)
    boxes, wakes_at = _swept_boxes(body, motion), np.zeros(len(contacts), np.int64)
    for feature in range(len(contacts)):
        row = int(contacts[feature, ROW])
        contacts[feature, GAP], contacts[feature, ROW] = cap, 0.0
        if row:
            _note(contacts, feature, body, row, _shape(tree, row, x, y, cos, sin), tree[row, RADIUS], motion)
    row, within = 0, cap + body[SIZE, ROUNDING] + point_travel(body, arc)
    while row < len(tree):
        jump, radius, shape = int(tree[row, JUMP]), tree[row, RADIUS], _shape(tree, row, x, y, cos, sin)
        if not jump:
            u, v = (shape[X0] + shape[X1]) / 2, (shape[Y0] + shape[Y1]) / 2
            wide, tall = abs(shape[X0] - u) + radius, abs(shape[Y0] - v) + radius
        elif box_is_beyond(tree, row, body, x, y, cos, sin, within):
            row += jump
            continue
        else:
            u, v = shape[MID_X], shape[MID_Y]
            half_x, half_y = tree[row, HALF_X], tree[row, HALF_Y]
            wide, tall = abs(cos) * half_x + abs(sin) * half_y, abs(sin) * half_x + abs(cos) * half_y
        step = max(jump, 1)
        for feature in range(len(contacts)):
            if wakes_at[feature] > row:
                continue
            apart = box_gap_squared(
                u - boxes[MID_X, feature],
                v - boxes[MID_Y, feature],
                wide + boxes[HALF_X, feature],
                tall + boxes[HALF_Y, feature],
            )
            if apart > contacts[feature, GAP] ** 2:
                wakes_at[feature] = row + jump
            elif jump:
                step = 1
            elif row != contacts[feature, ROW]:
                _note(contacts, feature, body, row, shape, radius, motion)
        row += step
