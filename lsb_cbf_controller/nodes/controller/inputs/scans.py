"""The lidars' sweeps, placed on the moving base."""

from __future__ import annotations

from collections import deque
from dataclasses import replace

from rclpy.node import Node
from sensor_msgs.msg import LaserScan

from lsb_cbf_controller.geometry.pose import Pose
from lsb_cbf_controller.nodes.controller.inputs.freshness import Freshness
from lsb_cbf_controller.nodes.controller.inputs.odometry import OdometryInput
from lsb_cbf_controller.nodes.controller.inputs.transforms import Transforms
from lsb_cbf_controller.nodes.plumbing import laser, qos
from lsb_cbf_controller.nodes.plumbing.mailbox import Mailbox
from lsb_cbf_controller.nodes.plumbing.messages import frame_name, measured_at
from lsb_cbf_controller.perception.scan import Scan
from lsb_cbf_controller.perception.surroundings import MAX_SCANS


class ScanInput:
    """The `scan` topic."""

    def __init__(self, node: Node, transforms: Transforms, odometry: OdometryInput, timeout: float) -> None:
        self._transforms, self._odometry, self._timeout = transforms, odometry, timeout
        self._unread: deque[tuple[LaserScan, float]] = deque(maxlen=MAX_SCANS)
        self.mailbox = Mailbox(node, LaserScan, "scan", qos.sensor(MAX_SCANS))
        self.freshness = Freshness("scan", self.mailbox.subscription.topic_name, timeout)

    def receive(self, now: float) -> None:
        for message, arrived in self.mailbox.take(now):
            if flaw := laser.flaw_of(message):
                self.freshness.reject(flaw)
            else:
                self._unread.append((message, arrived))
                self.freshness.accept(measured_at(message.header, arrived), arrived)

    def take(self, now: float, base: Pose) -> list[Scan]:
        """The scans that have not been taken yet, as seen from the `base` in the odometry's frame at `now`."""
        oldest = max(now - self._timeout, self._odometry.continuous_since)
        usable = [
            (message, arrived) for message, arrived in self._unread if measured_at(message.header, arrived) >= oldest
        ]
        scans = [self._placed(message, arrived, now, base) for message, arrived in usable]
        self._unread.clear()
        return scans

    def expire(self) -> None:
        self._unread.clear()
        self.freshness.expire()

    def _placed(self, message: LaserScan, arrived: float, now: float, base: Pose) -> Scan:
        lidar = self._transforms.lookup(self._odometry.base_frame, frame_name(message.header.frame_id), now)
        began = laser.first_beam_at(message, arrived)
        taken_at = base.to(self._odometry.reckoning.pose(began))
        return replace(laser.scan_of(message, lidar), taken_at=taken_at, age=max(now - began, 0.0))
