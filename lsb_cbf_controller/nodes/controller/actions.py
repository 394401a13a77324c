"""Our own ways to give the controller a goal, and to take it back. Nav2's are in `nav2/`."""

from __future__ import annotations

from geometry_msgs.msg import PoseStamped
from lsb_cbf_msgs.action import Navigate
from lsb_cbf_msgs.msg import Status
from rclpy.action import ActionServer, CancelResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.node import Node
from rclpy.task import Future
from std_srvs.srv import Trigger

from lsb_cbf_controller.nodes.controller.orders import GoalOrder
from lsb_cbf_controller.nodes.controller.pilot import CANCELED, Pilot, Trip
from lsb_cbf_controller.nodes.plumbing import qos
from lsb_cbf_controller.nodes.plumbing.messages import goal_of
from lsb_cbf_controller.status import State
from lsb_cbf_controller.trip.goals import MAX_GOALS


class GoalServers:
    """`goal_pose`, `stop` and the `navigate` action."""

    def __init__(self, node: Node, pilot: Pilot) -> None:
        self._node, self._pilot = node, pilot
        self._running: tuple[Trip, ServerGoalHandle] | None = None
        node.create_subscription(
            PoseStamped, "goal_pose", lambda pose: pilot.start(Trip(GoalOrder([goal_of(pose)]))), qos.RELIABLE
        )
        node.create_service(Trigger, "stop", self._stop)
        ActionServer(node, Navigate, "navigate", self._execute, cancel_callback=self._cancel)

    def give_feedback(self, status: Status) -> None:
        if (handle := self._current_handle()) is not None:
            handle.publish_feedback(Navigate.Feedback(status=status))

    def _current_handle(self) -> ServerGoalHandle | None:
        return self._running[1] if self._running is not None and self._running[0] is self._pilot.trip else None

    async def _execute(self, handle: ServerGoalHandle) -> Navigate.Result:
        ended = Future(executor=self._node.executor)
        poses = handle.request.poses[: MAX_GOALS + 1]  # enough to be refused, without holding up a tick
        trip = Trip(GoalOrder([goal_of(pose) for pose in poses]), ended.set_result)
        self._running = trip, handle
        self._pilot.start(trip)
        if handle.is_cancel_requested:
            self._pilot.cancel(CANCELED)
        outcome = await ended
        end_goal(handle, outcome.state is State.REACHED)
        return Navigate.Result(outcome=outcome.state.value, cause=outcome.cause.value, reason=outcome.reason)

    def _cancel(self, handle: ServerGoalHandle) -> CancelResponse:
        if handle is self._current_handle():
            self._pilot.cancel(CANCELED)
        return CancelResponse.ACCEPT

    def _stop(self, _request: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        was_busy = self._pilot.stop("the robot was told to stop")
        response.success, response.message = True, "stopping" if was_busy else "there is no goal"
        return response


def end_goal(handle: ServerGoalHandle, is_done: bool) -> bool:
    """Returns whether it has failed, which a goal that its client cancels has not."""
    if is_done:
        handle.succeed()
    elif handle.is_cancel_requested:
        handle.canceled()
    else:
        handle.abort()
        return True
    return False
