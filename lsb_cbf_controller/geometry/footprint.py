"""The robot's outline in its own frame: any simple polygon, or a disc."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike

from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.geometry.pose import Array
from lsb_cbf_controller.geometry.rings import simple_ring

MAX_VERTICES = 256
MIN_REACH, MAX_REACH = 0.005, 50.0

BOX, SIZE, FIRST_EDGE = range(3)
"""The rows of `Footprint.packed`: the box around the vertices, the body's size, and from there on its edges."""
LEVER, ROUNDING = range(2)
"""The columns of its size."""


class Footprint:
    """An outline around the reference point, which is the point that the base turns about.

    The body is the polygon `vertices` (n, 2; anticlockwise) grown by `radius`. A polygon has radius 0,
    and a disc has one vertex.
    """

    vertices: Array
    radius: float

    def __init__(self, vertices: ArrayLike) -> None:
        """A simple polygon in metres, x forward and y left, in either winding, closed or not."""
        self._adopt(simple_ring(vertices, MAX_VERTICES), 0.0)

    @classmethod
    def disc(cls, radius: float) -> Footprint:
        """A round robot that turns about its centre."""
        if not radius > 0:
            raise InputError(f"the radius is {radius}; give a length above 0, in metres")
        disc = cls.__new__(cls)
        disc._adopt(np.zeros((1, 2)), float(radius))
        return disc

    def _adopt(self, vertices: Array, radius: float) -> None:
        self.vertices, self.radius = vertices, radius
        if not MIN_REACH <= self.reach <= MAX_REACH:
            raise InputError(
                f"the outline reaches {self.reach:g} m from the reference point; "
                f"give it in metres, reaching between {MIN_REACH:g} and {MAX_REACH:g} m"
            )

    @cached_property
    def lever(self) -> float:
        """Metres that turning by one radian can change the clearance by: 0 for a disc."""
        return float(np.hypot(*self.vertices.T).max())

    @cached_property
    def reach(self) -> float:
        """The distance from the reference point to the farthest point of the body: the paper's anchor."""
        return self.lever + self.radius

    @cached_property
    def outline(self) -> Array:
        """A polygon (n, 2) to draw: the vertices, or 48 points of the disc's rim."""
        if not self.radius:
            return self.vertices
        angles = np.linspace(0, math.tau, 48, endpoint=False)
        return self.radius * np.column_stack([np.cos(angles), np.sin(angles)])

    @cached_property
    def core(self) -> tuple[float, float, float]:
        """Centre and radius of a widest disc inside the body, as near the reference point as there is one."""
        if self.radius:
            return 0.0, 0.0, self.radius
        body = shapely.Polygon(self.vertices)
        widest = shapely.get_coordinates(shapely.maximum_inscribed_circle(body, self.reach * 1e-4))[0]
        centres = shapely.points(np.linspace(0, 1, 65)[:, None] * widest)
        radii = shapely.distance(body.exterior, centres) * shapely.contains(body, centres)
        first = int(np.argmax(radii >= 0.995 * radii[-1]))
        return centres[first].x, centres[first].y, float(radii[first])

    @cached_property
    def packed(self) -> Array:
        """The body as the kernels read it (n + 2, 4). Its box and its edges have the columns of a tree's."""
        low, high = self.vertices.min(axis=0), self.vertices.max(axis=0)
        edges = np.hstack([self.vertices, np.roll(self.vertices, -1, axis=0)])
        return np.vstack([[*(low + high) / 2, *(high - low) / 2], [self.lever, self.radius, 0, 0], edges])
