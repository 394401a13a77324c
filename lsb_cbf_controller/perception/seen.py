"""The space that the lidar has looked into. Exact geometry says what is in it; this only says that it is known."""

from __future__ import annotations

import math

import numpy as np
import shapely
from numpy.typing import NDArray

from lsb_cbf_controller.geometry.planar import into
from lsb_cbf_controller.geometry.pose import YAW, Array, Pose, Triple, X, Y
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.perception.beams import BEAM_COLUMNS, COS, FROM_X, FROM_Y, KIND, NOTHING, PASSES, RANGE, SIN
from lsb_cbf_controller.perception.lidar import Sweep
from lsb_cbf_controller.robot.arcs import pose_at
from lsb_cbf_controller.robot.facts import Robot

CREEP_REACHES = 4.0
"""How far a robot may creep on where no beam has been."""
_FORGIVEN = 2.0
"""Reaches of travel in seen space, after which it may creep that far again."""
_SIDE = 512
"""Cells. The grid wraps round, so it follows the robot at no cost; a cell that is written over is unknown again."""
_CELLS_A_REACH = 6
_MOST_CELLS_A_BEAM = 150
_STRIDE = 0.8
"""Cells between two marks, along a beam and across the beams."""

Tags = NDArray[np.int64]


class SeenSpace:
    """A grid in which a seen cell holds its own coordinates."""

    def __init__(self, robot: Robot) -> None:
        self._reach = robot.footprint.reach
        fastest = max(robot.max_speed, robot.max_reverse_speed, robot.limits.side_speed)
        self._range = 3 * self._reach + fastest * (fastest / robot.limits.decel + robot.latency + robot.max_stall + 0.5)
        self._cell = max(self._reach / _CELLS_A_REACH, self._range / _MOST_CELLS_A_BEAM)
        self._tags = np.zeros((_SIDE, _SIDE), np.int64)
        rim = shapely.segmentize(shapely.LinearRing(robot.footprint.outline), self._cell)
        self._rim = shapely.get_coordinates(rim)[:-1]
        self._frame = self._trodden = Pose()
        self._crept = self._since_creeping = 0.0

    @property
    def may_creep(self) -> bool:
        """Whether any of the way that it may creep is left."""
        return self._crept < CREEP_REACHES * self._reach

    def restart(self, pose: Pose) -> None:
        """Know only the circle that the robot turns in, which no lidar on it can wholly see."""
        self._tags[:], self._frame, self._trodden = 0, Pose(), pose
        bearings = np.linspace(0, math.tau, 180)
        beams = np.zeros((len(bearings), BEAM_COLUMNS))
        beams[:, FROM_X:COS], beams[:, COS], beams[:, SIN] = pose.xy, np.cos(bearings), np.sin(bearings)
        beams[:, RANGE], beams[:, KIND] = self._reach + self._cell, PASSES
        self.add(Sweep(beams, math.tau))
        self.forgive()

    def forgive(self) -> None:
        """Let it creep the whole way again."""
        self._crept = 0.0

    def move(self, jump: Pose) -> None:
        """Go along with a correction of the robot's pose."""
        self._frame, self._trodden = jump.compose(self._frame), jump.compose(self._trodden)

    def add(self, sweep: Sweep) -> None:
        """Mark the cells that the beams cross or end in."""
        _mark(self._tags, (*self._frame,), self._cell, sweep.beams, sweep.step, self._range)

    def tread(self, pose: Pose) -> None:
        """Where the body is, it is free. Count the way that it makes into cells that were not known to be."""
        self._since_creeping += math.dist(pose.xy, self._trodden.xy)
        self._trodden = pose
        if _tread(self._tags, (*self._frame,), self._cell, self._rim, (*pose,)):
            self._crept += min(self._since_creeping, 2 * self._cell)
            self._since_creeping = 0.0
        elif self._since_creeping > _FORGIVEN * self._reach:
            self.forgive()

    def first_unseen(self, poses: Array) -> int:
        """The first of the poses (n, 3) at which the outline leaves seen space; n if none."""
        return _first_unseen(self._tags, (*self._frame,), self._cell, self._rim, poses)


@kernel
def _cell_of(x: float, y: float) -> tuple[int, int, int]:
    i, j = math.floor(x), math.floor(y)
    return i & _SIDE - 1, j & _SIDE - 1, (i << 32) + 2 * j + 1


@kernel
def _mark(tags: Tags, frame: Triple, cell: float, beams: Array, step: float, farthest: float) -> None:
    frame_cos, frame_sin = math.cos(frame[YAW]), math.sin(frame[YAW])
    stride, skipped, last = int(_STRIDE * cell / farthest / abs(step)), 0, 0.0
    for k in range(len(beams)):
        along = min(beams[k, RANGE], farthest) / cell
        skipped += 1
        if beams[k, KIND] == NOTHING or (skipped < stride and along < last + 1):
            continue
        skipped, last = 0, along
        x, y = into((beams[k, FROM_X] - frame[X]) / cell, (beams[k, FROM_Y] - frame[Y]) / cell, frame_cos, frame_sin)
        cos, sin = into(beams[k, COS], beams[k, SIN], frame_cos, frame_sin)
        while along > 0:
            i, j, tag = _cell_of(x + along * cos, y + along * sin)
            tags[i, j] = tag
            along -= _STRIDE


@kernel
def _in_grid(frame: Triple, cell: float, pose: Triple) -> tuple[float, float, float, float]:
    """A pose's place in cells, and its cosine and sine in cells a metre."""
    x, y = into(pose[X] - frame[X], pose[Y] - frame[Y], math.cos(frame[YAW]), math.sin(frame[YAW]))
    return x / cell, y / cell, math.cos(pose[YAW] - frame[YAW]) / cell, math.sin(pose[YAW] - frame[YAW]) / cell


@kernel
def _tread(tags: Tags, frame: Triple, cell: float, rim: Array, pose: Triple) -> bool:
    """Mark the cells under the outline, and say whether any was unseen."""
    x, y, cos, sin = _in_grid(frame, cell, pose)
    was_unseen = False
    for point in range(len(rim)):
        u, v = into(rim[point, X], rim[point, Y], cos, -sin)
        i, j, tag = _cell_of(x + u, y + v)
        was_unseen |= tags[i, j] != tag
        tags[i, j] = tag
    return was_unseen


@kernel
def _first_unseen(tags: Tags, frame: Triple, cell: float, rim: Array, poses: Array) -> int:
    for k in range(len(poses)):
        x, y, cos, sin = _in_grid(frame, cell, pose_at(poses, k))
        for point in range(len(rim)):
            u, v = into(rim[point, X], rim[point, Y], cos, -sin)
            i, j, tag = _cell_of(x + u, y + v)
            if tags[i, j] != tag:
                return k
    return len(poses)
