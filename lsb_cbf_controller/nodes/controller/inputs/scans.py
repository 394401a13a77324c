"""The lidar's sweeps, placed on the moving base."""

from __future__ import annotations

import math

import numpy as np
from rclpy.node import Node
from sensor_msgs.msg import LaserScan

from lsb_cbf_controller.nodes.controller.inputs.freshness import Freshness
from lsb_cbf_controller.nodes.controller.inputs.odometry import OdometryInput
from lsb_cbf_controller.nodes.controller.inputs.transforms import Transforms
from lsb_cbf_controller.nodes.plumbing import qos
from lsb_cbf_controller.nodes.plumbing.mailbox import Mailbox
from lsb_cbf_controller.nodes.plumbing.messages import frame_name, measured_at
from lsb_cbf_controller.perception.scan import Scan


class ScanInput:
    """The `scan` topic."""

    def __init__(self, node: Node, transforms: Transforms, odometry: OdometryInput, timeout: float) -> None:
        self._transforms, self._odometry = transforms, odometry
        self._unread: LaserScan | None = None
        self.mailbox = Mailbox(node, LaserScan, "scan", qos.SENSOR)
        self.freshness = Freshness("scan", self.mailbox.subscription.topic_name, timeout)

    def receive(self, now: float) -> None:
        for message, arrived in self.mailbox.take(now):
            self._store(message, arrived)

    def take(self, now: float) -> Scan | None:
        """The latest scan as seen from the base's pose at `now`, if it has not been taken yet."""
        self.freshness.require(now)
        if (message := self._unread) is None or self.freshness.measured < self._odometry.continuous_since:
            return None
        lidar = self._transforms.lookup(self._odometry.base_frame, frame_name(message.header.frame_id), now)
        self._unread = None
        sign = -1.0 if lidar.mirrored else 1.0
        return Scan(
            np.asarray(message.ranges, dtype=np.float64),
            sign * message.angle_min,
            sign * message.angle_increment,
            message.range_max,
            message.range_min,
            mount=lidar.pose,
            taken_at=self._odometry.reckoning.motion(self.freshness.measured, now).inverse(),
        )

    def _store(self, message: LaserScan, arrived: float) -> None:
        sweep = message.angle_min + message.angle_increment + message.range_min
        if not (math.isfinite(sweep) and message.angle_increment and message.range_max > message.range_min):
            self.freshness.reject("needs finite angles, an angle_increment, and a range_max above its range_min")
        elif not (np.asarray(message.ranges) > 0).any():
            self.freshness.reject("has no valid range; the lidar may be covered or broken")
        else:
            self._unread = message
            self.freshness.accept(measured_at(message.header, arrived), arrived)
