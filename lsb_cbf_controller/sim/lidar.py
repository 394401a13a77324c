"""An ideal lidar at the robot's reference point."""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.clearance.points import ray
from lsb_cbf_controller.geometry.pose import YAW, Array, Pose, X, Y
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.perception.scan import Scan


class Lidar:
    """Sees all round, without noise. The world's edge is a wall to it."""

    def __init__(self, world: World, beams: int = 720, range_max: float = 10.0) -> None:
        self._tree, self.beams, self.range_max = world.tree, int(beams), float(range_max)
        self.scan(Pose())  # compiles now, not at the first scan of a moving robot

    def scan(self, pose: Pose) -> Scan:
        """The scan from a pose."""
        x, y, yaw = map(float, pose)
        rays = np.empty((self.beams, 3))
        rays[:, X], rays[:, Y], rays[:, YAW] = x, y, yaw - math.pi + np.arange(self.beams) * math.tau / self.beams
        return Scan(self.ranges(rays), -math.pi, math.tau / self.beams, self.range_max)

    def ranges(self, rays: Array) -> Array:
        """The range (n,) straight ahead of each pose (n, 3); infinite where nothing is in reach."""
        return _cast(self._tree, rays, self.range_max)


@kernel
def _cast(tree: Array, rays: Array, range_max: float) -> Array:
    ranges = np.empty(len(rays))
    for k in range(len(rays)):
        distance = ray(tree, rays[k, X], rays[k, Y], rays[k, YAW], range_max)
        ranges[k] = distance if distance < range_max else np.inf
    return ranges
