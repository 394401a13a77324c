"""Sends one goal to the `navigate` action and follows it to its outcome."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence

import rclpy
from lsb_cbf_msgs.action import Navigate
from rclpy.action import ActionClient
from rclpy.signals import SignalHandlerOptions
from rclpy.task import Future

from lsb_cbf_controller.errors import LsbCbfError
from lsb_cbf_controller.geometry.pose import Goal
from lsb_cbf_controller.nodes.plumbing.messages import goal_message
from lsb_cbf_controller.nodes.plumbing.process import ProcessNode
from lsb_cbf_controller.nodes.plumbing.signals import StopRequest

_PATIENCE = 10.0
"""Seconds that the controller may take to appear, or be silent for."""
_POLL = 0.1


def send_goals(
    goals: Sequence[Goal], frame: str, namespace: str, on_progress: Callable[[str], None]
) -> Navigate.Result:
    """Blocks until the outcome. A stop signal cancels the goal, so the robot does not drive on unattended."""
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    try:
        client = _GoalClient(namespace, on_progress)
        return client.follow(Navigate.Goal(poses=[goal_message(goal, frame) for goal in goals]))
    finally:
        rclpy.shutdown()


class _GoalClient(ProcessNode):
    def __init__(self, namespace: str, on_progress: Callable[[str], None]) -> None:
        super().__init__("goto", namespace=namespace)
        self._client = ActionClient(self, Navigate, "navigate")
        self._action = self.resolve_topic_name("navigate")
        self._on_progress = on_progress
        self._heard = time.monotonic()

    def follow(self, goal: Navigate.Goal) -> Navigate.Result:
        if not self._client.wait_for_server(_PATIENCE):
            raise LsbCbfError(f"no controller serves {self._action}; start one, or check ROS_DOMAIN_ID and --namespace")
        stop_request = StopRequest()
        stop_request.listen()
        self._heard = time.monotonic()
        accepted = self._client.send_goal_async(goal, self._feedback)
        self._wait(accepted)
        ended = accepted.result().get_result_async()
        self._wait(ended, lambda: stop_request.made)
        if not ended.done():
            accepted.result().cancel_goal_async()
            self._wait(ended)
        return ended.result().result

    def _feedback(self, message: Navigate.Impl.FeedbackMessage) -> None:
        self._heard = time.monotonic()
        status = message.feedback.status
        self._on_progress(f"{status.state}: " + (status.reason or f"{status.remaining:.1f} m to go"))

    def _wait(self, future: Future, interrupted: Callable[[], bool] = lambda: False) -> None:
        while not (future.done() or interrupted()):
            rclpy.spin_until_future_complete(self, future, timeout_sec=_POLL)
            if time.monotonic() - self._heard > _PATIENCE:
                raise LsbCbfError(f"the controller behind {self._action} has gone silent; see its log")
