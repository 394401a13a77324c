"""Gives the controller its first goal in a simulation."""

from __future__ import annotations

from geometry_msgs.msg import PoseStamped
from lsb_cbf_msgs.msg import Status
from rclpy.node import Node

from lsb_cbf_controller.geometry.pose import Goal
from lsb_cbf_controller.nodes.plumbing import qos
from lsb_cbf_controller.nodes.plumbing.messages import goal_message

_RETRY = 0.5
"""Seconds. A message sent while discovery is still under way can be lost."""


class Autostart:
    """Sends one goal once the controller is ready, unless it already has had one."""

    def __init__(self, node: Node, goal: Goal, frame: str) -> None:
        self._node, self._goal = node, goal_message(goal, frame)
        self._status: Status | None = None
        self._publisher = node.create_publisher(PoseStamped, "goal_pose", qos.RELIABLE)
        self._subscription = node.create_subscription(Status, "status", self._store, qos.LATCHED)
        self._timer = node.create_timer(_RETRY, self._attempt)

    def _store(self, status: Status) -> None:
        self._status = status

    def _attempt(self) -> None:
        status, self._status = self._status, None
        if self._node.count_publishers("odom") > 1:
            self._node.get_logger().error(
                "not setting off: another node publishes odom, so a real robot or another simulation may be "
                "listening; stop it, or use a ROS_DOMAIN_ID of its own"
            )
            self._finish()
        elif status is not None and status.goal_count:
            self._finish()
        elif status is not None and not status.fault:
            self._publisher.publish(self._goal)

    def _finish(self) -> None:
        self._timer.cancel()
        self._node.destroy_subscription(self._subscription)
