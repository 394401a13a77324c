"""What imperfect wheels make of a command."""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.pose import REST, Twist, Y
from lsb_cbf_controller.sim.hardware import WheelFaults

_TRACK = 0.85
"""The distance between the wheels, as a share of the body's width."""
_SEIZES = 1e-3
"""m/s below which friction ends a coast, which a lag alone never would."""


class SimulatedWheels:
    """A left and a right wheel. Twists here are those of their rims, before the tyres slide."""

    def __init__(self, faults: WheelFaults, footprint: Footprint) -> None:
        self._faults = faults
        self._half_track = _TRACK * float(np.ptp(footprint.outline[:, Y])) / 2
        self.grip = 1 - faults.scrub
        """The share of the rims' turn that the body makes."""

    def follow(self, held: Twist, command: Twist, seconds: float) -> Twist:
        """What they hold next, limits aside."""
        wanted = self._heeded(command)
        if not self._faults.lag:
            return wanted
        kept = math.exp(-seconds / self._faults.lag)
        twist = Twist(wanted.v + kept * (held.v - wanted.v), wanted.omega + kept * (held.omega - wanted.omega))
        return REST if wanted == REST and max(map(abs, self._rims(twist))) < _SEIZES else twist

    def _heeded(self, command: Twist) -> Twist:
        if not self._faults.deadband:
            return command
        left, right = (speed if abs(speed) >= self._faults.deadband else 0.0 for speed in self._rims(command))
        return Twist((left + right) / 2, (right - left) / (2 * self._half_track))

    def _rims(self, twist: Twist) -> tuple[float, float]:
        return twist.v - twist.omega * self._half_track, twist.v + twist.omega * self._half_track
