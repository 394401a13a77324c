"""What imperfect wheels make of a command."""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.geometry.pose import Array, Triple, Y
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.sim.hardware import WheelFaults

_TRACK = 0.85
"""The distance between the wheels, as a share of the body's width."""
_SEIZES = 1e-3
"""m/s below which friction ends a coast, which a lag alone never would."""


class SimulatedWheels:
    """The driven wheels. Controls here are those of their rims, before the tyres slide."""

    def __init__(self, faults: WheelFaults, robot: Robot) -> None:
        self._faults = faults
        self._rims = np.array(robot.kind.rims(_TRACK * float(np.ptp(robot.footprint.outline[:, Y])) / 2), float)
        self._from_rims = np.linalg.pinv(self._rims)
        self.grip = 1 - faults.scrub
        """The share of the rims' turn that the body makes."""

    def follow(self, held: Triple, command: Triple, seconds: float) -> Triple:
        """The controls that they hold next, limits aside."""
        if not (self._faults.lag or self._faults.deadband):
            return command
        wanted = self._ignoring(np.array(command), self._faults.deadband)
        controls = wanted + (math.exp(-seconds / self._faults.lag) if self._faults.lag else 0.0) * (held - wanted)
        if not (self._rims @ wanted).any() and np.abs(self._rims @ controls).max() < _SEIZES:
            controls = self._ignoring(controls, _SEIZES)
        v, turning, vy = controls.tolist()
        return v, turning, vy

    def _ignoring(self, controls: Array, below: float) -> Array:
        """With each wheel standing that would be slower than this."""
        rims = self._rims @ controls
        is_ignored = np.abs(rims) < below
        return np.asarray(
            (controls - self._from_rims @ (rims * is_ignored)).round(12) if is_ignored.any() else controls
        )
