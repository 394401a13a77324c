"""Outlines as triangles (n, 3, 3), since SDF has no solid that is both concave and can collide."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np
import shapely

from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.pose import Array
from lsb_cbf_controller.geometry.world import World

MAX_WALLS = 200_000
MAX_DISTANCE = 10_000.0
"""Metres from the origin. Meshes hold single precision, which resolves a millimetre there."""
SAG = 0.0005
"""Metres by which a circle's chords may fall short of it."""

_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("unused", "<u2")])
_STL_HEADER = 80


def walls(world: World, height: float) -> Array:
    """The boundary of free space, upright and facing into it."""
    count = len(world.edges) + sum(map(_chords, world.circles[:, 2]))
    if count > MAX_WALLS:
        raise InputError(f"it has {count:,} wall pieces, and Gazebo is given {MAX_WALLS:,} at most; crop or coarsen it")
    edges = np.vstack([world.edges, *(_clockwise_edges(circle[:2] + _rim(circle[2])) for circle in world.circles)])
    if (np.abs(edges) > MAX_DISTANCE).any():
        raise InputError(f"it reaches over {MAX_DISTANCE:g} m from its origin, too far for Gazebo; move the origin")
    return _sides(edges, 0.0, height)


def body(footprint: Footprint, bottom: float, top: float) -> Array:
    """The closed prism over the outline."""
    outline = _rim(footprint.radius) if footprint.radius else footprint.vertices
    parts = shapely.orient_polygons(shapely.get_parts(shapely.constrained_delaunay_triangles(shapely.Polygon(outline))))
    lid = shapely.get_coordinates(parts).reshape(-1, 4, 2)[:, :3]
    return np.vstack([_sides(_clockwise_edges(outline), bottom, top), _at(lid, top), _at(lid[:, ::-1], bottom)])


def write_stl(path: Path, triangles: Array) -> None:
    facets = np.zeros(len(triangles), _FACET)
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    facets["normal"] = normals / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), np.finfo(float).tiny)
    facets["corners"] = triangles
    path.write_bytes(bytes(_STL_HEADER) + len(facets).to_bytes(4, "little") + facets.tobytes())


def _chords(radius: float) -> int:
    return max(math.ceil(math.pi * math.sqrt(radius / (2 * SAG))), 12)


def _rim(radius: float) -> Array:
    angles = np.linspace(0, math.tau, _chords(radius), endpoint=False)
    return radius * np.column_stack([np.cos(angles), np.sin(angles)])


def _clockwise_edges(anticlockwise: Array) -> Array:
    """Rows (n, 4) with the ring's outside on their left."""
    return np.hstack([np.roll(anticlockwise, -1, axis=0), anticlockwise])


def _sides(edges: Array, bottom: float, top: float) -> Array:
    """Two triangles on each edge, which face to its left."""
    low, high = _at(edges.reshape(-1, 2, 2), bottom), _at(edges.reshape(-1, 2, 2), top)
    return np.stack([low[:, 1], low[:, 0], high[:, 0], low[:, 1], high[:, 0], high[:, 1]], axis=1).reshape(-1, 3, 3)


def _at(points: Array, height: float) -> Array:
    return np.concatenate([points, np.full((*points.shape[:-1], 1), height)], axis=-1)
