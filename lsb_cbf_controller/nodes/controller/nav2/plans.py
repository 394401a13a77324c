"""`compute_path_to_pose` and `compute_path_through_poses`. They leave the trip under way alone."""

from __future__ import annotations

from concurrent.futures import CancelledError, Future
from dataclasses import dataclass, field
from typing import Any

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from rclpy.action.server import ServerGoalHandle
from std_msgs.msg import Header

from lsb_cbf_controller.geometry.pose import Array, Pose
from lsb_cbf_controller.nodes.controller.actions import end_goal
from lsb_cbf_controller.nodes.controller.nav2 import codes
from lsb_cbf_controller.nodes.controller.nav2.desk import Desk
from lsb_cbf_controller.nodes.controller.nav2.interfaces import duration_message, filled, poses_of
from lsb_cbf_controller.nodes.controller.observation import Observation
from lsb_cbf_controller.nodes.controller.pilot import TRANSFORM_PATIENCE, Pilot
from lsb_cbf_controller.nodes.plumbing.fault import Fault
from lsb_cbf_controller.nodes.plumbing.frames import FramedGoal
from lsb_cbf_controller.nodes.plumbing.messages import goal_of, path_message
from lsb_cbf_controller.planning.refusal import RefusalError
from lsb_cbf_controller.status import Cause


@dataclass
class _Request:
    handle: ServerGoalHandle
    start: FramedGoal | None
    goals: list[FramedGoal]
    answer: Future[Array] = field(default_factory=Future)
    planned: Future[Array] | None = None
    header: Header = field(default_factory=Header)
    since: float | None = None
    seconds: float = 0.0


class Plans:
    def __init__(self, desk: Desk, pilot: Pilot) -> None:
        self._desk, self._pilot = desk, pilot
        self._open: list[_Request] = []

    async def execute(self, action: Any, handle: ServerGoalHandle) -> Any:
        """On the desk's thread, from a goal to its result."""
        goal = handle.request
        poses: list[PoseStamped] = poses_of(goal.goals) if hasattr(goal, "goals") else [goal.goal]
        request = _Request(handle, goal_of(goal.start) if goal.use_start else None, [goal_of(pose) for pose in poses])
        await self._desk.ask(lambda: self._open.append(request))
        try:
            route = await self._desk.result(request.answer)
        except CancelledError:
            handle.canceled()
            return action.Result()
        except RefusalError as refusal:
            end_goal(handle, is_done=False)
            code = codes.of_planner(action, refusal.cause) if poses else codes.named(action, "NO_VIAPOINTS_GIVEN")
            return filled(action.Result, error_code=code, error_msg=str(refusal))
        path: Path = await self._desk.work(lambda: path_message(request.header, route))
        handle.succeed()
        return action.Result(path=path, planning_time=duration_message(request.seconds))

    def tend(self, now: float, header: Header, seen: Observation | None, fault: str) -> None:
        """On the control thread, after the step. Without `seen`, `fault` says what is missing."""
        for request in self._open:
            request.since = now if request.since is None else request.since
            request.seconds = now - request.since
            if request.handle.is_cancel_requested:
                request.answer.cancel()
            elif request.planned is None:
                self._order(request, header, seen, fault)
            elif request.planned.done():
                _pass_on(request.planned, request.answer)
        self._open = [request for request in self._open if not request.answer.done()]

    def close(self) -> None:
        for request in self._open:
            request.answer.set_exception(RefusalError(Cause.SHUTDOWN, "the controller is shutting down"))
        self._open = []

    def _order(self, request: _Request, header: Header, seen: Observation | None, fault: str) -> None:
        try:
            if seen is None:
                raise Fault(fault)
            goals = seen.placed(request.goals)
            start = [Pose(x, y, yaw or 0.0) for x, y, yaw in seen.placed([request.start] if request.start else [])]
        except Fault as missing:
            if request.seconds > TRANSFORM_PATIENCE:
                request.answer.set_exception(RefusalError(Cause.NO_TRANSFORM, f"there is no plan: {missing}"))
            return
        request.header = header
        request.planned = self._pilot.navigator.plan(start[0] if start else None, goals, self._pilot.tolerance)


def _pass_on(done: Future[Array], answer: Future[Array]) -> None:
    if error := done.exception():
        answer.set_exception(error)
    else:
        answer.set_result(done.result())
