"""The robot's work as its user sees it: a mission or none, and an outcome once it stands."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.estimation.estimate import Estimate
from lsb_cbf_controller.estimation.estimator import Estimator
from lsb_cbf_controller.geometry.pose import Array, Goal, Pose, Tolerance, Twist
from lsb_cbf_controller.perception.surroundings import Surroundings
from lsb_cbf_controller.planning.refusal import RefusalError
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.situation import Situation
from lsb_cbf_controller.status import State
from lsb_cbf_controller.trip.goals import Goals
from lsb_cbf_controller.trip.mission import Mission
from lsb_cbf_controller.trip.pursuit import Pursuit
from lsb_cbf_controller.trip.verdict import Verdict

_SETTLING_TICKS = 20
"""How long an outcome waits for wheels that still roll."""
_NO_ROUTE = np.empty((0, 3))


class Trip:
    """Begins and ends missions, and says each tick what the controller is to follow."""

    def __init__(self, robot: Robot, surroundings: Surroundings, executor: Executor, kind: type[Mission]) -> None:
        self.robot, self.executor = robot, executor
        self._surroundings, self._kind = surroundings, kind
        self._limits = robot.limits
        self.mission: Mission | None = None
        self.outcome = Verdict(State.IDLE)
        """What to report when there is no mission."""
        self.refusal = ""
        """Why the guard replaced the last command, if it did."""
        self._followed: Pursuit | None = None
        """The route along which the controller's last plan was sent, if it was."""
        self._settling = 0

    @property
    def route(self) -> Array:
        """The poses (n, 3) of the route."""
        return self.mission.pursuit.follower.poses if self.mission and self.mission.pursuit else _NO_ROUTE

    @property
    def remaining(self) -> float:
        """Metres of it that are left."""
        return self.mission.pursuit.follower.remaining if self.mission and self.mission.pursuit else 0.0

    @property
    def goals_left(self) -> tuple[Goal, ...]:
        """Those not yet passed."""
        return self.mission.goals.left if self.mission else ()

    def begin(self, goals: Goal | Sequence[Goal], tolerance: Tolerance) -> None:
        """Take up other goals."""
        self._end(Verdict(State.PLANNING))
        try:
            self.mission = self._kind(Goals(goals, tolerance), self.robot, self._surroundings, self.executor)
        except RefusalError as error:
            self.outcome = Verdict(State.REFUSED, error.cause, str(error))

    def cancel(self) -> None:
        """Drop the goals."""
        if self.mission is not None:
            self._end(Verdict(State.CANCELED, reason="the goal was canceled"))

    def set_limits(self, speed_limit: float | None, margin: float | None) -> None:
        """As `Navigator.set_limits`."""
        robot = self.robot if margin is None else replace(self.robot, margin=margin)
        if speed_limit is not None:
            if not speed_limit > 0:
                raise InputError(f"speed_limit: {speed_limit} is out of range; give a speed above 0 m/s")
            forward, reverse = min(robot.max_speed, speed_limit), min(robot.max_reverse_speed, speed_limit)
            self._limits = robot.limits._replace(speed=float(forward), reverse_speed=float(reverse))
        if robot.margin != self.robot.margin and self.mission is not None:
            self.mission.change(robot)
        self.robot = robot

    def advance(self, here: Estimate, stop: Array, *, has_scanned: bool) -> Pursuit | None:
        """One tick on. Returns the route to drive, or None when the robot has to brake along the guard's `stop`."""
        if here.jump is not None or here.lapse.found_at is not None:
            self._followed = None
        if (mission := self.mission) is None:
            return None
        if has_scanned:
            mission.check_route(self._surroundings.scanned)
        mission.update(here.ahead, stop, self.refusal)
        return mission.pursuit if mission.verdict.state is State.DRIVING else None

    def situation(self, pursuit: Pursuit, pose: Pose, last: Twist) -> Situation:
        """How things stand for a command that takes effect at `pose`, after the command `last`."""
        known, follower = self._surroundings, pursuit.follower
        poses, twists = pursuit.reference(last, self._limits.speed, known)
        return Situation(
            pose=pose,
            clearance=known.clearance(pose),
            twist=last,
            limits=self._limits,
            floor=follower.floor,
            obstacles=known.obstacles,
            poses=poses,
            twists=twists,
            route=follower.poses,
            goals=self.goals_left,
            is_continued=pursuit is self._followed,
        )

    def note(self, pursuit: Pursuit | None, refusal: str = "") -> None:
        """This tick's command follows `pursuit`, unless the guard had a `refusal`."""
        self._followed, self.refusal = None if refusal else pursuit, refusal

    def settle(self, pose: Pose | None, base: Estimator) -> Verdict:
        """The verdict to report. An outcome waits for the robot to stand, and an arrival is then checked again."""
        mission = self.mission
        verdict = mission.verdict if mission else self.outcome
        self._settling = self._settling + 1 if base.sent.at_rest else 0
        if verdict.state.active:
            return verdict
        if base.in_control and (not self._settling or (base.rolls and self._settling < _SETTLING_TICKS)):
            return Verdict(State.DRIVING if verdict.state is State.REACHED else State.BRAKING, reason=verdict.reason)
        if mission is not None and verdict.state is State.REACHED:
            if pose is None:
                return Verdict(State.BRAKING)
            if not mission.goals.are_met(pose):
                mission.stall(pose, "it came to rest outside the goal's tolerance")
                return Verdict(State.PLANNING)
        self._end(verdict)
        return verdict

    def _end(self, outcome: Verdict) -> None:
        if self.mission is not None:
            self.mission.abandon()
        self.mission, self.outcome = None, outcome
