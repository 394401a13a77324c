"""Turning on the spot by an angle, and driving straight for a distance. Each goes as far as is safe."""

from __future__ import annotations

import math
from abc import abstractmethod
from numbers import Real

import numpy as np

from lsb_cbf_controller.estimation.estimate import Estimate
from lsb_cbf_controller.estimation.estimator import Estimator
from lsb_cbf_controller.geometry.pose import REST, TICK, OmniTwist, Pose, wrap
from lsb_cbf_controller.perception.surroundings import Surroundings
from lsb_cbf_controller.planning.refusal import RefusalError, place
from lsb_cbf_controller.robot.aiming import closing_speed, toward_line
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.robot.limits import steers
from lsb_cbf_controller.status import Cause, State
from lsb_cbf_controller.trip.direct.drive import DirectDrive
from lsb_cbf_controller.trip.verdict import BLIND, NO_SPIN, TRESPASSING, Verdict

MOST_AMOUNT, LEAST_SPEED = 1000.0, 0.001
"""Metres or radians, and m/s."""
_BLOCKED_SECONDS, _STALLED_SECONDS = 2.0, 5.0
_SETTLING_TICKS = 20
_RELOCALISED = 0.2
"""Radians by which the pose may turn in a tick beyond what odometry has. More is no turn of the robot's."""
_GENTLE_BEND = 6.0
"""Reaches."""


def _amount(name: str, value: float, unit: str) -> float:
    if not (isinstance(value, Real) and abs(value) <= MOST_AMOUNT):
        raise RefusalError(Cause.INVALID_GOAL, f"{name}: {value} is out of range; give up to ±{MOST_AMOUNT:g} {unit}")
    return float(value)


class Manoeuvre(DirectDrive):
    """Begins where the robot comes to rest."""

    _TOLERANCE: float
    _UNIT: str

    def __init__(self, robot: Robot, surroundings: Surroundings, amount: float, speed: float) -> None:
        super().__init__(robot, surroundings)
        self._amount, self._speed, self.remaining = amount, speed, abs(amount)
        self.verdict = Verdict(State.BRAKING)
        self._before: tuple[Pose, Pose] | None = None
        self._moved, self._turned = Pose(), 0.0
        """Since it began: by odometry, and by the pose that the robot drives by."""
        self._has_begun = self._is_settling = False
        self._sense, self._tries = math.copysign(1.0, amount), 1
        self._mark, self._idle, self._objection = abs(amount), 0, ""

    def forget(self) -> None:
        """The next pose has nothing to do with the last."""
        super().forget()
        self._before = None

    @abstractmethod
    def _left(self) -> float:
        """What is still to do, with its sign."""

    @abstractmethod
    def _twist(self, left: float) -> OmniTwist:
        """The twist that does it."""

    def _want(self, estimate: Estimate, pose: Pose, base: Estimator, refusal: str) -> OmniTwist:
        if not self.verdict.state.active:
            return REST
        ahead = base.ahead(pose)
        self._reckon(ahead, base.ahead(estimate.odometry))
        self._has_begun |= base.last == REST
        left = self._left()
        self.remaining = abs(left)
        if self._known.is_blind:
            self.verdict = Verdict(State.WAITING if base.last == REST else State.BRAKING, reason=BLIND)
        elif self._known.fences.is_trespassing:
            self._fail(Cause.START_IN_CONTACT, TRESPASSING)
        elif self._has_begun:
            self.verdict, self._idle = Verdict(State.DRIVING), self._idle + 1
            self._is_settling |= self._sense * left < self._TOLERANCE / 4
            if not self._is_settling:
                self._watch(ahead, refusal)
                return OmniTwist(*base.wheels.least.lifted(np.array([self._twist(left)]))[0].tolist())
            if base.is_told_to_stand and (not base.rolls or self._idle > _SETTLING_TICKS):
                self._judge(left)
        return REST

    def _reckon(self, pose: Pose, odometry: Pose) -> None:
        """Odometry measures the way best. Only the localiser measures the turn, as skidding wheels misjudge it."""
        if self._before is not None and self._has_begun:
            step, turn = self._before[1].to(odometry), wrap(pose.yaw - self._before[0].yaw)
            self._moved = self._moved.compose(step)
            self._turned += turn if abs(turn - step.yaw) < _RELOCALISED else step.yaw
        self._before = pose, odometry

    def _judge(self, left: float) -> None:
        """The robot stands. Each try allows more, so that one with a noisy pose or coarse wheels comes to an end."""
        if abs(left) <= self._tries * self._TOLERANCE or not self._can_go(left):
            self.verdict = Verdict(State.REACHED)
        self._is_settling, self._sense, self._tries = False, math.copysign(1.0, left), self._tries + 1
        self._mark, self._idle = abs(left), 0

    def _can_go(self, left: float) -> bool:
        return True

    def _watch(self, pose: Pose, refusal: str) -> None:
        if self.remaining < self._mark - min(self._TOLERANCE, self._speed * _BLOCKED_SECONDS / 10):
            self._mark, self._idle, self._objection = self.remaining, 0, ""
        self._objection = refusal or self._objection
        seconds = self._idle * TICK - self.robot.latency
        done = f"after {self._sense * (self._amount - self._left()):.2f} of {abs(self._amount):.2f} {self._UNIT}"
        if seconds > _BLOCKED_SECONDS and self._known.clearance(pose) <= 0:
            self._fail(Cause.START_IN_CONTACT, f"the robot is in contact with an obstacle at {place(*pose.xy)}")
        elif seconds > _BLOCKED_SECONDS and self._objection:
            self.verdict = Verdict(State.STUCK, Cause.BLOCKED, f"blocked {done}: {self._objection}")
        elif seconds > _STALLED_SECONDS:
            reason = f"no progress {done}: the robot does not follow its commands"
            self.verdict = Verdict(State.STUCK, Cause.NO_PROGRESS, reason)

    def _fail(self, cause: Cause, reason: str) -> None:
        self.verdict = Verdict(State.REFUSED if self._mark == abs(self._amount) else State.STUCK, cause, reason)


class Spin(Manoeuvre):
    """Anticlockwise for an angle above 0."""

    _TOLERANCE, _UNIT = 0.02, "rad"

    def __init__(self, robot: Robot, surroundings: Surroundings, angle: float) -> None:
        """Raises RefusalError for what is no angle, and for a base that cannot spin."""
        if steers(robot.limits):
            raise RefusalError(Cause.INVALID_GOAL, f"angle: {NO_SPIN}; give it a goal with a heading")
        super().__init__(robot, surroundings, _amount("angle", angle, "rad"), robot.max_turn_rate)

    def _left(self) -> float:
        return self._amount - self._turned

    def _twist(self, left: float) -> OmniTwist:
        return OmniTwist(0.0, closing_speed(left, self.robot.max_turn_accel))


class Straight(Manoeuvre):
    """Keeps to the line that the robot stood on."""

    _TOLERANCE, _UNIT = 0.01, "m"

    def __init__(self, robot: Robot, surroundings: Surroundings, distance: float, speed: float | None) -> None:
        """Raises RefusalError for what is no distance or speed, or one that the robot cannot drive."""
        distance = _amount("distance", distance, "m")
        if speed is not None and not (isinstance(speed, Real) and speed >= LEAST_SPEED):
            fix = f"give at least {LEAST_SPEED:g} m/s, and a negative distance to back up"
            raise RefusalError(Cause.INVALID_GOAL, f"speed: {speed} is out of range; {fix}")
        if distance < 0 and not robot.max_reverse_speed:
            raise RefusalError(Cause.INVALID_GOAL, "distance: the robot cannot back up, as its max_reverse_speed is 0")
        top = robot.max_speed if distance >= 0 else robot.max_reverse_speed
        super().__init__(robot, surroundings, distance, top if speed is None else float(min(speed, top)))

    def _left(self) -> float:
        return self._amount - self._moved.x

    def _can_go(self, left: float) -> bool:
        return left > 0 or self.robot.max_reverse_speed > 0

    def _twist(self, left: float) -> OmniTwist:
        limits, bend = self.robot.limits, _GENTLE_BEND * self.robot.footprint.reach
        v = min(max(closing_speed(left, limits.decel), -self._speed), self._speed)
        return OmniTwist(*toward_line(limits, (*self._moved,), (0.0, 0.0, 0.0), v, bend))
