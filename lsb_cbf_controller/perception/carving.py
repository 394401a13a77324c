"""The robot stands where it stands: whatever a map draws under its body is not there.

Cutting the body out of a wall would leave it in a notch. So the surface that overlaps it is also set back, by the depth
of the overlap and for a few reaches around, keeping its thickness. The lidar puts the real one back.
"""

from __future__ import annotations

import itertools
import math

import numpy as np
import shapely
from shapely.affinity import translate

from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.grid import FREE, OCCUPIED
from lsb_cbf_controller.geometry.pose import Array, Pair, Pose
from lsb_cbf_controller.geometry.raster import cells_under, squares
from lsb_cbf_controller.geometry.world import World

AROUND = 4.0
"""Reaches within which the surface is set back."""
_GAP = 0.04
"""Reaches of room that the body is given."""
_MOST_COVERED = 0.4
"""When a map covers more than this share of the body, it is the pose that is wrong."""


def standing_room(footprint: Footprint, pose: Pose) -> shapely.Polygon:
    """The body at a pose, and the least room to move off in."""
    return shapely.Polygon(pose.transform(footprint.outline)).buffer(_GAP * footprint.reach, join_style="mitre")


def carved(world: World, footprint: Footprint, pose: Pose) -> World:
    """The map with room for a body at a pose; itself if it has room, or if the pose cannot be believed."""
    body, around = standing_room(footprint, pose), shapely.Point(pose.xy).buffer(AROUND * footprint.reach)
    parts = shapely.get_parts(_solid(world, around.buffer(footprint.reach)))
    touched = shapely.union_all(parts[shapely.intersects(parts, body)])
    overlap = touched.intersection(body)
    if not 0 < overlap.area <= _MOST_COVERED * body.area:
        return world
    shift = _shift_to_free(touched, body, pose.yaw, footprint.reach / 2)
    removed = touched.intersection(around).difference(translate(touched, *shift))
    added = translate(touched.intersection(around), *shift).difference(touched).difference(body)
    return _edited(world, removed.union(overlap), added)


def _shift_to_free(solid: shapely.Geometry, body: shapely.Polygon, yaw: float, most: float) -> Pair:
    """The shortest shift that takes a solid off the body, or none if it would be over `most`."""
    solid = solid.intersection(body.buffer(most))
    shapely.prepare(solid)
    bearings = yaw + np.linspace(0, math.tau, 16, endpoint=False)
    for distance in np.linspace(0, most, 41)[1:].tolist():
        for bearing in bearings.tolist():
            dx, dy = distance * math.cos(bearing), distance * math.sin(bearing)
            if not solid.intersects(translate(body, -dx, -dy)):
                return dx, dy
    return 0.0, 0.0


def _solid(world: World, window: shapely.Polygon) -> shapely.Geometry:
    """What the map draws in a window. Unknown cells are not drawn."""
    if (grid := world.grid) is not None:
        rows, columns = cells_under(grid, window.envelope)
        drawn = grid.cells[rows, columns] > FREE
        return shapely.union_all(squares(grid, rows[drawn], columns[drawn]))
    shapes = [*map(shapely.Polygon, world.polygons), *_discs(world.circles)]
    return shapely.union_all([shape for shape in shapes if shape.intersects(window)]).intersection(window)


def _discs(circles: Array) -> list[shapely.Polygon]:
    return [shapely.Point(x, y).buffer(1.01 * radius) for x, y, radius in circles.tolist()]


def _edited(world: World, removed: shapely.Geometry, added: shapely.Geometry) -> World:
    if (grid := world.grid) is not None:
        cells = grid.cells.copy()
        cells[cells_under(grid, added)] = OCCUPIED
        cells[cells_under(grid, removed)] = FREE
        return World.of_grid(grid._replace(cells=cells))
    discs = _discs(world.circles)
    is_cut = np.array([disc.intersects(removed) for disc in discs], bool)
    shapes = [*map(shapely.Polygon, world.polygons), *itertools.compress(discs, is_cut)]
    solid = shapely.union_all(shapes).difference(removed).union(added)
    return World.of_area(world.extent, solid, world.circles[~is_cut])
