"""A subscription that is read once a tick."""

from __future__ import annotations

import time
from collections.abc import Iterator
from typing import Any

from rclpy.callback_groups import CallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile

from lsb_cbf_controller.nodes.messages import NANOSECONDS


class Mailbox:
    """Messages wait in DDS's queue until they are asked for.

    Waking rclpy's executor for a message costs more than a whole control step, and robots send hundreds a second.
    """

    def __init__(self, node: Node, kind: type, topic: str, qos: QoSProfile) -> None:
        self.subscription = node.create_subscription(kind, topic, lambda _: None, qos, callback_group=_NeverRun())
        self._depth = qos.depth
        self._simulated = node.get_parameter("use_sim_time").value

    def take(self, now: float) -> Iterator[tuple[Any, float]]:
        """Each waiting message, oldest first, with the ROS time at which it arrived. A flood cannot prolong this."""
        wall = time.time_ns()
        for _ in range(self._depth):
            with self.subscription.handle:
                taken = self.subscription.handle.take_message(self.subscription.msg_type, False)
            if taken is None:
                return
            message, info = taken
            # DDS notes an arrival in wall time, and some implementations not at all.
            received = wall if self._simulated else info.get("received_timestamp") or wall
            yield message, now - max(wall - received, 0) / NANOSECONDS


class _NeverRun(CallbackGroup):
    """Keeps its subscriptions out of the executor's wait set."""

    def can_execute(self, _entity: object) -> bool:
        return False

    def beginning_execution(self, _entity: object) -> bool:
        return False

    def ending_execution(self, _entity: object) -> None:
        pass
