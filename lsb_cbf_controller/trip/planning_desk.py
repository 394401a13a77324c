"""Orders routes from the executor, and hands them over to a robot that may have moved on meanwhile."""

from __future__ import annotations

from concurrent.futures import Executor, Future
from dataclasses import replace
from typing import NamedTuple

from lsb_cbf_controller.geometry.pose import TICK, XY_YAW, Array, Goal, OmniTwist, Pose
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.perception.surroundings import Surroundings
from lsb_cbf_controller.planning.route.knots import PASSED, knots_of_stop
from lsb_cbf_controller.planning.route.route import Route
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.trip.goals import Goals
from lsb_cbf_controller.trip.job import InlineExecutor, Job, Refusal, job_among
from lsb_cbf_controller.trip.pursuit import Pursuit

_LEAST_ALLOWANCE, _MOST_ALLOWANCE = 0.5, 3.0
"""Seconds of the old route that are kept for a plan on another thread: twice what the last one took, within these."""
_WELL_WITHIN = 0.7
"""A robot that stands within this share of the tolerance is not moved."""


class Motion(NamedTuple):
    """How the robot is moving, as of the moment when this tick's command takes effect."""

    pose: Pose
    last: OmniTwist
    """The command before."""
    stop: Array
    """The guard's."""
    refusal: str
    """The guard's reason, if it refused the last command."""
    ticks: int
    """Since the last step."""

    @property
    def is_at_rest(self) -> bool:
        """Whether nothing is left of the stop."""
        return len(self.stop) == 1


class Order(NamedTuple):
    """What a route is wanted for."""

    robot: Robot
    goals: Goals
    held_floor: float | None
    is_first: bool
    is_retry: bool
    creeps: bool
    look: Goal | None
    """A pose to turn to, in place of the goals."""


class _Pending(NamedTuple):
    order: Order
    job: Job
    future: Future[tuple[Route | Refusal, World]]
    old: Pursuit | None
    """The route that the lead-in was taken from, if it was."""
    first_knot: int


class PlanningDesk:
    """At most one plan is being made."""

    def __init__(self, surroundings: Surroundings, executor: Executor) -> None:
        self._known, self.executor = surroundings, executor
        self._pending: _Pending | None = None
        self._ticks_taken = 0
        self.goal_count = 0
        """How many goals were left after the lead-in of the latest order."""

    @property
    def is_busy(self) -> bool:
        """Whether an order has yet to be collected."""
        return self._pending is not None

    def abandon(self) -> None:
        """Drop the plan that is being made."""
        if self._pending is not None:
            self._pending.future.cancel()
            if self._pending.old is not None:
                self._pending.old.handover = None
        self._pending = None

    def order(self, order: Order, motion: Motion, old: Pursuit | None) -> bool:
        """Begin a plan. Says whether the robot can keep to its `old` route meanwhile; if not, it has to brake."""
        allowance = min(max(2 * TICK * self._ticks_taken, _LEAST_ALLOWANCE), _MOST_ALLOWANCE)
        if isinstance(self.executor, InlineExecutor):
            allowance = 0.0
        lead_in = old.lead_in(motion.last, allowance) if old else None
        if lead_in is None:
            old, lead_in = None, knots_of_stop(motion.pose, motion.stop)
        job, self._ticks_taken = self._job(order, motion, lead_in, old), 0
        self._pending = _Pending(order, job, self.executor.submit(job.run), old, old.follower.knot if old else 0)
        return old is not None

    def collect(self, pose: Pose) -> Pursuit | Refusal | None:
        """The answer to the order, once it is there. Call it each tick."""
        assert self._pending is not None
        order, job, future, old, first_knot = self._pending
        if not future.done():
            self._ticks_taken += 1
            return None
        position = old.follower.position - first_knot if old else None
        self.abandon()
        result, world = future.result()
        self._known.amend(job.request.world, world)
        if isinstance(result, Refusal):
            return result
        pursuit = Pursuit(result, job.request.robot, creeps=order.creeps)
        if position is None:
            pursuit.follower.jump_near(pose)
        else:
            pursuit.follower.jump_to(min(position, result.lead_in))
        return pursuit

    def _job(self, order: Order, motion: Motion, lead_in: Array, old: Pursuit | None) -> Job:
        known, goals = self._known, order.goals
        *waypoints, last = goals.left[_count_passes(lead_in, goals) :]
        self.goal_count = len(waypoints) + 1
        if order.look is not None:
            wanted: tuple[Goal, ...] = (order.look,)
        elif motion.is_at_rest and goals.are_met(motion.pose, _WELL_WITHIN):
            wanted = ()
        else:
            wanted = (*waypoints, goals.aim_from(Pose(*lead_in[-1, XY_YAW].tolist())))
        job = job_among(known, order.robot, motion.pose, lead_in, wanted, goals.tolerance, is_first=order.is_first)
        stretch = None if order.look else goals.stretch(old.station_at_handover if old else None)
        return replace(
            job,
            request=replace(job.request, held_floor=order.held_floor, smooth=not order.creeps, stretch=stretch),
            last_goal=None if order.look else last,
            without_people=known.scanned_without_people() if order.is_retry else None,
        )


def _count_passes(lead_in: Array, goals: Goals) -> int:
    """How many waypoints lie on a lead-in. Its knots count them up to 0, where the new legs begin."""
    passed = 0
    for knot in lead_in:
        knot[PASSED] = passed  # A waypoint is behind the reference only at the knot after the first that is near it.
        passed = goals.passed_at(Pose(*knot[XY_YAW].tolist()), passed)
    lead_in[:, PASSED] -= passed
    return passed
