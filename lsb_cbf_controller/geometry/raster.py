"""Between a grid's cells and Shapely's areas."""

from __future__ import annotations

import math

import numpy as np
import shapely
from numpy.typing import NDArray

from lsb_cbf_controller.geometry.grid import Grid

Indices = NDArray[np.intp]


def squares(grid: Grid, rows: Indices, columns: Indices) -> NDArray[np.object_]:
    """The cells as polygons."""
    boxes = shapely.box(columns, rows, columns + 1, rows + 1)
    return np.asarray(shapely.transform(boxes, lambda corners: grid.origin.transform(corners * grid.resolution)))


def cells_under(grid: Grid, area: shapely.Geometry) -> tuple[Indices, Indices]:
    """The rows and columns of the cells that an area overlaps by more than a sliver."""
    inner = shapely.transform(area, grid.in_cells).buffer(-0.01)
    if inner.is_empty:
        return np.empty(0, np.intp), np.empty(0, np.intp)
    left, bottom, right, top = (math.floor(bound) for bound in inner.bounds)
    height, width = grid.cells.shape
    rows, columns = (
        part.ravel()
        for part in np.meshgrid(
            np.arange(max(bottom, 0), min(top + 1, height)), np.arange(max(left, 0), min(right + 1, width))
        )
    )
    shapely.prepare(inner)
    under = shapely.intersects(inner, shapely.box(columns, rows, columns + 1, rows + 1))
    return rows[under], columns[under]
