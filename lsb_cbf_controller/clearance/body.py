"""Kernels for the exact clearance of a body at a pose. `body` is `Footprint.packed`."""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.clearance.points import FARTHEST, wall_side
from lsb_cbf_controller.geometry.footprint import BOX, FIRST_EDGE, LEVER, ROUNDING, SIZE
from lsb_cbf_controller.geometry.planar import box_gap_squared, crosses, foot, into, length, nearest_ends, put
from lsb_cbf_controller.geometry.pose import TURN, YAW, Array, Triple, X, Y
from lsb_cbf_controller.geometry.tree import HALF_X, HALF_Y, JUMP, MID_X, MID_Y, RADIUS, X0, X1, Y0, Y1
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.robot.arcs import pose_at, travel

Contact = tuple[float, float, float, float]
VALUE, BY_X, BY_Y, BY_YAW = range(4)
"""A contact is a clearance, and its derivatives."""


@kernel
def point_travel(body: Array, arc: Triple) -> float:
    """The farthest that a point of the body can go along an arc, and so the most that its clearance can change."""
    return float(travel(arc) + body[SIZE, LEVER] * abs(arc[TURN]))


@kernel
def box_is_beyond(tree: Array, row: int, body: Array, x: float, y: float, cos: float, sin: float, gap: float) -> bool:
    """Whether all in a box of the tree is surely more than `gap` from the body's vertices and edges."""
    dx, dy = tree[row, MID_X] - x, tree[row, MID_Y] - y
    half_x, half_y = tree[row, HALF_X], tree[row, HALF_Y]
    if box_gap_squared(dx, dy, half_x, half_y) > (gap + body[SIZE, LEVER]) ** 2:
        return True
    u, v = into(dx, dy, cos, sin)
    wide, tall = abs(cos) * half_x + abs(sin) * half_y, abs(sin) * half_x + abs(cos) * half_y
    return (
        box_gap_squared(u - body[BOX, MID_X], v - body[BOX, MID_Y], body[BOX, HALF_X] + wide, body[BOX, HALF_Y] + tall)
        > gap * gap
    )


@kernel
def shape_is_beyond(body: Array, ax: float, ay: float, bx: float, by: float, gap: float) -> bool:
    """The same for a segment in the body's frame."""
    u, v = (ax + bx) / 2 - body[BOX, MID_X], (ay + by) / 2 - body[BOX, MID_Y]
    return box_gap_squared(u, v, body[BOX, HALF_X] + abs(bx - ax) / 2, body[BOX, HALF_Y] + abs(by - ay) / 2) > gap * gap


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
        cx, cy, dx, dy = body[edge, X0], body[edge, Y0], body[edge, X1], body[edge, Y1]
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
        cx, cy, dx, dy = body[edge, X0], body[edge, Y0], body[edge, X1], body[edge, Y1]
        # How far each end lies to the left of the obstacle's line, times that edge's length.
        first, second = ex * (cy - ay) - ey * (cx - ax), ex * (dy - ay) - ey * (dx - ax)
        if first * second < 0 and crosses(ax, ay, bx, by, cx, cy, dx, dy):
            u, v, share = nearest_ends(cx, cy, dx, dy, ax, ay, bx, by)
            if -length(u, v) < best[VALUE]:
                best = _contact(-length(u, v), cx + share * (dx - cx), cy + share * (dy - cy), -u, -v)
        elif best[VALUE] > 0 and first * first < best[VALUE] * best[VALUE] * (ex * ex + ey * ey):
            u, v, _ = foot(cx, cy, ax, ay, bx, by)
            if u * u + v * v < best[VALUE] * best[VALUE]:
                best = _contact(length(u, v), cx, cy, u, v)
    return best


@kernel
def nearest(tree: Array, body: Array, pose: Triple, cap: float) -> Contact:
    """Clearance up to `cap`, for a body that is known not to lie wholly inside a polygon."""
    return nearest_above(tree, body, pose, -math.inf, cap)


@kernel
def nearest_above(tree: Array, body: Array, pose: Triple, need: float, cap: float) -> Contact:
    """The same, but it settles for the first contact that is below `need`."""
    x, y, cos, sin = pose[X], pose[Y], math.cos(pose[YAW]), math.sin(pose[YAW])
    best, row = (cap + body[SIZE, ROUNDING], 0.0, 0.0, 0.0), 0
    while row < len(tree) and best[VALUE] - body[SIZE, ROUNDING] >= need:
        gap = max(best[VALUE], 0.0)
        if not tree[row, JUMP]:
            ax, ay = into(tree[row, X0] - x, tree[row, Y0] - y, cos, sin)
            bx, by = into(tree[row, X1] - x, tree[row, Y1] - y, cos, sin)
            radius = tree[row, RADIUS]
            # Edges form rings, so every corner is the first end of some edge.
            if not shape_is_beyond(body, ax, ay, ax, ay, gap + radius):
                contact = corner_contact(body, ax, ay, radius)
                if contact[VALUE] < best[VALUE]:
                    best = contact
            if not radius and not shape_is_beyond(body, ax, ay, bx, by, gap):
                best = _edge_contact(body, ax, ay, bx, by, best)
        elif box_is_beyond(tree, row, body, x, y, cos, sin, gap):
            row += int(tree[row, JUMP]) - 1
        row += 1
    by_x, by_y = into(best[BY_X], best[BY_Y], cos, -sin)
    return best[VALUE] - body[SIZE, ROUNDING], by_x, by_y, best[BY_YAW]


@kernel
def signed(tree: Array, body: Array, pose: Triple) -> Contact:
    """Clearance at any pose. In contact it is minus the depth of the deepest corner of either side."""
    cap = (body[SIZE, LEVER] + body[SIZE, ROUNDING]) / 2
    best = nearest(tree, body, pose, cap)
    while best[VALUE] > cap * 0.999:
        cap *= 4
        if cap > FARTHEST:
            return math.inf, 0.0, 0.0, 0.0
        best = nearest(tree, body, pose, cap)
    cos, sin = math.cos(pose[YAW]), math.sin(pose[YAW])
    for vertex in range(FIRST_EDGE, len(body)):
        px, py = into(body[vertex, X0], body[vertex, Y0], cos, -sin)
        gap, u, v = wall_side(tree, pose[X] + px, pose[Y] + py, cap)
        if gap < 0 and gap - body[SIZE, ROUNDING] < best[VALUE]:
            best = _contact(gap - body[SIZE, ROUNDING], px, py, -u, -v)
        if best[VALUE] > 0:  # No edge crosses the outline, so one free vertex speaks for all.
            break
    return best


@kernel
def signed_batch(tree: Array, body: Array, poses: Array) -> Array:
    """`signed` at poses (n, 3), as rows (n, 4). A pose that is not finite gives NaN."""
    rows = np.full((len(poses), 4), np.nan)
    for k in range(len(poses)):
        x, y, yaw = pose_at(poses, k)
        if abs(x) + abs(y) + abs(yaw) < FARTHEST:
            put(rows, k, signed(tree, body, (x, y, yaw)))
    return rows


@kernel
def clearance_at(tree: Array, body: Array, pose: Triple, need: float, cap: float) -> float:
    """The clearance alone, of `nearest_above`."""
    return nearest_above(tree, body, pose, need, cap)[VALUE]
