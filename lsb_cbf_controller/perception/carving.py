"""The robot stands where it stands: whatever a map draws under its body is not there.

Cutting the body out of a wall would leave it in a notch. So the surface that overlaps it is also set back, by the depth
of the overlap and for a few reaches around, keeping its thickness. The lidar puts the real one back. A speck has no
surface to set back, and goes altogether.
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
from lsb_cbf_controller.geometry.raster import cells_under, drawn_area
from lsb_cbf_controller.geometry.world import World

AROUND = 4.0
"""Reaches within which the surface is set back."""
_GAP = 0.04
"""Reaches of room that the body is given."""
_SPECK = 0.25
"""Reaches. What lies under the body, and sticks out no further than this, is a speck."""
_MOST_COVERED = 0.4
"""When a map covers more than this share of the body, it is the pose that is wrong."""


def standing_room(footprint: Footprint, pose: Pose) -> shapely.Polygon:
    """The body at a pose, and the least room to move off in."""
    return shapely.Polygon(pose.transform(footprint.outline)).buffer(_GAP * footprint.reach, join_style="mitre")


def carved(world: World, footprint: Footprint, pose: Pose) -> World:
    """The map with room for a body at a pose; itself if it has room, or if the pose cannot be believed."""
    body, around = standing_room(footprint, pose), shapely.Point(pose.xy).buffer(AROUND * footprint.reach)
    parts = shapely.get_parts(_solid(world, around.buffer(footprint.reach)))
    touched = parts[shapely.intersects(parts, body)]
    if not 0 < sum(shapely.area(shapely.intersection(touched, body))) <= _MOST_COVERED * body.area:
        return world
    is_speck = shapely.within(touched, body.buffer(_SPECK * footprint.reach, join_style="mitre"))
    specks, surface = shapely.union_all(touched[is_speck]), shapely.union_all(touched[~is_speck])
    shift = shift_to_free(surface, body, pose.yaw, footprint.reach / 2)
    removed = surface.intersection(around).difference(translate(surface, *shift))
    added = translate(surface.intersection(around), *shift).difference(surface)
    return _edited(world, shapely.union_all([removed, specks]), added, body)


def shift_to_free(solid: shapely.Geometry, body: shapely.Polygon, yaw: float, most: float) -> Pair:
    """The shortest shift that takes a solid off the body, or none if it would be over `most`."""
    bearings = yaw + np.linspace(0, math.tau, 16, endpoint=False)
    directions, corners = np.column_stack([np.cos(bearings), np.sin(bearings)]), np.array(body.exterior.coords)
    shifts = (np.linspace(0, most, 41)[:, None, None] * directions).reshape(-1, 2)
    shapely.prepare(solid)
    dx, dy = shifts[np.argmin(shapely.intersects(solid, shapely.polygons(corners - shifts[:, None])))].tolist()
    return dx, dy


def _solid(world: World, window: shapely.Polygon) -> shapely.Geometry:
    """What the map draws in a window. Unknown cells are not drawn."""
    if world.grid is not None:
        return drawn_area(world.grid, window)
    shapes = [*map(shapely.Polygon, world.polygons), *_discs(world.circles)]
    return shapely.union_all([shape for shape in shapes if shape.intersects(window)]).intersection(window)


def _discs(circles: Array) -> list[shapely.Polygon]:
    return [shapely.Point(x, y).buffer(1.01 * radius) for x, y, radius in circles.tolist()]


def _edited(world: World, removed: shapely.Geometry, added: shapely.Geometry, body: shapely.Polygon) -> World:
    if (grid := world.grid) is not None:
        cells = grid.cells.copy()
        cells[cells_under(grid, added)] = OCCUPIED
        cells[cells_under(grid, removed)] = FREE
        cells[cells_under(grid, body)] = FREE
        return World.of_grid(grid._replace(cells=cells))
    discs, removed = _discs(world.circles), removed.buffer(1e-9, join_style="mitre")
    is_cut = np.array([disc.intersects(removed) or disc.intersects(body) for disc in discs], bool)
    shapes = [*map(shapely.Polygon, world.polygons), *itertools.compress(discs, is_cut)]
    solid = shapely.union_all(shapes).difference(removed).union(added).difference(body)
    return World.of_area(world.extent, solid, world.circles[~is_cut])
