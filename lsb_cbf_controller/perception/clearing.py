"""Unknown cells of a map that the robot has since found to be free."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from lsb_cbf_controller.geometry.grid import FREE, UNKNOWN
from lsb_cbf_controller.geometry.planar import into
from lsb_cbf_controller.geometry.pose import YAW, Array, Triple, X, Y
from lsb_cbf_controller.geometry.raster import cells_under
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.perception.beams import COS, FROM_X, FROM_Y, KIND, NOTHING, RANGE, SILENT, SIN

_SHORT_OF_THE_HIT = 1.5
"""Cells. The end of a beam frees nothing, as the surface may be in any cell near it."""
_SILENT_METRES = 3.0
"""How far a beam with no return frees cells."""


class Sightings(NamedTuple):
    """What the robot knows to be free. Nothing in it changes, so it can go to another thread."""

    sweeps: tuple[Array, ...]
    """The beams of some recent scans."""
    body: shapely.Polygon
    """Where it stands."""


def cleared(world: World, sightings: Sightings) -> World:
    """The map without the unknown cells that a beam has crossed or the body is on; itself if there are none."""
    if world.grid is None or not world.has_unknown:
        return world
    grid = world.grid._replace(cells=world.grid.cells.copy())
    rows, columns = cells_under(grid, sightings.body)
    is_unknown = grid.cells[rows, columns] == UNKNOWN
    grid.cells[rows[is_unknown], columns[is_unknown]] = FREE
    count = int(is_unknown.sum())
    count += sum(free_crossed(grid.cells, (*grid.origin,), grid.resolution, beams) for beams in sightings.sweeps)
    return World.of_grid(grid) if count else world


@kernel
def free_crossed(cells: NDArray[np.int8], origin: Triple, resolution: float, beams: Array) -> int:
    """Free the unknown cells along the beams, and count them. A beam frees nothing behind an occupied cell."""
    rows, columns = cells.shape
    grid_cos, grid_sin, count = math.cos(origin[YAW]), math.sin(origin[YAW]), 0
    for k in range(len(beams)):
        if beams[k, KIND] == NOTHING:
            continue
        x, y = into(beams[k, FROM_X] - origin[X], beams[k, FROM_Y] - origin[Y], grid_cos, grid_sin)
        cos, sin = into(beams[k, COS], beams[k, SIN], grid_cos, grid_sin)
        metres = min(beams[k, RANGE], _SILENT_METRES) if beams[k, KIND] == SILENT else beams[k, RANGE]
        for half_cells in range(int(2 * (metres / resolution - _SHORT_OF_THE_HIT))):
            column = math.floor(x / resolution + cos * half_cells / 2)
            row = math.floor(y / resolution + sin * half_cells / 2)
            if not (0 <= row < rows and 0 <= column < columns) or cells[row, column] > FREE:
                break
            count += cells[row, column] == UNKNOWN
            cells[row, column] = FREE
    return count
