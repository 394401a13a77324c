"""Learns the least command that moves the base. Cheap motors ignore small ones, and tyres stick."""

from __future__ import annotations

import numpy as np

from lsb_cbf_controller.geometry.pose import REST, TICK, Array, Twist
from lsb_cbf_controller.robot.facts import Robot

_WINDOW = 0.4
"""Seconds, beyond twice the lag, in which a command has to show."""
_IGNORED = 0.15
"""A base that makes less than this share of the commanded way has ignored the command."""
_RAISE = 1.4
_MOST = 0.2
"""The share of the top speed past which a base that stands is held, not sticking."""
_FADING = 0.998
_MEANT = 0.2
"""A plan that averages less than this share of the least command means to stand."""


class LeastCommand:
    """Commands are measured by the speed of the body's fastest point."""

    def __init__(self, robot: Robot) -> None:
        self._reach, self._most = robot.footprint.reach, _MOST * robot.max_speed
        self.speed = 0.0
        self._ticks, self._asked, self._made = 0, REST, REST

    def observe(self, command: Twist, motion: Twist, lag: float) -> None:
        """Take in a tick."""
        if command == REST:
            if self._size(self._made) + self._size(motion) > _IGNORED * self._size(self._asked):
                self._restart()  # Short moves that were all ignored add up.
            return
        self._ticks += 1
        self._asked = Twist(self._asked.v + command.v, self._asked.omega + command.omega)
        self._made = Twist(self._made.v + motion.v, self._made.omega + motion.omega)
        if self._ticks * TICK >= _WINDOW + 2 * lag:
            asked = self._size(self._asked)
            if self._size(self._made) < _IGNORED * asked:
                self.speed = min(max(self.speed, _RAISE * asked / self._ticks), self._most)
            else:
                self.speed *= _FADING
            self._restart()

    def lifted(self, twists: Array) -> Array:
        """A plan (n, 2) whose first twist is large enough to move the base, along the same arc."""
        if not (self.speed and len(twists)):
            return twists
        size = self._size(Twist(*twists[0].tolist()))
        if not 0 < size < self.speed or self._size(Twist(*twists.mean(axis=0).tolist())) < _MEANT * self.speed:
            return twists
        return np.vstack([twists[:1] * (self.speed / size), twists[1:]])

    def _size(self, twist: Twist) -> float:
        return abs(twist.v) + self._reach * abs(twist.omega)

    def _restart(self) -> None:
        self._ticks, self._asked, self._made = 0, REST, REST
