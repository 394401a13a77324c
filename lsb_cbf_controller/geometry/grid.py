"""Occupancy grids, and the walls around their free cells."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsb_cbf_controller.geometry.pose import Array, Pose

FREE, OCCUPIED, UNKNOWN = 0, 100, -1


class Grid(NamedTuple):
    """`cells[row, column]` with row 0 at the bottom. `origin` is the outer corner of cell (0, 0)."""

    cells: NDArray[np.int8]
    resolution: float
    origin: Pose
    is_open: bool = False
    """Whether what lies off the grid is free."""

    def cell_at(self, x: float, y: float) -> int | None:
        """The cell's value, or None off the grid."""
        local = self.origin.inverse().compose(Pose(x, y))
        row, column = math.floor(local.y / self.resolution), math.floor(local.x / self.resolution)
        rows, columns = self.cells.shape
        return int(self.cells[row, column]) if 0 <= row < rows and 0 <= column < columns else None

    def values_at(self, points: Array) -> NDArray[np.int8]:
        """The value (n,) of the cell that each point (n, 2) is in. Off the grid it is unknown."""
        column, row = np.floor(self.in_cells(points)).astype(np.int64).T
        rows, columns = self.cells.shape
        is_on = (row >= 0) & (row < rows) & (column >= 0) & (column < columns)
        return np.where(is_on, self.cells[row * is_on, column * is_on], np.int8(UNKNOWN))

    def in_cells(self, points: Array) -> Array:
        """Points (n, 2) as a column and a row, with their fractions."""
        return self.origin.inverse().transform(points) / self.resolution

    def corners(self) -> Array:
        """The grid's outer corners (4, 2)."""
        rows, columns = self.cells.shape
        return self._placed(np.array([[0, 0], [columns, 0], [columns, rows], [0, rows]]))

    def walls(self) -> Array:
        """Straight runs (m, 4) of the boundary of the free cells, each with free space on its left."""
        free = np.pad(self.cells == FREE, 1, constant_values=self.is_open).view(np.int8)
        along_x = _runs(np.diff(free, axis=0))
        along_y = _runs(-np.diff(free, axis=1).T)[:, [1, 0, 3, 2]]
        return self._placed(np.vstack([along_x, along_y]).reshape(-1, 2)).reshape(-1, 4)

    def _placed(self, corners: NDArray[np.int64]) -> Array:
        # Element by element, so that walls which share a corner get the very same numbers for it.
        (u, v), cos, sin = corners.T * self.resolution, math.cos(self.origin.yaw), math.sin(self.origin.yaw)
        return np.column_stack([self.origin.x + (cos * u - sin * v), self.origin.y + (sin * u + cos * v)])


def _runs(sides: NDArray[np.int8]) -> NDArray[np.int64]:
    """Each run of +1 in a padded row as (start, row, end, row), and each run of -1 backwards."""
    row, change = np.nonzero(sides[:, 1:] != sides[:, :-1])
    side = sides[row, change + 1]
    first = np.nonzero(side)[0]
    start, end, forward = change[first], change[first + 1], side[first] > 0
    return np.column_stack([np.where(forward, start, end), row[first], np.where(forward, end, start), row[first]])
