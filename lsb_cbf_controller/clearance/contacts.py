"""Kernels for the nearest obstacle of every feature of a body along an arc. They serve smoothing, not safety.

Feature 2k is the first corner of the body's edge k, which meets obstacles' edges. Feature 2k + 1 is that edge, which
meets their corners. Each feature skips the parts of the tree that are further from it than what it has already met.
"""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.clearance.body import FIRST_EDGE, box_is_beyond
from lsb_cbf_controller.clearance.sweep import Segment, chord_gap
from lsb_cbf_controller.geometry.planar import Triple, advance, box_gap_squared, into, length
from lsb_cbf_controller.geometry.pose import Array
from lsb_cbf_controller.geometry.tree import JUMP, RADIUS
from lsb_cbf_controller.jit import kernel

GAP, AWAY, POINT, SHARE, ROW, CONTACT_COLUMNS = 0, 1, 3, 5, 6, 7
"""A lower bound on a feature's clearance, the direction in which that grows, the body's point (both in the body's
frame), the share of the arc at which it holds, and the obstacle's row in the tree."""

Contact = tuple[float, float, float, float, float, float]
Motion = tuple[float, float, float, float, float]
"""An arc's end as x, y, cos and sin in its start's frame, and its sagitta as a share of its chord."""


@kernel
def _moved(motion: Motion, x: float, y: float) -> tuple[float, float]:
    u, v = into(x, y, motion[2], -motion[3])
    return motion[0] + u, motion[1] + v


@kernel
def _swept_boxes(body: Array, motion: Motion) -> Array:
    """Centres and half sizes (4, features) of boxes that hold each feature all along the arc."""
    boxes = np.empty((4, 2 * (len(body) - FIRST_EDGE)))
    for feature in range(boxes.shape[1]):
        k, last = FIRST_EDGE + feature // 2, 2 * (feature % 2)
        ax, ay, bx, by = body[k, 0], body[k, 1], body[k, last], body[k, last + 1]
        (cx, cy), (dx, dy) = _moved(motion, ax, ay), _moved(motion, bx, by)
        slack = body[1, 1] + motion[4] * max(length(cx - ax, cy - ay), length(dx - bx, dy - by))
        for axis, ends in enumerate(((ax, bx, cx, dx), (ay, by, cy, dy))):
            boxes[axis, feature] = (max(ends) + min(ends)) / 2
            boxes[axis + 2, feature] = (max(ends) - min(ends)) / 2 + slack
    return boxes


@kernel
def _meet(edge: Segment, is_edge: bool, shape: Segment, motion: Motion, cap: float) -> Contact:
    """How near a feature of a body's edge comes to a shape, up to `cap`."""
    x, y, cos, sin, bulge = motion
    if is_edge:
        ax, ay = shape[0], shape[1]
        ex, ey = into(ax - x, ay - y, cos, sin)
        gap, u, v, share = chord_gap((ax, ay, ex, ey), edge, bulge, cap)
        return gap, -u, -v, ax + share * (ex - ax), ay + share * (ey - ay), share
    gap, u, v, share = chord_gap((edge[0], edge[1], *_moved(motion, edge[0], edge[1])), shape, bulge, cap)
    return gap, *into(u, v, 1 + share * (cos - 1), share * sin), edge[0], edge[1], share


@kernel
def _shape(tree: Array, row: int, x: float, y: float, cos: float, sin: float) -> Segment:
    return *into(tree[row, 0] - x, tree[row, 1] - y, cos, sin), *into(tree[row, 2] - x, tree[row, 3] - y, cos, sin)


@kernel
def _note(contacts: Array, feature: int, body: Array, row: int, shape: Segment, radius: float, motion: Motion) -> None:
    """Keep a shape as the feature's contact, if it is the nearest so far."""
    k, grown = FIRST_EDGE + feature // 2, radius + body[1, 1]
    limit, edge = contacts[feature, GAP] + grown, (body[k, 0], body[k, 1], body[k, 2], body[k, 3])
    contact = _meet(edge, feature % 2 == 1, shape, motion, limit)
    if contact[GAP] < limit and (feature % 2 or not radius):
        for column, value in enumerate((contact[GAP] - grown, *contact[1:], float(row))):
            contacts[feature, column] = value


@kernel
def find_contacts(
    tree: Array, body: Array, pose: Triple, forward: float, turn: float, cap: float, contacts: Array
) -> None:
    """Fill `contacts` (features, CONTACT_COLUMNS), up to `cap`, for an arc of under half a turn that starts free.

    It holds zeros, or the contacts of another arc in this tree. Those of a near one make the search quick.
    """
    x, y, cos, sin = pose[0], pose[1], math.cos(pose[2]), math.sin(pose[2])
    end_x, end_y, _ = advance((0.0, 0.0, 0.0), forward, turn)
    motion = (end_x, end_y, math.cos(turn), math.sin(turn), math.tan(abs(turn) / 4) / 2)
    boxes, wakes_at = _swept_boxes(body, motion), np.zeros(len(contacts), np.int64)
    for feature in range(len(contacts)):
        row = int(contacts[feature, ROW])
        contacts[feature, GAP], contacts[feature, ROW] = cap, 0.0
        if row:
            _note(contacts, feature, body, row, _shape(tree, row, x, y, cos, sin), tree[row, RADIUS], motion)
    row, within = 0, cap + body[1, 1] + abs(forward) + body[1, 0] * abs(turn)
    while row < len(tree):
        jump, radius, shape = int(tree[row, JUMP]), tree[row, RADIUS], _shape(tree, row, x, y, cos, sin)
        if not jump:
            u, v = (shape[0] + shape[2]) / 2, (shape[1] + shape[3]) / 2
            wide, tall = abs(shape[0] - u) + radius, abs(shape[1] - v) + radius
        elif box_is_beyond(tree, row, body, x, y, cos, sin, within):
            row += jump
            continue
        else:
            u, v, half_x, half_y = shape[0], shape[1], tree[row, 2], tree[row, 3]
            wide, tall = abs(cos) * half_x + abs(sin) * half_y, abs(sin) * half_x + abs(cos) * half_y
        step = max(jump, 1)
        for feature in range(len(contacts)):
            if wakes_at[feature] > row:
                continue
            apart = box_gap_squared(
                u - boxes[0, feature], v - boxes[1, feature], wide + boxes[2, feature], tall + boxes[3, feature]
            )
            if apart > contacts[feature, GAP] ** 2:
                wakes_at[feature] = row + jump
            elif jump:
                step = 1
            elif row != contacts[feature, ROW]:
                _note(contacts, feature, body, row, shape, radius, motion)
        row += step
