"""Tells a robot that is getting nowhere from one that is only slow."""

from __future__ import annotations

import math

from lsb_cbf_controller.geometry.pose import TICK, Pose
from lsb_cbf_controller.robot.facts import Robot

_IDLE_TICKS = 30
_REFUSED_TICKS = 6
_GAIN = 0.02
"""Reaches of travel along the route that count as progress."""
_MOST_REPLANS_IN_PLACE = 80


class ProgressWatch:
    """Counts stalls since the robot last got any nearer to its goal."""

    CREEP_AT = (2, 3, 5)
    MOST_STALLS = 6

    def __init__(self, robot: Robot) -> None:
        self._reach = robot.footprint.reach
        self._gain = min(_GAIN * self._reach / robot.max_speed, _GAIN / robot.max_turn_rate)
        self._patience = _IDLE_TICKS * (1 + robot.latency) + 2 * (robot.steering_time or 0.0) / TICK
        self._stalls, self._least_left = 0, math.inf
        self._anchor, self._replans = Pose(math.inf, math.inf), 0
        self.begin_route()

    def begin_route(self) -> None:
        """Progress counts from 0 again."""
        self._mark, self._idle, self._refused = 0.0, 0, 0

    def has_stalled(self, progress: float, refused_at_rest: bool) -> bool:
        """Called once a tick."""
        self._idle, self._refused = self._idle + 1, self._refused + 1 if refused_at_rest else 0
        if progress > self._mark + self._gain:
            self._mark, self._idle = progress, 0
        return self._idle > self._patience or self._refused > _REFUSED_TICKS

    def count_stall(self, seconds_left: float) -> int:
        """How many stalls there have been, this one included, with no less of the route left."""
        if seconds_left < self._least_left - 10 * self._gain:
            self._stalls, self._least_left = 0, seconds_left
        self._stalls += 1
        return self._stalls

    def is_dithering(self, pose: Pose) -> bool:
        """Called when an obstacle forces a replan: whether that keeps happening in one place."""
        if math.dist(pose.xy, self._anchor.xy) > 2 * self._reach:
            self._anchor, self._replans, self._least_left = pose, 0, math.inf
        self._replans += 1
        return self._replans > _MOST_REPLANS_IN_PLACE
