"""The paper's data: random locations times evenly spaced headings, labelled from samples of the boundaries."""

from __future__ import annotations

import math

import numpy as np
import shapely
from scipy.spatial import KDTree

from lsb_cbf_controller.clearance.exact import ExactClearance
from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.pose import Array
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.learning.evaluation import every_heading
from lsb_cbf_controller.learning.overshoot import point_distances
from lsb_cbf_controller.learning.poses import Labelled, extent_of

HEADINGS = 24
"""The paper takes 360. For the same labelling time, fewer headings leave more locations, which the fit needs more."""
_LOCATIONS_A_CHUNK = 100
_SAMPLES_A_REACH = 8


class BoundarySamples:
    """Points along the body's outline and along the obstacles', at most `spacing` metres apart."""

    def __init__(self, world: World, footprint: Footprint, rng: np.random.Generator) -> None:
        self._world, self._exact, self._rng = world, ExactClearance(world, footprint), rng
        self.spacing = footprint.reach / _SAMPLES_A_REACH
        self._body = self._along(shapely.LinearRing(footprint.outline))[:-1]
        rims = [_rim(circle, self.spacing) for circle in world.circles]
        self._obstacles = KDTree(np.vstack([self._along(shapely.linestrings(world.edges.reshape(-1, 2, 2))), *rims]))

    def draw(self) -> Labelled:
        """One chunk of the data set."""
        poses = every_heading(self._rng.uniform(*extent_of(self._world), (_LOCATIONS_A_CHUNK, 2)), HEADINGS)
        return Labelled(poses, self.clearances(poses))

    def clearances(self, poses: Array) -> Array:
        """The least distance between samples, or minus the greatest among the body's samples inside an obstacle."""
        cos, sin = np.cos(poses[:, 2:]), np.sin(poses[:, 2:])
        forward, left = self._body.T
        points = poses[:, None, :2] + np.stack([cos * forward - sin * left, sin * forward + cos * left], axis=-1)
        distances = self._obstacles.query(points)[0]
        inside = np.zeros(distances.shape, dtype=bool)
        touching = self._exact.evaluate(poses).values < 0
        inside[touching] = point_distances(self._world.tree, points[touching].reshape(-1, 2)).reshape(-1, len(left)) < 0
        return np.where(inside.any(axis=1), -(distances * inside).max(axis=1), distances.min(axis=1))

    def _along(self, lines: shapely.Geometry) -> Array:
        return np.asarray(shapely.get_coordinates(shapely.segmentize(lines, self.spacing)))


def _rim(circle: Array, spacing: float) -> Array:
    angles = np.linspace(0, math.tau, math.ceil(math.tau * circle[2] / spacing), endpoint=False)
    return np.asarray(circle[:2] + circle[2] * np.column_stack([np.cos(angles), np.sin(angles)]))
