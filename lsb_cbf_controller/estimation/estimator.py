"""Keeps track of the base: its pose, the commands on their way to it, how its wheels answer, and missed ticks."""

from __future__ import annotations

import math

from lsb_cbf_controller.estimation.estimate import Estimate, Lapse
from lsb_cbf_controller.estimation.latency import CommandsInFlight
from lsb_cbf_controller.estimation.pose_filter import PoseFilter
from lsb_cbf_controller.estimation.wheel_lag import WheelLag
from lsb_cbf_controller.geometry.pose import REST, TICK, Pose, Twist
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.robot.limits import free_time

_STANDING = 0.03
"""Wheels below this share of their speed count as standing."""
_LATE = 2.5 * TICK


class Estimator:
    """Call `update` or `keep_time` as each tick begins, and note its command in `sent`."""

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        self._filter = PoseFilter(robot.footprint.reach)
        self.sent = CommandsInFlight(robot.latency)
        self.wheels = WheelLag(robot.limits)
        self.in_control = False
        """Whether the base is following our commands. Between trips, something else may drive it."""
        self.rolls = False
        """Whether this tick's measured twist shows it moving."""
        self.pose: Pose | None = None
        self._now = math.nan

    def update(self, now: float, pose: Pose, twist: Twist | None, *, has_goal: bool) -> Estimate:
        """Take in what is measured at `now`."""
        told = Pose(*map(float, pose))
        measured = None if twist is None else Twist(*map(float, twist))
        lapse = self.keep_time(now, measured, has_goal=has_goal)
        self.pose, jump = self._filter.update(now, told, measured or self.sent.applied)
        self.wheels.observe(now, told, self.sent.applied, is_ours=self.in_control and jump is None)
        return Estimate(self.pose, self.sent.ahead(self.wheels.ahead(self.pose)), self._filter.noise, jump, lapse)

    def keep_time(self, now: float, measured: Twist | None = None, *, has_goal: bool = False) -> Lapse:
        """Notice ticks that were missed, and a robot that is already moving when its goal comes."""
        gap, self._now = now - self._now, now
        self.rolls = measured is not None and free_time(self._robot.limits, *measured) > _STANDING
        if measured is not None and has_goal and (gap > _LATE or not self.in_control):
            found_at = measured if self.rolls else REST
            self.sent.assume(found_at)
            self.in_control |= self.rolls
            return Lapse(found_at=found_at)
        return Lapse(missed=round(gap / TICK) - 1) if _LATE < gap < math.inf else Lapse()

    def forget(self) -> None:
        """The next pose has nothing to do with the last."""
        self._filter = PoseFilter(self._robot.footprint.reach)
