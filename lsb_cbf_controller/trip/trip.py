"""The robot's work as its user sees it: a mission, a drive without a route, or none; and an outcome once it stands."""

from __future__ import annotations

import math
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from lsb_cbf_controller.clearance.forecasts import after
from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.estimation.estimate import Estimate, Lapse
from lsb_cbf_controller.estimation.estimator import Estimator
from lsb_cbf_controller.geometry.pose import REST, Array, Goal, OmniTwist, Pose
from lsb_cbf_controller.perception.surroundings import Fix, Surroundings
from lsb_cbf_controller.planning.refusal import RefusalError
from lsb_cbf_controller.robot.arcs import rollout
from lsb_cbf_controller.robot.facts import Limits, Robot
from lsb_cbf_controller.situation import Situation
from lsb_cbf_controller.status import Cause, State
from lsb_cbf_controller.trip.direct.drive import DirectDrive
from lsb_cbf_controller.trip.direct.manoeuvres import Manoeuvre
from lsb_cbf_controller.trip.direct.stick import Stick
from lsb_cbf_controller.trip.giving_way import LOOKAHEAD_TICKS, GivingWay
from lsb_cbf_controller.trip.goals import Goals
from lsb_cbf_controller.trip.mission import Mission
from lsb_cbf_controller.trip.patience import checked_patience
from lsb_cbf_controller.trip.planning_desk import Motion, PlanningDesk
from lsb_cbf_controller.trip.pursuit import Pursuit
from lsb_cbf_controller.trip.slowing import zone_speed
from lsb_cbf_controller.trip.verdict import Verdict

_SETTLING_TICKS = 20
"""How long an outcome waits for wheels that still roll."""
_NEW_SHARE = 0.1
"""When the share of a turn that the base delivers has changed by this, the route is timed again."""
_NO_ROUTE, _NO_CREEP = np.empty((0, 3)), np.empty((0, 3))


class Trip:
    """Begins and ends missions, and says each tick what the controller is to follow."""

    def __init__(
        self, robot: Robot, surroundings: Surroundings, executor: Executor, kind: type[Mission], patience: float
    ) -> None:
        self._patience = checked_patience(patience)
        self.robot, self.desk = robot, PlanningDesk(surroundings, executor)
        self._surroundings, self._kind = surroundings, kind
        self._speed_limit, self._turn_share = math.inf, 1.0
        """The second is the share of its turns that routes count on the base for."""
        self.mission: Mission | None = None
        self.direct: DirectDrive | None = None
        """There is at most one of these two."""
        self.outcome, self._is_told = Verdict(State.IDLE), True
        """What to report when there is neither, and whether it has been reported."""
        self.refusal = ""
        """Why the guard replaced the last command, if it did."""
        self._followed: Pursuit | GivingWay | None = None
        """The route along which the controller's last plan was sent, if it was."""
        self._settling = 0

    @property
    def is_at_work(self) -> bool:
        """Whether anything wants the robot to move."""
        return self.mission is not None or self.direct is not None

    @property
    def route(self) -> Array:
        """The poses (n, 3) of the route."""
        return self.mission.pursuit.follower.poses if self.mission and self.mission.pursuit else _NO_ROUTE

    @property
    def remaining(self) -> float:
        """Metres of it that are left."""
        if self.direct is not None:
            return self.direct.remaining
        return self.mission.pursuit.follower.remaining if self.mission and self.mission.pursuit else 0.0

    @property
    def creep(self) -> Array:
        """Twists (n, 3) that take the controller's place, while there are any."""
        return self.mission.driven.creep if self.mission and self.mission.driven else _NO_CREEP

    @property
    def goals_left(self) -> tuple[Goal, ...]:
        """Those not yet passed."""
        return self.mission.goals.left if self.mission else ()

    def begin(self, checked: Callable[[], Goals]) -> None:
        """Take up other goals, unless making them raises RefusalError. The same ones again change nothing."""
        old = self.mission
        try:
            goals = checked()
        except RefusalError as error:
            self._end(Verdict(State.REFUSED, error.cause, str(error)))
            return
        if old is not None and old.verdict.state.active and goals.given == old.goals.given:
            return
        if old is None:
            self._surroundings.seen.forgive()
            if self.outcome.cause is Cause.BLOCKED:
                self._surroundings.reconsider()
        self._end(Verdict(State.PLANNING))
        self.mission = self._kind(goals, self._able_robot(), self._surroundings, self.desk, old, self._patience)

    def begin_manoeuvre(self, kind: Callable[..., Manoeuvre], *amounts: float | None) -> None:
        """Take up a spin or a straight drive."""
        try:
            manoeuvre = kind(self.robot, self._surroundings, *amounts)
        except RefusalError as error:
            self._end(Verdict(State.REFUSED, error.cause, str(error)))
            return
        self._surroundings.seen.forgive()
        self._end(Verdict(State.PLANNING))
        self.direct = manoeuvre

    def steer(self, twist: OmniTwist) -> None:
        """Follow this twist, unless there is other work, or an outcome that has yet to be reported."""
        if twist != REST and self._is_told and not self.is_at_work:
            self._surroundings.seen.forgive()
            self.direct = Stick(self.robot, self._surroundings)
        if isinstance(self.direct, Stick):
            self.direct.hold(twist)

    def cancel(self) -> None:
        """Drop the goals or the manoeuvre."""
        if self.is_at_work and not isinstance(self.direct, Stick):
            self._end(Verdict(State.CANCELED, reason="the goal was canceled"))

    def notice_new_map(self) -> None:
        """The next tick checks the route against it."""
        if self.mission is not None:
            self.mission.notice_new_map()

    def set_limits(self, speed_limit: float | None, margin: float | None) -> None:
        """As `Navigator.set_limits`."""
        robot = self.robot if margin is None else replace(self.robot, margin=margin)
        if speed_limit is not None:
            if not speed_limit > 0:
                raise InputError(f"speed_limit: {speed_limit} is out of range; give a speed above 0 m/s")
            self._speed_limit = float(speed_limit)
        is_changed, self.robot = robot.margin != self.robot.margin, robot
        if is_changed and self.mission is not None:
            self.mission.change(self._able_robot())

    def advance(self, estimate: Estimate, fix: Fix, ahead: Pose, base: Estimator, stop: Array) -> None:
        """One tick on. `stop` is the guard's."""
        lapse = estimate.lapse
        if self.direct is not None:
            self.direct.robot = self.robot
            self.direct.update(estimate, fix.pose, base, self.refusal)
        if fix.has_jumped or lapse != Lapse():
            self._followed = None
        if (mission := self.mission) is None:
            return
        if abs((share := min(base.wheels.turn_share, 1.0)) - self._turn_share) > _NEW_SHARE:
            self._turn_share = share
            mission.change(self._able_robot())
        mission.goals.offset = fix.offset
        ticks = 1 + lapse.missed * lapse.was_held
        mission.update(Motion(ahead, base.last, stop, self.refusal, ticks), has_scanned=fix.has_scanned)

    def situation(self, pose: Pose, base: Estimator, stop: Array, horizon: int) -> Situation | None:
        """How things stand for a command that takes effect at `pose`; None when the robot has to brake along `stop`."""
        mission, known = self.mission, self._surroundings
        if self.direct is not None:
            return self.direct.situation(pose, base, self._limits(pose, base, None))
        if mission is None or not mission.verdict.state.active or known.is_blind:
            return None
        pursuit, way = mission.driven, mission.giving_way
        if pursuit is None and not (len(known.movers) or way.is_off_route):
            return None
        last, clearance = base.last, known.clearance(pose)
        limits = self._limits(pose, base, pursuit)
        if pursuit is None:
            poses, twists = _standing_by(pose, stop)
        else:
            ticks = max(horizon + 1, LOOKAHEAD_TICKS * bool(len(known.movers)))
            poses, twists = pursuit.reference(last, limits.ground_speed, known, ticks)
        situation = Situation(
            pose=pose,
            clearance=clearance,
            twist=last,
            limits=limits,
            floor=pursuit.follower.floor if pursuit else mission.floor_at(clearance),
            obstacles=known.obstacles,
            poses=poses,
            twists=twists,
            route=pursuit.follower.poses if pursuit else poses,
            goals=self.goals_left,
            doubt=base.wheels.doubt,
            movers=after(known.movers, base.lead),
            is_continued=self._followed is (pursuit or way),
        )
        if not len(self.creep):
            situation = way.steer(situation, pursuit.follower if pursuit else None)
        return situation if pursuit or way.is_off_route else None

    def note(self, refusal: str = "", *, was_proposed: bool) -> None:
        """This tick's command is the controller's if it `was_proposed`, unless the guard had a `refusal`."""
        mission, self.refusal = self.mission, refusal
        self._followed = (mission.driven or mission.giving_way) if mission and was_proposed and not refusal else None

    def report(self, pose: Pose | None, base: Estimator) -> tuple[Verdict, bool]:
        """The verdict to tell as a tick ends, and whether safety has changed its command."""
        direct, verdict = self.direct, self._settle(pose, base)
        base.in_control = verdict.state.active
        if not isinstance(direct, Stick):
            return Verdict(State.BRAKING, reason=self.refusal) if self.refusal else verdict, bool(self.refusal)
        why = self.refusal or direct.interference
        direct.grow_older(1)
        return Verdict(State.STEERING, reason=why or verdict.reason) if base.in_control else verdict, bool(why)

    def _settle(self, pose: Pose | None, base: Estimator) -> Verdict:
        """An outcome waits for the robot to stand, and an arrival is then checked again."""
        mission = self.mission
        verdict = mission.status if mission else self.direct.verdict if self.direct else self.outcome
        self._settling = self._settling + 1 if base.is_told_to_stand else 0
        if verdict.state.active:
            return verdict
        if base.in_control and (not self._settling or (base.rolls and self._settling < _SETTLING_TICKS)):
            return Verdict(State.DRIVING if verdict.state is State.REACHED else State.BRAKING, reason=verdict.reason)
        if mission is not None and verdict.state is State.REACHED:
            if pose is None:
                return Verdict(State.BRAKING)
            if not mission.goals.are_met(pose):
                mission.fall_short(pose)
                return Verdict(State.PLANNING)
        self._end(verdict)
        self._is_told = True
        return verdict

    def _end(self, outcome: Verdict) -> None:
        self.desk.abandon()
        self.mission, self.direct, self.outcome, self._is_told = None, None, outcome, False

    def _able_robot(self) -> Robot:
        """The robot with the turns that it really makes."""
        return self.robot if self._turn_share == 1 else self.robot.turning(self._turn_share)

    def _limits(self, pose: Pose, base: Estimator, pursuit: Pursuit | None) -> Limits:
        limits, share, zones = self.robot.limits, min(base.wheels.turn_share, 1.0), self._surroundings.slow_zones
        allowed = zone_speed(zones, limits, pose, base.last, pursuit.follower if pursuit else None)
        speed_limit = min(self._speed_limit, allowed)
        limits = limits if share == 1 else limits.turning(share)
        return limits if speed_limit == math.inf else limits.slowed(speed_limit)


def _standing_by(pose: Pose, stop: Array) -> tuple[Array, Array]:
    """The reference of a robot that has no route to drive."""
    twists = np.vstack([stop, np.zeros((LOOKAHEAD_TICKS, 3))])
    return np.vstack([pose, rollout((*pose,), twists)]), twists
