"""Subscriptions that are read once a tick."""

from __future__ import annotations

import time
from collections.abc import Iterator
from typing import Any

from rclpy.callback_groups import CallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.subscription import Subscription

from lsb_cbf_controller.nodes.plumbing.messages import NANOSECONDS

_FIRST_PATIENCE = 3.0
"""Seconds. It doubles each time, so that a large map on a slow link still gets through."""


class Mailbox:
    """Messages wait in DDS's queue until they are asked for.

    Waking rclpy's executor for a message costs more than a whole control step, and robots send hundreds a second.
    """

    def __init__(self, node: Node, kind: type, topic: str, qos: QoSProfile, *, packed: bool = False) -> None:
        """With `packed`, messages are given as their bytes, for the taker to unpack or refuse."""
        self._node, self._kind, self._topic, self._qos, self._packed = node, kind, topic, qos, packed
        self._simulated = node.get_parameter("use_sim_time").value
        self._subscribe()

    def take(self, now: float) -> Iterator[tuple[Any, float]]:
        """Each waiting message, oldest first, with the ROS time at which it arrived. A flood cannot prolong this."""
        wall = time.time_ns()
        for _ in range(self._qos.depth):
            with self.subscription.handle:
                taken = self.subscription.handle.take_message(self._kind, self._packed)
            if taken is None:
                return
            message, info = taken
            # DDS notes an arrival in wall time, and some implementations not at all.
            received = wall if self._simulated else info.get("received_timestamp") or wall
            yield message, now - max(wall - received, 0) / NANOSECONDS

    def close(self) -> None:
        self._node.destroy_subscription(self.subscription)

    def _subscribe(self) -> None:
        self.subscription = self._node.create_subscription(
            self._kind, self._topic, lambda _: None, self._qos, callback_group=_EventsOnly()
        )
        self.topic: str = self.subscription.topic_name
        """Its full name."""
        self._since = time.monotonic()


class LatchedMailbox(Mailbox):
    """For what is sent only once. Fast DDS now and then fails to hand a late subscriber the stored message."""

    _patience = _FIRST_PATIENCE

    def ask_again(self) -> None:
        """Call this, as often as you like, while the awaited message is missing. Subscribing anew asks for it."""
        is_overdue = time.monotonic() - self._since > self._patience
        if is_overdue and self._node.count_publishers(self.topic):
            self.close()
            self._patience *= 2
            self._subscribe()


class _EventsOnly(CallbackGroup):
    """Keeps a subscription out of the executor's wait set, but not its warning of a publisher that does not match."""

    def can_execute(self, entity: object) -> bool:
        return not isinstance(entity, Subscription)

    def beginning_execution(self, entity: object) -> bool:
        return self.can_execute(entity)

    def ending_execution(self, _entity: object) -> None:
        pass
