"""Dead reckoning across the short gaps between odometry, scans and ticks."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections import deque

from lsb_cbf_controller.geometry.pose import REST, Pose, Twist

_HISTORY = 512
"""Entries: over two seconds of odometry at 200 Hz."""
_SUBSTEP = 0.01


class _Series:
    """Twists over time, each held until the next."""

    def __init__(self) -> None:
        self._entries: deque[tuple[float, Twist]] = deque(maxlen=_HISTORY)

    def add(self, time: float, twist: Twist) -> None:
        while self._entries and self._entries[-1][0] >= time:  # the clock went back
            self._entries.pop()
        self._entries.append((time, twist))

    def at(self, time: float) -> tuple[float, Twist]:
        if not self._entries:
            return time, REST
        return self._entries[max(bisect_right(self._entries, time, key=lambda entry: entry[0]) - 1, 0)]


class Reckoning:
    """The base's motion: the twist last measured, plus the change that was commanded since.

    The second term matters when odometry is slow or has just gone silent, as the robot may be braking or turning.
    """

    def __init__(self, latency: float) -> None:
        self._latency = latency
        self._measured, self._commanded = _Series(), _Series()

    def measured(self, time: float, twist: Twist) -> None:
        self._measured.add(time, twist)

    def commanded(self, time: float, twist: Twist) -> None:
        self._commanded.add(time + self._latency, twist)

    def twist(self, time: float) -> Twist:
        then, measured = self._measured.at(time)
        (_, before), (_, after) = self._commanded.at(then), self._commanded.at(time)
        return Twist(measured.v + after.v - before.v, measured.omega + after.omega - before.omega)

    def motion(self, start: float, end: float) -> Pose:
        """Where the base is at `end`, seen from where it was at `start`."""
        pose, steps = Pose(), math.ceil((end - start) / _SUBSTEP)
        for index in range(steps):
            seconds = (end - start) / steps
            pose = pose.advance(self.twist(start + (index + 0.5) * seconds), seconds)
        return pose
