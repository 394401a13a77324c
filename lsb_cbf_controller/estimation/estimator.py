"""Keeps track of the base: its pose, the commands on their way to it, how its wheels answer, and missed ticks."""

from __future__ import annotations

import math

from lsb_cbf_controller.estimation.estimate import Estimate, Lapse
from lsb_cbf_controller.estimation.latency import CommandsInFlight
from lsb_cbf_controller.estimation.pose_filter import PoseFilter
from lsb_cbf_controller.estimation.trail import Trail
from lsb_cbf_controller.estimation.wheels import Wheels
from lsb_cbf_controller.geometry.pose import REST, TICK, AnyTwist, OmniTwist, Pose, wrap
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.robot.limits import free_time
from lsb_cbf_controller.robot.steering import left_standing

_STANDING = 0.03
"""Wheels below this share of their speed count as standing."""
_LATE = 2.5 * TICK


class Estimator:
    """Call `update` or `keep_time` as each tick begins, and `send` as it ends."""

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        self._sent = CommandsInFlight(robot.latency)
        self.wheels = Wheels(robot)
        self.in_control = False
        """Whether the base is following our commands. Between trips, something else may drive it."""
        self._measured: OmniTwist | None = None
        self._now, self._told = math.nan, REST
        """The second is the newest command, with a car's wheels where they then are."""
        self.forget()

    @property
    def last(self) -> OmniTwist:
        """What the newest command means: the twist that the next one has to follow."""
        return self.wheels.meant(self._told)

    @property
    def is_told_to_stand(self) -> bool:
        """Whether the wheels have been told to stand, and nothing else is on its way."""
        return self._sent.at_rest

    @property
    def rolls(self) -> bool:
        """Whether this tick's measured twist shows the base moving."""
        return self._measured is not None and free_time(self._robot.limits, (*self._measured,)) > _STANDING

    @property
    def lead(self) -> float:
        """Seconds by which `ahead` is ahead."""
        return self._robot.latency + self.wheels.lags[0]

    def forget(self) -> None:
        """The next pose has nothing to do with the last."""
        self._filter, self._trail = PoseFilter(self._robot.footprint.reach), Trail()
        self._before: tuple[float, Pose, Pose] | None = None
        self._unjumped = Pose()
        """Undoes the jumps of a pose that comes without odometry."""

    def update(
        self, now: float, pose: Pose, twist: AnyTwist | None, odometry: Pose | None, *, has_goal: bool
    ) -> Estimate:
        """Take in what is measured at `now`."""
        told = Pose(*map(float, pose))
        measured = None if twist is None else OmniTwist(*map(float, twist[: self._robot.kind.parts]))
        lapse = self.keep_time(now, measured, has_goal=has_goal)
        filtered, jump = self._filter.update(now, told, measured or self.wheels.meant(self._sent.applied))
        if odometry is None:
            if jump is not None:
                self._unjumped = self._unjumped.compose(jump.inverse())
            self._learn(now, told, told, is_ours=self.in_control and jump is None)
            odometry = self._unjumped.compose(filtered)
        else:
            odometry = Pose(*map(float, odometry))
            self._learn(now, told, odometry, is_ours=self.in_control and jump is None)
        self._trail.add(now, odometry)
        return Estimate(filtered, odometry, self._trail, self._filter.noise, lapse)

    def keep_time(self, now: float, measured: OmniTwist | None = None, *, has_goal: bool = False) -> Lapse:
        """Notice ticks that were missed, and a robot that is already moving when its goal comes."""
        gap, self._now = now - self._now, now
        self._measured = measured
        missed = round(gap / TICK) - 1 if 1.5 * TICK < gap < math.inf else 0
        if missed and self.in_control and missed * TICK <= self._robot.max_stall + TICK / 2:
            for _ in range(missed):
                self._note(self._sent.last)
            return Lapse(missed, was_held=True)
        if measured is not None and has_goal and (gap > _LATE or not self.in_control):
            found_at = measured if self.rolls else REST
            self._told = found_at._replace(omega=found_at.omega / self.wheels.turn_share)
            self._sent.assume(self._told)
            self.in_control |= self.rolls
            return Lapse(missed, found_at=found_at)
        return Lapse(missed if gap > _LATE else 0)

    def ahead(self, pose: Pose) -> Pose:
        """Where a robot that is at `pose` will be when this tick's command takes effect."""
        return self._sent.ahead(self.wheels.ahead(pose), self.wheels.meant)

    def send(self, meant: OmniTwist) -> OmniTwist:
        """The command that makes the base do this."""
        command = self.wheels.command(meant, self._told)
        self._note(command)
        return command

    def _note(self, command: OmniTwist) -> None:
        self._sent.send(command)
        is_stopping = command == REST != self._told
        self._told = OmniTwist(*left_standing(self._robot.limits, (*self._told,))) if is_stopping else command

    def _learn(self, now: float, told: Pose, odometry: Pose, *, is_ours: bool) -> None:
        """Odometry measures the way best. Only the localiser measures the turn, as skidding wheels misjudge it."""
        before, self._before = self._before, (now, told, odometry)
        if before is not None and is_ours:
            then, last_told, last_odometry = before
            if TICK / 2 <= (seconds := now - then) <= 1.5 * TICK:
                moved = last_odometry.to(odometry)
                cos, sin = math.cos(moved.yaw / 2) / seconds, math.sin(moved.yaw / 2) / seconds
                omega = wrap(told.yaw - last_told.yaw) / seconds
                motion = OmniTwist(moved.x * cos + moved.y * sin, omega, moved.y * cos - moved.x * sin)
                self.wheels.observe(self._sent.applied, motion)
                return
        self.wheels.restart(self._sent.applied)
