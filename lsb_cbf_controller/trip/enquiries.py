"""Routes that are only asked about. They change nothing that a trip depends on."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Sequence
from concurrent.futures import Future

import numpy as np

from lsb_cbf_controller.geometry.pose import REST, YAW, Array, Goal, Pose, Tolerance
from lsb_cbf_controller.geometry.rings import MAX_COORDINATE
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.perception.surroundings import Surroundings
from lsb_cbf_controller.planning.refusal import RefusalError, place
from lsb_cbf_controller.planning.route.knots import knots_of_stop, poses_every
from lsb_cbf_controller.planning.route.route import Route
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.status import Cause
from lsb_cbf_controller.trip.goals import Goals
from lsb_cbf_controller.trip.job import Job, Refusal, job_among
from lsb_cbf_controller.trip.planning_desk import PlanningDesk

MAX_WAITING = 16
_SPACING = 0.05
"""Metres between two poses of an answer, at most."""


class Enquiries:
    """One at a time goes to the desk's executor, so a trip's own plan never queues behind more than one."""

    def __init__(self, surroundings: Surroundings, desk: PlanningDesk) -> None:
        self._known, self._desk = surroundings, desk
        self._waiting: deque[tuple[Job, Future[Array]]] = deque()
        """The first is being planned."""
        self._lock = threading.Lock()
        self.pose: Pose | None = None
        """Where the robot was at the latest step."""

    def ask(
        self, robot: Robot, start: Pose | None, goals: Goal | Sequence[Goal], tolerance: Tolerance
    ) -> Future[Array]:
        """As `Navigator.plan`."""
        answer: Future[Array] = Future()
        try:
            if len(self._waiting) >= MAX_WAITING:
                raise RefusalError(Cause.INVALID_GOAL, f"{MAX_WAITING} plans are waiting; ask again when one is done")
            job = self._job(robot, self._start(start), Goals(goals, tolerance))
        except RefusalError as refusal:
            answer.set_exception(refusal)
            return answer
        with self._lock:
            self._waiting.append((job, answer))
            is_first = len(self._waiting) == 1
        if is_first:
            self._begin()
        return answer

    def _start(self, given: Pose | None) -> Pose:
        if given is None:
            if self.pose is None:
                raise RefusalError(Cause.INVALID_GOAL, "start: the robot's pose is not known yet; give a Pose")
            return self.pose
        try:
            start = Pose(*map(float, given))
        except (TypeError, ValueError, OverflowError):
            raise RefusalError(Cause.INVALID_GOAL, "start: give Pose(x, y, yaw), in numbers") from None
        if not all(abs(part) <= MAX_COORDINATE for part in start):
            raise RefusalError(Cause.INVALID_GOAL, f"start: it is not finite, or is beyond {MAX_COORDINATE:g}")
        return start

    def _job(self, robot: Robot, start: Pose, goals: Goals) -> Job:
        if (extent := self._known.chart.world.extent) is not None:
            xmin, ymin, xmax, ymax = extent
            if not (xmin <= start.x <= xmax and ymin <= start.y <= ymax):
                span = f"{place(xmin, ymin)} to {place(xmax, ymax)}"
                raise RefusalError(Cause.START_OUTSIDE, f"the start {place(*start.xy)} is outside the world, {span}")
        lead_in = knots_of_stop(start, np.array([REST]))
        return job_among(self._known, robot, self.pose or start, lead_in, goals.left, goals.tolerance, is_first=True)

    def _begin(self) -> None:
        job, answer = self._waiting[0]
        if not answer.set_running_or_notify_cancel():
            self._go_on()
            return
        try:
            self._desk.executor.submit(job.run).add_done_callback(self._finish)
        except Exception as error:  # The executor may have been shut down.
            answer.set_exception(error)
            self._go_on()

    def _finish(self, planned: Future[tuple[Route | Refusal, World]]) -> None:
        _, answer = self._waiting[0]
        try:
            answer.set_result(_poses(planned.result()[0]))
        except Exception as error:
            answer.set_exception(error)
        self._go_on()

    def _go_on(self) -> None:
        with self._lock:
            self._waiting.popleft()
            has_more = bool(self._waiting)
        if has_more:
            self._begin()


def _poses(result: Route | Refusal) -> Array:
    if isinstance(result, Refusal):
        raise RefusalError(Cause.BLOCKED if result.may_pass else result.cause, result.reason)
    poses = poses_every(result.knots, _SPACING)
    poses[:, YAW] = np.arctan2(np.sin(poses[:, YAW]), np.cos(poses[:, YAW]))
    return poses
