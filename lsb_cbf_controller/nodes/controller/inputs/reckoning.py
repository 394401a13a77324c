"""Dead reckoning across the short gaps between odometry, scans and ticks."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections import deque
from typing import Generic, TypeVar

from lsb_cbf_controller.geometry.pose import REST, AnyTwist, OmniTwist, Pose
from lsb_cbf_controller.robot.facts import Robot

_HISTORY = 512
"""Entries: at one a tick, longer than any timeout of a scan."""
_SUBSTEP, _MOST_SUBSTEPS = 0.01, 100
_Value = TypeVar("_Value")


class _Series(Generic[_Value]):
    """Values over time."""

    def __init__(self, default: _Value) -> None:
        self._default = default
        self._entries: deque[tuple[float, _Value]] = deque(maxlen=_HISTORY)

    def add(self, time: float, value: _Value) -> None:
        while self._entries and self._entries[-1][0] >= time:  # the clock went back
            self._entries.pop()
        self._entries.append((time, value))

    def around(self, time: float) -> tuple[tuple[float, _Value], tuple[float, _Value]]:
        """The entries before and after a time. Beyond either end, both are that end's."""
        if not self._entries:
            return (time, self._default), (time, self._default)
        later = bisect_right(self._entries, time, key=lambda entry: entry[0])
        return self._entries[max(later - 1, 0)], self._entries[min(later, len(self._entries) - 1)]

    def at(self, time: float) -> tuple[float, _Value]:
        """The entry that holds at a time."""
        return self.around(time)[0]


class Reckoning:
    """The base's motion: the twist last measured, plus the change that was commanded since.

    The second term matters when odometry is slow or has just gone silent, as the robot may be braking or turning.
    """

    def __init__(self, robot: Robot) -> None:
        self._latency, self._parts = robot.latency, robot.kind.parts
        self._measured, self._commanded, self._poses = _Series(REST), _Series(REST), _Series(Pose())

    def measured(self, time: float, twist: AnyTwist) -> None:
        """A base that cannot slide only seems to, by noise or by a frame that is off its axle."""
        self._measured.add(time, OmniTwist(*twist[: self._parts]))

    def commanded(self, time: float, twist: AnyTwist) -> None:
        self._commanded.add(time + self._latency, OmniTwist(*twist))

    def located(self, time: float, pose: Pose, *, has_leapt: bool = False) -> None:
        if has_leapt:
            self._poses = _Series(Pose())
        self._poses.add(time, pose)

    def twist(self, time: float) -> OmniTwist:
        then, measured = self._measured.at(time)
        (_, before), (_, after) = self._commanded.at(then), self._commanded.at(time)
        return OmniTwist(*[part + new - old for part, new, old in zip(measured, after, before, strict=True)])

    def pose(self, time: float) -> Pose:
        """Where the base is, reckoned from the nearest pose that was measured, so that a poor twist counts least."""
        then, pose = min(self._poses.around(time), key=lambda entry: abs(entry[0] - time))
        return pose.compose(self.motion(then, time))

    def motion(self, start: float, end: float) -> Pose:
        """Where the base is at `end`, seen from where it is at `start`. Either may be the earlier."""
        pose, steps = Pose(), min(math.ceil(abs(end - start) / _SUBSTEP), _MOST_SUBSTEPS)
        for index in range(steps):
            seconds = (end - start) / steps
            pose = pose.advance(self.twist(start + (index + 0.5) * seconds), seconds)
        return pose
