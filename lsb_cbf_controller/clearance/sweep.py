"""Kernels for clearance over a whole arc, in continuous time.

Two polygons that start apart are nearest where a corner of one meets an edge of the other. While the body
follows an arc, each of its corners follows a circular arc in the world, and each obstacle corner follows
one in the body's frame. Such an arc stays within its sagitta, chord * tan(turn / 4) / 2, of its chord. So
the least chord-to-edge distance, less the sagitta, bounds the clearance from below. The bound is exact on a
straight line, and halving the arc quarters its slack.
"""

from __future__ import annotations

import math

from lsb_cbf_controller.clearance.body import VALUE, box_is_beyond, nearest, point_travel, shape_is_beyond
from lsb_cbf_controller.geometry.footprint import FIRST_EDGE, ROUNDING, SIZE
from lsb_cbf_controller.geometry.planar import crosses, foot, into, length, nearest_ends
from lsb_cbf_controller.geometry.pose import TURN, YAW, Array, Triple, X, Y
from lsb_cbf_controller.geometry.tree import JUMP, RADIUS, X0, X1, Y0, Y1
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.robot.arcs import advance, scaled

_LONGEST_TURN = 0.5
_SHORTEST_TURN = 1e-4
"""Radians. A piece this straight is judged by its bound alone."""

Segment = tuple[float, float, float, float]


@kernel
def chord_gap(chord: Segment, edge: Segment, bulge: float, cap: float) -> tuple[float, float, float, float]:
    """A lower bound on the distance between an edge and the arc over a chord, or `cap` if that is less.

    With it come the unit vector from the edge to the chord, and how far along the chord it lands.
    """
    ax, ay, bx, by = chord
    cx, cy, dx, dy = edge
    size = length(bx - ax, by - ay)
    u, v, _ = foot((ax + bx) / 2, (ay + by) / 2, cx, cy, dx, dy)
    if u * u + v * v > (max(cap, 0.0) + size * (0.5 + bulge)) ** 2:
        return cap, 0.0, 0.0, 0.0
    if crosses(ax, ay, bx, by, cx, cy, dx, dy):
        return -size * bulge, 0.0, 0.0, 0.5
    u, v, share = nearest_ends(ax, ay, bx, by, cx, cy, dx, dy)
    gap = max(length(u, v), 1e-300)
    return gap - size * bulge, u / gap, v / gap, share


@kernel
def sweep(tree: Array, body: Array, pose: Triple, arc: Triple, cap: float) -> float:
    """A lower bound, up to `cap`, on the clearance along an arc of under half a turn that starts free."""
    x, y, cos, sin = pose[X], pose[Y], math.cos(pose[YAW]), math.sin(pose[YAW])
    end_x, end_y, turn = advance((0.0, 0.0, 0.0), arc)
    turn_cos, turn_sin, bulge = math.cos(turn), math.sin(turn), math.tan(abs(turn) / 4) / 2
    travel, rounding = point_travel(body, arc), body[SIZE, ROUNDING]
    best, row = cap, 0
    while row < len(tree) and best > 0:
        within = best + rounding + travel
        if tree[row, JUMP]:
            row += int(tree[row, JUMP]) if box_is_beyond(tree, row, body, x, y, cos, sin, within) else 1
            continue
        ax, ay = into(tree[row, X0] - x, tree[row, Y0] - y, cos, sin)
        bx, by = into(tree[row, X1] - x, tree[row, Y1] - y, cos, sin)
        grown, is_edge = tree[row, RADIUS] + rounding, tree[row, RADIUS] == 0
        row += 1
        ex, ey = into(ax - end_x, ay - end_y, turn_cos, turn_sin)
        corner_near = not shape_is_beyond(
            body, ax, ay, ex, ey, within - travel + grown + bulge * length(ex - ax, ey - ay)
        )
        edge_near = is_edge and not shape_is_beyond(body, ax, ay, bx, by, within)
        for k in range(FIRST_EDGE, len(body) if corner_near or edge_near else 0):
            cx, cy = body[k, X0], body[k, Y0]
            if edge_near:
                fx, fy = into(cx, cy, turn_cos, -turn_sin)
                gap = chord_gap((cx, cy, end_x + fx, end_y + fy), (ax, ay, bx, by), bulge, best + grown)[VALUE]
                if gap < best + grown:
                    best = min(best, gap - grown)
            if corner_near:
                gap = chord_gap((ax, ay, ex, ey), (cx, cy, body[k, X1], body[k, Y1]), bulge, best + grown)[VALUE]
                if gap < best + grown:
                    best = min(best, gap - grown)
    return best


@kernel
def arc_is_clear(tree: Array, body: Array, pose: Triple, arc: Triple, floor: float) -> bool:
    """Whether an arc that starts free keeps a clearance of `floor`, which is above 0, at every moment."""
    turn = arc[TURN]
    if not point_travel(body, arc) + abs(turn) < math.inf:
        return False
    longest = min(1.0, _LONGEST_TURN / abs(turn))
    done, share = 0.0, longest
    while done < 1:
        share = min(share, 1 - done)
        start = advance(pose, scaled(arc, done))
        if sweep(tree, body, start, scaled(arc, share), floor) >= floor:
            done, share = done + share, min(2 * share, longest)
            continue
        share /= 2
        if abs(turn) * share < _SHORTEST_TURN:
            return False
        if nearest(tree, body, advance(start, scaled(arc, share)), 2 * floor)[VALUE] < floor:
            return False
    return True
