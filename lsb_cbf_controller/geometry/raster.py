"""Between a grid's cells and Shapely's areas."""

from __future__ import annotations

import math

import numpy as np
import shapely
from numpy.typing import NDArray

from lsb_cbf_controller.geometry.grid import FREE, Grid

Indices = NDArray[np.intp]


def drawn_area(grid: Grid, window: shapely.Geometry) -> shapely.Geometry:
    """The occupied cells within the grid's own box around a window."""
    rows, columns = _box_around(grid, shapely.transform(window, grid.in_cells))
    is_drawn = np.pad(grid.cells[rows, columns] > FREE, ((0, 0), (1, 1)))
    row, change = np.nonzero(is_drawn[:, 1:] != is_drawn[:, :-1])
    row, change = row[::2] + rows.start, change + columns.start
    runs = shapely.union_all(shapely.box(change[::2], row, change[1::2], row + 1))
    return shapely.transform(runs.simplify(0), lambda corners: grid.origin.transform(corners * grid.resolution))


def cells_under(grid: Grid, area: shapely.Geometry) -> tuple[Indices, Indices]:
    """The rows and columns of the cells that an area overlaps by more than a sliver."""
    inner = shapely.transform(area, grid.in_cells).buffer(-0.01)
    if inner.is_empty:
        return np.empty(0, np.intp), np.empty(0, np.intp)
    rows, columns = np.mgrid[_box_around(grid, inner)].reshape(2, -1)
    shapely.prepare(inner)
    under = shapely.intersects(inner, shapely.box(columns, rows, columns + 1, rows + 1))
    return rows[under], columns[under]


def _box_around(grid: Grid, in_cells: shapely.Geometry) -> tuple[slice, slice]:
    """The rows and the columns that an area reaches into. They are empty for one that is off the grid."""
    left, bottom, right, top = (math.floor(bound) for bound in in_cells.bounds)
    height, width = grid.cells.shape
    return slice(*np.clip((bottom, top + 1), 0, height)), slice(*np.clip((left, right + 1), 0, width))
