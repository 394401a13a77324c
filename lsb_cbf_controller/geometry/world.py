"""The obstacles: polygons and circles inside a wall, or an occupancy grid."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike

from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.geometry.grid import FREE, UNKNOWN, Grid
from lsb_cbf_controller.geometry.pose import Array, Pose
from lsb_cbf_controller.geometry.rings import MAX_COORDINATE, simple_ring
from lsb_cbf_controller.geometry.zones import Zone, checked_zones

MAX_EDGES = 4_000_000


class World:
    """Obstacles that stand still. Obstacles may overlap each other and the bounds."""

    extent: tuple[float, float, float, float] | None
    """(xmin, ymin, xmax, ymax) around all free space, or None on an endless plane."""
    edges: Array
    """The boundary (m, 4) of free space, circles aside. Free space is on each edge's left."""
    circles: Array
    """Rows (k, 3) of x, y and radius."""
    polygons: list[Array]
    grid: Grid | None = None
    zones: tuple[Zone, ...]

    def __init__(
        self,
        bounds: Sequence[float] | None = None,
        polygons: Iterable[ArrayLike] = (),
        circles: Iterable[Sequence[float]] = (),
        zones: Iterable[Zone] = (),
    ) -> None:
        """`bounds` is (xmin, ymin, xmax, ymax), whose edge is a wall; None is an endless plane."""
        self.extent = None if bounds is None else _checked_bounds(bounds)
        self.zones = checked_zones(zones)
        self.polygons = [simple_ring(corners, MAX_EDGES) for corners in polygons]
        self.circles = np.array([_checked_circle(circle) for circle in circles]).reshape(-1, 3)
        self._outline(shapely.union_all([shapely.Polygon(corners) for corners in self.polygons]))

    @classmethod
    def of_area(
        cls, extent: tuple[float, float, float, float] | None, solid: shapely.Geometry, circles: Array
    ) -> World:
        """The world whose obstacles are an area, which may have holes, and circles. It has no `polygons` to draw."""
        world = cls(extent, circles=circles.tolist())
        world._outline(solid)
        return world

    def _outline(self, solid: shapely.Geometry) -> None:
        if self.extent is None:
            self.edges = _boundary(solid, inside_on_left=False)
            return
        self.edges = _boundary(shapely.box(*self.extent).difference(solid), inside_on_left=True)
        if not len(self.edges):
            raise InputError("the obstacles cover all of the bounds; leave some free space")

    @classmethod
    def from_grid(cls, cells: ArrayLike, resolution: float, origin: Pose = Pose()) -> World:
        """A map, `cells[row, column]` with row 0 at the bottom: 0 is free, 100 occupied and -1 unknown.

        Every cell that is not free is an obstacle, and so is all that lies off the map.
        """
        grid = Grid(np.asarray(cells, dtype=np.int8), float(resolution), Pose(*origin))
        if grid.cells.ndim != 2 or not (grid.cells == FREE).any():
            raise InputError("the map has no free cell; check its thresholds and `negate`")
        if not (resolution > 0 and np.isfinite(origin).all() and (np.abs(grid.corners()) <= MAX_COORDINATE).all()):
            raise InputError("the map cannot be placed; give a resolution above 0 and a finite origin, in metres")
        free = grid.cells == FREE
        corners = np.count_nonzero(free[1:, 1:] ^ free[1:, :-1] ^ free[:-1, 1:] ^ free[:-1, :-1])
        if max(corners, np.count_nonzero(free[1:] != free[:-1]) // 4) > MAX_EDGES:
            raise InputError(f"the map has over {MAX_EDGES:,} wall pieces; remove its speckles or make it coarser")
        return cls.of_grid(grid)

    @classmethod
    def of_grid(cls, grid: Grid) -> World:
        """The world of a grid that is known to be sound."""
        world = cls()
        world.grid, world.edges = grid, grid.walls()
        (xmin, ymin), (xmax, ymax) = grid.corners().min(axis=0).tolist(), grid.corners().max(axis=0).tolist()
        world.extent = None if grid.is_open else (xmin, ymin, xmax, ymax)
        return world

    def with_zones(self, zones: Iterable[Zone]) -> World:
        """The same obstacles, with these zones in place of its own."""
        world = copy.copy(self)
        world.zones = checked_zones(zones)
        return world

    @cached_property
    def has_unknown(self) -> bool:
        """Whether it is a map with cells that were never seen."""
        return self.grid is not None and bool((self.grid.cells == UNKNOWN).any())

    @cached_property
    def explorable(self) -> World:
        """The same, with all that a map has not seen taken to be free, what lies off it too."""
        if self.grid is None or self.grid.is_open:
            return self
        cells = np.where(self.grid.cells == UNKNOWN, np.int8(FREE), self.grid.cells)
        return World.of_grid(self.grid._replace(cells=cells, is_open=True))

    @cached_property
    def tree(self) -> Array:
        """The spatial index that the kernels read."""
        # Imported here, so that the clearance server and the viewer start without Numba.
        from lsb_cbf_controller.geometry.tree import build_tree

        edges = np.column_stack([self.edges, np.zeros(len(self.edges))])
        return build_tree(np.vstack([edges, self.circles[:, [0, 1, 0, 1, 2]]]))


def _numbers(given: Sequence[float], count: int) -> list[float] | None:
    try:
        numbers = [float(number) for number in given]
    except (TypeError, ValueError):
        return None
    return numbers if len(numbers) == count and all(abs(number) <= MAX_COORDINATE for number in numbers) else None


def _checked_bounds(bounds: Sequence[float]) -> tuple[float, float, float, float]:
    numbers = _numbers(bounds, 4)
    if numbers is None or numbers[0] >= numbers[2] or numbers[1] >= numbers[3]:
        raise InputError(f"bounds: {bounds} is no box; give finite [xmin, ymin, xmax, ymax], each max above its min")
    return numbers[0], numbers[1], numbers[2], numbers[3]


def _checked_circle(circle: Sequence[float]) -> list[float]:
    numbers = _numbers(circle, 3)
    if numbers is None or numbers[2] <= 0:
        raise InputError(f"{circle} is no circle; give finite [x, y, radius], the radius above 0")
    return numbers


def _boundary(area: shapely.Geometry, *, inside_on_left: bool) -> Array:
    oriented = shapely.orient_polygons(shapely.get_parts(area), exterior_cw=not inside_on_left)
    points, ring = shapely.get_coordinates(shapely.get_rings(oriented), return_index=True)
    return np.asarray(np.hstack([points[:-1], points[1:]])[ring[:-1] == ring[1:]])
