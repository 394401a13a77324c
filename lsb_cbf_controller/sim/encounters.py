"""How near the simulated robot comes to scripted movers, and its touches."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.pose import REST, AnyTwist, Array, Pose
from lsb_cbf_controller.planning.refusal import place
from lsb_cbf_controller.sim.movers import ScriptedMover

_SAMPLE, _MOST_SAMPLES = 0.005, 1000
"""Metres by which two bodies may close in between two looks; and the most looks, for a clock that has leapt."""
_STANDING = 0.01
"""m/s. A robot counts as standing while no point of it is faster."""


class Touch(NamedTuple):
    """The robot and a mover have met."""

    mover: int
    """Its place in the list of movers."""
    pose: Pose
    speed: float
    """m/s that no point of the robot exceeded."""

    @property
    def was_moving(self) -> bool:
        return self.speed > _STANDING

    def __str__(self) -> str:
        where = place(self.pose.x, self.pose.y)
        if self.was_moving:
            return f"the robot touched movers[{self.mover}] at {where}, while moving at {self.speed:.2f} m/s"
        return f"movers[{self.mover}] touched the robot at {where}, while the robot stood"


class Encounters:
    """Watches, and stops nothing: a mover passes through the robot. It shares no geometry with the guard."""

    clearance: float
    """To the nearest mover now; infinite without movers."""
    min_clearance: float
    touch: Touch | None
    """How the touch began that lasted into the latest `follow`."""

    def __init__(self, footprint: Footprint, movers: Sequence[ScriptedMover]) -> None:
        self._footprint, self._movers = footprint, movers
        self._top_speeds = np.array([mover.top_speed for mover in movers])

    def place(self, now: float, pose: Pose) -> None:
        """The robot has been put here."""
        self.clearance = self.min_clearance = math.inf
        self.touch = None
        self._at_least = np.zeros(len(self._movers))
        self.follow(now, pose, REST, 0.0)

    def follow(self, begin: float, start: Pose, twist: AnyTwist, seconds: float) -> None:
        """The robot has held this twist from `start`, which it left at the time `begin`."""
        if not self._movers:
            return
        speed = math.hypot(twist.v, twist.vy) + self._footprint.lever * abs(twist.omega)
        closing = (self._top_speeds + speed) * seconds
        self._at_least -= closing
        self.clearance, touch = math.inf, None
        for index in np.argsort(self._at_least).tolist():
            if self._at_least[index] > self.clearance:
                break
            may_be_least = self._at_least[index] <= self.min_clearance
            looks = min(1 + int(may_be_least * closing[index] / _SAMPLE), _MOST_SAMPLES)
            times = seconds * np.arange(1, looks + 1) / looks
            poses = np.array([start.advance(twist, time) for time in times.tolist()])
            gaps = self._gaps(self._movers[index], begin + times, poses)
            self._at_least[index], self.clearance = gaps[-1], min(self.clearance, float(gaps[-1]))
            self.min_clearance = min(self.min_clearance, float(gaps.min()))
            if not gaps.all():
                touch = self.touch or Touch(index, Pose(*poses[gaps.argmin()].tolist()), speed)
        self.touch = touch

    def _gaps(self, mover: ScriptedMover, times: Array, poses: Array) -> Array:
        """0 for any overlap."""
        apart = shapely.distance(_placed(self._footprint, poses), _placed(mover.shape, mover.poses(times)))
        return np.asarray(np.maximum(apart - self._footprint.radius - mover.shape.radius, 0.0))


def _placed(shape: Footprint, poses: Array) -> object:
    """Its polygon, or a disc's centre, at each pose (n, 3)."""
    if shape.radius:
        return shapely.points(poses[:, :2])
    return shapely.polygons(np.array([Pose(*pose).transform(shape.vertices) for pose in poses.tolist()]))
