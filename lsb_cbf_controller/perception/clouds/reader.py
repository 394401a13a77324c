"""One depth camera or 3D lidar, as its clouds show it: where its floor lies, and where it looks."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsb_cbf_controller.estimation.trail import Trail
from lsb_cbf_controller.geometry.pose import Array, Pose, Triple
from lsb_cbf_controller.perception.beams import KIND, NOTHING, base_at, carry
from lsb_cbf_controller.perception.clouds.cloud import Cloud
from lsb_cbf_controller.perception.clouds.floor import find_floor
from lsb_cbf_controller.perception.clouds.picture import BEARINGS, ELEVATIONS, EMPTY, STEP, Pixels, take_picture
from lsb_cbf_controller.perception.clouds.sorting import flatten, sort_returns
from lsb_cbf_controller.perception.lidar import LidarReader, Sweep
from lsb_cbf_controller.perception.noise import measure_noise
from lsb_cbf_controller.robot.facts import Robot

_HEADROOM = 0.03
"""Metres above the robot that have to be free too."""
_HEEDED = 4.0
"""Metres. Further out, depths are too noisy to keep, unless the robot needs that far to stop."""
_TO_REACT = 1.0
"""Seconds."""


class View(NamedTuple):
    """A cloud, ready to be held against what is remembered."""

    pixels: Pixels
    returns: Array
    field: NDArray[np.bool_]
    """The pixels in which the sensor has ever had a return."""
    floor: Triple
    place: Triple
    """The sensor's x and y, and the base's heading. From `read` they are in the frame of the base as it is now."""
    farthest: float

    def carried(self, pose: Pose) -> View:
        """From the frame of `pose` into the one that it is given in."""
        return self._replace(place=(*pose.compose(Pose(*self.place)),))


class CloudReader(LidarReader):
    """Reads the clouds that come from one place. Flattened, they are the sweeps of a lidar."""

    def __init__(self) -> None:
        super().__init__()
        self._floor: Triple | None = None
        self._field = np.zeros((BEARINGS, ELEVATIONS), bool)
        self._bearings = np.zeros(BEARINGS, bool)

    def read_cloud(self, cloud: Cloud, robot: Robot, trail: Trail) -> tuple[View, Sweep]:
        """Both in the frame of the base as it is now."""
        x, y, z = map(float, cloud.sensor)
        pixels, returns = take_picture(np.require(cloud.points, float, ["C", "A", "W", "E"]), (x, y, z))
        floor = self._floor = find_floor(pixels, returns, z, self._floor or (0.0, 0.0, z))
        farthest = _heeded_range(robot)
        sort_returns(pixels, returns, floor, (x, y, z), robot.footprint.packed, robot.height + _HEADROOM, farthest)
        beams = flatten(pixels, returns, floor, (x, y, z), farthest)
        measure_noise(beams, self._noise)
        self._field |= pixels != EMPTY
        self._widen(beams[:, KIND] != NOTHING)

        age, taken_at = float(cloud.age), Pose(*map(float, cloud.taken_at))
        if age > 0 and not any(taken_at):
            taken_at = Pose(*base_at(trail.last(age), trail.now - age, trail.now))
        carry(beams, (*taken_at,))
        view = View(pixels, returns, self._field, floor, (x, y, 0.0), farthest)
        return view.carried(taken_at), Sweep(beams, STEP, trail.now - age)

    def _widen(self, bearings: NDArray[np.bool_]) -> None:
        """It looks everywhere but into the widest gap between the bearings that have ever shown something."""
        if (bearings & ~self._bearings).any():
            self._bearings |= bearings
            columns = np.flatnonzero(self._bearings)
            gaps = np.diff(columns, append=columns[0] + BEARINGS)
            widest = int(gaps.argmax())
            self._span = float(BEARINGS + 1 - gaps[widest]) * STEP
            self._middle = float(columns[widest] + 1) * STEP - math.pi - self._span / 2


def _heeded_range(robot: Robot) -> float:
    speed = max(robot.max_speed, robot.max_reverse_speed)
    seconds = speed / robot.limits.decel / 2 + robot.latency + robot.max_stall + _TO_REACT
    return max(_HEEDED, 2 * robot.footprint.reach + speed * seconds)
