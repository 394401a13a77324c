"""Nav2's `speed_limit` topic."""

from __future__ import annotations

import math

from rclpy.node import Node

from lsb_cbf_controller.nodes.controller.nav2.interfaces import find
from lsb_cbf_controller.nodes.plumbing import qos
from lsb_cbf_controller.nodes.plumbing.mailbox import Mailbox


class SpeedLimitInput:
    def __init__(self, node: Node, top_speed: float) -> None:
        kind = find("msg.SpeedLimit")
        self._mailbox = Mailbox(node, kind, "speed_limit", qos.RELIABLE) if kind else None
        self._log, self._top_speed, self._limit = node.get_logger(), top_speed, math.inf

    def latest(self) -> float:
        """m/s. A limit holds until the next message, and as in Nav2 one of 0 lifts it."""
        for message, _ in self._mailbox.take(0.0) if self._mailbox else ():
            if message.speed_limit >= 0:
                unit = self._top_speed / 100 if message.percentage else 1.0
                self._limit = message.speed_limit * unit or math.inf
            else:
                line = f"speed_limit: {message.speed_limit:g} is ignored; give a speed above 0, or 0 for no limit"
                self._log.warning(line, throttle_duration_sec=5.0)
        return self._limit
