"""The ways to give the controller a goal, and to take it back."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from geometry_msgs.msg import PoseStamped
from lsb_cbf_msgs.action import Navigate
from lsb_cbf_msgs.msg import Status
from rclpy.action import ActionServer, CancelResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.task import Future
from std_srvs.srv import Trigger

from lsb_cbf_controller.nodes.controller.pilot import Pilot, Trip
from lsb_cbf_controller.nodes.plumbing import qos
from lsb_cbf_controller.nodes.plumbing.messages import goal_of, seconds_now
from lsb_cbf_controller.status import Cause, State, Step
from lsb_cbf_controller.trip.goals import MAX_GOALS

_CANCELED = "the goal was canceled"


class _Dialect(NamedTuple):
    """How one action type words a goal, its progress and its outcome."""

    name: str
    action: Any
    poses: Callable[[Any], list[PoseStamped]]
    feedback: Callable[[Status, float], Any]
    """From the status and the seconds since the goal came."""
    result: Callable[[Step], Any]


class _Running(NamedTuple):
    trip: Trip
    handle: ServerGoalHandle
    dialect: _Dialect
    since: float


class GoalServers:
    """`goal_pose`, `stop`, the `navigate` action and, where nav2_msgs is installed, `navigate_to_pose`."""

    def __init__(self, node: Node, pilot: Pilot) -> None:
        self._node, self._pilot = node, pilot
        self._running: _Running | None = None
        node.create_subscription(
            PoseStamped, "goal_pose", lambda pose: pilot.start(Trip([goal_of(pose)])), qos.RELIABLE
        )
        node.create_service(Trigger, "stop", self._stop)
        for dialect in (_OURS, _nav2(pilot.navigator.robot.max_speed)):
            if dialect is not None:
                self._serve(dialect)

    def give_feedback(self, status: Status) -> None:
        if (running := self._running) is not None and running.trip is self._pilot.trip:
            seconds = max(seconds_now(self._node) - running.since, 0.0)
            running.handle.publish_feedback(running.dialect.feedback(status, seconds))

    def _serve(self, dialect: _Dialect) -> None:
        async def execute(handle: ServerGoalHandle) -> Any:
            outcome = await self._drive(handle, dialect)
            if outcome.state is State.REACHED:
                handle.succeed()
            elif handle.is_cancel_requested:
                handle.canceled()
            else:
                handle.abort()
            return dialect.result(outcome)

        ActionServer(self._node, dialect.action, dialect.name, execute, cancel_callback=self._cancel)

    async def _drive(self, handle: ServerGoalHandle, dialect: _Dialect) -> Step:
        ended = Future(executor=self._node.executor)
        poses = dialect.poses(handle.request)[: MAX_GOALS + 1]  # enough to be refused, without holding up a tick
        trip = Trip([goal_of(pose) for pose in poses], ended.set_result)
        self._running = _Running(trip, handle, dialect, seconds_now(self._node))
        self._pilot.start(trip)
        if handle.is_cancel_requested:
            self._pilot.cancel(_CANCELED)
        return await ended

    def _cancel(self, handle: ServerGoalHandle) -> CancelResponse:
        if (running := self._running) is not None and running.handle is handle and running.trip is self._pilot.trip:
            self._pilot.cancel(_CANCELED)
        return CancelResponse.ACCEPT

    def _stop(self, _request: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        response.success, response.message = True, "stopping" if self._pilot.trip else "there is no goal"
        self._pilot.cancel("the robot was told to stop")
        return response


_OURS = _Dialect(
    "navigate",
    Navigate,
    lambda goal: goal.poses,
    lambda status, _seconds: Navigate.Feedback(status=status),
    lambda step: Navigate.Result(outcome=step.state.value, cause=step.cause.value, reason=step.reason),
)


def _nav2(max_speed: float) -> _Dialect | None:
    try:
        from nav2_msgs.action import NavigateToPose
    except ImportError:
        return None

    def feedback(status: Status, seconds: float) -> Any:
        return NavigateToPose.Feedback(
            current_pose=PoseStamped(header=status.header, pose=status.pose),
            navigation_time=Duration(seconds=seconds).to_msg(),
            estimated_time_remaining=Duration(seconds=status.remaining / max_speed).to_msg(),
            distance_remaining=status.remaining,
        )

    def result(step: Step) -> Any:
        # The error fields and their codes differ from one Nav2 release to the next.
        message = NavigateToPose.Result()
        if step.cause is not Cause.NONE and hasattr(message, "error_code"):
            message.error_code = getattr(message, "TF_ERROR" if step.cause is Cause.NO_TRANSFORM else "UNKNOWN", 1)
        if hasattr(message, "error_msg"):
            message.error_msg = step.reason
        return message

    return _Dialect("navigate_to_pose", NavigateToPose, lambda goal: [goal.pose], feedback, result)
