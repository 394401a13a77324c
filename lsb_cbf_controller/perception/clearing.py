"""Unknown cells of a map that the robot has since found to be free."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from lsb_cbf_controller.geometry.grid import FREE, UNKNOWN
from lsb_cbf_controller.geometry.planar import into, wrapped
from lsb_cbf_controller.geometry.pose import YAW, Array, Triple, X, Y
from lsb_cbf_controller.geometry.raster import cells_under
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.perception.beams import COS, FROM_X, FROM_Y, KIND, NOTHING, RANGE, SILENT, SIN

_SHORT_OF_THE_HIT = 1.5
"""Cells. The end of a beam frees nothing, as the surface may be in any cell near it."""
_SILENT_METRES = 3.0
"""How far a beam with no return frees cells."""
_WIDEST_GAP = math.radians(4.5)
"""Between beams that are closer than this it is free too, or far cells and dropouts would be left as specks."""
_SEAM = 50
"""The last fiftieth of a sweep is gone over first, so that the gap before its first beam is like any other."""
_STRIDE = 0.5
"""Cells between two samples, along a beam and across the beams."""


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
    """Free the unknown cells along the beams and between close ones, and count them."""
    grid_cos, grid_sin = math.cos(origin[YAW]), math.sin(origin[YAW])
    count, last_bearing, last_length = 0, 0.0, 0.0
    for k in range(-len(beams) // _SEAM, len(beams)):
        if beams[k, KIND] == NOTHING:
            continue
        x, y = into(beams[k, FROM_X] - origin[X], beams[k, FROM_Y] - origin[Y], grid_cos, grid_sin)
        x, y, bearing = x / resolution, y / resolution, math.atan2(beams[k, SIN], beams[k, COS]) - origin[YAW]
        metres = min(beams[k, RANGE], _SILENT_METRES) if beams[k, KIND] == SILENT else beams[k, RANGE]
        length = metres / resolution - _SHORT_OF_THE_HIT
        count += _free_along(cells, x, y, bearing, length)
        count += _free_beside(cells, x, y, bearing, wrapped(last_bearing - bearing), min(length, last_length))
        last_bearing, last_length = bearing, length
    return count


@kernel
def _free_beside(cells: NDArray[np.int8], x: float, y: float, bearing: float, gap: float, length: float) -> int:
    """The same for the wedge from a bearing to the beam that is `gap` radians on, if it is narrow."""
    count, rays = 0, math.ceil(abs(gap) * length / _STRIDE)
    for ray in range(1, rays if abs(gap) < _WIDEST_GAP else 0):
        count += _free_along(cells, x, y, bearing + gap * ray / rays, length)
    return count


@kernel
def _free_along(cells: NDArray[np.int8], x: float, y: float, bearing: float, length: float) -> int:
    """The same for one ray, in cells. It frees nothing behind an occupied cell."""
    (rows, columns), cos, sin, count = cells.shape, math.cos(bearing), math.sin(bearing), 0
    for step in range(int(length / _STRIDE)):
        row, column = math.floor(y + sin * step * _STRIDE), math.floor(x + cos * step * _STRIDE)
        if not (0 <= row < rows and 0 <= column < columns) or cells[row, column] > FREE:
            break
        count += cells[row, column] == UNKNOWN
        cells[row, column] = FREE
    return count
