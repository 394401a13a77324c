"""The space that the lidar has looked into. Exact geometry says what is in it; this only says that it is known."""

from __future__ import annotations

import math

import numpy as np
import shapely
from numpy.typing import NDArray

from lsb_cbf_controller.geometry.planar import into
from lsb_cbf_controller.geometry.pose import YAW, Array, Pose, X, Y
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.perception.beams import Beams
from lsb_cbf_controller.robot.facts import Robot

_SIDE = 512
"""Cells. The grid wraps round, so it follows the robot at no cost; a cell that is written over is unknown again."""
_CELLS_A_REACH = 6
_MOST_CELLS_A_BEAM = 150


class SeenSpace:
    """A grid in which a seen cell holds its own coordinates."""

    def __init__(self, robot: Robot) -> None:
        self._reach = robot.footprint.reach
        fastest = max(robot.max_speed, robot.max_reverse_speed)
        self._range = 3 * self._reach + fastest * (fastest / robot.max_accel + robot.latency + 0.5)
        self._cell = max(self._reach / _CELLS_A_REACH, self._range / _MOST_CELLS_A_BEAM)
        self._tags = np.zeros((_SIDE, _SIDE), np.int64)
        rim = shapely.segmentize(shapely.LinearRing(robot.footprint.outline), self._cell)
        self._rim = shapely.get_coordinates(rim)[:-1]

    def restart(self, pose: Pose) -> None:
        """Know only the circle that the robot turns in, which no lidar on it can wholly see."""
        self._tags[:] = 0
        around = Beams(pose.x, pose.y, 0.0, math.tau / 180, np.full(180, self._reach + self._cell), np.zeros(180, bool))
        self.add(around)

    def add(self, beams: Beams) -> None:
        """Mark the cells that the beams cross or end in."""
        _mark(self._tags, self._cell, beams, self._range)

    def first_unseen(self, poses: Array) -> int:
        """The first of the poses (n, 3) at which the outline leaves seen space; n if none."""
        return _first_unseen(self._tags, self._cell, self._rim, poses)


@kernel
def _cell_of(x: float, y: float) -> tuple[int, int, int]:
    i, j = math.floor(x), math.floor(y)
    return i & _SIDE - 1, j & _SIDE - 1, (i << 32) + 2 * j + 1


@kernel
def _mark(tags: NDArray[np.int64], cell: float, beams: Beams, farthest: float) -> None:
    x, y = beams.x / cell, beams.y / cell
    for k in range(len(beams.free)):
        cos, sin = math.cos(beams.first + k * beams.step), math.sin(beams.first + k * beams.step)
        along = min(beams.free[k], farthest) / cell
        while along > 0:
            i, j, tag = _cell_of(x + along * cos, y + along * sin)
            tags[i, j], along = tag, along - 0.8


@kernel
def _first_unseen(tags: NDArray[np.int64], cell: float, rim: Array, poses: Array) -> int:
    for k in range(len(poses)):
        cos, sin = math.cos(poses[k, YAW]), math.sin(poses[k, YAW])
        for point in range(len(rim)):
            x, y = into(rim[point, X], rim[point, Y], cos, -sin)
            i, j, tag = _cell_of((poses[k, X] + x) / cell, (poses[k, Y] + y) / cell)
            if tags[i, j] != tag:
                return k
    return len(poses)
