"""A simulated lidar at the robot's reference point."""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.clearance.points import ray
from lsb_cbf_controller.geometry.pose import Array, Pose
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.perception.scan import Scan


class Lidar:
    """Sees all round, without noise. The world's edge is a wall to it."""

    def __init__(self, world: World, beams: int = 720, range_max: float = 10.0) -> None:
        self._tree, self._beams, self._range_max = world.tree, int(beams), float(range_max)
        self.scan(Pose())  # compiles now, not at the first scan of a moving robot

    def scan(self, pose: Pose) -> Scan:
        """The scan from a pose."""
        x, y, yaw = map(float, pose)
        ranges = _cast(self._tree, x, y, yaw - math.pi, self._beams, self._range_max)
        return Scan(ranges, -math.pi, math.tau / self._beams, self._range_max)


@kernel
def _cast(tree: Array, x: float, y: float, first: float, beams: int, range_max: float) -> Array:
    ranges = np.empty(beams)
    for k in range(beams):
        distance = ray(tree, x, y, first + k * math.tau / beams, range_max)
        ranges[k] = distance if distance < range_max else np.inf
    return ranges
