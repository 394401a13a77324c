"""Learns the least command that moves the base. Cheap motors ignore small ones, and tyres stick."""

from __future__ import annotations

import math
from operator import add

import numpy as np

from lsb_cbf_controller.geometry.pose import REST, TICK, Array, OmniTwist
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
        self._inching, self.speed = robot.limits.inching, 0.0
        self._ticks, self._asked, self._made = 0, REST, REST

    def observe(self, command: OmniTwist, motion: OmniTwist, lag: float) -> None:
        """Take in a tick."""
        if self._means_to_stand(command):
            if self._size(self._made) + self._size(motion) > _IGNORED * self._size(self._asked):
                self._restart()  # Short moves that were all ignored add up.
            return
        self._ticks += 1
        self._asked = OmniTwist(*map(add, self._asked, command))
        self._made = OmniTwist(*map(add, self._made, motion))
        if self._ticks * TICK >= _WINDOW + 2 * lag:
            asked = self._size(self._asked)
            if self._size(self._made) < _IGNORED * asked:
                mean = asked / self._ticks  # Short moves are mostly ramps, so it can be below what was tried.
                tried = max(mean, 0.9 * self.speed) if mean > self.speed / 2 else mean
                self.speed = min(max(self.speed, _RAISE * tried), self._most)
            else:
                self.speed *= _FADING
            self._restart()

    def lifted(self, twists: Array) -> Array:
        """A plan (n, 3) whose first twist is large enough to move the base, along the same arc."""
        if not (self.speed and len(twists)):
            return twists
        first, mean = OmniTwist(*twists[0].tolist()), OmniTwist(*twists.mean(axis=0).tolist())
        size = self._size(first)
        if self._means_to_stand(first) or not size < self.speed or self._size(mean) < _MEANT * self.speed:
            return twists
        return np.vstack([twists[:1] * (self.speed / size), twists[1:]])

    def _means_to_stand(self, command: OmniTwist) -> bool:
        """A car inches only to turn its wheels, so it does no harm if that is ignored."""
        return command == REST or abs(command.v) < 1.5 * self._inching

    def _size(self, twist: OmniTwist) -> float:
        return math.hypot(twist.v, twist.vy) + self._reach * abs(twist.omega)

    def _restart(self) -> None:
        self._ticks, self._asked, self._made = 0, REST, REST
