"""Kernels for the distance from a point to the obstacles of a tree."""

from __future__ import annotations

import math

from lsb_cbf_controller.geometry.planar import box_gap_squared, foot, into, length
from lsb_cbf_controller.geometry.pose import Array, Triple
from lsb_cbf_controller.geometry.tree import HALF_X, HALF_Y, JUMP, MID_X, MID_Y, RADIUS, X0, X1, Y0, Y1
from lsb_cbf_controller.jit import kernel

FARTHEST = 1e9
"""Metres. A search that has widened to this has seen every obstacle."""
_TIE = 1e-9
"""Distances that differ by less than this share are taken to be to the same corner."""


@kernel
def point_gap(tree: Array, x: float, y: float, cap: float) -> float:
    """Distance to the nearest edge or circle, or `cap` if that is less. Negative only inside a circle."""
    best, row = cap, 0
    while row < len(tree) and best > 0:
        if not tree[row, JUMP]:
            u, v, _ = foot(x, y, tree[row, X0], tree[row, Y0], tree[row, X1], tree[row, Y1])
            best = min(best, length(u, v) - tree[row, RADIUS])
        elif (
            box_gap_squared(x - tree[row, MID_X], y - tree[row, MID_Y], tree[row, HALF_X], tree[row, HALF_Y])
            > best * best
        ):
            row += int(tree[row, JUMP]) - 1
        row += 1
    return best


@kernel
def wall_side(tree: Array, x: float, y: float, guess: float) -> Triple:
    """Distance to the nearest edge, negative on its solid side, and the vector from that edge to the point.

    `guess` is where the search begins. It widens until it finds an edge.
    """
    while guess < FARTHEST:
        best, side, best_u, best_v, row = guess * guess, 0.0, 0.0, 0.0, 0
        found = False
        while row < len(tree):
            if tree[row, JUMP]:
                gap = box_gap_squared(x - tree[row, MID_X], y - tree[row, MID_Y], tree[row, HALF_X], tree[row, HALF_Y])
                if tree[row, RADIUS] or gap > best * 1.001 + 1e-15:
                    row += int(tree[row, JUMP]) - 1
            elif not tree[row, RADIUS]:
                u, v, _ = foot(x, y, tree[row, X0], tree[row, Y0], tree[row, X1], tree[row, Y1])
                if u * u + v * v <= best * (1 + _TIE):
                    ex, ey = tree[row, X1] - tree[row, X0], tree[row, Y1] - tree[row, Y0]
                    left = (ex * v - ey * u) / length(ex, ey)
                    # Of the edges that meet at the nearest corner, the one that faces the point most squarely decides.
                    if u * u + v * v < best * (1 - _TIE) or not found or abs(left) > abs(side):
                        best, side, best_u, best_v, found = u * u + v * v, left, u, v, True
            row += 1
        if found:
            return math.copysign(math.sqrt(best), side), best_u, best_v
        guess *= 4
    return math.inf, 0.0, 0.0


@kernel
def ray(tree: Array, x: float, y: float, bearing: float, cap: float) -> float:
    """How far a ray goes before it meets an edge or a circle, or `cap` if that is less."""
    cos, sin, best, row = math.cos(bearing), math.sin(bearing), cap, 0
    while row < len(tree):
        ahead, aside = into(tree[row, X0] - x, tree[row, Y0] - y, cos, sin)
        radius = tree[row, RADIUS]
        if tree[row, JUMP]:
            deep = abs(cos) * tree[row, HALF_X] + abs(sin) * tree[row, HALF_Y]
            wide = abs(sin) * tree[row, HALF_X] + abs(cos) * tree[row, HALF_Y]
            if abs(aside) > wide + 1e-9 or ahead + deep < 0 or ahead - deep > best:
                row += int(tree[row, JUMP]) - 1
        elif radius:
            if abs(aside) <= radius and ahead > 0:
                best = min(best, max(ahead - math.sqrt(radius * radius - aside * aside), 0.0))
        else:
            end_ahead, end_aside = into(tree[row, X1] - x, tree[row, Y1] - y, cos, sin)
            if aside * end_aside <= 0 and aside != end_aside:
                hit = ahead + (end_ahead - ahead) * aside / (aside - end_aside)
                if 0 <= hit < best:
                    best = hit
        row += 1
    return best


@kernel
def shapes_near(tree: Array, x: float, y: float, radius: float) -> int:
    """How many rows of the tree a search within `radius` of a point reads: a measure of what it costs."""
    count, row = 0, 0
    while row < len(tree):
        if (
            box_gap_squared(x - tree[row, MID_X], y - tree[row, MID_Y], tree[row, HALF_X], tree[row, HALF_Y])
            > radius * radius
        ):
            row += max(int(tree[row, JUMP]) - 1, 0)
        count, row = count + 1, row + 1
    return count


@kernel
def shape_is_near(tree: Array, row: int, x: float, y: float, within: float) -> bool:
    """Whether one edge or circle is within a distance of a point."""
    u, v, _ = foot(x, y, tree[row, X0], tree[row, Y0], tree[row, X1], tree[row, Y1])
    return bool(u * u + v * v < (within + tree[row, RADIUS]) ** 2)


@kernel
def row_near(tree: Array, x: float, y: float, within: float) -> int:
    """The first of which that holds, or -1."""
    row = 0
    while row < len(tree):
        if not tree[row, JUMP]:
            if shape_is_near(tree, row, x, y, within):
                return row
        elif (
            box_gap_squared(x - tree[row, MID_X], y - tree[row, MID_Y], tree[row, HALF_X], tree[row, HALF_Y])
            > within**2
        ):
            row += int(tree[row, JUMP]) - 1
        row += 1
    return -1


@kernel
def is_near(tree: Array, x: float, y: float, within: float) -> bool:
    """Whether it holds of any."""
    return row_near(tree, x, y, within) >= 0
