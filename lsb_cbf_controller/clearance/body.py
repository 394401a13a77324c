"""Kernels for the exact clearance of a body at a pose. `body` is `Footprint.packed`."""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.clearance.points import FARTHEST, wall_side
from lsb_cbf_controller.geometry.planar import Triple, box_gap_squared, crosses, foot, into, length, nearest_ends
from lsb_cbf_controller.geometry.pose import Array
from lsb_cbf_controller.geometry.tree import JUMP, RADIUS
from lsb_cbf_controller.jit import kernel

FIRST_EDGE = 2

Contact = tuple[float, float, float, float]
"""A clearance, and its derivatives by x, y and yaw."""


@kernel
def box_is_beyond(tree: Array, row: int, body: Array, x: float, y: float, cos: float, sin: float, gap: float) -> bool:
    """Whether all in a box of the tree is surely more than `gap` from the body's vertices and edges."""
    dx, dy, half_x, half_y = tree[row, 0] - x, tree[row, 1] - y, tree[row, 2], tree[row, 3]
    if box_gap_squared(dx, dy, half_x, half_y) > (gap + body[1, 0]) ** 2:
        return True
    u, v = into(dx, dy, cos, sin)
    wide, tall = abs(cos) * half_x + abs(sin) * half_y, abs(sin) * half_x + abs(cos) * half_y
    return box_gap_squared(u - body[0, 0], v - body[0, 1], body[0, 2] + wide, body[0, 3] + tall) > gap * gap


@kernel
def shape_is_beyond(body: Array, ax: float, ay: float, bx: float, by: float, gap: float) -> bool:
    """The same for a segment in the body's frame."""
    u, v = (ax + bx) / 2 - body[0, 0], (ay + by) / 2 - body[0, 1]
    return box_gap_squared(u, v, body[0, 2] + abs(bx - ax) / 2, body[0, 3] + abs(by - ay) / 2) > gap * gap


@kernel
def _contact(gap: float, px: float, py: float, ux: float, uy: float) -> Contact:
    """The contact at the body's point p, whose clearance grows along u."""
    size = max(length(ux, uy), 1e-300)
    return gap, ux / size, uy / size, (px * uy - py * ux) / size


@kernel
def corner_contact(body: Array, x: float, y: float, radius: float) -> Contact:
    """Clearance to an obstacle's corner or centre, in the body's frame: negative when it is under the body."""
    best, best_u, best_v, side = math.inf, 0.0, 0.0, 1.0
    for edge in range(FIRST_EDGE, len(body)):
        cx, cy, dx, dy = body[edge, 0], body[edge, 1], body[edge, 2], body[edge, 3]
        u, v, _ = foot(x, y, cx, cy, dx, dy)
        if u * u + v * v < best:
            best, best_u, best_v = u * u + v * v, u, v
        if (cy > y) != (dy > y) and x < cx + (y - cy) * (dx - cx) / (dy - cy):
            side = -side
    return _contact(side * math.sqrt(best) - radius, x - best_u, y - best_v, -side * best_u, -side * best_v)


@kernel
def _edge_contact(body: Array, ax: float, ay: float, bx: float, by: float, best: Contact) -> Contact:
    """`best`, or the body's contact with an obstacle's edge if that is nearer. The edge is in the body's frame."""
    ex, ey = bx - ax, by - ay
    for edge in range(FIRST_EDGE, len(body)):
        cx, cy, dx, dy = body[edge, 0], body[edge, 1], body[edge, 2], body[edge, 3]
        # How far each end lies to the left of the obstacle's line, times that edge's length.
        first, second = ex * (cy - ay) - ey * (cx - ax), ex * (dy - ay) - ey * (dx - ax)
        if first * second < 0 and crosses(ax, ay, bx, by, cx, cy, dx, dy):
            u, v, share = nearest_ends(cx, cy, dx, dy, ax, ay, bx, by)
            if -length(u, v) < best[0]:
                best = _contact(-length(u, v), cx + share * (dx - cx), cy + share * (dy - cy), -u, -v)
        elif best[0] > 0 and first * first < best[0] * best[0] * (ex * ex + ey * ey):
            u, v, _ = foot(cx, cy, ax, ay, bx, by)
            if u * u + v * v < best[0] * best[0]:
                best = _contact(length(u, v), cx, cy, u, v)
    return best


@kernel
def nearest(tree: Array, body: Array, pose: Triple, cap: float) -> Contact:
    """Clearance up to `cap`, for a body that is known not to lie wholly inside a polygon."""
    return nearest_above(tree, body, pose, -math.inf, cap)


@kernel
def nearest_above(tree: Array, body: Array, pose: Triple, need: float, cap: float) -> Contact:
    """The same, but it settles for the first contact that is below `need`."""
    x, y, cos, sin = pose[0], pose[1], math.cos(pose[2]), math.sin(pose[2])
    best, row = (cap + body[1, 1], 0.0, 0.0, 0.0), 0
    while row < len(tree) and best[0] - body[1, 1] >= need:
        gap = max(best[0], 0.0)
        if not tree[row, JUMP]:
            ax, ay = into(tree[row, 0] - x, tree[row, 1] - y, cos, sin)
            bx, by = into(tree[row, 2] - x, tree[row, 3] - y, cos, sin)
            radius = tree[row, RADIUS]
            # Edges form rings, so every corner is the first end of some edge.
            if not shape_is_beyond(body, ax, ay, ax, ay, gap + radius):
                contact = corner_contact(body, ax, ay, radius)
                if contact[0] < best[0]:
                    best = contact
            if not radius and not shape_is_beyond(body, ax, ay, bx, by, gap):
                best = _edge_contact(body, ax, ay, bx, by, best)
        elif box_is_beyond(tree, row, body, x, y, cos, sin, gap):
            row += int(tree[row, JUMP]) - 1
        row += 1
    by_x, by_y = into(best[1], best[2], cos, -sin)
    return best[0] - body[1, 1], by_x, by_y, best[3]


@kernel
def signed(tree: Array, body: Array, pose: Triple) -> Contact:
    """Clearance at any pose. In contact it is minus the depth of the deepest corner of either side."""
    cap = (body[1, 0] + body[1, 1]) / 2
    best = nearest(tree, body, pose, cap)
    while best[0] > cap * 0.999:
        cap *= 4
        if cap > FARTHEST:
            return math.inf, 0.0, 0.0, 0.0
        best = nearest(tree, body, pose, cap)
    cos, sin = math.cos(pose[2]), math.sin(pose[2])
    for vertex in range(FIRST_EDGE, len(body)):
        px, py = into(body[vertex, 0], body[vertex, 1], cos, -sin)
        gap, u, v = wall_side(tree, pose[0] + px, pose[1] + py, cap)
        if gap < 0 and gap - body[1, 1] < best[0]:
            best = _contact(gap - body[1, 1], px, py, -u, -v)
        if best[0] > 0:  # No edge crosses the outline, so one free vertex speaks for all.
            break
    return best


@kernel
def signed_batch(tree: Array, body: Array, poses: Array) -> Array:
    """`signed` at poses (n, 3), as rows (n, 4). A pose that is not finite gives NaN."""
    rows = np.full((len(poses), 4), np.nan)
    for k in range(len(poses)):
        if abs(poses[k, 0]) + abs(poses[k, 1]) + abs(poses[k, 2]) < FARTHEST:
            rows[k, 0], rows[k, 1], rows[k, 2], rows[k, 3] = signed(tree, body, (poses[k, 0], poses[k, 1], poses[k, 2]))
    return rows
