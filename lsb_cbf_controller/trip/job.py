"""One plan as a piece of work that any executor can run."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor, Future
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from lsb_cbf_controller.clearance.fingerprint import world_fingerprint
from lsb_cbf_controller.geometry.pose import Array, Goal, Pose, Tolerance
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.perception.clearing import Sightings, cleared
from lsb_cbf_controller.perception.surroundings import Surroundings
from lsb_cbf_controller.planning.planner import Request, plan
from lsb_cbf_controller.planning.refusal import RefusalError
from lsb_cbf_controller.planning.route.route import Route
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.status import Cause

_GOAL_CAUSES = (Cause.GOAL_IN_OBSTACLE, Cause.GOAL_IN_UNKNOWN, Cause.GOAL_OUTSIDE)
_THE_FIX = "; with a lidar, allow_unknown lets the robot go there"


class Refusal(NamedTuple):
    """Why there is no route."""

    cause: Cause
    reason: str
    may_pass: bool
    """Whether it is owed to what may go away, such as scanned obstacles."""
    is_for_people: bool = False
    """Whether there would be a route but for them."""


class InlineExecutor(Executor):
    """Does the work at once, in the caller's thread."""

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_result(fn(*args, **kwargs))
        return future


@dataclass(frozen=True)
class Job:
    """A request, and what to try when it is refused. Nothing in it changes, so it can go to another thread."""

    request: Request
    last_goal: Goal | None = None
    """The last goal as it was given, in case the robot does not fit where its localiser now has it."""
    sightings: Sightings | None = None
    without_people: Array | None = None
    """The request's scanned tree, less whatever has moved or has legs."""
    is_first: bool = False
    """Whether the robot has yet to set off, so that a refusal has to be final as soon as it can be."""
    shuns_reversing: bool = False
    """A robot that can neither see behind it nor has a map reverses only when nothing else will do."""

    def run(self) -> tuple[Route | Refusal, World]:
        """The route or why there is none, and the map that it was planned on."""
        request = self.request
        if self.sightings is not None:
            request = replace(request, world=cleared(request.world, self.sightings))
            world_fingerprint(request.world)  # It is kept, and made here, off the control thread.
        result = self._plan(request)
        if isinstance(result, Refusal) and self.is_first:
            result = _with_true_cause(request, result)
        if isinstance(result, Refusal) and self.without_people is not None:
            cleared_of_them = replace(request, scanned=self.without_people, smooth=False)
            result = result._replace(is_for_people=isinstance(_attempt(cleared_of_them), Route))
        return result, request.world

    def _plan(self, request: Request) -> Route | Refusal:
        if self.shuns_reversing and request.stretch is None:
            forward_only = _attempt(replace(request, robot=replace(request.robot, max_reverse_speed=0.0)))
            if isinstance(forward_only, Route):
                return forward_only
        result = _attempt(request)
        is_goal_refused = isinstance(result, Refusal) and result.cause in _GOAL_CAUSES
        if is_goal_refused and self.last_goal is not None and self.last_goal != request.goals[-1]:
            return _attempt(replace(request, goals=(*request.goals[:-1], self.last_goal)))
        return result


def job_among(
    known: Surroundings,
    robot: Robot,
    pose: Pose,
    lead_in: Array,
    goals: tuple[Goal, ...],
    tolerance: Tolerance,
    *,
    is_first: bool,
) -> Job:
    """A plan among all that a robot at `pose` knows now."""
    robot = robot.held_to(reverse=known.fastest_reverse, side=known.fastest_slide)
    return Job(
        Request(robot, known.chart.world, known.sensed, lead_in, goals, tolerance, fences=known.fences.tree),
        sightings=known.chart.sightings(pose),
        is_first=is_first,
        shuns_reversing=not (known.chart.exists or known.sees_behind),
    )


def _attempt(request: Request) -> Route | Refusal:
    try:
        return plan(request)
    except RefusalError as error:
        return Refusal(error.cause, str(error), may_pass=len(request.scanned) > 0)


def _with_true_cause(request: Request, refusal: Refusal) -> Refusal:
    """Plans again without the scans, the keep-out zones and the map's unknown space, to see which is to blame."""
    if refusal.cause is Cause.SEARCH_BUDGET:
        return refusal._replace(may_pass=False)
    bare = replace(request, scanned=request.scanned[:0], smooth=False)
    if refusal.may_pass:
        by_the_map = _attempt(bare)
        if isinstance(by_the_map, Route):
            return refusal
        refusal = by_the_map
    if len(bare.fences) and isinstance(_attempt(replace(bare, fences=bare.fences[:0])), Route):
        return refusal._replace(reason=f"{refusal.reason}; a keep-out zone is in the way")
    if not request.world.has_unknown or refusal.cause in (Cause.GOAL_OUTSIDE, Cause.SEARCH_BUDGET):
        return refusal
    explored = _attempt(replace(bare, world=request.world.explorable))
    if isinstance(explored, Refusal) and explored.cause is refusal.cause:
        return refusal
    if refusal.cause is Cause.START_IN_CONTACT:
        return refusal._replace(reason=refusal.reason.replace("an obstacle", "unknown space"))
    if refusal.cause is Cause.GOAL_IN_OBSTACLE:
        return Refusal(Cause.GOAL_IN_UNKNOWN, refusal.reason.replace("an obstacle", "unknown space") + _THE_FIX, False)
    if refusal.cause is Cause.NO_PASSAGE:
        return refusal._replace(reason=f"{refusal.reason}, as the map has unknown space in the way{_THE_FIX}")
    return refusal._replace(reason=refusal.reason + _THE_FIX)
