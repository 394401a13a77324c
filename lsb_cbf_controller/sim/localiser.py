"""Odometry that drifts, and a localiser that corrects it in jumps."""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.geometry.pose import REST, AnyTwist, OmniTwist, Pose, wrap
from lsb_cbf_controller.sim.hardware import PoseFaults

_FIX_AFTER_METRES, _FIX_AFTER_RADIANS = 0.25, 0.2
"""Like a particle filter, it takes a new fix only once the base has moved."""


class SimulatedLocaliser:
    """Where the robot believes that it is. Without faults, that is the truth."""

    odometry: Pose
    """The base in the odometry's frame."""
    twist: AnyTwist
    """As the odometry measures it."""
    correction: Pose
    """The odometry's frame in the map's."""

    def __init__(self, faults: PoseFaults, start: Pose, rng: np.random.Generator) -> None:
        self._faults, self._rng = faults, rng
        self.is_exact = faults == PoseFaults()
        self.place(start)

    @property
    def pose(self) -> Pose:
        """The base in the map's frame."""
        return self.odometry if self.is_exact else self.correction.compose(self.odometry)

    def place(self, pose: Pose) -> None:
        """Begin anew, with both frames in one place."""
        self.odometry = self._fixed_at = pose
        self.twist, self.correction = REST, Pose()

    def follow(self, truth: Pose, held: AnyTwist, seconds: float) -> None:
        """The base has come to `truth` by holding this twist."""
        if self.is_exact:
            self.odometry, self.twist = truth, held
            return
        faults = self._faults
        stretch, omega = 1 + faults.distance_drift, held.omega * (1 + faults.turn_drift) + held.v * faults.veer
        self.twist = OmniTwist(held.v * stretch, omega, held.vy * stretch)
        self.odometry = self.odometry.advance(self.twist, seconds)
        moved = self._fixed_at.to(self.odometry)
        if math.hypot(*moved.xy) >= _FIX_AFTER_METRES or abs(moved.yaw) >= _FIX_AFTER_RADIANS:
            self._fix(truth)

    def _fix(self, truth: Pose) -> None:
        faults = self._faults
        dx, dy, dyaw = self._rng.normal(0, (faults.fix_metres, faults.fix_metres, faults.fix_radians)).tolist()
        fix = Pose(truth.x + dx, truth.y + dy, wrap(truth.yaw + dyaw))
        self.correction, self._fixed_at = fix.compose(self.odometry.inverse()), self.odometry
