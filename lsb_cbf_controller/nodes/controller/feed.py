"""Learned clearance from the server, asked for one tick ahead."""

from __future__ import annotations

import math
from array import array

import numpy as np
from lsb_cbf_msgs.srv import GetClearance
from rclpy.node import Node
from rclpy.task import Future

from lsb_cbf_controller.clearance.source import Clearances
from lsb_cbf_controller.geometry.pose import Array


class ServerFeed:
    """A ClearanceFeed that never waits: a blocking call inside the tick would deadlock the executor."""

    def __init__(self, node: Node) -> None:
        self._client = node.create_client(GetClearance, "get_clearance")
        self._pending: Future | None = None
        self._count = 0
        self._unsent: tuple[list[float], str] | None = None

    def request(self, poses: Array, fingerprint: str) -> None:
        if self._pending is not None:
            self._client.remove_pending_request(self._pending)  # a dead server must not make them pile up
        self._pending, self._count, self._unsent = None, len(poses), (poses.ravel().tolist(), fingerprint)

    def send(self) -> None:
        """Call this after the step, which the server could delay by waking on the same core."""
        unsent, self._unsent = self._unsent, None
        if unsent is not None and self._client.service_is_ready():
            poses, fingerprint = unsent
            request = GetClearance.Request(poses=array("d", poses), fingerprint=fingerprint)
            self._pending = self._client.call_async(request)

    def answer(self) -> Clearances | str:
        if self._pending is None:
            return "no clearance server is running"
        if not self._pending.done():
            return "the clearance server did not answer in time"
        response = self._pending.result()
        if response.error:
            return f"the clearance server refused: {response.error}"
        values, gradients = np.array(response.values), np.array(response.gradients)
        complete = len(values) == self._count and len(gradients) == 3 * self._count
        if not (complete and response.error_bound >= 0 and math.isfinite(values.sum() + gradients.sum())):
            return "the clearance server's answer is incomplete or not finite"
        return Clearances(values, gradients.reshape(-1, 3), response.error_bound)
