"""One set of goals, from its first plan to its outcome: when to plan, to creep and to give up.

Time is counted in ticks, so a clock that pauses or jumps changes nothing here.
"""

from __future__ import annotations

import math
from concurrent.futures import Executor, Future

from lsb_cbf_controller.geometry.pose import TICK, Array, Pose
from lsb_cbf_controller.perception.surroundings import Surroundings
from lsb_cbf_controller.planning.planner import Request
from lsb_cbf_controller.planning.refusal import place
from lsb_cbf_controller.planning.route.route import Route
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.status import Cause, State
from lsb_cbf_controller.trip.goals import Goals
from lsb_cbf_controller.trip.job import Refusal, route_or_refusal
from lsb_cbf_controller.trip.patience import Patience
from lsb_cbf_controller.trip.pursuit import Pursuit
from lsb_cbf_controller.trip.verdict import Verdict
from lsb_cbf_controller.trip.watch import ProgressWatch

_WELL_WITHIN = 0.7
"""A robot that stands within this share of the tolerance is not moved."""
_OFF_ROUTE = 0.6
"""Reaches."""
_LOWEST_FLOOR = 0.2
"""The share of its first floor that a robot which is pushed toward an obstacle may go down to."""


class Mission:
    """Keeps a route under the robot. While `verdict` is not DRIVING, the robot must brake."""

    def __init__(self, goals: Goals, robot: Robot, surroundings: Surroundings, executor: Executor) -> None:
        self.goals, self._robot = goals, robot
        self._surroundings, self._executor = surroundings, executor
        self.verdict = Verdict(State.PLANNING)
        self.pursuit: Pursuit | None = None
        self._job: Future[Route | Refusal] | None = None
        self._goals_planned = 0
        self._watch, self._patience = ProgressWatch(robot), Patience()
        self._held_floor: float | None = None
        self._lowest_floor = math.inf
        self._creeps = False

    def update(self, pose: Pose, stop: Array, refusal: str) -> None:
        """One tick on. `stop` is the guard's, and `refusal` its reason if it refused the last command."""
        if not self.verdict.state.active:
            return
        self._patience.pause -= 1
        self.goals.pass_by(pose)
        if self.pursuit is not None and self.verdict.state is State.DRIVING:
            self._review(self.pursuit, pose, refusal, at_rest=len(stop) == 1)
        if self.verdict.state in (State.PLANNING, State.WAITING) and self._patience.pause <= 0:
            self._job = self._job or self._submit(pose, stop)
            if self._job.done():
                job, self._job = self._job, None
                self._receive(job.result(), pose, len(stop))

    def replan(self, reason: str = "") -> None:
        """Brake, and plan again."""
        self.abandon()
        self.verdict = Verdict(State.PLANNING, reason=reason)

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
        if self.pursuit is None or self.verdict.state is not State.DRIVING:
            return
        if (spoilt := self.pursuit.spoilt_at(tree, whole=whole)) is not None:
            follower = self.pursuit.follower
            self._patience.seconds_before = follower.seconds_left
            self.replan(f"an obstacle is in the way near {place(*spoilt)}")
            if self._watch.is_dithering(Pose(*follower.poses[follower.knot])):
                self.verdict = Verdict(State.STUCK, Cause.BLOCKED, f"{self.verdict.reason}, again and again")

    def stall(self, pose: Pose, why: str) -> None:
        """Try something else: a new route, then creeping along one, and in the end giving up."""
        assert self.pursuit is not None
        self.replan(why)
        stalls = self._watch.count_stall(self.pursuit.follower.seconds_left)
        self._creeps = stalls in self._watch.CREEP_AT
        if stalls > self._watch.MOST_STALLS:
            self._give_up(pose, why)

    def _give_up(self, pose: Pose, why: str) -> None:
        self.verdict = Verdict(State.STUCK, Cause.NO_PROGRESS, f"no progress at {place(pose.x, pose.y)}: {why}")

    def _review(self, pursuit: Pursuit, pose: Pose, refusal: str, *, at_rest: bool) -> None:
        follower, is_creeping = pursuit.follower, len(pursuit.creep) > 0
        if is_creeping and (refusal or len(pursuit.creep) == 1):
            self._creeps = False
            self.replan()
            return
        pursuit.advance(pose)
        self._held_floor = follower.floor
        stalled = not is_creeping and self._watch.has_stalled(follower.progress, bool(refusal) and at_rest)
        if (stalled or follower.seconds_left < 0.05 * TICK) and self.goals.are_met(pose):
            self.verdict = Verdict(State.REACHED)
        elif pursuit.has_missed_a_waypoint(self.goals):
            self.stall(pose, f"it missed the waypoint {place(*self.goals.left[0].xy)}")
        elif follower.error > _OFF_ROUTE * self._robot.footprint.reach:
            self.stall(pose, f"it is {follower.error:.2f} m off its route")
        elif stalled:
            self.stall(pose, refusal or pursuit.why_it_stands(self._surroundings))

    def _submit(self, pose: Pose, stop: Array) -> Future[Route | Refusal]:
        known, goals = self._surroundings, self.goals
        left = () if len(stop) == 1 and goals.are_met(pose, _WELL_WITHIN) else goals.left
        request = Request(
            self._robot,
            known.world,
            known.scanned,
            pose,
            stop,
            left,
            goals.tolerance,
            self._held_floor,
            not self._creeps,
        )
        self._goals_planned = len(goals.left)
        is_first = self.pursuit is None and not self._patience.retries
        shun_reversing = not (known.has_map or known.sees_behind)
        return self._executor.submit(route_or_refusal, request, is_first=is_first, shun_reversing=shun_reversing)

    def _receive(self, result: Route | Refusal, pose: Pose, stop_ticks: int) -> None:
        if isinstance(result, Refusal):
            self._refuse(result)
            return
        pursuit = Pursuit(result, self._robot, pose, self._goals_planned, creeps=self._creeps)
        floor = pursuit.follower.floor
        if self._held_floor is None:
            self._lowest_floor = _LOWEST_FLOOR * floor
        if floor < self._lowest_floor:
            self._refuse(Refusal(Cause.BLOCKED, f"an obstacle is too close at {place(pose.x, pose.y)}", may_pass=True))
        elif self._surroundings.has_map and self._patience.shuns(pursuit.follower.seconds_left):
            self.verdict = self._patience.wait("the way is blocked, and the next best is much longer")
        elif self._creeps and stop_ticks > 1:
            self._patience.pause = stop_ticks  # Creeping begins from rest.
        else:
            self.pursuit, self.verdict = pursuit, Verdict(State.DRIVING)
            self._held_floor, self._patience = floor, Patience()
            self._watch.begin_route()

    def _refuse(self, refusal: Refusal) -> None:
        self.verdict = self._patience.answer(refusal, has_driven=self.pursuit is not None)
