"""Anyone's twists: a joystick's, a policy's or another controller's."""

from __future__ import annotations

import math

from lsb_cbf_controller.control.assist import Assist
from lsb_cbf_controller.estimation.estimate import Estimate
from lsb_cbf_controller.estimation.estimator import Estimator
from lsb_cbf_controller.geometry.pose import REST, TICK, AnyTwist, OmniTwist, Pose
from lsb_cbf_controller.geometry.rings import MAX_COORDINATE
from lsb_cbf_controller.perception.surroundings import Surroundings
from lsb_cbf_controller.planning.refusal import place
from lsb_cbf_controller.robot.drives import Drive
from lsb_cbf_controller.robot.facts import Limits, Robot
from lsb_cbf_controller.robot.limits import steers
from lsb_cbf_controller.situation import Situation
from lsb_cbf_controller.status import State
from lsb_cbf_controller.trip.direct.drive import DirectDrive
from lsb_cbf_controller.trip.verdict import BLIND, NO_SPIN, Verdict

_HOLDS_FOR = 0.5
"""Seconds."""
_QUIET = f"no twist has come for {_HOLDS_FOR:g} s"
_BENT = "steering clear of an obstacle"


def as_twist(given: AnyTwist, drive: Drive) -> OmniTwist:
    """What is not a twist of finite numbers means stop. A base that cannot slide passes over `vy`."""
    try:
        twist = OmniTwist(*map(float, given))
        is_whole = len(given) in (2, drive.parts) or isinstance(given, OmniTwist)
    except (TypeError, ValueError, OverflowError):
        return REST
    return OmniTwist(*drive.command(twist)) if is_whole and math.hypot(*twist) <= MAX_COORDINATE else REST


class Stick(DirectDrive):
    """Wants the latest twist, until that is zero or too old."""

    def __init__(self, robot: Robot, surroundings: Surroundings) -> None:
        super().__init__(robot, surroundings)
        self._assist, self.verdict = Assist(robot.footprint), Verdict(State.STEERING)
        self.hold(REST)

    def hold(self, twist: OmniTwist) -> None:
        """Take the next twist."""
        self._twist, self._age = twist, 0

    def grow_older(self, ticks: int) -> None:
        """Called as each tick ends, whether it had a step or not."""
        self._age += ticks
        if self._age >= round(_HOLDS_FOR / TICK) and self._twist != REST:
            self._twist, self.verdict = REST, Verdict(State.IDLE, reason=_QUIET)

    def situation(self, pose: Pose, base: Estimator, limits: Limits) -> Situation | None:
        """With the way along a wall or through a door for a reference, if the twist would run into one."""
        situation = super().situation(pose, base, limits)
        if situation is None:
            return None
        twists = self._assist.bend(situation, OmniTwist(*situation.twists[0].tolist()), is_held=self._is_held)
        if twists is None:
            return situation
        self.interference = _BENT
        return situation._replace(twists=twists.repeat(2, axis=0) if len(twists) == 1 else twists)

    def _want(self, estimate: Estimate, pose: Pose, base: Estimator, refusal: str) -> OmniTwist:
        self.interference = ""
        if self._age:
            self.grow_older(estimate.lapse.missed)
        if self._twist == REST:
            self.verdict = self.verdict._replace(state=State.IDLE)
            return REST
        self.verdict = Verdict(State.STEERING)
        if self._known.is_blind:
            self.interference = BLIND
        elif steers(self.robot.limits) and not self._twist.v:
            self.interference = NO_SPIN
        elif self._known.clearance(base.ahead(pose)) <= 0:
            self.interference = f"the robot is in contact with an obstacle at {place(*pose.xy)}; check the pose"
        return base.wheels.meant(self._twist)  # So that the command which goes out is the one that came in.
