"""One trip, from its goals to its outcome: when to plan, to wait, to creep and to give up.

Time is counted in ticks, so a clock that pauses or jumps changes nothing here.
"""

from __future__ import annotations

import math
from concurrent.futures import Executor, Future
from typing import NamedTuple

import numpy as np

from lsb_cbf_controller.geometry.pose import TICK, Array, Pose
from lsb_cbf_controller.geometry.robot import Robot
from lsb_cbf_controller.planning.alarms import first_alarm
from lsb_cbf_controller.planning.creep import creep_along
from lsb_cbf_controller.planning.follower import Follower
from lsb_cbf_controller.planning.goals import Goals
from lsb_cbf_controller.planning.job import Refusal, route_or_refusal
from lsb_cbf_controller.planning.planner import Request, Route
from lsb_cbf_controller.planning.refusal import place
from lsb_cbf_controller.planning.timing import PROGRESS
from lsb_cbf_controller.planning.watch import ProgressWatch
from lsb_cbf_controller.sensing.surroundings import Surroundings
from lsb_cbf_controller.status import Cause, State

_RETRY_TICKS = 20
_RETRIES = 8
"""How often a blocked way is tried again, a second apart, before the robot gives up."""
_DETOUR_SECONDS = 5.0
_DETOUR_RETRIES = 2
"""A way that the map shows is waited for this often, before a detour that is so much longer is taken."""
_FAR_AHEAD = 2.0
_CALM_TICKS = 6
"""Trouble that is this many seconds ahead is not replanned for until the last plan is this old."""
_WATCHED_ARCS = 100
_WELL_WITHIN = 0.7
"""A robot that stands within this share of the tolerance is not moved."""
_CREEP_SECONDS = 8.0
_OFF_ROUTE = 0.6
"""Reaches."""
_LOWEST_FLOOR = 0.2
"""The share of its first floor that a robot which is pushed toward an obstacle may go down to."""


class Verdict(NamedTuple):
    """Where a trip stands."""

    state: State
    cause: Cause = Cause.NONE
    reason: str = ""


class Mission:
    """Keeps a route under the robot. While `verdict` is not DRIVING, the robot must brake."""

    def __init__(self, goals: Goals, robot: Robot, surroundings: Surroundings, executor: Executor) -> None:
        self.goals, self._robot, self._surroundings, self._executor = goals, robot, surroundings, executor
        self.verdict = Verdict(State.PLANNING)
        self.follower: Follower | None = None
        self.creep = np.empty((0, 2))
        """Twists that take the controller's place, while there are any."""
        self._creep_knots = np.empty(0)
        self._job: Future[Route | Refusal] | None = None
        self._watch = ProgressWatch(robot)
        self._held_floor: float | None = None
        self._lowest_floor = self._seconds_before = math.inf
        self._smooth, self._goals_planned = True, 0
        self._age = self._pause = self._retries = 0

    def update(self, pose: Pose, stop: Array, refusal: str) -> None:
        """One tick on. `stop` is the guard's, and `refusal` its reason if it refused the last command."""
        if not self.verdict.state.active:
            return
        self._age, self._pause = self._age + 1, self._pause - 1
        self.goals.pass_by(pose)
        if self.follower is not None and self.verdict.state is State.DRIVING:
            self._review(self.follower, pose, refusal, at_rest=len(stop) == 1)
        if self.verdict.state in (State.PLANNING, State.WAITING) and self._pause <= 0:
            self._job = self._job or self._submit(pose, stop)
            if self._job.done():
                job, self._job = self._job, None
                self._receive(job.result(), pose, len(stop))

    def replan(self, reason: str = "") -> None:
        """Brake, and plan again."""
        self.abandon()
        self.verdict, self.creep = Verdict(State.PLANNING, reason=reason), self.creep[:0]

    def abandon(self) -> None:
        """Drop a plan that is being made."""
        if self._job is not None:
            self._job.cancel()
        self._job = None

    def change(self, robot: Robot) -> None:
        """Go on with another margin."""
        self._robot, self._held_floor = robot, None
        if self.verdict.state.active:
            self.replan("the margin changed")

    def check_route(self, tree: Array, *, whole: bool = False) -> None:
        """Replan if these obstacles spoil the route ahead."""
        if self.follower is None or self.verdict.state is not State.DRIVING:
            return
        route, first = self.follower.route, self.follower.knot
        end = len(route.knots) if whole else first + _WATCHED_ARCS
        spoilt = first_alarm(tree, self._robot.footprint.packed, route.knots, route.alarms, first, end)
        if spoilt < 0:
            return
        if whole or self._age >= _CALM_TICKS or route.schedule[spoilt, PROGRESS] < self.follower.progress + _FAR_AHEAD:
            self._seconds_before = self.follower.seconds_left
            self.replan(f"an obstacle is in the way near {place(*route.knots[spoilt, :2])}")
            if self._watch.is_dithering(Pose(*route.knots[first, :3])):
                self.verdict = Verdict(State.STUCK, Cause.BLOCKED, f"{self.verdict.reason}, again and again")

    def stall(self, pose: Pose, why: str) -> None:
        """Try something else: a new route, then creeping along one, and in the end giving up."""
        assert self.follower is not None
        self.replan(why)
        stalls = self._watch.count_stall(self.follower.seconds_left)
        self._smooth = stalls not in self._watch.CREEP_AT
        if stalls > self._watch.MOST_STALLS:
            self.verdict = Verdict(State.STUCK, Cause.NO_PROGRESS, f"no progress at {place(pose.x, pose.y)}: {why}")

    def _review(self, follower: Follower, pose: Pose, refusal: str, *, at_rest: bool) -> None:
        if len(self.creep):
            self.creep, self._creep_knots = self.creep[1:], self._creep_knots[1:]
            if refusal or not len(self.creep):
                self._smooth = True
                self.replan()
                return
            follower.jump_to(int(self._creep_knots[0]))
        else:
            follower.locate(pose)
        self._held_floor = follower.floor
        stalled = not len(self.creep) and self._watch.has_stalled(follower.progress, bool(refusal) and at_rest)
        if (stalled or follower.seconds_left < 0.05 * TICK) and self.goals.are_met(pose):
            self.verdict = Verdict(State.REACHED)
        elif follower.passed > self._goals_planned - len(self.goals.left) < self._goals_planned - 1:
            self.stall(pose, f"it missed the waypoint {place(*self.goals.left[0][:2])}")
        elif follower.error > _OFF_ROUTE * self._robot.footprint.reach:
            self.stall(pose, f"it is {follower.error:.2f} m off its route")
        elif stalled:
            self.stall(pose, refusal or self._standstill(follower))

    def _standstill(self, follower: Follower) -> str:
        ahead = follower.poses[follower.knot : follower.knot + 5]
        if self._surroundings.first_unseen(ahead) < len(ahead):
            return "the lidar has not seen the way ahead to be free"
        if follower.seconds_left < TICK:
            return "it cannot settle within the goal's tolerance"
        return "the robot does not follow its commands"

    def _submit(self, pose: Pose, stop: Array) -> Future[Route | Refusal]:
        known, goals = self._surroundings, self.goals
        left = () if len(stop) == 1 and goals.are_met(pose, _WELL_WITHIN) else goals.left
        request = Request(
            self._robot, known.world, known.scanned, pose, stop, left, goals.tolerance, self._held_floor, self._smooth
        )
        self._goals_planned = len(goals.left)
        is_first, shun_reversing = self.follower is None and not self._retries, not (known.has_map or known.sees_behind)
        return self._executor.submit(route_or_refusal, request, is_first=is_first, shun_reversing=shun_reversing)

    def _receive(self, result: Route | Refusal, pose: Pose, stop_ticks: int) -> None:
        if isinstance(result, Refusal):
            self._refuse(result)
            return
        follower = Follower(result, self._robot, pose)
        if self._held_floor is None:
            self._lowest_floor = _LOWEST_FLOOR * follower.floor
        is_detour = self._surroundings.has_map and follower.seconds_left > self._seconds_before + _DETOUR_SECONDS
        if follower.floor < self._lowest_floor:
            self._refuse(Refusal(Cause.BLOCKED, f"an obstacle is too close at {place(pose.x, pose.y)}", may_pass=True))
        elif is_detour and self._retries < _DETOUR_RETRIES:
            self._wait("the way is blocked, and the next best is much longer")
        elif not self._smooth and stop_ticks > 1:
            self._pause = stop_ticks  # Creeping begins from rest.
        else:
            self.follower, self.verdict = follower, Verdict(State.DRIVING)
            self._age, self._retries, self._seconds_before, self._held_floor = 0, 0, math.inf, follower.floor
            self._watch.begin_route()
            if not self._smooth:
                self.creep, self._creep_knots = creep_along(result.knots, self._robot.limits, _CREEP_SECONDS)

    def _refuse(self, refusal: Refusal) -> None:
        # A robot that has been driving and is now "in contact" is more likely mislocalised, which may pass too.
        may_pass = refusal.may_pass or (self.follower is not None and refusal.cause is Cause.START_IN_CONTACT)
        if may_pass and self._retries < _RETRIES:
            self._wait(refusal.reason)
        elif refusal.may_pass:
            self.verdict = Verdict(State.STUCK, Cause.BLOCKED, f"the way stayed blocked: {refusal.reason}")
        else:
            self.verdict = Verdict(State.STUCK if self.follower else State.REFUSED, refusal.cause, refusal.reason)

    def _wait(self, reason: str) -> None:
        self.verdict, self._pause, self._retries = (
            Verdict(State.WAITING, reason=reason),
            _RETRY_TICKS,
            self._retries + 1,
        )
