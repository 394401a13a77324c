"""Bounds how far a bilinear field overstates the distance to a world's obstacles, by branch and bound.

Let d be that distance, and 0 inside an obstacle. Since d² - |x|² is a minimum of affine functions, it is concave. So on
a square of side s, d² ≥ B(d²) - s²/2 ≥ B(d)² - s²/2, where B interpolates between the corners. That gives

    d ≥ B(d) - min(s / √2, s² / 2m)        m: the least d at a corner

The field less B(d) is bilinear, so it is largest at a corner. Four exact distances therefore bound the whole square.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from lsb_cbf_controller.clearance.points import point_gap, wall_side
from lsb_cbf_controller.geometry.planar import length
from lsb_cbf_controller.geometry.pose import Array
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.jit import kernel

_ROUNDING = 1e-6
_BATCH = 200_000
_CORNERS = np.array([(0, 0), (0, 1), (1, 1), (1, 0)])


def overshoots(
    world: World, field: NDArray[np.float32], origin: Array, cell: float, enough: float, precision: float
) -> Array:
    """A bound in metres for each cell. It is within `precision` of the truth, or of `enough` if that is more."""
    columns, rows = np.subtract(field.shape, 1)
    nodes = origin + cell * np.indices(field.shape).reshape(2, -1).T
    exact = np.maximum(point_distances(world.tree, np.ascontiguousarray(nodes)), 0.0).reshape(field.shape)
    windows = [np.s_[i : i + columns, j : j + rows] for i, j in _CORNERS.tolist()]
    found, bounds = _on_squares(np.array([field[at] for at in windows]), np.array([exact[at] for at in windows]), cell)
    found, is_open = np.maximum(found, enough), bounds > np.maximum(found, enough) + precision
    pending = [(np.argwhere(is_open).astype(float), 1.0)]
    while pending:
        squares, side = pending.pop()
        if len(squares) > _BATCH:
            pending += [(half, side) for half in np.array_split(squares, 2)]
        elif len(squares):
            squares, side = (squares[:, None] + _CORNERS * side / 2).reshape(-1, 2), side / 2
            cells, corners = tuple(squares.astype(int).T), squares[:, None] + _CORNERS * side
            distances = point_distances(world.tree, origin + cell * corners.reshape(-1, 2)).reshape(-1, 4)
            values = _interpolated(field, squares.astype(int), corners)
            seen, bound = _on_squares(values.T, np.maximum(distances.T, 0.0), side * cell)
            np.maximum.at(found, cells, seen)
            pending.append((squares[bound > found[cells] + precision], side))
    return np.asarray(found + precision)


def _on_squares(values: Array, distances: Array, side: float) -> tuple[Array, Array]:
    """From the corners (4, ...): the overshoot that is found at one, and the most that there can be between them."""
    found = (values - distances).max(axis=0)
    return found, found + side**2 / (2 * np.maximum(distances.min(axis=0), side / math.sqrt(2)))


def _interpolated(field: NDArray[np.float32], cells: NDArray[np.int_], points: Array) -> Array:
    """The field (n, 4) at points (n, 4, 2) of cells (n, 2), all in units of a cell."""
    (i, j), (u, v) = cells.T[..., None], np.moveaxis(points - cells[:, None], -1, 0)
    left, right = (field[k, j] * (1 - v) + field[k, j + 1] * v for k in (i, i + 1))
    return np.asarray(left * (1 - u) + right * u)


@kernel
def point_distances(tree: Array, points: Array) -> Array:
    """Signed metres from points (n, 2) to a world's nearest obstacle. Quickest when each is near the one before."""
    distances, last, step = np.empty(len(points)), 0.0, 1.0
    for k in range(len(points)):
        x, y = points[k, 0], points[k, 1]
        if k:
            step = length(x - points[k - 1, 0], y - points[k - 1, 1]) + _ROUNDING
        # A distance changes by no more than the step. That bounds the search, and mostly settles the sign.
        gap = point_gap(tree, x, y, abs(last) + step if k else math.inf)
        distances[k] = last = gap if last > step else min(gap, wall_side(tree, x, y, abs(gap) + step)[0])
    return distances
